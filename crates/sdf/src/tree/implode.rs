//! From a parse tree to its abstract term.

use fxhash::FxHashMap;
use stratego_base::decode_bytes;
use stratego_term::{Heap, Symbol as Constructor, Term};

use super::{Node, Phrase, Tree};
use crate::grammar::{AstPattern, Origin, ProductionId, Shape, Symbol, SymbolId};

pub(super) struct Imploder<'a, Place> {
    tree: &'a Tree<'a>,
    heap: &'a mut Heap,
    place: Place,
    places_lists: bool,
    tasks: Vec<Task>,
    terms: Vec<Term>,
    /// By production, once it has been met.
    plans: Vec<Option<Plan<'a>>>,
    constructors: FxHashMap<(&'a str, bool, usize), Constructor>,
    /// The lexical sorts whose strings are in lower case.
    case_insensitive: Vec<SymbolId>,
    /// Only readings share phrases, so only below an ambiguity are terms remembered.
    open_ambiguities: usize,
    shared: FxHashMap<Phrase, Term>,
}

#[derive(Clone, Copy)]
struct Plan<'a> {
    shape: Shape<'a>,
    origin: Origin,
    /// For an application.
    constructor: Option<Constructor>,
}

enum Task {
    Visit(Phrase),
    /// Visits some of the elements of a list.
    Segment(Phrase),
    /// Passes the last term, which is a whole list, through `place`.
    Place(Phrase),
    /// The terms from this index on are those of the phrase's children.
    Finish(Phrase, usize),
    /// Puts the last term in a list.
    Wrap,
}

impl<'a, Place: FnMut(&mut Heap, Term, Phrase) -> Term> Imploder<'a, Place> {
    pub fn new(tree: &'a Tree<'a>, heap: &'a mut Heap, place: Place) -> Self {
        let plans = vec![None; tree.grammar.production_ids().len()];
        let (tasks, terms, constructors, shared) = Default::default();
        let productions = tree.grammar.production_ids().map(|id| &tree.grammar[id]);
        let lexical =
            productions.filter(|production| production.attributes.case_insensitive).map(|production| production.result);
        let case_insensitive = lexical.filter(|&symbol| matches!(tree.grammar[symbol], Symbol::Lexical(_))).collect();
        Imploder {
            tree,
            heap,
            place,
            places_lists: false,
            tasks,
            terms,
            plans,
            constructors,
            case_insensitive,
            open_ambiguities: 0,
            shared,
        }
    }

    pub fn placing_lists(self) -> Self {
        Imploder { places_lists: true, ..self }
    }

    pub fn term(&mut self, root: Phrase) -> Term {
        self.tasks.push(Task::Visit(root));
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Visit(phrase) => self.visit(phrase, Task::Visit),
                Task::Segment(phrase) => self.visit(phrase, Task::Segment),
                Task::Place(phrase) => {
                    let last = self.terms.len() - 1;
                    self.terms[last] = (self.place)(self.heap, self.terms[last], phrase);
                }
                Task::Finish(phrase, first) => {
                    let term = self.finish(phrase, first);
                    self.terms.truncate(first);
                    self.terms.push(term);
                    if self.open_ambiguities > 0 {
                        self.shared.insert(phrase, term);
                    }
                }
                Task::Wrap => {
                    let last = self.terms.len() - 1;
                    self.terms[last] = self.heap.cons(self.terms[last], Term::nil());
                }
            }
        }
        self.terms.pop().unwrap_or_else(Term::unit)
    }

    /// `task` makes the kind of task that led here.
    #[inline]
    fn visit(&mut self, phrase: Phrase, task: impl Fn(Phrase) -> Task) {
        let tree = self.tree;
        let known = if self.open_ambiguities > 0 { self.shared.get(&phrase).copied() } else { None };
        if let Some(term) = known.or_else(|| self.leaf(phrase)) {
            return self.terms.push(term);
        }
        let finish = Task::Finish(phrase, self.terms.len());
        let mut parts = tree.forest.parts(&tree.grammar, phrase);
        let plan = self.plan_of(phrase).map(|plan| (plan.shape, plan.origin));
        if self.places_lists
            && matches!(task(phrase), Task::Visit(_))
            && matches!(plan, Some((Shape::List | Shape::AbsentList | Shape::Pattern(_), _)))
        {
            self.tasks.push(Task::Place(phrase));
        }
        match plan {
            Some((Shape::Same(position), _)) => self.tasks.extend(parts.nth(position).map(task)),
            Some((Shape::List, Origin::NonEmptyList)) => self.tasks.extend(parts.next().map(Task::Segment)),
            Some((Shape::Text, _)) => {
                let text = self.text(phrase);
                self.terms.push((self.place)(self.heap, text, phrase));
            }
            Some((Shape::List, Origin::Join | Origin::Append)) => {
                self.tasks.push(finish);
                self.visit_segments(phrase);
            }
            Some((Shape::List | Shape::Present(_), _)) => {
                self.tasks.push(finish);
                self.tasks.extend(parts.next().map(Task::Visit));
            }
            plan => {
                self.open_ambiguities += usize::from(plan.is_none());
                self.tasks.push(finish);
                self.tasks.extend(tree.children(phrase).rev().map(Task::Visit));
            }
        }
    }

    /// Joins nest to the left, so a long list is taken apart here rather than built again at each element.
    fn visit_segments(&mut self, mut phrase: Phrase) {
        while let Some(Plan { shape: Shape::List, origin: origin @ (Origin::Join | Origin::Append), .. }) =
            self.plan_of(phrase)
        {
            let mut children = self.tree.children(phrase);
            let (Some(left), Some(right)) = (children.next(), children.next_back()) else {
                return;
            };
            self.tasks
                .extend((origin == Origin::Append && !self.tree.grammar.is_list(right.symbol)).then_some(Task::Wrap));
            self.tasks.push(if self.tree.grammar.is_list(right.symbol) {
                Task::Segment(right)
            } else {
                Task::Visit(right)
            });
            self.tasks.extend(children.flat_map(|separator| [Task::Wrap, Task::Visit(separator)]));
            phrase = left;
            // In SDF3 the readings of the first elements are one element.
            if origin == Origin::Append && matches!(self.tree.node(phrase), Node::Ambiguity(_)) {
                self.tasks.push(Task::Wrap);
            }
        }
        self.tasks.push(Task::Segment(phrase));
    }

    /// The term of a phrase whose parts do not matter.
    fn leaf(&mut self, phrase: Phrase) -> Option<Term> {
        let (tree, grammar) = (self.tree, &self.tree.grammar);
        let term = match &grammar[phrase.symbol] {
            Symbol::Class(_) => return Some(Term::int(tree.input[phrase.start].into())),
            Symbol::CodePoints(_) => {
                let character = decode_bytes(&tree.input[tree.forest.span(phrase)]).chars().next();
                return Some(Term::count(character.map_or(0, |character| character as usize)));
            }
            Symbol::Literal(spelling) | Symbol::AnyCaseLiteral(spelling) => {
                return Some(self.heap.string(&decode_bytes(spelling)));
            }
            Symbol::Variable(meaning) => {
                let is_list = grammar.is_list(*meaning);
                let name = self.text(phrase);
                self.application(if is_list { "meta-listvar" } else { "meta-var" }, false, &[name])
            }
            Symbol::Lexical(_) => self.text(phrase),
            _ if phrase.child.is_token() => self.text(phrase),
            _ => return None,
        };
        let term = (self.place)(self.heap, term, phrase);
        Some(match tree.node(phrase) {
            Node::Ambiguity(readings) => self.ambiguity(phrase, &vec![term; readings.len()]),
            _ if phrase.child.holds_ambiguity() => self.ambiguity(phrase, &[term; 2]),
            _ => term,
        })
    }

    fn finish(&mut self, phrase: Phrase, first: usize) -> Term {
        let terms = std::mem::take(&mut self.terms);
        let term = self.combine(phrase, &terms[first..]);
        self.terms = terms;
        term
    }

    fn combine(&mut self, phrase: Phrase, children: &[Term]) -> Term {
        let Some(plan) = self.plan_of(phrase) else {
            self.open_ambiguities -= 1;
            return self.ambiguity(phrase, children);
        };
        let term = match (plan.shape, plan.constructor) {
            (_, Some(constructor)) => self.heap.appl(constructor, children),
            (Shape::Pattern(pattern), _) => self.fill(pattern, children),
            (Shape::Present(_), _) => self.application("Some", false, children),
            (Shape::Alternative(number), _) => {
                let children = self.heap.list(children);
                self.application("alt", false, &[Term::count(number), children])
            }
            (Shape::List, _) if matches!(plan.origin, Origin::Join | Origin::Append) => return self.join(children),
            _ => self.heap.list(children),
        };
        if term.is_list() { term } else { (self.place)(self.heap, term, phrase) }
    }

    /// Real lists at the front become one. From the first other segment on, joins stay as `Conc`.
    fn join(&mut self, segments: &[Term]) -> Term {
        let real = segments.iter().take_while(|segment| segment.is_list()).count();
        let elements: Vec<Term> = segments[..real].iter().filter_map(|list| list.elements()).flatten().collect();
        let front = (real > 0).then(|| self.heap.list(&elements));
        let all = front.into_iter().chain(segments[real..].iter().copied());
        all.reduce(|left, right| self.application("Conc", false, &[left, right])).unwrap_or_else(Term::nil)
    }

    fn fill(&mut self, pattern: &'a AstPattern, children: &[Term]) -> Term {
        let mut all =
            |patterns: &'a [AstPattern]| patterns.iter().map(|p| self.fill(p, children)).collect::<Vec<Term>>();
        match pattern {
            AstPattern::Child(index) => children[*index],
            AstPattern::Concatenation(left, right) => {
                let sides = [self.fill(left, children), self.fill(right, children)];
                match sides[0].to_vec().filter(|_| sides[1].is_list()) {
                    Some(front) => self.heap.list_with_tail(&front, sides[1]),
                    None => self.application("Conc", false, &sides),
                }
            }
            AstPattern::Int(value) => Term::checked_int(*value).unwrap_or(Term::ZERO),
            AstPattern::Real(value) => self.heap.real(*value),
            AstPattern::Application { name, quoted, children } => {
                let children = all(children);
                self.application(name, *quoted, &children)
            }
            AstPattern::List(elements) => {
                let elements = all(elements);
                self.heap.list(&elements)
            }
            AstPattern::Annotated(plain, annotations) => {
                let (annotations, plain) = (all(annotations), self.fill(plain, children));
                let annotations = self.heap.list_with_tail(&annotations, plain.annotations());
                self.heap.with_annotations(plain, annotations)
            }
        }
    }

    /// `None` for an ambiguity.
    #[inline]
    fn plan_of(&mut self, phrase: Phrase) -> Option<Plan<'a>> {
        let Node::Applied(production, _) = self.tree.node(phrase) else { return None };
        Some(self.plans[production.index()].unwrap_or_else(|| self.plan(production)))
    }

    fn plan(&mut self, production: ProductionId) -> Plan<'a> {
        let grammar = &self.tree.grammar;
        let shape = grammar.shape(production);
        let constructor = match shape {
            Shape::Application(name) => {
                Some(Constructor::new(name, false, grammar.child_positions(production).count()))
            }
            _ => None,
        };
        *self.plans[production.index()].insert(Plan { shape, origin: grammar[production].origin, constructor })
    }

    fn ambiguity(&mut self, phrase: Phrase, readings: &[Term]) -> Term {
        let readings = self.heap.list(readings);
        let term = self.application("amb", false, &[readings]);
        (self.place)(self.heap, term, phrase)
    }

    fn application(&mut self, name: &'a str, quoted: bool, children: &[Term]) -> Term {
        let key = (name, quoted, children.len());
        let constructor =
            *self.constructors.entry(key).or_insert_with(|| Constructor::new(name, quoted, children.len()));
        self.heap.appl(constructor, children)
    }

    fn text(&mut self, phrase: Phrase) -> Term {
        let text = decode_bytes(&self.tree.input[self.tree.forest.span(phrase)]);
        self.heap.string(&if self.case_insensitive.contains(&phrase.symbol) {
            text.to_lowercase().into()
        } else {
            text
        })
    }
}
