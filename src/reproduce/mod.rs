//! The papers' experiments, run through the real policies and meters. An experiment is one file and
//! one line in [`EXPERIMENTS`].

mod bench;
mod disk_load;
mod dynamic_catalog;
mod findings;
mod glru_correlation;
mod glru_occupancy;
mod glru_traces;
mod glru_vod;
mod look_ahead;
mod optimum_gap;
mod retention;
mod streaming;

pub(crate) use bench::Bench;
pub(crate) use findings::Findings;

use crate::model::{Error, Result, choose};

pub(crate) const EXPERIMENTS: &[Experiment] = &[
    glru_occupancy::EXPERIMENT,
    glru_vod::EXPERIMENT,
    glru_correlation::EXPERIMENT,
    glru_traces::EXPERIMENT,
    optimum_gap::EXPERIMENT,
    look_ahead::EXPERIMENT,
    dynamic_catalog::EXPERIMENT,
    retention::EXPERIMENT,
    disk_load::EXPERIMENT,
];

const GLRU_PAPER: &str = "Friedlander and Aggarwal, Generalization of LRU Cache Replacement Policy";
const OPTIMUM_PAPER: &str = "Hasslinger et al., Optimum Caching versus LRU and LFU";

#[derive(serde::Serialize)]
pub(crate) struct Experiment {
    pub name: &'static str,
    pub summary: &'static str,
    pub paper: &'static str,
    /// Whether the paper used a trace, for which the user may give one.
    pub takes_trace: bool,
    #[serde(skip)]
    conduct: fn(&Bench, &mut Findings) -> Result<()>,
}

impl Experiment {
    pub(crate) fn find(name: &str) -> Result<&'static Self> {
        choose("experiment", name, EXPERIMENTS.iter().map(|known| (known.name, known)))
    }

    pub(crate) fn run(&self, bench: &Bench) -> Result<Findings> {
        if !self.takes_trace && !bench.traces.is_empty() {
            return Err(Error::Usage(format!(
                "`{}` takes no --trace: the paper defines its workload",
                self.name
            )));
        }
        let mut findings = Findings::default();
        if bench.quick {
            findings.note("A reduced run: fewer requests and trials, and wider tolerances.");
        }
        (self.conduct)(bench, &mut findings)?;
        Ok(findings)
    }
}
