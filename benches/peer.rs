//! cacherace against libCacheSim, as whole processes on the same files:
//!
//!     pip install libcachesim==0.3.5
//!     cargo bench --bench peer [-- all | POLICY...]

mod support;

use std::process::{Command, Stdio};

use support::{Run, TraceFile, measure, median, race, workload};

const REQUESTS: u64 = 20_000_000;
const OBJECTS: u64 = 1_000_000;
const CAPACITY: u64 = 2 << 30;
/// For the headline rows. The others take one round, since the peer needs minutes for some.
const ROUNDS: usize = 5;
const SIX: &str = "lru,fifo,clock,sieve,s3fifo,arc";

/// Our name, the peer's, and the share by which their misses may differ. Where it is not 0, the
/// two draw different random numbers or read the publication differently: see docs/policies.md.
const SHARED: &[(&str, &str, f64)] = &[
    ("lru", "LRU", 0.0),
    ("fifo", "FIFO", 0.0),
    ("clock", "Clock", 0.0),
    ("sieve", "Sieve", 0.0),
    ("s3fifo:rules=libcachesim", "S3FIFO", 0.0),
    ("arc:rules=libcachesim", "ARC", 0.0),
    ("lfu", "LFU", 0.0),
    ("2q", "TwoQ", 0.005),
    ("belady", "Belady", 0.0),
    ("gdsf", "GDSF", 0.005),
    ("random", "Random", 0.05),
    ("slru", "SLRU", 0.05),
    ("lirs", "LIRS", 0.05),
    ("lfuda", "LFUDA", 0.15),
    ("hyperbolic", "Hyperbolic", 0.15),
    ("lhd", "LHD", 0.15),
    ("belady-size", "BeladySize", 0.15),
    ("wtinylfu", "WTinyLFU", 0.15),
];

fn compare(file: &TraceFile, format: &str, policies: &str, rounds: usize) {
    let shared = |name| {
        SHARED
            .iter()
            .find(|known| known.0.split(':').next() == Some(name))
            .expect("a policy that both have")
    };
    let lanes: Vec<_> = policies.split(',').map(shared).collect();
    let classes: Vec<_> = lanes.iter().map(|lane| lane.1).collect();
    let mut peer = Command::new("python3");
    peer.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peer.py"))
        .arg(&file.0)
        .stderr(Stdio::null());
    peer.args([REQUESTS.to_string(), CAPACITY.to_string(), classes.join(",")]);
    let specs: Vec<_> = lanes.iter().map(|lane| lane.0).collect();
    let mut program = race(&file.0, &format!("-p {} -s {CAPACITY}", specs.join(",")));
    // In turns, so that both meet the same drift in the machine's speed.
    let mut pairs: Vec<_> =
        (0..rounds).map(|_| (measure(&mut peer), median(5, &mut program))).collect();
    let ratio = |(theirs, ours): &(Run, Run)| theirs.seconds / ours.seconds;
    pairs.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
    let [least, middle, most] = [0, rounds / 2, rounds - 1].map(|round| ratio(&pairs[round]));
    let range = if rounds > 1 { format!(" ({least:.1} to {most:.1})") } else { String::new() };
    let (theirs, ours) = &pairs[rounds / 2];
    let mut differences = Vec::new();
    for ((name, _, tolerance), (ours, theirs)) in
        lanes.into_iter().zip(ours.counts("misses").into_iter().zip(theirs.counts("misses")))
    {
        assert!(
            ours.abs_diff(theirs) as f64 <= tolerance * theirs as f64,
            "{name}: {ours} misses, and the peer has {theirs}"
        );
        if ours != theirs {
            differences
                .push(format!("{name} {:+.3}%", (ours as f64 / theirs as f64 - 1.0) * 100.0));
        }
    }
    let misses = if differences.is_empty() { "equal".into() } else { differences.join(", ") };
    println!("| {policies}, {format} | {theirs} | {ours} | {middle:.1}x{range} | {misses} |");
}

fn main() {
    let found = Command::new("python3").args(["-c", "import libcachesim"]).status();
    assert!(found.is_ok_and(|status| status.success()), "first: pip install libcachesim==0.3.5");
    let mut alone = support::arguments();
    if alone == ["all"] {
        alone = SHARED[1..]
            .iter()
            .filter_map(|policy| Some(policy.0.split(':').next()?.into()))
            .collect();
    }
    println!(
        "| work | libCacheSim | cacherace | ratio | misses |\n| --- | ---: | ---: | ---: | --- |"
    );
    let binary = TraceFile::generate(&workload(REQUESTS, OBJECTS), "oracle-general");
    if alone.is_empty() {
        compare(&binary, "oracleGeneral", "lru", ROUNDS);
        compare(&TraceFile::generate(&workload(REQUESTS, OBJECTS), "csv"), "CSV", "lru", ROUNDS);
        compare(&binary, "oracleGeneral", SIX, ROUNDS);
    }
    alone.iter().for_each(|policy| compare(&binary, "oracleGeneral", policy, 1));
}
