//! Rust values that terms refer to: tables, streams and the like. They are dropped once no term does.

use std::any::Any;

use super::collect::TABLE_BYTES_PER_TERM;
use super::{Heap, Term, Trace, Tracer};
use crate::Symbol;

/// A value that a handle can stand for. It may hold terms, which [`Trace`] must then visit.
pub trait Foreign: Trace + Any {
    /// The memory that it takes apart from its terms, if that is enough to count against the limit.
    fn bytes(&self) -> usize {
        0
    }
}

#[derive(Default)]
pub(super) struct ForeignTable {
    pub(super) slots: Vec<Slot>,
    pub(super) free: Vec<usize>,
    /// The slots that may hold young terms.
    pub(super) written: Vec<usize>,
    /// What the slots take together.
    pub(super) bytes: usize,
    made: u32,
}

#[derive(Default)]
pub(super) struct Slot {
    pub(super) value: Option<Box<dyn Foreign>>,
    pub(super) written: bool,
    /// What it took when it was last traced.
    pub(super) bytes: usize,
}

/// What an empty foreign value is taken to cost, so that making many of them brings on a collection.
const FOREIGN_BYTES: usize = 512;

impl Slot {
    /// Gives the bytes that it takes.
    pub(super) fn trace(&mut self, tracer: &mut Tracer) -> usize {
        let before = tracer.visits;
        if let Some(value) = &mut self.value {
            value.trace(tracer);
        }
        let own = self.value.as_ref().map_or(0, |value| value.bytes());
        self.bytes = own + (tracer.visits - before) * TABLE_BYTES_PER_TERM;
        self.bytes
    }
}

impl Heap {
    /// A new handle, equal only to itself.
    pub fn new_foreign(&mut self, value: impl Foreign) -> Term {
        let table = &mut self.foreign;
        let index = table.free.pop().unwrap_or_else(|| {
            table.slots.push(Slot::default());
            table.slots.len() - 1
        });
        table.slots[index] = Slot { value: Some(Box::new(value)), written: true, bytes: 0 };
        table.written.push(index);
        table.made = table.made.wrapping_add(1);
        let data = u64::from(table.made) << 32 | index as u64;
        self.note_external_bytes(FOREIGN_BYTES);
        self.data_object(Symbol::FOREIGN, data)
    }

    pub fn foreign<T: Foreign>(&self, handle: Term) -> Option<&T> {
        let value: &dyn Any = self.foreign.slots.get(handle.foreign_slot()?)?.value.as_deref()?;
        value.downcast_ref()
    }

    pub fn foreign_mut<T: Foreign>(&mut self, handle: Term) -> Option<&mut T> {
        let index = handle.foreign_slot()?;
        let slot = self.foreign.slots.get_mut(index)?;
        if !std::mem::replace(&mut slot.written, true) {
            self.foreign.written.push(index);
        }
        let value: &mut dyn Any = slot.value.as_deref_mut()?;
        value.downcast_mut()
    }

    /// Says that a table or the like has grown, so that growth without allocation still leads to a collection,
    /// where it is measured against the limit.
    #[inline]
    pub fn note_external_bytes(&mut self, bytes: usize) {
        self.external_bytes += bytes;
    }
}

impl Term {
    /// A handle's number in the order of making, which is how it prints and hashes.
    pub fn foreign_serial(self) -> Option<u32> {
        self.data(Symbol::FOREIGN).map(|data| (data >> 32) as u32)
    }

    pub(super) fn foreign_slot(self) -> Option<usize> {
        self.data(Symbol::FOREIGN).map(|data| data as u32 as usize)
    }
}
