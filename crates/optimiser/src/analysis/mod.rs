//! Static facts about the program, which guide the partial evaluator.
//!
//! ```text
//! main     = simplify; debug
//! simplify = all(simplify); try(Zero)
//! Zero     : Plus(x, 0) -> x
//! ```
//!
//! Definitions are summarised callees first. `Zero` is small, so it will be inlined, and its weight counts towards
//! that of `simplify`. `simplify` is recursive, so it stays a function. It reaches no state, whereas `main` does,
//! through `debug`. Strategy arguments and local definitions are summarised on demand, with their free variables,
//! which are what their closures capture.

mod call_graph;
mod heads;
mod memo;
mod taken_names;
pub(crate) mod visit;

use std::rc::Rc;

use stratego_bytecode::concerns_origins;
use stratego_core::{Callee, Clause, DefinitionId, Intrinsic, Local, Program, Strategy, StrategyVar, Var};

pub(crate) use heads::{Head, Heads, Roots, Test, first_step};
pub(crate) use memo::MEMO_MARKER;
pub(crate) use taken_names::taken_names;
pub(crate) use visit::strip_wrappers;

use crate::Options;
use crate::tables::{ByAddress, Map, Set};
use visit::{Part, visit_clauses, visit_strategy};

/// Up to this weight a definition is inlined wherever it is called; a rule with small patterns weighs about 12.
pub(crate) const SMALL: usize = 40;
/// Inlining a higher-order definition also saves a specialised copy of it.
const SMALL_HIGHER_ORDER: usize = 70;
const LARGEST_USED_ONCE: usize = 600;

pub(crate) struct Analysis<'p> {
    program: &'p Program,
    is_pure: &'p dyn Fn(&str, usize) -> bool,
    definitions: Vec<DefinitionFacts>,
    arguments: Map<ByAddress<'p, Strategy>, Rc<Summary>>,
    groups: Map<ByAddress<'p, [Local]>, Rc<[Rc<Summary>]>>,
    /// The size of the program before inlining.
    pub(crate) weight: usize,
    /// Whether a closure can be called without being passed, by `apply-sref`.
    pub(crate) has_references: bool,
    pub(crate) tracks_origins: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct DefinitionFacts {
    /// The number of nodes, with those of what is inlined into it.
    pub(crate) weight: usize,
    pub(crate) is_inlined: bool,
    /// The same for definitions that call each other.
    pub(crate) component: usize,
    pub(crate) is_recursive: bool,
    pub(crate) reaches: Reaches,
}

/// What a piece of code holds, itself or in the definitions that it can call.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reaches {
    /// An effect, or something that can give different results for the same arguments.
    pub(crate) state: bool,
    pub(crate) innermost: bool,
    /// A clause from outside the standard library, such as an `override`.
    pub(crate) user_code: bool,
}

/// About a strategy argument or a local definition.
#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub(crate) weight: usize,
    pub(crate) free_vars: Vec<Var>,
    pub(crate) free_strategies: Vec<StrategyVar>,
    pub(crate) reaches: Reaches,
    pub(crate) is_recursive: bool,
}

impl<'p> Analysis<'p> {
    pub(crate) fn new(program: &'p Program, options: &Options<'p>) -> Analysis<'p> {
        let definitions = vec![DefinitionFacts::default(); program.definitions.len()];
        let (arguments, groups) = Default::default();
        let mut analysis = Analysis {
            program,
            is_pure: options.is_pure,
            definitions,
            arguments,
            groups,
            weight: 0,
            has_references: false,
            tracks_origins: options.track_origins,
        };
        let mut uses = vec![0usize; program.definitions.len()];
        let mut callees = Vec::with_capacity(program.definitions.len());
        for definition in &program.definitions {
            let mut called = Vec::new();
            visit_clauses(&definition.clauses, &mut |part| {
                analysis.weight += 1;
                match part {
                    Part::Strategy(Strategy::Call { callee: Callee::Definition(id), .. }) => called.push(*id),
                    Part::Strategy(Strategy::CallByName { .. }) => called.extend(&program.callable_by_name),
                    Part::Strategy(Strategy::Intrinsic { which: Intrinsic::ApplyReference, .. }) => {
                        analysis.has_references = true
                    }
                    Part::Strategy(Strategy::Primitive { name, .. }) => {
                        analysis.tracks_origins |= concerns_origins(name)
                    }
                    _ => {}
                }
            });
            called.iter().for_each(|id| uses[id.0 as usize] += 1);
            callees.push(called);
        }

        let transparent_memo = memo::transparent_memo(program);

        // Callees come first, so a summary can use their facts. Within a cycle some are still missing, so what one
        // member reaches is given to all of them afterwards.
        for (number, component) in call_graph::components(program.main, &callees).iter().enumerate() {
            let mut reaches = Reaches::default();
            for member in component {
                let definition = &program.definitions[member.id.0 as usize];
                let summary = analysis.summarise_clauses(&definition.clauses);
                // Inlining the only call of a definition does not make the program larger.
                let largest = match uses[member.id.0 as usize] {
                    0 | 1 => LARGEST_USED_ONCE,
                    _ if definition.strategy_arity > 0 => SMALL_HIGHER_ORDER,
                    _ => SMALL,
                };
                reaches |= summary.reaches;
                reaches.user_code |= !definition.clauses.iter().all(|clause| is_in_library(program, clause));
                // What its argument reaches is counted where that is written.
                if Some(member.id) == transparent_memo && !reaches.user_code {
                    reaches.state = false;
                }
                analysis.definitions[member.id.0 as usize] = DefinitionFacts {
                    weight: summary.weight,
                    is_inlined: !member.breaks_loop && summary.weight <= largest,
                    component: number,
                    is_recursive: member.breaks_loop || component.len() > 1,
                    reaches,
                };
            }
            component.iter().for_each(|member| analysis.definitions[member.id.0 as usize].reaches = reaches);
        }
        analysis
    }

    pub(crate) fn definition(&self, id: DefinitionId) -> DefinitionFacts {
        self.definitions[id.0 as usize]
    }

    pub(crate) fn argument(&mut self, strategy: &'p Strategy) -> Rc<Summary> {
        if let Some(known) = self.arguments.get(&ByAddress(strategy)) {
            return known.clone();
        }
        let summary = Rc::new(self.summarise(|mut visit| visit_strategy(strategy, &mut visit)));
        self.arguments.insert(ByAddress(strategy), summary.clone());
        summary
    }

    /// A local's free variables include those of the others in its `let` that it can reach.
    pub(crate) fn local(&mut self, group: &'p [Local], index: usize) -> Rc<Summary> {
        if !self.groups.contains_key(&ByAddress(group)) {
            let own: Vec<_> = group.iter().map(|local| self.summarise_clauses(&local.clauses)).collect();
            let members: Map<_, _> = group.iter().enumerate().map(|(index, local)| (local.var, index)).collect();
            let summaries = (0..group.len()).map(|index| Rc::new(with_siblings(index, &own, &members))).collect();
            self.groups.insert(ByAddress(group), summaries);
        }
        self.groups[&ByAddress(group)][index].clone()
    }

    fn summarise_clauses(&self, clauses: &'p [Clause]) -> Summary {
        self.summarise(|mut visit| visit_clauses(clauses, &mut visit))
    }

    /// Each variable is declared once, so what is free is what is used and not declared.
    fn summarise(&self, walk: impl FnOnce(&mut dyn FnMut(Part<'p>))) -> Summary {
        let mut summary = Summary::default();
        let (mut declared_vars, mut declared_strategies) = (Set::default(), Set::default());
        walk(&mut |part| {
            summary.weight += usize::from(matches!(part, Part::Strategy(_) | Part::TermNode | Part::Built(_)));
            match part {
                Part::Use(var) => summary.free_vars.push(var),
                Part::Declare(var) => _ = declared_vars.insert(var),
                Part::DeclareStrategy(var) => _ = declared_strategies.insert(var),
                Part::Strategy(Strategy::Call { callee: Callee::Var(var), .. }) => summary.free_strategies.push(*var),
                Part::Strategy(Strategy::Call { callee: Callee::Definition(id), .. }) => {
                    let callee = self.definition(*id);
                    summary.weight += if callee.is_inlined { callee.weight } else { 0 };
                    summary.reaches |= callee.reaches;
                }
                Part::Strategy(strategy) => summary.reaches |= self.reached_by(strategy),
                Part::TermNode | Part::Built(_) => {}
            }
        });
        summary.free_vars.retain(|var| !declared_vars.contains(var));
        summary.free_strategies.retain(|var| !declared_strategies.contains(var));
        summary.sorted()
    }

    pub(crate) fn reached_by_name(&self) -> Reaches {
        let mut reaches = Reaches { state: true, ..Reaches::default() };
        self.program.callable_by_name.iter().for_each(|&id| reaches |= self.definition(id).reaches);
        reaches
    }

    /// For the node alone, without its parts.
    fn reached_by(&self, strategy: &Strategy) -> Reaches {
        let mut reaches = Reaches::default();
        match strategy {
            Strategy::Primitive { name, terms, .. } => reaches.state = !(self.is_pure)(name, terms.len()),
            Strategy::Rule { .. } | Strategy::Intrinsic { which: Intrinsic::ApplyReference, .. } => {
                reaches.state = true
            }
            Strategy::Intrinsic { which: Intrinsic::Innermost, .. } => reaches.innermost = true,
            Strategy::CallByName { .. } => reaches = self.reached_by_name(),
            _ => {}
        }
        reaches
    }
}

fn with_siblings(index: usize, own: &[Summary], members: &Map<StrategyVar, usize>) -> Summary {
    let mut summary = Summary::default();
    let mut reached = Set::from_iter([index]);
    let mut next = 0;
    while let Some(member) = reached.get_index(next).map(|&member| &own[member]) {
        next += 1;
        summary.weight += member.weight;
        summary.reaches |= member.reaches;
        summary.free_vars.extend(&member.free_vars);
        for var in &member.free_strategies {
            match members.get(var) {
                Some(&sibling) => {
                    summary.is_recursive |= sibling == index;
                    reached.insert(sibling);
                }
                None => summary.free_strategies.push(*var),
            }
        }
    }
    summary.sorted()
}

fn is_in_library(program: &Program, clause: &Clause) -> bool {
    clause.at.is_known() && program.files.get(clause.at.file.0 as usize).is_some_and(|file| file.in_standard_library)
}

impl std::ops::BitOrAssign for Reaches {
    fn bitor_assign(&mut self, other: Reaches) {
        self.state |= other.state;
        self.innermost |= other.innermost;
        self.user_code |= other.user_code;
    }
}

impl Summary {
    fn sorted(mut self) -> Summary {
        self.free_vars.sort_unstable();
        self.free_vars.dedup();
        self.free_strategies.sort_unstable();
        self.free_strategies.dedup();
        self
    }
}

pub(crate) fn called_definitions(clause: &Clause) -> Vec<DefinitionId> {
    let mut called = Vec::new();
    visit_strategy(&clause.body, &mut |part| {
        if let Part::Strategy(Strategy::Call { callee: Callee::Definition(id), .. }) = part {
            called.push(*id);
        }
    });
    called
}
