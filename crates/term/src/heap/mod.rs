//! The term heap: bump allocation and a generational copying collector.
//!
//! A term is one word. With the low bit set it is an integer; otherwise it points at an object:
//!
//! | Object | Words after the header |
//! |---|---|
//! | application, list cell | the children; a wide application has their number first |
//! | string | the length in bytes, then UTF-8 padded with zeros |
//! | real, boxed integer, foreign handle | one word of data |
//! | cell, closure | two terms |
//! | sealed term | one term |
//!
//! An object with annotations or an origin has them in a trailer, after these words. So matching ignores both for
//! free, and terms without them pay nothing.
//!
//! Terms are immutable, so an old term never points at a young one. Cells and foreign objects are the exceptions,
//! and are remembered when written. Allocation never collects: only the owner of all the roots may, by
//! [`Heap::collect`], so primitives need no rooting.
//!
//! All of this crate's `unsafe` is in this module. It rests on one invariant: **a `Term` that is not an integer
//! points at a fully initialised object, laid out as its header says, in a live heap or in static memory.**
#![allow(unsafe_code)]

mod allocate;
mod collect;
mod foreign;
mod header;
mod list_builder;
mod numbered;
mod short_strings;
mod space;
mod term;
#[cfg(test)]
mod tests;
mod tracer;
mod trailer;

use std::cell::Cell;

pub use foreign::Foreign;
pub(crate) use header::Header;
pub use list_builder::ListBuilder;
pub use term::{Term, View};
pub use tracer::{Trace, Tracer};

use foreign::ForeignTable;
use header::Age;
use numbered::NumberedStrings;
use short_strings::ShortStrings;
use space::{ChunkPool, Space};

pub struct Heap {
    young: Space,
    old: Space,
    /// Program constants, which never move.
    permanent: Space,
    pool: ChunkPool,
    /// The pool enforces this, except while it is suspended.
    limit: Option<usize>,
    /// The age that objects in `old` have; it flips each time that they are traced.
    old_age: Age,
    /// Whether most of the old space was alive when it was last traced.
    is_growing: bool,
    /// All of them, and the major ones.
    collections: (u64, u64),
    /// Old cells written since the last collection.
    written_cells: Vec<Term>,
    foreign: ForeignTable,
    short_strings: ShortStrings,
    /// Kept only for programs that make fresh names.
    numbered: Option<NumberedStrings>,
    /// Bytes allocated outside the heap on its behalf since the last collection.
    external_bytes: usize,
    /// The same, from the last major collection up to the last collection.
    promoted_external_bytes: usize,
    /// How much must be allocated before being near the limit brings on another major collection.
    pause_near_limit: usize,
    minor_threshold: usize,
    major_threshold: usize,
}

/// The payload of the unwinding that ends a run when memory runs out. Allocation has no error path, which keeps
/// every primitive simple; whoever runs code that allocates wraps it in [`OutOfMemory::catch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfMemory {
    /// The limit, in bytes, given to [`Heap::set_limit`].
    Limit(usize),
    System,
    Symbols,
}

/// The working space that a primitive may take beside the heap, as the parser does for its forest.
#[derive(Clone, Copy)]
pub struct Room {
    bytes: usize,
    limit: usize,
}

thread_local!(static REFUSAL_IS_EXPECTED: Cell<bool> = const { Cell::new(false) });

impl Heap {
    /// The size of the blocks that a heap grows by.
    pub const CHUNK_BYTES: usize = space::CHUNK_WORDS * 8;

    pub fn new() -> Heap {
        Heap {
            young: Space::default(),
            old: Space::default(),
            permanent: Space::default(),
            pool: ChunkPool::default(),
            limit: None,
            old_age: Age::OldEven,
            collections: (0, 0),
            is_growing: true,
            written_cells: Vec::new(),
            foreign: ForeignTable::default(),
            short_strings: ShortStrings::new(),
            numbered: None,
            external_bytes: 0,
            promoted_external_bytes: 0,
            pause_near_limit: 0,
            minor_threshold: collect::LEAST_NURSERY,
            major_threshold: collect::LEAST_OLD_SPACE,
        }
    }

    /// Bounds the bytes that terms, and what [`Heap::set_stack_bytes`] reports, may take together.
    pub fn set_limit(&mut self, bytes: Option<usize>) {
        self.limit = bytes;
        self.pool.limit = bytes;
        self.fit_nursery_to_limit();
    }

    pub fn limit(&self) -> Option<usize> {
        self.limit
    }

    /// Counts the owner's stacks against the limit.
    pub fn set_stack_bytes(&mut self, bytes: usize) {
        self.pool.stack_bytes = bytes;
        self.ensure_room(0);
    }

    /// What is counted against the limit, garbage included.
    pub fn bytes(&self) -> usize {
        self.pool.bytes_counted()
    }

    /// `None` without a limit. A primitive cannot collect, so it may pass the limit by a margin.
    pub fn room(&self) -> Option<Room> {
        let room =
            |limit: usize| Room { bytes: limit.saturating_add(margin(limit)).saturating_sub(self.bytes()), limit };
        self.limit.map(room)
    }

    /// Counts working space against the limit while a primitive builds terms from it.
    pub fn with_working_space<T>(&mut self, bytes: usize, build: impl FnOnce(&mut Heap) -> T) -> T {
        self.pool.working_bytes = bytes.saturating_sub(self.limit.map_or(0, margin));
        let built = build(self);
        self.pool.working_bytes = 0;
        built
    }

    /// Call before making a buffer whose size the running program chose.
    pub fn ensure_room(&self, bytes: usize) {
        self.pool.ensure_room(bytes);
    }

    /// An empty vector with room for `count` items, where the running program chose the count.
    pub fn buffer<T>(&self, count: usize) -> Vec<T> {
        self.ensure_room(count.saturating_mul(size_of::<T>()));
        let mut buffer = Vec::new();
        OutOfMemory::unless_granted(|| buffer.try_reserve_exact(count).is_ok());
        buffer
    }
}

/// How far the collector and the working space of a primitive may go beyond a limit.
fn margin(limit: usize) -> usize {
    limit / 4
}

impl Room {
    #[inline]
    pub fn ensure(self, bytes: usize) {
        if bytes > self.bytes {
            OutOfMemory::Limit(self.limit).raise();
        }
    }
}

impl Default for Heap {
    fn default() -> Heap {
        Heap::new()
    }
}

impl OutOfMemory {
    #[cold]
    pub fn raise(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }

    /// Raises [`OutOfMemory::System`] unless `allocate` says that it got its memory.
    #[inline(never)]
    pub fn unless_granted(allocate: impl FnOnce() -> bool) {
        REFUSAL_IS_EXPECTED.set(true);
        let is_granted = allocate();
        REFUSAL_IS_EXPECTED.set(false);
        if !is_granted {
            OutOfMemory::System.raise();
        }
    }

    /// Tells an allocator whether this thread is in [`OutOfMemory::unless_granted`], and so can take a refusal.
    pub fn is_expected() -> bool {
        REFUSAL_IS_EXPECTED.get()
    }

    /// After an error the heap is sound, but what was being built or updated is incomplete.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, OutOfMemory> {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|payload| match payload.downcast() {
            Ok(error) => *error,
            Err(other) => std::panic::resume_unwind(other),
        })
    }
}

impl std::fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            OutOfMemory::Limit(bytes) => write!(f, "out of memory: the limit is {bytes} bytes"),
            OutOfMemory::System => f.write_str("out of memory: the system refused to give more"),
            OutOfMemory::Symbols => f.write_str("out of memory: more than 16 million distinct constructors"),
        }
    }
}

impl std::error::Error for OutOfMemory {}
