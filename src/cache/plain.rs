//! A policy with its tables grown and its view of the future kept up: the core of every cache.

use std::ops::Range;

use crate::model::{Batch, ObjectId, Outcomes};
use crate::policy::{CompiledPolicy, Due, PolicyContext, PolicySpec, Reasons, View};
use crate::tape::Cursor;

/// For a policy that does not say how much memory it takes.
const GUESSED_BYTES_AN_OBJECT: usize = 32;

#[derive(Clone)]
pub(super) struct PlainCache {
    policy: Box<dyn CompiledPolicy>,
    objects: usize,
    lookahead: Option<Lookahead>,
}

/// The requests to come, for a policy that sees some of them.
#[derive(Clone)]
struct Lookahead {
    cursor: Cursor,
    requests: u64,
    foreseen: u64,
}

impl PlainCache {
    pub(super) fn new(spec: &PolicySpec, context: &PolicyContext, capacity: u64) -> Self {
        let needs = spec.needs();
        let lookahead = (needs.lookahead > 0).then(|| Lookahead {
            cursor: Cursor::new(&context.tape),
            requests: needs.lookahead,
            foreseen: 0,
        });
        let mut cache = Self { policy: spec.build(context, capacity), objects: 0, lookahead };
        if needs.whole_trace {
            cache.grow(context.tape.status().totals.objects as usize);
        }
        cache
    }

    /// Serves a stretch of a batch, so that a wrapper can act between two of its requests.
    pub(super) fn serve_some(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        outcomes: &mut Outcomes,
        reasons: Option<&mut Reasons>,
    ) {
        self.foresee(batch);
        match reasons {
            Some(reasons) => self.policy.explain(batch, requests, outcomes, reasons),
            None => self.policy.serve(batch, requests, None, outcomes),
        }
    }

    /// In place of serving the next request of this batch.
    pub(super) fn pass(&mut self, batch: &Batch) {
        self.foresee(batch);
        self.policy.pass();
    }

    #[inline]
    fn foresee(&mut self, batch: &Batch) {
        if self.lookahead.is_some() {
            self.look_past(batch.start + batch.len() as u64);
        }
    }

    fn look_past(&mut self, batch_end: u64) {
        let Some(mut ahead) = self.lookahead.take() else { return };
        while let Some(next) =
            ahead.cursor.read(ahead.foreseen, batch_end.saturating_add(ahead.requests))
        {
            self.grow(next.block.objects_known as usize);
            self.policy.foresee(&next.batch);
            ahead.foreseen += next.batch.len() as u64;
        }
        self.lookahead = Some(ahead);
    }

    pub(super) fn start(&mut self, outcomes: &mut Outcomes) {
        self.policy.start(outcomes);
    }

    pub(super) fn grow(&mut self, objects: usize) {
        if objects > self.objects {
            self.objects = objects;
            self.policy.grow(objects);
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.policy.is_whole()
    }

    pub(super) fn objects(&self) -> usize {
        self.objects
    }

    pub(super) fn delete(&mut self, objects: &[ObjectId], outcomes: &mut Outcomes) {
        self.policy.delete(objects, outcomes);
    }

    /// A stretch in which some objects expire.
    pub(super) fn serve_expiring(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        due: &mut Due,
        outcomes: &mut Outcomes,
    ) {
        self.foresee(batch);
        self.policy.serve(batch, requests, Some(due), outcomes);
    }

    /// The objects that are held. No policy lists them, so each object is deleted from a copy.
    pub(super) fn held_objects(&self) -> Vec<ObjectId> {
        let mut outcomes = Outcomes::default();
        if self.used_bytes() > 0 {
            let objects = Vec::from_iter((0..self.objects as u32).map(ObjectId));
            self.policy.clone().delete(&objects, &mut outcomes);
        }
        outcomes.losses.iter().filter(|loss| loss.after == 0).map(|loss| loss.object).collect()
    }

    pub(super) fn used_bytes(&self) -> u64 {
        self.policy.used_bytes()
    }

    pub(super) fn peak_bytes(&self) -> Option<u64> {
        self.policy.peak_bytes()
    }

    pub(super) fn show(&self, view: &mut View) {
        self.policy.show(view);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.policy.heap_bytes().unwrap_or(self.objects * GUESSED_BYTES_AN_OBJECT)
    }
}
