//! What a lane keeps only for a debugger.

use std::collections::VecDeque;
use std::sync::Arc;

use super::departures::Departures;
use super::{Account, Step};
use crate::model::Verdict;

/// How many of its latest results a lane keeps for the inspector.
const TRAIL: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Memory {
    pub departures: Departures,
    /// Oldest first.
    pub trail: VecDeque<Verdict>,
    pub account: Option<Arc<Account>>,
}

impl Memory {
    /// For a step of one request, before it is noted.
    pub(super) fn account_for(&mut self, step: &Step, objects_seen: u32, reasons: Vec<String>) {
        let departure = self.departures.last(step.batch.objects[0], step.batch.number(0));
        self.account = Some(Arc::new(Account::new(step, objects_seen, reasons, departure)));
    }

    pub(super) fn note(&mut self, step: &Step) {
        let len = step.batch.len();
        self.departures.record(step.batch.start, step.outcomes, false);
        self.trail.extend((len.saturating_sub(TRAIL)..len).map(|at| step.verdict(at)));
        self.trail.drain(..self.trail.len().saturating_sub(TRAIL));
    }
}
