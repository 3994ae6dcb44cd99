//! A timer for each object, which can be restarted or stopped at no cost.
//!
//! The queue keeps every timer until its deadline. A table says which is each object's current one,
//! in four bytes, since looking that up is most of what expiry costs.

use std::cell::Cell;
use std::hint::select_unpredictable;

use super::timer_queue::{TimerQueue, merge};
use crate::model::{Batch, Change, Expiry, ObjectId, Timer, Ttl, deadline};
use crate::platform::{for_each_prefetched, prefetch};
use crate::policy::PerObject;

/// Timers that were stopped or restarted are cleared out when the queue has grown so many times, and
/// by `SLACK` more.
const SPARSEST: usize = 3;
const SLACK: usize = 4096;
/// Tickets are lowered by half of this when they pass it, which a test does soon.
const LAST_TICKET: i32 = if cfg!(test) { 1 << 14 } else { 7 << 28 };
const STOPPED: i32 = 0;
const EXPIRED: i32 = -1;
/// How many timers ahead a state is fetched from memory.
pub(super) const AHEAD: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Timers {
    /// The ticket of each object's timer; `STOPPED`; or once it has expired, a negative number: the
    /// complement of its place in `taken`, where that has been noted.
    states: PerObject<i32>,
    queue: TimerQueue,
    /// The requests before this run.
    requests: i32,
    /// Those last taken as due, which may be ahead of the request being followed.
    taken: Vec<Timer>,
    /// Only explanations need them.
    expiry_times: Option<PerObject<f64>>,
    cleared_to: usize,
}

/// Those of the requests of one run, by their places in the batch.
#[derive(Clone, Copy)]
pub(super) struct Tickets(i32);

impl Tickets {
    #[inline(always)]
    pub(super) fn of(self, request: usize) -> i32 {
        self.0 + request as i32
    }

    #[inline(always)]
    pub(super) fn request(self, ticket: i32) -> usize {
        (ticket - self.0) as usize
    }
}

pub(super) fn lower_ticket(ticket: &mut i32) {
    *ticket = (*ticket - LAST_TICKET / 2).max(1);
}

/// Whether so many timers, of which `cleared_to` were left last time, should be cleared out.
pub(super) fn is_sparse(timers: usize, cleared_to: usize) -> bool {
    timers > SPARSEST * cleared_to + SLACK
}

/// Moves to the front those that pass a test of their objects' states, and counts them.
#[inline(always)]
fn keep(states: &[i32], timers: &mut [Timer], passes: impl Fn(i32, Timer) -> bool) -> usize {
    let (timers, mut kept) = (Cell::from_mut(timers).as_slice_of_cells(), 0);
    for_each_prefetched(
        timers,
        AHEAD,
        &mut &*states,
        |states, timer| prefetch(states, timer.get().object.index()),
        #[inline(always)]
        |states, timer| {
            let timer = timer.get();
            timers[kept].set(timer);
            kept += usize::from(passes(states[timer.object.index()], timer));
        },
    );
    kept
}

/// [`keep`] for those that have not been stopped or restarted.
#[inline(never)]
pub(super) fn keep_current(states: &[i32], timers: &mut [Timer]) -> usize {
    keep(states, timers, |state, timer| state == timer.ticket)
}

impl Timers {
    pub(super) fn new(keeps_expiry_times: bool) -> Self {
        Self { expiry_times: keeps_expiry_times.then(PerObject::default), ..Self::default() }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.states.grow(objects);
    }

    /// For the next run, which begins with this request of its batch.
    #[inline(always)]
    pub(super) fn tickets(&self, first: usize) -> Tickets {
        Tickets(self.requests + 1 - first as i32)
    }

    /// With an infinite lifetime it runs too, and so still tells that the object may be held.
    #[inline(always)]
    pub(super) fn start(&mut self, object: ObjectId, now: f64, lifetime: f64, ticket: i32) {
        let restarted = std::mem::replace(&mut self.states[object], ticket) != ticket;
        if restarted && lifetime != f64::INFINITY {
            self.queue.for_lifetime(lifetime).push(Timer {
                time: deadline(now, lifetime),
                object,
                ticket,
            });
        }
    }

    #[inline]
    pub(super) fn stop(&mut self, object: ObjectId) {
        if let Some(state) = self.states.entries_mut().get_mut(object.index()) {
            *state = STOPPED;
        }
    }

    /// Queues a timer for the object of each of these requests, in a run from request `first`. None
    /// runs until [`Self::start_queued`].
    #[inline(never)]
    pub(super) fn queue_all(
        &mut self,
        batch: &Batch,
        first: usize,
        expiry: Expiry,
        requests: &[u32],
    ) {
        let tickets = self.tickets(first);
        let (states, queue) = (self.states.entries_mut(), &mut self.queue);
        let (objects, times, fallback) =
            (batch.objects, &batch.times[..batch.len()], expiry.lifetime(0.0));
        let timer = |at: u32, lifetime: f64| {
            let object = objects[at as usize];
            prefetch(states, object.index());
            Timer {
                time: deadline(times[at as usize], lifetime),
                object,
                ticket: tickets.of(at as usize),
            }
        };
        if let Some(own) = batch.lifetimes.filter(|_| expiry.ttl == Ttl::Trace) {
            let own = &own[..batch.len()];
            for &at in requests {
                // The next batch's.
                prefetch(own, at as usize + Batch::MAX);
                let own = own[at as usize];
                let lifetime = if own > 0.0 { own } else { fallback };
                let timers = queue.for_lifetime(lifetime);
                // A store that waits for memory holds up all those behind it.
                prefetch(timers, timers.len() + 16);
                timers.push(timer(at, lifetime));
            }
        } else {
            queue.for_lifetime(fallback).extend(requests.iter().map(|&at| timer(at, fallback)));
        }
    }

    /// Starts the queued timer of each request that `starts`. It leaves in `requests` those whose
    /// objects had expired.
    #[inline(never)]
    pub(super) fn start_queued(
        &mut self,
        objects: &[ObjectId],
        first: usize,
        requests: &mut Vec<u32>,
        starts: impl Fn(usize) -> bool,
    ) {
        let (tickets, states) = (self.tickets(first), self.states.entries_mut());
        let (list, mut expired) = (Cell::from_mut(&mut requests[..]).as_slice_of_cells(), 0);
        for at in list.iter().map(Cell::get) {
            let state = &mut states[objects[at as usize].index()];
            let had_expired = *state < STOPPED;
            *state = select_unpredictable(starts(at as usize), tickets.of(at as usize), *state);
            list[expired].set(at);
            expired += usize::from(had_expired);
        }
        requests.truncate(expired);
    }

    /// Stops the timer of each object that left altogether, in a run from request `first`, unless it was
    /// started then or later. True if any had been started by the very request at which it left.
    #[inline(never)]
    pub(super) fn stop_all(&mut self, losses: &[Change], first: usize) -> bool {
        let (tickets, mut same_request) = (self.tickets(first), false);
        for_each_prefetched(
            losses,
            AHEAD,
            self.states.entries_mut(),
            |states, loss| prefetch(states, loss.object.index()),
            #[inline(always)]
            |states, loss| {
                if loss.after == 0
                    && let Some(state) = states.get_mut(loss.object.index())
                {
                    let ticket = tickets.of(loss.at as usize);
                    if *state < ticket {
                        *state = STOPPED;
                    } else {
                        std::hint::cold_path();
                        same_request |= *state == ticket;
                    }
                }
            },
        );
        same_request
    }

    /// After a run of so many requests. True if all tickets were lowered.
    pub(super) fn end_run(&mut self, requests: usize) -> bool {
        self.queue.settle();
        self.requests += requests as i32;
        let lowers = self.requests > LAST_TICKET;
        if lowers {
            self.lower_tickets();
        } else if is_sparse(self.queue.len(), self.cleared_to) {
            self.clear_out();
        }
        lowers
    }

    #[cold]
    fn clear_out(&mut self) {
        self.queue.retain(|timers| keep_current(self.states.entries_mut(), timers));
        self.cleared_to = self.queue.len();
    }

    #[cold]
    fn lower_tickets(&mut self) {
        self.clear_out();
        self.requests -= LAST_TICKET / 2;
        self.states
            .entries_mut()
            .iter_mut()
            .filter(|state| **state > STOPPED)
            .for_each(lower_ticket);
        self.queue.retain(|timers| {
            timers.iter_mut().for_each(|timer| lower_ticket(&mut timer.ticket));
            timers.len()
        });
    }

    #[inline]
    pub(super) fn is_running(&self, object: ObjectId) -> bool {
        self.states[object] > STOPPED
    }

    /// [`keep`] for timers of another kind, whose objects have one of these running.
    pub(super) fn keep_running(&self, others: &mut [Timer]) -> usize {
        keep(self.states.entries(), others, |state, _| state > STOPPED)
    }

    /// Whether it has been taken as due, but only after `now`. See [`Self::note_places`].
    #[inline(always)]
    fn is_due_after(&self, object: ObjectId, now: f64) -> bool {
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

    /// No timer runs out before this.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.queue.soonest()
    }

    /// Marks as expired the timers that have run out by `now`, and returns them: soonest first, and then
    /// in the order of their starts. The idle timers that have run out are moved in among them from `idle`.
    pub(super) fn take_due(&mut self, now: f64, idle: &mut Vec<Timer>) -> &[Timer] {
        let running = self.keep_running(idle);
        idle.truncate(running);
        let Self { states, queue, taken, expiry_times, .. } = self;
        let states = states.entries_mut();
        queue.take_due(now, |timers| keep_current(states, timers), taken);
        if idle.is_empty() {
            taken.iter().for_each(|timer| states[timer.object.index()] = EXPIRED);
        } else {
            merge(taken, idle);
            // Of an object's two timers, the sooner says when it expired.
            taken.retain(|timer| {
                std::mem::replace(&mut states[timer.object.index()], EXPIRED) != EXPIRED
            });
        }
        if let Some(times) = expiry_times {
            taken.iter().for_each(|timer| times[timer.object] = timer.time);
        }
        &self.taken
    }

    /// Lets [`Self::has_expired`] tell which of those taken are not due yet.
    pub(super) fn note_places(&mut self) {
        for (place, timer) in (0..).zip(&self.taken) {
            let state = &mut self.states[timer.object];
            *state = select_unpredictable(*state < STOPPED, !place, *state);
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        self.states.prefetch(object);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.states.heap_bytes()
            + self.expiry_times.as_ref().map_or(0, PerObject::heap_bytes)
            + self.queue.heap_bytes()
    }
}
