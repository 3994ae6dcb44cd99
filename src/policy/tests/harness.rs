//! Small traces, and a driver that keeps its own books on a policy.

use std::collections::BTreeMap;

use rand::RngExt;

use crate::model::{ChunkSize, Disk, ObjectId, Op, Outcomes, Request, Served, seeded};
use crate::policy::recorder::Reasons;
use crate::policy::{CompiledPolicy, Names, PolicyContext, PolicySpec, Registry, View};
use crate::read::{ReadOptions, generated_tape};
use crate::tape::{Cursor, Description, Record, Tape, TapeBatch};
use crate::text::Spec;

pub(super) fn resolve(spec: &str) -> PolicySpec {
    Registry::default().resolve(&Spec::parse(spec).unwrap()).unwrap()
}

pub(super) fn context_of(tape: Tape, chunk: u64) -> PolicyContext {
    let head = tape.wait_for_end().unwrap().requests;
    tape.index_next_uses().unwrap();
    PolicyContext {
        explained: true,
        tape,
        head,
        chunk: ChunkSize::new(chunk),
        disk: Disk::HDD,
        seed: 1,
        expiry: Default::default(),
    }
}

pub(super) fn context(records: Vec<Record>, chunk: u64) -> PolicyContext {
    let description = Description { sized: true, timed: true, ..Description::default() };
    context_of(generated_tape(description, &ReadOptions::default(), records.into_iter()), chunk)
}

/// What a random trace is like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub requests: u64,
    pub objects: u64,
    pub largest: u64,
    pub ranges: bool,
    pub deletes: bool,
    pub resizes: bool,
}

impl Shape {
    pub(super) const UNIT: Self = Self {
        requests: 600,
        objects: 30,
        largest: 1,
        ranges: false,
        deletes: false,
        resizes: false,
    };
    pub(super) const SIZED: Self = Self { largest: 40, ranges: true, deletes: true, ..Self::UNIT };
    pub(super) const WILD: Self = Self { resizes: true, ..Self::SIZED };

    pub(super) fn records(self, seed: u64) -> Vec<Record> {
        let mut random = seeded(seed, "trace");
        let mut sizes: Vec<u64> =
            (0..self.objects).map(|_| random.random_range(1..=self.largest)).collect();
        let record = |index: u64| {
            let key = (random.random::<f64>().powi(2) * self.objects as f64) as usize;
            if self.resizes && random.random_bool(0.05) {
                sizes[key] = random.random_range(1..=self.largest);
            }
            let size = sizes[key];
            let offset =
                if self.ranges && random.random() { random.random_range(0..size) } else { 0 };
            let length = if self.ranges { random.random_range(1..=size - offset) } else { size };
            let op = if self.deletes && random.random_bool(0.04) { Op::DELETE } else { Op::READ };
            Record { time: (index / 2) as f64, key: key as u64, size, offset, length, op }
        };
        (0..self.requests).map(record).collect()
    }
}

/// One request as the policy served it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Step {
    pub request: Request,
    /// The objects deleted just before.
    pub deletes: Vec<ObjectId>,
    pub served: Served,
    /// In order.
    pub victims: Vec<ObjectId>,
    /// The bytes held of each object afterwards.
    pub held: BTreeMap<ObjectId, u64>,
}

/// Panics as soon as the policy's reports do not add up.
#[derive(Clone)]
pub(super) struct Driver {
    policy: Box<dyn CompiledPolicy>,
    context: PolicyContext,
    limit: u64,
    lookahead: u64,
    foreseen: u64,
    position: u64,
    held: BTreeMap<ObjectId, u64>,
    sizes: BTreeMap<ObjectId, u64>,
}

impl Driver {
    pub(super) fn new(spec: &PolicySpec, context: &PolicyContext, capacity: u64) -> Self {
        let mut driver = Self {
            policy: spec.build(context, capacity),
            context: context.clone(),
            limit: if spec.needs().unbounded { u64::MAX } else { capacity },
            lookahead: spec.needs().lookahead,
            foreseen: 0,
            position: 0,
            held: BTreeMap::new(),
            sizes: BTreeMap::new(),
        };
        let mut outcomes = Outcomes::default();
        driver.policy.start(&mut outcomes);
        driver.book(&outcomes);
        driver
    }

    /// Serves one request with explanations on.
    pub(super) fn step(&mut self) -> Option<(Step, Vec<String>)> {
        let (mut cursor, names) = (Cursor::new(&self.context.tape), Names::new(&self.context.tape));
        let mut reasons = Reasons { names: &names, sentences: Vec::new() };
        let next = cursor.read(self.position, self.position + 1)?;
        self.prepare(&next);
        let (request, mut outcomes) = (next.batch.request(0), Outcomes::default());
        self.policy.explain(&next.batch, 0..1, &mut outcomes, &mut reasons);

        let served = outcomes.served[0];
        let held = self.held.get(&request.object).copied().unwrap_or(0);
        // A server's manager may have removed the object just before the request.
        let mut departures = outcomes.expired.iter().chain(&outcomes.losses);
        let left = departures.any(|loss| loss.object == request.object && loss.after == 0);
        if held > 0 && held == self.sizes[&request.object] && !left {
            assert_eq!(served.hit_bytes, request.length, "a whole object hits");
        } else {
            assert!(served.hit_bytes <= held.min(request.length), "it served what it did not hold");
        }
        self.book(&outcomes);
        let deletes = next.deletes.iter().map(|delete| delete.object).collect();
        let victims = outcomes.losses.iter().map(|loss| loss.object).collect();
        Some((
            Step { request, deletes, served, victims, held: self.held.clone() },
            reasons.sentences,
        ))
    }

    pub(super) fn steps(&mut self) -> Vec<Step> {
        std::iter::from_fn(|| self.step()).map(|(step, _)| step).collect()
    }

    /// Serves the rest in full batches, as a race does, with tables grown early and no books kept.
    pub(super) fn rush(mut self) -> Vec<Served> {
        self.policy.grow(self.context.tape.status().totals.objects as usize);
        let (mut cursor, mut outcomes) = (Cursor::new(&self.context.tape), Outcomes::default());
        while let Some(next) = cursor.read(self.position, u64::MAX) {
            self.foresee(next.batch.len() as u64);
            next.deletes
                .iter()
                .for_each(|delete| self.policy.delete(&[delete.object], &mut outcomes));
            self.policy.serve(&next.batch, 0..next.batch.len(), None, &mut outcomes);
        }
        outcomes.served
    }

    pub(super) fn view(&self, scroll: usize, rows: usize) -> View {
        let mut view = View::new(scroll, rows, true);
        self.policy.show(&mut view);
        view
    }

    fn foresee(&mut self, requests: u64) {
        self.position += requests;
        let mut cursor = Cursor::new(&self.context.tape);
        while self.lookahead > 0
            && let Some(next) = cursor.read(self.foreseen, self.position + self.lookahead)
        {
            self.policy.foresee(&next.batch);
            self.foreseen += next.batch.len() as u64;
        }
    }

    fn prepare(&mut self, next: &TapeBatch) {
        self.foresee(1);
        for delete in next.deletes {
            let mut outcomes = Outcomes::default();
            self.policy.delete(&[delete.object], &mut outcomes);
            self.book(&outcomes);
            assert!(!self.held.contains_key(&delete.object), "a deleted object stayed");
        }
    }

    fn book(&mut self, outcomes: &Outcomes) {
        assert!(outcomes.losses.iter().all(|loss| loss.after < loss.before));
        assert!(
            outcomes.gains.iter().all(|gain| gain.before < gain.after && gain.after <= gain.size)
        );
        for change in outcomes.expired.iter().chain(&outcomes.losses).chain(&outcomes.gains) {
            assert_eq!(self.held.remove(&change.object).unwrap_or(0), change.before);
            let size = self.sizes.insert(change.object, change.size);
            assert!(change.before == 0 || size == Some(change.size), "a resident changed size");
            if change.after > 0 {
                self.held.insert(change.object, change.after);
            }
        }
        assert_eq!(self.policy.used_bytes(), self.held.values().sum::<u64>());
        assert!(self.policy.used_bytes() <= self.limit, "over capacity");
    }
}
