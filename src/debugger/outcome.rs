//! The full record of what one lane did with one request.

use super::departures::Departure;
use crate::model::{CacheStatus, Change, Request};
use crate::race::ServedBatch;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RequestOutcome {
    pub request: Request,
    /// Whether this is the object's first request.
    pub first: bool,
    pub cache_status: CacheStatus,
    pub hit_bytes: u64,
    pub origin_bytes: u64,
    pub disk_seconds: f64,
    pub stall_seconds: f64,
    pub gains: Vec<Change>,
    pub losses: Vec<Change>,
    /// What expired just before.
    pub expired: Vec<Change>,
    /// For a miss on an object that last left by expiry, when that was.
    pub expired_at: Option<f64>,
    /// In seconds, where the trace gives the object one.
    pub lifetime: Option<f64>,
    /// In a lane of several, the furthest tier that had any of it.
    pub tier: Option<usize>,
    /// The policy's own sentences.
    pub reasons: Vec<String>,
    /// When the object last lost bytes before this request.
    pub departure: Option<Departure>,
}

impl RequestOutcome {
    pub(super) fn new(
        served: &ServedBatch,
        reasons: Vec<String>,
        departure: Option<Departure>,
    ) -> Self {
        Self {
            request: served.batch.request(0),
            first: served.firsts().next() == Some(0),
            cache_status: served.cache_status(0),
            hit_bytes: served.outcomes.served[0].hit_bytes,
            origin_bytes: served.origin_bytes(0),
            disk_seconds: served.disk_seconds(0),
            stall_seconds: served.stalls.first().map_or(0.0, |stall| stall.seconds),
            gains: served.outcomes.gains.clone(),
            losses: served.outcomes.losses.clone(),
            expired: served.outcomes.expired.clone(),
            expired_at: served.outcomes.expired_misses.first().map(|miss| miss.expired_at),
            lifetime: served.batch.lifetimes.map(|all| all[0]).filter(|&seconds| seconds > 0.0),
            tier: served.serving_tier(),
            reasons,
            departure,
        }
    }
}
