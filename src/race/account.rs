//! The full record of what one lane did with one request.

use super::Step;
use super::departures::Departure;
use crate::model::{Change, Request, Verdict};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Account {
    pub request: Request,
    /// Whether this is the object's first request.
    pub first: bool,
    pub verdict: Verdict,
    pub hit_bytes: u64,
    pub origin_bytes: u64,
    pub disk_seconds: f64,
    pub stall_seconds: f64,
    pub gains: Vec<Change>,
    pub losses: Vec<Change>,
    /// The policy's own sentences.
    pub reasons: Vec<String>,
    /// When the object last lost bytes before this request.
    pub departure: Option<Departure>,
}

impl Account {
    pub(super) fn new(
        step: &Step,
        objects_seen: u32,
        reasons: Vec<String>,
        departure: Option<Departure>,
    ) -> Self {
        Self {
            request: step.batch.request(0),
            first: step.batch.objects[0].0 >= objects_seen,
            verdict: step.verdict(0),
            hit_bytes: step.outcomes.served[0].hit_bytes,
            origin_bytes: step.origin_bytes(0),
            disk_seconds: step.disk_seconds(0),
            stall_seconds: step.stalls.first().map_or(0.0, |stall| stall.seconds),
            gains: step.outcomes.gains.clone(),
            losses: step.outcomes.losses.clone(),
            reasons,
            departure,
        }
    }
}
