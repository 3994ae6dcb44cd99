//! Cache policies: the trait, the registry, and one file for each rule.

mod admission;
mod contract;
mod entry;
mod order;
mod recorder;
mod registry;
mod replay;
mod rules;
mod setup;
mod shared;
#[cfg(test)]
mod tests;
mod view;
mod whole;

pub(crate) use admission::FILTERS;
pub(crate) use admission::qi::qi_chance;
pub use contract::{Names, Observer, Policy};
pub use entry::Entry;
pub use order::EvictionOrder;
pub(crate) use recorder::DEBUGGER;
pub(crate) use registry::PolicySpec;
pub use registry::Registry;
pub(crate) use replay::Replay;
pub(crate) use rules::chunking;
pub use setup::Setup;
pub(crate) use setup::{Needs, Track};
pub use shared::PerObject;
pub(crate) use view::List;
pub use view::{Row, View};
