//! A lane's checkpoints in order, each with only the departures since the one before.

use std::ops::Range;

use super::watched::WatchedLane;
use crate::model::Result;
use crate::race::RaceContext;

/// The first is the earliest request, which is kept whatever the budget.
pub(super) struct Checkpoints(Vec<WatchedLane>);

impl Checkpoints {
    pub(super) fn new(start: &WatchedLane) -> Self {
        Self(vec![start.clone()])
    }

    pub(super) fn first(&self) -> &WatchedLane {
        &self.0[0]
    }

    /// The memory of each, from the first.
    pub(super) fn sizes(&self) -> impl DoubleEndedIterator<Item = u64> {
        self.0.iter().map(WatchedLane::heap_bytes)
    }

    /// How many are at or before `position`, counting the first in any case.
    fn count_to(&self, position: u64) -> usize {
        self.0.partition_point(|lane| lane.position <= position).max(1)
    }

    /// The position of the last at or before `position`, and that of the next.
    pub(super) fn around(&self, position: u64) -> (u64, Option<u64>) {
        let next = self.count_to(position);
        (self.0[next - 1].position, self.0.get(next).map(|next| next.position))
    }

    /// The lane as it was at the last of them at or before `position`.
    pub(super) fn restore(&self, position: u64) -> WatchedLane {
        let index = self.count_to(position) - 1;
        let mut lane = self.0[index].clone();
        lane.departures_mut().add_earlier(self.0[..index].iter().map(WatchedLane::departures));
        lane
    }

    /// A clone of the lane, with the departures that are not here in one piece.
    fn beyond(&self, lane: &WatchedLane) -> WatchedLane {
        let mut clone = lane.clone();
        clone.departures_mut().keep_after(self.around(lane.position).0);
        clone
    }

    /// A checkpoint to be kept elsewhere, which shares what it can with these.
    pub(super) fn sharing_clone(&self, lane: &WatchedLane) -> WatchedLane {
        let (mut clone, earlier) = (self.beyond(lane), &self.0[..self.count_to(lane.position)]);
        clone.departures_mut().add_earlier(earlier.iter().map(WatchedLane::departures));
        clone
    }

    pub(super) fn add(&mut self, lane: &mut WatchedLane) {
        let index = self.count_to(lane.position);
        self.0.insert(index, self.beyond(lane));
        lane.departures_mut().replace_with(self.0[..=index].iter().map(WatchedLane::departures));
    }

    /// Removes some, whose departures pass to the next.
    fn remove(&mut self, indices: Range<usize>) {
        let removed: Vec<_> = self.0.drain(indices.clone()).collect();
        if let Some(next) = self.0.get_mut(indices.start).map(WatchedLane::departures_mut) {
            next.add_earlier(removed.iter().map(WatchedLane::departures));
            next.keep_after(0);
        }
    }

    /// Drops those that leave the smallest gaps, until the ones after the first fit so many bytes.
    pub(super) fn thin(&mut self, budget: u64) {
        while self.sizes().skip(1).sum::<u64>() > budget {
            let gap = |&index: &usize| match self.0.get(index + 1) {
                Some(next) => next.position - self.0[index - 1].position,
                None => u64::MAX,
            };
            let Some(closest) = (1..self.0.len()).min_by_key(gap) else { break };
            self.remove(closest..closest + 1);
        }
    }

    /// Brings the first up to `slice` requests closer to `goal`, and says whether it is there.
    pub(super) fn advance_first(
        &mut self,
        context: &RaceContext,
        goal: u64,
        slice: u64,
    ) -> Result<bool> {
        self.remove(0..self.count_to(goal) - 1);
        let first = &mut self.0[0];
        first.advance(context, goal.min(first.position + slice), &mut ())?;
        let arrived = first.position == goal;
        if arrived {
            // A clone is smaller.
            *first = first.clone();
            first.departures_mut().keep_after(0);
        }
        Ok(arrived)
    }
}
