//! Generated traces. A workload is one file and one line in [`KINDS`].

mod alias;
mod dynamic;
mod flash;
mod independent;
mod looping;
mod pattern;
mod retention;
mod scan;
mod shift;
mod sizes;
mod stream;
#[cfg(test)]
mod tests;
mod vod;
mod watch;
mod zipf;

use std::sync::Arc;

pub(crate) use dynamic::Turnover;
pub(crate) use independent::Population;
use stream::{Fill, Stream};
pub(crate) use watch::Watch;

use crate::model::{Error, Param, Params, Random, Result, Spec, choose, seeded};
use crate::trace::{self, Description, Hints, ReadOptions, Record, Tape};

pub(crate) const KINDS: &[Kind] = &[
    zipf::KIND,
    vod::KIND,
    retention::KIND,
    dynamic::KIND,
    scan::KIND,
    looping::KIND,
    shift::KIND,
    flash::KIND,
];

const COMMON: &[Param] = &[
    Param::count("requests", "length of the trace").range(1.0, 1e12).default("1e6"),
    Param::count("seed", "seed of the workload, in place of --seed"),
];

/// Each takes a few words of memory before the first request is made.
const MOST_OBJECTS: f64 = 1e8;

const fn objects(help: &'static str, default: &'static str) -> Param {
    Param::count("objects", help).range(1.0, MOST_OBJECTS).default(default)
}

const ALPHA: Param =
    Param::number("alpha", "Zipf exponent; 0 is uniform").range(0.0, 10.0).default("0.8");

const RATE: Param = Param::number("rate", "requests a second").range(1e-9, 1e12);

/// A family of workloads.
pub(crate) struct Kind {
    pub name: &'static str,
    pub summary: &'static str,
    params: &'static [&'static [Param]],
    build: fn(&Given) -> Result<Arc<dyn Generator>>,
}

impl Kind {
    pub(crate) fn params(&self) -> Vec<Param> {
        self.params.iter().copied().flatten().chain(COMMON).copied().collect()
    }
}

/// The checked parameters of one workload.
struct Given {
    spec: Spec,
    params: Params,
    seed: Seed,
}

impl Given {
    fn refuse(&self, cause: impl std::fmt::Display) -> Error {
        Error::Usage(format!("{}: {cause}", self.spec.name))
    }
}

/// Each purpose has a stream of its own, so that changing the sizes, say, changes no key or time.
#[derive(Clone, Copy)]
struct Seed(u64);

impl Seed {
    fn stream(self, purpose: &str) -> Random {
        seeded(self.0, &format!("workload {purpose}"))
    }
}

trait Generator: Send + Sync {
    /// False when every size is 1.
    fn sized(&self) -> bool;

    /// Settings that suit a trace of this length. Quick: it builds no large table.
    fn hints(&self, requests: u64) -> Hints;

    /// An endless source of requests.
    fn start(&self) -> Fill;

    fn truth(&self) -> Option<Truth> {
        None
    }
}

/// The laws that a workload draws from, where a model can use them.
pub(crate) enum Truth {
    Independent(Population),
    Dynamic(Turnover),
}

/// A generator with its parameters, such as `zipf:objects=1e5:alpha=0.8`.
#[derive(Clone)]
pub(crate) struct Workload {
    text: String,
    summary: &'static str,
    requests: u64,
    generator: Arc<dyn Generator>,
}

impl Workload {
    /// Reads the text after `gen:`. `seed` stands unless the text has its own `seed=`.
    pub(crate) fn parse(text: &str, seed: u64) -> Result<Self> {
        let spec = Spec::parse(text)?;
        let kind = choose("workload", &spec.name, KINDS.iter().map(|kind| (kind.name, kind)))?;
        let params = spec.check(&kind.params())?;
        let requests = params.whole("requests");
        let seed = Seed(params.optional_whole("seed").unwrap_or(seed));
        let generator = (kind.build)(&Given { spec, params, seed })?;
        Ok(Self { text: text.into(), summary: kind.summary, requests, generator })
    }

    /// Returns at once; the requests are made on the tape's thread.
    pub(crate) fn tape(&self, options: &ReadOptions) -> Tape {
        let requests = self.requests.min(options.limit.unwrap_or(u64::MAX));
        let description = Description {
            name: format!("gen:{}", self.text),
            format: "generated".into(),
            sized: self.generator.sized(),
            timed: true,
            notes: vec![format!("Generated: {}.", self.summary)],
            hints: self.generator.hints(requests),
            ..Description::default()
        };
        trace::generate(description, options, self.records())
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record> + Send + use<> {
        Stream::new(Arc::clone(&self.generator), self.requests)
    }

    pub(crate) fn hints(&self) -> Hints {
        self.generator.hints(self.requests)
    }

    pub(crate) fn truth(&self) -> Option<Truth> {
        self.generator.truth()
    }

    /// Whether a tape of this workload still follows its laws: no sample, and no sizes dropped.
    pub(crate) fn is_all_of(&self, tape: &Description) -> bool {
        tape.sample.is_none_or(|share| share == 1.0) && tape.sized == self.generator.sized()
    }
}

impl std::fmt::Debug for Workload {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "gen:{}", self.text)
    }
}

/// Hints that only set the capacity.
fn capacity_hint(bytes: f64) -> Hints {
    Hints { capacity: Some((bytes.round() as u64).max(1)), ..Hints::default() }
}
