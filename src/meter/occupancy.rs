//! Resident objects by how much of each is held, kept up as the cache changes.

use crate::model::{Change, ChunkSize};

/// Arithmetic wraps, so that a policy with broken accounts gets an error and not a panic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Occupancy {
    /// By the share of chunks held: (0, 10%] to (90, 100%].
    pub by_share: [u64; 10],
    /// Entry k counts the objects with 2^k to 2^(k+1) − 1 chunks held.
    by_chunks: [u64; 64],
    pub held_bytes: u64,
}

impl Default for Occupancy {
    fn default() -> Self {
        Self { by_share: [0; 10], by_chunks: [0; 64], held_bytes: 0 }
    }
}

impl Occupancy {
    /// Returns the bytes stored, and how many objects left altogether.
    #[inline(always)]
    pub(super) fn apply(
        &mut self,
        gains: &[Change],
        losses: &[Change],
        chunk: ChunkSize,
    ) -> (u64, u64) {
        // Nearly always it is a power of two, and the loops are then half as long.
        match chunk.bytes() {
            bytes if bytes.is_power_of_two() => self.follow(
                gains,
                losses,
                #[inline(always)]
                |size: u64| size.wrapping_add(bytes - 1) >> bytes.trailing_zeros(),
            ),
            bytes => self.follow(
                gains,
                losses,
                #[inline(always)]
                |size| size.div_ceil(bytes),
            ),
        }
    }

    /// `chunks` counts those in so many bytes.
    #[inline(always)]
    fn follow(
        &mut self,
        gains: &[Change],
        losses: &[Change],
        chunks: impl Fn(u64) -> u64,
    ) -> (u64, u64) {
        let (mut stored, mut lost) = (0u64, 0u64);
        let (mut whole, mut departures) =
            ((gains.len() as u64).wrapping_sub(losses.len() as u64), losses.len() as u64);
        for change in gains {
            if change.before | (change.after ^ change.size) == 0 {
                stored = stored.wrapping_add(change.size);
                self.count_chunks(chunks(change.size), 1);
            } else {
                stored = stored.wrapping_add(change.after.wrapping_sub(change.before));
                whole = whole.wrapping_sub(1);
                self.shift(change, &chunks);
            }
        }
        for change in losses {
            if change.after | (change.before ^ change.size) == 0 {
                lost = lost.wrapping_add(change.size);
                self.count_chunks(chunks(change.size), -1);
            } else {
                lost = lost.wrapping_add(change.before.wrapping_sub(change.after));
                whole = whole.wrapping_add(1);
                departures -= u64::from(change.after != 0);
                self.shift(change, &chunks);
            }
        }
        self.by_share[9] = self.by_share[9].wrapping_add(whole);
        self.held_bytes = self.held_bytes.wrapping_add(stored).wrapping_sub(lost);
        (stored, departures)
    }

    #[inline(always)]
    fn shift(&mut self, change: &Change, chunks: impl Fn(u64) -> u64) {
        let all = chunks(change.size).max(1);
        for (held, step) in [(change.before, -1), (change.after, 1)] {
            // Whether any is held is as good as random, so nothing held counts 0 times.
            let (chunks, step) = (chunks(held).max(1).min(all), step * i64::from(held > 0));
            let bin =
                &mut self.by_share[(chunks.wrapping_mul(10).wrapping_sub(1) / all).min(9) as usize];
            *bin = bin.wrapping_add_signed(step);
            self.count_chunks(chunks, step);
        }
    }

    #[inline(always)]
    fn count_chunks(&mut self, chunks: u64, step: i64) {
        let bucket = &mut self.by_chunks[(chunks | 1).ilog2() as usize];
        *bucket = bucket.wrapping_add_signed(step);
    }

    pub(crate) fn objects(&self) -> u64 {
        self.by_share.iter().fold(0, |sum, &bin| sum.wrapping_add(bin))
    }

    /// Objects with 1, 2–3, 4–7 … chunks held, up to the last such class that has any.
    pub(crate) fn by_chunks(&self) -> &[u64] {
        &self.by_chunks[..self.by_chunks.iter().rposition(|&n| n > 0).map_or(0, |last| last + 1)]
    }
}
