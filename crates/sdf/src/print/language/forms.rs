//! The ways to write a term in a slot, and the choice among them.

use std::rc::Rc;

use fxhash::FxHashMap;
use stratego_rewrite::{Enclosure, Form, Shape as PhraseShape};
use stratego_term::{Symbol as Head, Term};

use crate::grammar::{AstPattern, Grammar, ProductionId, Shape, Symbol, SymbolId};
use crate::print::choose::ListSyntax;
use crate::print::lexical::TokenAutomata;
use crate::print::matching::has_name;
use crate::print::routes::{Route, Routes, Slot, Step, Target};

/// How far below an overloaded constructor the choice of its production looks, and at how many elements of a list.
const LEVELS: usize = 3;
const ELEMENTS: usize = 2;

pub(super) struct Forms<'g> {
    grammar: &'g Grammar,
    pub routes: Routes<'g>,
    automata: TokenAutomata<'g>,
    /// Cheapest first.
    candidates: FxHashMap<(Slot, Option<Head>), Candidates>,
}

type Candidates = Rc<[Rc<Candidate>]>;

pub(super) struct Candidate {
    pub target: Target,
    pub form: Rc<Form>,
    /// For each part. A list goes round them: its elements, and its separators if those are in the term.
    slots: Vec<Slot>,
}

impl<'g> Forms<'g> {
    pub fn new(grammar: &'g Grammar) -> Forms<'g> {
        let (routes, automata) = (Routes::new(grammar), TokenAutomata::new(grammar));
        Forms { grammar, routes, automata, candidates: FxHashMap::default() }
    }

    pub fn choose(&mut self, slot: Slot, term: Term, preferred: Option<PhraseShape>) -> Option<Rc<Candidate>> {
        let (grammar, candidates) = (self.grammar, self.candidates(slot, term));
        let mut matching = candidates.iter().filter(|it| it.take_apart(grammar, term, 0, &mut |_, _| ()));
        let first = matching.next()?;
        let second = matching.next();
        if second.is_none() && term.as_str().is_none() {
            return Some(first.clone());
        }
        let all = [first].into_iter().chain(second).chain(matching);
        let mut in_order = all.clone().filter(|candidate| Some(candidate.form.shape) == preferred).chain(all);
        let fitting = in_order.find(|candidate| self.parts_fit(candidate, term, LEVELS)).cloned();
        fitting.or_else(|| self.in_quotes(first, term)).or_else(|| Some(first.clone()))
    }

    /// A token in double quotes loses them in a quotation, so one that is only valid with them gets them back.
    fn in_quotes(&mut self, candidate: &Candidate, term: Term) -> Option<Rc<Candidate>> {
        let (Target::Token(symbol), Some(_)) = (candidate.target, term.as_str()) else { return None };
        self.automata.of(symbol).accepts(spell_in_quotes(term).as_bytes()).then(|| {
            let form = Rc::new(Form { spell: Some(spell_in_quotes), ..(*candidate.form).clone() });
            Rc::new(Candidate { target: candidate.target, form, slots: Vec::new() })
        })
    }

    pub fn fits(&mut self, slot: Slot, term: Term) -> bool {
        self.fits_within(slot, term, LEVELS)
    }

    fn fits_within(&mut self, slot: Slot, term: Term, levels: usize) -> bool {
        levels == 0 || self.candidates(slot, term).iter().any(|candidate| self.parts_fit(candidate, term, levels - 1))
    }

    fn parts_fit(&mut self, candidate: &Candidate, term: Term, levels: usize) -> bool {
        if let (Target::Token(symbol), Some(text)) = (candidate.target, term.as_str()) {
            return self.automata.of(symbol).accepts(text.as_bytes());
        }
        let mut parts = Vec::new();
        candidate.take_apart(self.grammar, term, ELEMENTS, &mut |part, slot| parts.push((part, slot)))
            && parts.into_iter().all(|(part, slot)| self.fits_within(slot, part, levels))
    }

    fn candidates(&mut self, slot: Slot, term: Term) -> Rc<[Rc<Candidate>]> {
        if let Some(known) = self.candidates.get(&(slot, term.head())) {
            return known.clone();
        }
        let table = self.routes.routes_from(slot);
        let mut routes: Vec<&Rc<Route>> = table.for_term(term).collect();
        routes.sort_by_key(|route| route.cost);
        let mut candidates: Vec<Rc<Candidate>> = Vec::new();
        for route in &routes {
            let is_possible = match route.target {
                Target::Token(_) => term.is_atom(),
                Target::List(_) => term.is_list(),
                Target::Production(_) => true,
            };
            if is_possible && candidates.iter().all(|known| known.target != route.target) {
                let bracketed = routes.iter().find(|other| other.target == route.target && other.is_bracketed);
                candidates.extend(self.candidate(route, bracketed.map(|route| &***route)).map(Rc::new));
            }
        }
        self.candidates.entry((slot, term.head())).or_insert(candidates.into()).clone()
    }

    fn candidate(&mut self, route: &Route, bracketed: Option<&Route>) -> Option<Candidate> {
        let grammar = self.grammar;
        let mut form = Form {
            required: enclosure(grammar, route),
            bracketed: bracketed.map(|route| enclosure(grammar, route)).filter(|brackets| !brackets.is_empty()),
            ..Form::token()
        };
        let has_layout = |symbols: &[SymbolId]| symbols.iter().any(|&symbol| grammar.is_layout(symbol));
        let slots = match route.target {
            Target::Token(symbol) => {
                form.spell = grammar.is_class(symbol).then_some(spell_character);
                Vec::new()
            }
            Target::List(symbol) => {
                let syntax = ListSyntax::of(grammar, symbol)?;
                (form.shape, form.allows_layout) = (PhraseShape::List, has_layout(syntax.between));
                form.separator = literals(grammar, syntax.between);
                let element = self.routes.slot_below(route.slot, syntax.element, 0);
                [element].into_iter().chain(syntax.kept_separator.map(|it| self.routes.free_slot(it))).collect()
            }
            Target::Production(id) => {
                let (symbols, parts) = (&grammar[id].symbols, grammar.part_positions(id));
                (form.shape, form.allows_layout) = (grammar.phrase_shape(id), has_layout(symbols));
                form.has_literals = grammar.written_symbols(id).count() > parts.len();
                form.is_open = symbols.len() > 1 && (parts.contains(&0) || parts.contains(&(symbols.len() - 1)));
                form.is_grouping = self.routes.grouped_position(id).is_some();
                parts.into_iter().map(|position| self.routes.slot_below(route.slot, id, position)).collect()
            }
        };
        Some(Candidate { target: route.target, form: Rc::new(form), slots })
    }
}

impl Candidate {
    /// Hands on the parts of a term, but no more than `elements` of a list, if it has this form.
    pub fn take_apart(&self, grammar: &Grammar, term: Term, elements: usize, add: &mut dyn FnMut(Term, Slot)) -> bool {
        let mut add_all = |parts: &mut dyn Iterator<Item = Term>| {
            parts.zip(self.slots.iter().cycle()).for_each(|(part, &slot)| add(part, slot));
            true
        };
        match self.target {
            Target::Token(symbol) => match &grammar[symbol] {
                Symbol::Class(_) | Symbol::CodePoints(_) => term.as_int().is_some(),
                Symbol::Literal(_) | Symbol::AnyCaseLiteral(_) => term.as_str() == grammar.spelling(symbol).as_deref(),
                Symbol::Variable(_) => false,
                _ => term.as_str().is_some(),
            },
            Target::List(symbol) => {
                let may_be_empty = matches!(grammar[grammar.bare(symbol)], Symbol::List(list) if list.may_be_empty);
                (may_be_empty || !term.is_nil()) && add_all(&mut term.elements().into_iter().flatten().take(elements))
            }
            Target::Production(id) => match grammar.shape(id) {
                Shape::Application(_) | Shape::Present(_) => add_all(&mut term.fields().iter().copied()),
                _ => parts_by_shape(grammar, id, term)
                    .is_some_and(|parts| parts.len() == self.slots.len() && add_all(&mut parts.into_iter())),
            },
        }
    }
}

fn parts_by_shape(grammar: &Grammar, id: ProductionId, term: Term) -> Option<Vec<Term>> {
    match grammar.shape(id) {
        Shape::AbsentList => term.is_nil().then(Vec::new),
        Shape::Alternative(number) => {
            let [index, members] = term.as_named("alt")?;
            members.to_vec().filter(|_| index.as_int() == Some(number as i64))
        }
        Shape::Pattern(pattern) => {
            let mut bound = Vec::new();
            bind(pattern, term, &mut bound).then(|| bound.into_iter().flatten().collect())
        }
        _ => None,
    }
}

/// Matches a pattern, and binds its children by their numbers. It recurses over the pattern only.
fn bind(pattern: &AstPattern, term: Term, bound: &mut Vec<Option<Term>>) -> bool {
    // Gives what is left of the list.
    let mut bind_front = |patterns: &[AstPattern], list: Term| {
        patterns
            .iter()
            .try_fold(list, |list, pattern| list.as_cons().filter(|it| bind(pattern, it.0, bound)).map(|it| it.1))
    };
    match pattern {
        AstPattern::List(elements) => bind_front(elements, term).is_some_and(Term::is_nil),
        AstPattern::Annotated(plain, annotations) => {
            bind_front(annotations, term.annotations()).is_some() && bind(plain, term, bound)
        }
        AstPattern::Concatenation(left, right) => match &**left {
            AstPattern::List(front) => bind_front(front, term).is_some_and(|rest| bind(right, rest, bound)),
            _ => false,
        },
        AstPattern::Child(child) => {
            bound.resize(bound.len().max(child + 1), None);
            *bound[*child].get_or_insert(term) == term
        }
        AstPattern::Int(value) => term.as_int() == Some(*value),
        AstPattern::Real(value) => term.as_real() == Some(*value),
        AstPattern::Application { name, quoted, children } => {
            has_name(term, name, *quoted)
                && term.fields().len() == children.len()
                && children.iter().zip(term.fields()).all(|(pattern, &child)| bind(pattern, child, bound))
        }
    }
}

/// The literals that the steps of a route put around its target.
fn enclosure(grammar: &Grammar, route: &Route) -> Enclosure {
    let (mut open, mut close) = (Vec::new(), Vec::new());
    for step in &route.steps {
        if let Step::Through(production, position) | Step::Bracket(production, position) = *step {
            let symbols = &grammar[production].symbols;
            open.extend(&symbols[..position]);
            close.splice(..0, symbols[position + 1..].iter().copied());
        }
    }
    Enclosure { open: literals(grammar, &open), close: literals(grammar, &close) }
}

fn literals(grammar: &Grammar, symbols: &[SymbolId]) -> String {
    symbols.iter().filter_map(|&symbol| grammar.spelling(symbol)).collect::<Vec<_>>().join(" ")
}

fn spell_in_quotes(text: Term) -> String {
    let text = text.as_str().unwrap_or_default().replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", text.replace('\n', "\\n").replace('\t', "\\t").replace('\r', "\\r"))
}

fn spell_character(code: Term) -> String {
    code.as_int().and_then(|code| char::from_u32(code.try_into().ok()?)).into_iter().collect()
}
