//! Flags that several commands share, and the plain settings that they resolve to.

use std::path::PathBuf;

use crate::meter::Service;
use crate::model::{Disk, Error, Result, Ttl};
use crate::policy::Registry;
use crate::race::{Capacity, Lineup, RaceOptions, Warmup};
use crate::read::{Ops, ReadOptions, TimeUnit};
use crate::report::{Format, OutputFile};
use crate::tape::{Resize, Writes};
use crate::text::units;

#[derive(clap::Args)]
pub(super) struct Traces {
    /// Files, read in order as one; - for standard input; or a workload such as gen:zipf
    #[arg(required = true, value_name = "TRACE")]
    pub paths: Vec<PathBuf>,
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Reading the trace")]
pub(super) struct TraceArgs {
    /// The format, if it is not found from the content; see `cacherace formats`
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
    /// The log_format of nginx, or the LogFormat of Apache or varnishncsa, as the configuration has it
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    log_format: Option<String>,
    /// Columns or JSON fields by number or name, such as time=1,id=2,size=3+4
    #[arg(long, value_name = "LIST")]
    columns: Option<String>,
    /// What times count: s, ms, us, 100ns, ns or days; dmy or mdy for dates
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// Which accesses are requests: all, read or write [default: all]
    #[arg(long)]
    ops: Option<Ops>,
    /// A key with another size is the same object (keep), another (new), a part of it (largest), or a
    /// new value (latest) [default: largest for web logs, latest for key-value traces, else keep]
    #[arg(long, value_name = "RULE")]
    resize: Option<Resize>,
    /// A write is a request (count), gives the cache its object (store), or removes it (invalidate)
    /// [default: store for key-value traces, else count]
    #[arg(long, value_name = "RULE")]
    writes: Option<Writes>,
    /// Split block requests into the aligned pages that they touch
    #[arg(long, value_name = "SIZE", value_parser = units::parse_positive_bytes)]
    page_size: Option<u64>,
    /// Keep this share of the keys, and scale absolute cache sizes to match
    #[arg(long, value_name = "SHARE", value_parser = fraction)]
    sample: Option<f64>,
    /// Stop after this many requests
    #[arg(long, value_name = "N", value_parser = units::parse_count)]
    limit: Option<u64>,
    /// Skip and count rows that cannot be read
    #[arg(long)]
    skip_bad_rows: bool,
    /// Keep reading as the file grows or is rotated
    #[arg(long)]
    follow: bool,
    /// Give every object size 1, so that cache sizes count objects
    #[arg(long)]
    unit_size: bool,
    /// Requests a second, for a trace with no times [default: 1000]
    #[arg(long, value_name = "N", value_parser = positive)]
    rate: Option<f64>,
    /// How fast a viewer plays, such as 5Mbit [default: 5Mbit; with no sizes, an object in 2 s]
    #[arg(long, value_name = "RATE", value_parser = units::parse_rate)]
    bitrate: Option<f64>,
    /// Memory for the decoded trace; the rest goes to a temporary file [default: 512MiB]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_bytes)]
    tape_memory: Option<u64>,
}

impl TraceArgs {
    /// For a command that needs the trace to end.
    pub(super) fn finite(&self) -> Result<ReadOptions> {
        if self.follow && self.limit.is_none() {
            let cause =
                "with --follow the trace never ends; add --limit, or use `run` or the dashboard";
            return Err(Error::Usage(cause.into()));
        }
        Ok(self.options())
    }

    pub(super) fn options(&self) -> ReadOptions {
        ReadOptions {
            format: self.format.clone(),
            log_format: self.log_format.clone(),
            columns: self.columns.clone(),
            time_unit: self.time_unit,
            ops: self.ops.unwrap_or_default(),
            resize: self.resize,
            writes: self.writes,
            page_size: self.page_size,
            sample: self.sample,
            limit: self.limit,
            skip_bad_rows: self.skip_bad_rows,
            follow: self.follow,
            unit_size: self.unit_size,
            rate: self.rate,
            bitrate: self.bitrate,
            heap_budget: self.tape_memory,
            ..ReadOptions::default()
        }
    }
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Lanes")]
pub(super) struct LaneArgs {
    /// Policies to race, such as lru,glru:d=1; see `cacherace policies`
    #[arg(short, long, value_name = "LIST")]
    pub policy: Vec<String>,
    /// Cache sizes, such as 2GiB or 1%,10%; auto is ten from 0.1% to 100% [default: 10% of the footprint]
    #[arg(short, long, value_name = "LIST", value_delimiter = ',')]
    size: Vec<Sizes>,
}

impl LaneArgs {
    pub(super) fn sizes(&self) -> Vec<Capacity> {
        self.size.iter().flat_map(|sizes| &sizes.0).copied().collect()
    }

    /// Takes this size if none was given.
    pub(super) fn size_or(&mut self, size: &str) -> Result<()> {
        if self.size.is_empty() {
            self.size.push(size.parse()?);
        }
        Ok(())
    }

    pub(super) fn lineup(&self, registry: &Registry) -> Result<Lineup> {
        Lineup::parse(registry, &self.policy, &self.sizes())
    }
}

#[derive(clap::Args, Clone, Copy, Default, PartialEq)]
pub(super) struct SeedArg {
    /// The seed of every random stream [default: 0]
    #[arg(long, value_name = "N", value_parser = units::parse_count)]
    seed: Option<u64>,
}

impl SeedArg {
    pub(super) fn get(self) -> u64 {
        self.seed.unwrap_or(0)
    }
}

#[derive(clap::Args, Clone, Copy, Default, PartialEq)]
pub(super) struct ThreadsArg {
    /// Threads to work on; no result depends on it [default: one a core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

impl ThreadsArg {
    pub(super) fn get(self) -> usize {
        self.threads.map_or(RaceOptions::default().threads, usize::from)
    }
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "The model")]
pub(super) struct ModelArgs {
    /// The size of a chunk [default: the mean object's / 32, up to a power of two]
    #[arg(long, value_name = "SIZE", value_parser = units::parse_positive_bytes)]
    chunk_size: Option<u64>,
    /// Leave the start out of the totals: 100000, 20%, 5d, or pass for one whole pass
    #[arg(long, value_name = "SPAN")]
    warmup: Option<Warmup>,
    /// How long an object may be served after it is stored, or none [default: as the trace says]
    #[arg(long, value_name = "TIME", value_parser = units::parse_ttl)]
    ttl: Option<Ttl>,
    /// How fast the origin serves each lane, such as 40MB or 1Gbit
    #[arg(long, value_name = "RATE", value_parser = units::parse_rate)]
    origin_rate: Option<f64>,
    /// Or how busy the origin would be with no cache [default: fast enough that 5% would stall]
    #[arg(long, value_name = "LOAD", value_parser = load, conflicts_with = "origin_rate")]
    pub origin_load: Option<f64>,
    /// How long after its request playing starts [default: 3s]
    #[arg(long, value_name = "TIME", value_parser = units::parse_seconds)]
    startup: Option<f64>,
    /// The origin's time for a chunk: fixed or exp [default: fixed]
    #[arg(long, value_name = "LAW")]
    service: Option<Service>,
    /// hdd, ssd, or seek=3.7ms:rotation=3ms:block=2MB:bandwidth=157MB:overhead=0.5ms [default: hdd]
    #[arg(long)]
    disk: Option<Disk>,
    /// Make the disk an LRU cache of this size [default: it holds everything]
    #[arg(long, value_name = "SIZE")]
    disk_size: Option<Capacity>,
    #[command(flatten)]
    seed: SeedArg,
    #[command(flatten)]
    threads: ThreadsArg,
    /// Verify each lane's accounts after every request
    #[arg(long)]
    check: bool,
}

impl ModelArgs {
    /// Whether nothing is set that could change a result.
    pub(super) fn is_default(&self) -> bool {
        *self == Self { threads: self.threads, check: self.check, ..Self::default() }
    }

    pub(super) fn options(&self, trace: &TraceArgs) -> RaceOptions {
        let default = RaceOptions::unexplained();
        RaceOptions {
            chunk_size: self.chunk_size,
            origin_rate: self.origin_rate,
            origin_load: self.origin_load,
            bitrate: trace.bitrate,
            startup: self.startup,
            service: self.service.unwrap_or(default.service),
            disk: self.disk.unwrap_or(default.disk),
            disk_size: self.disk_size,
            warmup: self.warmup.unwrap_or(default.warmup),
            seed: self.seed.get(),
            threads: self.threads.get(),
            check: self.check,
            ttl: self.ttl.unwrap_or_default(),
            ..default
        }
    }
}

#[derive(clap::Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// table, json, csv or markdown [default: as --out's extension suggests, else table]
    #[arg(short, long, value_name = "FORMAT")]
    output: Option<Format>,
    /// Write to this file in place of standard output
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
}

impl OutputArgs {
    pub(super) fn format(&self) -> Format {
        self.output.or_else(|| Format::of_file(self.out.as_ref()?)).unwrap_or_default()
    }

    pub(super) fn open(&self, inputs: &[PathBuf]) -> Result<OutputFile> {
        OutputFile::create(self.out.as_deref(), inputs)
    }
}

/// Of the footprint.
const AUTO: [f64; 10] = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];

/// One size, or the several that `auto` stands for.
#[derive(Clone, PartialEq)]
struct Sizes(Vec<Capacity>);

impl std::str::FromStr for Sizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(match text.trim().eq_ignore_ascii_case("auto") {
            true => AUTO.map(Capacity::Share).into(),
            false => vec![text.parse()?],
        }))
    }
}

/// Refuses a name that would mislead about what the file holds.
pub(super) fn svg_file(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let other = path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("svg"));
    if other { Err("it writes SVG, so the name must end in .svg") } else { Ok(path) }
}

/// `0.01` or `1%`.
fn fraction(text: &str) -> Result<f64, String> {
    units::parse_share(text).map_or_else(|| units::parse_number(text), Ok)
}

fn load(text: &str) -> Result<f64, String> {
    let load = Some(positive(text)?).filter(|&load| load < 10.0 || text.ends_with('%'));
    load.ok_or_else(|| format!("1 is a fully busy origin; did you mean `{text}%`?"))
}

fn positive(text: &str) -> Result<f64, String> {
    let number = Some(fraction(text)?).filter(|number| (1e-9..1e18).contains(number));
    number.ok_or_else(|| format!("`{text}` must be from 1e-9 to 1e18"))
}
