//! `cacherace [TRACE...]`: the dashboard.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use super::args::{LaneArgs, TraceArgs, Traces, svg_file};
use super::config::{Config, history};
use super::messages::{first_of, warn};
use super::progress::Bar;
use super::run::RaceArgs;
use super::scenarios::{self, Scenario};
use super::signals;
use crate::debugger::{Condition, Engine, EngineHandle, Speed, Start, Target};
use crate::model::{Error, Result};
use crate::platform::reuse_freed_tables;
use crate::policy::Registry;
use crate::race::{Input, Race, RaceOptions};
use crate::read::ReadOptions;
use crate::report::OutputFile;
use crate::text::{nearest_name, units};
use crate::ui::{self, DashboardConfig, Depth, Ending, Look, Theme};

/// A live race starts on what arrives in this time.
const LIVE_HEAD: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
#[group(skip)]
#[command(mut_arg("paths", |paths| {
    let help = format!("{}. With none, the demo", paths.get_help().unwrap_or_default());
    paths.required(false).help(help)
}))]
pub(super) struct Args {
    #[command(flatten)]
    traces: Traces,
    #[command(flatten)]
    dashboard: DashboardArgs,
}

#[derive(clap::Args, Clone)]
pub(super) struct DashboardArgs {
    #[command(flatten)]
    race: RaceArgs,
    #[command(flatten)]
    screen: ScreenArgs,
}

#[derive(clap::Args, Clone)]
#[command(next_help_heading = "The dashboard")]
struct ScreenArgs {
    /// Start paused
    #[arg(long)]
    paused: bool,
    /// Start paused at this request (5000), share (50%) or time (2h)
    #[arg(long, value_name = "PLACE")]
    at: Option<Target>,
    /// Requests a second (50k), a multiple of trace time (60x), or max [default: all in a minute]
    #[arg(long)]
    speed: Option<Speed>,
    /// Pause on diverge, loses, request=N, object=KEY, evict=KEY, stall, stall>2s or size>10MiB;
    /// LANE/ in front limits it to one lane
    #[arg(long = "break", value_name = "CONDITION")]
    breakpoints: Vec<Condition>,
    /// Memory for the checkpoints that make going back quick [default: 512MiB]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_bytes)]
    checkpoint_memory: Option<u64>,
    /// How many of a live stream's latest requests are kept for going back [default: 10M]
    #[arg(long, value_name = "N", value_parser = history)]
    history: Option<u64>,
    /// A theme's name or file; see `cacherace themes`
    #[arg(long, value_name = "NAME|FILE")]
    theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
    /// Record the screen as an asciicast
    #[arg(long, value_name = "FILE.cast")]
    record: Option<PathBuf>,
    /// Draw the race as it stands --at some place, or at the end, to this file and stop
    #[arg(long, value_name = "FILE.svg", value_parser = svg_file, conflicts_with_all = ["record", "follow"])]
    picture: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, registry: &Registry, grammar: &clap::Command) -> Result<()> {
        let Some(first) = self.traces.paths.first() else {
            return self.dashboard.demo(&scenarios::ALL[0], registry);
        };
        // A mistyped command would otherwise be taken for a missing file.
        let word = first.to_string_lossy();
        let commands = grammar.get_subcommands().map(clap::Command::get_name);
        if let Some(meant) = nearest_name(&word, commands)
            .filter(|_| !first.exists() && !word.contains(['/', '.', ':']))
        {
            return Err(Error::Usage(format!(
                "no file or command `{word}`; did you mean `cacherace {meant}`?"
            )));
        }
        self.dashboard.open(self.traces.paths, None, registry)
    }
}

impl DashboardArgs {
    /// The user's flags win over the scenario's, but then its captions may no longer be true.
    pub(super) fn demo(mut self, scenario: &'static Scenario, registry: &Registry) -> Result<()> {
        let RaceArgs { lanes, model, trace, .. } = &mut self.race;
        let untouched =
            *lanes == LaneArgs::default() && *trace == TraceArgs::default() && model.is_default();
        if lanes.policy.is_empty() {
            lanes.policy.push(scenario.policies.into());
        }
        lanes.size_or(scenario.size)?;
        model.origin_load.get_or_insert(scenario.origin_load);
        self.open(vec![scenario.workload.into()], Some((scenario, untouched)), registry)
    }

    fn open(
        self,
        paths: Vec<PathBuf>,
        scenario: Option<(&'static Scenario, bool)>,
        registry: &Registry,
    ) -> Result<()> {
        let Self { race, screen } = self;
        if screen.picture.is_none() && !ui::terminal::can_draw() {
            if screen.record.is_some() {
                return Err(Error::Usage(
                    "--record needs standard output to be a terminal that can draw".into(),
                ));
            }
            if screen.at.is_some() || !screen.breakpoints.is_empty() {
                warn(["with no terminal, --at and --break do nothing: this is the whole run"]);
            }
            return race.run(&paths, registry);
        }
        if paths.iter().any(|path| path.as_os_str() == "-") && std::io::stdin().is_terminal() {
            return Err(Error::Usage("`-` reads the trace from a pipe, but there is none".into()));
        }
        reuse_freed_tables();
        let config = Config::load()?;
        let (lineup, greeting) = config.lineup(&race.lanes, registry)?;
        let (look, mut start) = (screen.look(&config)?, screen.start(&config));
        let options = RaceOptions {
            ceiling: true,
            explained: true,
            head_wait: Some(LIVE_HEAD),
            ..race.model.options(&race.trace)
        };
        let read = ReadOptions { live: screen.picture.is_none(), ..race.trace.options() };
        let create = |path: &Option<PathBuf>| {
            path.as_deref().map(|path| OutputFile::create(Some(path), &paths)).transpose()
        };
        let (results, record, picture) =
            (race.results(&paths)?, create(&screen.record)?, create(&screen.picture)?);
        let input = Input::open(&paths, &read, options.seed)?;
        let tape = input.tape.clone();
        let dashboard = DashboardConfig {
            input,
            paths,
            registry: registry.clone(),
            title: scenario.map(|(scenario, _)| format!("demo: {}", scenario.name)),
            captions: scenario
                .filter(|&(_, untouched)| untouched)
                .map_or(&[], |(scenario, _)| scenario.captions),
            metric: scenario.map(|(scenario, _)| scenario.metric),
            greeting,
            rate_given: read.rate.is_some(),
        };
        if let Some(file) = picture {
            start.at = start.at.or(Some(Target::END));
            let race = Race::prepare(&tape, &lineup, &options, &mut Bar::new().follow())?;
            return file.finish(&ui::picture(dashboard, look, Engine::new(race, start)?)?);
        }
        let stop = signals::postpone();
        let engine = EngineHandle::start(tape.clone(), lineup, options, start);
        let mouse = !screen.no_mouse && config.mouse.unwrap_or(true);
        let Ending { last, cause, recording } =
            ui::run(dashboard, look, &engine, mouse, record, &stop)?;
        drop(engine);
        let Some(last) = last else { return first_of([cause, recording]) };
        let written = results.write(&last.context, &last.results(), false);
        first_of([cause, tape.status().failure.map_or(Ok(()), Err), written, recording])
    }
}

impl ScreenArgs {
    fn look(&self, config: &Config) -> Result<Look> {
        let theme = self.theme.as_deref().map_or_else(|| config.theme(), Theme::load)?;
        Ok(Look { theme, depth: Depth::of_environment(), ascii: self.ascii || config.ascii })
    }

    fn start(&self, config: &Config) -> Start {
        let memory = self.checkpoint_memory.or(config.checkpoint_memory);
        Start {
            paused: self.paused,
            at: self.at,
            speed: self.speed.or(config.speed),
            breakpoints: self.breakpoints.clone(),
            checkpoint_memory: memory.unwrap_or(Start::default().checkpoint_memory),
            history: self.history.or(config.history).unwrap_or(Start::default().history),
        }
    }
}
