//! All lanes together, from the first request to the last.

use std::sync::Arc;
use std::time::Duration;

use super::head::HEAD;
use super::{
    Lane, LanePlan, LaneResult, LaneSpec, Lineup, Progress, RaceContext, RaceOptions, Stage, pool,
};
use crate::model::{Error, Result};
use crate::platform::return_free_memory;
use crate::tape::{LEAD, Tape};
use crate::text;

/// Requests that a lane serves in one go: enough to pay for loading its tables into the
/// processor's caches, and few enough that the reader is never held up.
const LONGEST_SLICE: u64 = 3 << 17;
const SHORTEST_SLICE: u64 = 1 << 17;
// The reader must reach a slice and a lookahead beyond the last slice, which may not be released yet.
const _: () = assert!(LONGEST_SLICE + SHORTEST_SLICE + LONGEST_SLICE <= LEAD);
/// Once there is no reader to hold up.
const SLICE_OF_WHOLE_TAPE: u64 = 1 << 20;
/// The threads that reading keeps busy: one decodes, and one numbers the keys.
const READERS: usize = 2;

pub(crate) struct Race {
    pub context: Arc<RaceContext>,
    pub lanes: Vec<Lane>,
}

impl Race {
    /// Waits for as much of the trace as the settings and the policies need.
    pub(crate) fn prepare(
        tape: &Tape,
        lineup: &Lineup,
        options: &RaceOptions,
        progress: Progress,
    ) -> Result<Self> {
        let context = RaceContext::fit(tape, options, progress)?;
        Self::on(&context, &lineup.lanes(&context.description)?, progress)
    }

    /// A race in a context that other races may share.
    pub(crate) fn on(
        context: &Arc<RaceContext>,
        lanes: &[LaneSpec],
        progress: Progress,
    ) -> Result<Self> {
        let plans = lanes.iter().map(|spec| context.plan(spec, progress));
        let plans = plans.collect::<Result<Vec<_>>>()?;
        let lanes = pool::each(&plans, context.options.threads, |plan| Lane::new(context, plan))?;
        Ok(Self { context: Arc::clone(context), lanes })
    }

    /// Runs to the end and leaves the tape whole.
    pub(crate) fn run(&mut self, progress: Progress) -> Result<()> {
        self.run_on(self.context.options.threads, progress)
    }

    /// The same for a race that has only a share of the threads.
    pub(crate) fn run_on(&mut self, threads: usize, progress: Progress) -> Result<()> {
        self.run_releasing(threads, |_| {}, progress)
    }

    /// Runs to the end and drops the keys and the tape behind it, so that memory does not grow with its length.
    pub(crate) fn run_once(&mut self, progress: Progress) -> Result<()> {
        let context = Arc::clone(&self.context);
        // A lane that looks far ahead needs more of the tape than the reader would then give.
        let streams = self.lookahead() <= LONGEST_SLICE;
        if !context.options.check {
            context.tape.forget_keys();
        }
        let several = self.lanes.len() > 1;
        let release = |position| {
            if streams {
                context.tape.release(position);
                context.disk_tier.iter().for_each(|disk| disk.release(position));
                // The head was held whole and the first tables are outgrown, which leaves holes.
                // One lane leaves too few to be worth the time.
                if position < 4 * HEAD && several {
                    return_free_memory();
                }
            }
        };
        self.run_releasing(context.options.threads, release, progress)
    }

    pub(crate) fn results(&self) -> Vec<LaneResult> {
        self.lanes.iter().map(Lane::result).collect()
    }

    fn lookahead(&self) -> u64 {
        LanePlan::longest_lookahead(self.lanes.iter().map(|lane| &*lane.plan))
    }

    fn run_releasing(
        &mut self,
        threads: usize,
        release: impl Fn(u64) + Sync,
        progress: Progress,
    ) -> Result<()> {
        let (lookahead, context) = (self.lookahead(), &self.context);
        let mut position = self.lanes.first().map_or(0, |lane| lane.position);
        // Lanes that take turns at the threads do not end together. Releasing wakes the reader, so it
        // is then left for the end of a slice, where it fills that gap.
        let release_late = self.lanes.len() > threads;
        release(position);
        loop {
            let passed = position;
            let wanted = (position + SHORTEST_SLICE).saturating_add(lookahead);
            let status = context.tape.wait(wanted, Duration::from_millis(50))?;
            let slice = if status.finished { SLICE_OF_WHOLE_TAPE } else { LONGEST_SLICE };
            position = RaceContext::reach(&status, lookahead).min(position + slice);
            let readers = if status.finished { 0 } else { READERS };
            let spare_threads =
                2 * self.lanes.len() + readers <= threads && position - passed >= SHORTEST_SLICE;
            let work = |lane: Option<&mut Lane>| match lane {
                Some(lane) if spare_threads => lane.advance_on_two_threads(context, position),
                Some(lane) => lane.advance(context, position, &mut ()),
                None => {
                    release(passed);
                    Ok(())
                }
            };
            let lanes = self.lanes.iter_mut().map(Some).chain(release_late.then_some(None));
            pool::slowest_first(
                lanes,
                |lane| lane.as_ref().map(|lane| lane.effort),
                threads,
                work,
            )?;
            if !release_late {
                release(position);
            }
            if status.finished && position == status.totals.requests {
                break;
            }
            let read = if status.finished { Some(1.0) } else { status.progress };
            let share =
                read.map(|read| read * position as f64 / status.totals.requests.max(1) as f64);
            progress(Stage::Racing { position, share })?;
        }
        self.lanes.iter_mut().try_for_each(|lane| lane.close(context))?;
        if self.lanes.iter().any(|lane| lane.warmed_at.is_none()) {
            return Err(Error::Input(format!(
                "{}: --warmup leaves nothing to measure: the trace has {} over {}",
                context.description.name,
                text::counted(position, "request"),
                text::seconds(context.tape.status().totals.duration),
            )));
        }
        Ok(())
    }
}
