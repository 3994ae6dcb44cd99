//! Each object's two timers, for its lifetime and its idle time, kept in step with what a policy did.

use std::ops::Range;

use super::idle_timers::IdleTimers;
use super::requests::Scratch;
use super::timers::{Tickets, Timers};
use crate::model::{
    Batch, Change, ExpiredMiss, Expiry, ObjectId, Op, Outcomes, Served, Timer, Ttl,
};
use crate::platform::{Marks, with_wide_vectors};

/// How many requests or losses ahead an object's timer is fetched from memory.
const AHEAD: usize = 48;

#[derive(Clone)]
pub(super) struct ExpiryTimers {
    pub expiry: Expiry,
    /// Running for whatever is held. It also remembers that an object expired, by either timer.
    pub life: Timers,
    idle: Option<IdleTimers>,
    idle_due: Scratch<Vec<Timer>>,
    /// Whether a timer can be running for an object that is not held.
    pub loose: bool,
    /// Whether the policy stores only the object of a miss, and all of it.
    whole: bool,
    /// The requests of a run that can change a timer.
    requests: Scratch<Vec<u32>>,
    /// Of those, the ones that stored their objects or wrote them anew.
    starts: Scratch<Vec<u32>>,
    /// For each request of the batch.
    stored: Scratch<Vec<bool>>,
}

/// Some requests of a batch that were served in one go, and what came of them.
struct Run<'a> {
    batch: &'a Batch<'a>,
    requests: Range<usize>,
    tickets: Tickets,
    /// For the whole batch.
    served: &'a [Served],
    gains: &'a [Change],
    losses: &'a [Change],
}

impl Run<'_> {
    /// Starts an object's lifetime at request `at`.
    #[inline(always)]
    fn start(&self, object: ObjectId, at: usize, life: &mut Timers, expiry: &Expiry) {
        life.start(
            object,
            self.batch.times[at],
            expiry.lifetime_at(self.batch, at),
            self.tickets.of(at),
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
            idle: expiry.idle.map(IdleTimers::new),
            idle_due: Scratch::default(),
            loose: false,
            requests: Scratch::default(),
            starts: Scratch::default(),
            stored: Scratch::default(),
        }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.life.grow(objects);
        self.idle.iter_mut().for_each(|idle| idle.grow(objects));
    }

    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.life.soonest().min(self.idle.as_ref().map_or(f64::INFINITY, IdleTimers::soonest))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.life.heap_bytes() + self.idle.as_ref().map_or(0, IdleTimers::heap_bytes)
    }

    /// For what a cache holds before its first request.
    pub(super) fn start(&mut self, gains: &[Change]) {
        let lifetime = match self.expiry.ttl {
            Ttl::Seconds(seconds) => seconds,
            _ => f64::INFINITY,
        };
        if lifetime.is_finite() || self.idle.is_some() {
            let ticket = self.life.tickets(0).of(0);
            for gain in gains {
                self.life.start(gain.object, 0.0, lifetime, ticket);
                self.idle.iter_mut().for_each(|idle| idle.start(gain.object, 0.0, ticket));
            }
        }
        self.end_run(1);
    }

    /// The timers that run out by `now`, one for an object, soonest first. `run` has the requests up to
    /// then that are yet to be served.
    pub(super) fn take_due(&mut self, now: f64, batch: &Batch, run: Range<usize>) -> &[Timer] {
        if let Some(idle) = &mut self.idle {
            let tickets = self.life.tickets(run.start);
            idle.take_due(now, batch, run, tickets, &mut self.idle_due);
        }
        self.life.take_due(now, &mut self.idle_due)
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
        let (tickets, gains, losses) =
            (self.life.tickets(run.start), &gains[gained..], &losses[lost..]);
        let run = Run { batch, requests: run, tickets, served, gains, losses };
        let misses = self.list_misses_and_writes(&run);
        match self.whole {
            true => self.follow_whole_starts(&run, misses, expired_misses),
            false => self.follow_starts(&run, expired_misses),
        }
        self.loose |= self.life.stop_all(run.losses, run.requests.start);
        if let Some(idle) = &mut self.idle
            && batch.op(run.requests.start) != Op::ABSENT
        {
            idle.follow(batch, run.requests.clone(), if self.whole { &[] } else { gains }, tickets);
        }
        self.end_run(run.requests.len());
    }

    fn end_run(&mut self, requests: usize) {
        let lowered = self.life.end_run(requests);
        match &mut self.idle {
            Some(idle) if lowered => idle.lower_tickets(&self.life),
            Some(idle) => idle.end_run(&self.life),
            None => {}
        }
    }

    /// Quicker than [`Self::follow_starts`], where only a miss can store, and only its own object.
    #[inline(never)]
    fn follow_whole_starts(
        &mut self,
        run: &Run,
        misses: usize,
        expired_misses: &mut Vec<ExpiredMiss>,
    ) {
        let Self { life, expiry, requests, starts, stored, .. } = self;
        let (batch, first) = (run.batch, run.requests.start);
        if misses == run.gains.len() {
            life.queue_all(batch, first, *expiry, requests);
            life.start_queued(batch.objects, first, requests, |_| true);
        } else {
            stored.resize(batch.len(), false);
            stored[run.requests.clone()].fill(false);
            run.gains.iter().for_each(|gain| stored[gain.at as usize] = true);
            // The hits among them are the writes that found their objects.
            let (holds, mut count) = (|at: usize| stored[at] | (run.served[at].hit_bytes > 0), 0);
            starts.resize(requests.len(), 0);
            for at in requests.iter().map(|&at| at as usize) {
                life.prefetch(batch.objects[at]);
                starts[count] = at as u32;
                count += usize::from(holds(at));
            }
            life.queue_all(batch, first, *expiry, &starts[..count]);
            life.start_queued(batch.objects, first, requests, holds);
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
}
