//! Objects that expire between the requests of a batch, deleted without leaving the policy's loop.

use super::Policy;
use super::recorder::Recorder;
use crate::model::{Change, Deadline, ObjectId, Outcomes};

/// How many deadlines ahead an object's table entry is fetched, and how many ahead its item.
const PREFETCH_DISTANCE: usize = 24;
const DEEPER_DISTANCE: usize = 10;
const FILTER_WORDS: usize = 256;

pub(crate) struct Due<'a> {
    /// Those still to come, soonest first. Each object was held when the run began.
    deadlines: &'a [Deadline],
    /// Where the run's losses begin, and those that `evicted` has yet to take in.
    first_loss: usize,
    next_loss: usize,
    /// A bit that is set for each object evicted in the run, and for a few others.
    evicted: [u64; FILTER_WORDS],
    /// Those of which the policy gave up nothing.
    pub kept: Vec<ObjectId>,
}

fn bit(object: ObjectId) -> (usize, u64) {
    (object.index() / 64 % FILTER_WORDS, 1 << (object.0 % 64))
}

impl<'a> Due<'a> {
    /// For the run that will next add to `outcomes`.
    pub(crate) fn new(deadlines: &'a [Deadline], outcomes: &Outcomes) -> Self {
        let first_loss = outcomes.losses.len();
        Self {
            deadlines,
            first_loss,
            next_loss: first_loss,
            evicted: [0; FILTER_WORDS],
            kept: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn soonest(&self) -> f64 {
        self.deadlines.first().map_or(f64::INFINITY, |first| first.time)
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
        for loss in &outcomes.losses[self.next_loss..] {
            let (word, bit) = bit(loss.object);
            self.evicted[word] |= bit;
        }
        self.next_loss = outcomes.losses.len();
        while let &[Deadline { time, object }, ref later @ ..] = self.deadlines
            && time <= now
        {
            self.deadlines = later;
            if let Some(ahead) = later.get(PREFETCH_DISTANCE) {
                policy.prefetch(ahead.object);
            }
            if let Some(ahead) = later.get(DEEPER_DISTANCE) {
                policy.prefetch_deeper(ahead.object);
            }
            let (word, bit) = bit(object);
            let is_gone = |loss: &Change| loss.object == object && loss.after == 0;
            if self.evicted[word] & bit != 0
                && outcomes.losses[self.first_loss..].iter().any(is_gone)
            {
                continue;
            }
            let expired = outcomes.expired.len();
            policy.delete(object, &mut Recorder::expiring(outcomes, at));
            if outcomes.expired.len() == expired {
                self.kept.push(object);
            }
        }
        self.soonest()
    }
}
