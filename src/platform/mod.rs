//! Everything that asks the operating system or the processor for something: every libc call and
//! every `unsafe`.
//!
//! `mapping` maps files, `memory` gives hints about caches, pages and the allocator, and `process`
//! has threads, priorities and what the process asks of its terminal. None can change a result.
//! `vectors` finds bytes, `digit_vectors` reads numbers, and `marks` picks out items.
//! `allocator` ends the program when memory runs out. `lua` is the interpreter behind scripted policies.

mod allocator;
mod digit_vectors;
pub(crate) mod lua;
mod mapping;
mod marks;
mod memory;
mod process;
mod vectors;

pub use allocator::Allocator;
pub(crate) use allocator::{handle_out_of_memory, wait_if_out_of_memory};
pub(crate) use digit_vectors::{HAS_DIGIT_VECTORS, last_digits, non_digits};
pub(crate) use mapping::{Mapping, handle_bus_errors, map_temporary_file, release_pages};
pub(crate) use marks::{Marks, for_each_equal, for_each_marked};
pub(crate) use memory::{
    CACHE_LINE, READ_AHEAD, for_each_prefetched, huge_table, prefetch, prefetch_whole,
    reserve_huge, return_free_memory, return_outgrown_tables, reuse_freed_tables,
    with_wide_vectors,
};
pub(crate) use process::{hung_up, is_ignored, lower_priority, signal_stop, spawn};
pub(crate) use vectors::{all_marks, find_any, find_any_or_under};
