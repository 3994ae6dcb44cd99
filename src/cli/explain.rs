//! `cacherace explain`.

use super::args::{LaneArgs, ModelArgs, OutputArgs, TraceArgs, Traces};
use super::config::Config;
use super::progress::Bar;
use crate::debugger::{Condition, Question, Target, explain};
use crate::model::{Error, Result};
use crate::policy::Registry;
use crate::race::RaceOptions;
use crate::race::{Input, Race};
use crate::report::{Format, explained_json, explained_text, lane_labels_of};
use crate::text::units;

const EXAMPLES: &str = "Examples:
  cacherace explain access.log -p lru,sieve --at 8000 --count 3
  cacherace explain access.log -p lru,sieve --until diverge
  cacherace explain access.log --object /index.html -o json";

/// Say what each lane did with a request, and why
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("question").args(["at", "object", "until"]).required(true).multiple(true))]
pub(super) struct Args {
    #[command(flatten)]
    traces: Traces,
    /// Start at this request (5000), share (50%) or time (2h)
    #[arg(long, value_name = "PLACE")]
    at: Option<Target>,
    /// The requests that ask for this key or evict it
    #[arg(long, value_name = "KEY", conflicts_with = "until", allow_hyphen_values = true)]
    object: Option<String>,
    /// The first request on which this holds: diverge, loses, request=N, object=KEY, evict=KEY,
    /// stall, stall>2s or size>10MiB; LANE/ in front limits it to one lane
    #[arg(long, value_name = "CONDITION")]
    until: Vec<Condition>,
    /// How many requests to explain [default: 1; with --object, all]
    #[arg(long, value_name = "K", value_parser = units::parse_count)]
    count: Option<u64>,
    #[command(flatten)]
    lanes: LaneArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

impl Args {
    pub(super) fn run(self, registry: &Registry) -> Result<()> {
        let format = self.output.format();
        let mistakes = [
            (
                !matches!(format, Format::Table | Format::Json),
                "explain writes text (-o table) or JSON lines (-o json)",
            ),
            (self.count == Some(0), "--count must be at least 1"),
            (self.at == Some(Target::Request(0)), "requests are numbered from 1"),
        ];
        if let Some((_, mistake)) = mistakes.into_iter().find(|&(made, _)| made) {
            return Err(Error::Usage(mistake.into()));
        }
        let question = Question {
            from: self.at.unwrap_or(Target::Request(1)),
            count: self.count.unwrap_or(if self.object.is_some() { u64::MAX } else { 1 }),
            conditions: self.until,
            object: self.object,
        };
        let (lineup, _) = Config::load()?.lineup(&self.lanes, registry)?;
        let options = RaceOptions { explained: true, ..self.model.options(&self.trace) };
        let mut out = self.output.open(&self.traces.paths)?;
        let input = Input::open(&self.traces.paths, &self.trace.finite()?, options.seed)?;
        let bar = Bar::new();
        let race = Race::prepare(&input.tape, &lineup, &options, &mut bar.follow())?;
        let (context, lanes) = (race.context.clone(), race.results());
        let labels = lane_labels_of(&context, &lanes);
        explain(race, &question, &mut bar.follow(), |explained| {
            bar.clear();
            out.print(&match format {
                Format::Json => explained_json(&context, &lanes, explained),
                _ => explained_text(&context, &labels, explained),
            })
        })?;
        out.commit()
    }
}
