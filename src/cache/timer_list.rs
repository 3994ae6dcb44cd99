//! The timers of one lifetime, which run out in the order of their starts.

use std::collections::VecDeque;

use crate::model::Timer;
use crate::platform::{CACHE_LINE, Marks, prefetch};

/// A page is closed once it has this many timers. One that has been read is the next to be written,
/// while it is still in the processor's caches.
const PAGE: usize = if cfg!(test) { 16 } else { 2048 };
const TIMERS_A_LINE: usize = CACHE_LINE / size_of::<Timer>();
/// Timers that were stopped or replaced are cleared out when a queue has grown so many times, and
/// by `SLACK` more.
const SPARSEST: usize = 3;
const SLACK: usize = 4096;

/// Whether so many timers, of which `cleared_to` were left last time, should be cleared out.
pub(super) fn is_sparse(timers: usize, cleared_to: usize) -> bool {
    timers > SPARSEST * cleared_to + SLACK
}

/// How many of these, which are in order, are at or before `now`.
#[inline(always)]
pub(super) fn count_due(timers: &[Timer], now: f64) -> usize {
    // They may be cold, so the search keeps to their front.
    let steps = timers.iter().step_by(Marks::WIDTH).take_while(|timer| timer.time <= now);
    let near = &timers[..timers.len().min(steps.count() * Marks::WIDTH)];
    near.partition_point(|timer| timer.time <= now)
}

/// Gives them all one ticket, and counts them, so that a `retain` keeps them.
pub(super) fn set_tickets(timers: &mut [Timer], ticket: u32) -> usize {
    timers.iter_mut().for_each(|timer| timer.ticket = ticket);
    timers.len()
}

/// Adds `more` to `timers`, behind any of the same time. Both are in order, and `timers` stays so.
pub(super) fn merge(timers: &mut Vec<Timer>, mut more: &[Timer]) {
    let mut left = timers.len();
    timers.extend_from_slice(more);
    while left > 0
        && let [earlier @ .., last] = more
    {
        let own = timers[left - 1];
        if own.order() > last.order() {
            left -= 1;
            timers[left + more.len()] = own;
        } else {
            more = earlier;
            timers[left + more.len()] = *last;
        }
    }
    timers[..more.len()].copy_from_slice(more);
}

#[derive(Default)]
pub(super) struct TimerList {
    /// Oldest first. None is empty.
    closed: VecDeque<Vec<Timer>>,
    in_closed: usize,
    /// The last page, to which anyone may add.
    pub open: Vec<Timer>,
    /// How many at the start of the first page have been taken out.
    taken: usize,
    spare: Vec<Vec<Timer>>,
}

impl Clone for TimerList {
    fn clone(&self) -> Self {
        Self { closed: self.closed.clone(), open: self.open.clone(), spare: Vec::new(), ..*self }
    }
}

impl TimerList {
    pub(super) fn len(&self) -> usize {
        self.in_closed + self.open.len() - self.taken
    }

    /// Infinite if there is none.
    #[inline]
    fn soonest(&self) -> f64 {
        let first = self.closed.front().unwrap_or(&self.open).get(self.taken);
        first.map_or(f64::INFINITY, |first| first.time)
    }

    #[inline]
    pub(super) fn close_page_if_full(&mut self) {
        if self.open.len() >= PAGE {
            let next = self.fresh_page();
            self.in_closed += self.open.len();
            self.closed.push_back(std::mem::replace(&mut self.open, next));
        }
    }

    fn fresh_page(&mut self) -> Vec<Timer> {
        let mut page = self.spare.pop().unwrap_or_default();
        page.clear();
        page.reserve(PAGE + PAGE / 2);
        page
    }

    /// Takes out all that are at or before `now`, and gives them to `take` in order, in groups.
    #[inline(always)]
    pub(super) fn take_due(&mut self, now: f64, mut take: impl FnMut(&mut [Timer])) {
        while self.soonest() <= now {
            let waiting = &mut self.closed.front_mut().unwrap_or(&mut self.open)[self.taken..];
            let due = count_due(waiting, now);
            // About as many will be due next time.
            (due..2 * due).step_by(TIMERS_A_LINE).for_each(|at| prefetch(waiting, at));
            take(&mut waiting[..due]);
            self.taken += due;
            if due == waiting.len() {
                match self.closed.pop_front() {
                    Some(page) => {
                        self.in_closed -= page.len();
                        self.spare.push(page);
                    }
                    None => self.open.clear(),
                }
                self.taken = 0;
            }
        }
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Timer]) -> usize) {
        let Self { closed, open, mut taken, spare, .. } = std::mem::take(self);
        self.spare = spare;
        self.open = self.fresh_page();
        for mut page in closed.into_iter().chain([open]) {
            let waiting = &mut page[std::mem::take(&mut taken)..];
            let kept = keep(waiting);
            for timers in waiting[..kept].chunks(PAGE / 2) {
                self.open.extend_from_slice(timers);
                self.close_page_if_full();
            }
            self.spare.push(page);
        }
    }
}
