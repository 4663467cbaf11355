//! Where the branches of a choice meet again. A join does the work of the phi nodes of SSA form.
//!
//! After `(?Left(x) <+ ?Right(x, y)); rest`, both branches have bound `x`, so each moves its value to one register,
//! and `rest` knows that `x` is bound. Only one has bound `y`, so `y` gets a cell. Dead code removal takes that out
//! again unless `rest` uses `y`.

use fxhash::FxBuildHasher;
use indexmap::IndexMap;
use stratego_bytecode::{Instruction, Label, Target};

use super::facts::{Binding, Checkpoint, Fact, Slot};
use super::value::Value;
use super::{Continuation, Lowering};
use crate::code::Placeholder;

pub(super) struct Join {
    pub(super) next: Continuation,
    label: Label,
    start: Placeholder,
    checkpoint: Checkpoint,
    predecessors: Vec<Predecessor>,
}

struct Predecessor {
    placeholder: Placeholder,
    result: Value,
    facts: Vec<Fact>,
}

/// What a branch has to do before it jumps to the join.
enum EdgeMove {
    Store(Target, Value),
    FilledCell(Target, Value),
}

impl Lowering<'_, '_> {
    pub(super) fn open_join(&mut self, next: Continuation) -> Join {
        let (label, start) = (self.code.label(), self.code.placeholder());
        Join { next, label, start, checkpoint: self.facts.checkpoint(), predecessors: Vec::new() }
    }

    /// Ends a branch. At the end of a function the branches do not meet: each returns for itself.
    pub(super) fn jump_to_join(&mut self, join: &mut Join, result: Value) {
        if let Some(tail) = join.next.tail {
            return self.emit_return(result, tail);
        }
        join.predecessors.push(Predecessor {
            placeholder: self.code.placeholder(),
            result,
            facts: self.facts.facts_since(join.checkpoint),
        });
        self.code.jump(join.label);
    }

    pub(super) fn close_join(&mut self, join: Join) -> Option<Value> {
        let Join { label, start, checkpoint, mut predecessors, .. } = join;
        self.facts.roll_back(checkpoint);
        if !self.code.place_if_targeted(label) {
            return None;
        }
        // With one way in, all that was known on it still holds.
        if predecessors.len() == 1 {
            let only = predecessors.pop()?;
            only.facts.into_iter().for_each(|fact| self.facts.learn(fact));
            return Some(only.result);
        }

        let mut moves: Vec<_> = predecessors.iter().map(|_| Vec::new()).collect();
        let result = self.merge(predecessors.iter().map(|predecessor| predecessor.result).collect(), &mut moves);
        let merged = self
            .newly_bound(&predecessors)
            .into_iter()
            .map(|(slot, bindings)| (slot, self.merge_bindings(bindings, start, &mut moves)));
        let merged: Vec<_> = merged.collect();
        // The moves go at the end of each branch, where the terms that it has built are still in their registers.
        for (predecessor, moves) in predecessors.into_iter().zip(moves) {
            let fragment = self.fragment(|this| {
                predecessor
                    .facts
                    .into_iter()
                    .filter(|fact| matches!(fact, Fact::Materialised(..)))
                    .for_each(|fact| this.facts.learn(fact));
                moves.into_iter().for_each(|edge_move| this.edge_move(edge_move));
            });
            self.code.fill(predecessor.placeholder, fragment);
        }
        merged.into_iter().for_each(|(slot, binding)| self.facts.bind(slot, binding));
        Some(result)
    }

    /// For each variable that was unbound before, the branches that changed that, and to what.
    fn newly_bound(&self, predecessors: &[Predecessor]) -> IndexMap<Slot, Vec<(usize, Binding)>, FxBuildHasher> {
        let mut changes: IndexMap<Slot, Vec<(usize, Binding)>, _> = IndexMap::default();
        for (branch, predecessor) in predecessors.iter().enumerate() {
            for fact in &predecessor.facts {
                if let &Fact::Binding(slot, binding) = fact
                    && self.facts.binding(slot) == Binding::Unbound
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
        start: Placeholder,
        moves: &mut [Vec<EdgeMove>],
    ) -> Binding {
        let values =
            bindings.iter().map(|(_, binding)| if let Binding::Bound(value) = binding { Some(*value) } else { None });
        if let Some(values) = values.collect::<Option<Vec<_>>>().filter(|values| values.len() == moves.len()) {
            return Binding::Bound(self.merge(values, moves));
        }
        let (cell, to) = self.new_register();
        self.has_cells = true;
        // Made before the choice, so that the branches that leave the variable alone need no code.
        let empty = self.fragment(|this| this.emit(Instruction::MakeCell { to, value: None }));
        self.code.fill(start, empty);
        for (branch, binding) in bindings {
            match binding {
                Binding::Bound(value) => moves[branch].push(EdgeMove::FilledCell(to, value)),
                Binding::Cell(own) => moves[branch].push(EdgeMove::Store(to, own)),
                Binding::Unbound => {}
            }
        }
        Binding::Cell(cell)
    }

    /// Takes a value from each branch.
    fn merge(&mut self, values: Vec<Value>, moves: &mut [Vec<EdgeMove>]) -> Value {
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        let (merged, to) = self.new_register();
        self.values[merged].is_list = values.iter().all(|&value| self.values[value].is_list);
        values.into_iter().zip(moves).for_each(|(value, moves)| moves.push(EdgeMove::Store(to, value)));
        merged
    }

    fn edge_move(&mut self, edge_move: EdgeMove) {
        match edge_move {
            EdgeMove::Store(to, value) => self.store(to, value),
            EdgeMove::FilledCell(to, value) => {
                let value = Some(self.source(value));
                self.emit(Instruction::MakeCell { to, value });
            }
        }
    }
}
