//! A lane, and what the debugger keeps beside it to explain its last request and its misses.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;

use super::departures::Departures;
use super::miss_causes::{MissCauses, MissTracker};
use super::outcome::RequestOutcome;
use super::victims::{VictimTracker, Victims};
use crate::model::{CacheStatus, ObjectId, Outcomes, Result};
use crate::race::{Lane, Probe, RaceContext, ServedBatch};

/// How many of its latest results a lane keeps for the inspector.
const TRAIL: usize = 32;

/// A clone is a checkpoint.
#[derive(Clone)]
pub(super) struct WatchedLane {
    lane: Lane,
    state: DebugState,
    /// It stopped in the middle of its work, and is fit for nothing.
    broken: bool,
}

#[derive(Clone, Default)]
struct DebugState {
    departures: Departures,
    misses: MissTracker,
    victims: VictimTracker,
    /// Oldest first.
    trail: VecDeque<CacheStatus>,
    outcome: Option<Arc<RequestOutcome>>,
}

/// Keeps the state up to date, and passes everything on.
struct Recording<'a>(&'a mut DebugState, &'a mut dyn Probe);

impl Probe for Recording<'_> {
    fn served(&mut self, served: &ServedBatch) {
        let (state, batch) = (&mut *self.0, served.batch);
        if let Some(reasons) = served.reasons {
            let departure = state.departures.last(batch.objects[0], batch.number(0));
            state.outcome =
                Some(Arc::new(RequestOutcome::new(served, reasons.to_vec(), departure)));
        }
        state.departures.record(batch.start, served.outcomes, false);
        state.misses.served(served);
        state.victims.served(served);
        let latest = batch.len().saturating_sub(TRAIL)..batch.len();
        state.trail.extend(latest.map(|at| served.cache_status(at)));
        state.trail.drain(..state.trail.len().saturating_sub(TRAIL));
        self.1.served(served);
    }

    fn wants_reasons(&self) -> bool {
        true
    }

    fn deleted(&mut self, object: ObjectId, before: u64, outcomes: &Outcomes) {
        self.0.departures.record(before - 1, outcomes, true);
        self.0.misses.deleted(object);
        self.0.victims.deleted(outcomes);
        self.1.deleted(object, before, outcomes);
    }
}

impl WatchedLane {
    pub(super) fn new(lane: Lane) -> Self {
        let misses = MissTracker::new(&lane.plan.spec.cache);
        Self { lane, state: DebugState { misses, ..DebugState::default() }, broken: false }
    }

    pub(super) fn advance(
        &mut self,
        context: &RaceContext,
        goal: u64,
        probe: &mut dyn Probe,
    ) -> Result<()> {
        debug_assert!(context.options.explained);
        let block = context.tape.block_at(goal.saturating_sub(1));
        let objects = block.map_or(0, |block| block.objects_known as usize);
        self.state.departures.grow(objects);
        self.state.misses.grow(objects);
        self.lane
            .advance(context, goal, &mut Recording(&mut self.state, probe))
            .inspect_err(|_| self.broken = true)
    }

    pub(super) fn close(&mut self, context: &RaceContext) -> Result<()> {
        self.lane.close(context).inspect_err(|_| self.broken = true)
    }

    pub(super) fn departures(&self) -> &Departures {
        &self.state.departures
    }

    pub(super) fn departures_mut(&mut self) -> &mut Departures {
        &mut self.state.departures
    }

    pub(super) fn is_broken(&self) -> bool {
        self.broken
    }

    /// Of the last request served.
    pub(super) fn outcome(&self) -> Option<&Arc<RequestOutcome>> {
        self.state.outcome.as_ref()
    }

    /// The latest results, oldest first.
    pub(super) fn trail(&self) -> Vec<CacheStatus> {
        self.state.trail.iter().copied().collect()
    }

    pub(super) fn miss_causes(&self) -> MissCauses {
        self.state.misses.causes()
    }

    pub(super) fn victims(&self) -> &Victims {
        &self.state.victims.victims
    }

    pub(super) fn heap_bytes(&self) -> u64 {
        let DebugState { departures, misses, victims, .. } = &self.state;
        (self.lane.heap_bytes()
            + departures.heap_bytes()
            + misses.heap_bytes()
            + victims.heap_bytes()) as u64
    }
}

impl Deref for WatchedLane {
    type Target = Lane;

    fn deref(&self) -> &Lane {
        &self.lane
    }
}
