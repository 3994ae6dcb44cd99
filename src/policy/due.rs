//! Objects that expire between the requests of a batch, deleted without leaving the policy's loop.

use super::Policy;
use super::recorder::Recorder;
use crate::model::{Change, ObjectId, Outcomes, Timer};

/// How many timers ahead an object's table entry is fetched, and how many ahead its item.
const PREFETCH_DISTANCE: usize = 64;
const DEEPER_DISTANCE: usize = 24;
const FILTER_WORDS: usize = 256;

pub(crate) struct Due<'a> {
    /// Those still to come, soonest first, as they stood when the run began.
    timers: &'a [Timer],
    /// Where the run's gains and losses begin, and those that `changed` has yet to take in.
    first: [usize; 2],
    next: [usize; 2],
    loose: bool,
    /// A bit that is set for each object that has gained or lost in the run, and for a few others.
    changed: [u64; FILTER_WORDS],
    /// Those that did not expire after all: they came or went in the run, or nothing was held.
    pub kept: Vec<ObjectId>,
}

fn bit(object: ObjectId) -> (usize, u64) {
    (object.index() / 64 % FILTER_WORDS, 1 << (object.0 % 64))
}

impl<'a> Due<'a> {
    /// For the run that will next add to `outcomes`. Unless `loose`, each object is held now.
    pub(crate) fn new(timers: &'a [Timer], loose: bool, outcomes: &Outcomes) -> Self {
        let first = [outcomes.gains.len(), outcomes.losses.len()];
        Self { timers, loose, first, next: first, changed: [0; FILTER_WORDS], kept: Vec::new() }
    }

    pub(super) fn prefetch_first(&self, policy: &impl Policy) {
        let first = |count| self.timers.iter().take(count + 1).map(|timer| timer.object);
        first(PREFETCH_DISTANCE).for_each(|object| policy.prefetch(object));
        first(DEEPER_DISTANCE).for_each(|object| policy.prefetch_deeper(object));
    }

    #[inline(always)]
    pub(super) fn soonest(&self) -> f64 {
        self.timers.first().map_or(f64::INFINITY, |first| first.time)
    }

    /// Takes in the changes since it was last called.
    #[inline(never)]
    fn note_changes(&mut self, Outcomes { gains, losses, .. }: &Outcomes) {
        let [gained, lost] = std::mem::replace(&mut self.next, [gains.len(), losses.len()]);
        let mut note = |change: &Change| {
            let (word, bit) = bit(change.object);
            self.changed[word] |= bit;
        };
        // What was held can be stored only after it has left.
        if self.loose {
            gains[gained..].iter().for_each(&mut note);
        }
        losses[lost..].iter().for_each(note);
    }

    #[cold]
    fn came_or_went(&self, object: ObjectId, Outcomes { gains, losses, .. }: &Outcomes) -> bool {
        let is_whole =
            |change: &Change| change.object == object && change.before.min(change.after) == 0;
        gains[self.first[0]..].iter().chain(&losses[self.first[1]..]).any(is_whole)
    }

    /// Deletes what is due by `now`, the time of request `at`, and returns the next deadline.
    #[inline(never)]
    pub(super) fn expire(
        &mut self,
        policy: &mut impl Policy,
        now: f64,
        at: usize,
        outcomes: &mut Outcomes,
    ) -> f64 {
        if self.loose || outcomes.losses.len() > self.next[1] {
            self.note_changes(outcomes);
        }
        let mut timers = self.timers;
        while let &[Timer { time, object, .. }, ref later @ ..] = timers
            && time <= now
        {
            timers = later;
            if let Some(ahead) = later.get(PREFETCH_DISTANCE) {
                policy.prefetch(ahead.object);
            }
            if let Some(ahead) = later.get(DEEPER_DISTANCE) {
                policy.prefetch_deeper(ahead.object);
            }
            let ((word, bit), expired) = (bit(object), outcomes.expired.len());
            if self.changed[word] & bit == 0 || !self.came_or_went(object, outcomes) {
                policy.delete(object, &mut Recorder::expiring(outcomes, at));
            }
            if outcomes.expired.len() == expired {
                self.kept.push(object);
            }
        }
        self.timers = timers;
        self.soonest()
    }
}
