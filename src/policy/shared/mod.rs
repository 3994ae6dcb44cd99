//! The data structures that policies share. All are flat arrays, so a clone is a few copies.

mod arena;
mod buckets;
mod chain;
mod counts;
mod directory;
mod item;
mod per_object;
mod pool;
mod queues;
mod ranking;
mod ring;
mod runs;
mod table;

use arena::{Arena, Slot};
pub(super) use buckets::Buckets;
pub(super) use counts::{Counts, WINDOW};
use directory::Directory;
pub(super) use item::Item;
pub use per_object::PerObject;
use per_object::reserve;
pub(super) use pool::Pool;
pub(super) use queues::{Place, Queues};
pub(super) use ranking::{Rank, Ranking};
pub(super) use runs::{Holding, Run, Runs};
pub(super) use table::Table;
