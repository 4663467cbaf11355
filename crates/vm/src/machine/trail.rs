//! Choicepoints and the trail, which undo the filling of cells.
//!
//! Each choicepoint has a serial number, and each cell the number that was current when it was made. A cell that
//! is younger than the newest choicepoint dies with it, and so needs no entry on the trail.

use stratego_term::{Heap, Term, Trace, Tracer};

#[derive(Default)]
pub(super) struct Trail {
    choicepoints: Vec<Choicepoint>,
    filled: Vec<Term>,
    serial: usize,
}

#[derive(Clone, Copy)]
struct Choicepoint {
    serial: usize,
    height: usize,
}

impl Trail {
    pub(super) fn make_cell(&self, value: Option<Term>, heap: &mut Heap) -> Term {
        let cell = heap.cell(Term::count(self.serial));
        heap.set_cell(cell, value);
        cell
    }

    /// Whether the cell now holds the value. `None` if it is not a cell.
    pub(super) fn bind(&mut self, cell: Term, value: Term, heap: &mut Heap) -> Option<bool> {
        if let (Some(held), _) = cell.as_cell()? {
            return Some(held == value);
        }
        heap.set_cell(cell, Some(value));
        if self.outlives_newest_choicepoint(cell) {
            self.filled.push(cell);
        }
        Some(true)
    }

    #[inline(always)]
    pub(super) fn has_room(&self) -> bool {
        self.choicepoints.len() != self.choicepoints.capacity()
    }

    #[inline(always)]
    pub(super) fn pop_if_nothing_filled(&mut self) -> bool {
        self.choicepoints.pop_if(|newest| newest.height == self.filled.len()).is_some()
    }

    #[inline(always)]
    pub(super) fn push(&mut self) {
        self.serial += 1;
        self.choicepoints.push(Choicepoint { serial: self.serial, height: self.filled.len() });
    }

    #[inline]
    pub(super) fn commit(&mut self) {
        if let Some(popped) = self.choicepoints.pop().filter(|popped| popped.height < self.filled.len()) {
            self.forget_young_cells(popped.height);
        }
    }

    #[inline]
    pub(super) fn backtrack(&mut self, heap: &mut Heap) {
        if let Some(popped) = self.choicepoints.pop().filter(|popped| popped.height < self.filled.len()) {
            self.filled.drain(popped.height..).for_each(|cell| heap.set_cell(cell, None));
        }
    }

    pub(super) fn depth(&self) -> usize {
        self.choicepoints.len()
    }

    pub(super) fn unwind_to(&mut self, depth: usize, heap: &mut Heap) {
        while self.choicepoints.len() > depth {
            self.backtrack(heap);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.choicepoints.as_slice()) + size_of_val(self.filled.as_slice())
    }

    pub(super) fn terms(&self) -> usize {
        self.filled.len()
    }

    /// Makes room, so that running out of it is an error and not an abort.
    pub(super) fn reserve(&mut self, count: usize) -> bool {
        self.choicepoints.try_reserve(count).is_ok() && self.filled.try_reserve(count).is_ok()
    }

    /// Keeps the trail from growing in a long loop under an old choicepoint.
    fn forget_young_cells(&mut self, from: usize) {
        let mut kept = from;
        for index in from..self.filled.len() {
            if self.outlives_newest_choicepoint(self.filled[index]) {
                self.filled.swap(kept, index);
                kept += 1;
            }
        }
        self.filled.truncate(kept);
    }

    fn outlives_newest_choicepoint(&self, cell: Term) -> bool {
        let made = cell.as_cell().and_then(|(_, stamp)| stamp.as_plain_int()).unwrap_or(0);
        self.choicepoints.last().is_some_and(|newest| (made as usize) < newest.serial)
    }
}

impl Trace for Trail {
    fn trace(&mut self, tracer: &mut Tracer) {
        self.filled.trace(tracer);
    }
}
