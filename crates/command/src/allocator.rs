//! The allocator of both commands: mimalloc, with three changes.
//!
//! - Huge pages come only on request, once the term heap has grown, and for very large blocks. Each costs 2 MB and
//!   the time to clear it, which a program that does little would waste.
//! - Very large blocks are mapped one by one. A stack or a table then grows without a second copy, and what is freed
//!   goes back to the system at once.
//! - Rust aborts when an allocation fails. Unless the caller expects a refusal, this gives a message and status 1.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout};
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;
use nix::libc;
#[cfg(target_os = "linux")]
use stratego_term::Heap;
use stratego_term::OutOfMemory;

pub struct Allocator;

static USES_HUGE_PAGES: AtomicBool = AtomicBool::new(true);

impl Allocator {
    /// For a process that will make many small objects and perhaps no terms, as the compiler does.
    pub fn use_huge_pages() {
        #[cfg(target_os = "linux")]
        pages::start_using_huge_pages();
    }

    /// Huge pages waste some tens of megabytes, which would overrun a small limit on memory.
    pub(crate) fn fit_to_limit(bytes: usize) {
        const AMPLE: usize = 512 << 20;
        if bytes < AMPLE {
            USES_HUGE_PAGES.store(false, Ordering::Relaxed);
            #[cfg(target_os = "linux")]
            pages::stop_using_huge_pages();
        }
    }
}

// SAFETY: a layout alone decides whether a block is mapped or mimalloc's, so each block goes back to where it came
// from. Nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        #[cfg(target_os = "linux")]
        if layout.size() >= Heap::CHUNK_BYTES {
            // SAFETY: the layout is not empty.
            return checked(unsafe { pages::allocate(layout) });
        }
        // SAFETY: by the caller's promise.
        checked(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        #[cfg(target_os = "linux")]
        if pages::is_mapped(layout) {
            // SAFETY: by the caller's promise. A new mapping holds zeros.
            return unsafe { self.alloc(layout) };
        }
        // SAFETY: by the caller's promise.
        checked(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        #[cfg(target_os = "linux")]
        if pages::is_mapped(layout) {
            // SAFETY: a block with this layout was mapped.
            return unsafe { pages::unmap(block, layout) };
        }
        // SAFETY: by the caller's promise.
        unsafe { MiMalloc.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        #[cfg(target_os = "linux")]
        if layout.size().max(size) >= pages::MAPPED {
            // SAFETY: by the caller's promise.
            return checked(unsafe { pages::resize(block, layout, size) });
        }
        // SAFETY: by the caller's promise.
        checked(unsafe { MiMalloc.realloc(block, layout, size) })
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        exit_unless_expected();
    }
    block
}

#[cold]
fn exit_unless_expected() {
    if !OutOfMemory::is_expected() {
        stratego_base::remove_temporary_files();
        _ = nix::unistd::write(std::io::stderr(), b"error: out of memory: the system refused to give more\n");
        // SAFETY: this runs no further code of the process, which could allocate.
        unsafe { libc::_exit(1) }
    }
}

#[cfg(target_os = "linux")]
mod pages {
    use std::alloc::{GlobalAlloc, Layout};
    use std::ptr::null_mut;
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::Relaxed;

    use super::{Allocator, Heap, MiMalloc, USES_HUGE_PAGES, libc};

    pub(super) const MAPPED: usize = 2 << 20;
    const SMALL_PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;
    /// More than a program that does next to nothing takes.
    const CHUNKS_ON_SMALL_PAGES: usize = 2;
    /// What mimalloc reserves at a time.
    const ARENA: usize = 1 << 30;
    const ADVISED_AHEAD: usize = 64 << 20;
    /// The `libc` crate has it only for some targets.
    const MADV_COLLAPSE: libc::c_int = 25;

    #[inline]
    pub(super) fn is_mapped(layout: Layout) -> bool {
        layout.size() >= MAPPED && layout.align() <= SMALL_PAGE
    }

    /// # Safety
    /// The layout must not be empty.
    pub(super) unsafe fn allocate(layout: Layout) -> *mut u8 {
        if !is_mapped(layout) {
            // SAFETY: by the caller's promise.
            let block = unsafe { MiMalloc.alloc(layout) };
            if layout.size() == Heap::CHUNK_BYTES {
                note_chunk(block);
            }
            return block;
        }
        let (length, access) = (mapped_length(layout.size()), libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: a new anonymous mapping disturbs no other.
        let block = unsafe { libc::mmap(null_mut(), length, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0) };
        if block == libc::MAP_FAILED {
            return null_mut();
        }
        advise(block.cast(), length, libc::MADV_HUGEPAGE);
        block.cast()
    }

    /// # Safety
    /// The block must have been mapped for this layout.
    pub(super) unsafe fn unmap(block: *mut u8, layout: Layout) {
        // SAFETY: by the caller's promise.
        unsafe { libc::munmap(block.cast(), mapped_length(layout.size())) };
    }

    /// # Safety
    /// As for [`GlobalAlloc::realloc`].
    pub(super) unsafe fn resize(block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises a valid new layout, and the old layout says where the block came from.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (is_mapped(old), is_mapped(new)) {
                (false, false) => MiMalloc.realloc(block, old, size),
                (true, true) => {
                    let moved = libc::mremap(
                        block.cast(),
                        mapped_length(old.size()),
                        mapped_length(size),
                        libc::MREMAP_MAYMOVE,
                    );
                    if moved == libc::MAP_FAILED { null_mut() } else { moved.cast() }
                }
                _ => {
                    let copy = Allocator.alloc(new);
                    if !copy.is_null() {
                        copy.copy_from_nonoverlapping(block, size.min(old.size()));
                        Allocator.dealloc(block, old);
                    }
                    copy
                }
            }
        }
    }

    /// Linux aligns a mapping of whole huge pages, so that it can use them.
    fn mapped_length(size: usize) -> usize {
        size.next_multiple_of(HUGE_PAGE)
    }

    /// mimalloc hands out memory in rising order, so the next chunks, and the small objects of the tables that grow with
    /// them, will lie after this one.
    fn note_chunk(chunk: *mut u8) {
        static CHUNKS: AtomicUsize = AtomicUsize::new(0);
        static LAST_ADVISED: AtomicUsize = AtomicUsize::new(0);
        let page = huge_page_of(chunk);
        let earlier = CHUNKS.fetch_add(1, Relaxed);
        if earlier >= CHUNKS_ON_SMALL_PAGES && LAST_ADVISED.swap(page.addr(), Relaxed) != page.addr() {
            advise(page, ADVISED_AHEAD, libc::MADV_HUGEPAGE);
        }
        // This page is partly in use, so it would otherwise be filled by hundreds of small faults.
        if earlier == CHUNKS_ON_SMALL_PAGES {
            advise(page, HUGE_PAGE, MADV_COLLAPSE);
        }
    }

    pub(super) fn start_using_huge_pages() {
        advise(page_of_small_objects(), ARENA, libc::MADV_HUGEPAGE);
    }

    pub(super) fn stop_using_huge_pages() {
        // SAFETY: as in `advise`.
        unsafe { libc::madvise(page_of_small_objects().cast(), ARENA, libc::MADV_NOHUGEPAGE) };
    }

    /// The huge page from which mimalloc now takes small objects.
    fn page_of_small_objects() -> *mut u8 {
        let mut object = std::hint::black_box(Box::new(0u8));
        huge_page_of(&raw mut *object)
    }

    fn huge_page_of(block: *mut u8) -> *mut u8 {
        block.map_addr(|address| address - address % HUGE_PAGE)
    }

    /// `advice` is one of the two that ask for huge pages. A kernel that does not know it changes nothing.
    fn advise(start: *mut u8, length: usize, advice: libc::c_int) {
        if USES_HUGE_PAGES.load(Relaxed) {
            // SAFETY: this advice changes no contents, and passes over addresses that are not mapped.
            unsafe { libc::madvise(start.cast(), length, advice) };
        }
    }
}
