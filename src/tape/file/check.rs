//! A checksum shows that a section is as written, not that it was written rightly. These are the
//! rules that the lanes rely on.

use super::About;
use crate::platform::{for_each_marked, with_wide_vectors};
use crate::tape::block::{Block, Sizes};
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
    /// The block's columns have the right lengths already. Returns the indices of first requests.
    pub(super) fn add(&mut self, block: &Block, keys: &Keys, sized: bool) -> Checked<Vec<u16>> {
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
        let ops = block.optional.op.as_deref().unwrap_or_default();
        let lifetimes = block.optional.lifetime.as_deref().unwrap_or_default();
        require(each(ops, |op| op.is_request()), "an operation is of no known kind")?;
        require(each(lifetimes, |&lifetime| lifetime >= 0.0), "a lifetime is impossible")?;
        let firsts = first_requests(block, self.totals.objects)?;
        let known = self.totals.objects + firsts.len() as u64;
        let (sizes, wanted) = sizes_and_wanted_bytes(block, if sized { MAX_SIZE } else { 1 })?;
        self.total_size += sizes;
        require(self.total_size <= MAX_TOTAL_SIZE, "the sizes add up to more than 2^62 bytes")?;
        let in_order = block.deletes.is_sorted_by_key(|delete| delete.before);
        require(
            in_order && each(&block.deletes, |delete| (delete.before as usize) < block.len()),
            "a delete is out of order",
        )?;
        for delete in block.deletes.iter() {
            let earlier = firsts.partition_point(|&at| u32::from(at) < delete.before) as u64;
            require(
                u64::from(delete.object.0) < self.totals.objects + earlier,
                "an unknown object is deleted",
            )?;
        }
        let footprint: u64 = firsts.iter().map(|&at| block.size(at.into())).sum();
        require(
            known == u64::from(block.objects_known)
                && known - self.totals.objects == keys.len() as u64,
            "objects and keys differ in number",
        )?;
        self.totals = Totals {
            requests: block.end(),
            objects: known,
            footprint: self.totals.footprint + footprint,
            requested_bytes: self.totals.requested_bytes + wanted as u64,
            duration: block.time(block.len() - 1),
        };

        Ok(firsts)
    }
}

/// Like `Iterator::all`, in vector instructions.
#[inline(always)]
fn each<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    with_wide_vectors(
        #[inline(always)]
        || items.iter().fold(true, |all, item| all & test(item)),
    )
}

/// Their indices, in a block before which so many objects were `known`.
fn first_requests(block: &Block, known: u64) -> Checked<Vec<u16>> {
    let (objects, mut firsts) = (&block.objects[..], Vec::new());
    let (mut next, mut in_order) = (known, true);
    for_each_marked(
        objects,
        |object| object.0 >= known as u32,
        |at| {
            let object = u64::from(objects[at].0);
            in_order &= object <= next;
            if object == next {
                firsts.push(at as u16);
                next += 1;
            }
        },
    );
    require(in_order, "an object's number is out of order")?;
    Ok(firsts)
}

fn sizes_and_wanted_bytes(block: &Block, largest: u64) -> Checked<(u128, u128)> {
    const FAULT: &str = "a size or a range is impossible";
    let (offsets, lengths) = (block.optional.offset.as_deref(), block.optional.length.as_deref());
    if let (Sizes::Narrow(sizes), None, None) = (&block.sizes, offsets, lengths) {
        let largest = u32::try_from(largest).unwrap_or(u32::MAX);
        require(each(sizes, |&size| (size > 0) & (size <= largest)), FAULT)?;
        let sum = sizes.iter().map(|&size| u64::from(size)).sum::<u64>().into();
        return Ok((sum, sum));
    }
    let (size_of, mut sums) = (block.sizes.reader(), (0, 0));
    for index in 0..block.len() {
        let size = size_of(index);
        let offset = offsets.map_or(0, |offsets| offsets[index]);
        let length = lengths.map_or(size, |lengths| lengths[index]);
        require(size <= largest && length > 0 && length <= size.saturating_sub(offset), FAULT)?;
        sums = (sums.0 + u128::from(size), sums.1 + u128::from(length));
    }
    Ok(sums)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ObjectId;
    use crate::tape::block::Deletion;

    /// A block that brings objects 2 and 3, once it has been edited.
    fn checked(edit: impl FnOnce(&mut Block)) -> Checked<(Vec<u16>, u64, u64)> {
        let mut block = Block {
            start: 2,
            objects_known: 4,
            objects: Vec::from([1, 2, 2, 0, 3].map(ObjectId)).into(),
            times: Times::Paced { rate: 1.0 },
            sizes: Sizes::Narrow(vec![1, 20, 20, 1, 300].into()),
            optional: Default::default(),
            deletes: Vec::new().into(),
            digest: Default::default(),
            reuse_distances: Default::default(),
        };
        edit(&mut block);
        let mut tally = Tally { totals: Totals { objects: 2, ..Totals::default() }, total_size: 0 };
        let firsts = tally.add(&block, &Keys::Numbers(vec![7, 8].into()), true)?;
        Ok((firsts, tally.totals.footprint, tally.totals.requested_bytes))
    }

    #[test]
    fn a_sound_block_gives_its_first_requests_and_its_sums() {
        assert_eq!(checked(|_| {}), Ok((vec![1, 4], 320, 342)));
        let ranged = checked(|block| block.optional.length = Some(vec![1; 5].into()));
        assert_eq!(ranged, Ok((vec![1, 4], 320, 5)));
    }

    #[test]
    fn each_broken_rule_is_named() {
        let objects =
            |ids: [u32; 5]| checked(|block| block.objects = Vec::from(ids.map(ObjectId)).into());
        assert_eq!(objects([1, 3, 2, 0, 3]), Err("an object's number is out of order"));
        assert_eq!(objects([1, 2, 2, 0, 2]), Err("objects and keys differ in number"));

        let deletes = |deletes: &[(u32, u32)]| {
            let deletes =
                deletes.iter().map(|&(before, id)| Deletion { before, object: ObjectId(id) });
            checked(|block| block.deletes = Vec::from_iter(deletes).into()).err()
        };
        assert_eq!(deletes(&[(0, 1), (2, 2)]), None);
        assert_eq!(deletes(&[(1, 2)]), Some("an unknown object is deleted"));
        assert_eq!(deletes(&[(2, 0), (1, 0)]), Some("a delete is out of order"));
        assert_eq!(deletes(&[(5, 0)]), Some("a delete is out of order"));

        for refused in [
            checked(|block| block.sizes = Sizes::Narrow(vec![1, 1, 0, 1, 1].into())),
            checked(|block| block.sizes = Sizes::Same(MAX_SIZE + 1)),
            checked(|block| block.optional.offset = Some(vec![1; 5].into())),
        ] {
            assert_eq!(refused, Err("a size or a range is impossible"));
        }
        let lifetimes = checked(|block| block.optional.lifetime = Some(vec![f64::NAN; 5].into()));
        assert_eq!(lifetimes, Err("a lifetime is impossible"));
    }
}
