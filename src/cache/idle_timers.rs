//! The timers of `idle=`, which every request restarts.
//!
//! They follow the requests alone, held or not, so those that run out within a run are known before it
//! is served. The object's state says whether there is then anything to remove.

use std::ops::Range;

use super::requests::Scratch;
use super::timer_list::{TimerList, is_sparse, set_tickets};
use super::timer_states::{TimerStates, keep};
use crate::model::{Batch, Change, ObjectId, Timer, deadline};
use crate::platform::prefetch;
use crate::policy::PerObject;

/// Tickets start again from 0 when they pass this, which a test does soon.
const LAST_TICKET: u32 = if cfg!(test) { 1 << 13 } else { 1 << 31 };
/// How many requests ahead an object's ticket is fetched from memory.
const AHEAD: usize = 64;

#[derive(Clone)]
pub(super) struct IdleTimers {
    seconds: f64,
    /// The ticket of each object's last timer, which numbers the request that started it.
    last: PerObject<u32>,
    /// The requests before this run.
    requests: u32,
    list: TimerList,
    cleared_to: usize,
    due: Scratch<Vec<Timer>>,
}

/// Those of the requests of one run, by their places in the batch.
#[derive(Clone, Copy)]
struct Tickets(u32);

impl Tickets {
    #[inline(always)]
    fn of(self, request: usize) -> u32 {
        self.0.wrapping_add(request as u32)
    }

    #[inline(always)]
    fn request(self, ticket: u32) -> usize {
        ticket.wrapping_sub(self.0) as usize
    }
}

#[inline(never)]
fn keep_last(last: &[u32], timers: &mut [Timer]) -> usize {
    keep(last, timers, |ticket, timer| ticket == timer.ticket)
}

impl IdleTimers {
    pub(super) fn new(seconds: f64) -> Self {
        Self {
            seconds,
            last: PerObject::default(),
            requests: 0,
            list: TimerList::default(),
            cleared_to: 0,
            due: Scratch::default(),
        }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.last.grow(objects);
    }

    fn tickets(&self, run: &Range<usize>) -> Tickets {
        Tickets((self.requests + 1).wrapping_sub(run.start as u32))
    }

    /// For what a cache holds before its first request.
    pub(super) fn start_held(&mut self, objects: &[ObjectId]) {
        objects.iter().for_each(|&object| self.start(object, 0.0, 0));
    }

    /// For an object that is stored with no request of its own.
    fn start(&mut self, object: ObjectId, now: f64, ticket: u32) {
        self.last[object] = ticket;
        self.list.open.push(Timer { time: deadline(now, self.seconds), object, ticket });
    }

    /// After a run has been served. `gains` need hold only those of other objects than the requested.
    pub(super) fn follow(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        gains: &[Change],
        states: &TimerStates,
    ) {
        let (mut next, tickets) = (run.start, self.tickets(&run));
        for gain in gains {
            let at = gain.at as usize;
            if gain.before == 0 && gain.object != batch.objects[at] {
                self.restart(batch, next..at + 1, tickets);
                self.start(gain.object, batch.times[at], tickets.of(at));
                next = at + 1;
            }
        }
        self.restart(batch, next..run.end, tickets);
        self.list.close_page_if_full();
        self.requests += run.len() as u32;
        if self.requests > LAST_TICKET {
            self.renumber(states);
        } else if is_sparse(self.list.len(), self.cleared_to) {
            self.clear_out(states);
        }
    }

    #[inline(never)]
    fn restart(&mut self, batch: &Batch, requests: Range<usize>, tickets: Tickets) {
        let (last, seconds) = (self.last.entries_mut(), self.seconds);
        let (objects, times) = (&batch.objects[requests.clone()], &batch.times[requests.clone()]);
        let timer = |(at, (&object, &now)): (usize, (&ObjectId, &f64))| {
            last[object.index()] = tickets.of(at);
            Timer { time: deadline(now, seconds), object, ticket: tickets.of(at) }
        };
        self.list.open.extend(requests.zip(objects.iter().zip(times)).map(timer));
    }

    /// Those that run out within the run that is next to be served and followed, before any request for
    /// their objects. They come soonest first.
    #[inline(never)]
    pub(super) fn take_due(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        states: &TimerStates,
    ) -> &[Timer] {
        let (tickets, last, due) = (self.tickets(&run), self.last.entries_mut(), &mut *self.due);
        due.clear();
        self.list.take_due(batch.times[run.end - 1], |timers| {
            let kept = keep_last(last, timers);
            let kept = states.keep_held(&mut timers[..kept]);
            due.extend_from_slice(&timers[..kept]);
        });
        // Backwards, so that each object is left with its first request.
        let objects = &batch.objects[..run.end];
        for at in run.rev() {
            if let Some(ahead) = objects.get(at.wrapping_sub(AHEAD)) {
                prefetch(last, ahead.index());
            }
            last[objects[at].index()] = tickets.of(at);
        }
        due.retain(|timer| {
            let ticket = last[timer.object.index()];
            ticket == timer.ticket || batch.times[tickets.request(ticket)] >= timer.time
        });
        due
    }

    /// Drops the timers that were restarted, and those of objects that have left.
    #[cold]
    fn clear_out(&mut self, states: &TimerStates) {
        self.list.retain(|timers| {
            let kept = keep_last(self.last.entries(), timers);
            states.keep_held(&mut timers[..kept])
        });
        self.cleared_to = self.list.len();
    }

    #[cold]
    fn renumber(&mut self, states: &TimerStates) {
        self.clear_out(states);
        self.requests = 0;
        self.last.entries_mut().fill(0);
        self.list.retain(|timers| set_tickets(timers, 0));
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.last.heap_bytes() + self.list.len() * size_of::<Timer>()
    }
}
