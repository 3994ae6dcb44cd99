//! The user's choices about a race. What is left unset is fitted to the trace.

use std::str::FromStr;
use std::time::Duration;

use crate::meter::Service;
use crate::model::{Disk, Error, Ttl};
use crate::text::units;

#[derive(Clone, Debug)]
pub(crate) struct RaceOptions {
    pub chunk_size: Option<u64>,
    pub origin_rate: Option<f64>,
    /// How busy the origin would be with no cache.
    pub origin_load: Option<f64>,
    pub bitrate: Option<f64>,
    pub startup: Option<f64>,
    pub service: Service,
    pub disk: Disk,
    pub disk_size: Option<super::Capacity>,
    pub ttl: Ttl,
    /// Whether the ceiling must follow deletes and lifetimes, which only a chart needs.
    pub ceiling: bool,
    /// Whether lanes keep what only an explanation needs.
    pub explained: bool,
    /// How long to wait for the requests that defaults are fitted to; None for as long as it takes.
    pub head_wait: Option<Duration>,
    pub warmup: Warmup,
    pub seed: u64,
    pub threads: usize,
    /// Verify each lane's accounts after every request.
    pub check: bool,
}

impl Default for RaceOptions {
    fn default() -> Self {
        Self {
            chunk_size: None,
            origin_rate: None,
            origin_load: None,
            bitrate: None,
            startup: None,
            service: Service::Fixed,
            disk: Disk::HDD,
            disk_size: None,
            ttl: Ttl::Trace,
            ceiling: false,
            explained: true,
            head_wait: None,
            warmup: Warmup::Requests(0),
            seed: 0,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            check: false,
        }
    }
}

impl RaceOptions {
    /// The defaults of a race that is only counted. They are not `default()`, since to keep too much
    /// costs only memory, and to keep too little gives a wrong explanation.
    pub(crate) fn unexplained() -> Self {
        Self { explained: false, ..Self::default() }
    }
}

/// The start of the trace that fills the caches but counts for nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warmup {
    Requests(u64),
    Share(f64),
    Seconds(f64),
    /// The whole trace, which is then played again.
    Pass,
}

impl FromStr for Warmup {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let warmup = match units::parse_share(text) {
            _ if text.eq_ignore_ascii_case("pass") => Some(Self::Pass),
            Some(share) => (share < 1.0).then_some(Self::Share(share)),
            None => units::parse_count_or_seconds(text, Self::Requests, Self::Seconds),
        };
        warmup.ok_or_else(|| {
            Error::Usage(format!(
                "`{text}` is not a warm-up; expected requests (100000), a share below 100% (20%), \
                 a time (5d) or `pass`"
            ))
        })
    }
}
