//! Going back and forth through a race, stopping on conditions, and saying what happened.
//!
//! A `watched` lane keeps the `outcome` of its last request and each object's last departure
//! (`departures`, `sparse_codes`), which `explanation` puts into words. `history` decides when a lane
//! takes `checkpoints`, and the `timeline` moves all lanes together. `scan` finds where a `condition`
//! holds, and `search` the nearest divergence.
//! The `engine` takes commands and gives a `snapshot`; `handle` runs it on a thread.
//! `miss_causes` and `victims` count what the meters leave out. On a live stream, `refit` works the
//! defaults out again and `retention` drops the oldest requests.
//! `explain` answers the command of that name in one pass.
//! `scripts` reloads scripted lanes and contains their errors.
//! `shrink` finds the smallest race on which a condition holds.

mod checkpoints;
mod condition;
mod departures;
mod engine;
mod explain;
mod explanation;
mod handle;
mod history;
mod inspect;
mod miss_causes;
mod outcome;
mod pace;
mod refit;
mod retention;
mod scan;
mod scripts;
mod search;
mod shrink;
mod snapshot;
mod sparse_codes;
mod target;
#[cfg(test)]
mod tests;
mod timeline;
mod victims;
mod watched;

pub(crate) use condition::Condition;
pub(crate) use engine::{Command, Engine, Start};
pub(crate) use explain::{Question, explain};
pub(crate) use explanation::{ExplainedRequest, Explanation};
pub(crate) use handle::{EngineHandle, Update};
pub(crate) use inspect::{Focus, Inspection, LaneInspection};
pub(crate) use miss_causes::MissCauses;
pub(crate) use pace::Speed;
pub(crate) use shrink::{Shrunk, shrink};
pub(crate) use snapshot::{Activity, LaneSnapshot, Snapshot};
pub(crate) use target::Target;
pub(crate) use victims::Victims;
