//! Expiry for any policy, to which it is a delete. Reads of keys that have no value stop here too.
//!
//! The policy still serves runs of requests in its own loop: a run ends where something could
//! expire. Until a lifetime turns up, a batch goes straight through.

use std::ops::Range;

use super::contract::{Cache, Checked};
use super::deadlines::Deadline;
use super::plain::PlainCache;
use super::requests::Scratch;
use super::timers::Timers;
use crate::model::{
    Batch, Change, ExpiredMiss, Expiry, ObjectId, Op, Outcomes, Served, Ttl, deadline,
};
use crate::platform::for_each_marked;
use crate::policy::{Reasons, View};

#[derive(Clone)]
pub(super) struct ExpiringCache {
    inner: PlainCache,
    expiry: Expiry,
    /// Whether any timer can have been started.
    timing: bool,
    life: Timers,
    idle: Timers,
    work: Scratch<Work>,
}

#[derive(Default)]
struct Work {
    due: Vec<Deadline>,
    /// Theirs.
    objects: Vec<ObjectId>,
    /// The requests of a run that can change a timer.
    requests: Vec<u32>,
}

impl ExpiringCache {
    pub(super) fn new(inner: PlainCache, expiry: Expiry) -> Self {
        Self {
            inner,
            expiry,
            timing: expiry.applies(false),
            life: Timers::default(),
            idle: Timers::default(),
            work: Scratch::default(),
        }
    }

    /// Removes what is due before request `at`.
    fn expire(&mut self, now: f64, at: usize, outcomes: &mut Outcomes) {
        let Work { due, objects, .. } = &mut *self.work;
        due.clear();
        while self.life.soonest().min(self.idle.soonest()) <= now {
            // Of an object's two timers, the sooner says when it expired.
            let (life, idle, earlier) = (&mut self.life, &mut self.idle, due.len());
            if life.soonest() <= idle.soonest() {
                life.take_due(now.min(idle.soonest()), due);
                if self.expiry.idle.is_some() {
                    due[earlier..].iter().for_each(|deadline| idle.stop(deadline.object));
                }
            } else {
                idle.take_due(now.min(life.soonest()), due);
                due[earlier..].iter().for_each(|&deadline| life.set_expired(deadline));
            }
        }
        objects.clear();
        objects.extend(due.iter().map(|deadline| deadline.object));
        let earlier = outcomes.losses.len();
        self.inner.delete(objects, outcomes);
        // A write starts a timer whether or not anything is held, and what was not held has not expired.
        let mut losses = &outcomes.losses[earlier..];
        for &object in &*objects {
            let own = losses.iter().take_while(|loss| loss.object == object).count();
            if own == 0 {
                self.life.stop(object);
            }
            losses = &losses[own..];
        }
        let losses = outcomes.losses.drain(earlier..);
        outcomes.expired.extend(losses.map(|loss| Change { at: at as u32, ..loss }));
    }

    #[inline]
    fn soonest(&self) -> f64 {
        self.life.soonest().min(self.idle.soonest())
    }

    /// The end of the run from request `start` in which nothing can expire.
    fn run_end(&self, batch: &Batch, start: usize) -> usize {
        let mut horizon = self.soonest().min(self.expiry.end_of_idling(batch.times[start]));
        if batch.lifetimes.is_none() && batch.ops.is_none() {
            // Under one lifetime, what is stored first ends first.
            horizon = horizon.min(self.expiry.end_of_life(batch, start));
            return start
                + 1
                + batch.times[start + 1..].iter().take_while(|&&time| time < horizon).count();
        }
        let ends = |&at: &usize| {
            horizon = horizon.min(self.expiry.end_of_life(batch, at - 1));
            batch.times[at] >= horizon || batch.op(at) == Op::ABSENT
        };
        (start + 1..batch.len()).find(ends).unwrap_or(batch.len())
    }

    /// [`Self::set_timers`] for reads with no idle time, taking all the losses first. That order is
    /// right unless the run stored something that it lost. If it may have, this returns false, having
    /// only stopped timers that must stop anyway.
    fn set_timers_of_reads(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        (gained, lost): (usize, usize),
    ) -> bool {
        const AHEAD: usize = 24;
        let Outcomes { served, gains, losses, expired_misses, .. } = outcomes;
        let (life, mut gains, losses) = (&mut self.life, &gains[gained..], &losses[lost..]);
        let prefetch = |life: &Timers, change: Option<&Change>| {
            change.into_iter().for_each(|change| life.prefetch(change.object))
        };
        losses
            .iter()
            .take(AHEAD)
            .chain(gains.iter().take(AHEAD))
            .for_each(|change| life.prefetch(change.object));
        for (index, loss) in losses.iter().enumerate() {
            prefetch(life, losses.get(index + AHEAD));
            if loss.after == 0 {
                if !life.is_running(loss.object) {
                    return false;
                }
                life.stop(loss.object);
            }
        }
        let expiry = self.expiry;
        let mut store_before = |life: &mut Timers, end: usize| {
            while let [gain, rest @ ..] = gains
                && (gain.at as usize) < end
            {
                prefetch(life, rest.get(AHEAD - 1));
                if gain.before == 0 {
                    life.start(gain.object, expiry.end_of_life(batch, gain.at as usize));
                }
                gains = rest;
            }
        };
        for_each_marked(
            &served[run.clone()],
            |served| served.hit_bytes == 0,
            #[inline(always)]
            |index| {
                let at = run.start + index;
                store_before(life, at);
                if let Some(expired_at) = life.expired_at(batch.objects[at]) {
                    expired_misses.push(ExpiredMiss { at: at as u32, expired_at });
                }
            },
        );
        store_before(life, run.end);
        true
    }

    /// Follows what a run stored and evicted: the changes from these places in their lists on.
    fn set_timers(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        (gained, lost): (usize, usize),
    ) {
        outcomes.losses[lost..].iter().for_each(|loss| self.life.prefetch(loss.object));
        let mut gains = outcomes.gains[gained..].iter().peekable();
        let mut losses = outcomes.losses[lost..].iter().peekable();
        // A read that hits changes no lifetime. Which do is as good as random, so they are sifted out
        // with no branch.
        let (requests, mut kept) = (&mut self.work.requests, 0);
        requests.resize(run.len(), 0);
        for at in run {
            requests[kept] = at as u32;
            kept += usize::from(
                (outcomes.served[at].hit_bytes < batch.lengths[at])
                    | (batch.op(at) != Op::READ)
                    | self.expiry.idle.is_some(),
            );
        }
        requests[..kept].iter().for_each(|&at| self.life.prefetch(batch.objects[at as usize]));
        let mut requests = requests[..kept].iter().peekable();
        loop {
            // A hit may still store or evict.
            let changes =
                [gains.peek(), losses.peek()].map(|next| next.map_or(u32::MAX, |change| change.at));
            let at = requests.peek().map_or(u32::MAX, |&&at| at).min(changes[0]).min(changes[1]);
            if at == u32::MAX {
                return;
            }
            requests.next_if_eq(&&at);
            let at = at as usize;
            let (object, mut held) = (batch.objects[at], outcomes.served[at].hit_bytes > 0);
            if !held && let Some(expired_at) = self.life.expired_at(object) {
                outcomes.expired_misses.push(ExpiredMiss { at: at as u32, expired_at });
            }
            while let Some(loss) = losses.next_if(|loss| loss.at as usize == at) {
                if loss.after == 0 {
                    held &= loss.object != object;
                    self.life.stop(loss.object);
                    self.idle.stop(loss.object);
                }
            }
            let end_of_idling = self.expiry.end_of_idling(batch.times[at]);
            while let Some(gain) = gains.next_if(|gain| gain.at as usize == at) {
                held |= gain.object == object;
                if gain.before == 0 {
                    self.life.start(gain.object, self.expiry.end_of_life(batch, at));
                    self.idle.start(gain.object, end_of_idling);
                }
            }
            // Other bytes than those written may be held; only an expired object surely has none.
            if batch.op(at) == Op::WRITE && (held || self.life.expired_at(object).is_none()) {
                self.life.start(object, self.expiry.end_of_life(batch, at));
            }
            if self.idle.is_running(object) && batch.op(at) != Op::ABSENT {
                self.idle.start(object, end_of_idling);
            }
        }
    }
}

impl Cache for ExpiringCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        self.inner.start(outcomes);
        for gain in &outcomes.gains {
            if let Ttl::Seconds(seconds) = self.expiry.ttl {
                self.life.start(gain.object, deadline(0.0, seconds));
            }
            self.idle.start(gain.object, self.expiry.end_of_idling(0.0));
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
        self.timing |= self.expiry.applies(batch.lifetimes.is_some());
        if !self.timing && !batch.ops.is_some_and(|ops| ops.contains(&Op::ABSENT)) {
            self.inner.serve_some(batch, 0..batch.len(), outcomes, reasons);
            return Ok(());
        }
        let mut start = 0;
        while start < batch.len() {
            if self.soonest() <= batch.times[start] {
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
            } else {
                end = self.run_end(batch, start);
                self.inner.serve_some(batch, start..end, outcomes, reasons.as_deref_mut());
            }
            let only_reads = batch.ops.is_none() && self.expiry.idle.is_none();
            if self.timing
                && !(only_reads && self.set_timers_of_reads(batch, start..end, outcomes, earlier))
            {
                self.set_timers(batch, start..end, outcomes, earlier);
            }
            start = end;
        }
        Ok(())
    }

    fn delete(&mut self, object: ObjectId, outcomes: &mut Outcomes) -> Checked {
        self.inner.delete(&[object], outcomes);
        if self.life.is_running(object) {
            self.life.stop(object);
        }
        self.idle.stop(object);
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
        self.inner.heap_bytes() + self.life.heap_bytes() + self.idle.heap_bytes()
    }
}
