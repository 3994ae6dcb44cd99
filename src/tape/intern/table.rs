//! A map from 64-bit keys to small numbers that costs one cache line a look-up.
//!
//! The standard tables touch two lines and cannot be told to prefetch, and this look-up is most of
//! the cost of reading a binary trace.

use std::hash::BuildHasher;

use crate::platform::{for_each_marked, huge_table, prefetch};

const SLOTS: usize = 5;
/// The most keys that are looked up together.
pub(super) const RUN: usize = 1024;
/// How many keys ahead buckets are prefetched.
pub(super) const AHEAD: usize = 32;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    keys: [u64; SLOTS],
    /// One more than the value; 0 in a free slot.
    values: [u32; SLOTS],
    used: u32,
}

impl Bucket {
    /// One more than the key's value, or 0. Which slot holds the key cannot be predicted.
    #[inline(always)]
    fn find(&self, key: u64) -> u32 {
        // From the last slot down, since free slots hold key 0 and must lose to a real key 0.
        (0..SLOTS).rev().fold(0, |found, slot| {
            std::hint::select_unpredictable(self.keys[slot] == key, self.values[slot], found)
        })
    }
}

pub(super) struct Table {
    /// A power of two of them. A key that finds its bucket full goes to the next.
    buckets: Vec<Bucket>,
    shift: u32,
    len: usize,
    /// Random, so that no trace can be made to collide. It changes no result.
    seed: u64,
}

impl Default for Table {
    fn default() -> Self {
        Self::with_buckets(64, foldhash::quality::RandomState::default().hash_one(0))
    }
}

impl Table {
    fn with_buckets(count: usize, seed: u64) -> Self {
        let mut buckets = huge_table(count);
        buckets.resize(count, Bucket::default());
        Self { buckets, shift: 64 - count.ilog2(), len: 0, seed }
    }

    /// By the hash's high bits, so that growing writes the new table in order.
    #[inline(always)]
    fn home(&self, key: u64) -> usize {
        let product = u128::from(key ^ self.seed) * 0x9e37_79b9_7f4a_7c15;
        let folded = product as u64 ^ (product >> 64) as u64;
        (folded.wrapping_mul(0xbf58_476d_1ce4_e5b9) >> self.shift) as usize
    }

    #[inline(always)]
    fn after(&self, index: usize) -> usize {
        (index + 1) & (self.buckets.len() - 1)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, key: u64) {
        prefetch(&self.buckets, self.home(key));
    }

    #[inline(always)]
    pub(super) fn get(&self, key: u64) -> Option<u32> {
        let mut index = self.home(key);
        loop {
            let bucket = &self.buckets[index];
            let found = bucket.find(key);
            if found != 0 || (bucket.used as usize) < SLOTS {
                return found.checked_sub(1);
            }
            index = self.after(index);
        }
    }

    /// Looks for each key in its home bucket alone, and returns the indices of those not there,
    /// whose values are `u32::MAX`. No branch depends on a key, so the look-ups overlap.
    pub(super) fn get_from_homes<'a>(
        &self,
        keys: &[u64],
        values: &mut [u32],
        missed: &'a mut [u16; RUN],
    ) -> &'a [u16] {
        let mut homes = [0u32; RUN + AHEAD];
        homes.iter_mut().zip(keys).for_each(|(home, &key)| *home = self.home(key) as u32);
        homes[..AHEAD].iter().for_each(|&home| prefetch(&self.buckets, home as usize));
        for (index, (&key, value)) in (0..RUN).zip(keys.iter().zip(&mut *values)) {
            prefetch(&self.buckets, homes[index + AHEAD] as usize);
            *value = self.buckets[homes[index] as usize].find(key).wrapping_sub(1);
        }
        // In the loop above, a store whose place depends on a look-up would hold up the next ones.
        let missed = absent(values, missed);
        for &index in missed {
            prefetch(&self.buckets, homes[usize::from(index)] as usize + 1);
        }
        missed
    }

    /// Adds a key that is not there yet, with a value below `u32::MAX`.
    #[inline]
    pub(super) fn insert(&mut self, key: u64, value: u32) {
        if self.len >= self.buckets.len() * (SLOTS - 1) {
            self.grow();
        }
        self.place(key, value + 1);
    }

    #[inline]
    fn place(&mut self, key: u64, stored: u32) {
        let mut index = self.home(key);
        while self.buckets[index].used as usize == SLOTS {
            index = self.after(index);
        }
        let bucket = &mut self.buckets[index];
        bucket.keys[bucket.used as usize] = key;
        bucket.values[bucket.used as usize] = stored;
        bucket.used += 1;
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let factor = if self.buckets.len() < 1 << 18 { 4 } else { 2 };
        let larger = Self::with_buckets(self.buckets.len() * factor, self.seed);
        for bucket in &std::mem::replace(self, larger).buckets {
            for slot in 0..bucket.used as usize {
                self.place(bucket.keys[slot], bucket.values[slot]);
            }
        }
    }
}

/// The indices of the values that are `u32::MAX`, among at most [`RUN`].
#[inline]
pub(super) fn absent<'a>(values: &[u32], indices: &'a mut [u16; RUN]) -> &'a [u16] {
    let mut count = 0;
    for_each_marked(
        values,
        |&value| value == u32::MAX,
        |index| {
            indices[count % RUN] = index as u16;
            count += 1;
        },
    );
    &indices[..count]
}

/// There would be more than 2^32 − 2 objects, or 64 GiB of their keys.
pub(crate) struct TooMany;
