//! What every experiment runs on.

use std::path::PathBuf;
use std::sync::Arc;

use super::Findings;
use crate::meter::Figures;
use crate::model::{Error, Result};
use crate::policy::Registry;
use crate::race::{
    Capacity, Input, Lane, LaneSpec, Model, Predictor, Race, RaceContext, RaceOptions, Warmup,
    pool, quietly,
};
use crate::read::ReadOptions;
use crate::tape::Tape;
use crate::theory::Prediction;

pub(crate) struct ExperimentContext<'a> {
    pub seed: u64,
    pub threads: usize,
    /// A reduced run, of about a second.
    pub quick: bool,
    /// The user's stand-in for a trace that the paper's authors could not publish.
    pub traces: &'a [PathBuf],
    pub reading: ReadOptions,
    /// Told of each trial done, and of how many the present series has.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

impl ExperimentContext<'_> {
    pub(super) fn scaled<T>(&self, full: T, quick: T) -> T {
        if self.quick { quick } else { full }
    }

    pub(super) fn generate(&self, workload: &str) -> Result<Input> {
        Input::open(&[format!("gen:{workload}").into()], &ReadOptions::default(), self.seed)
    }

    /// The user's trace, or else this workload in place of the one that `owner` keeps private.
    pub(super) fn trace_or(
        &self,
        workload: &str,
        owner: &str,
        unit_size: bool,
        findings: &mut Findings,
    ) -> Result<Input> {
        if !self.traces.is_empty() {
            let reading = ReadOptions {
                unit_size: unit_size || self.reading.unit_size,
                ..self.reading.clone()
            };
            return Input::open(self.traces, &reading, self.seed);
        }
        findings.note(format!(
            "{owner}'s traces are private, so this runs on gen:{workload}; --trace takes your own."
        ));
        self.generate(workload)
    }

    /// Ends an experiment that may have run on the user's trace.
    pub(super) fn conclude(&self, findings: &mut Findings) {
        if !self.traces.is_empty() {
            findings.leave_unjudged();
        }
    }

    pub(super) fn options(&self, warmup: Warmup) -> RaceOptions {
        RaceOptions { warmup, seed: self.seed, threads: self.threads, ..RaceOptions::unexplained() }
    }

    /// Runs a series of trials on all threads.
    pub(super) fn each<T: Sync, R: Send>(
        &self,
        trials: &[T],
        run: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let done = std::sync::Mutex::new(0);
        pool::each(trials, self.threads, |trial| {
            let result = run(trial)?;
            if let Ok(mut done) = done.lock() {
                *done += 1;
                (self.progress)(*done, trials.len());
            }
            Ok(result)
        })
    }

    /// Each policy at its size over the whole trace.
    pub(super) fn replay(
        &self,
        race_context: &Arc<RaceContext>,
        lanes: &[(impl AsRef<str> + Sync, u64)],
    ) -> Result<Vec<Figures>> {
        self.each(lanes, |(policy, size)| {
            let lanes = vec![start(race_context, policy.as_ref(), *size)?];
            let mut race = Race { context: Arc::clone(race_context), lanes };
            race.run_on(1, &mut quietly)?;
            Ok(race.lanes[0].meters.whole())
        })
    }
}

pub(super) fn race_context(tape: &Tape, options: &RaceOptions) -> Result<Arc<RaceContext>> {
    RaceContext::fit(tape, options, &mut quietly)
}

/// The built-in policy of this name, whatever a user's program has registered over it.
fn built_in(policy: &str) -> Result<LaneSpec> {
    LaneSpec::parse(policy, &Registry::default())
}

/// The size is taken as it is: it was worked out from the trace as read, so `--sample` is in it.
pub(super) fn start(race_context: &RaceContext, policy: &str, size: u64) -> Result<Lane> {
    let spec = LaneSpec { capacity: Some(Capacity::Absolute(1)), ..built_in(policy)? };
    Lane::new(race_context, &Arc::new(race_context.plan(&spec, &mut quietly)?.scaled_to(size)))
}

/// From the workload's laws where there are any, and else from counts on the whole trace.
pub(super) fn predictor(
    race_context: &RaceContext,
    input: &Input,
    model: Model,
) -> Result<Predictor> {
    input.tape.wait_for_end()?;
    Ok(Predictor::new(race_context, input.workload.as_ref(), Some(model)))
}

pub(super) fn predict(predictor: &Predictor, policy: &str, size: u64) -> Result<Prediction> {
    let prediction = predictor.predict(&built_in(policy)?.cache, size.max(1));
    prediction.map_err(|reason| Error::Input(format!("no prediction for `{policy}`: {reason}")))
}
