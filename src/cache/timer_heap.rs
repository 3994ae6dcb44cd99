//! Timers in any order, taken out soonest first in amortised constant time: a radix heap (Ahuja et
//! al., 1990), which needs only that none is before the last one taken out.
//!
//! Its digits are bytes, so that a timer moves to another bucket about twice.

use crate::model::Timer;
use crate::platform::prefetch;

const DIGITS: usize = 256;
const BUCKETS: usize = size_of::<f64>() * DIGITS;
const SMALL_BUCKET: usize = 1024;

#[derive(Clone, Default)]
pub(super) struct TimerHeap {
    /// By the highest byte in which a time's bits differ from `floor`, and then by that byte.
    buckets: Vec<Bucket>,
    /// A bit for each bucket that is not empty, and one for each word of those that is not 0.
    filled: [u64; BUCKETS / 64],
    filled_words: u64,
    floor: u64,
    len: usize,
}

#[derive(Clone)]
struct Bucket {
    soonest: f64,
    timers: Vec<Timer>,
}

const EMPTY: Bucket = Bucket { soonest: f64::INFINITY, timers: Vec::new() };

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
        for &timer in timers.iter().filter(|timer| timer.time.is_finite()) {
            self.len += 1;
            self.place(timer);
        }
    }

    #[inline(always)]
    fn place(&mut self, timer: Timer) {
        let bits = timer.time.to_bits();
        let byte = ((bits ^ self.floor) | 1).ilog2() as usize / 8;
        let index = byte * DIGITS + (bits >> (8 * byte)) as usize % DIGITS;
        let Bucket { soonest, timers } = &mut self.buckets[index];
        *soonest = if timer.time < *soonest { timer.time } else { *soonest };
        prefetch(timers, timers.len() + 4);
        timers.push(timer);
        self.filled[index / 64] |= 1 << (index % 64);
        self.filled_words |= 1 << (index / 64);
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

    /// Moves those at or before `now` to `due`, nearly in order.
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Timer>) {
        while let Some(index) = self.first_bucket()
            && self.buckets[index].soonest <= now
        {
            let Bucket { soonest, mut timers } = std::mem::replace(&mut self.buckets[index], EMPTY);
            self.floor = soonest.to_bits();
            self.filled[index / 64] &= !(1 << (index % 64));
            self.filled_words &= !(u64::from(self.filled[index / 64] == 0) << (index / 64));
            if timers.iter().all(|timer| timer.time <= now) {
                self.len -= timers.len();
                due.append(&mut timers);
            }
            timers.drain(..).for_each(|timer| self.place(timer));
            // Small buckets soon fill again. Were large ones kept, each would come to hold its most.
            if timers.capacity() <= SMALL_BUCKET {
                self.buckets[index].timers = timers;
            }
        }
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Timer]) -> usize) {
        (self.len, self.filled, self.filled_words) = (0, [0; BUCKETS / 64], 0);
        for (index, Bucket { soonest, timers }) in self.buckets.iter_mut().enumerate() {
            let kept = if timers.is_empty() { 0 } else { keep(timers) };
            timers.truncate(kept);
            *soonest = timers.iter().fold(f64::INFINITY, |least, timer| least.min(timer.time));
            self.len += kept;
            self.filled[index / 64] |= u64::from(kept > 0) << (index % 64);
            self.filled_words |= u64::from(kept > 0) << (index / 64);
        }
    }
}
