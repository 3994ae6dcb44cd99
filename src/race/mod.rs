//! The engine: lanes on a shared tape, driven straight through or back and forth.

mod account;
mod audit;
mod course;
pub(crate) mod debug;
mod departures;
mod disk_tier;
mod field;
pub(crate) mod guard;
mod input;
mod lane;
mod options;
pub(crate) mod pool;
mod predict;
mod probe;
mod spec;
pub(crate) mod study;

pub(crate) use account::Account;
pub(crate) use course::{Course, Progress, Stage, quietly, read_to_end};
pub(crate) use field::Race;
pub(crate) use input::Input;
pub(crate) use lane::{Lane, LanePlan, Standing};
pub(crate) use options::{RaceOptions, Warmup};
pub(crate) use predict::{Model, Predictor};
pub(crate) use probe::{Probe, Step};
pub(crate) use spec::{Capacity, LaneSpec, Lineup};
