//! Hints to the hardware and the allocator. None can change a result.

/// Starts loading an item that will be needed soon. An index out of range is harmless.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    prefetch_at(items.as_ptr().wrapping_add(index).cast());
}

/// Like [`prefetch`], for an item that may lie across two cache lines.
#[inline(always)]
pub(crate) fn prefetch_whole<T>(items: &[T], index: usize) {
    prefetch(items, index);
    // Allocations start at multiples of 16.
    if 16 % size_of::<T>().max(1) != 0 {
        prefetch_at(items.as_ptr().wrapping_add(index + 1).cast::<i8>().wrapping_sub(1));
    }
}

/// Visits each item in order, after it has been given to `prefetch` so many items earlier.
#[inline(always)]
pub(crate) fn for_each_prefetched<T, S: ?Sized>(
    items: &[T],
    ahead: usize,
    table: &mut S,
    prefetch: impl Fn(&S, &T),
    mut visit: impl FnMut(&mut S, &T),
) {
    let (first, later) = items.split_at(ahead.min(items.len()));
    first.iter().for_each(|item| prefetch(table, item));
    for (item, later) in items.iter().zip(later) {
        prefetch(table, later);
        visit(table, item);
    }
    items[later.len()..].iter().for_each(|item| visit(table, item));
}

#[inline(always)]
fn prefetch_at(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, whatever the address.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

pub(crate) const CACHE_LINE: usize = 64;
pub(super) const HUGE_PAGE: usize = 2 << 20;

/// Like `Vec::with_capacity`, for a table that is read at random: a large one gets huge pages.
pub(crate) fn huge_table<T>(capacity: usize) -> Vec<T> {
    let bytes = capacity.saturating_mul(size_of::<T>());
    if bytes < HUGE_PAGE / 4 * 3 {
        return Vec::with_capacity(capacity);
    }
    let table = Vec::<T>::with_capacity(bytes.next_multiple_of(HUGE_PAGE).div_ceil(size_of::<T>()));
    #[cfg(target_os = "linux")]
    {
        let address = table.as_ptr().cast_mut().cast::<u8>();
        let skip = address.align_offset(HUGE_PAGE);
        let bytes = (table.capacity() * size_of::<T>()).saturating_sub(skip);
        if bytes >= HUGE_PAGE {
            let whole_pages = bytes - bytes % HUGE_PAGE;
            // SAFETY: the range lies inside the vector's allocation, and this advice keeps its contents.
            unsafe { libc::madvise(address.add(skip).cast(), whole_pages, libc::MADV_HUGEPAGE) };
        }
    }
    table
}

/// Like `Vec::reserve`, for such a table.
#[inline]
pub(crate) fn reserve_huge<T: Copy>(table: &mut Vec<T>, more: usize) {
    let needed = table.len() + more;
    if needed > table.capacity() {
        // Each copy faults in fresh pages, while room that is never used costs none.
        let items = |bytes: usize| bytes / size_of::<T>();
        let least = if needed > items(HUGE_PAGE) { items(96 << 20) } else { 4 * needed };
        let mut larger = huge_table(least.max(2 * needed));
        larger.extend_from_slice(table);
        *table = larger;
    }
}

/// Makes glibc give back each table that a growing one leaves behind, which it would keep for
/// reuse. That suits a single run, but not checkpoints, whose memory is reused all the time.
pub(crate) fn return_outgrown_tables() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls take no pointers, and only set the allocator's thresholds.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 1_000_000);
        // Blocks are freed a slice's worth at a time, and their pages are soon wanted again.
        libc::mallopt(libc::M_TRIM_THRESHOLD, 5_000_000);
    }
}

/// Makes glibc keep freed tables for any thread to reuse, since going back replaces a lane's tables
/// with others of the same sizes, and fresh pages are slow to come by. It must precede other threads.
pub(crate) fn reuse_freed_tables() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the calls take no pointers, and only set the allocator's limits.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
        libc::mallopt(libc::M_MMAP_THRESHOLD, 32 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 256 << 20);
    }
}

/// Makes glibc give back the free memory that lies between allocations still in use.
pub(crate) fn return_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointers, and touches no memory that is allocated.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Runs a loop compiled for wider vectors where the processor has them. Only what is inlined into
/// `work` gains, so mark it and its callees `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_wide_vectors<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn wide<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            // SAFETY: the processor has every feature that `wide` is compiled for.
            return unsafe { wide(work) };
        }
    }
    work()
}

/// How far ahead a decoder prefetches, since the processor stops doing so at each page's end.
pub(crate) const READ_AHEAD: usize = 2048;
