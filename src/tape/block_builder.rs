//! Turns rows into the tape's blocks and keeps its totals.

use std::sync::{Arc, OnceLock};

use super::block::{Block, Sizes};
use super::description::Totals;
use super::digest::Digest;
use super::intern::Numbered;
use super::keys::Keys;
use super::row_buffer::RowBuffer;
use super::spill::{Recall, Spill};
use super::times::Times;
use super::writer::TapeWriter;
use crate::model::{Error, Result};
use crate::text;

const DEFAULT_RATE: f64 = 1000.0;
/// Blocks that wait for their sizes take no more heap than this, so that `run` needs memory for a
/// log's objects and not for its lines.
const WAITING_HEAP: u64 = 32 << 20;
/// Under this sum of sizes no byte counter can wrap, even over a second pass.
pub(crate) const MAX_TOTAL_SIZE: u128 = 1 << 62;

pub(crate) struct BlockBuilder {
    writer: Arc<TapeWriter>,

    rate: f64,
    totals: Totals,
    total_size: u128,

    /// Blocks wait here while every time is the same, since such a trace is paced instead.
    held: Vec<(Block, Keys, Totals)>,
    /// Present if every block waits for the end, when its objects' sizes will be known.
    unsized_yet: Option<(Vec<(Block, Keys)>, Spill)>,
}

impl BlockBuilder {
    pub(crate) fn new(writer: Arc<TapeWriter>, rate: Option<f64>) -> Self {
        Self {
            writer,
            rate: rate.unwrap_or(DEFAULT_RATE),
            totals: Totals::default(),
            total_size: 0,

            held: Vec::new(),
            unsized_yet: None,
        }
    }

    /// Keeps all blocks back until [`Self::finish`] is given every object's size.
    pub(crate) fn wait_for_sizes(&mut self) {
        self.unsized_yet =
            Some((Vec::new(), Spill::new(self.writer.heap_left().min(WAITING_HEAP))));
    }

    fn emit(&mut self, mut block: Block, keys: Keys, totals: Totals) -> Result<()> {
        let Some((waiting, spill)) = &mut self.unsized_yet else {
            return self.writer.append(block, keys, totals);
        };
        // With no room for a temporary file, the tape's own budget may still do.
        block.keep(spill).or_else(|_| self.writer.keep(&mut block))?;
        self.writer.set_held_back(totals.requests);
        waiting.push((block, keys));
        Ok(())
    }

    fn pack_sizes(&mut self, sizes: &[u64]) -> Result<(Sizes, u64)> {
        let (packed, sum) = pack_sizes(sizes);
        self.total_size += sum;
        match self.total_size {
            ..=MAX_TOTAL_SIZE => Ok((packed, sum as u64)),
            _ => Err(self.refuse("the sizes of its requests add up to more than 2^62 bytes")),
        }
    }

    /// Gives each request its object's size, and keeps what it wanted as far as that lies within.
    fn resize(&mut self, mut block: Block, keys: Keys, final_sizes: &[u64]) -> Result<()> {
        block.keep(&mut Recall)?;
        let sizes = Vec::from_iter(block.objects.iter().map(|object| final_sizes[object.index()]));
        let mut lengths = block.optional.length.as_deref().map_or_else(
            || Vec::from_iter((0..block.len()).map(block.sizes.reader())),
            <[u64]>::to_vec,
        );
        lengths.iter_mut().zip(&sizes).for_each(|(length, &size)| *length = size.min(*length));
        if let Some(offsets) = &mut block.optional.offset {
            *offsets =
                Vec::from_iter(offsets.iter().zip(&sizes).map(|(&at, size)| at.min(size - 1)))
                    .into();
            let room = sizes.iter().zip(offsets.iter()).map(|(size, offset)| size - offset);
            lengths.iter_mut().zip(room).for_each(|(length, room)| *length = room.min(*length));
        }
        block.sizes = self.pack_sizes(&sizes)?.0;
        let new = &final_sizes[self.totals.objects as usize..block.objects_known as usize];
        self.totals = Totals {
            requests: block.end(),
            objects: block.objects_known.into(),
            footprint: self.totals.footprint + new.iter().sum::<u64>(),
            requested_bytes: self.totals.requested_bytes + lengths.iter().sum::<u64>(),
            duration: block.time(block.len() - 1),
        };
        block.optional.length = (lengths != sizes).then(|| lengths.into());
        self.writer.append(block, keys, self.totals)
    }

    fn refuse(&self, cause: &str) -> Error {
        Error::Input(format!("{}: {cause}", self.writer.name()))
    }

    pub(crate) fn add(&mut self, rows: &mut RowBuffer, numbered: Numbered) -> Result<()> {
        if rows.len() == 0 {
            return Ok(());
        }
        let (sizes, mut wanted) = self.pack_sizes(&rows.sizes)?;
        let size = |row: u32| rows.sizes[row as usize];
        let mut optional = rows.optional.take(rows.len());

        if let Some(lengths) = &mut optional.length {
            let within = lengths.iter().zip(&rows.sizes).map(|(&length, &size)| length.min(size));
            *lengths = within.collect::<Vec<_>>().into();
            wanted = lengths.iter().sum();
        }
        let start = self.totals.requests;
        self.totals.requests += rows.len() as u64;
        self.totals.objects += numbered.firsts.len() as u64;
        self.totals.footprint += numbered.firsts.iter().map(|&row| size(row)).sum::<u64>();
        self.totals.requested_bytes += wanted;

        let keys = match self.writer.keeps_keys() {
            true => numbered.new_keys(rows),
            false => Keys::Numbers(Vec::new().into()),
        };
        let undecided = rows.times.last() == Some(&0.0) && !self.writer.description().live;
        let times = if rows.times.is_empty() || undecided {
            Times::Paced { rate: self.rate }
        } else if let Some(steps) = Times::steps(&rows.times) {
            steps
        } else if rows.times.len() < rows.times.capacity() {
            Times::Seconds(rows.times.to_vec().into())
        } else {
            Times::Seconds(std::mem::take(&mut rows.times).into())
        };
        let mut block = Block {
            start,
            objects_known: self.totals.objects as u32,
            objects: numbered.objects.into(),
            times,
            sizes,
            digest: Digest::new(numbered.firsts.iter().map(|&row| row as u16).collect(), &optional),
            optional,
            deletes: numbered.deletes.into(),
            reuse_distances: OnceLock::new(),
        };
        self.totals.duration = block.time(block.len() - 1);
        if undecided {
            self.writer.keep(&mut block)?;
            self.held.push((block, keys, self.totals));
            return Ok(());
        }
        self.release_at_time_zero()?;
        self.emit(block, keys, self.totals)
    }

    fn release_at_time_zero(&mut self) -> Result<()> {
        let zeros = Times::Steps { seconds: vec![0.0].into(), starts: vec![0].into() };
        for (mut block, keys, totals) in std::mem::take(&mut self.held) {
            block.times = zeros.clone();
            self.emit(block, keys, Totals { duration: 0.0, ..totals })?;
        }
        Ok(())
    }

    pub(crate) fn finish(mut self, final_sizes: &[u64]) -> Result<()> {
        if self.totals.requests == 0 {
            let reasons = self.writer.description().skipped.reasons().into_iter();
            let reasons = reasons
                .map(|(why, rows)| format!("; {} skipped: {why}", text::counted(rows, "row")));
            return Err(self.refuse(&format!("it has no requests{}", reasons.collect::<String>())));
        }
        if !self.held.is_empty() {
            self.writer.describe(|description| {
                description.timed = false;
                description
                    .notes
                    .push("All times are the same, so --rate paces the requests.".into());
            });
        }
        for (block, keys, totals) in std::mem::take(&mut self.held) {
            self.emit(block, keys, totals)?;
        }
        (self.totals, self.total_size) = Default::default();
        let mut waiting = self.unsized_yet.take().into_iter().flat_map(|(blocks, _)| blocks);
        waiting.try_for_each(|(block, keys)| self.resize(block, keys, final_sizes))
    }
}

/// The smallest column that holds these sizes, and their sum.
fn pack_sizes(sizes: &[u64]) -> (Sizes, u128) {
    let first = sizes[0];
    let (differing, sum) = sizes[1..]
        .iter()
        .fold((0, 0u64), |(differing, sum), &size| (differing | (size ^ first), sum + size));
    let packed = if differing == 0 {
        Sizes::Same(first)
    } else if (differing | first) >> 32 == 0 {
        Sizes::Narrow(sizes.iter().map(|&size| size as u32).collect::<Vec<_>>().into())
    } else {
        Sizes::Wide(sizes.to_vec().into())
    };
    // A whole block of the largest objects is one too many for a u64.
    (packed, u128::from(sum) + u128::from(first))
}
