//! Expiry for any policy, to which it is a delete. Reads of keys that have no value stop here too.
//!
//! The policy still serves runs of requests in its own loop, which deletes what is due as it goes. Until a
//! lifetime turns up, a batch goes straight through.

use std::ops::Range;

use super::contract::{Cache, Checked};
use super::plain::PlainCache;
use super::requests::Scratch;
use super::timers::Timers;
use crate::model::{Batch, Change, Expiry, ObjectId, Op, Outcomes, Served, deadline};
use crate::policy::{Due, Reasons, View};

#[derive(Clone)]
pub(super) struct ExpiringCache {
    inner: PlainCache,
    /// Whether any timer can have been started.
    timing: bool,
    timers: Timers,
    /// The objects that are due before a request that is served alone.
    due: Scratch<Vec<ObjectId>>,
}

impl ExpiringCache {
    pub(super) fn new(inner: PlainCache, expiry: Expiry, explained: bool) -> Self {
        let timers = Timers::new(expiry, inner.is_whole(), explained);
        Self { inner, timing: expiry.applies(false), timers, due: Scratch::default() }
    }

    /// The end of the run from request `start` in which no key is absent, and nothing that the run
    /// itself stores can expire.
    fn run_end(&self, batch: &Batch, start: usize, shortest_lifetime: f64) -> usize {
        let (expiry, now) = (&self.timers.life.expiry, batch.times[start]);
        let limit = expiry.end_of_idling(now);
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
    fn serve_run(&mut self, batch: &Batch, run: Range<usize>, outcomes: &mut Outcomes) {
        let timers = self.timers.take_due(batch, run.clone());
        if timers.is_empty() {
            return self.inner.serve_some(batch, run, outcomes, None);
        }
        let mut due = Due::new(timers, batch, run.clone(), outcomes);
        self.inner.serve_expiring(batch, run, &mut due, outcomes);
    }

    /// The same for a request that is explained, or whose key is absent.
    fn serve_alone(
        &mut self,
        batch: &Batch,
        at: usize,
        outcomes: &mut Outcomes,
        reasons: Option<&mut Reasons>,
    ) {
        let timers = self.timers.take_due(batch, at..at + 1);
        if !timers.is_empty() {
            let (objects, earlier) = (&mut *self.due, outcomes.losses.len());
            objects.clear();
            objects.extend(timers.iter().map(|timer| timer.object));
            self.inner.delete(objects, outcomes);
            let losses = outcomes.losses.drain(earlier..);
            outcomes.expired.extend(losses.map(|loss| Change { at: at as u32, ..loss }));
        }
        if batch.op(at) != Op::ABSENT {
            return self.inner.serve_some(batch, at..at + 1, outcomes, reasons);
        }
        self.inner.pass(batch);
        outcomes.served.push(Served::default());
        if let Some(reasons) = reasons {
            reasons.sentences.push("the key has no value, so there is nothing to store".into());
        }
    }
}

impl Cache for ExpiringCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        self.inner.start(outcomes);
        if self.timing {
            let entries = outcomes.gains.iter().filter(|gain| gain.before == 0);
            self.timers.start(&Vec::from_iter(entries.map(|gain| gain.object)));
        }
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
        if !self.timing && self.timers.life.expiry.applies(batch.lifetimes.is_some()) {
            self.timing = true;
            self.timers.start(&self.inner.held_objects());
        }
        if self.timing {
            self.timers.grow(self.inner.objects());
        } else if batch.ops.and_then(Op::first_absent).is_none() {
            self.inner.serve_some(batch, 0..batch.len(), outcomes, reasons);
            return Ok(());
        }

        let (mut start, shortest) = (0, self.timers.life.expiry.shortest_lifetime(batch));
        while start < batch.len() {
            let earlier = [&outcomes.expired, &outcomes.gains, &outcomes.losses].map(Vec::len);
            let mut end = start + 1;
            if reasons.is_some() || batch.op(start) == Op::ABSENT {
                self.serve_alone(batch, start, outcomes, reasons.as_deref_mut());
            } else {
                end = self.run_end(batch, start, shortest);
                self.serve_run(batch, start..end, outcomes);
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
        if self.timing {
            self.timers.life.states.leave(&outcomes.losses, false);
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
