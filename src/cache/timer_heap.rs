//! Timers in any order, taken out soonest first in amortised constant time: a radix heap (Ahuja et
//! al., 1990), which needs only that none is before the last one taken out.

use crate::model::Timer;

#[derive(Clone, Default)]
pub(super) struct TimerHeap {
    /// Bucket k holds the times whose highest bit that differs from `floor` is bit k − 1.
    buckets: Vec<Bucket>,
    /// A bit for each bucket that is not empty.
    filled: u64,
    floor: u64,
    len: usize,
}

#[derive(Clone, Default)]
struct Bucket {
    soonest: f64,
    timers: Vec<Timer>,
}

impl TimerHeap {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn push(&mut self, timer: Timer) {
        self.len += 1;
        self.place(timer);
    }

    #[inline(always)]
    fn place(&mut self, timer: Timer) {
        let index = (u64::BITS - (timer.time.to_bits() ^ self.floor).leading_zeros()) as usize;
        if self.buckets.is_empty() {
            self.buckets.resize(64, Bucket::default());
        }
        let bucket = &mut self.buckets[index];
        if bucket.timers.is_empty() || timer.time < bucket.soonest {
            bucket.soonest = timer.time;
        }
        bucket.timers.push(timer);
        self.filled |= 1 << index;
    }

    /// Infinite if there is none.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        let first = self.buckets.get(self.filled.trailing_zeros() as usize);
        first.map_or(f64::INFINITY, |bucket| bucket.soonest)
    }

    /// Moves those at or before `now` to `due`, in no order.
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Timer>) {
        while self.filled != 0 && self.soonest() <= now {
            let index = self.filled.trailing_zeros() as usize;
            (self.floor, self.filled) = (self.soonest().to_bits(), self.filled & !(1 << index));
            let mut timers = std::mem::take(&mut self.buckets[index].timers);
            for timer in timers.drain(..) {
                if timer.time <= now {
                    due.push(timer);
                    self.len -= 1;
                } else {
                    self.place(timer);
                }
            }
            self.buckets[index].timers = timers;
        }
    }

    pub(super) fn take_all(&mut self) -> Vec<Timer> {
        (self.filled, self.len) = (0, 0);
        std::mem::take(&mut self.buckets).into_iter().flat_map(|bucket| bucket.timers).collect()
    }
}
