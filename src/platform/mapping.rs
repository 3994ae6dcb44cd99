//! A mapped file that cannot kill the process.
//!
//! Touching a page that a file no longer has raises SIGBUS. The handler here puts zeros in the
//! page's place and leaves a mark, which the reader turns into an error. A handler belongs to the
//! whole process, so only `cacherace::main` sets it; in another program files are streamed instead.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ops::{Deref, Range};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use memmap2::{Advice, Mmap, UncheckedAdvice};

/// A multiple of every page size.
const GRAIN: usize = 1 << 16;

/// The addresses of one mapping, in a form that a signal handler may read.
#[derive(Debug)]
struct Watch {
    taken: AtomicBool,
    start: AtomicUsize,
    end: AtomicUsize,
    faulted: AtomicBool,
}

static WATCHES: [Watch; 64] = [const {
    Watch {
        taken: AtomicBool::new(false),
        start: AtomicUsize::new(0),
        end: AtomicUsize::new(0),
        faulted: AtomicBool::new(false),
    }
}; 64];
/// What SIGBUS did before, or None if the handler could not be set.
static EARLIER: OnceLock<Option<libc::sigaction>> = OnceLock::new();

#[derive(Debug)]
pub(crate) struct Mapping {
    map: Mmap,
    file: File,
    watch: &'static Watch,
}

impl Mapping {
    /// None if the file cannot be mapped safely; it can still be streamed.
    pub(crate) fn new(file: File) -> Option<Self> {
        EARLIER.get()?.as_ref()?;
        // SAFETY: another process may change the file. Its bytes are only parsed, with bounds
        // checked, and pages that vanish are replaced by `on_bus_error`.
        let map = unsafe { Mmap::map(&file) }.ok().filter(|map| !map.is_empty())?;
        let _ = map.advise(Advice::Sequential);
        let watch = WATCHES.iter().find(|watch| !watch.taken.swap(true, SeqCst))?;
        watch.faulted.store(false, SeqCst);
        watch.start.store(map.as_ptr().addr(), SeqCst);
        watch.end.store(map.as_ptr().addr() + map.len(), SeqCst);
        Some(Self { map, file, watch })
    }

    pub(crate) fn shrank(&self) -> bool {
        // The rest of a page that was cut in the middle reads as zeros with no signal.
        let shorter = self.file.metadata().is_ok_and(|now| now.len() < self.map.len() as u64);
        shorter || self.watch.faulted.load(SeqCst)
    }

    /// Gives back the pages of bytes that have been decoded, to keep the resident size small.
    pub(crate) fn release(&self, bytes: Range<usize>) {
        release_pages(&self.map, bytes);
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.watch.end.store(0, SeqCst);
        self.watch.taken.store(false, SeqCst);
    }
}

/// Takes these bytes of a file's map out of the resident size, until they are next read.
pub(crate) fn release_pages(map: &Mmap, bytes: Range<usize>) {
    let (start, end) = (bytes.start / GRAIN * GRAIN, bytes.end / GRAIN * GRAIN);
    // SAFETY: every map here is shared and read-only, so the pages come back as they were.
    let _ = unsafe { map.unchecked_advise_range(UncheckedAdvice::DontNeed, start, end - start) };
}

/// Lets files be mapped from now on.
pub(crate) fn handle_bus_errors() {
    EARLIER.get_or_init(set_handler);
}

/// A file of this many bytes that has no name, and so goes with the process however that ends.
pub(crate) fn map_temporary_file(bytes: usize) -> std::io::Result<(File, Mmap)> {
    let file = tempfile::tempfile()?;
    file.set_len(bytes as u64)?;
    // SAFETY: nobody else can open the file, and a range is written once, before it is read.
    let map = unsafe { Mmap::map(&file) };
    if map.as_ref().is_err_and(|cause| cause.kind() == std::io::ErrorKind::OutOfMemory) {
        super::allocator::refused();
    }
    Ok((file, map?))
}

fn set_handler() -> Option<libc::sigaction> {
    // SAFETY: zeros are a valid `sigaction`, and the handler has the signature of SA_SIGINFO.
    unsafe {
        let [mut ours, mut earlier]: [libc::sigaction; 2] = std::mem::zeroed();
        ours.sa_sigaction = on_bus_error as *const () as usize;
        ours.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        (libc::sigaction(libc::SIGBUS, &ours, &mut earlier) == 0).then_some(earlier)
    }
}

extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid description of the fault.
    let address = unsafe { (*info).si_addr() }.addr();
    for watch in &WATCHES {
        let (end, start) = (watch.end.load(SeqCst), watch.start.load(SeqCst));
        if (start..end).contains(&address) {
            watch.faulted.store(true, SeqCst);
            let from = start + (address - start) / GRAIN * GRAIN;
            let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            // SAFETY: the range is page-aligned and lies in a mapping that the faulting thread borrows.
            let zeros = unsafe { libc::mmap(from as _, end - from, libc::PROT_READ, flags, -1, 0) };
            if zeros != libc::MAP_FAILED {
                return;
            }
        }
    }
    if let Some(Some(earlier)) = EARLIER.get() {
        // SAFETY: the fault is not ours. It happens again on return and goes where it went before.
        unsafe { libc::sigaction(libc::SIGBUS, earlier, std::ptr::null_mut()) };
    }
}
