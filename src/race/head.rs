//! The first requests of a trace, and the defaults that are fitted to them.

use std::time::{Duration, Instant};

use super::default_origin::adequate_origin_rate;
use super::progress::PATIENCE;
use super::{Progress, RaceOptions, Stage};
use crate::meter::{MeterConfig, Playback};
use crate::model::{ChunkSize, Error, Op, Result};
use crate::tape::{Tape, Writes};

/// Defaults are fitted to this many requests.
pub(super) const HEAD: u64 = 1 << 20;

const CHUNKS_AN_OBJECT: f64 = 32.0;
const SECONDS_A_CHUNK: f64 = 2.0;
/// 5 Mbit/s.
const BITRATE: f64 = 625_000.0;
const STARTUP_SECONDS: f64 = 3.0;
const ORIGIN_LOAD: f64 = 0.9;

/// Sums over the requests that defaults are fitted to.
#[derive(Default)]
pub(super) struct Head {
    pub requests: u64,
    pub footprint: u64,
    object_bytes: u128,
    /// By the whole trace, if this is a sample of it.
    wanted_bytes: u128,
    seconds: f64,
}

impl Head {
    pub(super) fn read(tape: &Tape, wait: Option<Duration>, progress: Progress) -> Result<Self> {
        let mut deadline = None;
        let status = loop {
            let status = tape.wait(HEAD, PATIENCE)?;
            if status.totals.requests > 0 && tape.description().live {
                deadline = deadline.or(wait.map(|wait| Instant::now() + wait));
            }
            let waited = deadline.is_some_and(|deadline| Instant::now() >= deadline);
            if status.finished || status.totals.requests >= HEAD || waited {
                break status;
            }
            progress(Stage::Reading(status))?;
        };
        let mut head = Self::default();
        let stored_writes = tape.description().rules.writes == Writes::Store;
        tape.scan_batches(status.totals.requests.min(HEAD), |read| {
            let batch = &read.batch;
            head.footprint += read.firsts().map(|at| batch.sizes[at]).sum::<u64>();
            // One batch's sums cannot overflow.
            let ops = batch.ops.filter(|_| stored_writes).unwrap_or_default();
            let written = ops
                .iter()
                .zip(batch.lengths)
                .map(|(&op, length)| length * u64::from(op == Op::WRITE));
            head.object_bytes += u128::from(batch.sizes.iter().sum::<u64>());
            head.wanted_bytes +=
                u128::from(batch.lengths.iter().sum::<u64>() - written.sum::<u64>());
            head.wanted_bytes += batch
                .unsampled
                .iter()
                .flat_map(|(_, bytes)| *bytes)
                .map(|&bytes| u128::from(bytes))
                .sum::<u128>();
            head.requests += batch.len() as u64;
            head.seconds = batch.times[batch.len() - 1];
            true
        });
        match head.requests {
            0 => Err(Error::Input(format!("{}: holds no requests", tape.description().name))),
            _ => Ok(head),
        }
    }

    pub(super) fn fit(&self, tape: &Tape, options: &RaceOptions) -> MeterConfig {
        let trace = tape.description();
        let hints = trace.hints;
        let mean_size = self.object_bytes as f64 / self.requests as f64;
        let fitted_chunk = ((mean_size / CHUNKS_AN_OBJECT).ceil() as u64).next_power_of_two();
        let chunk = options.chunk_size.or(hints.chunk_size).unwrap_or(fitted_chunk);
        // Requests that all come at one instant are taken to fill a second.
        let seconds = if self.seconds > 0.0 { self.seconds } else { 1.0 };
        let at_load = |load: f64| self.wanted_bytes.max(1) as f64 / seconds / load;
        let origin_rate = options.origin_rate.or(options.origin_load.map(at_load));
        let origin_rate = origin_rate.or(hints.origin_rate);
        let usual_bitrate = if trace.sized { BITRATE } else { chunk as f64 / SECONDS_A_CHUNK };
        let playback = Playback {
            origin_rate: origin_rate.unwrap_or(at_load(ORIGIN_LOAD)),
            bitrate: options.bitrate.or(hints.bitrate).unwrap_or(usual_bitrate),
            startup: options.startup.or(hints.startup).unwrap_or(STARTUP_SECONDS),
        };
        let mut config = MeterConfig {
            chunk: ChunkSize::new(chunk),
            disk: options.disk,
            playback,
            service: options.service,
            stored_writes: trace.rules.writes == Writes::Store,
            sample: trace.scale(),
            devices: Default::default(),
        };
        if origin_rate.is_none() && trace.sized {
            config.playback.origin_rate = adequate_origin_rate(tape, self.requests, config);
        }
        config
    }
}
