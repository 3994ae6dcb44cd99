//! A policy made into a cache.
//!
//! A lane sees only the [`Cache`] trait (`contract`). Whatever applies to every policy is a wrapper:
//! a file here that implements it round other caches, and that `build` puts on when the `spec` asks.
//! One that changes hits must also make `CacheSpec::plain_policy` return None.
//! The loop over a batch stays compiled for each policy, in `plain`.
//!
//! | wrapper | does | with |
//! | --- | --- | --- |
//! | `expiring` | `ttl=`, `idle=` and the trace's lifetimes; always there, and idle until one turns up | `timers`, `lifetime_timers`, `idle_timers`, `touches`, `timer_states`, `timer_list`, `timer_wheels` |
//! | `sliced` | `slice=` | `slicer`, `slice_tape` |
//! | `cluster` | `nodes=` and `route=` | `node` |
//! | `tiered` | `+` and `device=` | `tier_turn` |
//! | `audited` | `--check` | |
//!
//! Wrappers build their batches in `requests`. `recorded` replays a log's own results in place of
//! a policy, and `server_config` writes a server lane as that server's configuration.

mod audited;
pub(super) mod build;
mod cluster;
mod contract;

mod expiring;
mod idle_timers;
mod lifetime_timers;
mod node;
mod plain;
mod recorded;
mod requests;
mod server_config;
mod slice_tape;
mod sliced;
mod slicer;
mod spec;
mod tier_turn;
mod tiered;
mod timer_list;
mod timer_states;
mod timer_wheels;
mod timers;
mod touches;

pub(crate) use audited::balance;
pub(crate) use build::build;
pub(crate) use contract::{Cache, Checked, Fault};
pub(crate) use server_config::server_config;
pub(crate) use spec::{CacheSpec, RECORDED, TierSpec, split_tiers};
