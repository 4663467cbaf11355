//! Memory in chunks, handed out by bumping a pointer.

use std::alloc::{Layout, alloc, dealloc};
use std::ops::Range;
use std::ptr::{NonNull, null_mut};

use super::OutOfMemory;

pub(super) const CHUNK_WORDS: usize = 1 << 14;

pub(super) struct Space {
    next: *mut u64,
    limit: *mut u64,
    chunks: Vec<Chunk>,
    bytes: usize,
}

struct Chunk {
    start: NonNull<u64>,
    layout: Layout,
    /// Where the objects end. Not kept up for the chunk being filled.
    end: *mut u64,
}

/// Keeps freed chunks for reuse, and the account of all memory.
#[derive(Default)]
pub(super) struct ChunkPool {
    spare: Vec<Chunk>,
    bytes_in_use: usize,
    pub(super) stack_bytes: usize,
    pub(super) table_bytes: usize,
    pub(super) symbol_bytes: usize,
    pub(super) working_bytes: usize,
    pub(super) limit: Option<usize>,
    /// Neither the limit nor a halt may interrupt a collection.
    pub(super) is_collecting: bool,
}

impl Space {
    /// Uninitialised room for an object.
    #[inline]
    pub(super) fn allocate(&mut self, words: usize, pool: &mut ChunkPool) -> *mut u64 {
        if !self.has_room(words) {
            self.add_chunk(words, pool);
        }
        let object = self.next;
        // SAFETY: the current chunk has room for `words`, as was just checked or arranged.
        self.next = unsafe { object.add(words) };
        object
    }

    #[inline]
    pub(super) fn has_room(&self, words: usize) -> bool {
        self.next.addr() + words * 8 <= self.limit.addr()
    }

    #[cold]
    #[inline(never)]
    fn add_chunk(&mut self, words: usize, pool: &mut ChunkPool) {
        let chunk = pool.take(words.max(CHUNK_WORDS));
        if let Some(full) = self.chunks.last_mut() {
            full.end = self.next;
        }
        self.next = chunk.start.as_ptr();
        self.limit = self.next.wrapping_byte_add(chunk.layout.size());
        self.bytes += chunk.layout.size();
        self.chunks.push(chunk);
    }

    #[inline]
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// The stretches of memory that hold objects.
    pub(super) fn filled(&mut self) -> impl Iterator<Item = Range<*mut u64>> {
        self.note_end();
        self.chunks.iter().map(|chunk| chunk.start.as_ptr()..chunk.end)
    }

    fn note_end(&mut self) {
        if let Some(current) = self.chunks.last_mut() {
            current.end = self.next;
        }
    }

    /// Splits off the last chunks, as many as fit in `bytes` but at least one. Neither part is filled any further.
    pub(super) fn split_off(&mut self, bytes: usize) -> Space {
        self.note_end();
        let mut part = Space::default();
        while let Some(chunk) = self.chunks.pop_if(|last| part.bytes == 0 || part.bytes + last.layout.size() <= bytes) {
            part.bytes += chunk.layout.size();
            part.chunks.push(chunk);
        }
        self.bytes -= part.bytes;
        for space in [self, &mut part] {
            space.next = space.chunks.last().map_or(null_mut(), |chunk| chunk.end);
            space.limit = space.next;
        }
        part
    }

    /// Takes over the other's objects, and goes on filling its last chunk.
    pub(super) fn adopt(&mut self, mut other: Space) {
        if other.chunks.is_empty() {
            return;
        }
        self.note_end();
        self.chunks.append(&mut other.chunks);
        (self.next, self.limit, self.bytes) = (other.next, other.limit, self.bytes + other.bytes);
    }

    /// Ends the life of every object in the space.
    pub(super) fn release(self, pool: &mut ChunkPool) {
        pool.bytes_in_use -= self.bytes;
        // Reversed, so that the nursery is refilled in the same order each time.
        for chunk in self.chunks.into_iter().rev().filter(|chunk| chunk.layout.size() == CHUNK_WORDS * 8) {
            if cfg!(feature = "extra-checks") {
                // SAFETY: the chunk is ours. The filling makes any later use of a dead term crash at once.
                unsafe { chunk.start.write_bytes(0xde, CHUNK_WORDS.min(1024)) };
            }
            pool.spare.push(chunk);
        }
    }
}

impl Default for Space {
    fn default() -> Space {
        Space { next: null_mut(), limit: null_mut(), chunks: Vec::new(), bytes: 0 }
    }
}

impl ChunkPool {
    pub(super) fn bytes_counted(&self) -> usize {
        self.bytes_in_use + self.stack_bytes + self.table_bytes + self.symbol_bytes + self.working_bytes
    }

    pub(super) fn ensure_room(&self, bytes: usize) {
        let wanted = bytes.saturating_add(self.bytes_counted());
        if let Some(limit) = self.limit.filter(|&limit| wanted > limit) {
            OutOfMemory::Limit(limit).raise();
        }
    }

    pub(super) fn keep_at_most(&mut self, bytes: usize) {
        let surplus = self.spare.len().saturating_sub(bytes / (CHUNK_WORDS * 8));
        self.spare.drain(..surplus);
    }

    fn take(&mut self, words: usize) -> Chunk {
        if !self.is_collecting {
            self.ensure_room(words.saturating_mul(8));
            crate::work::spend(words / 4);
        }
        let chunk = self.spare.pop_if(|_| words == CHUNK_WORDS).unwrap_or_else(|| Chunk::new(words));
        self.bytes_in_use += chunk.layout.size();
        chunk
    }
}

impl Chunk {
    fn new(words: usize) -> Chunk {
        let Ok(layout) = Layout::array::<u64>(words) else { OutOfMemory::System.raise() };
        let mut start = NonNull::dangling();
        // SAFETY: a chunk is never smaller than `CHUNK_WORDS`, so the layout is not empty.
        OutOfMemory::unless_granted(|| NonNull::new(unsafe { alloc(layout) }).map(|new| start = new.cast()).is_some());
        Chunk { start, layout, end: start.as_ptr() }
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: `Chunk::new` allocated this with the same layout.
        unsafe { dealloc(self.start.as_ptr().cast(), self.layout) }
    }
}
