//! A timer for each object, which can be restarted or stopped at no cost.

use super::deadlines::{Deadlines, sift};
use crate::model::{Change, Deadline, ExpiredMiss, ObjectId, deadline};
use crate::policy::PerObject;

/// Entries of timers that were stopped or restarted are cleared out when the queue has grown so many
/// times, and by `SLACK` more.
const SPARSEST: usize = 3;
const SLACK: usize = 4096;
/// How many entries of the queue ahead their timers are fetched from memory.
const AHEAD: usize = 32;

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

    /// Starts the timers of what requests at these `times` stored, and lists those that had expired.
    pub(super) fn start_all(
        &mut self,
        gains: &[Change],
        times: &[f64],
        lifetime: f64,
        expired: &mut Vec<ExpiredMiss>,
    ) {
        let end = |gain: &Change| deadline(times[gain.at as usize], lifetime);
        self.queue
            .extend(gains.iter().map(|gain| Deadline { time: end(gain), object: gain.object }));
        for (index, gain @ &Change { at, object, .. }) in gains.iter().enumerate() {
            gains
                .get(index + AHEAD)
                .into_iter()
                .for_each(|later| self.times.prefetch(later.object));
            let before = std::mem::replace(&mut self.times[object], end(gain));
            if before < 0.0 {
                expired.push(ExpiredMiss { at, expired_at: -before });
            }
        }
        if self.queue.len() > SPARSEST * self.cleared_to + SLACK {
            self.clear_out();
        }
    }

    pub(super) fn grow(&mut self, objects: usize) {
        self.times.grow(objects);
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

    /// Counting one that has been taken as due, but only after `now`.
    #[inline]
    pub(super) fn was_running(&self, object: ObjectId, now: f64) -> bool {
        (self.times[object] > 0.0) | (-self.times[object] > now)
    }

    /// Remembers, until the timer is next started or stopped, that the object expired.
    pub(super) fn set_expired(&mut self, Deadline { time, object }: Deadline) {
        self.times[object] = -time;
    }

    #[inline]
    pub(super) fn expired_at(&self, object: ObjectId, now: f64) -> Option<f64> {
        Some(-self.times[object]).filter(|&time| (time > 0.0) & (time <= now))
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
        let mut outdated = false;
        due[before..].iter().take(AHEAD).for_each(|entry| self.prefetch(entry.object));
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
    }

    #[inline]
    pub(super) fn prefetch(&self, object: ObjectId) {
        self.times.prefetch(object);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.times.heap_bytes() + self.queue.len() * size_of::<Deadline>()
    }
}
