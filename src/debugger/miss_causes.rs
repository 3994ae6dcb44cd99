//! Why a lane missed objects that it had seen before and that had not expired.

use crate::cache::{CacheSpec, TierSpec};
use crate::model::{Batch, Change, ObjectId, RoughSet};
use crate::platform::{for_each_marked, prefetch};
use crate::race::ServedBatch;

/// Since the end of warm-up. With the meters' first and expired misses, they are all the misses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MissCauses {
    /// It was not stored at the miss before, or not the bytes that are wanted now.
    pub not_admitted: u64,
    /// It was stored, by a node that this request did not go to.
    pub other_node: u64,
    pub evicted: u64,
    /// By the trace, or by a change of size.
    pub deleted: u64,
}

const NOT_ADMITTED: u8 = 0;
const EVICTED: u8 = 1;
const DELETED: u8 = 2;
const STORED: u8 = 3;

#[derive(Clone, Default)]
pub(super) struct MissTracker {
    /// Two bits an object: what has befallen it since its last miss.
    fates: Vec<u8>,
    counts: [u64; 4],
    /// Whether requests for one key may go to different nodes.
    scattered: bool,
}

impl MissTracker {
    pub(super) fn new(cache: &CacheSpec) -> Self {
        Self { scattered: cache.tiers.iter().any(TierSpec::scatters), ..Self::default() }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.fates.resize(self.fates.len().max(objects.div_ceil(4)), 0);
    }

    /// Returns the fate before.
    #[inline(always)]
    fn replace(&mut self, object: ObjectId, fate: u8) -> u8 {
        let shift = object.0 % 4 * 2;
        // A faulty policy may evict what was never asked for.
        let Some(four) = self.fates.get_mut(object.index() / 4) else { return NOT_ADMITTED };
        std::mem::replace(four, *four & !(3 << shift) | fate << shift) >> shift & 3
    }

    pub(super) fn served(&mut self, served: &ServedBatch) {
        let (objects, outcomes) = (served.batch.objects, served.outcomes);
        let losses = outcomes.losses.iter().map(|loss| {
            // To store an object and drop it at once is to refuse it.
            let refused = loss.object == objects[loss.at as usize]
                && loss.after | outcomes.served[loss.at as usize].hit_bytes == 0;
            (loss, if refused { NOT_ADMITTED } else { EVICTED })
        });
        if self.scattered {
            let gains = outcomes.gains.iter().map(|gain| (gain, STORED));
            let mut changes = Vec::from_iter(gains.chain(losses));
            changes.sort_by_key(|(change, _)| change.at);
            self.follow(served, changes.into_iter());
        } else {
            self.follow(served, losses);
        }
    }

    /// `changes` are in order, each with the fate that it gives. A request's miss comes before its changes.
    fn follow<'a>(
        &mut self,
        served: &ServedBatch,
        changes: impl Iterator<Item = (&'a Change, u8)> + Clone,
    ) {
        let (objects, outcomes) = (served.batch.objects, served.outcomes);
        let mut counted = [served.counted; Batch::MAX];
        let expired = outcomes.expired_misses.iter().map(|miss| miss.at as usize);
        served.firsts().chain(expired).for_each(|at| counted[at] = false);
        let miss = |tracker: &mut Self, at: usize| {
            let fate = tracker.replace(objects[at], NOT_ADMITTED);
            tracker.counts[usize::from(fate)] += u64::from(counted[at] & (served.wanted[at] > 0));
        };

        // Order matters only for the few objects that both miss and change.
        let (mut changed, mut in_turn, mut others) =
            (RoughSet::default(), Vec::new(), Vec::with_capacity(objects.len()));
        for (change, _) in changes.clone() {
            changed.insert(change.object);
            prefetch(&self.fates, change.object.index() / 4);
        }
        for_each_marked(
            &outcomes.served,
            |served| served.hit_bytes == 0,
            |at| {
                prefetch(&self.fates, objects[at].index() / 4);
                if changed.may_contain(objects[at]) { in_turn.push(at) } else { others.push(at) }
            },
        );
        let mut in_turn = in_turn.into_iter().peekable();
        for (change, fate) in changes {
            while let Some(at) = in_turn.next_if(|&at| at <= change.at as usize) {
                miss(self, at);
            }
            self.replace(change.object, fate);
        }
        in_turn.chain(others).for_each(|at| miss(self, at));
    }

    pub(super) fn deleted(&mut self, object: ObjectId) {
        self.replace(object, DELETED);
    }

    pub(super) fn causes(&self) -> MissCauses {
        let [not_admitted, other_node, evicted, deleted] =
            [NOT_ADMITTED, STORED, EVICTED, DELETED].map(|fate| self.counts[usize::from(fate)]);
        MissCauses { not_admitted, other_node, evicted, deleted }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.fates.len()
    }
}
