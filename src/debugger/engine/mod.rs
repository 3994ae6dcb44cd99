//! A race under someone's control: commands in, a little work at a time, snapshots out.

mod commands;
mod live;
mod showing;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::inspect::Preview;
use super::pace::Clock;
use super::refit;
use super::retention::Retention;
use super::scan::BreakpointScan;
use super::scripts::{self, ScriptWatch};
use super::search::{DivergenceSearch, Outcome};
use super::timeline::Timeline;
use super::{Activity, Condition, Focus, LaneSnapshot, Snapshot, Speed, Target};
use crate::model::Result;
use crate::race::{Capacity, LaneSpec, Race, RaceContext, quietly};
use crate::tape::Status;
use crate::text;
pub(crate) use commands::Command;

pub(super) const FRAME: Duration = Duration::from_millis(25);
/// How often a resting session looks whether the tape has grown.
const TAPE_POLL: Duration = Duration::from_millis(100);
/// How a session begins.
#[derive(Clone)]
pub(crate) struct Start {
    pub paused: bool,
    pub at: Option<Target>,
    pub speed: Option<Speed>,
    pub breakpoints: Vec<Condition>,
    pub checkpoint_memory: u64,
    /// How many of a live stream's requests are kept.
    pub history: u64,
}

impl Default for Start {
    fn default() -> Self {
        Self {
            paused: false,
            at: None,
            speed: None,
            breakpoints: Vec::new(),
            checkpoint_memory: 512 << 20,
            history: 10_000_000,
        }
    }
}

/// Work that comes before playing.
enum PendingMove {
    /// `from` is where the replay began, to measure progress by.
    Seek {
        target: Target,
        from: u64,
        share: f64,
    },
    DivergenceSearch(DivergenceSearch),
}

pub(crate) struct Engine {
    pub(super) timeline: Timeline,
    retention: Retention,
    /// Whether the defaults have had their last fit because the history is full.
    settled_early: bool,
    playing: bool,
    speed: Speed,
    clock: Option<Clock>,
    pending: Option<PendingMove>,
    breakpoints: BreakpointScan,
    /// Lanes that cannot be built until the whole trace is read.
    waiting: VecDeque<LaneSpec>,
    focus: Option<Focus>,
    preview: Preview,
    scripts: ScriptWatch,
    /// The last state fit to be seen: a seek passes through others.
    shown: Snapshot,
}

impl Engine {
    pub(crate) fn new(race: Race, start: Start) -> Result<Self> {
        let timeline = Timeline::new(race, start.checkpoint_memory);
        start.breakpoints.iter().try_for_each(|condition| condition.check(&timeline.plans()))?;
        let speed = start.speed.unwrap_or_else(|| Speed::fitted(&timeline.context));
        let status = timeline.context.tape.status();
        let settling = refit::is_settling(&timeline, &status);
        let shown = Snapshot {
            context: Arc::clone(&timeline.context),
            status,
            position: 0,
            earliest: 0,
            settling,
            lanes: LaneSnapshot::all(&timeline),
            inspection: None,
            activity: Activity::Paused,
            speed,
            breakpoints: Vec::new(),
            joining: Vec::new(),
            notice: refit::notice(&timeline, settling),
        };
        Ok(Self {
            timeline,
            retention: Retention(start.history),
            settled_early: false,
            playing: !start.paused && start.at.is_none(),
            speed,
            clock: None,
            pending: start.at.map(seek),
            breakpoints: BreakpointScan::new(start.breakpoints),
            waiting: VecDeque::new(),
            focus: None,
            preview: Preview::default(),
            scripts: ScriptWatch::default(),
            shown,
        })
    }

    /// The race then replays to where it stood, and plays on if it was playing.
    fn rebuild(
        &mut self,
        context: Arc<RaceContext>,
        doublings: i32,
        status: &Status,
    ) -> Result<()> {
        let back = self.heading(status);
        self.timeline.rebuild(context, doublings)?;
        self.replay_to(back);
        Ok(())
    }

    fn go(&mut self, target: Target) {
        (self.playing, self.pending) = (false, Some(seek(target)));
    }

    /// Where lanes that start afresh must get back to.
    fn heading(&self, status: &Status) -> Target {
        match self.pending {
            Some(PendingMove::Seek { target, .. }) => target,
            _ => Target::Request(self.destination(status)),
        }
    }

    fn replay_to(&mut self, target: Target) {
        (self.pending, self.clock, self.preview) = (Some(seek(target)), None, Preview::default());
    }

    /// Where the race will stand once any seek is done, so that quick steps add up.
    fn destination(&self, status: &Status) -> u64 {
        match &self.pending {
            Some(PendingMove::Seek { target, .. }) => {
                let request = target.locate(&self.timeline.context, status).0;
                request.min(self.timeline.reach(status)).max(self.timeline.floor())
            }
            Some(PendingMove::DivergenceSearch(search)) => search.origin,
            None => self.timeline.position(),
        }
    }

    /// Does a slice of work, and returns how long it may be left alone: None if until a command.
    pub(crate) fn work(&mut self, now: Instant) -> Result<Option<Duration>> {
        let status = self.timeline.context.tape.wait(0, Duration::ZERO)?;
        let reach = self.timeline.reach(&status);
        self.retention.hold_reader(&self.timeline);
        let busy = match self.pending.take() {
            Some(pending) => self.carry_out(pending, &status, reach)?,
            None => {
                self.keep_up(&status, reach)?
                    || self.add_lanes(&status)?
                    || self.play(reach, now)?
                    || self.prepare(reach)?
            }
        };
        // A stream's end may call for one more fit.
        if self.at_end(&status) && (self.settled_early || !refit::is_due(&self.timeline, &status)) {
            self.playing = false;
            self.timeline.close()?;
        }
        Ok(match () {
            () if busy => Some(Duration::ZERO),
            () if self.pending.is_some() || (self.playing && self.timeline.position() < reach) => {
                Some(FRAME)
            }
            () => (!status.finished).then_some(TAPE_POLL),
        })
    }

    /// [`Engine::work`] for someone who may be editing a lane's script.
    pub(super) fn work_with_scripts(&mut self, now: Instant) -> Result<Option<Duration>> {
        let back = self.heading(&self.timeline.context.tape.status());
        let notice = match self.scripts.reload(&mut self.timeline, now) {
            Some(notice) => notice,
            None => match self.work(now) {
                Err(error) => scripts::contain(&mut self.timeline, error)?,
                Ok(rest) => {
                    self.playing &= self.failure_ahead().is_none();
                    return Ok(rest.or_else(|| {
                        scripts::has_scripts(&self.timeline).then_some(scripts::POLL)
                    }));
                }
            },
        };
        self.replay_to(back);
        self.shown.notice = Some(notice);
        Ok(Some(Duration::ZERO))
    }

    /// A script's error on the very next request.
    fn failure_ahead(&self) -> Option<&String> {
        let (last, message) = self.timeline.failure()?;
        (self.pending.is_none() && self.timeline.position() == *last).then_some(message)
    }

    fn at_end(&self, status: &Status) -> bool {
        self.pending.is_none()
            && status.finished
            && self.timeline.position() == status.totals.requests
    }

    /// False if it waits for more of the trace.
    fn carry_out(&mut self, pending: PendingMove, status: &Status, reach: u64) -> Result<bool> {
        let live = self.timeline.context.description.live;
        match pending {
            PendingMove::Seek { target, from, .. } => {
                let (request, certain) = target.locate(&self.timeline.context, status);
                let floor = self.timeline.floor();
                let goal = request.min(reach).max(floor);
                if request < floor {
                    let floor = text::count(floor);
                    self.shown.notice = Some(format!(
                        "the history begins at request {floor}; --history keeps more"
                    ));
                }
                let arrived = self.timeline.approach(goal)?;
                if arrived && (live || status.finished || (certain && goal == request)) {
                    return Ok(true);
                }
                let position = self.timeline.position();
                let from = from.min(position);
                let read = if certain { 1.0 } else { status.progress.unwrap_or(1.0) };
                let share = read * (position - from) as f64 / (goal - from).max(1) as f64;
                self.pending = Some(PendingMove::Seek { target, from, share });
                Ok(!arrived)
            }
            PendingMove::DivergenceSearch(mut search) => {
                let outcome = search.advance(&mut self.timeline, reach, live || status.finished)?;
                self.pending = Some(match outcome {
                    Outcome::Found(request) => seek(Target::Request(request)),
                    Outcome::Nowhere => {
                        let limit = self
                            .timeline
                            .failure()
                            .map(|(_, error)| format!(" that they can serve: {error}"));
                        self.shown.notice = Some(search.failure() + &limit.unwrap_or_default());
                        seek(Target::Request(search.origin))
                    }
                    Outcome::Looking | Outcome::Waiting => PendingMove::DivergenceSearch(search),
                });
                Ok(outcome != Outcome::Waiting)
            }
        }
    }

    fn add_lanes(&mut self, status: &Status) -> Result<bool> {
        let context = Arc::clone(&self.timeline.context);
        let ready = |spec: &mut LaneSpec| {
            let needs_end = spec.cache.needs().whole_trace
                || spec.sizes().any(|size| matches!(size, Some(Capacity::Share(_))));
            !needs_end || status.finished || context.description.live
        };
        if let Some(spec) = self.waiting.pop_front_if(ready) {
            let added = context.plan(&spec, &mut quietly).and_then(|plan| self.timeline.add(&plan));
            self.shown.notice = added.err().map(|refusal| refusal.to_string());
            return Ok(true);
        }
        let moved = self.timeline.catch_up(status)?;
        if moved {
            // The race stands still meanwhile, and does not rush afterwards.
            (self.clock, self.preview) = (None, Preview::default());
        }
        Ok(moved)
    }

    /// True if more is due at once.
    fn play(&mut self, reach: u64, now: Instant) -> Result<bool> {
        let (context, position) = (&self.timeline.context, self.timeline.position());
        if !self.playing || position == reach {
            self.clock = None;
            return Ok(false);
        }
        let clock = self.clock.get_or_insert_with(|| Clock::start(context, position, now));
        let goal = clock.due(self.speed, context, now).min(reach);
        if goal > position
            && let Some(&(request, condition)) =
                self.timeline.scan(&mut self.breakpoints, goal)?.first()
        {
            let condition = &self.breakpoints.conditions[condition];
            self.shown.notice =
                Some(format!("stopped at request {} on {condition}", text::count(request)));
            self.go(Target::Request(request));
            return Ok(true);
        }
        Ok(self.timeline.position() < goal)
    }

    /// Uses spare time to make the next key quick. False if there is nothing to do.
    fn prepare(&mut self, reach: u64) -> Result<bool> {
        let previewing = self.focus.is_some() && !self.playing;
        let busy = (previewing && self.preview.refresh(&self.timeline, reach))
            || self.timeline.advance_near()?;
        if !busy && !self.playing {
            self.timeline.pack_near();
        }
        Ok(busy)
    }

    /// Whether the last command has been carried out in full.
    pub(crate) fn settled(&self) -> bool {
        self.pending.is_none()
    }
}

fn seek(target: Target) -> PendingMove {
    PendingMove::Seek { target, from: u64::MAX, share: 0.0 }
}
