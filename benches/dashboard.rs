//! The real dashboard in a pseudo-terminal, timed from key to screen:
//!
//!     cargo bench --bench dashboard [-- TRACE]

mod support;
#[path = "../tests/support/terminal.rs"]
mod terminal;

use std::path::Path;
use std::time::Instant;

use support::{PROGRAM, Subject, measure, race, spread};
use terminal::Terminal;

fn milliseconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64() * 1e3
}

fn summary(work: &str, times: Vec<f64>) {
    let [_, median, worst] = spread(times);
    println!("| {work} | {median:.0} ms, at worst {worst:.0} ms |");
}

fn position(terminal: &Terminal) -> Option<u64> {
    let header = terminal.parser.screen().rows(0, 40).nth(1)?;
    header.split_whitespace().nth(1)?.replace(',', "").parse().ok()
}

fn reach(terminal: &mut Terminal, keys: &str, request: u64) -> f64 {
    milliseconds(|| {
        terminal.press(keys).until("the request", |terminal| position(terminal) == Some(request));
    })
}

fn open(trace: &Path, flags: &str) -> Terminal {
    let script = format!("exec $0 '{}' {flags}", trace.display());
    Terminal::start(PROGRAM.as_ref(), &script, env!("CARGO_TARGET_TMPDIR").as_ref())
}

fn quit(mut terminal: Terminal) {
    assert!(terminal.press("q").exit().success() && terminal.is_restored());
}

struct Flight {
    /// From the start of the process to the end of the trace.
    seconds: f64,
    /// While the race moves.
    frames_a_second: f64,
}

fn flat_out(trace: &Path) -> Flight {
    let (began, mut terminal) = (Instant::now(), open(trace, "--speed max"));
    let mut frames: Vec<(u64, Instant)> = Vec::new();
    terminal.until("the end", |terminal| {
        let moved =
            position(terminal).filter(|&now| frames.last().is_none_or(|frame| frame.0 != now));
        frames.extend(moved.map(|now| (now, Instant::now())));
        terminal
            .parser
            .screen()
            .rows(0, 120)
            .next()
            .is_some_and(|header| header.contains("FINISHED"))
    });
    let flight = Flight {
        seconds: began.elapsed().as_secs_f64(),
        frames_a_second: frames.len() as f64 / frames[0].1.elapsed().as_secs_f64(),
    };
    quit(terminal);
    flight
}

fn main() {
    let subject = Subject::of_arguments();
    let trace = &subject.path;
    println!("| work, with the six default lanes | figure |\n| --- | ---: |");

    // In turns, so that each share is of a `run` made while the machine was as fast.
    let turn = |_| (measure(&mut race(trace, "--seed 0")), flat_out(trace));
    let turns: Vec<_> = (0..9).map(turn).collect();
    let requests = turns[0].0.counts("requests")[0];
    let [_, seconds, _] = spread(turns.iter().map(|(run, _)| run.seconds).collect());
    let [least, share, most] =
        spread(turns.iter().map(|(run, flight)| run.seconds / flight.seconds * 100.0).collect());
    let [_, frames, _] = spread(turns.iter().map(|(_, flight)| flight.frames_a_second).collect());
    println!("| `run`, {requests} requests | {seconds:.2} s |");
    println!("| flat out, as a share of `run`'s speed | {share:.0}% ({least:.0} to {most:.0}) |");
    println!("| frames a second, flat out | {frames:.0} |");
    let first_frame = |_| {
        let (began, mut terminal) = (Instant::now(), open(trace, ""));
        terminal.shows("cacherace");
        began.elapsed().as_secs_f64() * 1e3
    };
    summary("first frame", (0..9).map(first_frame).collect());

    let mut terminal = open(trace, "--at end");
    terminal.shows("FINISHED").press("2").shows("next");
    let (mut jumps, mut steps) = (Vec::new(), Vec::new());
    // Steps of the golden ratio spread over the trace, going back and forth.
    for place in (1..=30)
        .map(|turn| 200 + ((f64::from(turn) * 0.618_034).fract() * (requests - 200) as f64) as u64)
    {
        terminal.press(&format!("g{place}")).shows(&format!("> {place}"));
        jumps.push(reach(&mut terminal, "\r", place));
        for back in 1..=3 {
            // About the time between two presses of a key.
            std::thread::sleep(std::time::Duration::from_millis(150));
            steps.push(reach(&mut terminal, "h", place - back));
        }
    }
    summary("a jump to a request already passed", jumps);
    summary("a step back", steps);
    quit(terminal);
}
