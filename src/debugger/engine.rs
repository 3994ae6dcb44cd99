//! A race under someone's control: commands in, a little work at a time, snapshots out.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::history::LaneHistory;
use super::inspect::Preview;
use super::pace::Clock;
use super::refit;
use super::retention::Retention;
use super::scan::BreakpointScan;
use super::scripts::{self, ScriptWatch};
use super::search::{DivergenceSearch, Outcome};
use super::timeline::Timeline;
use super::{Activity, Condition, Focus, Inspection, LaneSnapshot, Snapshot, Speed, Target};
use crate::model::{Error, Result};
use crate::race::{Capacity, LaneSpec, Race, RaceContext, quietly};
use crate::tape::Status;
use crate::text;

pub(super) const FRAME: Duration = Duration::from_millis(25);
/// How often a resting session looks whether the tape has grown.
const TAPE_POLL: Duration = Duration::from_millis(100);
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
            lanes: lane_snapshots(&timeline),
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

    /// Fits the defaults to a live stream that has grown, or drops its oldest requests. False if
    /// neither is due.
    fn keep_up(&mut self, status: &Status, reach: u64) -> Result<bool> {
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
            (shown.position, shown.lanes) = (position, lane_snapshots(timeline));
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

fn seek(target: Target) -> PendingMove {
    PendingMove::Seek { target, from: u64::MAX, share: 0.0 }
}

fn lane_snapshots(timeline: &Timeline) -> Arc<Vec<LaneSnapshot>> {
    let snapshot = |history: &LaneHistory| LaneSnapshot {
        id: history.id,
        mark: history.trouble.mark(),
        result: history.lane.result(),
        miss_causes: history.lane.miss_causes(),
        victims: history.lane.victims().clone(),
        start: history.start.clone(),
    };
    Arc::new(timeline.histories.iter().map(snapshot).collect())
}
