//! Why a lane missed objects that it had seen before and that had not expired.

use std::hint::select_unpredictable;

use crate::cache::{CacheSpec, TierSpec};
use crate::model::{Change, ObjectId, Served};
use crate::platform::{Marks, prefetch, with_wide_vectors};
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

/// Something that gives an object a new fate. With `counts`, it is a miss caused by the old one.
#[derive(Clone, Copy)]
struct Event {
    /// Its request's index in the batch.
    at: u16,
    object: ObjectId,
    fate: u8,
    counts: bool,
}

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
        self.follow(self.misses(served), self.changes(served));
    }

    fn misses(&self, served: &ServedBatch) -> Vec<Event> {
        let (objects, outcomes) = (served.batch.objects, served.outcomes);
        let (mut misses, mut seen) = (Vec::with_capacity(objects.len() + 1), served.objects_seen);
        let mut expired = &outcomes.expired_misses[..];
        let is_open = |(object, result): (&ObjectId, &Served)| {
            (object.0 >= served.objects_seen) | (result.hit_bytes == 0)
        };
        with_wide_vectors(
            #[inline(always)]
            || {
                for start in (0..objects.len()).step_by(Marks::WIDTH) {
                    for at in Marks::of(
                        objects[start..].iter().zip(&outcomes.served[start..]).map(is_open),
                    ) {
                        let at = start + at;
                        let first = objects[at].0 == seen;
                        seen += u32::from(first);
                        while let [earlier, rest @ ..] = expired
                            && (earlier.at as usize) < at
                        {
                            expired = rest;
                        }
                        let stale = expired.first().is_some_and(|miss| miss.at as usize == at);
                        let counts = served.counted & (served.wanted[at] > 0) & !first & !stale;
                        if outcomes.served[at].hit_bytes == 0 {
                            prefetch(&self.fates, objects[at].index() / 4);
                            misses.push(Event {
                                at: at as u16,
                                object: objects[at],
                                fate: NOT_ADMITTED,
                                counts,
                            });
                        }
                    }
                }
            },
        );
        misses
    }

    fn changes(&self, served: &ServedBatch) -> Vec<Event> {
        let (objects, outcomes) = (served.batch.objects, served.outcomes);
        let event = |change: &Change, fate| Event {
            at: change.at as u16,
            object: change.object,
            fate,
            counts: false,
        };
        let gains = if self.scattered { &outcomes.gains[..] } else { &[] };
        let mut changes = Vec::with_capacity(gains.len() + outcomes.losses.len() + 1);
        changes.extend(gains.iter().map(|gain| event(gain, STORED)));
        changes.extend(outcomes.losses.iter().map(|loss| {
            // To store an object and drop it at once is to refuse it.
            let own = loss.object == objects[loss.at as usize]
                && outcomes.served[loss.at as usize].hit_bytes == 0;
            event(loss, if own && loss.after == 0 { NOT_ADMITTED } else { EVICTED })
        }));
        if self.scattered {
            changes.sort_by_key(|change| change.at);
        }
        changes
    }

    /// Takes both lists in order, with a request's miss before its changes.
    fn follow(&mut self, mut misses: Vec<Event>, mut changes: Vec<Event>) {
        let (events, mut miss, mut change) = (misses.len() + changes.len(), 0, 0);
        let end = Event { at: u16::MAX, object: ObjectId(0), fate: 0, counts: false };
        misses.push(end);
        changes.push(end);
        with_wide_vectors(
            #[inline(always)]
            || {
                for _ in 0..events {
                    // Which list is next is as good as random, so there is no branch on it.
                    let misses_next = misses[miss].at <= changes[change].at;
                    let event = select_unpredictable(misses_next, &misses[miss], &changes[change]);
                    (miss, change) =
                        (miss + usize::from(misses_next), change + usize::from(!misses_next));
                    let fate = self.replace(event.object, event.fate);
                    self.counts[usize::from(fate)] += u64::from(event.counts);
                }
            },
        );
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
