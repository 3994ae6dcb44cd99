//! When each object last left a lane, so that a miss can be explained.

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
#[derive(Default)]
pub(super) struct Departures {
    codes: PerObject<u32>,
    /// What a clone has in place of `codes` until it is grown, if this is smaller.
    packed: Vec<Progression>,
}

/// The pages of one read are numbered in turn, and tend to leave in turn.
#[derive(Clone, Copy)]
struct Progression {
    first: u32,
    step: u32,
    len: u32,
}

/// None as soon as it is clear that this would not halve their memory.
fn pack(codes: &[u32]) -> Option<Vec<Progression>> {
    const SLACK: usize = 4096;
    let (mut packed, mut rest) = (Vec::new(), codes);
    while let Some(&first) = rest.first() {
        let step = rest.get(1).map_or(0, |second| second.wrapping_sub(first));
        let in_step = |pair: &&[u32]| pair[1].wrapping_sub(pair[0]) == step;
        let len = 1 + rest.windows(2).take_while(in_step).count();
        packed.push(Progression { first, step, len: len as u32 });
        rest = &rest[len..];
        let passed = (codes.len() - rest.len() + SLACK).min(codes.len());
        if size_of_val(&packed[..]) > size_of_val(&codes[..passed]) / 2 {
            return None;
        }
    }
    packed.shrink_to_fit();
    Some(packed)
}

impl Clone for Departures {
    fn clone(&self) -> Self {
        let packed = if self.packed.is_empty() {
            pack(self.codes.entries())
        } else {
            Some(self.packed.clone())
        };
        match packed {
            Some(packed) => Self { packed, ..Self::default() },
            None => Self { codes: self.codes.clone(), ..Self::default() },
        }
    }
}

impl Departures {
    const SPAN: u64 = (1 << 30) - 1;
    const DELETED: u32 = 1;
    const EXPIRED: u32 = 2;

    pub(super) fn grow(&mut self, objects: usize) {
        let packed = std::mem::take(&mut self.packed);
        self.codes.grow(objects.max(packed.iter().map(|run| run.len as usize).sum()));
        let mut codes = self.codes.entries_mut().iter_mut();
        for Progression { first, step, len } in packed {
            for (turn, code) in (0..len).zip(&mut codes) {
                *code = first.wrapping_add(step.wrapping_mul(turn));
            }
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.codes.heap_bytes() + size_of_val(&self.packed[..])
    }

    /// `start` requests came before these outcomes.
    pub(super) fn record(&mut self, start: u64, outcomes: &Outcomes, deleted: bool) {
        self.grow(0);
        let base = (start % Self::SPAN) as u32;
        outcomes
            .losses
            .iter()
            .chain(&outcomes.expired)
            .for_each(|loss| self.codes.prefetch(loss.object));
        let mut note = |loss: &Change, kind: u32| {
            let place = base + loss.at;
            let place = place.min(place.wrapping_sub(Self::SPAN as u32));
            self.codes[loss.object] = (place + 1) << 2 | kind;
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
    pub(super) fn last(&mut self, object: ObjectId, now: u64) -> Option<Departure> {
        self.grow(0);
        let code = self.codes[object];
        let place = u64::from((code >> 2).checked_sub(1)?);
        let number = now - (now - 1 + Self::SPAN - place) % Self::SPAN;
        Some(match code & 3 {
            Self::DELETED => Departure::DeletedBefore(number),
            Self::EXPIRED => Departure::ExpiredBefore(number),
            _ => Departure::EvictedBy(number),
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn a_clone_has_every_code_and_is_small_where_neighbours_left_in_turn() {
        let mut random = seeded(1, "departures");
        for (longest, packs) in [(1, false), (5, false), (100, true)] {
            let mut original = Departures::default();
            let mut object = 0;
            while object < 20_000 {
                let (first, step) = (random.random::<u32>(), random.random_range(-2..=2));
                for turn in 0..random.random_range(1..=longest) {
                    original.codes[ObjectId(object)] = first.wrapping_add_signed(step * turn);
                    object += 1;
                }
            }
            let mut copy = original.clone().clone();
            assert_eq!(copy.heap_bytes() < original.heap_bytes() / 2, packs);
            copy.grow(0);
            assert_eq!(copy.codes.entries(), original.codes.entries());
        }
    }
}
