//! The meaning of a rule set, written as plainly as possible: a list of scopes, copied whole at each fork.

use std::collections::{BTreeMap, BTreeSet};

use crate::rules::Merge;

/// A value, and when it was defined.
pub(super) type Instance = (i32, usize);

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) scopes: Vec<Scope>,
    pub(super) jumped: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub(super) labels: Vec<i32>,
    pub(super) entries: BTreeMap<i32, Vec<Instance>>,
}

impl Model {
    pub(super) fn new() -> Model {
        Model { scopes: vec![Scope::default()], jumped: false }
    }

    pub(super) fn label(&mut self, label: i32) {
        self.scopes.last_mut().unwrap().label(label);
    }

    pub(super) fn scope_labelled(&self, label: Option<i32>) -> Option<usize> {
        self.scopes.iter().rposition(|scope| label.is_none_or(|label| scope.labels.contains(&label)))
    }

    /// The entry that the scope at `depth` has or inherits.
    pub(super) fn visible(&self, key: i32, depth: usize) -> Option<&Vec<Instance>> {
        self.scopes[..=depth].iter().rev().find_map(|scope| scope.entries.get(&key))
    }

    pub(super) fn lookup(&self, key: i32) -> Option<&Vec<Instance>> {
        self.visible(key, self.scopes.len() - 1)
    }

    pub(super) fn keys(&self) -> BTreeSet<i32> {
        self.scopes.iter().flat_map(|scope| scope.entries.keys().copied()).collect()
    }

    /// What each scope itself holds for a key.
    pub(super) fn own_values(&self, key: i32) -> Vec<Option<Vec<i32>>> {
        self.scopes.iter().map(|scope| scope.entries.get(&key).map(|list| values(list))).collect()
    }

    pub(super) fn up_to(&self, scopes: usize) -> Model {
        Model { scopes: self.scopes[..scopes].to_vec(), jumped: false }
    }

    pub(super) fn join(merge: Merge, mut states: Vec<Model>) -> Model {
        if states.iter().any(|state| !state.jumped) {
            states.retain(|state| !state.jumped);
        }
        states.into_iter().reduce(|left, right| left.merged(merge, &right)).unwrap()
    }

    pub(super) fn merged(&self, merge: Merge, other: &Model) -> Model {
        let mut merged = self.clone();
        for (depth, (scope, theirs)) in merged.scopes.iter_mut().zip(&other.scopes).enumerate() {
            theirs.labels.iter().for_each(|&label| scope.label(label));
            for &key in self.scopes[depth].entries.keys().chain(theirs.entries.keys()) {
                let left = self.visible(key, depth).cloned().unwrap_or_default();
                let right = other.visible(key, depth).cloned().unwrap_or_default();
                let (shared, new) = right.iter().partition::<Vec<_>, _>(|it| values(&left).contains(&it.0));
                let list = match merge {
                    Merge::Union if values(&left) != values(&right) => [new, left].concat(),
                    _ => shared,
                };
                scope.entries.insert(key, list);
            }
        }
        merged
    }
}

impl Scope {
    fn label(&mut self, label: i32) {
        if !self.labels.contains(&label) {
            self.labels.push(label);
        }
    }
}

pub(super) fn values(instances: &[Instance]) -> Vec<i32> {
    instances.iter().map(|&(value, _)| value).collect()
}
