//! A checksum shows that a section is as written, not that it was written rightly. These are the
//! rules that the lanes rely on.

use super::About;
use crate::tape::block::Block;
use crate::tape::block_builder::MAX_TOTAL_SIZE;
use crate::tape::description::Totals;
use crate::tape::keys::Keys;
use crate::tape::row::MAX_SIZE;
use crate::tape::times::Times;

/// Names the rule that is broken.
pub(super) type Checked<T = ()> = Result<T, &'static str>;

pub(super) fn require(holds: bool, fault: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(fault) }
}

pub(super) fn about(about: &About) -> Checked {
    let hints = about.hints;
    let rates = [about.rate, hints.bitrate, hints.origin_rate];
    require(
        rates.into_iter().flatten().all(|rate| (1e-9..1e30).contains(&rate))
            && about.sample.is_none_or(|share| share > 0.0 && share <= 1.0)
            && hints.startup.is_none_or(|seconds| (0.0..1e18).contains(&seconds))
            && [hints.chunk_size, hints.capacity]
                .into_iter()
                .flatten()
                .all(|bytes| (1..=1 << 62).contains(&bytes))
            && about.totals.objects < u64::from(u32::MAX),
        "a setting is out of range",
    )
}

/// The sums over the blocks so far.
#[derive(Default)]
pub(super) struct Tally {
    pub totals: Totals,
    total_size: u128,
}

impl Tally {
    /// The block's columns have the right lengths already.
    pub(super) fn add(&mut self, block: &Block, keys: &Keys, sized: bool) -> Checked {
        if let Keys::Text { ends, bytes } = keys {
            let in_order = ends.first() > Some(&0) && ends.is_sorted_by(|a, b| a < b);
            require(in_order && ends.last() == Some(&(bytes.len() as u64)), "its keys overlap")?;
        }
        if let Times::Seconds(times) | Times::Steps { seconds: times, .. } = &block.times {
            let starts_right =
                if block.start == 0 { times[0] == 0.0 } else { times[0] >= self.totals.duration };
            require(
                starts_right && times.is_sorted() && times[times.len() - 1] < 1e20,
                "a time is out of order",
            )?;
        }
        let (mut known, mut deletes) = (self.totals.objects, block.deletes.iter().peekable());
        let (mut footprint, mut wanted, mut sizes) = (0u64, 0u64, 0u128);
        let largest = if sized { MAX_SIZE } else { 1 };
        let (offsets, lengths) =
            (block.optional.offset.as_deref(), block.optional.length.as_deref());
        let ops = block.optional.op.as_deref().unwrap_or_default();
        require(ops.iter().all(|op| op.is_request()), "an operation is of no known kind")?;
        let lifetimes = block.optional.lifetime.as_deref().unwrap_or_default();
        require(lifetimes.iter().all(|&lifetime| lifetime >= 0.0), "a lifetime is impossible")?;
        let sizes_of = block.sizes.reader();
        for (index, object) in block.objects.iter().enumerate() {
            while let Some(delete) = deletes.next_if(|delete| delete.before as usize == index) {
                require(u64::from(delete.object.0) < known, "an unknown object is deleted")?;
            }
            let size = sizes_of(index);
            let offset = offsets.map_or(0, |offsets| offsets[index]);
            let length = lengths.map_or(size, |lengths| lengths[index]);
            require(
                size <= largest && length > 0 && length <= size.saturating_sub(offset),
                "a size or a range is impossible",
            )?;
            require(u64::from(object.0) <= known, "an object's number is out of order")?;
            let first = u64::from(u64::from(object.0) == known);
            known += first;
            // A sum that wraps is refused below, by the sum of sizes.
            (footprint, wanted) =
                (footprint.wrapping_add(size * first), wanted.wrapping_add(length));
            sizes += u128::from(size);
        }
        self.total_size += sizes;
        require(self.total_size <= MAX_TOTAL_SIZE, "the sizes add up to more than 2^62 bytes")?;
        require(deletes.next().is_none(), "a delete is out of order")?;
        require(
            known == u64::from(block.objects_known)
                && known - self.totals.objects == keys.len() as u64,
            "objects and keys differ in number",
        )?;
        self.totals = Totals {
            requests: block.end(),
            objects: known,
            footprint: self.totals.footprint + footprint,
            requested_bytes: self.totals.requested_bytes + wanted,
            duration: block.time(block.len() - 1),
        };
        Ok(())
    }
}
