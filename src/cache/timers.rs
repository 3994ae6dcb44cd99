//! A timer for each object, which can be restarted or stopped at no cost.

use super::deadlines::{Deadline, Deadlines, sift};
use crate::model::ObjectId;
use crate::policy::PerObject;

/// Entries of timers that were stopped or restarted are cleared out when the queue has grown so many
/// times, and by `SLACK` more.
const SPARSEST: usize = 3;
const SLACK: usize = 4096;
/// How many entries of the queue ahead their timers are fetched from memory.
const AHEAD: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Timers {
    /// Each object's deadline; 0 for none; or, negated, when it expired.
    times: PerObject<f64>,
    queue: Deadlines,
    cleared_to: usize,
}

impl Timers {
    /// An infinite time stops it.
    #[inline(always)]
    pub(super) fn start(&mut self, object: ObjectId, time: f64) {
        if time.is_infinite() {
            return self.stop(object);
        }
        if std::mem::replace(&mut self.times[object], time) != time {
            self.queue.push(Deadline { time, object });
        }
        if self.queue.len() > SPARSEST * self.cleared_to + SLACK {
            self.clear_out();
        }
    }

    #[cold]
    fn clear_out(&mut self) {
        let times = &self.times;
        self.queue
            .retain(|object| times.prefetch(object), |entry| times[entry.object] == entry.time);
        self.cleared_to = self.queue.len();
    }

    #[inline]
    pub(super) fn stop(&mut self, object: ObjectId) {
        if let Some(time) = self.times.entries_mut().get_mut(object.index()) {
            *time = 0.0;
        }
    }

    #[inline]
    pub(super) fn is_running(&self, object: ObjectId) -> bool {
        self.times[object] > 0.0
    }

    /// Remembers, until the timer is next started or stopped, that the object expired.
    pub(super) fn set_expired(&mut self, Deadline { time, object }: Deadline) {
        self.times[object] = -time;
    }

    #[inline]
    pub(super) fn expired_at(&self, object: ObjectId) -> Option<f64> {
        Some(-self.times[object]).filter(|&time| time > 0.0)
    }

    /// No timer runs out before this.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.queue.soonest()
    }

    /// Marks as expired the timers that have run out by `now`, and adds them to `due`, soonest first.
    #[inline]
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Deadline>) {
        let before = due.len();
        self.queue.take_due(now, due);
        let (taken, mut outdated) = (due.len() - before, false);
        for index in before..due.len() {
            due.get(index + AHEAD).into_iter().for_each(|later| self.prefetch(later.object));
            let entry = &mut due[index];
            let time = &mut self.times[entry.object];
            // Whether it is current is as good as random, so signs tell that, and there is no branch.
            let current = time.to_bits() == entry.time.to_bits();
            *time = f64::from_bits(time.to_bits() | u64::from(current) << 63);
            entry.time = f64::from_bits(entry.time.to_bits() | u64::from(!current) << 63);
            outdated |= !current;
        }
        if outdated {
            let kept = sift(&mut due[before..]);
            due.truncate(before + kept);
        }
        self.queue
            .upcoming(AHEAD.saturating_sub(taken)..AHEAD)
            .for_each(|object| self.prefetch(object));
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        self.times.prefetch(object);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.times.heap_bytes() + self.queue.len() * size_of::<Deadline>()
    }
}
