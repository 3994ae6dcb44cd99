//! Running a whole process and taking its time and memory.

#![allow(dead_code, reason = "each benchmark uses a part of this")]

mod texts;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub(crate) use texts::Syntax;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_cacherace");

/// The benchmark's own arguments, without the flag that cargo adds.
pub(crate) fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

pub(crate) struct Run {
    pub(crate) seconds: f64,
    /// The most anonymous memory seen resident, which leaves out mapped files. 0 off Linux.
    pub(crate) heap_bytes: u64,
    pub(crate) output: String,
}

impl std::fmt::Display for Run {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{:.2} s, {} MiB", self.seconds, self.heap_bytes >> 20)
    }
}

fn heap_bytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?;
    Some(kibibytes.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

pub(crate) fn measure(command: &mut Command) -> Run {
    let began = Instant::now();
    let child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let process = child.id();
    std::thread::scope(|scope| {
        let watcher = scope.spawn(move || {
            let samples = std::iter::from_fn(|| {
                std::thread::sleep(Duration::from_millis(20));
                heap_bytes(process)
            });
            samples.max().unwrap_or(0)
        });
        let ended = child.wait_with_output().expect("the program ends");
        let seconds = began.elapsed().as_secs_f64();
        assert!(ended.status.success(), "{command:?} failed");
        let output = String::from_utf8_lossy(&ended.stdout).into_owned();
        Run { seconds, heap_bytes: watcher.join().expect("the watcher ends"), output }
    })
}

/// The run with the median time.
pub(crate) fn median(rounds: usize, command: &mut Command) -> Run {
    let mut runs: Vec<Run> = (0..rounds).map(|_| measure(command)).collect();
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(rounds / 2)
}

/// The least, the median and the greatest.
pub(crate) fn spread(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [0, values.len() / 2, values.len() - 1].map(|index| values[index])
}

/// The least, median and greatest of the first command's time over the second's. Each goes first in
/// turn, so that a drift in the machine's speed favours neither.
pub(crate) fn paired(
    pairs: usize,
    mut commands: [Command; 2],
    check: impl Fn(&[Run; 2]),
) -> [f64; 3] {
    let ratio = |pair: usize| {
        commands.rotate_left(pair % 2);
        let mut runs = commands.each_mut().map(measure);
        commands.rotate_left(pair % 2);
        runs.rotate_left(pair % 2);
        check(&runs);
        runs[0].seconds / runs[1].seconds
    };
    spread((0..pairs).map(ratio).collect())
}

/// `cacherace run TRACE`, with flags parted by spaces, out of reach of the user's configuration.
pub(crate) fn race(trace: &Path, flags: &str) -> Command {
    race_with(PROGRAM.as_ref(), trace, flags)
}

pub(crate) fn race_with(program: &Path, trace: &Path, flags: &str) -> Command {
    call(program, "run", trace, flags)
}

pub(crate) fn call(program: &Path, subcommand: &str, trace: &Path, flags: &str) -> Command {
    let mut command = Command::new(program);
    command.arg(subcommand).arg(trace).args(flags.split(' ')).args(["-o", "json"]);
    command.env("XDG_CONFIG_HOME", env!("CARGO_TARGET_TMPDIR"));
    command
}

impl Run {
    /// One field of every lane of a JSON report.
    pub(crate) fn counts(&self, field: &str) -> Vec<u64> {
        let report: serde_json::Value = serde_json::from_str(&self.output).expect("a JSON report");
        let lanes = report["lanes"].as_array().expect("lanes");
        lanes.iter().map(|lane| lane[field].as_u64().expect("a count")).collect()
    }
}

/// Zipf (0.9) requests with random 64-bit keys and lognormal sizes.
pub(crate) fn workload(requests: u64, objects: u64) -> String {
    format!(
        "gen:zipf:requests={requests}:objects={objects}:alpha=0.9:keys=random:size=lognormal:mu=9:sigma=1.5"
    )
}

/// A workload written to a file, which goes when this is dropped.
pub(crate) struct TraceFile(pub(crate) PathBuf);

impl TraceFile {
    pub(crate) fn generate(workload: &str, format: &str) -> Self {
        let name: String = workload.chars().filter(char::is_ascii_alphanumeric).collect();
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.{format}"));
        let mut command = Command::new(PROGRAM);
        measure(
            command
                .args(["gen", workload, "--to", format, "--out"])
                .arg(&path)
                .stderr(Stdio::null()),
        );
        Self::written(path)
    }

    /// Requests for URLs.
    pub(crate) fn of_text(syntax: Syntax, lines: u64, objects: u64) -> Self {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{syntax:?}{lines}"));
        let mut out = BufWriter::with_capacity(1 << 20, File::create(&path).expect("a new file"));
        texts::write(syntax, lines, objects, &mut out).expect("room for the file");
        Self::written(path)
    }

    /// This generated CSV file with one of these lifetimes for each key, and every tenth request a write.
    pub(crate) fn with_lifetimes(&self, lifetimes: &[u32], format: &str) -> Self {
        let csv = Self(self.0.with_extension("lifetimes"));
        let mut out = BufWriter::new(File::create(&csv.0).expect("a new file"));
        let lines = BufReader::new(File::open(&self.0).expect("the file is there")).lines();
        for (number, line) in lines.map(|line| line.expect("a line")).enumerate() {
            let op = if number % 10 == 0 { "set" } else { "get" };
            match line.split(',').nth(1).and_then(|key| key.parse::<u64>().ok()) {
                Some(key) => {
                    writeln!(out, "{line},{op},{}", lifetimes[key as usize % lifetimes.len()])
                }
                None => writeln!(out, "{line},op,ttl"),
            }
            .expect("room for the file");
        }
        out.flush().expect("room for the file");
        let (path, mut convert) =
            (self.0.with_extension(format!("lifetimes.{format}")), Command::new(PROGRAM));
        measure(
            convert
                .arg("convert")
                .arg(&csv.0)
                .args(["--to", format, "--out"])
                .arg(&path)
                .stderr(Stdio::null()),
        );
        Self::written(path)
    }

    fn written(path: PathBuf) -> Self {
        // Writing it back to disk would otherwise compete with the first runs.
        File::open(&path).and_then(|file| file.sync_all()).expect("the file is written");
        Self(path)
    }
}

impl Drop for TraceFile {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

/// The trace that the benchmark's argument names, or else 12 million generated requests.
pub(crate) struct Subject {
    pub(crate) path: PathBuf,
    generated: Option<TraceFile>,
}

impl Subject {
    pub(crate) fn of_arguments() -> Self {
        let Some(name) = arguments().pop() else {
            let file = TraceFile::generate(&workload(12_000_000, 1_000_000), "oracle-general");
            return Self { path: file.0.clone(), generated: Some(file) };
        };
        Self { path: Path::new(&name).canonicalize().expect("the trace exists"), generated: None }
    }
}
