//! The timers of `idle=`, which every request restarts.
//!
//! They follow the requests alone, held or not, so those that run out within a run are known before it
//! is served. The object's lifetime timer says whether there is then anything to remove.

use std::ops::Range;

use super::timer_list::TimerList;
use super::timers::{AHEAD, Tickets, Timers, is_sparse, keep_current, lower_ticket};
use crate::model::{Batch, Change, ObjectId, Timer, deadline};
use crate::platform::prefetch;
use crate::policy::PerObject;

#[derive(Clone)]
pub(super) struct IdleTimers {
    seconds: f64,
    /// The ticket of each object's last timer.
    last: PerObject<i32>,
    list: TimerList,
    cleared_to: usize,
}

impl IdleTimers {
    pub(super) fn new(seconds: f64) -> Self {
        Self { seconds, last: PerObject::default(), list: TimerList::default(), cleared_to: 0 }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.last.grow(objects);
    }

    /// No timer runs out before this.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.list.soonest()
    }

    /// For an object that is stored with no request of its own.
    pub(super) fn start(&mut self, object: ObjectId, now: f64, ticket: i32) {
        self.last[object] = ticket;
        self.list.open.push(Timer { time: deadline(now, self.seconds), object, ticket });
    }

    /// After a run has been served. `gains` need hold only those of other objects than the requested.
    pub(super) fn follow(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        gains: &[Change],
        tickets: Tickets,
    ) {
        let mut next = run.start;
        for gain in gains {
            let at = gain.at as usize;
            if gain.before == 0 && gain.object != batch.objects[at] {
                self.restart(batch, next..at + 1, tickets);
                self.start(gain.object, batch.times[at], tickets.of(at));
                next = at + 1;
            }
        }
        self.restart(batch, next..run.end, tickets);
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

    /// Makes `due` those that run out by `now` with no request of `run` before then, soonest first.
    /// The run is the next to be served and followed.
    #[inline(never)]
    pub(super) fn take_due(
        &mut self,
        now: f64,
        batch: &Batch,
        run: Range<usize>,
        tickets: Tickets,
        due: &mut Vec<Timer>,
    ) {
        let last = self.last.entries_mut();
        self.list.take_due(now, |timers| {
            let kept = keep_current(last, timers);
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
    }

    /// Now and then drops the timers that were restarted, and those of objects that `life` knows to
    /// have left.
    pub(super) fn end_run(&mut self, life: &Timers) {
        self.list.close_page_if_full();
        if is_sparse(self.list.len(), self.cleared_to) {
            self.clear_out(life);
        }
    }

    #[cold]
    fn clear_out(&mut self, life: &Timers) {
        self.list.retain(|timers| {
            let current = keep_current(self.last.entries_mut(), timers);
            life.keep_running(&mut timers[..current])
        });
        self.cleared_to = self.list.len();
    }

    /// When those of `life` have been.
    #[cold]
    pub(super) fn lower_tickets(&mut self, life: &Timers) {
        self.clear_out(life);
        self.last.entries_mut().iter_mut().for_each(lower_ticket);
        self.list.retain(|timers| {
            timers.iter_mut().for_each(|timer| lower_ticket(&mut timer.ticket));
            timers.len()
        });
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.last.heap_bytes() + self.list.len() * size_of::<Timer>()
    }
}
