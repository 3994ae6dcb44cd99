//! The writing end of a tape.

use std::sync::{Arc, PoisonError};

use super::Block;
use super::description::{Description, Totals};
use super::keys::Keys;
use super::state::{Shared, State, lock};
use crate::model::{Error, ObjectId, Result};

/// How far the reader may run ahead of the lanes once they release what they have passed.
pub(crate) const LEAD: u64 = 17 << 16;

pub(crate) struct TapeWriter(Arc<Shared>);

impl TapeWriter {
    pub(super) fn new(shared: Arc<Shared>) -> Self {
        Self(shared)
    }

    /// Whether every handle on the tape is gone, so that reading on is pointless.
    pub(crate) fn abandoned(&self) -> bool {
        lock(&self.0.state).abandoned
    }

    /// Once false, it stays so.
    pub(super) fn keeps_keys(&self) -> bool {
        !lock(&self.0.state).keyless
    }

    pub(crate) fn description(&self) -> Description {
        lock(&self.0.state).description.clone()
    }

    pub(crate) fn name(&self) -> String {
        self.description().name
    }

    pub(crate) fn cut_short(&self) -> Error {
        Error::Input(format!("{}: reading stopped before the end", self.name()))
    }

    pub(crate) fn describe(&self, edit: impl FnOnce(&mut Description)) {
        edit(&mut lock(&self.0.state).description);
    }

    pub(crate) fn set_progress(&self, share: f64) {
        lock(&self.0.state).status.progress = Some(share.clamp(0.0, 1.0));
    }

    pub(crate) fn set_held_back(&self, requests: u64) {
        lock(&self.0.state).status.held_back = requests;
    }

    pub(super) fn heap_left(&self) -> u64 {
        lock(&self.0.spill).heap_left
    }

    /// Counts a block against the heap budget, moving it to disk if that is spent.
    pub(crate) fn keep(&self, block: &mut Block) -> Result<()> {
        let mut spill = lock(&self.0.spill);
        block.keep(&mut *spill).map(|()| spill.charge(block.end()))
    }

    /// Adds a block, the keys of the objects that it introduces, and the totals up to its end.
    pub(crate) fn append(&self, mut block: Block, new_keys: Keys, totals: Totals) -> Result<()> {
        let too_far = |state: &mut State| {
            let limit = state.released.map(|released| released + LEAD).or(state.read_until);
            !state.abandoned && limit.is_some_and(|limit| block.start > limit)
        };
        let waited = self.0.changed.wait_while(lock(&self.0.state), too_far);
        let state = waited.unwrap_or_else(PoisonError::into_inner);
        if state.abandoned {
            return Err(Error::Input("the trace is no longer wanted".into()));
        }
        let kept = state.released.is_none();
        drop(state);
        if kept {
            self.keep(&mut block)?;
        }
        let mut state = lock(&self.0.state);
        if new_keys.len() > 0 && !state.keyless {
            let first = state.status.totals.objects as u32;
            state.keys.push((first, new_keys));
        }
        state.blocks.push_back(Arc::new(block));
        state.status.totals = totals;
        drop(state);
        self.0.changed.notify_all();
        Ok(())
    }

    /// Ends the tape, with the deletes that follow its last request or with the reason it failed.
    pub(crate) fn finish(&self, ending: Result<Vec<ObjectId>>) {
        let mut state = lock(&self.0.state);
        if !state.status.finished {
            state.status.finished = true;
            match ending {
                Ok(deletes) => state.final_deletes = deletes,
                Err(failure) => state.status.failure = Some(failure),
            }
        }
        drop(state);
        self.0.changed.notify_all();
    }
}

impl Drop for TapeWriter {
    /// A reader that dies must not leave the lanes waiting for ever.
    fn drop(&mut self) {
        self.finish(Err(self.cut_short()));
    }
}
