//! Any policy behind one dynamic call a batch; the loop inside is compiled for each policy.

use std::ops::Range;

use super::recorder::{Reasons, Recorder};
use super::{Due, Policy, View};
use crate::model::{Batch, ObjectId, Outcomes};

/// How many requests ahead an object's table entries are fetched from memory, and how many ahead
/// the items that those point to.
const PREFETCH_DISTANCE: usize = 32;
const DEEPER_DISTANCE: usize = 14;

/// Every method appends to `outcomes`.
pub(crate) trait CompiledPolicy: Send {
    /// Serves some of a batch's requests, in the order of calls from its first on.
    fn serve(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        due: Option<&mut Due>,
        outcomes: &mut Outcomes,
    );
    /// The same with nothing due, keeping the policy's reasons.
    fn explain(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        outcomes: &mut Outcomes,
        reasons: &mut Reasons,
    );
    fn foresee(&mut self, batch: &Batch);
    fn pass(&mut self);
    fn start(&mut self, outcomes: &mut Outcomes);
    fn delete(&mut self, objects: &[ObjectId], outcomes: &mut Outcomes);
    fn grow(&mut self, objects: usize);
    /// Whether it stores only the object of a miss, and all of it.
    fn is_whole(&self) -> bool;
    fn used_bytes(&self) -> u64;
    fn peak_bytes(&self) -> Option<u64>;
    fn show(&self, view: &mut View);
    fn heap_bytes(&self) -> Option<usize>;
    fn duplicate(&self) -> Box<dyn CompiledPolicy>;
}

impl Clone for Box<dyn CompiledPolicy> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

pub(super) fn boxed(policy: impl Policy) -> Box<dyn CompiledPolicy> {
    Box::new(Erased { policy, objects: 0, dormant: false, whole: false })
}

/// See [`CompiledPolicy::is_whole`].
pub(super) fn boxed_whole(policy: impl Policy) -> Box<dyn CompiledPolicy> {
    Box::new(Erased { policy, objects: 0, dormant: false, whole: true })
}

struct Erased<P> {
    policy: P,
    objects: usize,
    /// A clone that has not been grown again. Checkpoints stay so, which keeps them small.
    dormant: bool,
    whole: bool,
}

impl<P: Policy> Erased<P> {
    fn awake(&mut self) -> &mut P {
        if std::mem::take(&mut self.dormant) {
            self.policy.grow(self.objects);
        }
        &mut self.policy
    }

    fn dormant_copy(&self) -> Self {
        Self { policy: self.policy.clone(), dormant: true, ..*self }
    }
}

impl<P: Policy> CompiledPolicy for Erased<P> {
    fn serve(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        mut due: Option<&mut Due>,
        outcomes: &mut Outcomes,
    ) {
        let (policy, batch) = (self.awake(), batch.aligned());
        if requests.start == 0 {
            batch
                .objects
                .iter()
                .take(PREFETCH_DISTANCE)
                .for_each(|&object| policy.prefetch(object));
            batch
                .objects
                .iter()
                .take(DEEPER_DISTANCE)
                .for_each(|&object| policy.prefetch_deeper(object));
        }
        due.iter().for_each(|due| due.prefetch_first(policy));
        let mut soonest = due.as_ref().map_or(f64::INFINITY, |due| due.soonest());
        for index in requests.start..requests.end.min(batch.len()) {
            if batch.times[index] >= soonest
                && let Some(due) = &mut due
            {
                std::hint::cold_path();
                soonest = due.expire(policy, batch.times[index], index, outcomes);
            }
            if let Some(&ahead) = batch.objects.get(index + PREFETCH_DISTANCE) {
                policy.prefetch(ahead);
            }
            if let Some(&ahead) = batch.objects.get(index + DEEPER_DISTANCE) {
                policy.prefetch_deeper(ahead);
            }
            let request = batch.request(index);
            let mut recorder = Recorder::begin(outcomes, (), index, &request);
            policy.request(&request, &mut recorder);
            recorder.end();
        }
    }

    fn explain(
        &mut self,
        batch: &Batch,
        requests: Range<usize>,
        outcomes: &mut Outcomes,
        reasons: &mut Reasons,
    ) {
        for index in requests {
            let request = batch.request(index);
            let mut recorder = Recorder::begin(outcomes, &mut *reasons, index, &request);
            self.awake().request(&request, &mut recorder);
            recorder.end();
        }
    }

    fn foresee(&mut self, batch: &Batch) {
        let policy = self.awake();
        (0..batch.len()).for_each(|index| policy.foresee(&batch.request(index)));
    }

    fn pass(&mut self) {
        self.awake().pass();
    }

    fn start(&mut self, outcomes: &mut Outcomes) {
        self.awake().start(&mut Recorder::idle(outcomes, ()));
    }

    fn delete(&mut self, objects: &[ObjectId], outcomes: &mut Outcomes) {
        let (policy, mut recorder) = (self.awake(), Recorder::idle(outcomes, ()));
        for objects in objects.chunks(2 * PREFETCH_DISTANCE) {
            objects.iter().for_each(|&object| policy.prefetch(object));
            objects.iter().for_each(|&object| policy.prefetch_deeper(object));
            objects.iter().for_each(|&object| policy.delete(object, &mut recorder));
        }
    }

    fn grow(&mut self, objects: usize) {
        self.objects = self.objects.max(objects);
        self.dormant = false;
        self.policy.grow(self.objects);
    }

    fn is_whole(&self) -> bool {
        self.whole
    }

    fn used_bytes(&self) -> u64 {
        self.policy.used_bytes()
    }

    fn peak_bytes(&self) -> Option<u64> {
        self.policy.peak_bytes()
    }

    fn show(&self, view: &mut View) {
        match self.dormant {
            true => self.dormant_copy().awake().show(view),
            false => self.policy.show(view),
        }
    }

    fn heap_bytes(&self) -> Option<usize> {
        self.policy.heap_bytes()
    }

    fn duplicate(&self) -> Box<dyn CompiledPolicy> {
        Box::new(self.dormant_copy())
    }
}
