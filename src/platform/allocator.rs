//! Ending tidily when the system refuses memory, where Rust would abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::memory::HUGE_PAGE;

const MESSAGE: &str = "error: out of memory. Each lane needs some for every distinct object: \
    --sample 0.1 keeps a tenth of them, and fewer lanes or a smaller --tape-memory or \
    --checkpoint-memory help too\n";

static TIDY_UP: OnceLock<fn()> = OnceLock::new();
static ENDING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static TIDYING: Cell<bool> = const { Cell::new(false) };
}

/// From now on a refusal calls `tidy_up`, which should need no memory, and exits with 1.
pub(crate) fn handle_out_of_memory(tidy_up: fn()) {
    let _ = TIDY_UP.set(tidy_up);
}

/// Never returns if another thread has been refused memory, which then says how the program ends.
pub(crate) fn wait_if_out_of_memory() {
    while ENDING.load(Ordering::SeqCst) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
}

/// Returns only inside another program, whose process is not ours to end.
#[cold]
pub(super) fn refused() {
    let Some(tidy_up) = TIDY_UP.get() else { return };
    // If tidying up is itself refused memory, it is given up.
    if !TIDYING.replace(true) {
        while ENDING.swap(true, Ordering::SeqCst) {
            std::thread::sleep(std::time::Duration::from_secs(1));
        }
        tidy_up();
    }
    // SAFETY: the pointer and the length are those of one string.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1);
    }
}

/// The system's allocator, for the program's own `main.rs`: only a binary should choose one.
pub struct Allocator;

#[inline]
fn checked(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        refused();
    }
    memory
}

/// What fills whole huge pages, as a `huge_table` does, starts on one.
#[inline]
fn placed(layout: Layout) -> Layout {
    let fills = layout.size() >= HUGE_PAGE && layout.size() % HUGE_PAGE < 256;
    if fills { layout.align_to(HUGE_PAGE).unwrap_or(layout) } else { layout }
}

// SAFETY: every call goes to the system's allocator, whose `free` and `realloc` take memory of any
// alignment, and nothing here unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        checked(unsafe { System.alloc(placed(layout)) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        checked(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(memory, layout) }
    }
}
