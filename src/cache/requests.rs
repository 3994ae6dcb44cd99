//! The requests that a wrapper makes of the caches inside it.

use std::ops::{Deref, DerefMut, Range};

use crate::model::{Batch, ObjectId, Op, Served};

/// Room to work in, which is no part of a cache's state: a clone starts empty.
#[derive(Default)]
pub(super) struct Scratch<T>(T);

impl<T: Default> Clone for Scratch<T> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<T> Deref for Scratch<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Scratch<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// The columns of a batch, each request made for one of the lane's.
#[derive(Default)]
pub(super) struct Requests {
    /// The index, in the wrapper's own batch, of the request that each was made for.
    pub parents: Vec<u32>,
    pub reuse_distances: Vec<u32>,
    objects: Vec<ObjectId>,
    sizes: Vec<u64>,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    times: Vec<f64>,
    ops: Vec<Op>,
    lifetimes: Vec<f64>,
}

fn gather<'a, T: Copy>(column: &'a mut Vec<T>, outer: &[T], places: &[u32]) -> &'a [T] {
    column.clear();
    column.extend(places.iter().map(|&place| outer[place as usize]));
    column
}

impl Requests {
    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(super) fn clear(&mut self) {
        self.parents.clear();
        self.reuse_distances.clear();
        self.objects.clear();
        self.sizes.clear();
        self.offsets.clear();
        self.lengths.clear();
    }

    #[inline]
    pub(super) fn push(&mut self, parent: usize, object: ObjectId, size: u64, wanted: Range<u64>) {
        self.parents.push(parent as u32);
        self.objects.push(object);
        self.sizes.push(size);
        self.offsets.push(wanted.start);
        self.lengths.push(wanted.end - wanted.start);
    }

    /// Becomes those of a batch's requests that had no hit bytes, each made for its `parent`.
    pub(super) fn set_to_misses(
        &mut self,
        batch: &Batch,
        served: &[Served],
        parent: impl Fn(usize) -> usize,
    ) {
        self.clear();
        // Which missed is as good as random, so they are sifted out with no branch.
        let mut misses = 0;
        self.parents.resize(served.len(), 0);
        for (index, served) in served.iter().enumerate() {
            self.parents[misses] = index as u32;
            misses += usize::from(served.hit_bytes == 0);
        }
        self.parents.truncate(misses);
        gather(&mut self.objects, batch.objects, &self.parents);
        gather(&mut self.sizes, batch.sizes, &self.parents);
        gather(&mut self.offsets, batch.offsets, &self.parents);
        gather(&mut self.lengths, batch.lengths, &self.parents);
        self.parents.iter_mut().for_each(|index| *index = parent(*index as usize) as u32);
    }

    /// Each request takes its time, operation and lifetime from its parent in `outer`. `start`
    /// requests were made before these.
    pub(super) fn batch(&mut self, outer: &Batch, start: u64) -> (Batch<'_>, &[u32]) {
        self.reuse_distances.resize(self.parents.len(), 0);
        let batch = Batch {
            start,
            objects: &self.objects,
            times: gather(&mut self.times, outer.times, &self.parents),
            sizes: &self.sizes,
            offsets: &self.offsets,
            lengths: &self.lengths,
            reuse_distances: &self.reuse_distances,
            ops: outer.ops.map(|ops| gather(&mut self.ops, ops, &self.parents)),
            lifetimes: outer.lifetimes.map(|all| gather(&mut self.lifetimes, all, &self.parents)),
            shortest_lifetime: outer.shortest_lifetime,
            recorded: None,
            unsampled: None,
        };
        (batch, &self.parents)
    }
}
