//! Where each phrase of a tree is, for origins and for rewriting.

use std::ops::Range;
use std::sync::Arc;

use stratego_base::SourceFile;
use stratego_rewrite::{NodeId, Outline, Shape as PhraseShape};
use stratego_term::{Heap, Symbol as Name, Term};

use super::implode::Imploder;
use super::{Child, Node, Phrase, Tree};
use crate::Grammar;
use crate::grammar::{AstPattern, Origin, ProductionId, Shape, Symbol};

impl Tree<'_> {
    /// The abstract term, in which each phrase is its own origin. `file` holds the text that was parsed.
    pub fn to_term_with_origins(&self, heap: &mut Heap, file: Arc<SourceFile>) -> Term {
        let source = heap.new_source(file.clone());
        let Outliner { mut outline, children, .. } = Outliner::over(self, self.root, file, &|_| false);
        outline.language = Some(self.grammar.clone());
        // Terms are finished in the order of the nodes, but a character has a node and no origin, and a phrase within
        // an ambiguity has an origin and no node.
        let mut nodes = outline.nodes();
        let place = |heap: &mut Heap, term: Term, phrase: Phrase| {
            if term.head().is_none() || term.is_parsed() {
                return term;
            }
            let end = self.forest.end(phrase.child);
            let ahead = nodes.clone().take_while(|node| self.forest.end(children[node.index()]) <= end);
            let node = ahead.map(|node| children[node.index()]).position(|child| child == phrase.child);
            let node = node.and_then(|skipped| nodes.nth(skipped));
            outline.add_origin(node);
            heap.parsed(term, source, node.map_or(phrase.start..end, |node| outline.span(node)))
        };
        let term = Imploder::new(self, heap, place).placing_lists().term(self.root);
        if let Some(source) = heap.source_mut(source) {
            source.details = Some(Box::new(outline));
        }
        term
    }

    /// The outline of what each quotation holds, in any reading, with the span of the quotation. The tests are given
    /// the names of constructors.
    pub fn quotations(
        &self,
        file: &Arc<SourceFile>,
        is_quotation: impl Fn(&str) -> bool,
        is_escape: impl Fn(&str) -> bool,
    ) -> Vec<(Range<usize>, Outline)> {
        let mut found = Vec::new();
        self.find_map(|phrase, production, _| {
            let is_wanted = self.grammar[production].attributes.constructor.as_deref().is_some_and(&is_quotation);
            let quoted = self.children(phrase).filter(|_| is_wanted);
            found.extend(
                quoted.map(|it| (self.forest.span(phrase), Outliner::over(self, it, file.clone(), &is_escape).outline)),
            );
            None::<()>
        });
        found
    }
}

impl Grammar {
    /// The constructor and the literals of a production, which an embedding of the grammar leaves as they are.
    pub(crate) fn phrase_shape(&self, id: ProductionId) -> PhraseShape {
        let mut name = match self.shape(id) {
            Shape::Application(name) => name.to_owned(),
            Shape::Pattern(pattern) => pattern.to_string(),
            Shape::Alternative(number) => format!("alt {number}"),
            Shape::Present(_) => "Some".into(),
            _ => "[]".into(),
        };
        for symbol in self.written_symbols(id) {
            name += " ";
            name += &self.spelling(symbol).unwrap_or("_".into());
        }
        PhraseShape::Phrase(Name::new(&name, true, 0))
    }

    /// The positions of the symbols whose terms are in that of a production.
    pub(crate) fn part_positions(&self, id: ProductionId) -> Vec<usize> {
        match self.shape(id) {
            Shape::Same(position) | Shape::Present(position) => vec![position],
            Shape::AbsentList => Vec::new(),
            Shape::Pattern(pattern) => {
                let used = self.child_positions(id).enumerate().filter(|&(child, _)| uses(pattern, child));
                used.map(|(_, position)| position).collect()
            }
            _ => self.child_positions(id).collect(),
        }
    }

    pub(crate) fn spelling(&self, symbol: crate::grammar::SymbolId) -> Option<std::borrow::Cow<'_, str>> {
        let (Symbol::Literal(bytes) | Symbol::AnyCaseLiteral(bytes)) = &self[symbol] else { return None };
        Some(stratego_base::decode_bytes(bytes))
    }
}

fn uses(pattern: &AstPattern, child: usize) -> bool {
    let any = |patterns: &[AstPattern]| patterns.iter().any(|pattern| uses(pattern, child));
    match pattern {
        AstPattern::Child(index) => *index == child,
        AstPattern::Concatenation(left, right) => uses(left, child) || uses(right, child),
        AstPattern::Int(_) | AstPattern::Real(_) => false,
        AstPattern::Application { children, .. } | AstPattern::List(children) => any(children),
        AstPattern::Annotated(plain, annotations) => uses(plain, child) || any(annotations),
    }
}

struct Outliner<'a> {
    tree: &'a Tree<'a>,
    is_escape: &'a dyn Fn(&str) -> bool,
    outline: Outline,
    /// By node.
    children: Vec<Child>,
    tasks: Vec<Task>,
    /// By production, once it has been met.
    plans: Vec<Option<Plan>>,
    /// The starts of the phrases that are open and have a token so far, and how many more are open.
    starts: Vec<usize>,
    without_token: usize,
    last_token_end: usize,
}

struct Plan {
    kind: Kind,
    /// By position.
    roles: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// An injection, a bracket or the like, which has no term of its own.
    Transparent,
    List,
    Leaf(PhraseShape),
    Phrase(PhraseShape),
}

#[derive(Clone, Copy)]
enum Role {
    Layout,
    Literal,
    Part,
    /// Some of the elements of the list that is open.
    Segment,
}

enum Task {
    Visit(Role, Phrase),
    Finish(PhraseShape, Phrase, NodeId),
    Enclose,
}

impl<'a> Outliner<'a> {
    fn over(tree: &'a Tree, root: Phrase, file: Arc<SourceFile>, is_escape: &'a dyn Fn(&str) -> bool) -> Outliner<'a> {
        let mut outliner = Outliner {
            tree,
            is_escape,
            outline: Outline::new(file),
            children: Vec::new(),
            tasks: vec![Task::Visit(Role::Part, root)],
            plans: tree.grammar.production_ids().map(|_| None).collect(),
            starts: Vec::new(),
            without_token: 0,
            last_token_end: 0,
        };
        while let Some(task) = outliner.tasks.pop() {
            match task {
                Task::Visit(role, phrase) => outliner.visit(role, phrase),
                Task::Finish(shape, phrase, first) => {
                    let span = outliner.close().unwrap_or(phrase.start..phrase.start);
                    outliner.add(shape, phrase, span, first);
                }
                Task::Enclose => outliner.close().into_iter().for_each(|span| outliner.outline.enclose(span)),
            }
        }
        outliner
    }

    fn visit(&mut self, role: Role, phrase: Phrase) {
        let (tree, span) = (self.tree, self.tree.forest.span(phrase));
        let is_segment = match role {
            Role::Layout => return self.outline.add_layout(span),
            Role::Literal => {
                self.outline.add_token(span.clone());
                return self.pass_token(span);
            }
            Role::Part => false,
            Role::Segment => true,
        };
        let production = match (&tree.grammar[phrase.symbol], tree.node(phrase)) {
            (Symbol::Variable(_), _) | (_, Node::Ambiguity(_)) => {
                return self.leaf(PhraseShape::Hole, is_segment, phrase);
            }
            (Symbol::Lexical(_) | Symbol::CodePoints(_), _) | (_, Node::Token) => {
                return self.leaf(PhraseShape::Token, is_segment, phrase);
            }
            (_, Node::Applied(production, _)) => production,
        };
        let is_escape = self.is_escape;
        let plan = self.plans[production.index()].get_or_insert_with(|| Plan::of(&tree.grammar, production, is_escape));
        let finish = |shape| Task::Finish(shape, phrase, self.outline.next_id());
        let last = match (plan.kind, is_segment) {
            (Kind::Leaf(shape), _) | (Kind::Phrase(shape), true) => return self.leaf(shape, is_segment, phrase),
            (Kind::List | Kind::Transparent, true) => None,
            (Kind::Transparent, false) => (plan.roles.len() > 1).then_some(Task::Enclose),
            (Kind::List, false) => Some(finish(PhraseShape::List)),
            (Kind::Phrase(shape), false) => Some(finish(shape)),
        };
        self.without_token += usize::from(last.is_some());
        self.tasks.extend(last);
        let passes_on = is_segment && plan.kind == Kind::Transparent;
        for (part, &role) in tree.forest.parts(&tree.grammar, phrase).rev().zip(plan.roles.iter().rev()) {
            match role {
                Role::Layout if tree.forest.end(part.child) == part.start => {}
                Role::Part if passes_on => self.tasks.push(Task::Visit(Role::Segment, part)),
                _ => self.tasks.push(Task::Visit(role, part)),
            }
        }
    }

    fn leaf(&mut self, shape: PhraseShape, is_segment: bool, phrase: Phrase) {
        let span = self.tree.forest.span(phrase);
        self.pass_token(span.clone());
        self.add(if is_segment { PhraseShape::ListHole } else { shape }, phrase, span, self.outline.next_id());
    }

    fn add(&mut self, shape: PhraseShape, phrase: Phrase, span: Range<usize>, first: NodeId) {
        self.outline.add(shape, span, first);
        self.children.push(phrase.child);
    }

    fn pass_token(&mut self, span: Range<usize>) {
        if !span.is_empty() {
            self.starts.extend(std::iter::repeat_n(span.start, std::mem::take(&mut self.without_token)));
            self.last_token_end = span.end;
        }
    }

    /// The span of the innermost open phrase, if it has tokens.
    fn close(&mut self) -> Option<Range<usize>> {
        if self.without_token > 0 {
            self.without_token -= 1;
            return None;
        }
        Some(self.starts.pop()?..self.last_token_end)
    }
}

impl Plan {
    fn of(grammar: &Grammar, id: ProductionId, is_escape: &dyn Fn(&str) -> bool) -> Plan {
        let production = &grammar[id];
        let kind = match grammar.shape(id) {
            Shape::Application(name) if is_escape(name) => Kind::Leaf(PhraseShape::Hole),
            Shape::Variable(_) => Kind::Leaf(PhraseShape::Hole),
            Shape::Text => Kind::Leaf(PhraseShape::Token),
            Shape::Same(_) | Shape::Pattern(AstPattern::Child(_)) => Kind::Transparent,
            Shape::List => Kind::List,
            _ => Kind::Phrase(grammar.phrase_shape(id)),
        };
        let parts = grammar.part_positions(id);
        let is_edge = |position: usize| position == 0 || position + 1 == production.symbols.len();
        let role = |(position, &symbol)| match production.origin {
            _ if grammar.is_layout(symbol) => Role::Layout,
            Origin::Element if kind == Kind::List => Role::Part,
            _ if !parts.contains(&position) => Role::Literal,
            _ if kind == Kind::List && is_edge(position) && grammar.is_list(symbol) => Role::Segment,
            _ => Role::Part,
        };
        Plan { kind, roles: production.symbols.iter().enumerate().map(role).collect() }
    }
}
