//! The words that every other room shares.
//!
//! A [`Request`] is one access, and a [`Batch`] is a run of them in columns. A cache answers a batch
//! with [`Outcomes`], which meters read. [`ChunkSize`] and [`Disk`] hold the model's arithmetic, `seed`
//! its random streams, and [`Error`] is the one way to fail.

mod batch;
mod chunk;
mod disk;
mod error;
mod expiry;
mod op;
mod outcome;
mod recorded;
mod request;
mod rough_set;
mod seed;
mod tier;

pub(crate) use batch::Batch;
pub(crate) use chunk::ChunkSize;
pub(crate) use disk::Disk;
pub use error::Error;
pub(crate) use error::Result;
pub(crate) use expiry::{Expiry, Timer, Ttl, deadline};
pub(crate) use op::Op;
pub(crate) use outcome::{
    ByteRun, CacheStatus, Change, ExpiredMiss, Outcomes, Served, missing_runs, take_own,
};
pub(crate) use recorded::Recorded;
pub use request::{ObjectId, Request};
pub(crate) use rough_set::RoughSet;
pub(crate) use seed::{Random, scramble, seeded};
pub(crate) use tier::{DiskReads, MOST_TIERS, TierCounts};
