//! Watching what a lane does, from outside it.

use crate::meter::Stall;
use crate::model::{Batch, CacheStatus, Disk, ObjectId, Outcomes};
use crate::tape::TapeBatch;

/// A batch of requests and all that one lane made of it.
pub(crate) struct ServedBatch<'a> {
    pub batch: &'a Batch<'a>,
    /// The bytes that each request wanted from the cache: none for a stored write.
    pub wanted: &'a [u64],
    pub outcomes: &'a Outcomes,
    pub stalls: &'a [Stall],
    /// False during warm-up.
    pub counted: bool,
    /// The cache's own sentences, for the one request that they were wanted for.
    pub reasons: Option<&'a [String]>,
    pub(super) read: &'a TapeBatch<'a>,
    pub(super) disk: &'a Disk,
    pub(super) on_disk: Option<&'a [bool]>,
}

impl ServedBatch<'_> {
    /// See [`TapeBatch::firsts`].
    pub(crate) fn firsts(&self) -> impl Iterator<Item = usize> {
        self.read.firsts()
    }

    pub(crate) fn cache_status(&self, at: usize) -> CacheStatus {
        self.outcomes.served[at].cache_status(self.wanted[at])
    }

    pub(crate) fn missed_by_expiry(&self, at: usize) -> bool {
        let misses = &self.outcomes.expired_misses;
        self.cache_status(at) == CacheStatus::Miss
            && misses.iter().any(|miss| miss.at as usize == at)
    }

    /// For a batch of one request in a lane of several tiers: the furthest that had any of it.
    pub(crate) fn serving_tier(&self) -> Option<usize> {
        let tiers = &self.outcomes.tiers;
        let known =
            self.batch.len() == 1 && tiers.len() > 1 && self.outcomes.served[0].hit_bytes > 0;
        tiers.iter().rposition(|tier| known && tier.hit_bytes > 0)
    }

    pub(crate) fn origin_bytes(&self, at: usize) -> u64 {
        self.outcomes.served[at].origin_bytes(self.wanted[at])
    }

    pub(crate) fn disk_seconds(&self, at: usize) -> f64 {
        match self.on_disk {
            _ if !self.outcomes.device_seconds.is_empty() => self.outcomes.device_seconds[at],
            Some(held) if !held[at] => 0.0,
            _ => self.disk.read_seconds(self.origin_bytes(at)),
        }
    }
}

pub(crate) trait Probe: Send {
    fn served(&mut self, served: &ServedBatch);

    /// If not, the outcomes need not be put in order for it.
    fn is_looking(&self) -> bool {
        true
    }

    /// Whether the last request of an advance should come alone, with its reasons.
    fn wants_reasons(&self) -> bool {
        false
    }

    /// A delete made these changes, just before request `before`.
    fn deleted(&mut self, _object: ObjectId, _before: u64, _outcomes: &Outcomes) {}
}

/// Nobody is looking.
impl Probe for () {
    fn served(&mut self, _: &ServedBatch) {}

    fn is_looking(&self) -> bool {
        false
    }
}
