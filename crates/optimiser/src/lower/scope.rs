//! What the names in a piece of source stand for.

use std::cell::OnceCell;
use std::rc::Rc;

use stratego_core::{Local, StrategyVar, Var};

use super::closure::{Body, Closure, StaticClosure};
use super::facts::Slot;

#[derive(Clone)]
pub(super) struct Env<'p>(Rc<Scope<'p>>);

/// The lists are sorted by variable.
struct Scope<'p> {
    parent: Option<Env<'p>>,
    vars: Vec<(Var, Slot)>,
    strategies: Vec<(StrategyVar, StrategyBinding<'p>)>,
}

pub(super) enum StrategyBinding<'p> {
    Closure(Closure<'p>),
    /// Its closure is made on first use, from the scope that it was found in.
    Local {
        group: &'p [Local],
        index: usize,
        closure: OnceCell<Closure<'p>>,
    },
}

impl<'p> Env<'p> {
    /// The scope that a closure's body runs in.
    pub(super) fn captured(known: &StaticClosure<'p>) -> Env<'p> {
        let strategies =
            known.strategies.iter().map(|(var, closure)| (*var, StrategyBinding::Closure(closure.clone())));
        let env = Env(Rc::new(Scope { parent: None, vars: known.vars.clone(), strategies: strategies.collect() }));
        if let Body::Local { group, .. } = known.body { env.with_locals(group.0) } else { env }
    }

    pub(super) fn with(
        &self,
        mut vars: Vec<(Var, Slot)>,
        mut strategies: Vec<(StrategyVar, StrategyBinding<'p>)>,
    ) -> Env<'p> {
        if vars.is_empty() && strategies.is_empty() {
            return self.clone();
        }
        vars.sort_unstable();
        strategies.sort_unstable_by_key(|&(var, _)| var);
        Env(Rc::new(Scope { parent: Some(self.clone()), vars, strategies }))
    }

    pub(super) fn with_locals(&self, group: &'p [Local]) -> Env<'p> {
        let binding = |index| StrategyBinding::Local { group, index, closure: OnceCell::new() };
        self.with(Vec::new(), group.iter().enumerate().map(|(index, local)| (local.var, binding(index))).collect())
    }

    pub(super) fn slot(&self, var: Var) -> Slot {
        self.find_slot(var).expect("the front end declares every variable")
    }

    /// `None` in a closure that does not use the variable.
    pub(super) fn find_slot(&self, var: Var) -> Option<Slot> {
        self.scopes().find_map(|env| find(&env.0.vars, var)).copied()
    }

    /// The meaning, and the scope that has it.
    pub(super) fn strategy(&self, var: StrategyVar) -> (&StrategyBinding<'p>, &Env<'p>) {
        let found = self.scopes().find_map(|env| Some((find(&env.0.strategies, var)?, env)));
        found.expect("the front end declares every strategy variable")
    }

    fn scopes(&self) -> impl Iterator<Item = &Env<'p>> {
        std::iter::successors(Some(self), |env| env.0.parent.as_ref())
    }
}

fn find<K: Ord + Copy, V>(sorted: &[(K, V)], key: K) -> Option<&V> {
    sorted.binary_search_by_key(&key, |&(key, _)| key).ok().map(|index| &sorted[index].1)
}
