//! One policy at one capacity, with its meters.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::audit::Audit;
use super::memory::Memory;
use super::{Account, Course, LanePlan, Probe, Standing, Step, guard};
use crate::meter::{Meters, Stall};
use crate::model::{Batch, Error, ObjectId, Outcomes, Result, Verdict, seeded, text};
use crate::policy::{DEBUGGER, Replay, View};
use crate::trace::{Cursor, Piece};

/// For a policy that does not say how much memory it takes.
const GUESSED_BYTES_AN_OBJECT: usize = 32;

/// A clone is a checkpoint.
#[derive(Clone)]
pub(crate) struct Lane {
    pub plan: Arc<LanePlan>,
    pub meters: Meters,
    /// How many requests it has served.
    pub position: u64,
    /// How many requests the warm-up took, once it is over.
    pub warmed_at: Option<u64>,
    /// The time that its latest advances took. It orders work, and changes no result.
    pub(super) effort: Duration,
    policy: Box<dyn Replay>,
    foreseen: u64,
    objects: usize,
    closed: bool,
    audit: Option<Audit>,
    memory: Option<Memory>,
}

/// Room to work in, which is no part of a lane's state.
#[derive(Default)]
struct Scratch {
    outcomes: Outcomes,
    stalls: Vec<Stall>,
    on_disk: Vec<bool>,
}

impl Lane {
    pub(crate) fn new(course: &Course, plan: &Arc<LanePlan>) -> Result<Self> {
        let spec = &plan.spec;
        let setting_up =
            |cause| Error::Policy(format!("`{}` panicked at the start: {cause}", spec.text));
        let policy = guard::catch(|| spec.policy.build(&course.track, plan.capacity));
        let service = seeded(course.options.seed, &format!("{}/service", spec.policy.canonical()));
        let mut lane = Self {
            plan: Arc::clone(plan),
            meters: Meters::new(course.rig, service),
            position: 0,
            warmed_at: None,
            effort: Duration::ZERO,
            policy: policy.map_err(setting_up)?,
            foreseen: 0,
            objects: 0,
            closed: false,
            audit: course.options.check.then(Audit::default),
            memory: None,
        };
        guard::catch(|| lane.start(course)).map_err(setting_up)??;
        Ok(lane)
    }

    fn start(&mut self, course: &Course) -> Result<()> {
        if self.plan.needs.whole_trace {
            self.grow(course.tape.status().totals.objects as usize);
        }
        let mut outcomes = Outcomes::default();
        self.policy.start(&mut outcomes);
        self.meters.adjust(&outcomes);
        self.verify(1, |audit| audit.changes(&outcomes, &course.names))
    }

    /// Makes the lane give an [`Account`] of the last request of every advance.
    pub(super) fn explaining(self) -> Self {
        Self { memory: Some(Memory::default()), ..self }
    }

    fn memory(&mut self) -> Option<&mut Memory> {
        self.memory.as_mut().filter(|_| DEBUGGER)
    }

    /// Serves the requests up to `goal`, which must be within [`Course::reach`].
    pub(crate) fn advance(
        &mut self,
        course: &Course,
        goal: u64,
        probe: &mut dyn Probe,
    ) -> Result<()> {
        let (began, mut scratch) = (Instant::now(), Scratch::default());
        let served = guard::catch(|| self.serve_until(course, goal, probe, &mut scratch));
        self.effort = (self.effort * 3 + began.elapsed()) / 4;
        served.unwrap_or_else(|cause| {
            let number = self.position + scratch.outcomes.served.len() as u64 + 1;
            Err(self.failure("panicked", number, &cause))
        })
    }

    fn serve_until(
        &mut self,
        course: &Course,
        goal: u64,
        probe: &mut dyn Probe,
        scratch: &mut Scratch,
    ) -> Result<()> {
        let (mut cursor, mut ahead) = (Cursor::new(&course.tape), Cursor::new(&course.tape));
        while self.position < goal {
            let end = self.batch_end(course, goal);
            let Some(Piece { deletes, batch, block }) = cursor.read(self.position, end) else {
                return Err(Error::Input(format!("request {goal} is not on the tape")));
            };
            scratch.outcomes.clear();
            self.grow(block.objects_known as usize);
            self.foresee(&mut ahead, batch.start + batch.len() as u64);
            for delete in deletes {
                self.delete(course, delete.object, &mut scratch.outcomes, probe)?;
            }
            let warm = self.position >= course.warm_up.requests
                && batch.times[0] >= course.warm_up.seconds;
            if warm && self.warmed_at.is_none() {
                self.warmed_at = Some(self.position);
                self.meters.end_warm_up();
            }
            self.serve(course, &batch, self.position + 1 == goal, scratch, probe)?;
        }
        Ok(())
    }

    /// Batches end wherever something must happen between two requests.
    fn batch_end(&self, course: &Course, goal: u64) -> u64 {
        if self.audit.is_some() {
            return self.position + 1;
        }
        let mut end = goal.min(self.meters.series.next_due());
        let mut stop_at = |request: u64| {
            if request > self.position {
                end = end.min(request);
            }
        };
        if self.warmed_at.is_none() {
            stop_at(course.warm_up.requests);
            stop_at(course.tape.count_while(|time| time < course.warm_up.seconds));
        }
        if DEBUGGER && self.memory.is_some() {
            stop_at(goal - 1);
        }
        end
    }

    fn grow(&mut self, objects: usize) {
        if objects > self.objects {
            self.objects = objects;
            self.policy.grow(objects);
        }
        let objects = self.objects;
        if let Some(memory) = self.memory() {
            memory.departures.grow(objects);
        }
    }

    fn foresee(&mut self, cursor: &mut Cursor, batch_end: u64) {
        let lookahead = self.plan.needs.lookahead;
        while lookahead > 0
            && let Some(piece) = cursor.read(self.foreseen, batch_end.saturating_add(lookahead))
        {
            self.grow(piece.block.objects_known as usize);
            self.policy.foresee(&piece.batch);
            self.foreseen += piece.batch.len() as u64;
        }
    }

    fn delete(
        &mut self,
        course: &Course,
        object: ObjectId,
        outcomes: &mut Outcomes,
        probe: &mut dyn Probe,
    ) -> Result<()> {
        self.policy.delete(object, outcomes);
        self.meters.adjust(outcomes);
        let position = self.position;
        probe.deleted(position + 1, outcomes);
        if let Some(memory) = self.memory() {
            memory.departures.record(position, outcomes, true);
        }
        self.verify(self.position + 1, |audit| audit.delete(object, outcomes, &course.names))?;
        outcomes.clear();
        Ok(())
    }

    fn serve(
        &mut self,
        course: &Course,
        batch: &Batch,
        last: bool,
        Scratch { outcomes, stalls, on_disk }: &mut Scratch,
        probe: &mut dyn Probe,
    ) -> Result<()> {
        let (mut reasons, objects_seen) = (Vec::new(), self.meters.objects_seen());
        if last && self.memory().is_some() {
            self.policy.explain(batch, outcomes, &course.names, &mut reasons);
        } else {
            self.policy.replay(batch, outcomes);
        }
        let on_disk = course.disk_tier.as_ref().map(|disk| {
            disk.held(batch, on_disk);
            on_disk.as_slice()
        });
        self.meters.read(batch, outcomes, on_disk, stalls);
        let counted = self.warmed_at.is_some();
        let step = Step { batch, outcomes, stalls, counted, disk: &course.rig.disk, on_disk };
        if DEBUGGER {
            probe.step(&step);
        }
        if let Some(memory) = self.memory() {
            if last {
                memory.account_for(&step, objects_seen, reasons);
            }
            memory.note(&step);
        }
        self.position += batch.len() as u64;
        self.verify(self.position, |audit| {
            audit.request(&batch.request(0), outcomes, &course.names)
        })
    }

    /// Applies the deletes that follow the last request, and checks the lane's accounts.
    pub(crate) fn close(&mut self, course: &Course) -> Result<()> {
        if std::mem::replace(&mut self.closed, true) {
            return Ok(());
        }
        let closing = guard::catch(|| {
            let (deletes, outcomes) = (course.tape.final_deletes(), &mut Outcomes::default());
            deletes
                .into_iter()
                .try_for_each(|object| self.delete(course, object, outcomes, &mut ()))
        });
        closing.map_err(|cause| self.failure("panicked", self.position, &cause))??;
        self.balance().map_err(|cause| {
            let cause = format!("{cause}; --check finds the first request at fault");
            self.failure("had broken accounts", self.position, &cause)
        })
    }

    fn verify(
        &mut self,
        number: u64,
        check: impl FnOnce(&mut Audit) -> Result<(), String>,
    ) -> Result<()> {
        let Some(audit) = &mut self.audit else { return Ok(()) };
        let checked = check(audit).and_then(|()| self.balance());
        checked.map_err(|cause| self.failure("broke its accounts", number, &cause))
    }

    fn balance(&self) -> Result<(), String> {
        let (used, reported) = (self.policy.used_bytes(), self.meters.occupancy.held_bytes);
        let capacity = self.plan.capacity;
        if used != reported {
            Err(format!("it claims {used} bytes, but what it stored and evicted leaves {reported}"))
        } else if used > capacity && !self.plan.needs.unbounded {
            Err(format!("it holds {used} bytes, more than its capacity of {capacity}"))
        } else {
            Ok(())
        }
    }

    fn failure(&self, what: &str, number: u64, cause: &str) -> Error {
        let (name, number) = (&self.plan.spec.text, text::count(number));
        Error::Policy(format!("lane `{name}` {what} at request {number}: {cause}"))
    }

    pub(crate) fn standing(&self) -> Standing {
        Standing {
            plan: Arc::clone(&self.plan),
            meters: self.meters.clone(),
            warmed_at: self.warmed_at,
        }
    }

    /// The last request served, if the lane is [`Lane::explaining`].
    pub(crate) fn account(&self) -> Option<&Arc<Account>> {
        self.memory.as_ref()?.account.as_ref()
    }

    /// The latest results, oldest first.
    pub(super) fn trail(&self) -> Vec<Verdict> {
        self.memory.iter().flat_map(|memory| &memory.trail).copied().collect()
    }

    pub(super) fn show(&self, view: &mut View) -> Result<()> {
        let shown = guard::catch(|| self.policy.show(view));
        shown.map_err(|cause| self.failure("panicked", self.position, &cause))
    }

    /// A clone takes less until it is advanced.
    pub(super) fn heap_bytes(&self) -> usize {
        self.policy.heap_bytes().unwrap_or(self.objects * GUESSED_BYTES_AN_OBJECT)
            + self.memory.as_ref().map_or(0, |memory| memory.departures.heap_bytes())
            + self.audit.as_ref().map_or(0, Audit::heap_bytes)
            + size_of_val(self.meters.series.samples())
    }
}
