//! A run of requests, stored in columns.

use std::sync::OnceLock;

use super::column::Column;
use super::digest::Digest;
use super::row::OptionalColumns;
use super::spill::Keeper;
use super::times::Times;
use crate::model::{ObjectId, Result};

#[derive(Clone, Debug)]
pub(crate) enum Sizes {
    Same(u64),
    Narrow(Column<u32>),
    Wide(Column<u64>),
}

impl Sizes {
    /// For a loop, which then finds the column once. It checks no index.
    #[inline(always)]
    pub(super) fn reader(&self) -> impl Fn(usize) -> u64 {
        let (same, narrow, wide): (u64, &[u32], &[u64]) = match self {
            Self::Same(size) => (*size, &[], &[]),
            Self::Narrow(sizes) => (0, sizes, &[]),
            Self::Wide(sizes) => (0, &[], sizes),
        };
        move |index| {
            narrow.get(index).map(|&size| size.into()).or(wide.get(index).copied()).unwrap_or(same)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Deletion {
    /// The index in the block of the request that follows the delete.
    pub before: u32,
    /// An object that has been requested earlier.
    pub object: ObjectId,
}

/// At least one request and at most [`Block::MAX`].
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// How many requests come before this block.
    pub start: u64,
    /// How many objects have been requested by its end.
    pub objects_known: u32,
    pub objects: Column<ObjectId>,
    pub times: Times,
    pub sizes: Sizes,
    pub optional: OptionalColumns,
    /// In order. Deletes after the trace's last request are in [`super::Tape::final_deletes`].
    pub deletes: Column<Deletion>,
    pub digest: Digest,
    /// Filled by [`super::Tape::index_next_uses`].
    pub reuse_distances: OnceLock<Column<u32>>,
}

impl Block {
    pub(crate) const MAX: usize = 1 << 16;

    pub(crate) fn len(&self) -> usize {
        self.objects.len()
    }

    pub(crate) fn end(&self) -> u64 {
        self.start + self.len() as u64
    }

    pub(crate) fn time(&self, index: usize) -> f64 {
        self.times.at(self.start, index)
    }

    #[inline]
    pub(crate) fn size(&self, index: usize) -> u64 {
        match &self.sizes {
            Sizes::Same(size) => *size,
            Sizes::Narrow(sizes) => sizes[index].into(),
            Sizes::Wide(sizes) => sizes[index],
        }
    }

    /// The wanted bytes.
    #[inline]
    pub(crate) fn length(&self, index: usize) -> u64 {
        self.optional.length.as_ref().map_or_else(|| self.size(index), |lengths| lengths[index])
    }

    pub(super) fn keep(&mut self, keeper: &mut impl Keeper) -> Result<()> {
        keeper.keep(&mut self.objects)?;
        keeper.keep(&mut self.deletes)?;
        self.times.keep(keeper)?;
        match &mut self.sizes {
            Sizes::Same(_) => {}
            Sizes::Narrow(sizes) => keeper.keep(sizes)?,
            Sizes::Wide(sizes) => keeper.keep(sizes)?,
        }
        self.optional.keep(keeper)
    }
}
