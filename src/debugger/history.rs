//! A lane and its checkpoints. Going back is restoring one and replaying.

use std::borrow::{Borrow, BorrowMut};

use super::checkpoints::Checkpoints;
use super::watched::WatchedLane;
use crate::model::Result;
use crate::race::{Lane, LaneSpec, LaneStart, RaceContext};

/// The near checkpoint trails the lane by this many requests, or up to twice as many.
const MARGIN: u64 = 1 << 15;
/// Restoring this many bytes of a lane takes about as long as serving one request.
const BYTES_A_REQUEST: u64 = 80;
/// Fresh memory is slow to come by, so whatever the budget, checkpoints take about this many bytes
/// for each request that a lane serves,
const SAVED_A_REQUEST: u64 = 3;
/// within these bounds on the requests between two of them.
const LEAST_SPACING: (u64, u64) = (1 << 16, 800_000);

pub(super) struct LaneHistory {
    pub lane: WatchedLane,
    /// Stays with the lane when others come and go.
    pub id: usize,
    /// The lane as it was asked for, and how often it has been doubled since.
    pub asked: (LaneSpec, i32),
    /// The first of `saved`, for other threads.
    pub start: LaneStart,
    saved: Checkpoints,
    /// Just behind the lane, so that a step back is quick.
    near: Option<WatchedLane>,
    /// Whether `near` has been advanced since it was cloned, which makes it as large as the lane.
    near_runs: bool,
    /// The most memory that the lane has taken.
    lane_bytes: u64,
    /// That of the last checkpoint, which the next will be like.
    checkpoint_bytes: u64,
    pub trouble: ScriptTrouble,
}

/// What is wrong with a lane's scripts.
#[derive(Default)]
pub(super) struct ScriptTrouble {
    /// The last request that it can serve, and its error on the next.
    pub failure: Option<(u64, String)>,
    /// The fingerprints of its files as they are saved, if those would not load.
    pub refused: Option<Vec<Option<u64>>>,
}

impl ScriptTrouble {
    pub(super) fn mark(&self) -> Option<&'static str> {
        self.refused.as_ref().map(|_| "stale").or(self.failure.as_ref().map(|_| "failed"))
    }
}

/// Each lane's part of the memory budget.
#[derive(Clone, Copy)]
pub(super) struct CheckpointBudget {
    pub near: bool,
    /// The checkpoints after the start. It is the same for all lanes, since the slowest to come back
    /// sets the time of a jump.
    copies: f64,
    /// The fewest requests between two of them, likewise.
    least_spacing: u64,
}

impl CheckpointBudget {
    pub(super) fn of<'a>(
        histories: impl Iterator<Item = &'a mut LaneHistory>,
        budget: u64,
    ) -> Self {
        let (mut count, mut firsts, mut lanes, mut nears, mut copy) = (0, 0, 0, 0, 0);
        for history in histories {
            history.lane_bytes = history.lane_bytes.max(history.lane.heap_bytes());
            // Once it has moved, `start` is another copy.
            let first = history.saved.first();
            firsts += if first.position > 0 { 2 } else { 1 } * first.heap_bytes();
            lanes += history.lane_bytes;
            nears += history.near_bytes().max(history.checkpoint_bytes);
            copy += history.checkpoint_bytes;
            count += 1;
        }
        let near = firsts + lanes <= budget;
        let left = budget.saturating_sub(firsts + if near { nears } else { 0 });
        let least_spacing =
            (copy / count.max(1) / SAVED_A_REQUEST).clamp(LEAST_SPACING.0, LEAST_SPACING.1);
        Self { near, copies: left as f64 / copy as f64, least_spacing }
    }
}

impl Borrow<WatchedLane> for LaneHistory {
    fn borrow(&self) -> &WatchedLane {
        &self.lane
    }
}

impl BorrowMut<WatchedLane> for LaneHistory {
    fn borrow_mut(&mut self) -> &mut WatchedLane {
        &mut self.lane
    }
}

impl LaneHistory {
    pub(super) fn new(lane: Lane, id: usize) -> Self {
        let lane = WatchedLane::new(lane);
        Self {
            asked: (lane.plan.spec.clone(), 0),
            start: LaneStart::empty(&lane.plan),
            saved: Checkpoints::new(&lane),
            lane_bytes: 0,
            checkpoint_bytes: lane.heap_bytes().max(1),
            lane,
            id,
            near: None,
            near_runs: false,
            trouble: ScriptTrouble::default(),
        }
    }

    /// The position of the last checkpoint, near or not, at or before this one.
    fn latest(&self, position: u64) -> u64 {
        let near = self.near.as_ref().map(|near| near.position).filter(|&near| near <= position);
        self.saved.around(position).0.max(near.unwrap_or(0))
    }

    fn restored(&self, position: u64) -> WatchedLane {
        let near = self.near.as_ref().filter(|near| near.position == self.latest(position));
        near.map_or_else(|| self.saved.restore(position), Clone::clone)
    }

    fn set_near(&mut self, near: Option<WatchedLane>) {
        (self.near, self.near_runs) = (near, false);
    }

    /// A running copy is a second lane, and no part of the budget.
    fn near_bytes(&self) -> u64 {
        self.near.as_ref().filter(|_| !self.near_runs).map_or(0, WatchedLane::heap_bytes)
    }

    /// Whether there is a checkpoint after this position.
    pub(super) fn has_passed(&self, position: u64) -> bool {
        self.saved.around(position).1.is_some()
    }

    /// Where [`LaneHistory::head_for`] would leave the lane.
    pub(super) fn departure_for(&self, goal: u64) -> u64 {
        let (now, checkpoint) = (self.lane.position, self.latest(goal));
        let shortcut = checkpoint > now + self.lane.heap_bytes() / BYTES_A_REQUEST;
        if now > goal || shortcut { checkpoint } else { now }
    }

    /// Restores a checkpoint, if that is the quickest way to `goal`, and replays up to `stop`.
    pub(super) fn head_for(
        &mut self,
        context: &RaceContext,
        goal: u64,
        stop: u64,
        allowance: CheckpointBudget,
    ) -> Result<()> {
        if self.departure_for(goal) != self.lane.position {
            self.lane = self.restored(goal);
        }
        // A long seek leaves a near checkpoint on its way.
        let just_behind = goal.saturating_sub(MARGIN);
        if allowance.near
            && (self.lane.position..=stop).contains(&just_behind)
            && goal - self.latest(goal) > 2 * MARGIN
        {
            self.lane.advance(context, just_behind, &mut ())?;
            self.set_near(Some(self.saved.sharing_clone(&self.lane)));
        }
        self.lane.advance(context, stop, &mut ())
    }

    /// Replays to `goal` from a checkpoint, whatever state the lane is in.
    pub(super) fn restore(&mut self, context: &RaceContext, goal: u64) -> Result<()> {
        self.lane = self.restored(goal);
        self.lane.advance(context, goal, &mut ())
    }

    /// Takes a checkpoint if one is due, spacing them to last for `expected` requests.
    pub(super) fn save(
        &mut self,
        expected: u64,
        CheckpointBudget { copies, least_spacing, .. }: CheckpointBudget,
    ) {
        let spacing = (expected / (copies as u64 + 1)).max(least_spacing);
        let position = self.lane.position;
        let (before, next) = self.saved.around(position);
        let clear_ahead = next.is_none_or(|next| next - position >= spacing / 2);
        if copies >= 1.0 && position - before >= spacing && clear_ahead {
            self.saved.add(&mut self.lane);
            self.checkpoint_bytes = self.saved.sizes().next_back().unwrap_or(0).max(1);
        }
    }

    /// Drops checkpoints until the rest fit.
    pub(super) fn thin(&mut self, allowance: CheckpointBudget) {
        if !allowance.near {
            self.set_near(None);
        }
        self.saved.thin((self.checkpoint_bytes as f64 * allowance.copies) as u64);
    }

    /// Brings the first checkpoint up to `slice` requests closer to `goal`, and says whether it is there.
    pub(super) fn advance_first(
        &mut self,
        context: &RaceContext,
        goal: u64,
        slice: u64,
    ) -> Result<bool> {
        self.near = self.near.take().filter(|near| near.position >= goal);
        self.saved.advance_first(context, goal, slice)
    }

    /// Makes the first checkpoint, which has arrived, the place where other replays begin.
    pub(super) fn publish_first(&mut self) {
        self.start = LaneStart::at(self.saved.first());
    }

    /// Whether [`LaneHistory::advance_near`] has anything to do.
    pub(super) fn near_lags(&self) -> bool {
        // A hundred back is one key, so that should be quick too.
        let from = self.latest(self.lane.position.saturating_sub(128));
        self.lane.position - from > 2 * MARGIN
    }

    /// Brings the near checkpoint up to `slice` requests closer.
    pub(super) fn advance_near(&mut self, context: &RaceContext, slice: u64) -> Result<()> {
        let goal = self.lane.position - MARGIN;
        let from = self.latest(goal);
        let near = self.near.take().filter(|near| near.position == from);
        let mut near = near.unwrap_or_else(|| self.restored(goal));
        near.advance(context, goal.min(from + slice), &mut ())?;
        (self.near, self.near_runs) = (Some(near), true);
        Ok(())
    }

    /// Makes a small checkpoint of the near one, if it has been advanced.
    pub(super) fn pack_near(&mut self) {
        if self.near_runs {
            self.set_near(self.near.as_ref().map(|near| self.saved.sharing_clone(near)));
        }
    }

    #[cfg(test)]
    pub(super) fn checkpoint_sizes(&self) -> Vec<u64> {
        self.saved.sizes().chain(self.near.as_ref().map(WatchedLane::heap_bytes)).collect()
    }
}
