//! The timers of lifetimes, kept in step with what a policy stored and evicted.
//!
//! A timer that is stopped or replaced stays where it is, until its deadline or until there are many such.

use super::requests::Scratch;
use super::timer_list::{TimerList, is_sparse, set_tickets};
use super::timer_states::{Start, TimerStates};
use super::timer_wheels::TimerWheels;
use super::touches::{Run, Touches};
use crate::model::{Batch, Expiry, ObjectId, RoughSet, Timer, Ttl, deadline};
use crate::platform::prefetch;

#[derive(Clone)]
pub(super) struct LifetimeTimers {
    pub expiry: Expiry,
    pub states: TimerStates,
    /// Whether the policy stores only the object of a miss, and all of it.
    pub whole: bool,
    /// Under a lane's own lifetime deadlines come in order. The trace's go to the wheels.
    list: TimerList,
    wheels: TimerWheels,
    /// How many timers the last clearing out left.
    cleared_to: usize,
    touches: Scratch<Touches>,
    starts: Scratch<Vec<Start>>,
    misses: Scratch<Vec<u32>>,
}

impl LifetimeTimers {
    pub(super) fn new(expiry: Expiry, whole: bool) -> Self {
        Self {
            expiry,
            states: TimerStates::default(),
            whole,
            list: TimerList::default(),
            wheels: TimerWheels::default(),
            cleared_to: 0,
            touches: Scratch::default(),
            starts: Scratch::default(),
            misses: Scratch::default(),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.states.heap_bytes() + self.list.len() * size_of::<Timer>() + self.wheels.heap_bytes()
    }

    /// For objects that no request with a lifetime stored, so that only the lane's own applies.
    pub(super) fn start_held(&mut self, objects: &[ObjectId]) {
        for &object in objects {
            let ticket = self.states.hold(object);
            if let Ttl::Seconds(lifetime) = self.expiry.ttl {
                self.list.open.push(Timer { time: deadline(0.0, lifetime), object, ticket });
            }
        }
    }

    /// Adds to `due` those that run out by `now`, in the order of their times and then of their starts.
    #[inline(never)]
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Timer>) {
        let keep = |timers: &mut [Timer]| self.states.keep_current(timers);
        self.list.take_due(now, |timers| {
            let kept = keep(timers);
            due.extend_from_slice(&timers[..kept]);
        });
        self.wheels.take_due(now, &keep, due);
    }

    /// Returns the run's requests that found their objects expired.
    pub(super) fn follow(&mut self, run: &Run) -> &[u32] {
        self.states.leave(run.expired, true);
        self.states.leave(run.losses, false);
        self.touches.find(run, self.whole);
        self.states.follow(&self.touches.list, &mut self.starts, &mut self.misses);
        if !self.whole {
            self.drop_misses_before_expiry(run);
        }
        self.queue_starts(run.batch);
        let timers = self.list.len() + self.wheels.len();
        if self.states.wants_renumbering(timers) {
            self.renumber();
        } else if is_sparse(timers, self.cleared_to) {
            self.clear_out();
        }
        &self.misses
    }

    /// An object that is held in part can be missed in the same run in which it later expires.
    fn drop_misses_before_expiry(&mut self, Run { batch, expired, .. }: &Run) {
        if expired.is_empty() {
            return;
        }
        let (mut later, mut first) = (RoughSet::default(), expired.len());
        self.misses.reverse();
        self.misses.retain(|&at| {
            while first > 0 && expired[first - 1].at > at {
                first -= 1;
                later.insert(expired[first].object);
            }
            let object = batch.objects[at as usize];
            !later.may_contain(object)
                || expired[first..].iter().all(|other| other.object != object)
        });
        self.misses.reverse();
    }

    #[inline(never)]
    fn queue_starts(&mut self, batch: &Batch) {
        let (starts, times, fallback) =
            (self.starts.iter(), batch.times, self.expiry.lifetime(0.0));
        let timer = move |&Start { at, object, ticket }: &Start, lifetime| Timer {
            time: deadline(times[at as usize], lifetime),
            object,
            ticket,
        };
        match (self.expiry.ttl, batch.lifetimes) {
            (Ttl::Seconds(_), _) => {
                self.list.open.extend(starts.map(|start| timer(start, fallback)));
                self.list.close_page_if_full();
            }
            (Ttl::Trace, Some(own)) => self.wheels.extend(starts.map(move |start| {
                // The next batch's.
                prefetch(own, start.at as usize + Batch::MAX);
                // This is `Expiry::lifetime` with its cases decided outside the loop, which is quicker.
                let lifetime =
                    Some(own[start.at as usize]).filter(|&own| own > 0.0).unwrap_or(fallback);
                (timer(start, lifetime), lifetime)
            })),
            _ => self.wheels.extend(starts.map(|start| (timer(start, fallback), fallback))),
        }
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    fn retain(&mut self, keep: impl Fn(&TimerStates, &mut [Timer]) -> usize) {
        let keep = |timers: &mut [Timer]| keep(&self.states, timers);
        self.list.retain(keep);
        self.wheels.retain(&keep);
    }

    /// Drops the timers that were stopped or replaced.
    #[cold]
    fn clear_out(&mut self) {
        self.retain(TimerStates::keep_current);
        self.cleared_to = self.list.len() + self.wheels.len();
    }

    #[cold]
    fn renumber(&mut self) {
        self.clear_out();
        let ticket = self.states.renumber();
        self.retain(|_, timers| set_tickets(timers, ticket));
    }
}
