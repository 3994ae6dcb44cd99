//! The race at one request, as the screen draws it.

use std::sync::Arc;

use super::history::LaneHistory;
use super::timeline::Timeline;
use super::{Condition, Inspection, MissCauses, Speed, Victims};
use crate::race::{LaneResult, LaneStart, RaceContext};
use crate::tape::Status;

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub context: Arc<RaceContext>,
    pub status: Status,
    /// Every lane has served exactly this many requests.
    pub position: u64,
    /// The furthest back that a step can go; 0 until a live stream outgrows the history.
    pub earliest: u64,
    /// Whether the defaults will be worked out again when more of the stream has come.
    pub settling: bool,
    pub lanes: Arc<Vec<LaneSnapshot>>,
    pub inspection: Option<Arc<Inspection>>,
    pub activity: Activity,
    pub speed: Speed,
    pub breakpoints: Vec<Condition>,
    /// Lanes that are catching up, each with the share that it has done.
    pub joining: Vec<(String, f64)>,
    /// What the last command came to, if it needs saying.
    pub notice: Option<String>,
}

#[derive(Clone)]
pub(crate) struct LaneSnapshot {
    /// Stays with the lane when others come and go, as its colour should.
    pub id: usize,
    /// A word for what is wrong with its script.
    pub mark: Option<&'static str>,
    pub result: LaneResult,
    pub miss_causes: MissCauses,
    pub victims: Victims,
    /// At the earliest request.
    pub start: LaneStart,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Activity {
    Paused,
    Playing,
    /// Playing, but every request so far has been served.
    Waiting,
    Finished,
    /// With the share done.
    Seeking(f64),
    Searching(f64),
}

impl Snapshot {
    pub(crate) fn results(&self) -> Vec<LaneResult> {
        self.lanes.iter().map(|lane| lane.result.clone()).collect()
    }
}

impl LaneSnapshot {
    pub(super) fn all(timeline: &Timeline) -> Arc<Vec<Self>> {
        let snapshot = |history: &LaneHistory| Self {
            id: history.id,
            mark: history.trouble.mark(),
            result: history.lane.result(),
            miss_causes: history.lane.miss_causes(),
            victims: history.lane.victims().clone(),
            start: history.start.clone(),
        };
        Arc::new(timeline.histories.iter().map(snapshot).collect())
    }
}
