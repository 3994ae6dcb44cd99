//! How long a lane's victims had stayed, and how often they were hit meanwhile.
//!
//! To follow every resident would slow the race, so in a large cache or a long trace it follows those of
//! one key in 2, 4, 8 … by a hash, and counts each victim that many times.

use hashbrown::HashMap;

use crate::model::{Change, ObjectId, Outcomes};
use crate::platform::for_each_marked;
use crate::race::ServedBatch;

const MOST_FOLLOWED: usize = 4096;
/// After each so many admissions it follows half as many, down to about this many residents.
const ADMISSIONS_A_HALVING: u64 = 1 << 17;
const LEAST_FOLLOWED: usize = 128;
/// Classes of age to each doubling, so that one spans at most 6%.
const STEPS: u32 = 16;

/// The objects evicted since the end of warm-up.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Victims {
    /// By the requests from admission to eviction, in classes of [`STEPS`] to a doubling.
    by_age: Vec<u64>,
    /// With no hit, one, and more.
    pub by_hits: [u64; 3],
    /// One key in 2 to this power is followed.
    pub thinning: u32,
}

impl Victims {
    fn count(&mut self, age: u64, hits: u8) {
        let power = age.ilog2();
        let step = ((u128::from(age) * u128::from(STEPS)) >> power) as u32 - STEPS;
        let class = (power * STEPS + step) as usize;
        self.by_age.resize(self.by_age.len().max(class + 1), 0);
        self.by_age[class] += 1 << self.thinning;
        self.by_hits[usize::from(hits)] += 1 << self.thinning;
    }

    /// In requests.
    pub(crate) fn median_age(&self) -> Option<f64> {
        let (all, mut younger) = (self.by_age.iter().sum::<u64>(), 0);
        let class = self.by_age.iter().position(|count| {
            younger += count;
            2 * younger >= all
        })? as u32;
        let width = 2f64.powi((class / STEPS) as i32) / f64::from(STEPS);
        Some(width * f64::from(STEPS + class % STEPS) + (width - 1.0).max(0.0) / 2.0)
    }

    /// Those that stayed for 1, 2–3, 4–7 … requests.
    pub(crate) fn by_doubling_of_age(&self) -> Vec<u64> {
        self.by_age.chunks(STEPS as usize).map(|classes| classes.iter().sum()).collect()
    }
}

#[derive(Clone, Copy)]
struct Stay {
    admitted: u64,
    /// Up to 2.
    hits: u8,
    /// Over all its copies, in a lane of several caches.
    held: u64,
}

#[derive(Clone, Default)]
pub(super) struct VictimTracker {
    residents: HashMap<ObjectId, Stay>,
    /// Of those followed, since the last halving.
    admissions: u64,
    pub victims: Victims,
}

#[inline(always)]
fn is_followed(object: ObjectId, thinning: u32) -> bool {
    u64::from(object.0).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= u64::MAX.unbounded_shr(thinning)
}

/// In the order in which they come at one request.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Expiry,
    Hit,
    Gain,
    Loss,
}

impl VictimTracker {
    pub(super) fn served(&mut self, served: &ServedBatch) {
        let (outcomes, thinning) = (served.outcomes, self.victims.thinning);
        let mut steps = Vec::new();
        let objects = served.batch.objects;
        for_each_marked(
            objects,
            |&object| is_followed(object, thinning),
            |at| {
                if outcomes.served[at].hit_bytes > 0 {
                    steps.push((at as u32, Step::Hit, objects[at], 0));
                }
            },
        );
        let lists = [&outcomes.expired, &outcomes.gains, &outcomes.losses];
        for (changes, step) in lists.into_iter().zip([Step::Expiry, Step::Gain, Step::Loss]) {
            let followed = changes.iter().filter(|change| is_followed(change.object, thinning));
            steps.extend(followed.map(|change| (change.at, step, change.object, moved(change))));
        }
        steps.sort_by_key(|&(at, step, ..)| (at, step));
        for (at, step, object, bytes) in steps {
            let now = served.batch.number(at as usize);
            match step {
                Step::Hit => self
                    .residents
                    .get_mut(&object)
                    .into_iter()
                    .for_each(|stay| stay.hits = 2.min(stay.hits + 1)),
                Step::Gain => self.gain(object, bytes, now),
                Step::Expiry => _ = self.lose(object, bytes),
                Step::Loss => match self.lose(object, bytes) {
                    Some(stay) if served.counted && stay.admitted < now => {
                        self.victims.count(now - stay.admitted, stay.hits)
                    }
                    _ => {}
                },
            }
        }
    }

    fn gain(&mut self, object: ObjectId, bytes: u64, now: u64) {
        if is_followed(object, self.victims.thinning) {
            let stay =
                self.residents.entry(object).or_insert(Stay { admitted: now, hits: 0, held: 0 });
            self.admissions += u64::from(stay.held == 0);
            stay.held = stay.held.saturating_add(bytes);
            self.thin();
        }
    }

    fn thin(&mut self) {
        let most =
            if self.admissions < ADMISSIONS_A_HALVING { MOST_FOLLOWED } else { 2 * LEAST_FOLLOWED };
        if self.residents.len() > most {
            self.admissions = 0;
            self.victims.thinning += 1;
            self.residents.retain(|&object, _| is_followed(object, self.victims.thinning));
        }
    }

    /// Its stay, if that is over.
    fn lose(&mut self, object: ObjectId, bytes: u64) -> Option<Stay> {
        let stay = self.residents.get_mut(&object)?;
        stay.held = stay.held.saturating_sub(bytes);
        if stay.held == 0 { self.residents.remove(&object) } else { None }
    }

    pub(super) fn deleted(&mut self, outcomes: &Outcomes) {
        outcomes.losses.iter().for_each(|loss| _ = self.lose(loss.object, moved(loss)));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.residents.allocation_size() + size_of_val(&self.victims.by_age[..])
    }
}

fn moved(change: &Change) -> u64 {
    change.after.abs_diff(change.before)
}
