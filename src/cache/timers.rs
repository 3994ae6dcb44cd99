//! Each object's two timers, for its lifetime and its idle time: which are due in a run of requests, and
//! what the run did to them.

use std::ops::Range;

use super::idle_timers::IdleTimers;
use super::lifetime_timers::LifetimeTimers;
use super::requests::Scratch;
use super::timer_list::merge;
use super::touches::Run;
use crate::model::{Batch, ExpiredMiss, Expiry, ObjectId, Outcomes, Timer};
use crate::policy::PerObject;

#[derive(Clone)]
pub(super) struct Timers {
    pub life: LifetimeTimers,
    idle: Option<IdleTimers>,
    /// Only explanations need them.
    expiry_times: Option<PerObject<f64>>,
    due: Scratch<Vec<Timer>>,
}

impl Timers {
    pub(super) fn new(expiry: Expiry, whole: bool, explained: bool) -> Self {
        Self {
            life: LifetimeTimers::new(expiry, whole),
            idle: expiry.idle.map(IdleTimers::new),
            expiry_times: explained.then(PerObject::default),
            due: Scratch::default(),
        }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.life.states.grow(objects);
        self.idle.iter_mut().for_each(|idle| idle.grow(objects));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.life.heap_bytes()
            + self.idle.as_ref().map_or(0, IdleTimers::heap_bytes)
            + self.expiry_times.as_ref().map_or(0, PerObject::heap_bytes)
    }

    /// For what a cache holds before its first request, or before the trace's first lifetime.
    pub(super) fn start(&mut self, held: &[ObjectId]) {
        self.life.start_held(held);
        self.idle.iter_mut().for_each(|idle| idle.start_held(held));
    }

    /// The timers that run out by the end of the run that is next to be served and followed: one for
    /// an object, soonest first, and as they stand before it.
    pub(super) fn take_due(&mut self, batch: &Batch, run: Range<usize>) -> &[Timer] {
        let due = &mut *self.due;
        due.clear();
        self.life.take_due(batch.times[run.end - 1], due);
        if let Some(idle) = &mut self.idle {
            let (states, lifetimes) = (&mut self.life.states, due.len());
            merge(due, idle.take_due(batch, run, states));
            // Of an object's two timers, the sooner counts.
            if lifetimes > 0 || !self.life.whole {
                states.drop_repeats(due);
            }
        }
        if let Some(times) = &mut self.expiry_times {
            due.iter().for_each(|timer| times[timer.object] = timer.time);
        }
        due
    }

    /// Follows what came of a run: the changes from these places in their lists on.
    pub(super) fn follow(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        outcomes: &mut Outcomes,
        [expired, gained, lost]: [usize; 3],
    ) {
        let run = Run {
            batch,
            requests: requests.clone(),
            served: &outcomes.served,
            expired: &outcomes.expired[expired..],
            gains: &outcomes.gains[gained..],
            losses: &outcomes.losses[lost..],
        };
        let gains = if self.life.whole { &[] } else { run.gains };
        let misses = self.life.follow(&run).iter();
        let miss = |at: u32, expired_at| ExpiredMiss { at, expired_at };
        match &self.expiry_times {
            Some(times) => outcomes
                .expired_misses
                .extend(misses.map(|&at| miss(at, times[batch.objects[at as usize]]))),
            None => outcomes.expired_misses.extend(misses.map(|&at| miss(at, 0.0))),
        }
        if let Some(idle) = &mut self.idle {
            idle.follow(batch, requests, gains, &self.life.states);
        }
    }
}
