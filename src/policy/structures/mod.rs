//! The data structures that policies share. All are flat arrays, so a clone is a few copies.

mod arena;
mod buckets;
mod chain;
mod counts;
mod directory;
mod hit_sample;
mod item;
mod next_uses;
mod packed;
mod per_object;
mod pool;
mod queues;
mod ranking;
mod ring;
mod runs;
mod table;

use arena::{Arena, Slot};
pub(crate) use buckets::Buckets;
pub(crate) use counts::Counts;
pub(super) use counts::WINDOW;
use directory::Directory;
pub(crate) use hit_sample::HitSample;
pub(crate) use item::Item;
pub(crate) use next_uses::NextUses;
pub use per_object::PerObject;
use per_object::reserve;
pub(crate) use pool::Pool;
pub(crate) use queues::{Place, Queues};
pub(crate) use ranking::{Rank, Ranking};
pub(crate) use runs::{Holding, Run, Runs};
pub(crate) use table::Table;
