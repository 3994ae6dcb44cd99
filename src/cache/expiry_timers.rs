//! Each object's two timers, for its lifetime and its idle time, kept in step with what a policy did.

use std::ops::Range;

use super::requests::Scratch;
use super::timers::Timers;
use crate::model::{
    Batch, Change, ExpiredMiss, Expiry, ObjectId, Op, Outcomes, Served, Ttl, take_own,
};
use crate::platform::{Marks, with_wide_vectors};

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
    /// Whether the policy stores only the object of a miss, and all of it.
    whole: bool,
    /// The requests of a run that can change a timer.
    requests: Scratch<Vec<u32>>,
    /// Of those, the ones that stored their objects or wrote them.
    starts: Scratch<Vec<u32>>,
    /// For each request of the batch.
    stored: Scratch<Vec<bool>>,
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

    /// Starts an object's lifetime at request `at`.
    #[inline(always)]
    fn start(&self, object: ObjectId, at: usize, life: &mut Timers, expiry: &Expiry) {
        life.start(
            object,
            self.batch.times[at],
            expiry.lifetime_at(self.batch, at),
            self.index(at),
        );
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
                self.start(gain.object, gain.at as usize, life, expiry);
            }
            *gains = rest;
        }
    }
}

impl ExpiryTimers {
    pub(super) fn new(expiry: Expiry, whole: bool, explained: bool) -> Self {
        Self {
            expiry,
            whole,
            life: Timers::new(explained),
            idle: Timers::default(),
            loose: false,
            requests: Scratch::default(),
            starts: Scratch::default(),
            stored: Scratch::default(),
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
                self.life.start(gain.object, 0.0, seconds, 0);
            }
            if let Some(seconds) = self.expiry.idle {
                self.idle.start(gain.object, 0.0, seconds, 0);
            }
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
        if let Some(idle) = self.expiry.idle {
            self.follow_each_request(&run, idle, expired_misses);
            self.idle.end_run(run.requests.len());
        } else {
            let misses = self.list_misses_and_writes(&run);
            match self.whole {
                true => self.follow_whole_starts(&run, misses, expired_misses),
                false => self.follow_starts(&run, expired_misses),
            }
            self.loose |= self.life.stop_all(run.losses, run.requests.start);
        }
        self.life.end_run(run.requests.len());
    }

    /// Quicker than [`Self::follow_starts`], where only a miss can store, and only its own object.
    #[inline(never)]
    fn follow_whole_starts(
        &mut self,
        run: &Run,
        misses: usize,
        expired_misses: &mut Vec<ExpiredMiss>,
    ) {
        let Self { life, expiry, loose, requests, starts, stored, .. } = self;
        let (batch, first) = (run.batch, run.requests.start);
        if misses == run.gains.len() {
            life.queue_all(batch, first, *expiry, requests);
            life.start_queued(batch.objects, first, requests, |_, _| true);
        } else {
            stored.resize(batch.len(), false);
            stored[run.requests.clone()].fill(false);
            run.gains.iter().for_each(|gain| stored[gain.at as usize] = true);
            let (is_write, mut count) = (|at| batch.op(at) == Op::WRITE, 0);
            starts.resize(requests.len(), 0);
            for at in requests.iter().map(|&at| at as usize) {
                life.prefetch(batch.objects[at]);
                starts[count] = at as u32;
                count += usize::from(stored[at] | is_write(at));
            }
            // The hits among them are the writes that found their objects.
            *loose |= count > run.gains.len() + (requests.len() - misses);
            life.queue_all(batch, first, *expiry, &starts[..count]);
            life.start_queued(batch.objects, first, requests, |at, had_expired| {
                stored[at] | is_write(at) & !had_expired
            });
        }
        expired_misses.extend(requests.iter().map(|&at| ExpiredMiss {
            at,
            expired_at: life.expired_at(run.batch.objects[at as usize]),
        }));
    }

    /// A read that hits changes no lifetime. Returns how many missed.
    #[inline(never)]
    fn list_misses_and_writes(
        &mut self,
        Run { batch, requests, served, gains, .. }: &Run,
    ) -> usize {
        let (list, is_miss) = (&mut *self.requests, |served: &Served| served.hit_bytes == 0);
        list.clear();
        with_wide_vectors(
            #[inline(always)]
            || {
                if self.whole
                    && batch.ops.is_none()
                    && served[requests.clone()].iter().filter(|served| is_miss(served)).count()
                        == gains.len()
                {
                    list.extend(gains.iter().map(|gain| gain.at));
                    return gains.len();
                }
                let mut count = 0;
                for start in requests.clone().step_by(Marks::WIDTH) {
                    let some = start..requests.end;
                    let misses = Marks::of(served[some.clone()].iter().map(is_miss));
                    let writes =
                        Marks::equal(batch.ops.map_or(&[][..], |ops| &ops[some]), Op::WRITE);
                    count += misses.len();
                    list.extend((misses | writes).counted().map(|index| (start + index) as u32));
                }
                count
            },
        )
    }

    #[inline(never)]
    fn follow_starts(&mut self, run: &Run, expired_misses: &mut Vec<ExpiredMiss>) {
        self.life.note_places();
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
                run.start(object, at as usize, life, &expiry);
                self.loose |= run.served[at as usize].hit_bytes == 0;
            }
        }
        run.start_gains_before(u32::MAX, &mut gains, life, &expiry);
    }

    /// Any request restarts an idle timer, if that is running then.
    fn follow_each_request(&mut self, run: &Run, idle: f64, expired_misses: &mut Vec<ExpiredMiss>) {
        let (batch, mut gains, mut losses) = (run.batch, run.gains, run.losses);
        for object in
            losses.iter().map(|loss| &loss.object).chain(&batch.objects[run.requests.clone()])
        {
            self.life.prefetch(*object);
            self.idle.prefetch(*object);
        }
        for (index, at) in run.requests.clone().enumerate() {
            let (object, now) = (batch.objects[at], batch.times[at]);
            if self.life.has_expired(object, now) {
                expired_misses
                    .push(ExpiredMiss { at: at as u32, expired_at: self.life.expired_at(object) });
            } else if batch.op(at) == Op::WRITE {
                run.start(object, at, &mut self.life, &self.expiry);
            }
            for loss in take_own(&mut losses, at).iter().filter(|loss| loss.after == 0) {
                self.life.stop_before(loss.object, index);
                self.idle.stop(loss.object);
            }
            for gain in take_own(&mut gains, at).iter().filter(|gain| gain.before == 0) {
                run.start(gain.object, at, &mut self.life, &self.expiry);
                self.idle.start(gain.object, now, idle, index);
            }
            if self.idle.is_running(object) && batch.op(at) != Op::ABSENT {
                self.idle.start(object, now, idle, index);
            }
        }
    }
}
