//! Each object's two timers, for its lifetime and its idle time, kept in step with what a policy did.

use std::ops::Range;

use super::requests::Scratch;
use super::timers::Timers;
use crate::model::{Batch, Change, Deadline, ExpiredMiss, Expiry, Op, Outcomes, Served};
use crate::platform::for_each_marked;

#[derive(Clone)]
pub(super) struct ExpiryTimers {
    pub expiry: Expiry,
    /// It also remembers that an object expired, by either timer.
    pub life: Timers,
    pub idle: Timers,
    /// Whether a timer can be running for an object that is not held.
    loose: bool,
    /// The requests of a run that can change a timer.
    requests: Scratch<Vec<u32>>,
}

impl ExpiryTimers {
    pub(super) fn new(expiry: Expiry) -> Self {
        Self {
            expiry,
            life: Timers::default(),
            idle: Timers::default(),
            loose: false,
            requests: Scratch::default(),
        }
    }

    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.life.soonest().min(self.idle.soonest())
    }

    /// Whether a timer that is running can only run out or be stopped by an eviction, in this batch.
    pub(super) fn none_restarts(&self, batch: &Batch) -> bool {
        batch.ops.is_none() && self.expiry.idle.is_none() && !self.loose
    }

    /// Adds those that have run out by `now`, soonest first.
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Deadline>) {
        while self.soonest() <= now {
            // Of an object's two timers, the sooner says when it expired.
            let (life, idle, earlier) = (&mut self.life, &mut self.idle, due.len());
            if life.soonest() <= idle.soonest() {
                life.take_due(now.min(idle.soonest()), due);
                if self.expiry.idle.is_some() {
                    due[earlier..].iter().for_each(|deadline| idle.stop(deadline.object));
                }
            } else {
                idle.take_due(now.min(life.soonest()), due);
                due[earlier..].iter().for_each(|&deadline| life.set_expired(deadline));
            }
        }
    }

    /// Follows what a run stored and evicted: the changes from these places in their lists on.
    pub(super) fn follow(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        from: (usize, usize),
    ) {
        if !(self.none_restarts(batch) && self.follow_reads(batch, run.clone(), outcomes, from)) {
            self.follow_in_order(batch, run, outcomes, from);
        }
    }

    /// Quicker than following each request, by taking all the losses first. That order is
    /// right unless the run stored something that it lost. If it may have, this returns false, having
    /// only stopped timers that must stop anyway.
    fn follow_reads(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        (gained, lost): (usize, usize),
    ) -> bool {
        const AHEAD: usize = 24;
        let Outcomes { served, gains, losses, expired_misses, .. } = outcomes;
        let (life, mut gains, losses) = (&mut self.life, &gains[gained..], &losses[lost..]);
        let prefetch = |life: &Timers, change: Option<&Change>| {
            change.into_iter().for_each(|change| life.prefetch(change.object))
        };
        losses
            .iter()
            .take(AHEAD)
            .chain(gains.iter().take(AHEAD))
            .for_each(|change| life.prefetch(change.object));
        for (index, loss) in losses.iter().enumerate() {
            prefetch(life, losses.get(index + AHEAD));
            if loss.after == 0 {
                if !life.was_running(loss.object, batch.times[loss.at as usize]) {
                    return false;
                }
                life.stop(loss.object);
            }
        }
        let (expiry, misses) = (self.expiry, &mut *self.requests);
        let missed = |served: &Served| served.hit_bytes == 0;
        let is_own = |gain: &Change| {
            missed(&served[gain.at as usize])
                & (gain.object == batch.objects[gain.at as usize])
                & (gain.before == 0)
        };
        let lifetime = expiry.lifetime(0.0);
        if batch.lifetimes.is_none()
            && lifetime.is_finite()
            && served[run.clone()].iter().filter(|served| missed(served)).count() == gains.len()
            && gains.iter().all(is_own)
        {
            // The usual case: each miss stores its object, for the same time.
            life.start_all(gains, batch.times, lifetime, expired_misses);
            return true;
        }
        misses.clear();
        for_each_marked(&served[run.clone()], missed, |index| {
            misses.push((run.start + index) as u32)
        });
        for (index, at) in misses.iter().copied().chain([run.end as u32]).enumerate() {
            misses
                .get(index + AHEAD)
                .into_iter()
                .for_each(|&later| life.prefetch(batch.objects[later as usize]));
            while let [gain, rest @ ..] = gains
                && gain.at < at
            {
                if gain.before == 0 {
                    life.start(gain.object, expiry.end_of_life(batch, gain.at as usize));
                }
                gains = rest;
            }
            if index < misses.len()
                && let Some(expired_at) =
                    life.expired_at(batch.objects[at as usize], batch.times[at as usize])
            {
                expired_misses.push(ExpiredMiss { at, expired_at });
            }
        }
        true
    }

    fn follow_in_order(
        &mut self,
        batch: &Batch,
        run: Range<usize>,
        outcomes: &mut Outcomes,
        (gained, lost): (usize, usize),
    ) {
        outcomes.losses[lost..].iter().for_each(|loss| self.life.prefetch(loss.object));
        let mut gains = outcomes.gains[gained..].iter().peekable();
        let mut losses = &outcomes.losses[lost..];
        // A read that hits changes no lifetime. Which do is as good as random, so they are sifted out
        // with no branch.
        let (requests, mut kept) = (&mut *self.requests, 0);
        requests.resize(run.len(), 0);
        for at in run {
            requests[kept] = at as u32;
            kept += usize::from(
                (outcomes.served[at].hit_bytes < batch.lengths[at])
                    | (batch.op(at) != Op::READ)
                    | self.expiry.idle.is_some(),
            );
        }
        requests[..kept].iter().for_each(|&at| self.life.prefetch(batch.objects[at as usize]));
        let mut requests = requests[..kept].iter().peekable();
        loop {
            // A hit may still store or evict.
            let changes = [gains.peek().copied(), losses.first()]
                .map(|next| next.map_or(u32::MAX, |change| change.at));
            let at = requests.peek().map_or(u32::MAX, |&&at| at).min(changes[0]).min(changes[1]);
            if at == u32::MAX {
                return;
            }
            requests.next_if_eq(&&at);
            let at = at as usize;
            let (object, mut held) = (batch.objects[at], outcomes.served[at].hit_bytes > 0);
            if !held && let Some(expired_at) = self.life.expired_at(object, batch.times[at]) {
                outcomes.expired_misses.push(ExpiredMiss { at: at as u32, expired_at });
            }
            let own_losses;
            (own_losses, losses) =
                losses.split_at(losses.iter().take_while(|loss| loss.at as usize == at).count());
            let gone = own_losses.iter().filter(|loss| loss.after == 0).map(|loss| loss.object);
            for victim in gone.clone() {
                held &= victim != object;
                self.life.stop(victim);
                self.idle.stop(victim);
            }
            let end_of_idling = self.expiry.end_of_idling(batch.times[at]);
            while let Some(gain) = gains.next_if(|gain| gain.at as usize == at) {
                held |= gain.object == object;
                if gain.before == 0 {
                    self.loose |= gone.clone().any(|victim| victim == gain.object);
                    self.life.start(gain.object, self.expiry.end_of_life(batch, at));
                    self.idle.start(gain.object, end_of_idling);
                }
            }
            // Other bytes than those written may be held; only an expired object surely has none.
            if batch.op(at) == Op::WRITE
                && (held || self.life.expired_at(object, batch.times[at]).is_none())
            {
                self.loose = true;
                self.life.start(object, self.expiry.end_of_life(batch, at));
            }
            if self.idle.is_running(object) && batch.op(at) != Op::ABSENT {
                self.idle.start(object, end_of_idling);
            }
        }
    }
}
