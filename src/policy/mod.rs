//! Cache policies. A new one is a file in `rules/` and a line in its table.
//!
//! A policy implements [`Policy`] (`contract`). Those that hold objects whole implement the smaller
//! `ObjectCache` (`whole`), or from outside the crate [`EvictionOrder`] (`order`), and may stand behind
//! a filter from `admission/`. They are built from a [`Setup`] and the flat `structures/`.
//! `servers/` has real cache servers, and `script/` makes a policy of a Lua file.
//!
//! An [`Entry`] names a policy, and the [`Registry`] finds it by its spec. `compiled` gives each policy
//! a loop of its own over a batch, in which the `recorder` writes down what it reports, and
//! `due` deletes what expires on the way.

mod admission;
mod compiled;
mod contract;
mod due;
mod entry;
mod order;
mod recorder;
mod registry;
mod rules;
mod script;
mod servers;
mod setup;
mod structures;
#[cfg(test)]
mod tests;
mod view;
mod whole;

pub(crate) use admission::FILTERS;
pub(crate) use admission::qi::qi_chance;
pub(crate) use compiled::CompiledPolicy;
pub use contract::{Names, Observer, Policy};
pub(crate) use due::Due;
pub use entry::Entry;
pub use order::EvictionOrder;
pub(crate) use recorder::Reasons;
pub(crate) use registry::PolicySpec;
pub use registry::Registry;
pub(crate) use rules::chunking;
pub(crate) use script::{ScriptError, ScriptFile};
pub use setup::Setup;
pub(crate) use setup::{Needs, PolicyContext};
pub(crate) use structures::Holding;
pub use structures::PerObject;
pub(crate) use view::List;
pub use view::{Row, View};
