//! The words that every other module shares: requests, outcomes, sizes and the disk's cost.

mod batch;
mod chunk;
mod disk;
mod error;
mod memory;
mod names;
mod outcome;
mod params;
mod request;
mod seed;
pub(crate) mod settings_file;
pub(crate) mod text;
pub(crate) mod units;

pub(crate) use batch::Batch;
pub(crate) use chunk::ChunkSize;
pub(crate) use disk::Disk;
pub use error::Error;
pub(crate) use error::Result;
pub(crate) use memory::{
    huge_table, prefetch, prefetch_whole, return_free_memory, return_outgrown_tables,
    with_wide_vectors,
};
pub(crate) use names::{choose, nearest_name, unknown_name};
pub(crate) use outcome::{Change, HeldRun, Outcomes, Served, Verdict};
pub(crate) use params::Spec;
pub use params::{Param, Params};
pub use request::{ObjectId, Request};
pub(crate) use seed::{Random, scramble, seeded};
