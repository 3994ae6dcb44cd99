//! Objects that expire between the requests of a batch, deleted without leaving the policy's loop.

use std::ops::Range;

use super::Policy;
use super::recorder::Recorder;
use crate::model::{Batch, Change, ObjectId, Op, Outcomes, RoughSet, Timer};
use crate::platform::for_each_equal;

/// How many timers ahead an object's table entry is fetched, and how many ahead its item.
const PREFETCH_DISTANCE: usize = 24;
const DEEPER_DISTANCE: usize = 10;

pub(crate) struct Due<'a> {
    /// Those still to come, soonest first, as they stood when the run began.
    timers: &'a [Timer],
    /// Where the run's losses begin, and those that `changed` has yet to take in.
    first_loss: usize,
    next_loss: usize,
    /// The batch's, and the run's first request.
    objects: &'a [ObjectId],
    ops: &'a [Op],
    start: usize,
    /// The objects that have lost in the run, and those that it writes.
    changed: RoughSet,
}

impl<'a> Due<'a> {
    /// For the run that will next add to `outcomes`. Each timer's object is held now.
    pub(crate) fn new(
        timers: &'a [Timer],
        batch: &Batch<'a>,
        run: Range<usize>,
        outcomes: &Outcomes,
    ) -> Self {
        let first_loss = outcomes.losses.len();
        let (objects, ops, start) =
            (batch.objects, batch.ops.map_or(&[][..], |ops| &ops[..run.end]), run.start);
        let mut due = Self {
            timers,
            objects,
            ops,
            start,
            first_loss,
            next_loss: first_loss,
            changed: RoughSet::default(),
        };
        let in_run = ops.get(start..).unwrap_or_default();
        for_each_equal(in_run, Op::WRITE, |at| due.changed.insert(objects[start + at]));
        due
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

    /// Whether the object's timer has been stopped or restarted in the run, before request `at`.
    #[cold]
    fn is_overtaken(&self, object: ObjectId, at: usize, outcomes: &Outcomes) -> bool {
        let ops = self.ops.get(self.start..at).unwrap_or_default();
        let objects = &self.objects[self.start..][..ops.len()];
        // The first search is in vector instructions, and seldom finds anything.
        let written = objects.iter().fold(false, |found, &other| found | (other == object))
            && objects.iter().zip(ops).any(|pair| pair == (&object, &Op::WRITE));
        let left = |loss: &Change| loss.object == object && loss.after == 0;
        written || outcomes.losses[self.first_loss..].iter().any(left)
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
        let noted = std::mem::replace(&mut self.next_loss, outcomes.losses.len());
        outcomes.losses[noted..].iter().for_each(|loss| self.changed.insert(loss.object));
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
            if !self.changed.may_contain(object) || !self.is_overtaken(object, at, outcomes) {
                policy.delete(object, &mut Recorder::expiring(outcomes, at));
            }
        }
        self.timers = timers;
        self.soonest()
    }
}
