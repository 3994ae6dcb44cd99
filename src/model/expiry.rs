//! How long a cache may keep an object.

use super::{Batch, ObjectId};

/// When an object must leave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timer {
    /// Above 0, so that its bits are in the order of its value.
    pub time: f64,
    pub object: ObjectId,
    /// Tells it from the object's other timers.
    pub ticket: u32,
}

impl Timer {
    /// Rises with its time, and is quicker to compare.
    #[inline(always)]
    pub(crate) fn order(&self) -> u64 {
        self.time.to_bits()
    }
}

/// Where an object's lifetime comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Ttl {
    #[default]
    Trace,
    Never,
    Seconds(f64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Expiry {
    pub ttl: Ttl,
    /// The lifetime where the trace's is wanted and it gives none.
    pub fallback: Option<f64>,
    /// An object leaves after this many seconds with no request.
    pub idle: Option<f64>,
}

impl Expiry {
    /// Whether anything can expire, given whether the trace has lifetimes of its own.
    pub(crate) fn applies(&self, trace_has_lifetimes: bool) -> bool {
        let lifetimes = match self.ttl {
            Ttl::Trace => trace_has_lifetimes || self.fallback.is_some(),
            Ttl::Never => false,
            Ttl::Seconds(_) => true,
        };
        lifetimes || self.idle.is_some()
    }

    /// When what this request stores must leave; infinite if never.
    #[inline]
    pub(crate) fn end_of_life(&self, batch: &Batch, index: usize) -> f64 {
        deadline(batch.times[index], self.lifetime(batch.lifetimes.map_or(0.0, |all| all[index])))
    }

    /// No request of the batch gives a shorter one.
    pub(crate) fn shortest_lifetime(&self, batch: &Batch) -> f64 {
        self.lifetime(batch.shortest_lifetime).min(self.lifetime(0.0))
    }

    /// In seconds, given the trace's own, which is 0 if it has none.
    #[inline]
    pub(crate) fn lifetime(&self, traces: f64) -> f64 {
        match self.ttl {
            Ttl::Seconds(seconds) => seconds,
            Ttl::Trace if traces > 0.0 => traces,
            Ttl::Trace => self.fallback.unwrap_or(f64::INFINITY),
            Ttl::Never => f64::INFINITY,
        }
    }

    /// When an object requested now must leave if it is not requested again; infinite if never.
    #[inline]
    pub(crate) fn end_of_idling(&self, now: f64) -> f64 {
        self.idle.map_or(f64::INFINITY, |idle| deadline(now, idle))
    }
}

/// A few roundings early, so that a request at 0.3 s is not before 0.1 s + 0.2 s. Never 0.
#[inline]
pub(crate) fn deadline(now: f64, seconds: f64) -> f64 {
    let early = (now + seconds) * (1.0 - 4.0 * f64::EPSILON);
    if early > now { early } else { now }
}
