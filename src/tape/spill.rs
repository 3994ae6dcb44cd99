//! Keeps the tape's heap under a budget by moving columns to mapped temporary files.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;

use bytemuck::Pod;
use memmap2::Mmap;

use super::column::Column;
use crate::model::{Error, Result};
use crate::platform::{map_temporary_file, release_pages};

/// Few enough maps for any trace, and sparse, so an unfilled one takes no disk.
const SEGMENT_BYTES: usize = 256 << 20;

/// Decides where a column lives.
pub(crate) trait Keeper {
    fn keep<T: Pod>(&mut self, column: &mut Column<T>) -> Result<()>;
}

/// Brings columns back to the heap, and lets go of their pages.
pub(super) struct Recall;

impl Keeper for Recall {
    fn keep<T: Pod>(&mut self, column: &mut Column<T>) -> Result<()> {
        if let Column::Mapped(map, bytes) = column.clone() {
            *column = column.to_vec().into();
            release_pages(&map, bytes);
        }
        Ok(())
    }
}

pub(crate) struct Spill {
    pub(super) heap_left: u64,
    /// The heap taken since the last charge, and that of each block with the block's end.
    uncharged: u64,
    charges: VecDeque<(u64, u64)>,
    segment: Option<Segment>,
}

struct Segment {
    file: File,
    map: Arc<Mmap>,
    used: usize,
}

impl Spill {
    pub(crate) fn new(heap_budget: u64) -> Self {
        Self { heap_left: heap_budget, uncharged: 0, charges: VecDeque::new(), segment: None }
    }

    /// Puts the columns just kept down to the block that ends at this request.
    pub(super) fn charge(&mut self, end: u64) {
        self.charges.push_back((end, std::mem::take(&mut self.uncharged)));
    }

    /// For blocks that have been dropped, up to the one that ends at this request.
    pub(super) fn refund(&mut self, end: u64) {
        while let Some((_, bytes)) = self.charges.pop_front_if(|charge| charge.0 <= end) {
            self.heap_left += bytes;
        }
    }

    fn write<T>(&mut self, bytes: &[u8]) -> io::Result<Column<T>> {
        let padded = bytes.len().next_multiple_of(8);
        let segment = match self.segment.take() {
            Some(segment) if segment.used + padded <= segment.map.len() => segment,
            _ => Segment::new(padded.max(SEGMENT_BYTES))?,
        };
        let segment = self.segment.insert(segment);
        // Writing through the file makes a full disk an error; through the map it would be a signal.
        segment.file.write_all(bytes)?;
        segment.file.write_all(&[0; 8][..padded - bytes.len()])?;
        let start = segment.used;
        segment.used += padded;
        Ok(Column::Mapped(Arc::clone(&segment.map), start..start + bytes.len()))
    }
}

impl Keeper for Spill {
    fn keep<T: Pod>(&mut self, column: &mut Column<T>) -> Result<()> {
        let Column::Heap(items) = column else { return Ok(()) };
        if let Some(left) = self.heap_left.checked_sub((items.capacity() * size_of::<T>()) as u64) {
            self.uncharged += std::mem::replace(&mut self.heap_left, left) - left;
            return Ok(());
        }
        *column = self.write(bytemuck::cast_slice(items)).map_err(|cause| {
            Error::Input(format!(
                "cannot keep the decoded trace in {}: {cause}; free some space, set TMPDIR to a \
                 larger disk, or raise --tape-memory",
                std::env::temp_dir().display()
            ))
        })?;
        Ok(())
    }
}

impl Segment {
    fn new(bytes: usize) -> io::Result<Self> {
        let (file, map) = map_temporary_file(bytes)?;
        Ok(Self { file, map: Arc::new(map), used: 0 })
    }
}
