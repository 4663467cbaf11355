//! Strategies as compile-time values: some code, and what its free names stand for.
//!
//! In `f(s | x) = map(s; !(x, <id>))`, the argument of `map` is a static closure: its text, the slot of `x`, and the
//! closure that `s` is. It costs nothing at run time unless it is reified, that is, put on the heap.

use std::rc::Rc;

use stratego_core::{Callee, Clause, DefinitionId, Local, Position, Strategy, StrategyVar, Var};

use super::facts::Slot;
use super::scope::{Env, StrategyBinding};
use super::{Compiler, Context};
use crate::analysis::{Reaches, Roots, Summary, strip_wrappers};
use crate::tables::ByAddress;
use crate::with_stack;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Closure<'p> {
    Static(Rc<StaticClosure<'p>>),
    /// The slot is bound to a closure on the heap.
    Runtime(Slot),
}

/// The lists are sorted by variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct StaticClosure<'p> {
    pub(super) body: Body<'p>,
    /// The top-level definition that the body is part of.
    pub(super) owner: DefinitionId,
    pub(super) vars: Vec<(Var, Slot)>,
    pub(super) strategies: Vec<(StrategyVar, Closure<'p>)>,
    /// With that of the closures in it.
    pub(super) weight: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Body<'p> {
    Definition(DefinitionId),
    Local {
        group: ByAddress<'p, [Local]>,
        index: usize,
    },
    Argument(ByAddress<'p, Strategy>),
    /// `innermost` of the closure's one strategy.
    Normalise(Position),
    /// The same, for a subject whose children are normal.
    Reduce(Position),
    /// Calls the definition that its first term argument names, with the other arguments.
    ByName {
        strategies: usize,
        terms: usize,
        at: Position,
    },
}

impl<'p> Compiler<'p> {
    pub(super) fn definition(&self, id: DefinitionId) -> Rc<StaticClosure<'p>> {
        Rc::new(StaticClosure {
            weight: self.analysis.definition(id).weight,
            ..StaticClosure::closed(Body::Definition(id), id)
        })
    }

    pub(super) fn callee(&mut self, callee: Callee, env: &Env<'p>, owner: DefinitionId) -> Closure<'p> {
        let var = match callee {
            Callee::Definition(id) => return Closure::Static(self.definition(id)),
            Callee::Var(var) => var,
        };
        match env.strategy(var) {
            (StrategyBinding::Closure(closure), _) => closure.clone(),
            (&StrategyBinding::Local { group, index, ref closure }, env) => {
                let capture = || {
                    let summary = self.analysis.local(group, index);
                    self.capture(Body::Local { group: ByAddress(group), index }, &summary, env, owner)
                };
                closure.get_or_init(|| with_stack(capture)).clone()
            }
        }
    }

    pub(super) fn argument(&mut self, strategy: &'p Strategy, context: &Context<'p>) -> Closure<'p> {
        match strip_wrappers(strategy) {
            Strategy::Call { callee, strategies, terms, .. } if strategies.is_empty() && terms.is_empty() => {
                self.callee(*callee, &context.env, context.owner)
            }
            strategy => {
                let summary = self.analysis.argument(strategy);
                self.capture(Body::Argument(ByAddress(strategy)), &summary, &context.env, context.owner)
            }
        }
    }

    /// The numbers of strategy and term parameters.
    pub(super) fn arities(&self, body: Body) -> (usize, usize) {
        match body {
            Body::Definition(id) => {
                let definition = &self.program.definitions[id.0 as usize];
                (definition.strategy_arity as usize, definition.term_arity as usize)
            }
            Body::Local { group, index } => {
                let first = group.0[index].clauses.first();
                first.map_or((0, 0), |clause| (clause.strategy_params.len(), clause.term_params.len()))
            }
            Body::Argument(_) | Body::Normalise(_) | Body::Reduce(_) => (0, 0),
            Body::ByName { strategies, terms, .. } => (strategies, terms + 1),
        }
    }

    pub(super) fn clauses(&self, body: Body<'p>) -> Option<&'p [Clause]> {
        match body {
            Body::Definition(id) => Some(&self.program.definitions[id.0 as usize].clauses),
            Body::Local { group, index } => Some(&group.0[index].clauses),
            _ => None,
        }
    }

    pub(super) fn roots(&mut self, closure: &Closure<'p>) -> Rc<Roots> {
        let Closure::Static(known) = closure else { return Rc::new(Roots::open()) };
        let (mut roots, mut unknown) = (Roots::default(), Vec::new());
        match known.body {
            Body::Definition(id) => return self.heads.definition_roots(id, &mut self.tables),
            Body::Local { group, index } => roots = self.heads.clause_roots(&group.0[index].clauses, &mut self.tables),
            Body::Argument(strategy) => self.heads.gather_roots(strategy.0, &mut roots, &mut unknown, &mut self.tables),
            Body::Normalise(_) | Body::Reduce(_) | Body::ByName { .. } => roots.is_open = true,
        }
        for var in unknown {
            match known.strategies.iter().find(|(captured, _)| *captured == var).filter(|_| self.effort.budget > 0) {
                Some((_, inner)) => roots.add(&with_stack(|| self.roots(inner))),
                None => roots.is_open = true,
            }
            self.spend_budget();
        }
        Rc::new(roots)
    }

    /// Whether it always does the same to the same term.
    pub(super) fn is_pure_function(&mut self, closure: &Closure<'p>) -> bool {
        let Closure::Static(known) = closure else { return false };
        !self.reached_by(known.body).state
            && known.vars.is_empty()
            && known.strategies.iter().all(|(_, inner)| self.is_pure_function(inner))
    }

    /// What a closure on the heap does is no concern of its caller's code, so that does not count.
    pub(super) fn leads_to_innermost(&mut self, closure: &Closure<'p>) -> bool {
        let Closure::Static(known) = closure else { return false };
        self.reached_by(known.body).innermost
            || known.strategies.iter().any(|(_, inner)| self.leads_to_innermost(inner))
    }

    fn reached_by(&mut self, body: Body<'p>) -> Reaches {
        match body {
            Body::Definition(id) => self.analysis.definition(id).reaches,
            Body::Local { group, index } => self.analysis.local(group.0, index).reaches,
            Body::Argument(strategy) => self.analysis.argument(strategy.0).reaches,
            Body::Normalise(_) | Body::Reduce(_) => Reaches { innermost: true, ..Reaches::default() },
            Body::ByName { .. } => self.analysis.reached_by_name(),
        }
    }

    fn capture(&mut self, body: Body<'p>, summary: &Summary, env: &Env<'p>, owner: DefinitionId) -> Closure<'p> {
        let vars = summary.free_vars.iter().map(|&var| (var, env.slot(var))).collect();
        let strategies = summary.free_strategies.iter().map(|&var| (var, self.callee(Callee::Var(var), env, owner)));
        let strategies: Vec<_> = strategies.collect();
        let weight = strategies.iter().fold(summary.weight, |sum, (_, inner)| sum.saturating_add(inner.weight()));
        StaticClosure { body, owner, vars, strategies, weight }.into_closure()
    }
}

impl<'p> StaticClosure<'p> {
    pub(super) fn closed(body: Body<'p>, owner: DefinitionId) -> StaticClosure<'p> {
        StaticClosure { body, owner, vars: Vec::new(), strategies: Vec::new(), weight: 1 }
    }

    /// Whether the body is Stratego, as opposed to code that the evaluator makes up.
    pub(super) fn has_source(&self) -> bool {
        matches!(self.body, Body::Definition(_) | Body::Local { .. } | Body::Argument(_))
    }
}

impl Closure<'_> {
    pub(super) fn weight(&self) -> usize {
        match self {
            Closure::Static(known) => known.weight,
            Closure::Runtime(_) => 1,
        }
    }

    /// The variables that running it can read or bind.
    pub(super) fn variables(&self) -> Vec<Slot> {
        let (mut slots, mut seen, mut waiting) = (Vec::new(), crate::tables::Set::default(), vec![self]);
        while let Some(closure) = waiting.pop() {
            if let Closure::Static(known) = closure
                && seen.insert(Rc::as_ptr(known))
            {
                slots.extend(known.vars.iter().map(|&(_, slot)| slot));
                waiting.extend(known.strategies.iter().map(|(_, inner)| inner));
            }
        }
        slots
    }
}
