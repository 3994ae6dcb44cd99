//! The race as the screen gets it.

use std::sync::Arc;

use super::{Engine, PendingMove};
use crate::debugger::{Activity, Inspection, LaneSnapshot, Snapshot, refit};
use crate::model::Result;

impl Engine {
    pub(crate) fn snapshot(&mut self) -> Result<Snapshot> {
        let (timeline, status) = (&self.timeline, self.timeline.context.tape.status());
        let position = timeline.position();
        self.shown.activity = match &self.pending {
            Some(PendingMove::Seek { share, .. }) => Activity::Seeking(*share),
            Some(PendingMove::DivergenceSearch(search)) => {
                Activity::Searching(search.share(position, &status))
            }
            None if self.at_end(&status) => Activity::Finished,
            None if !self.playing => Activity::Paused,
            None if position == timeline.reach(&status) => Activity::Waiting,
            None => Activity::Playing,
        };
        let shown = &mut self.shown;
        if self.pending.is_none() && timeline.together() {
            let inspection = self.focus.map(|focus| Inspection::of(timeline, focus, &self.preview));
            shown.inspection = inspection.transpose()?.map(Arc::new);
            (shown.position, shown.lanes) = (position, LaneSnapshot::all(timeline));
            (shown.context, shown.earliest) = (Arc::clone(&timeline.context), timeline.earliest);
            shown.settling = !self.settled_early && refit::is_settling(timeline, &status);
        }
        let joining = timeline.joining.iter().map(|history| {
            (
                history.lane.plan.spec.text.clone(),
                history.lane.position as f64 / position.max(1) as f64,
            )
        });
        shown.joining =
            joining.chain(self.waiting.iter().map(|spec| (spec.text.clone(), 0.0))).collect();
        shown.breakpoints = self.breakpoints.conditions.clone();
        (shown.status, shown.speed) = (status, self.speed);
        let mut shown = shown.clone();
        // A reload that failed has more to tell than the old script's error.
        let stale = shown.lanes.iter().any(|lane| lane.mark == Some("stale"));
        if let Some(error) = self.failure_ahead().filter(|_| !stale || shown.notice.is_none()) {
            shown.notice = Some(format!("{error}; save the script or remove the lane to go on"));
        }
        Ok(shown)
    }
}
