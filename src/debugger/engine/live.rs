//! Keeping up with a live stream.

use super::{Engine, seek};
use crate::debugger::{Speed, Target, refit};
use crate::model::Result;
use crate::tape::Status;
use crate::text;

impl Engine {
    /// Fits the defaults to a live stream that has grown, or drops its oldest requests. False if
    /// neither is due.
    pub(super) fn keep_up(&mut self, status: &Status, reach: u64) -> Result<bool> {
        let (timeline, position) = (&self.timeline, self.timeline.position());
        // A joining lane has yet to pass the oldest requests.
        let joining = !timeline.joining.is_empty() || !self.waiting.is_empty();
        let oldest = self.retention.due(timeline, status, reach).filter(|_| !joining);
        let settling = refit::is_settling(timeline, status);
        // Figures must not change under someone who has paused to look at them.
        let studied = !self.playing && position > 0 && position < reach;
        let last_chance = settling && oldest.is_some() && !self.settled_early;
        if last_chance || (refit::is_due(timeline, status) && !studied && !self.settled_early) {
            self.rebuild(timeline.context.refit()?, 0, status)?;
            self.settled_early = last_chance;
            let settling = !last_chance && refit::is_settling(&self.timeline, status);
            self.shown.notice =
                refit::notice(&self.timeline, settling).or(self.shown.notice.take());
            return Ok(true);
        }
        let hurrying = self.playing && self.speed == Speed::FlatOut;
        match oldest {
            _ if timeline.dropping_to.is_some() => self.timeline.drop_oldest()?,
            Some(oldest) if oldest <= position => self.timeline.dropping_to = Some(oldest),
            // It is on its way, and must not pass a breakpoint unseen.
            Some(_) if hurrying && position - timeline.earliest < self.retention.0 => {
                return Ok(false);
            }
            Some(_) if hurrying => self.timeline.dropping_to = Some(position),
            Some(oldest) => {
                let request = text::count(oldest);
                self.shown.notice = Some(format!(
                    "the history is full, so the race has moved on to request {request}; --history keeps more"
                ));
                (self.timeline.dropping_to, self.clock) = (Some(oldest), None);
                self.pending = Some(seek(Target::Request(oldest)));
            }
            None => return Ok(false),
        }
        Ok(true)
    }
}
