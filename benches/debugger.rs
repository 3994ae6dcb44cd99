//! `run` against a build of it that has no debugger:
//!
//!     cargo bench --bench debugger [-- TRACE]

mod support;

use std::path::{Path, PathBuf};
use std::process::Command;

use support::{PROGRAM, Run, Subject, measure, race_with, spread};

const ROUNDS: usize = 15;

fn build_without_debugger() -> PathBuf {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("without-debugger");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--locked", "--target-dir"]).arg(&target);
    measure(cargo.env("CACHERACE_BUILD_WITHOUT_DEBUGGER", "1"));
    target.join("release/cacherace")
}

fn main() {
    let (bare, trace) = (build_without_debugger(), Subject::of_arguments());
    let run = |program: &Path| measure(&mut race_with(program, &trace.path, "--seed 0"));
    // Each goes first in turn, so that a drift in the machine's speed favours neither.
    let pair = |round: usize| -> (Run, Run) {
        if round.is_multiple_of(2) {
            (run(PROGRAM.as_ref()), run(&bare))
        } else {
            let without = run(&bare);
            (run(PROGRAM.as_ref()), without)
        }
    };
    let ratio = |(with, without): (Run, Run)| {
        assert!(with.output == without.output, "the two builds give different reports");
        with.seconds / without.seconds
    };
    let [least, median, most] = spread((0..ROUNDS).map(pair).map(ratio).collect());
    println!("`run` takes {median:.2} times as long as with no debugger ({least:.2} to {most:.2})");
}
