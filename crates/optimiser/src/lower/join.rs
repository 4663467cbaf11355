//! Where the branches of a choice meet again.
//!
//! A variable that all of them bind is bound afterwards. One that only some bind gets a cell, which dead code
//! removal takes out again unless the variable is used later.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_bytecode::{Instruction, Label, Target};

use super::knowledge::{Binding, Checkpoint, Fact, Slot};
use super::value::Value;
use super::{Lowering, Next};
use crate::code::Gap;

pub(super) struct Join {
    pub(super) next: Next,
    label: Label,
    start: Gap,
    checkpoint: Checkpoint,
    arrivals: Vec<Arrival>,
}

struct Arrival {
    gap: Gap,
    result: Value,
    facts: Vec<Fact>,
}

/// What a branch has to do before it jumps to the join.
enum Transfer {
    Store(Target, Value),
    FilledCell(Target, Value),
}

impl Lowering<'_, '_> {
    pub(super) fn open_join(&mut self, next: Next) -> Join {
        let (label, start) = (self.code.label(), self.code.gap());
        Join { next, label, start, checkpoint: self.known.checkpoint(), arrivals: Vec::new() }
    }

    /// Ends a branch. At the end of a function the branches do not meet: each returns for itself.
    pub(super) fn arrive(&mut self, join: &mut Join, result: Value) {
        if let Some(tail) = join.next.tail {
            return self.finish(result, tail);
        }
        join.arrivals.push(Arrival { gap: self.code.gap(), result, facts: self.known.facts_since(join.checkpoint) });
        self.code.jump(join.label);
    }

    pub(super) fn close_join(&mut self, join: Join) -> Option<Value> {
        let Join { label, start, checkpoint, mut arrivals, .. } = join;
        self.known.roll_back(checkpoint);
        if !self.code.place_if_targeted(label) {
            return None;
        }
        if arrivals.len() == 1 {
            let only = arrivals.pop()?;
            only.facts.into_iter().for_each(|fact| self.known.learn(fact));
            return Some(only.result);
        }

        let mut transfers: Vec<_> = arrivals.iter().map(|_| Vec::new()).collect();
        let result = self.merge(arrivals.iter().map(|arrival| arrival.result).collect(), &mut transfers);
        let merged = self
            .newly_bound(&arrivals)
            .into_iter()
            .map(|(slot, bindings)| (slot, self.merge_bindings(bindings, start, &mut transfers)));
        let merged: Vec<_> = merged.collect();
        for (arrival, transfers) in arrivals.into_iter().zip(transfers) {
            let piece = self.aside(|this| {
                arrival
                    .facts
                    .into_iter()
                    .filter(|fact| matches!(fact, Fact::Home(..)))
                    .for_each(|fact| this.known.learn(fact));
                transfers.into_iter().for_each(|transfer| this.transfer(transfer));
            });
            self.code.fill(arrival.gap, piece);
        }
        merged.into_iter().for_each(|(slot, binding)| self.known.bind(slot, binding));
        Some(result)
    }

    /// For each variable that was unbound before, the branches that changed that, and to what.
    fn newly_bound(&self, arrivals: &[Arrival]) -> IndexMap<Slot, Vec<(usize, Binding)>, FxBuildHasher> {
        let mut changes: IndexMap<Slot, Vec<(usize, Binding)>, _> = IndexMap::default();
        for (branch, arrival) in arrivals.iter().enumerate() {
            for fact in &arrival.facts {
                if let &Fact::Binding(slot, binding) = fact
                    && self.known.binding(slot) == Binding::Unbound
                {
                    let branches = changes.entry(slot).or_default();
                    branches.pop_if(|(last, _)| *last == branch);
                    branches.push((branch, binding));
                }
            }
        }
        changes
    }

    fn merge_bindings(
        &mut self,
        bindings: Vec<(usize, Binding)>,
        start: Gap,
        transfers: &mut [Vec<Transfer>],
    ) -> Binding {
        let values =
            bindings.iter().map(|(_, binding)| if let Binding::Bound(value) = binding { Some(*value) } else { None });
        if let Some(values) = values.collect::<Option<Vec<_>>>().filter(|values| values.len() == transfers.len()) {
            return Binding::Bound(self.merge(values, transfers));
        }
        let (cell, to) = self.fresh();
        self.has_cells = true;
        // Made before the choice, so that the branches that leave the variable alone need no code.
        let empty = self.aside(|this| this.emit(Instruction::MakeCell { to, value: None }));
        self.code.fill(start, empty);
        for (branch, binding) in bindings {
            match binding {
                Binding::Bound(value) => transfers[branch].push(Transfer::FilledCell(to, value)),
                Binding::Cell(own) => transfers[branch].push(Transfer::Store(to, own)),
                Binding::Unbound => {}
            }
        }
        Binding::Cell(cell)
    }

    /// Takes a value from each branch.
    fn merge(&mut self, values: Vec<Value>, transfers: &mut [Vec<Transfer>]) -> Value {
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        let (merged, to) = self.fresh();
        self.values[merged].is_list = values.iter().all(|&value| self.values[value].is_list);
        values.into_iter().zip(transfers).for_each(|(value, transfers)| transfers.push(Transfer::Store(to, value)));
        merged
    }

    fn transfer(&mut self, transfer: Transfer) {
        match transfer {
            Transfer::Store(to, value) => self.store(to, value),
            Transfer::FilledCell(to, value) => {
                let value = Some(self.source(value));
                self.emit(Instruction::MakeCell { to, value });
            }
        }
    }
}
