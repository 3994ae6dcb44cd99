//! A lane's first-in-first-out queue to the origin.

use std::str::FromStr;

use super::playback::Fetch;
use super::{Rig, Totals};
use crate::model::{Batch, Error, Outcomes, Random, choose};

/// Requests whose service times are worked out together.
const RUN: usize = 128;

/// How long the origin takes over a chunk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Service {
    #[default]
    Fixed,
    Exponential,
}

impl Service {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Fixed => "fixed",
            Self::Exponential => "exp",
        }
    }
}

impl FromStr for Service {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        choose("service", text, [Self::Fixed, Self::Exponential].map(|law| (law.name(), law)))
    }
}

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
}

/// Exact below 2^52, which no request reaches. Unlike `as`, it compiles to vector code.
#[inline(always)]
fn real(bytes: u64) -> f64 {
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    f64::from_bits(bytes | TWO_TO_52.to_bits()) - TWO_TO_52
}

/// Unlike `f64::max`, one instruction: there are no NaNs here to mind.
#[inline(always)]
fn later(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn fetch<'a>(
    rig: &Rig,
    batch: &Batch,
    outcomes: &'a Outcomes,
    at: usize,
    backlog: f64,
) -> Fetch<'a> {
    let rest = &outcomes.islands[outcomes.islands.partition_point(|run| (run.at as usize) < at)..];
    let islands = &rest[..rest.partition_point(|run| run.at as usize == at)];
    let (wanted, hit_bytes) = (batch.request(at).wanted(), outcomes.served[at].hit_bytes);
    Fetch { wanted, hit_bytes, islands, backlog, chunk: rig.chunk }
}

/// Until it is looked into, a stall's `seconds` hold the backlog that the request met.
#[cold]
fn suspect(stalls: &mut Vec<Stall>, at: usize, backlog: f64) {
    stalls.push(Stall { at, seconds: backlog });
}

impl Origin {
    pub(super) fn new(random: Random) -> Self {
        Self { free_at: 0.0, random }
    }

    pub(super) fn backlog(&self, now: f64) -> f64 {
        (self.free_at - now).max(0.0)
    }

    /// Replaces `stalls` with those of this batch.
    #[inline(always)]
    pub(super) fn serve(
        &mut self,
        rig: &Rig,
        batch: &Batch,
        outcomes: &Outcomes,
        totals: &mut Totals,
        stalls: &mut Vec<Stall>,
    ) {
        stalls.clear();
        let downloads = &mut totals.download_seconds;
        match rig.service {
            Service::Fixed => self.serve_fixed(rig, batch, outcomes, downloads, stalls),
            Service::Exponential => self.serve_random(rig, batch, outcomes, downloads, stalls),
        }
        totals.stalls += stalls.len() as u64;
        stalls.iter().for_each(|stall| totals.stall_seconds += stall.seconds);
    }

    #[inline(always)]
    fn serve_fixed(
        &mut self,
        rig: &Rig,
        batch: &Batch,
        outcomes: &Outcomes,
        download_seconds: &mut f64,
        stalls: &mut Vec<Stall>,
    ) {
        let (rate, startup) = (rig.playback.origin_rate, rig.playback.startup);
        let (mut free_at, mut downloads) = (self.free_at, *download_seconds);
        let (mut busy, mut transfer) = ([0.0; RUN], [0.0; RUN]);
        let runs =
            outcomes.served.chunks(RUN).zip(batch.lengths.chunks(RUN)).zip(batch.times.chunks(RUN));
        for (run, ((served, lengths), times)) in runs.enumerate() {
            // The divisions come first and all together, since each request then waits on the last.
            for ((served, wanted), (busy, transfer)) in
                served.iter().zip(lengths).zip(busy.iter_mut().zip(&mut transfer))
            {
                let missing = wanted - served.hit_bytes;
                *busy = real(missing + served.unwanted_bytes) / rate;
                *transfer =
                    real(missing) / rate + if missing > 0 { 0.0 } else { f64::NEG_INFINITY };
            }
            for (at, ((&time, busy), transfer)) in
                times.iter().zip(&busy).zip(&transfer).enumerate()
            {
                let begins = later(free_at, time);
                free_at = begins + busy;
                let download = later(begins - time + transfer, 0.0);
                downloads += download;
                // Nothing is due before the startup time, so most requests need no closer look.
                if download > startup {
                    suspect(stalls, run * RUN + at, begins - time);
                }
            }
        }
        (self.free_at, *download_seconds) = (free_at, downloads);
        stalls.retain_mut(|suspect| {
            let backlog = suspect.seconds;
            let fetch = fetch(rig, batch, outcomes, suspect.at, backlog);
            suspect.seconds = rig.playback.fixed_stall(&fetch);
            suspect.seconds > 0.0
        });
    }

    fn serve_random(
        &mut self,
        rig: &Rig,
        batch: &Batch,
        outcomes: &Outcomes,
        download_seconds: &mut f64,
        stalls: &mut Vec<Stall>,
    ) {
        for (at, served) in outcomes.served.iter().enumerate() {
            let time = batch.times[at];
            if served.hit_bytes < batch.lengths[at] {
                let fetch = fetch(rig, batch, outcomes, at, self.backlog(time));
                let (seconds, download) = rig.playback.random_stall(&fetch, &mut self.random);
                *download_seconds += download;
                self.free_at = time + download;
                if seconds > 0.0 {
                    stalls.push(Stall { at, seconds });
                }
            }
            self.free_at = self.free_at.max(time)
                + rig.playback.random_seconds(served.unwanted_bytes, rig.chunk, &mut self.random);
        }
    }
}
