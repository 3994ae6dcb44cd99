//! Replays for a search, which makes many and keeps only their results.

use std::sync::Arc;

use crate::model::Result;
use crate::race::{Lane, LaneResult, LaneSpec, Race, RaceContext, quietly};

/// Told what is being tried, and the share of the search that is done.
pub(crate) type SearchProgress<'a> = &'a (dyn Fn(&str, Option<f64>) + Sync);

/// Of the whole trace, as `run` would.
pub(crate) fn replay(
    context: &Arc<RaceContext>,
    spec: &LaneSpec,
    threads: usize,
) -> Result<LaneResult> {
    let mut race = Race::on(context, std::slice::from_ref(spec), &mut quietly)?;
    race.run_on(threads, &mut quietly)?;
    Ok(race.lanes[0].result())
}

pub(super) fn replay_first(
    context: &RaceContext,
    spec: &LaneSpec,
    requests: u64,
) -> Result<LaneResult> {
    let mut lane = Lane::new(context, &context.plan(spec, &mut quietly)?)?;
    lane.advance(context, requests, &mut ())?;
    Ok(lane.result())
}
