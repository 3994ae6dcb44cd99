//! LRU lanes that look their hits up. Their ratios are the replay's; they know nothing of what is
//! held, so evictions, occupancy and written bytes stay 0.

use std::sync::Arc;

use super::distances::{Distances, GoOn, is_plain_lru};
use crate::cache::{Cache, Checked};
use crate::model::{Batch, Outcomes, Result, Served};
use crate::policy::Reasons;
use crate::race::{Lane, LanePlan, LaneSpec, RaceContext};

/// The default one replays every lane.
#[derive(Default)]
pub(crate) struct Shortcut(Option<Arc<Distances>>);

impl Shortcut {
    /// The pass costs about as much as this many replays save.
    const FEWEST_LANES: usize = 3;

    /// Makes the pass over the first `requests`, if enough of these lanes can use it.
    pub(crate) fn for_lanes<'a>(
        context: &RaceContext,
        lanes: impl IntoIterator<Item = &'a LaneSpec>,
        requests: u64,
        go_on: GoOn,
    ) -> Result<Self> {
        if lanes.into_iter().filter(|spec| is_plain_lru(context, spec)).count() < Self::FEWEST_LANES
        {
            return Ok(Self::default());
        }
        Ok(Self(
            Distances::of(&context.tape, requests, u64::MAX, context.options.threads, go_on)?
                .map(Arc::new),
        ))
    }

    pub(crate) fn lane(&self, context: &RaceContext, plan: &Arc<LanePlan>) -> Result<Lane> {
        match &self.0 {
            Some(distances)
                if plan.capacity >= distances.largest && is_plain_lru(context, &plan.spec) =>
            {
                let cache = LookedUp { distances: Arc::clone(distances), capacity: plan.capacity };
                Lane::with_cache(context, plan, Box::new(cache))
            }
            _ => Lane::new(context, plan),
        }
    }
}

#[derive(Clone)]
struct LookedUp {
    distances: Arc<Distances>,
    capacity: u64,
}

impl Cache for LookedUp {
    fn serve(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        _: Option<&mut Reasons>,
    ) -> Checked {
        let requests = self.distances.of_batch(batch).zip(batch.sizes.iter().zip(batch.lengths));
        outcomes.served.extend(requests.map(|(distance, (&size, &length))| {
            let hit = u64::from(distance <= self.capacity);
            Served { hit_bytes: hit * length, unwanted_bytes: (1 - hit) * (size - length) }
        }));
        Ok(())
    }
}
