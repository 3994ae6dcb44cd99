//! A lane's first-in-first-out queue to the origin.

use super::Totals;
use super::config::{MeterConfig, Service};
use super::playback::Fetch;
use crate::model::{Batch, Outcomes, Random, Served};
use crate::platform::Marks;

/// Requests looked over at a time for fetches, a bit each.
const RUN: usize = Marks::WIDTH;
/// Random service times are drawn chunk by chunk, which fixes the figures of a seed, for as long as
/// that takes no more than these draws and so many more for each fetch.
const FIRST_DRAWS: u64 = 1 << 25;
const DRAWS_A_FETCH: u64 = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stall {
    /// The request's index in its batch.
    pub at: usize,
    pub seconds: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Origin {
    free_at: f64,
    random: Random,
    draws_left: u64,
}

/// No request reaches 2^63, and a signed number converts in one instruction.
#[inline(always)]
fn real(bytes: u64) -> f64 {
    bytes as i64 as f64
}

/// Unlike `f64::max`, one instruction: there are no NaNs here to mind.
#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn fetch<'a>(
    config: &MeterConfig,
    batch: &Batch,
    outcomes: &'a Outcomes,
    at: usize,
    backlog: f64,
) -> Fetch<'a> {
    let rest =
        &outcomes.held_runs[outcomes.held_runs.partition_point(|run| (run.at as usize) < at)..];
    let held_runs = &rest[..rest.partition_point(|run| run.at as usize == at)];
    let (wanted, hit_bytes) = (batch.request(at).wanted(), outcomes.served[at].hit_bytes);
    Fetch { wanted, hit_bytes, held_runs, backlog, chunk: config.chunk }
}

/// Each of the `late` requests comes with the backlog that it met.
#[inline(never)]
fn note_stalls(
    config: &MeterConfig,
    batch: &Batch,
    outcomes: &Outcomes,
    late: impl Iterator<Item = (usize, f64)>,
    stalls: &mut Vec<Stall>,
) {
    let stall = |(at, backlog)| Stall {
        at,
        seconds: config.playback.fixed_stall(&fetch(config, batch, outcomes, at, backlog)),
    };
    stalls.extend(late.map(stall).filter(|stall| stall.seconds > 0.0));
}

impl Origin {
    pub(super) fn new(random: Random) -> Self {
        Self { free_at: 0.0, random, draws_left: FIRST_DRAWS }
    }

    pub(super) fn backlog(&self, now: f64) -> f64 {
        (self.free_at - now).max(0.0)
    }

    /// Replaces `stalls` with those of this batch.
    #[inline(always)]
    pub(super) fn serve(
        &mut self,
        config: &MeterConfig,
        batch: &Batch,
        outcomes: &Outcomes,
        totals: &mut Totals,
        stalls: &mut Vec<Stall>,
    ) {
        stalls.clear();
        let downloads = &mut totals.download_seconds;
        match config.service {
            Service::Fixed => self.serve_fixed(config, batch, outcomes, downloads, stalls),
            Service::Exponential => self.serve_random(config, batch, outcomes, downloads, stalls),
        }
        totals.stalls += stalls.len() as u64;
        stalls.iter().for_each(|stall| totals.stall_seconds += stall.seconds);
    }

    #[inline(always)]
    fn serve_fixed(
        &mut self,
        config: &MeterConfig,
        batch: &Batch,
        outcomes: &Outcomes,
        download_seconds: &mut f64,
        stalls: &mut Vec<Stall>,
    ) {
        let (rate, startup) = (config.playback.origin_rate, config.playback.startup);
        // In a sample, each request stands in the queue for those of the keys left out too.
        let queue_rate = rate * config.sample;
        let (mut free_at, mut downloads) = (self.free_at, *download_seconds);
        let mut late = [(0, 0.0); RUN];
        let runs =
            outcomes.served.chunks(RUN).zip(batch.lengths.chunks(RUN)).zip(batch.times.chunks(RUN));
        for (run, ((served, lengths), times)) in runs.enumerate() {
            let fetches =
                served.iter().zip(lengths).map(|(served, &wanted)| served.origin_bytes(wanted) > 0);
            let mut count = 0;
            // This loop is one long chain of additions, which a call in it would keep in memory.
            for at in Marks::of(fetches) {
                let Served { hit_bytes, unwanted_bytes } = served[at];
                let missing = lengths[at] - hit_bytes;
                let mut transfer = real(missing) / rate;
                let mut busy = transfer;
                if unwanted_bytes > 0 || config.sample != 1.0 {
                    std::hint::cold_path();
                    busy = real(missing + unwanted_bytes) / queue_rate;
                    transfer = if missing > 0 { transfer } else { f64::NEG_INFINITY };
                }
                let begins = later(free_at, times[at]);
                let backlog = begins - times[at];
                let download = later(backlog + transfer, 0.0);
                (free_at, downloads) = (begins + busy, downloads + download);
                // Nothing is due before the startup time, so most requests need no closer look.
                if download > startup {
                    late[count % RUN] = (run * RUN + at, backlog);
                    count += 1;
                }
            }
            if count > 0 {
                note_stalls(config, batch, outcomes, late[..count].iter().copied(), stalls);
            }
        }
        (self.free_at, *download_seconds) = (free_at, downloads);
    }

    fn serve_random(
        &mut self,
        config: &MeterConfig,
        batch: &Batch,
        outcomes: &Outcomes,
        download_seconds: &mut f64,
        stalls: &mut Vec<Stall>,
    ) {
        for (at, served) in outcomes.served.iter().enumerate() {
            let time = batch.times[at];
            if served.hit_bytes < batch.lengths[at] {
                let fetch = fetch(config, batch, outcomes, at, self.backlog(time));
                self.draws_left += DRAWS_A_FETCH;
                let (seconds, download) = match self.draws_left.checked_sub(fetch.draws()) {
                    Some(left) => {
                        self.draws_left = left;
                        config.playback.random_stall(&fetch, &mut self.random)
                    }
                    None => config.playback.quick_random_stall(&fetch, &mut self.random),
                };
                *download_seconds += download;
                self.free_at =
                    time + download + (download - fetch.backlog) * (1.0 / config.sample - 1.0);
                if seconds > 0.0 {
                    stalls.push(Stall { at, seconds });
                }
            }
            self.free_at = self.free_at.max(time)
                + config.playback.random_seconds(
                    served.unwanted_bytes,
                    config.chunk,
                    &mut self.random,
                ) / config.sample;
        }
    }
}
