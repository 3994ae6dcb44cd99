//! All lanes with their checkpoints, moved a short slice at a time so that commands are heard.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::history::{CheckpointBudget, LaneHistory};
use super::scan::{BreakpointScan, Find};
use super::watched::WatchedLane;
use crate::model::{Error, Result};
use crate::race::{Lane, LanePlan, Race, RaceContext, pool, quietly};
use crate::tape::Status;
use crate::text;

const SLICE_TIME: Duration = Duration::from_millis(25);
/// A replay draws no frames, so it takes this many slices at once: a lane's tables then stay in the
/// processor's caches, and threads wait for each other less often.
const SLICES_OF_A_REPLAY: u64 = 3;

pub(super) struct Timeline {
    pub context: Arc<RaceContext>,
    pub histories: Vec<LaneHistory>,
    /// Lanes added on the way, which have yet to catch up.
    pub joining: Vec<LaneHistory>,
    /// The furthest back that the lanes can go.
    pub earliest: u64,
    /// Set while the first checkpoints are on their way to a later earliest request.
    pub dropping_to: Option<u64>,
    budget: u64,
    /// The requests that fit [`SLICE_TIME`]. It decides when work is done, never what comes of it.
    slice: u64,
}

impl Timeline {
    pub(super) fn new(Race { context, lanes }: Race, budget: u64) -> Self {
        let histories = lanes.into_iter().enumerate().map(|(id, lane)| LaneHistory::new(lane, id));
        Self {
            context,
            histories: histories.collect(),
            joining: Vec::new(),
            earliest: 0,
            dropping_to: None,
            budget,
            slice: 4096,
        }
    }

    pub(super) fn lanes(&self) -> impl Iterator<Item = &WatchedLane> {
        self.histories.iter().map(|history| &history.lane)
    }

    pub(super) fn plans(&self) -> Vec<&LanePlan> {
        self.lanes().map(|lane| &*lane.plan).collect()
    }

    /// That of the last lane, while a seek has them apart.
    pub(super) fn position(&self) -> u64 {
        self.lanes().map(|lane| lane.position).min().unwrap_or(0)
    }

    pub(super) fn together(&self) -> bool {
        self.lanes().all(|lane| lane.position == self.position())
    }

    pub(super) fn lookahead(&self) -> u64 {
        let lanes = self.histories.iter().chain(&self.joining).map(|history| &history.lane);
        LanePlan::longest_lookahead(lanes.map(|lane| &*lane.plan))
    }

    /// The furthest request that every lane can serve now.
    pub(super) fn reach(&self, status: &Status) -> u64 {
        RaceContext::reach(status, self.lookahead())
            .min(self.failure().map_or(u64::MAX, |failure| failure.0))
            .max(self.position())
    }

    /// The last request before a script's error, and that error.
    pub(super) fn failure(&self) -> Option<&(u64, String)> {
        self.histories.iter().filter_map(|history| history.trouble.failure.as_ref()).min()
    }

    /// The least position that may be asked for.
    pub(super) fn floor(&self) -> u64 {
        self.dropping_to.unwrap_or(self.earliest)
    }

    /// The requests that checkpoints are spread over.
    fn span(&self) -> u64 {
        self.context.tape.status().totals.requests - self.earliest
    }

    /// Takes the first checkpoints one slice toward `dropping_to`, and once there drops the tape behind.
    pub(super) fn drop_oldest(&mut self) -> Result<()> {
        let (goal, context, slice) = (self.floor(), &self.context, self.slice);
        let advance = |history: &mut LaneHistory| history.advance_first(context, goal, slice);
        if !pool::each(&mut self.histories, context.options.threads, advance)?.contains(&false) {
            self.histories.iter_mut().for_each(LaneHistory::publish_first);
            context.drop_before(goal);
            (self.earliest, self.dropping_to) = (goal, None);
        }
        Ok(())
    }

    /// A lane that is new or has another size must be replayed from the first request.
    pub(super) fn check_whole(&self) -> Result<()> {
        match self.floor() {
            0 => Ok(()),
            floor => Err(Error::Usage(format!(
                "that needs a replay from the start, and the requests before {} have been dropped; \
                 --history keeps more",
                text::count(floor)
            ))),
        }
    }

    /// Starts every lane afresh under these settings, with its size doubled so many more times.
    pub(super) fn rebuild(&mut self, context: Arc<RaceContext>, doublings: i32) -> Result<()> {
        self.check_whole()?;
        let rebuilt = |old: &LaneHistory| {
            let (spec, times) = (&old.asked.0, old.asked.1 + doublings);
            let plan =
                context.plan(&spec.doubled(times, context.default_capacity()), &mut quietly)?;
            let mut history = LaneHistory::new(Lane::new(&context, &plan)?, old.id);
            history.asked = (spec.clone(), times);
            Ok(history)
        };
        let all = |histories: &[LaneHistory]| histories.iter().map(rebuilt).collect::<Result<_>>();
        (self.histories, self.joining) = (all(&self.histories)?, all(&self.joining)?);
        self.context = context;
        Ok(())
    }

    /// Shares out the budget anew, since lanes grow, and holds every lane to its part.
    fn allowance(&mut self) -> CheckpointBudget {
        let Self { histories, joining, budget, .. } = self;
        let allowance = CheckpointBudget::of(histories.iter_mut().chain(&mut *joining), *budget);
        histories.iter_mut().chain(joining).for_each(|history| history.thin(allowance));
        allowance
    }

    fn timed<T>(&mut self, requests: u64, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let began = Instant::now();
        let result = work(self)?;
        let ratio = SLICE_TIME.as_secs_f64() / began.elapsed().as_secs_f64().max(1e-6);
        if requests >= self.slice {
            let ratio = ratio * requests as f64 / self.slice as f64;
            self.slice = ((self.slice as f64 * ratio.clamp(0.5, 2.0)) as u64).clamp(1, 1 << 21);
        }
        Ok(result)
    }

    /// Goes one slice toward `goal`, and says whether every lane is there.
    pub(super) fn approach(&mut self, goal: u64) -> Result<bool> {
        let departures = self.histories.iter().map(|history| history.departure_for(goal));
        let from = departures.min().unwrap_or(goal);
        // A first pass must stop often enough to space its checkpoints evenly.
        let passed = self.histories.iter().all(|history| history.has_passed(from));
        let slice = self.slice * if passed { SLICES_OF_A_REPLAY } else { 1 };
        let stop = goal.min(from + slice);
        let restoring = from != self.position();
        let work = if restoring { u64::MAX } else { stop - from };
        let threads = pool::threads_for(work, self.context.options.threads);
        let (expected, allowance) = (self.span(), self.allowance());
        // The time of a restore says nothing about that of a slice.
        self.timed(if restoring { 0 } else { work }, |Self { context, histories, .. }| {
            let effort = |history: &&mut LaneHistory| history.lane.effort;
            // Lanes come back to different checkpoints, and none waits for another to draw level.
            pool::slowest_first(histories, effort, threads, |history| {
                let stop = goal.min(history.departure_for(goal) + slice);
                history.head_for(context, goal, stop, allowance)?;
                // Someone is waiting for a lane that was restored.
                if !restoring {
                    history.save(expected, allowance);
                }
                Ok(())
            })
        })?;
        Ok(stop == goal)
    }

    /// Goes one slice forward, to `limit` at most, and returns what the scan found on the way.
    pub(super) fn scan(&mut self, scan: &mut BreakpointScan, limit: u64) -> Result<Vec<Find>> {
        let requests = self.slice.min(limit - self.position());
        let stop = self.position() + requests;
        let (expected, allowance) = (self.span(), self.allowance());
        self.timed(requests, |Self { context, histories, .. }| {
            scan.run(context, histories, stop, |history| history.save(expected, allowance))
        })
    }

    /// Prepares for a step back, one slice's worth. False if there was nothing to do.
    pub(super) fn advance_near(&mut self) -> Result<bool> {
        let (CheckpointBudget { near, .. }, slice, context) =
            (self.allowance(), self.slice, &self.context);
        let near_lags = self.histories.iter_mut().filter(|history| near && history.near_lags());
        let advance_near = |history: &mut LaneHistory| history.advance_near(context, slice);
        Ok(!pool::each(near_lags, context.options.threads, advance_near)?.is_empty())
    }

    /// For when the race has stopped, and the near checkpoints have caught up.
    pub(super) fn pack_near(&mut self) {
        self.histories.iter_mut().for_each(LaneHistory::pack_near);
    }

    pub(super) fn close(&mut self) -> Result<()> {
        let mut sound =
            self.histories.iter_mut().filter(|history| history.trouble.failure.is_none());
        sound.try_for_each(|history| history.lane.close(&self.context))
    }

    pub(super) fn add(&mut self, plan: &Arc<LanePlan>) -> Result<()> {
        let taken = |id: &usize| {
            self.histories.iter().chain(&self.joining).any(|history| history.id == *id)
        };
        let id = (0..).find(|id| !taken(id)).unwrap_or(0);
        self.joining.push(LaneHistory::new(Lane::new(&self.context, plan)?, id));
        Ok(())
    }

    /// Takes the first joining lane one slice closer. False if it must wait for more of the trace.
    pub(super) fn catch_up(&mut self, status: &Status) -> Result<bool> {
        let (position, allowance) = (self.position(), self.allowance());
        let Some(history) = self.joining.first_mut() else { return Ok(false) };
        let goal = position.min(RaceContext::reach(status, history.lane.plan.needs.lookahead));
        let before = history.lane.position;
        history.head_for(
            &self.context,
            goal,
            goal.min(history.departure_for(goal) + self.slice),
            allowance,
        )?;
        history.save(status.totals.requests, allowance);
        let now = history.lane.position;
        if now == position {
            self.histories.push(self.joining.remove(0));
        }
        Ok(now != before || now == position)
    }
}
