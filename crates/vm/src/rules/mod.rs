//! The store of dynamic rules.
//!
//! Each rule name has a [`RuleSet`]: one table from keys to stacks of entries, a list of keys for each scope, and a
//! table from labels to scopes. So no operation looks at the scopes that it does not change. After
//! `rules(R : "a" -> 1); {| R : rules(R : "a" -> 2  R : "b" -> 3); here |}`, the set of `R` holds, at `here`:
//!
//! ```text
//! table    "a" -> [2] in scope 1, hiding [1] in scope 0        scope 0 has the keys  "a"
//!          "b" -> [3] in scope 1                               scope 1 has the keys  "a", "b"
//! ```
//!
//! Applying `R` is one lookup, however many scopes are open. Leaving scope 1 goes through its two keys: `"a"` gets
//! back the entry that it hid, and `"b"` is removed.
//!
//! Writes go straight to the table; a *change set* remembers what they replaced. A fork `s1 /R\ s2` runs `s1` in a
//! change set, undoes its writes and keeps them, does the same with `s2`, and writes the merge of the two. So it costs
//! as much as the branches write, whatever the size of the table. Loops and `try` blocks are change sets too.
//!
//! Keys and instances are plain terms, whose meaning only the compiler knows.

mod change_set;
mod entry;
mod exception;
mod flow;
mod handle;
mod labels;
mod layer;
mod merge;
mod set;
#[cfg(test)]
mod tests;

use fxhash::FxHashMap;
use stratego_term::{Heap, Term, Trace, Tracer};

pub(crate) use exception::OutOfOrder;
pub(crate) use flow::Jump;
pub(crate) use layer::CatchId;
pub(crate) use merge::Merge;
pub(crate) use set::{RuleSet, Write};

#[derive(Clone, Default)]
pub(crate) struct RuleStore {
    ids: FxHashMap<Box<str>, RuleId>,
    /// Which of the sets each rule uses: its own, unless a handle has been installed.
    bindings: Vec<SetId>,
    /// As many as there are rules.
    sets: Vec<RuleSet>,
    /// How many scopes a rule starts in because `dr-scope-all` has opened them for all.
    common_scopes: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RuleId(u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SetId(u32);

/// How many scopes and change sets each rule had at some moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Depths {
    layers: Vec<usize>,
    common_scopes: usize,
}

impl RuleStore {
    pub(crate) fn id(&mut self, name: &str) -> RuleId {
        if let Some(&id) = self.ids.get(name) {
            return id;
        }
        let index = self.sets.len() as u32;
        let mut set = RuleSet::default();
        (0..self.common_scopes).for_each(|_| set.enter_scope());
        self.sets.push(set);
        self.bindings.push(SetId(index));
        self.ids.insert(name.into(), RuleId(index));
        RuleId(index)
    }

    #[inline]
    pub(crate) fn enter_scope(&mut self, rule: RuleId) {
        self.set_of(rule).enter_scope();
    }

    /// Does nothing in the outermost scope.
    #[inline]
    pub(crate) fn leave_scope(&mut self, rule: RuleId) {
        self.set_of(rule).leave_scope();
    }

    #[inline]
    pub(crate) fn label(&mut self, rule: RuleId, label: Term) {
        self.set_of(rule).label(label);
    }

    /// False, with nothing changed, if no scope has the label. The same goes for `add` and `undefine`.
    #[inline(never)]
    pub(crate) fn set(
        &mut self,
        heap: &mut Heap,
        rule: RuleId,
        label: Option<Term>,
        key: Term,
        instance: Term,
    ) -> bool {
        let instances = heap.cons(instance, Term::nil());
        self.set_of(rule).write(heap, label, key, Write::Replace(instances))
    }

    #[inline(never)]
    pub(crate) fn add(
        &mut self,
        heap: &mut Heap,
        rule: RuleId,
        label: Option<Term>,
        key: Term,
        instance: Term,
    ) -> bool {
        self.set_of(rule).write(heap, label, key, Write::Push(instance))
    }

    #[inline(never)]
    pub(crate) fn undefine(&mut self, heap: &mut Heap, rule: RuleId, label: Option<Term>, key: Term) -> bool {
        self.set_of(rule).write(heap, label, key, Write::Replace(Term::nil()))
    }

    /// The instances of the innermost entry, newest first; `[]` if there is no entry.
    #[inline(never)]
    pub(crate) fn lookup(&mut self, rule: RuleId, key: Term) -> Term {
        self.set_of(rule).lookup(key).unwrap_or_else(Term::nil)
    }

    /// See [`crate::Context::dynamic_rules`].
    pub(crate) fn visible(&mut self) -> Vec<(String, Term, Term)> {
        let mut rules: Vec<_> = self.ids.iter().map(|(name, &rule)| (name.to_string(), rule)).collect();
        rules.sort_by(|first, second| first.0.cmp(&second.0));
        let mut visible = Vec::new();
        for (name, rule) in rules {
            let keys = self.set_of(rule).keys();
            visible.extend(keys.into_iter().map(|key| (name.clone(), key, self.lookup(rule, key))));
        }
        visible
    }

    pub(crate) fn depths(&self) -> Depths {
        let layers = self.bindings.iter().map(|set| self.sets[set.0 as usize].layers()).collect();
        Depths { layers, common_scopes: self.common_scopes }
    }

    /// Closes the scopes, and discards the forks and change sets, that were opened since.
    pub(crate) fn unwind_to(&mut self, depths: &Depths) {
        self.common_scopes = self.common_scopes.min(depths.common_scopes);
        for (rule, set) in self.bindings.iter().enumerate() {
            let layers = depths.layers.get(rule).copied().unwrap_or(1 + self.common_scopes);
            self.sets[set.0 as usize].unwind_to(layers);
        }
    }

    /// Forgets every definition and scope. Identifiers stay valid.
    pub(crate) fn clear(&mut self) {
        self.sets.fill_with(RuleSet::default);
        self.bindings = (0..self.sets.len() as u32).map(SetId).collect();
        self.common_scopes = 0;
    }

    pub(crate) fn enter_common_scope(&mut self) {
        self.common_scopes += 1;
        self.sets.iter_mut().for_each(RuleSet::enter_scope);
    }

    pub(crate) fn leave_common_scope(&mut self) {
        if let Some(fewer) = self.common_scopes.checked_sub(1) {
            self.common_scopes = fewer;
            self.sets.iter_mut().for_each(RuleSet::leave_scope);
        }
    }

    /// Two rules have the same set only if a handle on one was installed for the other.
    #[inline]
    pub(crate) fn binding(&self, rule: RuleId) -> SetId {
        self.bindings[rule.0 as usize]
    }

    #[inline]
    pub(crate) fn set_at(&mut self, set: SetId) -> &mut RuleSet {
        &mut self.sets[set.0 as usize]
    }

    #[inline]
    pub(crate) fn set_of(&mut self, rule: RuleId) -> &mut RuleSet {
        self.set_at(self.binding(rule))
    }
}

/// Whether a table that loses so many of its entries is better made anew. That reads the old one in order, where
/// removals would miss the cache, and it gives the memory back.
fn is_cheaper_to_rebuild(removed: usize, total: usize) -> bool {
    removed > 1024 && removed > total / 2
}

impl Trace for RuleStore {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.sets.trace(tracer);
    }
}
