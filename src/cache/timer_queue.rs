//! Timers by their deadlines.
//!
//! Under one lifetime deadlines come in order, and most traces have only a few lifetimes. So a few
//! plain queues hold what they can in order, and a heap has the rest.

use std::collections::VecDeque;

use super::timer_heap::TimerHeap;
use crate::model::Timer;
use crate::platform::{Marks, with_wide_vectors};

const QUEUES: usize = 8;

#[derive(Clone)]
pub(super) struct TimerQueue {
    in_order: [VecDeque<Timer>; QUEUES],
    /// No time in each of those is later.
    lasts: [f64; QUEUES],
    heap: TimerHeap,
    soonest: f64,
    len: usize,
    last_ticket: i32,
    /// Whether no timer has come with a lower ticket than the one before.
    tickets_rose: bool,
}

impl Default for TimerQueue {
    fn default() -> Self {
        Self {
            in_order: Default::default(),
            lasts: [0.0; QUEUES],
            heap: TimerHeap::default(),
            soonest: f64::INFINITY,
            len: 0,
            last_ticket: 0,
            tickets_rose: true,
        }
    }
}

/// The first that it would keep in order.
#[inline(always)]
fn queue_for(time: f64, lasts: &[f64; QUEUES]) -> Option<usize> {
    Marks::of(lasts.iter().map(|&last| last <= time)).next()
}

impl TimerQueue {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Infinite if there is none.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.soonest
    }

    /// In the order of their tickets. None may be before any that has been taken out, and those that
    /// never run out are left out.
    pub(super) fn extend(&mut self, timers: &[Timer]) {
        let (Some(first), Some(last)) = (timers.first(), timers.last()) else { return };
        self.tickets_rose &= std::mem::replace(&mut self.last_ticket, last.ticket) <= first.ticket;
        if last.time.is_finite()
            && timers.is_sorted_by(|a, b| a.time <= b.time)
            && let Some(queue) = queue_for(first.time, &self.lasts)
            && queue_for(last.time, &self.lasts) == Some(queue)
        {
            self.in_order[queue].extend(timers);
            (self.lasts[queue], self.soonest) = (last.time, self.soonest.min(first.time));
            self.len += timers.len();
            return;
        }
        // Guessing from how things stood before, no timer has to wait for the one before it.
        let before = self.lasts;
        with_wide_vectors(
            #[inline(always)]
            || {
                for &timer in timers.iter().filter(|timer| timer.time.is_finite()) {
                    self.len += 1;
                    let guess = queue_for(timer.time, &before)
                        .filter(|&queue| self.lasts[queue] <= timer.time);
                    match guess.or_else(|| queue_for(timer.time, &self.lasts)) {
                        Some(queue) => {
                            self.in_order[queue].push_back(timer);
                            self.lasts[queue] = timer.time;
                        }
                        None => self.heap.push(timer),
                    }
                }
            },
        );
        self.find_soonest();
    }

    fn find_soonest(&mut self) {
        let firsts = self.in_order.iter().filter_map(VecDeque::front).map(|first| first.time);
        self.soonest = firsts.fold(self.heap.soonest(), f64::min);
    }

    /// Takes out all that are at or before `now`, and gives them to `take` in groups. True if
    /// they came in the order of their times, and then of their tickets.
    #[inline(always)]
    pub(super) fn take_due(&mut self, now: f64, mut take: impl FnMut(&[Timer])) -> bool {
        let mut queues = 0;
        for queue in &mut self.in_order {
            queues += usize::from(queue.front().is_some_and(|first| first.time <= now));
            while queue.front().is_some_and(|first| first.time <= now) {
                let (older, _) = queue.as_slices();
                // A long queue is cold, so the search keeps to its front.
                let steps = older
                    .iter()
                    .step_by(Marks::WIDTH)
                    .take_while(|timer| timer.time <= now)
                    .count();
                let due = older[..older.len().min(steps * Marks::WIDTH)]
                    .partition_point(|timer| timer.time <= now);
                take(&older[..due]);
                queue.drain(..due);
                self.len -= due;
            }
        }
        let from_heap = self.heap.soonest() <= now;
        if from_heap {
            let mut due = Vec::new();
            self.heap.take_due(now, &mut due);
            take(&due);
            self.len -= due.len();
        }
        self.find_soonest();
        queues <= 1 && !from_heap && self.tickets_rose
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Timer]) -> usize) {
        for (queue, last) in self.in_order.iter_mut().zip(&mut self.lasts) {
            let kept = keep(queue.make_contiguous());
            queue.truncate(kept);
            *last = queue.back().map_or(0.0, |back| back.time);
        }
        let mut rest = self.heap.take_all();
        let kept = keep(&mut rest);
        rest[..kept].iter().for_each(|&timer| self.heap.push(timer));
        self.len = kept + self.in_order.iter().map(VecDeque::len).sum::<usize>();
        self.find_soonest();
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::{ObjectId, seeded};

    #[test]
    fn timers_come_out_when_a_plain_list_says() {
        let (mut random, mut now) = (seeded(1, "timers"), 0.0);
        let (mut queue, mut list) = (TimerQueue::default(), Vec::<Timer>::new());
        for ticket in 0..5000 {
            now += [0.0, 0.1, 7.0][random.random_range(0..3)];
            let mut taken = Vec::new();
            let in_order = queue.take_due(now, |due| taken.extend_from_slice(due));
            assert!(!in_order || taken.is_sorted_by_key(|timer| (timer.time, timer.ticket)));

            taken.sort_by_key(|timer| (timer.ticket, timer.object));
            assert_eq!(taken, Vec::from_iter(list.extract_if(.., |timer| timer.time <= now)));
            let timers = Vec::from_iter((0..random.random_range(0..4)).map(|object| {
                let lifetime =
                    [5.0, 60.0, random.random_range(0.001..500.0)][random.random_range(0..3)];
                Timer { time: now + lifetime, object: ObjectId(object), ticket }
            }));
            queue.extend(&timers);
            list.extend(timers);
            if ticket % 500 == 0 {
                queue.retain(|timers| {
                    timers.sort_by_key(|timer| timer.ticket % 2);
                    timers.partition_point(|timer| timer.ticket % 2 == 0)
                });
                list.retain(|timer| timer.ticket % 2 == 0);
            }
            let soonest = list.iter().map(|timer| timer.time).fold(f64::INFINITY, f64::min);
            assert_eq!((queue.len(), queue.soonest()), (list.len(), soonest));
        }
    }
}
