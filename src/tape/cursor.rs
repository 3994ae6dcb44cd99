//! Reading the tape batch by batch.

use std::sync::Arc;

use super::block::{Deletion, Sizes};
use super::{Block, Tape};
use crate::model::{Batch, Request};
use crate::platform::with_wide_vectors;

static ZEROS: [u64; Batch::MAX] = [0; Batch::MAX];
static NO_REUSE: [u32; Batch::MAX] = [0; Batch::MAX];

/// A batch and the deletes that come just before it.
pub(crate) struct TapeBatch<'a> {
    pub deletes: &'a [Deletion],
    pub batch: Batch<'a>,
    pub block: &'a Block,
}

impl TapeBatch<'_> {
    /// The indices in the batch of the requests that are their objects' first, in order.
    #[inline]
    pub(crate) fn firsts(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let from = (self.batch.start - self.block.start) as usize;
        self.block
            .digest
            .firsts(from..from + self.batch.len())
            .iter()
            .map(move |&at| usize::from(at) - from)
    }
}

/// Widens the tape's compact columns into batches, so that no loop has to tell their forms apart.
#[derive(Clone)]
pub(crate) struct Cursor {
    tape: Tape,
    block: Option<Arc<Block>>,
    times: Vec<f64>,
    sizes: Vec<u64>,
}

impl Cursor {
    pub(crate) fn new(tape: &Tape) -> Self {
        Self { tape: tape.clone(), block: None, times: Vec::new(), sizes: Vec::new() }
    }

    /// The requests after the first `start`, to request `end` at most. None if there are none yet.
    pub(crate) fn read(&mut self, start: u64, end: u64) -> Option<TapeBatch<'_>> {
        if start >= end {
            return None;
        }
        if !self.block.as_ref().is_some_and(|block| (block.start..block.end()).contains(&start)) {
            self.block = self.tape.block_at(start);
        }
        let block = self.block.as_deref()?;
        let from = (start - block.start) as usize;
        let mut to = (end.min(block.end()) - block.start) as usize;
        to = to.min(from + Batch::MAX);

        let deletes = &block.deletes[..];
        let deletes = &deletes[deletes.partition_point(|delete| (delete.before as usize) < from)..];
        let (deletes, later) =
            deletes.split_at(deletes.partition_point(|delete| delete.before as usize == from));
        if let Some(next) = later.first() {
            to = to.min(next.before as usize);
        }

        let len = to - from;
        let times = block.times.range(block.start, from..to, &mut self.times);
        let sizes = match &block.sizes {
            Sizes::Wide(sizes) => &sizes[from..to],
            Sizes::Narrow(sizes) => {
                refill(&mut self.sizes, sizes[from..to].iter().map(|&size| size.into()))
            }
            Sizes::Same(size) => refill(&mut self.sizes, std::iter::repeat_n(*size, len)),
        };
        let optional = &block.optional;
        let offsets = optional.offset.as_ref().map_or(&ZEROS[..len], |all| &all[from..to]);
        let lengths = optional.length.as_ref().map_or(sizes, |all| &all[from..to]);
        let reuse_distances =
            block.reuse_distances.get().map_or(&NO_REUSE[..len], |all| &all[from..to]);
        let objects = &block.objects[from..to];
        let ops = optional.op.as_ref().map(|all| &all[from..to]);
        let lifetimes = optional.lifetime.as_ref().map(|all| &all[from..to]);
        let recorded = optional.recorded.as_ref().map(|all| &all[from..to]);
        let unsampled = optional.unsampled_requests.as_ref().zip(optional.unsampled_bytes.as_ref());
        let unsampled = unsampled.map(|(requests, bytes)| (&requests[from..to], &bytes[from..to]));
        let batch = Batch {
            start,
            objects,
            times,
            sizes,
            offsets,
            lengths,
            reuse_distances,
            ops,
            lifetimes,
            shortest_lifetime: block.digest.shortest_lifetime(from..to),
            recorded,
            unsampled,
        };
        Some(TapeBatch { deletes, batch, block })
    }
}

#[inline]
fn refill<T>(scratch: &mut Vec<T>, items: impl Iterator<Item = T>) -> &[T] {
    scratch.clear();
    with_wide_vectors(
        #[inline(always)]
        || scratch.extend(items),
    );
    scratch
}

impl Tape {
    /// Request `number`, counted from 1.
    pub(crate) fn request(&self, number: u64) -> Option<Request> {
        Some(Cursor::new(self).read(number.checked_sub(1)?, number)?.batch.request(0))
    }

    /// Calls `visit` on the first `limit` requests, or on as many as there are so far.
    pub(crate) fn scan(&self, limit: u64, mut visit: impl FnMut(&Request)) {
        self.scan_batches(limit, |TapeBatch { batch, .. }| {
            let batch = batch.aligned();
            (0..batch.len()).for_each(|index| visit(&batch.request(index)));
            true
        });
    }

    /// The same a batch at a time, for as long as `visit` returns true.
    pub(crate) fn scan_batches(&self, limit: u64, mut visit: impl FnMut(&TapeBatch) -> bool) {
        let (mut cursor, mut position) = (Cursor::new(self), 0);
        while let Some(next) = cursor.read(position, limit)
            && visit(&next)
        {
            position += next.batch.len() as u64;
        }
    }
}
