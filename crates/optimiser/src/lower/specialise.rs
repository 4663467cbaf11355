//! Specialisation: a call that is not inlined goes to a function made for the strategies that it passes.
//!
//! `topdown(try(Rename(|from, to)))` becomes a first-order function with `from` and `to` as extra parameters.
//! The recursive call in it has the same key, and so finds the same function.

use std::rc::Rc;

use stratego_bytecode::{ConstructorId, FunctionId, Instruction};

use super::Lowering;
use super::closure::{Body, Closure, StaticClosure};
use super::facts::{Binding, Slot};
use super::value::Value;
use crate::tables::{Map, Set, intern};
use crate::{Level, with_stack};

/// Beyond this many closures in a key, the rest are passed on the heap.
const MOST_CLOSURES: usize = 48;
/// A recursion that wraps its strategy argument in the same code each time is cut off at this many layers.
const MOST_LAYERS: usize = 2;

/// The slots in it are numbered from 0, in the order in which they occur.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Key<'p> {
    pub(super) target: Rc<StaticClosure<'p>>,
    pub(super) arguments: Vec<Closure<'p>>,
    /// If set, the subject has this constructor and no annotations, and its children are passed instead.
    pub(super) subject: Option<ConstructorId>,
    /// For each slot, whether it is passed as a cell.
    pub(super) cells: Vec<bool>,
}

/// The state of bringing the closures of one call into the form that a key has.
#[derive(Default)]
struct Abstraction<'p> {
    slots: Set<Slot>,
    closures: usize,
    layers: Vec<Body<'p>>,
}

/// Closures already put on the heap for this call. Holding them keeps their addresses distinct.
type Reified<'p> = Map<*const StaticClosure<'p>, (Rc<StaticClosure<'p>>, Slot)>;

impl<'p> Key<'p> {
    pub(super) fn entry(target: Rc<StaticClosure<'p>>) -> Key<'p> {
        Key { target, arguments: Vec::new(), subject: None, cells: Vec::new() }
    }

    pub(super) fn has_runtime_closures(&self) -> bool {
        fn any_in(closure: &Closure) -> bool {
            let Closure::Static(known) = closure else { return true };
            known.strategies.iter().any(|(_, inner)| any_in(inner))
        }
        self.arguments.iter().chain(self.target.strategies.iter().map(|(_, inner)| inner)).any(any_in)
    }
}

impl<'p> Lowering<'_, 'p> {
    /// The function for a call, and the arguments that it takes after the subject and the terms.
    pub(super) fn specialise(
        &mut self,
        target: &StaticClosure<'p>,
        arguments: &[Closure<'p>],
        subject: Option<ConstructorId>,
    ) -> (FunctionId, Vec<Value>) {
        let (mut abstraction, mut reified) = (Abstraction::default(), Reified::default());
        let arguments =
            arguments.iter().map(|closure| self.abstract_closure(closure, &mut abstraction, &mut reified)).collect();
        let target = self.abstract_static(target, &mut abstraction, &mut reified);
        let (captured, cells) = abstraction.slots.iter().map(|&slot| self.pass(slot)).unzip();
        (self.compiler.function(Key { target, arguments, subject, cells }), captured)
    }

    /// The closure on the heap.
    pub(super) fn reify(&mut self, closure: &Closure<'p>) -> Value {
        let slot = match closure {
            Closure::Runtime(slot) => *slot,
            Closure::Static(known) => self.reify_static(known, &mut Reified::default()),
        };
        self.note_cell_write(Value::OLDEST);
        self.pass(slot).0
    }

    fn reify_static(&mut self, known: &Rc<StaticClosure<'p>>, reified: &mut Reified<'p>) -> Slot {
        if let Some(&(_, slot)) = reified.get(&Rc::as_ptr(known)) {
            return slot;
        }
        // Its own strategy parameters come first among the slots, where a caller's arguments will land.
        let own = self.compiler.arities(known.body).0;
        let mut abstraction = Abstraction::default();
        abstraction.slots.extend((0..own).map(|_| self.facts.declare(Binding::Unbound)));
        let arguments = (0..own as u32).map(|index| Closure::Runtime(Slot(index))).collect();
        let target = with_stack(|| self.abstract_static(known, &mut abstraction, reified));
        let (captured, cells): (Vec<_>, Vec<_>) =
            abstraction.slots.iter().skip(own).map(|&slot| self.pass(slot)).unzip();
        let cells = [vec![false; own], cells].concat();
        let function = self.compiler.function(Key { target, arguments, subject: None, cells });

        let captured = self.sources(&captured);
        let (value, to) = self.new_register();
        self.emit(Instruction::MakeClosure { to, function, captured });
        let slot = self.facts.declare(Binding::Bound(value));
        reified.insert(Rc::as_ptr(known), (known.clone(), slot));
        slot
    }

    fn abstract_closure(
        &mut self,
        closure: &Closure<'p>,
        state: &mut Abstraction<'p>,
        reified: &mut Reified<'p>,
    ) -> Closure<'p> {
        let slot = match closure {
            Closure::Static(known) if self.may_specialise_on(known, state) => {
                return Closure::Static(self.abstract_static(known, state, reified));
            }
            Closure::Static(known) => self.reify_static(known, reified),
            Closure::Runtime(slot) => {
                self.note_cell_write(Value::OLDEST);
                *slot
            }
        };
        Closure::Runtime(Slot(intern(&mut state.slots, slot)))
    }

    fn may_specialise_on(&self, known: &StaticClosure<'p>, state: &Abstraction<'p>) -> bool {
        let layers = state.layers.iter().filter(|&&body| body == known.body).count();
        self.compiler.may_optimise(Level::O1) && state.closures < MOST_CLOSURES && layers < MOST_LAYERS
    }

    fn abstract_static(
        &mut self,
        known: &StaticClosure<'p>,
        state: &mut Abstraction<'p>,
        reified: &mut Reified<'p>,
    ) -> Rc<StaticClosure<'p>> {
        self.compiler.spend_budget();
        state.closures += 1;
        state.layers.push(known.body);
        let vars = known.vars.iter().map(|&(var, slot)| (var, Slot(intern(&mut state.slots, slot)))).collect();
        // An inner closure that goes to the heap no longer counts in full, so the weight is summed afresh.
        let mut weight = known
            .weight
            .saturating_sub(known.strategies.iter().fold(0, |sum, (_, inner)| inner.weight().saturating_add(sum)));
        let mut strategies = Vec::with_capacity(known.strategies.len());
        for (var, inner) in &known.strategies {
            let inner = self.abstract_closure(inner, state, reified);
            weight += inner.weight();
            strategies.push((*var, inner));
        }
        state.layers.pop();
        Rc::new(StaticClosure { body: known.body, owner: known.owner, vars, strategies, weight })
    }

    /// What a callee gets for a variable, and whether that is a cell.
    fn pass(&mut self, slot: Slot) -> (Value, bool) {
        match self.share(slot) {
            Binding::Cell(cell) => {
                self.note_cell_write(cell);
                (cell, true)
            }
            Binding::Bound(value) => (value, false),
            Binding::Unbound => unreachable!("a shared variable has a cell if it has no value"),
        }
    }

    /// Readies a variable for code that may run any number of times.
    pub(super) fn share(&mut self, slot: Slot) -> Binding {
        match self.facts.binding(slot) {
            Binding::Unbound => {
                let (cell, to) = self.new_register();
                self.emit(Instruction::MakeCell { to, value: None });
                self.has_cells = true;
                self.facts.bind(slot, Binding::Cell(cell));
            }
            Binding::Bound(value) if self.is_virtual(value) => _ = self.source(value),
            Binding::Bound(_) | Binding::Cell(_) => {}
        }
        self.facts.binding(slot)
    }
}
