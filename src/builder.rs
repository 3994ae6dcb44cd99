//! Running a race from another program.

use std::path::PathBuf;

use crate::model::Error;
use crate::policy::Registry;
use crate::race::{Capacity, Input, Lineup, Race, RaceOptions, quietly};
use crate::read::ReadOptions;
use crate::report::Report;
use crate::text::units;

/// Sets up a race and runs it without a screen. Values are spelt as on the command line, and
/// whatever is not set is fitted to the trace.
///
/// ```
/// let report = cacherace::RaceBuilder::new("gen:zipf:objects=1000:requests=20000")
///     .policy("lru,belady")
///     .size("10%")
///     .run()?;
/// assert!(report.lanes[0].hits < report.lanes[1].hits);
/// # Ok::<(), cacherace::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct RaceBuilder {
    trace: PathBuf,
    registry: Registry,
    policies: Vec<String>,
    sizes: Vec<Capacity>,
    read: ReadOptions,
    options: RaceOptions,
    /// The first bad value, kept for `run` to return.
    mistake: Option<Error>,
}

impl RaceBuilder {
    /// A race on a file, or on a workload such as `gen:zipf:alpha=0.9`.
    pub fn new(trace: impl Into<PathBuf>) -> Self {
        Self {
            trace: trace.into(),
            registry: Registry::default(),
            policies: Vec::new(),
            sizes: Vec::new(),
            read: ReadOptions::default(),
            options: RaceOptions::unexplained(),
            mistake: None,
        }
    }

    fn set<T>(mut self, value: Result<T, Error>, store: impl FnOnce(&mut Self, T)) -> Self {
        match value {
            Ok(value) => store(&mut self, value),
            Err(mistake) => self.mistake = self.mistake.or(Some(mistake)),
        }
        self
    }

    /// The policies that lanes can name, in place of those built in.
    pub fn registry(self, registry: Registry) -> Self {
        Self { registry, ..self }
    }

    /// Adds lanes, as `--policy` does: `lru,glru:d=1`.
    pub fn policy(mut self, policies: &str) -> Self {
        self.policies.push(policies.into());
        self
    }

    /// Adds a size to race each policy at: `2GiB` or `10%`.
    pub fn size(self, size: &str) -> Self {
        self.set(size.parse(), |race, size| race.sizes.push(size))
    }

    /// The size of a chunk: `1MiB`.
    pub fn chunk_size(self, size: &str) -> Self {
        let bytes = units::parse_positive_bytes(size).map_err(Error::Usage);
        self.set(bytes, |race, bytes| race.options.chunk_size = Some(bytes))
    }

    /// What to leave out of the totals: `100000`, `20%`, `5d` or `pass`.
    pub fn warmup(self, warmup: &str) -> Self {
        self.set(warmup.parse(), |race, warmup| race.options.warmup = warmup)
    }

    /// How long an object may be served after it is stored: `30s`, or `none`.
    pub fn ttl(self, ttl: &str) -> Self {
        self.set(units::parse_ttl(ttl).map_err(Error::Usage), |race, ttl| race.options.ttl = ttl)
    }

    /// Gives every object size 1, so that sizes count objects.
    pub fn unit_size(mut self) -> Self {
        self.read.unit_size = true;
        self
    }

    /// The seed of every random stream.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// How many threads run lanes. The report does not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = threads;
        self
    }

    /// Verifies each lane's accounts after every request, as `--check` does.
    pub fn check(mut self) -> Self {
        self.options.check = true;
        self
    }

    /// Replays the whole trace.
    ///
    /// # Errors
    ///
    /// If a value is wrong, the trace cannot be read, or a policy panics or breaks its accounts.
    pub fn run(self) -> Result<Report, Error> {
        self.mistake.map_or(Ok(()), Err)?;
        let lineup = Lineup::parse(&self.registry, &self.policies, &self.sizes)?;
        let input = Input::open(&[self.trace], &self.read, self.options.seed)?;
        let mut race = Race::prepare(&input.tape, &lineup, &self.options, &mut quietly)?;
        race.run_once(&mut quietly)?;
        Report::of(&race.context, &race.results())
    }
}
