//! A timer for each object, which can be restarted or stopped at no cost.
//!
//! The queue keeps every timer until its deadline. A table says which is each object's current one,
//! in four bytes, since looking that up is most of what expiry costs.

use std::hint::select_unpredictable;

use super::timer_queue::TimerQueue;
use crate::model::{ObjectId, Timer};
use crate::platform::{Marks, prefetch};
use crate::policy::PerObject;

/// Timers that were stopped or restarted are cleared out when the queue has grown so many times, and
/// by `SLACK` more.
const SPARSEST: usize = 3;
const SLACK: usize = 4096;
/// Tickets are lowered by half of this when they pass it, which a test does soon.
const LAST_TICKET: i32 = if cfg!(test) { 1 << 14 } else { 7 << 28 };
const STOPPED: i32 = 0;
/// How many timers ahead a state is fetched from memory.
const AHEAD: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Timers {
    /// The ticket of each object's timer; `STOPPED`; or once it has expired, the complement of the
    /// place that it had in `taken`.
    states: PerObject<i32>,
    queue: TimerQueue,
    /// Those of this run, which [`Self::end_run`] adds to the queue.
    started: Vec<Timer>,
    /// The requests before this run.
    requests: i32,
    /// Those last taken as due, which may be ahead of the request being followed.
    taken: Vec<Timer>,
    /// Only explanations need them.
    expiry_times: Option<PerObject<f64>>,
    cleared_to: usize,
}

#[inline(always)]
fn prefetch_first(states: &PerObject<i32>, timers: &[Timer]) {
    timers.iter().take(AHEAD).for_each(|timer| states.prefetch(timer.object));
}

/// Which of the first [`Marks::WIDTH`] timers pass a test with their objects' states.
#[inline(always)]
fn mark(
    states: &mut PerObject<i32>,
    timers: &[Timer],
    test: impl Fn(&mut i32, &Timer) -> bool,
) -> Marks {
    let states = states.entries_mut();
    Marks::of(timers.iter().enumerate().map(|(index, timer)| {
        timers
            .get(index + AHEAD)
            .into_iter()
            .for_each(|later| prefetch(states, later.object.index()));
        test(&mut states[timer.object.index()], timer)
    }))
}

#[inline(always)]
fn is_current(state: &mut i32, timer: &Timer) -> bool {
    *state == timer.ticket
}

impl Timers {
    pub(super) fn new(keeps_expiry_times: bool) -> Self {
        Self { expiry_times: keeps_expiry_times.then(PerObject::default), ..Self::default() }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.states.grow(objects);
    }

    /// That of the request with this index in the run.
    #[inline(always)]
    fn ticket(&self, index: usize) -> i32 {
        self.requests + 1 + index as i32
    }

    /// At the request with this index in the run. An infinite time stops it.
    #[inline(always)]
    pub(super) fn start(&mut self, object: ObjectId, time: f64, index: usize) {
        if time == f64::INFINITY {
            return self.stop(object);
        }
        let ticket = self.ticket(index);
        if std::mem::replace(&mut self.states[object], ticket) != ticket {
            self.started.push(Timer { time, object, ticket });
        }
    }

    #[inline]
    pub(super) fn stop(&mut self, object: ObjectId) {
        if let Some(state) = self.states.entries_mut().get_mut(object.index()) {
            *state = STOPPED;
        }
    }

    /// Like [`Self::start`] for each, but a timer from later in the run stands. `had_expired` is told
    /// the index of each whose object had expired, and when.
    #[inline(always)]
    pub(super) fn start_all(
        &mut self,
        starts: impl Iterator<Item = (ObjectId, f64, usize)>,
        mut had_expired: impl FnMut(usize, f64),
    ) {
        let first = self.ticket(0);
        let Self { states, started, queue, expiry_times, .. } = self;
        started.extend(starts.map(|(object, time, index)| Timer {
            time,
            object,
            ticket: first + index as i32,
        }));
        prefetch_first(states, started);
        queue.extend(started);
        let restart = |state: &mut i32, timer: &Timer| {
            std::mem::replace(state, timer.ticket.max(*state)) < STOPPED
        };
        for start in (0..started.len()).step_by(Marks::WIDTH) {
            for index in mark(states, &started[start..], restart) {
                let Timer { object, ticket, .. } = started[start + index];
                had_expired(
                    (ticket - first) as usize,
                    expiry_times.as_ref().map_or(0.0, |times| times[object]),
                );
            }
        }
        started.clear();
    }

    /// Stops it unless it was started at the request with this index in the run, or later. True if it
    /// was at that very request.
    #[inline(always)]
    pub(super) fn stop_before(&mut self, object: ObjectId, index: usize) -> bool {
        let ticket = self.ticket(index);
        let Some(state) = self.states.entries_mut().get_mut(object.index()) else { return false };
        *state = select_unpredictable(*state < ticket, STOPPED, *state);
        *state == ticket
    }

    /// Sets the timers going that so many requests have started.
    pub(super) fn end_run(&mut self, requests: usize) {
        self.queue.extend(&self.started);
        self.started.clear();
        self.requests += requests as i32;
        if self.requests > LAST_TICKET {
            self.lower_tickets();
        } else if self.queue.len() > SPARSEST * self.cleared_to + SLACK {
            self.clear_out();
        }
    }

    #[cold]
    fn clear_out(&mut self) {
        self.queue.retain(|timers| {
            let mut kept = 0;
            for start in (0..timers.len()).step_by(Marks::WIDTH) {
                for index in mark(&mut self.states, &timers[start..], is_current) {
                    timers[kept] = timers[start + index];
                    kept += 1;
                }
            }
            kept
        });
        self.cleared_to = self.queue.len();
    }

    #[cold]
    fn lower_tickets(&mut self) {
        self.clear_out();
        self.requests -= LAST_TICKET / 2;
        let lower = |ticket: &mut i32| *ticket = (*ticket - LAST_TICKET / 2).max(1);
        self.states.entries_mut().iter_mut().filter(|state| **state > STOPPED).for_each(lower);
        self.queue.retain(|timers| {
            timers.iter_mut().for_each(|timer| lower(&mut timer.ticket));
            timers.len()
        });
    }

    #[inline]
    pub(super) fn is_running(&self, object: ObjectId) -> bool {
        self.states[object] > STOPPED
    }

    /// Whether it has been taken as due, but only after `now`.
    #[inline(always)]
    pub(super) fn is_due_after(&self, object: ObjectId, now: f64) -> bool {
        let taken = self.taken.get(!self.states[object] as usize);
        taken.is_some_and(|timer| (timer.object == object) & (timer.time > now))
    }

    #[inline(always)]
    pub(super) fn has_expired(&self, object: ObjectId, now: f64) -> bool {
        self.states[object] < STOPPED && !self.is_due_after(object, now)
    }

    /// Of an object that has expired; 0 if these times are not kept.
    #[inline(always)]
    pub(super) fn expired_at(&self, object: ObjectId) -> f64 {
        self.expiry_times.as_ref().map_or(0.0, |times| times[object])
    }

    /// Remembers, until the timer is next started or stopped, that the object expired.
    pub(super) fn set_expired(&mut self, Timer { time, object, .. }: Timer) {
        self.states[object] = !0;
        self.expiry_times.iter_mut().for_each(|times| times[object] = time);
    }

    /// No timer runs out before this.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.queue.soonest()
    }

    /// Marks as expired the timers that have run out by `now`, and returns them: soonest first, and then
    /// in the order of their starts.
    pub(super) fn take_due(&mut self, now: f64) -> &[Timer] {
        let Self { states, queue, taken, expiry_times, .. } = self;
        taken.clear();
        let in_order = queue.take_due(now, |timers| {
            prefetch_first(states, timers);
            for start in (0..timers.len()).step_by(Marks::WIDTH) {
                let (marks, states) =
                    (mark(states, &timers[start..], is_current), states.entries_mut());
                for timer in marks.map(|index| timers[start + index]) {
                    states[timer.object.index()] = !(taken.len() as i32);
                    taken.push(timer);
                }
            }
        });
        if let Some(times) = expiry_times {
            taken.iter().for_each(|timer| times[timer.object] = timer.time);
        }
        if !in_order {
            taken.sort_by_key(|timer| (timer.time.to_bits(), timer.ticket));
            self.forget_stopped();
        }
        &self.taken
    }

    pub(super) fn taken(&self) -> &[Timer] {
        &self.taken
    }

    /// Drops from those taken the ones that have been stopped since, and notes the others' places.
    pub(super) fn forget_stopped(&mut self) {
        self.taken.retain(|timer| self.states[timer.object] < STOPPED);
        (0..)
            .zip(&self.taken)
            .for_each(|(place, timer): (i32, _)| self.states[timer.object] = !place);
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        self.states.prefetch(object);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.states.heap_bytes()
            + self.expiry_times.as_ref().map_or(0, PerObject::heap_bytes)
            + self.queue.len() * size_of::<Timer>()
    }
}
