//! What each feature costs, over one plain LRU lane on the same file:
//!
//!     cargo bench --bench features

mod support;

use std::process::Command;

use support::{PROGRAM, TraceFile, call, measure, paired, race, workload};

const LRU: &str = "-p lru -s 2GiB";

fn row(work: &str, pairs: usize, commands: [Command; 2]) {
    let [least, median, most] = paired(pairs, commands, |_| ());
    println!("| {work} | {median:.2} ({least:.2} to {most:.2}) |");
}

fn main() {
    let file = TraceFile::generate(&workload(20_000_000, 1_000_000), "oracle-general");
    let run = |flags: &str| race(&file.0, flags);
    let search = |command: &str, flags: &str| call(PROGRAM.as_ref(), command, &file.0, flags);
    println!("| work | times as long |\n| --- | ---: |");
    // Its times have fractions, so that something expires every few requests.
    let csv = TraceFile::generate(&workload(20_000_000, 1_000_000), "csv");
    // No reading hides the lane's time here.
    let tape = TraceFile::generate(&workload(20_000_000, 1_000_000), "tape");
    for (format, file) in [("oracleGeneral", &file), ("CSV", &csv), ("tape", &tape)] {
        for ttl in ["1d", "1h", "10min"] {
            let commands =
                [&format!("-p lru:ttl={ttl} -s 2GiB"), LRU].map(|flags| race(&file.0, flags));
            row(&format!("`ttl={ttl}` on every object, {format}"), 21, commands);
        }
    }
    for lifetimes in [vec![600, 3600, 14_400, 86_400], Vec::from_iter(600..10_600)] {
        for format in ["csv", "tape"] {
            let file = csv.with_lifetimes(&lifetimes, format);
            let commands = [LRU, "-p lru:ttl=none -s 2GiB"].map(|flags| race(&file.0, flags));
            row(
                &format!("{} lifetimes and writes, over `ttl=none`, {format}", lifetimes.len()),
                15,
                commands,
            );
        }
    }
    for setting in ["idle=1h", "idle=10min", "slice=1MiB", "nodes=4"] {
        for (format, file) in [("oracleGeneral", &file), ("tape", &tape)] {
            let commands =
                [&format!("-p lru:{setting} -s 2GiB"), LRU].map(|flags| race(&file.0, flags));
            row(&format!("`{setting}`, {format}"), 7, commands);
        }
    }
    row("`size -p lru`", 5, [search("size", "-p lru --target 70%"), run(LRU)]);
    row("`tune -p s3fifo`", 3, [search("tune", "-p s3fifo -s 2GiB"), run(LRU)]);
    row("`--optimum`", 3, [run("-p lru -s 2GiB --optimum"), run(LRU)]);
    let [tiers, apart] = ["+", ","]
        .map(|between| run(&format!("-p lru:size=256MiB{between}s3fifo:size=2GiB --threads 1")));
    row("two tiers, over the two lanes apart on one thread", 7, [tiers, apart]);
    let [cluster, one] = ["-p lru:nodes=64:route=random -s 32MiB", LRU]
        .map(|flags| measure(&mut run(flags)).heap_bytes);
    println!(
        "| heap of 64 nodes, over one of their size together | {:.2} |",
        cluster as f64 / one as f64
    );
}
