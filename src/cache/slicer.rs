//! Cutting requests into slices, and numbering those as objects of their own.

use std::ops::Range;
use std::sync::Arc;

use super::contract::{Checked, Fault};
use super::requests::Requests;
use crate::model::{Batch, ChunkSize, ObjectId};
use crate::platform::prefetch;
use crate::policy::PerObject;
use crate::text;

const MOST_SLICES_AN_OBJECT: u64 = 1 << 20;
/// Places for slices in one cache, which keeps its tables within some gigabytes.
const MOST_SLICES: usize = 1 << 28;
const UNNUMBERED: ObjectId = ObjectId(u32::MAX);
/// How many requests ahead an object's slice numbers are fetched from memory.
const AHEAD: usize = 12;

#[derive(Clone, Copy, Default)]
struct Cut {
    /// At the object's last request.
    size: u64,
    first_size: u64,
    /// Its places in `numbers`, up to the furthest slice that has been reached.
    start: u32,
    len: u32,
}

/// Slices are numbered from 0 in the order in which they are first reached.
#[derive(Clone)]
pub(super) struct Slicer {
    pub slice: ChunkSize,
    cuts: PerObject<Cut>,
    numbers: Vec<ObjectId>,
    /// Each slice's object, and its place in that from 0.
    pub owners: Arc<Vec<(ObjectId, u32)>>,
}

impl Slicer {
    pub(super) fn new(slice: u64) -> Self {
        Self {
            slice: ChunkSize::new(slice),
            cuts: PerObject::default(),
            numbers: Vec::new(),
            owners: Arc::default(),
        }
    }

    /// The object's size at its last request.
    pub(super) fn size(&self, object: ObjectId) -> u64 {
        self.cuts[object].size
    }

    /// Whether the object's slices would no longer fit together at this size.
    pub(super) fn is_recut(&self, object: ObjectId, size: u64) -> bool {
        let known = self.size(object);
        known != size && known > 0 && known.max(size) > self.slice.bytes()
    }

    pub(super) fn slices_of(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> {
        let Cut { start, len, .. } = self.cuts[object];
        self.numbers[start as usize..][..len as usize]
            .iter()
            .copied()
            .filter(|&slice| slice != UNNUMBERED)
    }

    /// Where a slice starts in its object.
    pub(super) fn offset(&self, slice: ObjectId) -> u64 {
        u64::from(self.owners[slice.index()].1) * self.slice.bytes()
    }

    /// Starts loading what [`Self::cut`] will need for the requests a little after `at`.
    #[inline]
    pub(super) fn prefetch_after(&self, batch: &Batch, at: usize) {
        if let Some(&object) = batch.objects.get(at + 2 * AHEAD) {
            self.cuts.prefetch(object);
        }
        if let Some(&object) = batch.objects.get(at + AHEAD) {
            prefetch(&self.numbers, self.cuts[object].start as usize);
        }
    }

    /// Adds a request for each slice that request `at` reaches.
    pub(super) fn cut(&mut self, batch: &Batch, at: usize, requests: &mut Requests) -> Checked {
        let (request, bytes) = (batch.request(at), self.slice.bytes());
        if self.slice.count(request.size) > MOST_SLICES_AN_OBJECT {
            let size = text::bytes(request.size);
            return Err(Fault::Limit(format!(
                "an object of {size} makes more than 2^20 slices; give a larger slice="
            )));
        }
        let Range { start, end } = request.wanted();
        let (first, last) = (self.slice.index(start), self.slice.index(end - 1));
        let places = self.places(request.object, request.size, last as u32 + 1)?;
        for index in first..=last {
            let number = &mut self.numbers[places + index as usize];
            if *number == UNNUMBERED {
                *number = ObjectId(self.owners.len() as u32);
                Arc::make_mut(&mut self.owners).push((request.object, index as u32));
            }
            let from = index * bytes;
            let size = bytes.min(request.size - from);
            requests.push(at, *number, size, start.saturating_sub(from)..size.min(end - from));
        }
        Ok(())
    }

    /// Where the object's slice numbers start, with room for this many.
    fn places(&mut self, object: ObjectId, size: u64, slices: u32) -> Checked<usize> {
        let cut = &mut self.cuts[object];
        cut.size = size;
        if cut.first_size == 0 {
            cut.first_size = size;
        }
        if slices > cut.len {
            let (start, len) =
                (self.numbers.len(), slices.max((2 * cut.len).min(self.slice.count(size) as u32)));
            if start + len as usize > MOST_SLICES {
                return Err(Fault::Limit(
                    "the trace makes more than 2^28 slices; give a larger slice=, or --sample"
                        .into(),
                ));
            }
            self.numbers.extend_from_within(cut.start as usize..(cut.start + cut.len) as usize);
            self.numbers.resize(start + len as usize, UNNUMBERED);
            (cut.start, cut.len) = (start as u32, len);
        }
        Ok(cut.start as usize)
    }

    /// Keeps the numbers and goes back to each object's first size, to go through the trace again.
    pub(super) fn rewind(&mut self) {
        self.cuts.entries_mut().iter_mut().for_each(|cut| cut.size = cut.first_size);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.cuts.heap_bytes() + size_of_val(&self.numbers[..]) + size_of_val(&self.owners[..])
    }
}
