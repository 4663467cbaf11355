//! The signature of the terms that a grammar's parser gives.

use fxhash::{FxHashMap, FxHashSet};

use super::{Declaration, Signature, SortId};
use crate::ModuleOutline;
use crate::grammar::{AstPattern, Dialect, Grammar, Level, Origin, ProductionId, Shape, Symbol, SymbolId};

impl Signature {
    pub fn of_grammar(grammar: &Grammar) -> Signature {
        let signature = Signature::standard();
        let standard = signature.declarations.len();
        let mut deriver = Deriver::new(grammar, signature, Naming::StrategoXt);
        for id in grammar.production_ids() {
            let production = &grammar[id];
            let adds_to_symbol = matches!(production.origin, Origin::Written | Origin::Variable | Origin::Placeholder);
            if (is_sort(grammar, production.result) || adds_to_symbol) && has_terms(grammar, production.result) {
                deriver.waiting.push(id);
            } else if production.origin == Origin::Start {
                for position in grammar.child_positions(id) {
                    let sort = deriver.sort(production.symbols[position]);
                    deriver.signature.start_sorts.push(sort);
                }
            }
            deriver.finish_waiting();
        }
        let mut signature = deriver.signature;
        let own = signature.declarations.split_off(standard);
        signature.declarations = own.into_iter().chain(signature.declarations).collect();
        signature
    }

    /// What Spoofax declares for the productions of one module.
    pub fn of_module(grammar: &Grammar, module: &ModuleOutline) -> Signature {
        let mut deriver = Deriver::new(grammar, Signature::default(), Naming::Spoofax);
        for written in module.productions.iter().filter(|written| !written.attributes.reject) {
            let (id, symbol) = (written.id, grammar[written.id].result);
            if !is_sort(grammar, symbol) {
                continue;
            }
            let result = deriver.sort(symbol);
            if written.level == Level::Lexical || grammar.shape(id) == Shape::Text {
                let string = deriver.builtin("String");
                deriver.signature.injection(string, result);
                continue;
            }
            deriver.production(id);
            // Productions with the same symbols are one in the grammar, but each keeps its constructor here.
            if let Some(constructor) = &written.attributes.constructor {
                let children = deriver.children(id);
                deriver.signature.constructor(constructor, &children, result);
            }
            deriver.finish_waiting();
        }
        // With the constructors of lists beside them, the compiler knows that a `Nil` or `Cons` is the grammar's own.
        let is_of_lists = |it: &Declaration| matches!(it.constructor.as_deref(), Some("Nil" | "Cons" | "Conc"));
        if deriver.signature.declarations.iter().any(is_of_lists) {
            deriver.signature.declare_lists();
        }
        deriver.signature
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Naming {
    StrategoXt,
    /// The primitive sorts are `string` and `int`, which leaves their capitalised names to the grammar. A lexical sort
    /// keeps its name.
    Spoofax,
}

struct Deriver<'g> {
    grammar: &'g Grammar,
    naming: Naming,
    signature: Signature,
    sorts: FxHashMap<SymbolId, SortId>,
    /// Names that a generated sort may not have.
    taken: FxHashSet<String>,
    waiting: Vec<ProductionId>,
}

impl<'g> Deriver<'g> {
    fn new(grammar: &'g Grammar, signature: Signature, naming: Naming) -> Self {
        let sorts = grammar.symbol_ids().filter(|&symbol| is_sort(grammar, symbol));
        let taken = sorts.map(|sort| base_name(grammar, sort)).collect();
        Deriver { grammar, naming, signature, sorts: FxHashMap::default(), taken, waiting: Vec::new() }
    }

    fn finish_waiting(&mut self) {
        while let Some(next) = self.waiting.pop() {
            self.production(next);
        }
    }

    fn children(&mut self, id: ProductionId) -> Vec<SortId> {
        let grammar = self.grammar;
        let is_written_in_sdf3 = grammar[id].dialect == Dialect::Sdf3 && grammar[id].origin == Origin::Written;
        let child = |at: usize| {
            let (symbol, sort) = (grammar[id].symbols[at], self.sort(grammar[id].symbols[at]));
            if !is_written_in_sdf3 || !is_sort(grammar, symbol) {
                return sort;
            }
            // SDF3 declares a child `ID-LEX` as an `ID`, and not as a string.
            let named = self.signature.named(&base_name(grammar, symbol), &[]);
            self.signature.injection(sort, named);
            named
        };
        grammar.child_positions(id).map(child).collect()
    }

    /// The constructors for holes in the place of the sorts of an SDF3 production.
    fn placeholders(&mut self, id: ProductionId) {
        let (grammar, production) = (self.grammar, &self.grammar[id]);
        let is_empty_constant = production.symbols.is_empty() && production.attributes.constructor.is_some();
        let children = production.symbols.iter().map(|&symbol| match grammar[grammar.bare(symbol)] {
            Symbol::Optional(inner) => (inner, true),
            Symbol::List(list) => (list.element, list.may_be_empty),
            _ => (symbol, false),
        });
        let all = children.chain([(production.result, is_empty_constant)]);
        for (symbol, may_be_absent) in all.filter(|&(symbol, _)| is_sort(grammar, symbol)) {
            let name = base_name(grammar, symbol);
            let (sort, insertion) = (self.signature.named(&name, &[]), self.builtin("COMPLETION-INSERTION"));
            self.signature.constructor(&format!("{name}-Plhdr"), &[], sort);
            self.signature.constructor(&format!("{name}-Plhdr"), &[insertion], sort);
            if may_be_absent {
                self.signature.constructor(&format!("{name}-Opt-Plhdr"), &[], sort);
            }
        }
    }

    fn production(&mut self, id: ProductionId) {
        let (grammar, production) = (self.grammar, &self.grammar[id]);
        if production.attributes.reject || grammar.malformed_pattern(id).is_some() {
            return;
        }
        let result = self.sort(production.result);
        let children = self.children(id);
        match grammar.shape(id) {
            _ if production.origin == Origin::Variable => {
                let string = self.builtin("String");
                for &variable in grammar.productions_of(production.symbols[0]) {
                    if let Shape::Variable(name) = grammar.shape(variable) {
                        self.signature.constructor(name, &[string], result);
                    }
                }
            }
            Shape::Application(name) => self.signature.constructor(name, &children, result),
            Shape::Pattern(pattern) => self.pattern(pattern, &children, result),
            Shape::Same(position) => {
                let inner = self.sort(production.symbols[position]);
                self.signature.injection(inner, result);
            }
            Shape::AbsentList => {
                let list = self.signature.named("List", &[result]);
                self.signature.injection(list, result);
            }
            Shape::Alternative(_) => {
                children.iter().for_each(|&member| self.signature.injection(member, result));
                let arguments = [self.builtin("Int"), self.signature.named("List", &[result])];
                self.signature.constructor("alt", &arguments, result);
            }
            Shape::Text | Shape::Variable(_) | Shape::Present(_) | Shape::List => {}
        }
        if production.dialect == Dialect::Sdf3 && production.origin == Origin::Written {
            self.placeholders(id);
        }
    }

    /// It recurses over the symbol, whose depth is limited.
    fn sort(&mut self, symbol: SymbolId) -> SortId {
        let (grammar, naming) = (self.grammar, self.naming);
        if let Some(&sort) = self.sorts.get(&symbol) {
            return sort;
        }
        let generated = |origin| grammar.generated(symbol, origin);
        let mut inner = |origin| generated(origin).map(|id| (id, self.sort(grammar[id].symbols[0])));
        let sort = match &grammar[grammar.bare(symbol)] {
            Symbol::Sort(..) if naming == Naming::Spoofax => self.signature.named(&base_name(grammar, symbol), &[]),
            _ if matches!(grammar[symbol], Symbol::Lexical(_) | Symbol::Variable(_)) => self.builtin("String"),
            Symbol::Literal(_) | Symbol::AnyCaseLiteral(_) => self.builtin("String"),
            Symbol::Class(_) | Symbol::CodePoints(_) => self.builtin("Int"),
            Symbol::Sort(..) => self.builtin(&base_name(grammar, symbol)),
            Symbol::List(_) if let Some((_, non_empty)) = inner(Origin::NonEmptyList) => non_empty,
            Symbol::List(_) if let Some((_, element)) = inner(Origin::Element) => {
                let between = generated(Origin::Join).filter(|&join| grammar.child_positions(join).count() > 2);
                let separator =
                    between.and_then(|join| Some(grammar[join].symbols[grammar.child_positions(join).nth(1)?]));
                let members: Vec<_> = [element].into_iter().chain(separator.map(|kept| self.sort(kept))).collect();
                let element = self.union(&members, &base_name(grammar, symbol));
                self.signature.named("List", &[element])
            }
            Symbol::Optional(content) if let Some((present, content_sort)) = inner(Origin::Present) => {
                match (grammar.shape(present), &grammar[grammar.bare(*content)]) {
                    (Shape::Same(_), Symbol::List(_)) => content_sort,
                    (Shape::Same(_), _) => self.generate(symbol),
                    _ => self.signature.named("Option", &[content_sort]),
                }
            }
            _ => self.generate(symbol),
        };
        self.sorts.insert(symbol, sort);
        sort
    }

    fn generate(&mut self, symbol: SymbolId) -> SortId {
        let productions = self.grammar.productions_of(symbol).iter().rev();
        self.waiting.extend(productions.filter(|&&id| self.grammar[id].origin != Origin::Lexical));
        self.fresh(&base_name(self.grammar, symbol))
    }

    /// Declares that what the pattern builds is a `result`.
    fn pattern(&mut self, pattern: &AstPattern, children: &[SortId], result: SortId) {
        match pattern {
            AstPattern::Application { name, quoted, children: arguments } if !(*quoted && arguments.is_empty()) => {
                let argument = |(index, argument)| {
                    let hint = format!("{}Arg{}", sort_spelling(name), index + 1);
                    self.pattern_sort(argument, children, &hint)
                };
                let arguments: Vec<SortId> = arguments.iter().enumerate().map(argument).collect();
                self.signature.constructor(name, &arguments, result);
            }
            AstPattern::Annotated(plain, annotations) => {
                self.pattern(plain, children, result);
                annotations.iter().for_each(|annotation| _ = self.pattern_sort(annotation, children, "Annotation"));
            }
            _ => {
                let hint = format!("{}Part", sort_spelling(&self.signature.sort_name(result)));
                let sort = self.pattern_sort(pattern, children, &hint);
                self.signature.injection(sort, result);
            }
        }
    }

    /// Patterns in the same argument of a constructor share a sort, as `PLUS` and `MUL` do in `BinOp(..)`.
    fn pattern_sort(&mut self, pattern: &AstPattern, children: &[SortId], name: &str) -> SortId {
        let members: Vec<SortId> = match pattern {
            AstPattern::Child(index) => return children[*index],
            AstPattern::Int(_) => return self.builtin("Int"),
            AstPattern::Real(_) => return self.builtin("Real"),
            AstPattern::Application { quoted: true, children, .. } if children.is_empty() => {
                return self.builtin("String");
            }
            AstPattern::Application { .. } | AstPattern::Annotated(..) => {
                let sort = self.builtin(name);
                self.pattern(pattern, children, sort);
                return sort;
            }
            AstPattern::List(elements) => elements.iter().map(|each| self.pattern_sort(each, children, name)).collect(),
            AstPattern::Concatenation(left, right) => {
                let lists = [left, right].map(|side| self.pattern_sort(side, children, name));
                lists.iter().map(|&list| self.element_of(list)).collect()
            }
        };
        let element = self.union(&members, name);
        self.signature.named("List", &[element])
    }

    fn element_of(&mut self, list: SortId) -> SortId {
        match &self.signature.sorts[list.0] {
            super::Sort::Named(name, parameters) if name == "List" && parameters.len() == 1 => parameters[0],
            _ => self.builtin("ATerm"),
        }
    }

    fn union(&mut self, members: &[SortId], name: &str) -> SortId {
        match members {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => *first,
            _ => {
                let union = self.fresh(name);
                members.iter().for_each(|&member| self.signature.injection(member, union));
                union
            }
        }
    }

    fn fresh(&mut self, base: &str) -> SortId {
        let name = (0..).map(|number| format!("{base}{number}")).find(|name| self.taken.insert(name.clone()));
        self.builtin(&name.unwrap_or_default())
    }

    fn builtin(&mut self, name: &str) -> SortId {
        let name = match (self.naming, name) {
            (Naming::Spoofax, "String") => "string",
            (Naming::Spoofax, "Int") => "int",
            _ => name,
        };
        self.signature.named(name, &[])
    }
}

fn is_sort(grammar: &Grammar, symbol: SymbolId) -> bool {
    matches!(grammar[grammar.bare(symbol)], Symbol::Sort(..))
}

fn has_terms(grammar: &Grammar, symbol: SymbolId) -> bool {
    !matches!(grammar[symbol], Symbol::Lexical(_) | Symbol::Variable(_) | Symbol::Start)
        && !grammar.is_layout(symbol)
        && !grammar.is_literal(symbol)
}

/// The names of the sorts in a symbol, joined by `_`.
fn base_name(grammar: &Grammar, symbol: SymbolId) -> String {
    let mut names = Vec::new();
    let mut waiting = vec![symbol];
    while let Some(next) = waiting.pop() {
        if let Symbol::Sort(name, _) = &grammar[next] {
            names.push(name.as_str());
        }
        let first = waiting.len();
        grammar[next].map_parts(|part| *waiting.push_mut(part));
        waiting[first..].reverse();
    }
    if names.is_empty() { "Literals".into() } else { names.join("_") }
}

/// A name that Stratego reads as a sort and not as a variable.
fn sort_spelling(name: &str) -> String {
    let letters: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
    if letters.starts_with(|first: char| first.is_ascii_uppercase()) { letters } else { format!("Of{letters}") }
}
