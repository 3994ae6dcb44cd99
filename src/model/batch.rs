//! A short run of requests in columns: the unit that policies and meters loop over.

use super::op::Op;
use super::{ObjectId, Recorded, Request};

/// Consecutive requests with no delete between them. All columns have the same length.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    /// How many requests of the trace come before these.
    pub start: u64,
    pub objects: &'a [ObjectId],
    pub times: &'a [f64],
    pub sizes: &'a [u64],
    pub offsets: &'a [u64],
    pub lengths: &'a [u64],
    pub reuse_distances: &'a [u32],
    /// Absent where all are reads.
    pub ops: Option<&'a [Op]>,
    /// The trace's own, in seconds; 0 or infinite for none.
    pub lifetimes: Option<&'a [f64]>,
    /// None of those is shorter, but for 0s. It is 0 only if they all are.
    pub shortest_lifetime: f64,
    /// Absent where all missed, or the trace does not say.
    pub recorded: Option<&'a [Recorded]>,
    /// The requests and bytes of other keys that `--sample` left out just before each request.
    pub unsampled: Option<(&'a [u64], &'a [u64])>,
}

impl Batch<'_> {
    /// Small enough that a batch and its outcomes stay in the processor's nearest caches.
    pub(crate) const MAX: usize = 1024;

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.objects.len()
    }

    #[inline]
    pub(crate) fn number(&self, index: usize) -> u64 {
        self.start + index as u64 + 1
    }

    #[inline(always)]
    pub(crate) fn request(&self, index: usize) -> Request {
        Request {
            number: self.number(index),
            time: self.times[index],
            object: self.objects[index],
            size: self.sizes[index],
            offset: self.offsets[index],
            length: self.lengths[index],
            reuse_distance: self.reuse_distances[index],
            // With no bounds to check, these cost nothing to a policy that ignores them.
            lifetime: self.lifetimes.and_then(|all| all.get(index)).copied().unwrap_or(0.0),
            write: self.ops.and_then(|all| all.get(index)) == Some(&Op::WRITE),
        }
    }

    #[inline]
    pub(crate) fn op(&self, index: usize) -> Op {
        self.ops.map_or(Op::READ, |ops| ops[index])
    }

    /// Request `index` alone.
    pub(crate) fn one(&self, index: usize) -> Self {
        let at = index..index + 1;
        Self {
            start: self.start + index as u64,
            objects: &self.objects[at.clone()],
            times: &self.times[at.clone()],
            sizes: &self.sizes[at.clone()],
            offsets: &self.offsets[at.clone()],
            lengths: &self.lengths[at.clone()],
            reuse_distances: &self.reuse_distances[at.clone()],
            ops: self.ops.map(|all| &all[at.clone()]),
            lifetimes: self.lifetimes.map(|all| &all[at.clone()]),
            shortest_lifetime: self.shortest_lifetime,
            recorded: None,
            unsampled: None,
        }
    }

    /// The same batch, cut so that the compiler can see the equal lengths and drop bounds checks.
    #[inline(always)]
    pub(crate) fn aligned(&self) -> Self {
        let len = self.len();
        Self {
            times: &self.times[..len],
            sizes: &self.sizes[..len],
            offsets: &self.offsets[..len],
            lengths: &self.lengths[..len],
            reuse_distances: &self.reuse_distances[..len],
            ..*self
        }
    }
}
