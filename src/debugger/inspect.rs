//! Everything that the inspector shows of the current request.

use super::ExplainedRequest;
use super::explanation::MEMORY;
use super::timeline::Timeline;
use super::watched::WatchedLane;
use crate::model::{CacheStatus, Result};
use crate::policy::View;
use crate::race::{Probe, ServedBatch, pool};

/// How many results are worked out ahead, and how few may be left before that is done again.
const PREVIEW: u64 = 1024;
const PREVIEW_SHOWN: u64 = 16;
/// Copying lanes larger than this for a preview would keep keys waiting.
const PREVIEW_BYTES: u64 = 256 << 20;

/// The part of each list that is on screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Focus {
    pub scroll: usize,
    pub rows: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Inspection {
    pub explained: Option<ExplainedRequest>,
    /// The number of the object's next request.
    pub next: Option<u64>,
    pub lanes: Vec<LaneInspection>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LaneInspection {
    pub structure: View,
    /// Results up to and including the current request.
    pub trail: Vec<CacheStatus>,
    /// Those of the next requests, while paused.
    pub ahead: Vec<CacheStatus>,
}

/// Results to come, from a copy of the lanes.
#[derive(Default)]
pub(super) struct Preview {
    start: u64,
    end: u64,
    lanes: Vec<Vec<CacheStatus>>,
}

impl Probe for Vec<CacheStatus> {
    fn served(&mut self, served: &ServedBatch) {
        self.extend((0..served.batch.len()).map(|at| served.cache_status(at)));
    }
}

impl Preview {
    /// False if it was up to date.
    pub(super) fn refresh(&mut self, timeline: &Timeline, reach: u64) -> bool {
        let start = timeline.position();
        let covered = self.start <= start && self.end >= reach.min(start + PREVIEW_SHOWN);
        let too_large = timeline.lanes().map(WatchedLane::heap_bytes).sum::<u64>() > PREVIEW_BYTES;
        if covered || too_large || start == reach {
            return false;
        }
        let (context, end) = (&timeline.context, reach.min(start + PREVIEW));
        let lanes = pool::each(timeline.lanes().cloned(), context.options.threads, |mut lane| {
            let mut statuses = Vec::new();
            // A failure ahead is reported when the race itself gets there.
            let _ = lane.advance(context, end, &mut statuses);
            Ok(statuses)
        });
        *self = Self { start, end, lanes: lanes.unwrap_or_default() };
        true
    }

    fn after(&self, lane: usize, position: u64) -> Option<Vec<CacheStatus>> {
        let rest = self.lanes.get(lane)?.get(position.checked_sub(self.start)? as usize..)?;
        Some(rest.iter().take(PREVIEW_SHOWN as usize).copied().collect())
    }
}

impl Inspection {
    pub(super) fn of(timeline: &Timeline, focus: Focus, preview: &Preview) -> Result<Self> {
        let (context, position) = (&timeline.context, timeline.position());
        let explained = ExplainedRequest::of(context, timeline.lanes());
        let next = explained.as_ref().and_then(|explained| {
            context.tape.next_request_for(explained.request.object, position, position + MEMORY)
        });
        let inspect = |(index, lane): (usize, &WatchedLane)| {
            let mut structure = View::new(focus.scroll, focus.rows, context.description.sized);
            lane.show(&mut structure)?;
            let ahead = preview.after(index, position).unwrap_or_default();
            Ok(LaneInspection { structure, trail: lane.trail(), ahead })
        };
        Ok(Self {
            explained,
            next,
            lanes: timeline.lanes().enumerate().map(inspect).collect::<Result<_>>()?,
        })
    }
}
