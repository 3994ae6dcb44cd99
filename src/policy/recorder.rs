//! The observer that writes a policy's steps down as outcomes.

use std::ops::Range;

use super::contract::sealed::Sealed;
use super::{Names, Observer};
use crate::model::{ByteRun, Change, ExpiredMiss, ObjectId, Outcomes, Request, Served};

/// What becomes of explanations.
pub(super) trait Listener {
    const HEARS: bool;

    fn hear(&mut self, sentence: impl FnOnce(&Names) -> String);
}

/// Nobody is looking.
impl Listener for () {
    const HEARS: bool = false;

    #[inline(always)]
    fn hear(&mut self, _: impl FnOnce(&Names) -> String) {}
}

/// A policy's own sentences about a request.
pub(crate) struct Reasons<'a> {
    pub names: &'a Names,
    pub sentences: Vec<String>,
}

impl Listener for &mut Reasons<'_> {
    const HEARS: bool = true;

    fn hear(&mut self, sentence: impl FnOnce(&Names) -> String) {
        self.sentences.push(sentence(self.names));
    }
}

/// Observes one request or delete. With `EXPIRING`, what is evicted has expired.
pub(super) struct Recorder<'a, L, const EXPIRING: bool = false> {
    outcomes: &'a mut Outcomes,
    listener: L,
    at: u32,
    wanted: Range<u64>,
    served: Served,
}

impl<'a, L: Listener> Recorder<'a, L> {
    /// For changes that no request causes.
    pub(super) fn idle(outcomes: &'a mut Outcomes, listener: L) -> Self {
        Self { outcomes, listener, at: 0, wanted: 0..0, served: Served::default() }
    }

    #[inline(always)]
    pub(super) fn begin(
        outcomes: &'a mut Outcomes,
        listener: L,
        at: usize,
        request: &Request,
    ) -> Self {
        Self {
            outcomes,
            listener,
            at: at as u32,
            wanted: request.wanted(),
            served: Served::default(),
        }
    }

    #[inline(always)]
    pub(super) fn end(self) {
        self.outcomes.served.push(self.served);
    }
}

impl<'a> Recorder<'a, (), true> {
    /// For a delete just before request `at`.
    #[inline(always)]
    pub(super) fn expiring(outcomes: &'a mut Outcomes, at: usize) -> Self {
        Self { outcomes, listener: (), at: at as u32, wanted: 0..0, served: Served::default() }
    }
}

impl<L, const EXPIRING: bool> Recorder<'_, L, EXPIRING> {
    #[inline(always)]
    fn clip(&self, bytes: &Range<u64>) -> (u64, u64) {
        let start = bytes.start.max(self.wanted.start);
        (start, bytes.end.min(self.wanted.end).saturating_sub(start))
    }
}

impl<L, const EXPIRING: bool> Sealed for Recorder<'_, L, EXPIRING> {}

impl<L: Listener, const EXPIRING: bool> Observer for Recorder<'_, L, EXPIRING> {
    #[inline(always)]
    fn hit(&mut self) {
        self.served.hit_bytes = self.wanted.end - self.wanted.start;
    }

    #[inline(always)]
    fn held(&mut self, bytes: Range<u64>) {
        let (start, len) = self.clip(&bytes);
        if start != self.wanted.start + self.served.hit_bytes && len > 0 {
            assert!(
                start > self.wanted.start + self.served.hit_bytes,
                "held runs must rise and not overlap"
            );
            self.outcomes.held_runs.push(ByteRun { at: self.at, bytes: start..start + len });
        }
        self.served.hit_bytes += len;
    }

    #[inline(always)]
    fn fetched(&mut self, bytes: Range<u64>) {
        if bytes.start < self.wanted.start || bytes.end > self.wanted.end {
            self.served.unwanted_bytes +=
                note_unwanted(self.outcomes, self.at, self.wanted.clone(), bytes);
        }
    }

    fn expired(&mut self, object: ObjectId, size: u64) {
        self.outcomes.expired.push(Change { at: self.at, object, size, before: size, after: 0 });
    }

    fn missed_by_expiry(&mut self, expired_at: f64) {
        self.outcomes.expired_misses.push(ExpiredMiss { at: self.at, expired_at });
    }

    #[inline(always)]
    fn stored(&mut self, object: ObjectId, size: u64, before: u64, after: u64) {
        self.outcomes.gains.push(Change { at: self.at, object, size, before, after });
    }

    #[inline(always)]
    fn evicted(&mut self, object: ObjectId, size: u64, before: u64, after: u64) {
        let list = if EXPIRING { &mut self.outcomes.expired } else { &mut self.outcomes.losses };
        list.push(Change { at: self.at, object, size, before, after });
    }

    #[inline(always)]
    fn too_large(&mut self) {
        self.outcomes.too_large += 1;
        self.why(|_| "larger than the whole cache".into());
    }

    #[inline(always)]
    fn is_listening(&self) -> bool {
        L::HEARS
    }

    #[inline(always)]
    fn why(&mut self, sentence: impl FnOnce(&Names) -> String) {
        self.listener.hear(sentence);
    }
}

/// Lists the fetched bytes that lie outside the wanted ones, and returns how many they are.
#[cold]
#[inline(never)]
fn note_unwanted(outcomes: &mut Outcomes, at: u32, wanted: Range<u64>, fetched: Range<u64>) -> u64 {
    let mut unwanted = 0;
    for bytes in
        [fetched.start..fetched.end.min(wanted.start), fetched.start.max(wanted.end)..fetched.end]
    {
        if !bytes.is_empty() {
            unwanted += bytes.end - bytes.start;
            outcomes.unwanted_runs.push(ByteRun { at, bytes });
        }
    }
    unwanted
}
