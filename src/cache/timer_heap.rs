//! Timers in any order, taken out soonest first in amortised constant time: a radix heap (Ahuja et
//! al., 1990), which needs only that none is before the last one taken out.
//!
//! Its digits are bytes, so that a timer moves to another bucket about twice. Most have been stopped by
//! the first move, and are dropped then.

use super::requests::Scratch;
use crate::model::Timer;
use crate::platform::prefetch;

const DIGITS: usize = 256;
const BUCKETS: usize = size_of::<f64>() * DIGITS;
/// Buckets share pages of this many timers, so that filling one needs no fresh memory.
const PAGE: usize = if cfg!(test) { 4 } else { 512 };
/// So few are quicker to move than to look up.
const FEW: usize = PAGE / 8;

#[derive(Clone, Default)]
pub(super) struct TimerHeap {
    /// By the highest byte in which a time's bits differ from `floor`, and then by that byte.
    buckets: Vec<Bucket>,
    /// A bit for each bucket that is not empty, and one for each word of those that is not 0.
    filled: [u64; BUCKETS / 64],
    filled_words: u64,
    floor: u64,
    len: usize,
    /// Empty pages.
    spare: Scratch<Vec<Vec<Timer>>>,
}

#[derive(Clone)]
struct Bucket {
    soonest: f64,
    open: Vec<Timer>,
    /// Oldest first.
    closed: Vec<Vec<Timer>>,
}

const EMPTY: Bucket = Bucket { soonest: f64::INFINITY, open: Vec::new(), closed: Vec::new() };

impl TimerHeap {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Its memory apart from the timers.
    pub(super) fn bucket_bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    /// Those that never run out are left out.
    pub(super) fn extend(&mut self, timers: &[Timer]) {
        if !timers.is_empty() {
            self.buckets.resize(BUCKETS, EMPTY);
        }
        timers
            .iter()
            .filter(|timer| timer.time < f64::INFINITY)
            .for_each(|&timer| self.push(timer));
    }

    #[inline(always)]
    fn push(&mut self, timer: Timer) {
        let bits = timer.time.to_bits();
        let byte = ((bits ^ self.floor) | 1).ilog2() as usize / 8;
        let index = byte * DIGITS + (bits >> (8 * byte)) as usize % DIGITS;
        let Bucket { soonest, open, closed } = &mut self.buckets[index];
        *soonest = if timer.time < *soonest { timer.time } else { *soonest };
        if open.len().is_multiple_of(PAGE) {
            if !open.is_empty() {
                closed.push(std::mem::replace(open, self.spare.pop().unwrap_or_default()));
            }
            self.filled[index / 64] |= 1 << (index % 64);
            self.filled_words |= 1 << (index / 64);
        }
        prefetch(open, open.len() + 16);
        open.push(timer);
        self.len += 1;
    }

    #[inline]
    fn first_bucket(&self) -> Option<usize> {
        let word = self.filled_words.trailing_zeros() as usize;
        Some(word * 64 + self.filled.get(word)?.trailing_zeros() as usize)
    }

    /// Infinite if there is none.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.first_bucket().map_or(f64::INFINITY, |index| self.buckets[index].soonest)
    }

    /// Empties a bucket, and gives its timers to `take` in groups. That may put them back.
    #[inline(always)]
    fn drain(&mut self, index: usize, mut take: impl FnMut(&mut Self, &mut [Timer])) {
        let Bucket { mut open, closed, .. } = std::mem::replace(&mut self.buckets[index], EMPTY);
        self.filled[index / 64] &= !(1 << (index % 64));
        self.filled_words &= !(u64::from(self.filled[index / 64] == 0) << (index / 64));
        let mut empty = |heap: &mut Self, page: &mut Vec<Timer>| {
            heap.len -= page.len();
            take(heap, page);
            page.clear();
        };
        for mut page in closed {
            empty(self, &mut page);
            self.spare.push(page);
        }
        empty(self, &mut open);
        if self.buckets[index].open.is_empty() {
            self.buckets[index].open = open;
        }
    }

    /// Moves those at or before `now` to `due`, nearly in order. Any timer may be put to `keep` on the
    /// way, as for [`Self::retain`].
    pub(super) fn take_due(
        &mut self,
        now: f64,
        mut keep: impl FnMut(&mut [Timer]) -> usize,
        due: &mut Vec<Timer>,
    ) {
        while let Some(index) = self.first_bucket()
            && self.buckets[index].soonest <= now
        {
            self.floor = self.buckets[index].soonest.to_bits();
            // Once some go back, all behind them do, so that equal timers keep their order.
            let mut all_due = true;
            self.drain(index, |heap, timers| {
                let kept = if timers.len() > FEW { keep(timers) } else { timers.len() };
                all_due = all_due && timers[..kept].iter().all(|timer| timer.time <= now);
                if all_due {
                    due.extend_from_slice(&timers[..kept]);
                } else {
                    heap.extend(&timers[..kept]);
                }
            });
        }
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Timer]) -> usize) {
        for index in 0..self.buckets.len() {
            if !self.buckets[index].open.is_empty() {
                self.drain(index, |heap, timers| {
                    let kept = keep(timers);
                    heap.extend(&timers[..kept]);
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ObjectId;

    fn timers(times: &[f64]) -> Vec<Timer> {
        (0..)
            .zip(times)
            .map(|(id, &time)| Timer { time, object: ObjectId(id), ticket: 1 })
            .collect()
    }

    #[test]
    fn equal_timers_come_out_as_they_went_in_although_a_later_one_shares_their_page() {
        let (mut heap, mut due) = (TimerHeap::default(), Vec::new());
        let all = timers(&[&[100.5][..], &[100.0; 3 * PAGE]].concat());
        heap.extend(&all);
        heap.take_due(100.0, |timers| timers.len(), &mut due);
        assert_eq!(due, all[1..]);
        assert_eq!((heap.len(), heap.soonest()), (1, 100.5));
    }

    #[test]
    fn stopped_timers_are_dropped_when_their_bucket_is_split() {
        let (mut heap, mut due) = (TimerHeap::default(), Vec::new());
        let all = timers(&[100.0, 101.0, 102.0, 103.0, 104.0, 105.0]);
        heap.extend(&all);
        let keep_even = |timers: &mut [Timer]| {
            timers.sort_by_key(|timer| timer.object.0 % 2);
            timers.partition_point(|timer| timer.object.0 % 2 == 0)
        };
        heap.take_due(100.0, keep_even, &mut due);
        assert_eq!(due, all[..1]);
        assert_eq!((heap.len(), heap.soonest()), (2, 102.0));
    }
}
