//! `cacherace shrink`.

use std::path::PathBuf;

use super::args::{LaneArgs, ModelArgs, TraceArgs, Traces};
use super::config::Config;
use super::messages::warn;
use super::progress::Bar;
use crate::debugger::{Condition, shrink};
use crate::model::{Error, Result};
use crate::policy::Registry;
use crate::race::RaceOptions;
use crate::race::{Input, Race};
use crate::report::{self, Format, OutputFile, ShrinkReport};
use crate::text::{self, units};

const EXAMPLES: &str = "Examples:
  cacherace shrink access.log -p lru,sieve --until diverge --out small.csv
  cacherace shrink access.log -p lru,./mine.lua --until mine.lua/loses --out small.csv
  cacherace shrink access.log -p ./mine.lua --until fails --out small.csv";

/// Find the shortest trace on which a condition still holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    traces: Traces,
    /// What must still happen: diverge, loses, fails, object=KEY, evict=KEY, stall, stall>2s or
    /// size>10MiB; LANE/ in front limits it to one lane
    #[arg(long, value_name = "CONDITION")]
    until: Condition,
    /// Stop once the lanes have replayed about this many requests in all
    #[arg(long, value_name = "N", value_parser = units::parse_count, default_value = "300M")]
    effort: u64,
    #[command(flatten)]
    lanes: LaneArgs,
    /// Write the trace to this file [default: print it]
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    out: Option<PathBuf>,
    /// table or json [default: table]
    #[arg(short, long, value_name = "FORMAT", help_heading = "Output")]
    output: Option<Format>,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

impl Args {
    pub(super) fn run(self, registry: &Registry) -> Result<()> {
        let format = self.output.unwrap_or_default();
        if !matches!(format, Format::Table | Format::Json) {
            return Err(Error::Usage("shrink writes text (-o table) or JSON (-o json)".into()));
        } else if self.out.as_ref().is_some_and(|path| Format::of_file(path) != Some(Format::Csv)) {
            return Err(Error::Usage("--out takes the trace, so its name must end in .csv".into()));
        }
        let (lineup, _) = Config::load()?.lineup(&self.lanes, registry)?;
        let mut options = RaceOptions { explained: true, ..self.model.options(&self.trace) };
        options.check |= self.until.is_failure();
        let file =
            self.out.as_deref().map(|path| OutputFile::create(Some(path), &self.traces.paths));
        let file = file.transpose()?;
        let input = Input::open(&self.traces.paths, &self.trace.finite()?, options.seed)?;
        let bar = Bar::new();
        let race = Race::prepare(&input.tape, &lineup, &options, &mut bar.follow())?;
        let mut remaining = |requests| {
            bar.show(&format!("shrinking: {}", text::counted(requests, "request")), None)
        };
        let shrunk = shrink(race, &self.until, self.effort, &mut bar.follow(), &mut remaining)?;
        bar.clear();
        let path = self.out.as_ref().map_or("small.csv".into(), |path| path.to_string_lossy());
        let report = ShrinkReport::new(shrunk, &path)?;
        file.into_iter().try_for_each(|file| file.finish(&report.trace))?;
        if !report.minimal {
            warn([
                "--effort ran out, so a shorter trace may do; raise it, or shrink the result again",
            ]);
        }
        OutputFile::create(None, &[])?.finish(&match format {
            Format::Json => report::json(&report),
            _ => report.text(self.out.is_some()),
        })
    }
}
