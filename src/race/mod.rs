//! Lanes on a shared tape, from the first request to the last.
//!
//! `input` opens the trace, and `options` and `spec` are what the user asked for. The [`RaceContext`]
//! resolves those against the trace's `head`, and gives each lane a `plan`. A [`Lane`] is a cache and
//! its meters, which take turns at `serving` and `measuring` or work side by side through a `relay`.
//! `run` drives all of them through the `pool`. `guard` catches a
//! policy's panic. Other rooms watch a lane through a [`Probe`]. `resize` doubles a lane, and
//! `lane_start` is where a replay of it can begin. `predictor` finds a lane's closed form.

mod context;
mod default_origin;
mod disk_tier;
pub(crate) mod guard;
mod head;
mod input;
mod lane;
mod lane_start;
mod measuring;
mod options;
mod plan;
pub(crate) mod pool;
mod predictor;
mod probe;
mod progress;
mod relay;
mod resize;
mod run;
mod serving;
mod spec;
#[cfg(test)]
mod tests;

pub(crate) use context::RaceContext;
pub(crate) use input::Input;
pub(crate) use lane::Lane;
pub(crate) use lane_start::LaneStart;
pub(crate) use options::{RaceOptions, Warmup};
pub(crate) use plan::{LanePlan, LaneResult};
pub(crate) use predictor::{Model, Predictor};
pub(crate) use probe::{Probe, ServedBatch};
pub(crate) use progress::{Progress, Stage, quietly, read_to_end};
pub(crate) use run::Race;
pub(crate) use spec::{Capacity, LaneSpec, Lineup, MOST_BYTES};
