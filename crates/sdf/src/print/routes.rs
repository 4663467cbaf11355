//! The ways from a slot of a production to the productions that can fill it.
//!
//! Injections and brackets leave no trace in a term, so the printer has to find them again. One search for the
//! cheapest chain that no priority forbids does for both: it adds brackets where priorities need them, and also
//! where a grammar has a sort for each level (`"(" Exp ")" -> Factor`).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use fxhash::{FxBuildHasher, FxHashMap, FxHashSet};
use indexmap::IndexSet;
use stratego_term::{self as term, Term};

use crate::grammar::{
    AstPattern, BanPropagation, BanSet, Grammar, Origin, ProductionId, Shape, Symbol, SymbolId, bans_at, is_banned,
};

/// A symbol, and the productions that may not derive it there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot(pub(super) u32);

#[derive(Clone, PartialEq, Eq, Hash)]
struct SlotKey {
    symbol: SymbolId,
    bans: BanSet,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// A lexical symbol, a variable, a literal or a class.
    Token(SymbolId),
    List(SymbolId),
    Production(ProductionId),
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Into the symbol at a position of a production that is not a bracket.
    Through(ProductionId, usize),
    Bracket(ProductionId, usize),
    /// A bracket that is needed, but that the grammar lacks.
    MissingBracket,
}

pub(super) struct Route {
    pub(super) steps: Vec<Step>,
    pub(super) target: Target,
    /// The slot that the target fills in the end.
    pub(super) slot: Slot,
    pub(super) cost: u32,
    pub(super) is_bracketed: bool,
}

/// For each target the cheapest route without a bracket and the cheapest with one, cheapest first.
#[derive(Default)]
pub(super) struct RouteTable {
    by_head: FxHashMap<Head, Vec<Rc<Route>>>,
    unbracketed: FxHashSet<Target>,
    bracketed: FxHashSet<Target>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Head {
    Application(term::Symbol),
    Other,
}

pub(super) struct Routes<'g> {
    grammar: &'g Grammar,
    slots: IndexSet<SlotKey, FxBuildHasher>,
    propagation: BanPropagation<'g>,
    below: FxHashMap<(Slot, ProductionId, usize), Slot>,
    tables: FxHashMap<Slot, Rc<RouteTable>>,
    groupings: FxHashMap<ProductionId, bool>,
}

const LITERAL_COST: u32 = 100;
/// A bracket with a constructor changes the term, though not its meaning.
const VISIBLE_BRACKET_COST: u32 = 100_000;
const MISSING_BRACKET_COST: u32 = 10_000_000;

impl<'g> Routes<'g> {
    pub(super) fn new(grammar: &'g Grammar) -> Routes<'g> {
        let (slots, below, tables, groupings) = Default::default();
        Routes { grammar, propagation: BanPropagation::new(grammar), slots, below, tables, groupings }
    }

    pub(super) fn free_slot(&mut self, symbol: SymbolId) -> Slot {
        self.intern(SlotKey { symbol, bans: Vec::new() })
    }

    pub(super) fn symbol(&self, slot: Slot) -> SymbolId {
        self.slots[slot.0 as usize].symbol
    }

    /// The slot at `position` of a production that fills `outer`.
    pub(super) fn slot_below(&mut self, outer: Slot, production: ProductionId, position: usize) -> Slot {
        if let Some(&slot) = self.below.get(&(outer, production, position)) {
            return slot;
        }
        let inherited = self.propagation.inherited(production, &self.slots[outer.0 as usize].bans);
        let bans = bans_at(position, self.grammar[production].bans.iter().chain(&inherited));
        let slot = self.intern(SlotKey { symbol: self.grammar[production].symbols[position], bans });
        self.below.insert((outer, production, position), slot);
        slot
    }

    pub(super) fn routes_from(&mut self, slot: Slot) -> Rc<RouteTable> {
        if let Some(table) = self.tables.get(&slot) {
            return table.clone();
        }
        let table = Rc::new(self.search(slot));
        self.tables.insert(slot, table.clone());
        table
    }

    /// Whether the production can fill the slot without a bracket.
    pub(super) fn admits(&mut self, slot: Slot, production: ProductionId) -> bool {
        self.routes_from(slot).unbracketed.contains(&Target::Production(production))
    }

    fn intern(&mut self, key: SlotKey) -> Slot {
        Slot(self.slots.insert_full(key).0 as u32)
    }

    fn search(&mut self, from: Slot) -> RouteTable {
        let grammar = self.grammar;
        let mut table = RouteTable::default();
        let mut paths: Vec<Vec<Step>> = vec![Vec::new()];
        let mut queue = BinaryHeap::from([Reverse((0, 0, from, false))]);
        let mut seen = FxHashSet::default();
        while let Some(Reverse((cost, path, slot, is_bracketed))) = queue.pop() {
            if !seen.insert((slot, is_bracketed)) {
                continue;
            }
            let steps = std::mem::take(&mut paths[path]);
            let mut arrive = |target| {
                table.add(grammar, Route { steps: steps.clone(), target, slot, cost, is_bracketed });
            };
            let mut go = |step: Step, extra: u32, next: Slot| {
                paths.push([&steps[..], &[step]].concat());
                let is_bracketed = is_bracketed || !matches!(step, Step::Through(..));
                queue.push(Reverse((cost + extra, paths.len() - 1, next, is_bracketed)));
            };
            let SlotKey { symbol, bans } = self.slots[slot.0 as usize].clone();
            if is_token(grammar, symbol) {
                arrive(Target::Token(symbol));
                continue;
            }
            if grammar.is_list(symbol) {
                arrive(Target::List(symbol));
            }
            if !bans.is_empty() {
                go(Step::MissingBracket, MISSING_BRACKET_COST, self.free_slot(symbol));
            }
            for &production in grammar.productions_of(symbol) {
                if grammar[production].attributes.reject
                    || grammar.malformed_pattern(production).is_some()
                    || is_banned(&bans, production)
                {
                    continue;
                }
                let inner = match grammar.shape(production) {
                    Shape::Same(position) => Some(position),
                    Shape::Pattern(AstPattern::Child(child)) => grammar.child_positions(production).nth(*child),
                    Shape::List if grammar[production].origin == Origin::NonEmptyList => Some(0),
                    Shape::List if grammar[production].origin != Origin::Join => continue,
                    Shape::Text => {
                        arrive(Target::Token(symbol));
                        continue;
                    }
                    _ => None,
                };
                let grouped = self.grouped_position(production);
                if let Some(position) = inner.or(grouped) {
                    let step = if grouped.is_some() { Step::Bracket } else { Step::Through };
                    let extra = if inner.is_some() { step_cost(grammar, production) } else { VISIBLE_BRACKET_COST };
                    go(step(production, position), extra, self.slot_below(slot, production, position));
                }
                if inner.is_none() {
                    arrive(Target::Production(production));
                }
            }
        }
        table
    }

    /// Where the production has its content, if it is a bracket around something that could also stand alone.
    pub(super) fn grouped_position(&mut self, id: ProductionId) -> Option<usize> {
        let grammar = self.grammar;
        let production = &grammar[id];
        let position = grammar.child_positions(id).next()?;
        let is_grouping = *self.groupings.entry(id).or_insert_with(|| {
            (production.attributes.bracket || is_parenthesised(grammar, id))
                && production.symbols.len() > 1
                && grammar.child_positions(id).count() == 1
                && injects(grammar, production.result, production.symbols[position])
        });
        is_grouping.then_some(position)
    }
}

impl RouteTable {
    /// The routes to what might stand for this term.
    pub(super) fn for_term(&self, term: Term) -> impl Iterator<Item = &Rc<Route>> {
        let heads = term.as_appl().map(|(symbol, _)| Head::Application(symbol)).into_iter().chain([Head::Other]);
        heads.filter_map(|head| self.by_head.get(&head)).flatten()
    }

    /// Whether a bracket that the grammar has leads there, without showing in the term.
    pub(super) fn can_bracket(&self, target: Target) -> bool {
        self.bracketed.contains(&target)
    }

    fn add(&mut self, grammar: &Grammar, route: Route) {
        let is_new = match route.is_bracketed {
            false => self.unbracketed.insert(route.target),
            true if route.cost < MISSING_BRACKET_COST => self.bracketed.insert(route.target),
            true => !self.unbracketed.contains(&route.target) && !self.bracketed.contains(&route.target),
        };
        if is_new {
            self.by_head.entry(head(grammar, route.target)).or_default().push(Rc::new(route));
        }
    }
}

fn head(grammar: &Grammar, target: Target) -> Head {
    let Target::Production(production) = target else { return Head::Other };
    let (name, quoted, arity) = match grammar.shape(production) {
        Shape::Application(name) => (name, false, grammar.child_positions(production).count()),
        Shape::Present(_) => ("Some", false, 1),
        Shape::Alternative(_) => ("alt", false, 2),
        Shape::List => ("Conc", false, 2),
        Shape::Pattern(AstPattern::Application { name, quoted, children }) if !(*quoted && children.is_empty()) => {
            (name.as_str(), *quoted, children.len())
        }
        _ => return Head::Other,
    };
    Head::Application(term::Symbol::new(name, quoted, arity))
}

fn is_token(grammar: &Grammar, symbol: SymbolId) -> bool {
    grammar.is_literal(symbol)
        || grammar.is_class(symbol)
        || matches!(grammar[symbol], Symbol::Lexical(_) | Symbol::Variable(_))
}

/// Of several brackets, round ones are the cheapest.
fn step_cost(grammar: &Grammar, production: ProductionId) -> u32 {
    let literals = grammar[production].symbols.iter().filter(|&&symbol| grammar.is_literal(symbol)).count() as u32;
    match grammar[production].symbols.len() {
        1 => 1,
        _ => 1 + LITERAL_COST * literals + u32::from(!is_parenthesised(grammar, production)) * 10,
    }
}

fn is_parenthesised(grammar: &Grammar, production: ProductionId) -> bool {
    let is = |symbol: &SymbolId, text: &[u8]| matches!(&grammar[*symbol], Symbol::Literal(bytes) if bytes == text);
    matches!(&grammar[production].symbols[..], [first, .., last] if is(first, b"(") && is(last, b")"))
}

/// Whether every `inner` is also an `outer`.
fn injects(grammar: &Grammar, inner: SymbolId, outer: SymbolId) -> bool {
    let is_invisible = |&&id: &&ProductionId| grammar.is_injection(id) && matches!(grammar.shape(id), Shape::Same(_));
    let injected =
        |symbol| grammar.productions_of(symbol).iter().filter(is_invisible).map(|&id| grammar[id].symbols[0]);
    crate::graph::reachable([outer], injected).contains(&inner)
}
