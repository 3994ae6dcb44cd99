//! Expiry for any policy, to which it is a delete. Reads of keys that have no value stop here too.
//!
//! The policy still serves runs of requests in its own loop, which deletes what is due as it goes. Until a
//! lifetime turns up, a batch goes straight through.

use std::ops::Range;

use super::contract::{Cache, Checked};
use super::expiry_timers::ExpiryTimers;
use super::plain::PlainCache;
use super::requests::Scratch;
use crate::model::{Batch, Change, Expiry, ObjectId, Op, Outcomes, Served, deadline};
use crate::policy::{Due, Reasons, View};

#[derive(Clone)]
pub(super) struct ExpiringCache {
    inner: PlainCache,
    /// Whether any timer can have been started.
    timing: bool,
    timers: ExpiryTimers,
    /// The objects that are due between two runs.
    due: Scratch<Vec<ObjectId>>,
}

impl ExpiringCache {
    pub(super) fn new(inner: PlainCache, expiry: Expiry, explained: bool) -> Self {
        let timers = ExpiryTimers::new(expiry, inner.is_whole(), explained);
        Self { inner, timing: expiry.applies(false), timers, due: Scratch::default() }
    }

    /// Removes what is due before request `at`.
    fn expire(&mut self, batch: &Batch, at: usize, outcomes: &mut Outcomes) {
        let objects = &mut *self.due;
        objects.clear();
        objects.extend(
            self.timers.take_due(batch.times[at], batch, at..at).iter().map(|due| due.object),
        );
        let earlier = outcomes.losses.len();
        self.inner.delete(objects, outcomes);
        // A timer can be loose, and what was not held has not expired.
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
    fn run_end(&self, batch: &Batch, start: usize, limit: f64, shortest_lifetime: f64) -> usize {
        let (expiry, now) = (&self.timers.expiry, batch.times[start]);
        let limit = limit.min(expiry.end_of_idling(now));
        let mut horizon = limit.min(deadline(now, shortest_lifetime));
        // The times are not yet in the processor's caches, so a search of them is slow.
        let mut end = batch.len();
        if batch.times[end - 1] >= horizon {
            end = start + 1 + batch.times[start + 1..].partition_point(|&time| time < horizon);
        }
        if let Some(ops) = batch.ops
            && let Some(absent) = Op::first_absent(&ops[start..end])
        {
            return start + absent;
        }
        if batch.lifetimes.is_some() && end < batch.len() {
            // The run may have none of the shortest lifetimes.
            horizon = limit;
            let ends = |&at: &usize| {
                horizon = horizon.min(expiry.end_of_life(batch, at - 1));
                batch.times[at] >= horizon || batch.op(at) == Op::ABSENT
            };
            end = (start + 1..batch.len()).find(ends).unwrap_or(batch.len());
        }
        end
    }

    /// Serves a run and deletes what is due within it.
    fn serve_expiring(&mut self, batch: &Batch, run: Range<usize>, outcomes: &mut Outcomes) {
        let loose = self.timers.loose;
        let timers = self.timers.take_due(batch.times[run.end - 1], batch, run.clone());
        if timers.is_empty() {
            return self.inner.serve_some(batch, run, outcomes, None);
        }
        let mut due = Due::new(timers, loose, batch, run.clone(), outcomes);
        self.inner.serve_expiring(batch, run, &mut due, outcomes);
        due.kept.into_iter().for_each(|object| self.timers.life.stop(object));
    }
}

impl Cache for ExpiringCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        self.inner.start(outcomes);
        self.timers.start(&outcomes.gains);
        Ok(())
    }

    fn grow(&mut self, objects: usize) {
        self.inner.grow(objects);
    }

    fn serve(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        mut reasons: Option<&mut Reasons>,
    ) -> Checked {
        self.timing |= self.timers.expiry.applies(batch.lifetimes.is_some());
        if !self.timing && batch.ops.and_then(Op::first_absent).is_none() {
            self.inner.serve_some(batch, 0..batch.len(), outcomes, reasons);
            return Ok(());
        }

        if self.timing {
            self.timers.grow(self.inner.objects());
        }
        let (mut start, shortest) = (0, self.timers.expiry.shortest_lifetime(batch));
        while start < batch.len() {
            if self.timers.soonest() <= batch.times[start] {
                self.expire(batch, start, outcomes);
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
            } else if reasons.is_none() {
                end = self.run_end(batch, start, f64::INFINITY, shortest);
                self.serve_expiring(batch, start..end, outcomes);
            } else {
                end = self.run_end(batch, start, self.timers.soonest(), shortest);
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
        self.inner.heap_bytes() + self.timers.heap_bytes()
    }
}
