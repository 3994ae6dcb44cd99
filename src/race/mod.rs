//! The engine: lanes on a shared tape, driven straight through or back and forth.

mod account;
mod audit;
mod course;
pub(crate) mod debug;
mod departures;
mod disk_tier;
mod field;
pub(crate) mod guard;
mod head;
mod input;
mod lane;
mod memory;
mod options;
mod plan;
pub(crate) mod pool;
mod predict;
mod probe;
mod progress;
mod spec;
pub(crate) mod study;

pub(crate) use account::Account;
pub(crate) use course::Course;
pub(crate) use field::Race;
pub(crate) use input::Input;
pub(crate) use lane::Lane;
pub(crate) use options::{RaceOptions, Warmup};
pub(crate) use plan::{LanePlan, Standing};
pub(crate) use predict::{Model, Predictor};
pub(crate) use probe::{Probe, Step};
pub(crate) use progress::{Progress, Stage, quietly, read_to_end};
pub(crate) use spec::{Capacity, LaneSpec, Lineup};
