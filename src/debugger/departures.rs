//! When each object last left a lane, so that a miss can be explained.

use std::sync::Arc;

use super::sparse_codes::SparseCodes;
use crate::model::{Change, ObjectId, Outcomes};
use crate::policy::PerObject;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Departure {
    EvictedBy(u64),
    DeletedBefore(u64),
    ExpiredBefore(u64),
}

/// Each object's last loss in four bytes: two bits for its kind, and the request's number modulo
/// [`Departures::SPAN`]. One further back than that is taken for a later one.
///
/// Between two checkpoints most objects do not leave, so each checkpoint keeps only those that did.
#[derive(Default)]
pub(super) struct Departures {
    /// Oldest first. Each has at least the departures since the end of the one before.
    periods: Vec<Period>,
    /// Those since the last period, and 0 for the other objects. A clone has them as one more period.
    recent: PerObject<u32>,
    position: u64,
}

#[derive(Clone)]
struct Period {
    /// Its last request.
    end: u64,
    codes: Arc<SparseCodes>,
}

impl Clone for Departures {
    fn clone(&self) -> Self {
        let recent = Some(self.recent.entries()).filter(|codes| !codes.is_empty());
        let recent = recent.map(|codes| Period::of(codes, self.position));
        let periods = self.periods.iter().cloned().chain(recent).collect();
        Self { periods, recent: PerObject::default(), position: self.position }
    }
}

impl Period {
    fn of(codes: &[u32], end: u64) -> Self {
        Self { end, codes: Arc::new(SparseCodes::of(codes)) }
    }
}

impl Departures {
    const SPAN: u64 = (1 << 30) - 1;
    const DELETED: u32 = 1;
    const EXPIRED: u32 = 2;

    pub(super) fn grow(&mut self, objects: usize) {
        self.recent.grow(objects);
    }

    /// Periods before the last are those of earlier checkpoints, which count them.
    pub(super) fn heap_bytes(&self) -> usize {
        self.recent.heap_bytes() + self.periods.last().map_or(0, |last| last.codes.heap_bytes())
    }

    /// Drops the periods that end by `position`, and makes one of the rest.
    pub(super) fn keep_after(&mut self, position: u64) {
        self.periods.retain(|period| period.end > position);
        if let [_, .., last] = &self.periods[..] {
            let mut codes = Vec::new();
            self.periods.iter().for_each(|period| period.codes.copy_to(&mut codes));
            self.periods = vec![Period::of(&codes, last.end)];
        }
    }

    /// Takes back what [`Self::keep_after`] dropped, from the checkpoints before, oldest first.
    pub(super) fn add_earlier<'a>(&mut self, earlier: impl IntoIterator<Item = &'a Self>) {
        let earlier = earlier.into_iter().flat_map(|departures| departures.clone().periods);
        self.periods.splice(..0, earlier);
    }

    /// Gives up its own records for those of these checkpoints, the last of which is where it stands.
    pub(super) fn replace_with<'a>(&mut self, checkpoints: impl IntoIterator<Item = &'a Self>) {
        self.periods.clear();
        self.recent.entries_mut().fill(0);
        self.add_earlier(checkpoints);
    }

    /// `start` requests came before these outcomes.
    pub(super) fn record(&mut self, start: u64, outcomes: &Outcomes, deleted: bool) {
        self.position = start + outcomes.served.len() as u64;
        let base = (start % Self::SPAN) as u32;
        outcomes
            .losses
            .iter()
            .chain(&outcomes.expired)
            .for_each(|loss| self.recent.prefetch(loss.object));
        let mut note = |loss: &Change, kind: u32| {
            let place = base + loss.at;
            let place = place.min(place.wrapping_sub(Self::SPAN as u32));
            self.recent[loss.object] = (place + 1) << 2 | kind;
        };
        let mut expired = outcomes.expired.iter().peekable();
        for loss in &outcomes.losses {
            while let Some(earlier) = expired.next_if(|expiry| expiry.at <= loss.at) {
                note(earlier, Self::EXPIRED);
            }
            note(loss, if deleted { Self::DELETED } else { 0 });
        }
        expired.for_each(|expiry| note(expiry, Self::EXPIRED));
    }

    /// As seen from request `now`.
    pub(super) fn last(&self, object: ObjectId, now: u64) -> Option<Departure> {
        let earlier =
            || self.periods.iter().rev().find_map(|period| period.codes.get(object.index()));
        let code = Some(self.recent[object]).filter(|&code| code != 0).or_else(earlier)?;
        let place = u64::from((code >> 2) - 1);
        let number = now - (now - 1 + Self::SPAN - place) % Self::SPAN;
        Some(match code & 3 {
            Self::DELETED => Departure::DeletedBefore(number),
            Self::EXPIRED => Departure::ExpiredBefore(number),
            _ => Departure::EvictedBy(number),
        })
    }
}
