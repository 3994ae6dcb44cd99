//! `cacherace size`.

use super::args::{ModelArgs, OutputArgs, TraceArgs, Traces};
use super::progress::Bar;
use super::search::{self, metric_help};
use crate::analysis::{Sizing, Target, replay};
use crate::meter::Measure;
use crate::model::{Error, Result};
use crate::policy::Registry;
use crate::race::{LaneSpec, Lineup};
use crate::report::Answer;
use crate::text::units;

const EXAMPLES: &str = "Examples:
  cacherace size access.log -p lru,s3fifo --target 90%
  cacherace size access.log -p s3fifo --target lru:size=1TB --metric bytes
  cacherace size access.log --target recorded";

/// Find the smallest cache at which each policy reaches a target
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    #[command(flatten)]
    traces: Traces,
    /// A ratio such as 90%, or a lane to match, such as lru:size=1TB or recorded
    #[arg(long, value_name = "GOAL")]
    target: String,
    #[arg(long, value_name = "NAME", help = metric_help("What the target is of"))]
    metric: Option<Measure>,
    /// Policies to size; a tier with a size= of its own keeps it [default: lru,s3fifo,sieve]
    #[arg(
        short,
        long,
        value_name = "LIST",
        default_value = "lru,s3fifo,sieve",
        hide_default_value = true
    )]
    policy: Vec<String>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    trace: TraceArgs,
}

enum Goal {
    Ratio(f64),
    Lane(LaneSpec),
}

impl Goal {
    fn parse(typed: &str, measure: Measure, registry: &Registry) -> Result<Self> {
        let wrong = |cause: String| Err(Error::Usage(format!("--target: {cause}")));
        let may_pass_1 = matches!(measure, Measure::Traffic | Measure::DiskLoad);
        match units::parse_share(typed) {
            Some(ratio) if ratio <= 1.0 || may_pass_1 => Ok(Self::Ratio(ratio)),
            Some(_) => wrong(format!("a {} is at most 100%, not {typed}", measure.in_words())),
            None if units::parse_bytes(typed).is_ok() || units::parse_number(typed).is_ok() => {
                wrong(format!(
                    "`{typed}` is neither a ratio such as 90% nor a lane such as lru:size=1TB"
                ))
            }
            None => {
                let lane = LaneSpec::parse(typed, registry)?;
                if lane.sizes().any(|size| size.is_none()) && !lane.cache.needs().unbounded {
                    return wrong(format!("say how large `{typed}` is, as in {typed}:size=1GB"));
                }
                Ok(Self::Lane(lane))
            }
        }
    }
}

impl Args {
    pub(super) fn run(self, registry: &Registry) -> Result<()> {
        let measure = self.metric.unwrap_or_default();
        let goal = Goal::parse(&self.target, measure, registry)?;
        let lanes = Lineup::parse(registry, &self.policy, &[])?.policies;
        if let Some(lane) = lanes.iter().find(|lane| lane.sizes().all(|size| size.is_some())) {
            return Err(Error::Usage(format!(
                "`{}` has no size left to find; to match it, give it as --target",
                lane.text
            )));
        }
        let output = self.output.open(&self.traces.paths)?;
        let bar = Bar::new();
        let context =
            search::whole_trace(&self.traces, &self.trace, &self.model.options(&self.trace), &bar)?;
        let (value, rival) = match goal {
            Goal::Ratio(ratio) => (ratio, None),
            Goal::Lane(spec) => {
                let rival = replay(&context, &spec, context.options.threads)?;
                (measure.of(&rival.meters.whole()), Some(rival))
            }
        };
        let target = Target { measure, value };
        let find =
            |lane| Sizing::find(&context, lane, target, &|message, share| bar.show(message, share));
        let found = lanes.iter().map(find).collect::<Result<Vec<_>>>()?;
        drop(bar);
        let answer = Answer::of_sizing(&context, target, rival.as_ref(), &found)?;
        let short = answer.shortfalls();
        if short.len() < found.len() {
            return search::finish(&answer, short, self.output.format(), output);
        }
        search::finish(&answer, Vec::new(), self.output.format(), output)?;
        Err(Error::Input(short.join("\n")))
    }
}
