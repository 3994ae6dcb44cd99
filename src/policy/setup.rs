//! What a policy is built from, and what it may ask of the engine.

use rand::RngExt;

use crate::model::{ChunkSize, Disk, Expiry, Random, seeded};
use crate::tape::Tape;
use crate::text::Params;

/// What a policy needs from the engine besides the requests as they come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Needs {
    /// It is built only once the trace has ended, so it cannot run live.
    pub whole_trace: bool,
    /// It reads `Request::next_use`, which takes the whole trace too.
    pub next_uses: bool,
    /// How many requests ahead `Policy::foresee` runs.
    pub lookahead: u64,
    /// It may hold more than its capacity.
    pub unbounded: bool,
    /// It sees to expiry itself, by the context's `expiry`.
    pub own_expiry: bool,
    /// The lifetime in seconds of an object that is given none.
    pub default_ttl: Option<u32>,
    /// It is plain LRU, whose hits at every capacity follow from stack distances.
    pub stack_distances: bool,
}

/// What all lanes of a race have in common.
#[derive(Clone)]
pub(crate) struct PolicyContext {
    pub tape: Tape,
    /// The requests that defaults are fitted to; they are on the tape when a policy is built.
    pub head: u64,
    pub chunk: ChunkSize,
    pub disk: Disk,
    pub seed: u64,
    pub expiry: Expiry,
    /// Whether requests may have to be explained.
    pub explained: bool,
}

/// Everything that a policy is built from.
pub struct Setup<'a> {
    pub(crate) context: &'a PolicyContext,
    pub(super) params: &'a Params,
    /// The lane's policy and parameters, however they were spelt.
    pub(super) canonical: String,
    pub(super) needs: Needs,
    pub(super) capacity: u64,
}

impl Setup<'_> {
    /// The cache's size in bytes, or in objects when every object has size 1. At least 1.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// A share of the capacity, rounded down.
    pub(super) fn share(&self, share: f64) -> u64 {
        ((self.capacity as f64 * share) as u64).min(self.capacity)
    }

    /// The size of a chunk in bytes.
    pub fn chunk_size(&self) -> u64 {
        self.context.chunk.bytes()
    }

    /// The lane's parameters.
    pub fn params(&self) -> &Params {
        self.params
    }

    /// A seed that depends only on `--seed` and the lane's policy and parameters.
    pub fn seed(&self) -> u64 {
        self.random("seed").random()
    }

    /// One of the lane's independent random streams.
    pub(crate) fn random(&self, purpose: &str) -> Random {
        seeded(self.context.seed, &format!("{}/{purpose}", self.canonical))
    }
}
