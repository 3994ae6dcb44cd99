//! Expiry for any policy, to which it is a delete. Reads of keys that have no value stop here too.
//!
//! The policy still serves runs of requests in its own loop. Among plain reads that loop deletes what
//! is due as it goes; otherwise a run ends where something could expire. Until a lifetime turns up, a
//! batch goes straight through.

use std::ops::Range;

use super::contract::{Cache, Checked};
use super::expiry_timers::ExpiryTimers;
use super::plain::PlainCache;
use super::requests::Scratch;
use crate::model::{
    Batch, Change, Deadline, Expiry, ObjectId, Op, Outcomes, Served, Ttl, deadline,
};
use crate::policy::{Due, Reasons, View};

#[derive(Clone)]
pub(super) struct ExpiringCache {
    inner: PlainCache,
    /// Whether any timer can have been started.
    timing: bool,
    timers: ExpiryTimers,
    work: Scratch<Work>,
}

#[derive(Default)]
struct Work {
    due: Vec<Deadline>,
    /// Theirs.
    objects: Vec<ObjectId>,
}

impl ExpiringCache {
    pub(super) fn new(inner: PlainCache, expiry: Expiry) -> Self {
        Self {
            inner,
            timing: expiry.applies(false),
            timers: ExpiryTimers::new(expiry),
            work: Scratch::default(),
        }
    }

    /// Removes what is due before request `at`.
    fn expire(&mut self, now: f64, at: usize, outcomes: &mut Outcomes) {
        let Work { due, objects } = &mut *self.work;
        due.clear();
        self.timers.take_due(now, due);
        objects.clear();
        objects.extend(due.iter().map(|deadline| deadline.object));
        let earlier = outcomes.losses.len();
        self.inner.delete(objects, outcomes);
        // A write starts a timer whether or not anything is held, and what was not held has not expired.
        let mut losses = &outcomes.losses[earlier..];
        for &object in &*objects {
            let own = losses.iter().take_while(|loss| loss.object == object).count();
            if own == 0 {
                self.timers.life.stop(object);
            }
            losses = &losses[own..];
        }
        let losses = outcomes.losses.drain(earlier..);
        outcomes.expired.extend(losses.map(|loss| Change { at: at as u32, ..loss }));
    }

    /// The end of the run from request `start` that comes before `limit`, and in which nothing that
    /// the run itself stores can expire.
    fn run_end(&self, batch: &Batch, start: usize, limit: f64) -> usize {
        let mut horizon = limit.min(self.timers.expiry.end_of_idling(batch.times[start]));
        if batch.lifetimes.is_none() && batch.ops.is_none() {
            // Under one lifetime, what is stored first ends first.
            horizon = horizon.min(self.timers.expiry.end_of_life(batch, start));
            let later = &batch.times[start + 1..];
            return start + 1 + later.partition_point(|&time| time < horizon);
        }
        let ends = |&at: &usize| {
            horizon = horizon.min(self.timers.expiry.end_of_life(batch, at - 1));
            batch.times[at] >= horizon || batch.op(at) == Op::ABSENT
        };
        (start + 1..batch.len()).find(ends).unwrap_or(batch.len())
    }

    /// Serves a run in which no timer restarts, so that what is due within it is known beforehand.
    fn serve_expiring(&mut self, batch: &Batch, run: Range<usize>, outcomes: &mut Outcomes) {
        let deadlines = &mut self.work.due;
        deadlines.clear();
        self.timers.take_due(batch.times[run.end - 1], deadlines);
        if deadlines.is_empty() {
            return self.inner.serve_some(batch, run, outcomes, None);
        }
        let mut due = Due::new(deadlines, outcomes);
        self.inner.serve_expiring(batch, run, &mut due, outcomes);
        due.kept.into_iter().for_each(|object| self.timers.life.stop(object));
    }
}

impl Cache for ExpiringCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        self.inner.start(outcomes);
        for gain in &outcomes.gains {
            if let Ttl::Seconds(seconds) = self.timers.expiry.ttl {
                self.timers.life.start(gain.object, deadline(0.0, seconds));
            }
            self.timers.idle.start(gain.object, self.timers.expiry.end_of_idling(0.0));
        }
        Ok(())
    }

    fn grow(&mut self, objects: usize) {
        self.inner.grow(objects);
        if self.timing {
            self.timers.life.grow(objects);
        }
    }

    fn serve(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        mut reasons: Option<&mut Reasons>,
    ) -> Checked {
        self.timing |= self.timers.expiry.applies(batch.lifetimes.is_some());
        if !self.timing && !batch.ops.is_some_and(|ops| ops.contains(&Op::ABSENT)) {
            self.inner.serve_some(batch, 0..batch.len(), outcomes, reasons);
            return Ok(());
        }

        let mut start = 0;
        while start < batch.len() {
            if self.timers.soonest() <= batch.times[start] {
                self.expire(batch.times[start], start, outcomes);
            }
            let (earlier, mut end) = ((outcomes.gains.len(), outcomes.losses.len()), start + 1);
            if batch.op(start) == Op::ABSENT {
                self.inner.pass(batch);
                outcomes.served.push(Served::default());
                if let Some(reasons) = &mut reasons {
                    reasons
                        .sentences
                        .push("the key has no value, so there is nothing to store".into());
                }
            } else if self.timers.none_restarts(batch) && reasons.is_none() {
                end = self.run_end(batch, start, f64::INFINITY);
                self.serve_expiring(batch, start..end, outcomes);
            } else {
                end = self.run_end(batch, start, self.timers.soonest());
                self.inner.serve_some(batch, start..end, outcomes, reasons.as_deref_mut());
            }
            if self.timing {
                self.timers.follow(batch, start..end, outcomes, earlier);
            }
            start = end;
        }
        Ok(())
    }

    fn delete(&mut self, object: ObjectId, outcomes: &mut Outcomes) -> Checked {
        self.inner.delete(&[object], outcomes);
        if self.timers.life.is_running(object) {
            self.timers.life.stop(object);
        }
        self.timers.idle.stop(object);
        Ok(())
    }

    fn used_bytes(&self) -> u64 {
        self.inner.used_bytes()
    }

    fn peak_bytes(&self) -> Option<u64> {
        self.inner.peak_bytes()
    }

    fn show(&self, view: &mut View) {
        self.inner.show(view);
    }

    fn heap_bytes(&self) -> usize {
        self.inner.heap_bytes() + self.timers.life.heap_bytes() + self.timers.idle.heap_bytes()
    }
}
