//! Each object's two timers, for its lifetime and its idle time, kept in step with what a policy did.

use std::ops::Range;

use super::requests::Scratch;
use super::timers::Timers;
use crate::model::{
    Batch, Change, ExpiredMiss, Expiry, ObjectId, Op, Outcomes, Served, Ttl, deadline,
};
use crate::platform::{Marks, for_each_marked, with_wide_vectors};

/// How many requests or losses ahead an object's timer is fetched from memory.
const AHEAD: usize = 48;

#[derive(Clone)]
pub(super) struct ExpiryTimers {
    pub expiry: Expiry,
    /// It also remembers that an object expired, by either timer.
    pub life: Timers,
    pub idle: Timers,
    /// Whether a timer can be running for an object that is not held.
    pub loose: bool,
    /// The requests of a run that can change a timer.
    requests: Scratch<Vec<u32>>,
}

/// Some requests of a batch that were served in one go, and what came of them.
struct Run<'a> {
    batch: &'a Batch<'a>,
    requests: Range<usize>,
    /// For the whole batch.
    served: &'a [Served],
    gains: &'a [Change],
    losses: &'a [Change],
}

impl Run<'_> {
    #[inline(always)]
    fn index(&self, at: usize) -> usize {
        at - self.requests.start
    }

    /// Takes those before request `end` off the front of `gains`.
    #[inline(always)]
    fn start_gains_before(
        &self,
        end: u32,
        gains: &mut &[Change],
        life: &mut Timers,
        expiry: &Expiry,
    ) {
        while let [gain, rest @ ..] = gains
            && gain.at < end
        {
            if gain.before == 0 {
                let at = gain.at as usize;
                life.start(gain.object, expiry.end_of_life(self.batch, at), self.index(at));
            }
            *gains = rest;
        }
    }

    /// Whether each miss stored its own object, and nothing else was stored.
    fn each_miss_stored(&self) -> bool {
        let served = &self.served[self.requests.clone()];
        let misses = with_wide_vectors(
            #[inline(always)]
            || served.iter().filter(|served| served.hit_bytes == 0).count(),
        );
        let mut next = 0;
        misses == self.gains.len()
            && self.gains.iter().all(|gain| {
                let at = gain.at as usize;
                (std::mem::replace(&mut next, at + 1) <= at)
                    & (gain.before | self.served[at].hit_bytes == 0)
                    & (gain.object == self.batch.objects[at])
            })
    }
}

impl ExpiryTimers {
    pub(super) fn new(expiry: Expiry, explained: bool) -> Self {
        Self {
            expiry,
            life: Timers::new(explained),
            idle: Timers::default(),
            loose: false,
            requests: Scratch::default(),
        }
    }

    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.life.soonest().min(self.idle.soonest())
    }

    /// For what a cache holds before its first request.
    pub(super) fn start(&mut self, gains: &[Change]) {
        for gain in gains {
            if let Ttl::Seconds(seconds) = self.expiry.ttl {
                self.life.start(gain.object, deadline(0.0, seconds), 0);
            }
            self.idle.start(gain.object, self.expiry.end_of_idling(0.0), 0);
        }
        self.life.end_run(1);
        self.idle.end_run(1);
    }

    /// Adds the objects whose timers have run out by `now`, soonest first.
    pub(super) fn take_due(&mut self, now: f64, objects: &mut Vec<ObjectId>) {
        while self.soonest() <= now {
            // Of an object's two timers, the sooner says when it expired.
            let (life, idle) = (&mut self.life, &mut self.idle);
            if life.soonest() <= idle.soonest() {
                for timer in life.take_due(now.min(idle.soonest())) {
                    idle.stop(timer.object);
                    objects.push(timer.object);
                }
            } else {
                for &timer in idle.take_due(now.min(life.soonest())) {
                    life.set_expired(timer);
                    objects.push(timer.object);
                }
            }
        }
    }

    /// Takes the lifetimes that end during a run, but for those that a write renews before then.
    pub(super) fn take_due_during(&mut self, batch: &Batch, run: Range<usize>) {
        if self.life.take_due(batch.times[run.end - 1]).is_empty() {
            return;
        }
        let mut spared = false;
        self.list_writes(batch, run);
        for &at in &*self.requests {
            if self.life.is_due_after(batch.objects[at as usize], batch.times[at as usize]) {
                self.life.stop(batch.objects[at as usize]);
                spared = true;
            }
        }
        if spared {
            self.life.forget_stopped();
        }
    }

    /// Follows what a run stored and evicted: the changes from these places in their lists on.
    pub(super) fn follow(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        (gained, lost): (usize, usize),
    ) {
        let Outcomes { served, gains, losses, expired_misses, .. } = outcomes;
        let run =
            Run { batch, requests: run, served, gains: &gains[gained..], losses: &losses[lost..] };
        if self.expiry.idle.is_some() {
            self.follow_each_request(&run, expired_misses);
            self.idle.end_run(run.requests.len());
        } else {
            match run.each_miss_stored() {
                true => self.start_all(&run, expired_misses),
                false => self.follow_starts(&run, expired_misses),
            }
            self.follow_losses(&run);
        }
        self.life.end_run(run.requests.len());
    }

    /// Quicker than [`Self::follow_starts`], for the usual run.
    #[inline(never)]
    fn start_all(&mut self, run: &Run, expired_misses: &mut Vec<ExpiredMiss>) {
        let (batch, expiry, first) = (run.batch, self.expiry, run.requests.start);
        let mut had_expired = |index: usize, expired_at| {
            expired_misses.push(ExpiredMiss { at: (first + index) as u32, expired_at })
        };
        let start = |object, at: usize| (object, expiry.end_of_life(batch, at), at - first);
        let gains = run.gains.iter().map(|gain| (gain.object, gain.at as usize));
        if batch.lifetimes.is_some() {
            self.life.start_all(gains.map(|(object, at)| start(object, at)), &mut had_expired);
        } else {
            let lifetime = expiry.lifetime(0.0);
            let start = |(object, at): (_, usize)| {
                (object, deadline(batch.times[at], lifetime), at - first)
            };
            self.life.start_all(gains.map(start), &mut had_expired);
        }
        self.list_writes(batch, run.requests.clone());
        let writes = self.requests.iter().map(|&at| at as usize);
        let held = writes.filter(|&at| run.served[at].hit_bytes > 0);
        self.life.start_all(held.map(|at| start(batch.objects[at], at)), had_expired);
    }

    fn list_writes(&mut self, batch: &Batch, run: Range<usize>) {
        self.requests.clear();
        let ops = batch.ops.map_or(&[][..], |ops| &ops[run.clone()]);
        for_each_marked(
            ops,
            |&op| op == Op::WRITE,
            |index| {
                self.life.prefetch(batch.objects[run.start + index]);
                self.requests.push((run.start + index) as u32);
            },
        );
        self.loose |= !self.requests.is_empty();
    }

    /// A read that hits changes no lifetime.
    fn list_misses_and_writes(&mut self, Run { batch, requests, served, .. }: &Run) {
        self.requests.clear();
        for start in requests.clone().step_by(Marks::WIDTH) {
            let some = start..requests.end;
            let misses = Marks::of(served[some.clone()].iter().map(|served| served.hit_bytes == 0));
            let ops = batch.ops.map_or(&[][..], |ops| &ops[some]);
            let writes = Marks::of(ops.iter().map(|&op| op == Op::WRITE));
            self.requests.extend((misses | writes).map(|index| (start + index) as u32));
        }
        self.loose |= batch.ops.is_some();
    }

    #[inline(never)]
    fn follow_starts(&mut self, run: &Run, expired_misses: &mut Vec<ExpiredMiss>) {
        self.list_misses_and_writes(run);
        let (batch, expiry, life, requests) =
            (run.batch, self.expiry, &mut self.life, &self.requests[..]);
        let mut gains = run.gains;
        let prefetch = |life: &Timers, &at: &u32| life.prefetch(batch.objects[at as usize]);
        requests.iter().take(AHEAD).for_each(|at| prefetch(life, at));
        for (index, &at) in requests.iter().enumerate() {
            requests.get(index + AHEAD).into_iter().for_each(|later| prefetch(life, later));
            run.start_gains_before(at, &mut gains, life, &expiry);
            let (object, now) = (batch.objects[at as usize], batch.times[at as usize]);
            if life.has_expired(object, now) {
                expired_misses.push(ExpiredMiss { at, expired_at: life.expired_at(object) });
            } else if batch.op(at as usize) == Op::WRITE {
                // Other bytes than those written may be held; only an expired object surely has none.
                life.start(object, expiry.end_of_life(batch, at as usize), run.index(at as usize));
            }
        }
        run.start_gains_before(u32::MAX, &mut gains, life, &expiry);
    }

    /// After the run's starts, of which those from the same request on outlast a loss.
    #[inline(never)]
    fn follow_losses(&mut self, run: &Run) {
        let mut loose = false;
        run.losses.iter().take(AHEAD).for_each(|loss| self.life.prefetch(loss.object));
        for (index, loss) in run.losses.iter().enumerate() {
            run.losses
                .get(index + AHEAD)
                .into_iter()
                .for_each(|later| self.life.prefetch(later.object));
            if loss.after == 0 {
                loose |= self.life.stop_before(loss.object, run.index(loss.at as usize));
            }
        }
        self.loose |= loose;
    }

    /// Any request restarts an idle timer, if that is running then.
    fn follow_each_request(&mut self, run: &Run, expired_misses: &mut Vec<ExpiredMiss>) {
        let (batch, mut gains, mut losses) = (run.batch, run.gains, run.losses);
        for object in
            losses.iter().map(|loss| &loss.object).chain(&batch.objects[run.requests.clone()])
        {
            self.life.prefetch(*object);
            self.idle.prefetch(*object);
        }
        for (index, at) in run.requests.clone().enumerate() {
            let (object, now) = (batch.objects[at], batch.times[at]);
            let (end_of_life, end_of_idling) =
                (self.expiry.end_of_life(batch, at), self.expiry.end_of_idling(now));
            if self.life.has_expired(object, now) {
                expired_misses
                    .push(ExpiredMiss { at: at as u32, expired_at: self.life.expired_at(object) });
            } else if batch.op(at) == Op::WRITE {
                self.life.start(object, end_of_life, index);
            }
            for loss in take_changes(&mut losses, at).iter().filter(|loss| loss.after == 0) {
                self.life.stop_before(loss.object, index);
                self.idle.stop(loss.object);
            }
            for gain in take_changes(&mut gains, at).iter().filter(|gain| gain.before == 0) {
                self.life.start(gain.object, end_of_life, index);
                self.idle.start(gain.object, end_of_idling, index);
            }
            if self.idle.is_running(object) && batch.op(at) != Op::ABSENT {
                self.idle.start(object, end_of_idling, index);
            }
        }
    }
}

/// Takes those of request `at` off the front of a list that is in order.
#[inline(always)]
fn take_changes<'a>(changes: &mut &'a [Change], at: usize) -> &'a [Change] {
    let own = changes.iter().take_while(|change| change.at as usize == at).count();
    changes.split_off(..own).unwrap_or_default()
}
