//! What can be derived only from a finished tape.

use std::sync::{Arc, OnceLock};

use super::block::Deletion;
use super::column::Column;
use super::spill::{Keeper, Spill};
use super::{Block, Tape};
use crate::model::{Error, Result};
use crate::platform::{huge_table, prefetch};

impl Tape {
    /// Gives every request the distance to its object's next use, in one pass from the end.
    pub(crate) fn index_next_uses(&self) -> Result<()> {
        let totals = self.wait_for_end()?;
        // Held throughout, so that a second caller waits for the first and finds the work done.
        let mut spill = self.spill();
        let blocks: Vec<Arc<Block>> = self.state().blocks.iter().cloned().collect();
        if blocks.first().is_none_or(|block| block.reuse_distances.get().is_some()) {
            return Ok(());
        }
        if totals.requests > u64::from(u32::MAX) {
            return Err(Error::Input(format!(
                "{}: next uses can be computed for at most 2^32 - 1 requests; use --limit or `lookahead`",
                self.description().name
            )));
        }
        let mut next_use = huge_table(totals.objects as usize);
        next_use.resize(totals.objects as usize, 0u32);
        for block in blocks.iter().rev() {
            let (objects, mut deletes) = (&block.objects[..], &block.deletes[..]);
            let mut distances = vec![0; objects.len()];
            for index in (0..objects.len()).rev() {
                prefetch(&next_use, objects[index.saturating_sub(24)].index());
                let number = (block.start + index as u64 + 1) as u32;
                let next = std::mem::replace(&mut next_use[objects[index].index()], number);
                distances[index] = next.saturating_sub(number);
                while let [earlier @ .., last] = deletes
                    && last.before as usize == index
                {
                    next_use[last.object.index()] = 0;
                    deletes = earlier;
                }
            }
            let mut column = Column::from(distances);
            spill.keep(&mut column)?;
            block.reuse_distances.get_or_init(|| column);
        }
        Ok(())
    }

    /// The trace followed by itself, one mean gap later: the tape behind `--warmup pass`.
    pub(crate) fn twice(&self) -> Result<Self> {
        let totals = self.wait_for_end()?;
        let mut state = self.state().clone();
        let shift =
            totals.duration + totals.duration / totals.requests.saturating_sub(1).max(1) as f64;
        let mut spill = Spill::new(Self::DEFAULT_HEAP_BUDGET / 4);
        let fresh =
            |block: &Arc<Block>| Block { reuse_distances: OnceLock::new(), ..Block::clone(block) };
        let mut blocks: Vec<Block> = state.blocks.iter().map(fresh).collect();
        for mut block in state.blocks.iter().map(fresh) {
            if block.start == 0 {
                let carried =
                    state.final_deletes.iter().map(|&object| Deletion { before: 0, object });
                block.deletes =
                    carried.chain(block.deletes.iter().copied()).collect::<Vec<_>>().into();
            }
            block.times.delay(shift);
            block.times.keep(&mut spill)?;
            block.start += totals.requests;
            block.objects_known = totals.objects as u32;
            block.digest.firsts = Vec::new();
            blocks.push(block);
        }
        state.status.totals.requests *= 2;
        state.status.totals.requested_bytes *= 2;
        state.status.totals.duration += shift;
        state.blocks = blocks.into_iter().map(Arc::new).collect();
        Ok(Self::holding(state, Self::DEFAULT_HEAP_BUDGET / 4))
    }
}
