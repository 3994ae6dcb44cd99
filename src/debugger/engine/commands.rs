//! What the user may ask of a race, and what each command sets going.

use std::sync::Arc;

use super::{Engine, PendingMove, seek};
use crate::debugger::inspect::Preview;
use crate::debugger::scan::BreakpointScan;
use crate::debugger::search::DivergenceSearch;
use crate::debugger::{Activity, Condition, Focus, Target};
use crate::model::{Error, Result};
use crate::race::LaneSpec;
use crate::tape::Status;

/// How far a lane may be resized, in either direction.
const MOST_DOUBLINGS: i32 = 20;

#[derive(Clone, Debug)]
pub(crate) enum Command {
    TogglePlay,
    Step(i64),
    Seek(Target),
    Restart,
    Faster(bool),
    SwitchClock,
    /// Go to the next request on which the lanes differ, or the previous.
    Diverge {
        forward: bool,
    },
    Break(Condition),
    ClearBreakpoints,
    AddLane(Box<LaneSpec>),
    /// Double every lane's size, or halve it.
    Resize {
        larger: bool,
    },
    /// By its id.
    RemoveLane(usize),
    /// What the inspector shows; None while it is closed.
    Inspect(Option<Focus>),
    Cancel,
}

impl Engine {
    /// A command that cannot be carried out leaves a notice.
    pub(crate) fn command(&mut self, command: Command) {
        if let Command::Inspect(focus) = command {
            self.focus = focus;
            return;
        }
        self.clock = None;
        self.shown.notice = None;
        if let Err(refusal) = self.obey(command) {
            self.shown.notice = Some(refusal.to_string());
        }
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        let status = self.timeline.context.tape.status();
        match command {
            Command::TogglePlay
                if self.destination(&status) == status.totals.requests && status.finished =>
            {
                return Err(Error::Usage("this is the end of the trace; r plays it again".into()));
            }
            Command::TogglePlay => self.playing = !self.playing,
            Command::Step(requests) => {
                let goal = self.destination(&status).saturating_add_signed(requests);
                self.go(Target::Request(goal));
            }
            Command::Seek(target) => self.go(target),
            Command::Restart => {
                self.playing |= self.shown.activity == Activity::Finished;
                self.pending = Some(seek(Target::Request(0)));
            }
            Command::Faster(faster) => self.speed = self.speed.changed(faster),
            Command::SwitchClock => self.speed = self.speed.switched(&status),
            Command::Diverge { forward } => {
                Condition::diverge().check(&self.timeline.plans())?;
                let search =
                    DivergenceSearch::new(Condition::diverge(), self.destination(&status), forward);
                (self.playing, self.pending) = (false, Some(PendingMove::DivergenceSearch(search)));
            }
            Command::Break(condition) => {
                condition.check(&self.timeline.plans())?;
                let mut conditions = self.breakpoints.conditions.clone();
                conditions.retain(|known| *known != condition);
                conditions.push(condition);
                self.breakpoints = BreakpointScan::new(conditions);
            }
            Command::ClearBreakpoints => self.breakpoints = BreakpointScan::default(),
            Command::AddLane(spec) => {
                self.timeline.check_whole()?;
                self.waiting.push_back(*spec);
            }
            Command::Resize { larger } => self.resize(larger, &status)?,
            Command::RemoveLane(_) if self.timeline.histories.len() == 1 => {
                return Err(Error::Usage("the last lane cannot be removed".into()));
            }
            Command::RemoveLane(id) => {
                self.timeline.histories.retain(|history| history.id != id);
                self.preview = Preview::default();
            }
            Command::Cancel if self.pending.is_some() => {
                let furthest = self.timeline.lanes().map(|lane| lane.position).max().unwrap_or(0);
                self.go(Target::Request(match self.pending {
                    Some(PendingMove::DivergenceSearch(ref search)) => search.origin,
                    _ => furthest,
                }));
            }
            Command::Cancel => {
                self.waiting.clear();
                self.timeline.joining.clear();
            }
            Command::Inspect(_) => {}
        }
        Ok(())
    }

    fn resize(&mut self, larger: bool, status: &Status) -> Result<()> {
        let (context, doublings) = (&self.timeline.context, if larger { 1 } else { -1 });
        let roomy = if status.finished { status.totals.footprint } else { u64::MAX };
        let histories = || self.timeline.histories.iter();
        let mut sizes = histories().flat_map(|history| &history.lane.plan.node_capacities);
        let refusal = match larger {
            _ if histories()
                .any(|history| (history.asked.1 + doublings).abs() > MOST_DOUBLINGS) =>
            {
                "that is over a million times from the size that was given"
            }
            true if sizes.all(|&size| size >= roomy) => "every cache holds the whole trace already",
            false if sizes.all(|&size| size == 1) => "no cache can be smaller",
            _ => return self.rebuild(Arc::clone(context), doublings, status),
        };
        Err(Error::Usage(refusal.into()))
    }
}
