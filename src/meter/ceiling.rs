//! The misses of an infinite cache other than first requests: those after a delete or an expiry.

use crate::model::{Batch, Expiry, ObjectId, Op};

/// It takes no memory on a trace with neither.
#[derive(Clone)]
pub(crate) struct Ceiling {
    expiry: Expiry,
    /// Only as many as have been deleted or given a lifetime; the others are held for ever.
    copies: Vec<HeldUntil>,
}

#[derive(Clone, Copy)]
struct HeldUntil {
    end_of_life: f64,
    end_of_idling: f64,
}

const FOR_EVER: HeldUntil = HeldUntil { end_of_life: f64::INFINITY, end_of_idling: f64::INFINITY };

impl Ceiling {
    pub(crate) fn new(expiry: Expiry) -> Self {
        Self { expiry, copies: Vec::new() }
    }

    fn copy(&mut self, object: ObjectId) -> &mut HeldUntil {
        self.copies.resize(self.copies.len().max(object.index() + 1), FOR_EVER);
        &mut self.copies[object.index()]
    }

    pub(crate) fn delete(&mut self, object: ObjectId) {
        self.copy(object).end_of_life = 0.0;
    }

    /// The requests that miss, and their bytes. `wanted` is 0 for a stored write, and `seen`
    /// objects were requested before the batch.
    pub(crate) fn serve(&mut self, batch: &Batch, wanted: &[u64], mut seen: u32) -> (u64, u64) {
        let (expiry, mut missed) = (self.expiry, (0, 0));
        let absent = batch.ops.and_then(Op::first_absent).is_some();
        if self.copies.is_empty() && !absent && !expiry.applies(batch.lifetimes.is_some()) {
            return missed;
        }
        for (at, &object) in batch.objects.iter().enumerate() {
            let (copy, now, first) = (self.copy(object), batch.times[at], object.0 == seen);
            let gone = copy.end_of_life.min(copy.end_of_idling) <= now;
            seen += u32::from(first);
            if gone && !first && wanted[at] > 0 {
                missed = (missed.0 + 1, missed.1 + wanted[at]);
            }
            copy.end_of_idling = expiry.end_of_idling(now);
            if batch.op(at) == Op::ABSENT {
                copy.end_of_life = 0.0;
            } else if gone || first || batch.op(at) == Op::WRITE {
                copy.end_of_life = expiry.end_of_life(batch, at);
            }
        }
        missed
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&self.copies[..])
    }
}
