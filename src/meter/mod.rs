//! Turning outcomes into figures. Meters read a batch at a time and know no policy.
//!
//! [`Meters`] passes each batch to `totals` (whose ratios are `figures`), `occupancy` and the
//! `origin`'s queue, whose stalls `playback` works out, with `bridge` for very many chunks.
//! `series` keeps the totals over time, and
//! `config` holds the settings that all lanes share. `ceiling` follows an infinite cache.

mod bridge;
mod ceiling;
mod config;
mod figures;
mod measure;
mod meters;
mod occupancy;
mod origin;
mod playback;
mod series;
mod totals;

pub(crate) use ceiling::Ceiling;
pub(crate) use config::{MeterConfig, Service};
pub(crate) use figures::Figures;
pub(crate) use measure::Measure;
pub(crate) use meters::Meters;
pub(crate) use origin::Stall;
pub(crate) use playback::Playback;
pub(crate) use series::Series;
pub(crate) use totals::Totals;
