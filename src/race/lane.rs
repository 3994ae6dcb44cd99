//! A cache and its meters, driven along the tape.

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::guard::Caught;
use super::measuring::{Measuring, Scratch};
use super::relay::relay;
use super::serving::Serving;
use super::{LanePlan, LaneResult, Probe, RaceContext, guard};
use crate::cache::{Cache, Checked, Fault, balance, build};
use crate::meter::{Ceiling, Meters};
use crate::model::{Error, Outcomes, Result, seeded};
use crate::policy::View;
use crate::text;

/// A clone is a checkpoint. Whoever wants more of a lane than its meters gives it a [`Probe`].
#[derive(Clone)]
pub(crate) struct Lane {
    pub plan: Arc<LanePlan>,
    pub meters: Meters,
    /// The time that its latest advances took. It orders work, and changes no result.
    pub effort: Duration,
    serving: Serving,
    closed: bool,
    ceiling: Option<Ceiling>,
}

impl Deref for Lane {
    type Target = Serving;

    fn deref(&self) -> &Serving {
        &self.serving
    }
}

fn failed_at_start(plan: &LanePlan, Caught { what, cause }: Caught) -> Error {
    Error::Policy(format!("`{}` {what} at the start: {cause}", plan.spec.text))
}

impl Lane {
    pub(crate) fn new(context: &RaceContext, plan: &Arc<LanePlan>) -> Result<Self> {
        let spec = &plan.spec;
        let cache = guard::catch(|| {
            build(
                &spec.cache,
                &plan.node_capacities,
                &context.policy_context,
                context.options.check,
            )
        });
        Self::with_cache(context, plan, cache.map_err(|caught| failed_at_start(plan, caught))??)
    }

    /// A lane whose cache stands in for the one that its plan describes.
    pub(crate) fn with_cache(
        context: &RaceContext,
        plan: &Arc<LanePlan>,
        cache: Box<dyn Cache>,
    ) -> Result<Self> {
        let spec = &plan.spec;
        let service = seeded(context.options.seed, &format!("{}/service", spec.cache.canonical()));
        let mut config = context.meter_config;
        for (device, tier) in config.devices.iter_mut().zip(&spec.cache.tiers) {
            *device = tier.device.map(|disk| (disk, tier.nodes));
        }
        let mut lane = Self {
            plan: Arc::clone(plan),
            meters: Meters::new(config, service),
            effort: Duration::ZERO,
            serving: Serving { position: 0, warmed_at: None, cache },
            closed: false,
            ceiling: context
                .options
                .ceiling
                .then(|| Ceiling::new(spec.cache.expiry(context.options.ttl))),
        };
        guard::catch(|| lane.start()).map_err(|caught| failed_at_start(plan, caught))??;
        Ok(lane)
    }

    fn start(&mut self) -> Result<()> {
        let mut outcomes = Outcomes::default();
        self.serving.cache.start(&mut outcomes).map_err(|fault| self.stopped(fault, 1))?;
        self.meters.adjust(&outcomes);
        Ok(())
    }

    /// Serves the requests up to `goal`, which must be within [`RaceContext::reach`].
    pub(crate) fn advance(
        &mut self,
        context: &RaceContext,
        goal: u64,
        probe: &mut dyn Probe,
    ) -> Result<()> {
        let explained = probe.wants_reasons();
        self.guarded(context, goal, |lane, outcomes| {
            let (serving, mut measuring) = lane.halves(context, probe);
            serving.serve_until(context, goal, explained, outcomes, &mut measuring)
        })
    }

    /// The same with nobody looking, and the meters on a thread of their own.
    pub(super) fn advance_on_two_threads(
        &mut self,
        context: &RaceContext,
        goal: u64,
    ) -> Result<()> {
        self.guarded(context, goal, |lane, outcomes| {
            let nobody = &mut ();
            let (serving, mut measuring) = lane.halves(context, nobody);
            relay(&context.tape, &mut measuring, |report| {
                serving.serve_until(context, goal, false, outcomes, report)
            })
        })
    }

    fn halves<'a>(
        &'a mut self,
        context: &'a RaceContext,
        probe: &'a mut dyn Probe,
    ) -> (&'a mut Serving, Measuring<'a>) {
        let (counted, scratch) = (self.warmed_at.is_some(), Scratch::default());
        let Self { serving, meters, ceiling, .. } = self;
        (serving, Measuring { context, meters, ceiling: ceiling.as_mut(), probe, counted, scratch })
    }

    /// Times some serving, and turns what goes wrong in it into an error that names the request.
    fn guarded(
        &mut self,
        context: &RaceContext,
        goal: u64,
        serve: impl FnOnce(&mut Self, &mut Outcomes) -> Checked,
    ) -> Result<()> {
        let (began, mut outcomes) = (Instant::now(), Outcomes::default());
        let served = guard::catch(|| serve(self, &mut outcomes));
        self.effort = (self.effort * 3 + began.elapsed()) / 4;
        let served =
            served.map(|served| served.map_err(|fault| self.stopped(fault, self.position + 1)));
        served.unwrap_or_else(|Caught { what, cause }| {
            if context.options.check || goal == self.position + 1 {
                return Err(self.failure(what, self.position + 1, &cause));
            } else if self.plan.spec.cache.plain_policy().is_none() {
                let cause = format!("{cause}; --check finds the very request");
                return Err(self.failure(
                    &format!("{what}, in a batch that starts"),
                    self.position + 1,
                    &cause,
                ));
            }
            let number = self.position + outcomes.served.len() as u64 + 1;
            Err(self.failure(what, number, &cause))
        })
    }

    /// Applies the deletes that follow the last request, and checks the lane's accounts.
    pub(crate) fn close(&mut self, context: &RaceContext) -> Result<()> {
        if std::mem::replace(&mut self.closed, true) {
            return Ok(());
        }
        let closing = guard::catch(|| {
            let (deletes, outcomes) = (context.tape.final_deletes(), &mut Outcomes::default());
            let nobody = &mut ();
            let (serving, mut measuring) = self.halves(context, nobody);
            deletes
                .into_iter()
                .try_for_each(|object| serving.delete(object, outcomes, &mut measuring))
        });
        closing
            .map_err(|Caught { what, cause }| self.failure(what, self.position, &cause))?
            .map_err(|fault| self.stopped(fault, self.position + 1))?;
        let limit = (!self.plan.needs.unbounded).then_some(self.plan.capacity);
        balance(self.cache.used_bytes(), self.meters.occupancy.held_bytes, limit).map_err(|cause| {
            let cause = format!("{cause}; --check finds the first request at fault");
            self.failure("had broken accounts", self.position, &cause)
        })
    }

    fn stopped(&self, fault: Fault, number: u64) -> Error {
        match fault {
            Fault::Accounts(cause) => self.failure("broke its accounts", number, &cause),
            Fault::Limit(cause) => Error::Input(format!("lane `{}`: {cause}", self.plan.spec.text)),
        }
    }

    fn failure(&self, what: &str, number: u64, cause: &str) -> Error {
        let (name, number) = (&self.plan.spec.text, text::count(number));
        Error::Policy(format!("lane `{name}` {what} at request {number}: {cause}"))
    }

    pub(crate) fn result(&self) -> LaneResult {
        LaneResult {
            plan: Arc::clone(&self.plan),
            meters: self.meters.clone(),
            warmed_at: self.warmed_at,
            peak_bytes: self.cache.peak_bytes(),
        }
    }

    pub(crate) fn show(&self, view: &mut View) -> Result<()> {
        let shown = guard::catch(|| self.cache.show(view));
        shown.map_err(|Caught { what, cause }| self.failure(what, self.position, &cause))
    }

    /// A clone takes less until it is advanced.
    pub(crate) fn heap_bytes(&self) -> usize {
        self.cache.heap_bytes()
            + self.ceiling.as_ref().map_or(0, Ceiling::heap_bytes)
            + size_of_val(self.meters.series.points())
    }
}
