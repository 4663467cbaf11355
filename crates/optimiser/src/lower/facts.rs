//! What is known on the current path through the function: which variables are bound, and which tests have passed.
//!
//! In `?F(x); ?G() <+ ?x`, the first guard binds `x` and learns that the subject is an `F`. Before it lowers `?x`, the
//! evaluator rolls back to a checkpoint, and so forgets both. That is how failure undoes bindings, at no cost to the
//! running program. Only a variable whose state is not known needs a cell and the trail.

use stratego_bytecode::Register;

use super::value::{Shape, Value};
use crate::tables::Map;

/// One activation of a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot(pub(super) u32);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Unbound,
    Bound(Value),
    Cell(Value),
}

#[derive(Default)]
pub(super) struct Facts {
    bindings: Vec<Binding>,
    shapes: Map<Value, Shape>,
    materialised: Map<Value, Register>,
    log: Vec<Undo>,
}

#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    log: usize,
    first_local_slot: Slot,
}

#[derive(Clone, Copy)]
enum Undo {
    Binding(Slot, Binding),
    Shape(Value),
    Materialised(Value),
}

#[derive(Clone)]
pub(super) enum Fact {
    Binding(Slot, Binding),
    Shape(Value, Shape),
    Materialised(Value, Register),
}

impl Facts {
    pub(super) fn declare(&mut self, binding: Binding) -> Slot {
        self.bindings.push(binding);
        Slot(self.bindings.len() as u32 - 1)
    }

    pub(super) fn binding(&self, slot: Slot) -> Binding {
        self.bindings[slot.0 as usize]
    }

    pub(super) fn shape(&self, value: Value) -> Option<&Shape> {
        self.shapes.get(&value)
    }

    /// Where a virtual value has been built on this path.
    pub(super) fn materialised_in(&self, value: Value) -> Option<Register> {
        self.materialised.get(&value).copied()
    }

    pub(super) fn bind(&mut self, slot: Slot, binding: Binding) {
        self.log.push(Undo::Binding(slot, std::mem::replace(&mut self.bindings[slot.0 as usize], binding)));
    }

    pub(super) fn set_shape(&mut self, value: Value, shape: Shape) {
        if self.shapes.insert(value, shape).is_none() {
            self.log.push(Undo::Shape(value));
        }
    }

    pub(super) fn set_materialised(&mut self, value: Value, register: Register) {
        if self.materialised.insert(value, register).is_none() {
            self.log.push(Undo::Materialised(value));
        }
    }

    pub(super) fn learn(&mut self, fact: Fact) {
        match fact {
            Fact::Binding(slot, binding) => self.bind(slot, binding),
            Fact::Shape(value, shape) => self.set_shape(value, shape),
            Fact::Materialised(value, register) => self.set_materialised(value, register),
        }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { log: self.log.len(), first_local_slot: Slot(self.bindings.len() as u32) }
    }

    /// Leaves out the variables declared since, which are out of scope wherever the checkpoint matters.
    pub(super) fn facts_since(&self, checkpoint: Checkpoint) -> Vec<Fact> {
        let facts = self.log[checkpoint.log..].iter().filter_map(|&undo| match undo {
            Undo::Binding(slot, _) => {
                (slot < checkpoint.first_local_slot).then(|| Fact::Binding(slot, self.binding(slot)))
            }
            Undo::Shape(value) => Some(Fact::Shape(value, self.shapes[&value].clone())),
            Undo::Materialised(value) => Some(Fact::Materialised(value, self.materialised[&value])),
        });
        facts.collect()
    }

    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) {
        for undo in self.log.drain(checkpoint.log..).rev() {
            match undo {
                Undo::Binding(slot, before) => self.bindings[slot.0 as usize] = before,
                Undo::Shape(value) => _ = self.shapes.remove(&value),
                Undo::Materialised(value) => _ = self.materialised.remove(&value),
            }
        }
    }
}
