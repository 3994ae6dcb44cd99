//! Which of an object's timers is the current one, so that the others can stay in their queue.
//!
//! It is looked up for every timer, so it takes only a byte: two flags and a count of the object's starts.
//! A timer's ticket is that byte as its start left it. The few objects whose counts fill up get long tickets.
//!
//! An object enters and leaves by turns, and each of those flips its flag. So a run's changes can be
//! followed one kind after another, in short loops that fetch ahead and take no branch on what happened.

use std::cell::Cell;
use std::hint::select_unpredictable;

use super::touches::Touch;
use crate::model::{Change, ObjectId, Timer};
use crate::platform::{for_each_prefetched, prefetch};
use crate::policy::PerObject;

const HELD: u8 = 1;
const EXPIRED: u8 = 2;
const FLAGS: u8 = HELD | EXPIRED;
const ONE_START: u8 = FLAGS + 1;
/// A count that goes no higher.
const FULL: u8 = !FLAGS;
/// Long tickets have 24 bits for their numbers, and are renumbered well before those run out.
const MOST_LONG_TICKETS: usize = 1 << 22;
const FEWEST_RENUMBERED: usize = 64;
/// How many changes ahead a state is fetched from memory.
const AHEAD: usize = 48;

/// A timer that request `at` of a batch started.
#[derive(Clone, Copy, Default)]
pub(super) struct Start {
    pub at: u32,
    pub object: ObjectId,
    pub ticket: u32,
}

#[derive(Clone, Default)]
pub(super) struct TimerStates {
    states: PerObject<u8>,
    long: LongTickets,
}

#[derive(Clone, Default)]
struct LongTickets {
    last: PerObject<u32>,
    issued: u32,
}

impl LongTickets {
    /// Its last byte is the state, as a short one's is.
    #[cold]
    #[inline(never)]
    fn issue(&mut self, object: ObjectId) -> u32 {
        self.issued += 1;
        self.last[object] = self.issued << 8 | u32::from(FULL | HELD);
        self.last[object]
    }
}

/// Moves to the front the timers that pass a test of their objects' entries, and counts them.
#[inline(always)]
pub(super) fn keep<T: Copy>(
    table: &[T],
    timers: &mut [Timer],
    passes: impl Fn(T, Timer) -> bool,
) -> usize {
    let (timers, mut kept) = (Cell::from_mut(timers).as_slice_of_cells(), 0);
    for_each_prefetched(
        timers,
        AHEAD,
        &mut &*table,
        |table, timer| prefetch(table, timer.get().object.index()),
        #[inline(always)]
        |table, timer| {
            let timer = timer.get();
            timers[kept].set(timer);
            kept += usize::from(passes(table[timer.object.index()], timer));
        },
    );
    kept
}

impl TimerStates {
    pub(super) fn grow(&mut self, objects: usize) {
        self.states.grow(objects);
    }

    /// For an object that entered before any was followed. Gives the ticket of its first timer.
    pub(super) fn hold(&mut self, object: ObjectId) -> u32 {
        self.states[object] = HELD;
        HELD.into()
    }

    /// Follows those of the changes in which an object left altogether.
    #[inline(never)]
    pub(super) fn leave(&mut self, changes: &[Change], expired: bool) {
        let flags = if expired { FLAGS } else { HELD };
        for_each_prefetched(
            changes,
            AHEAD,
            self.states.entries_mut(),
            |states, change| prefetch(states, change.object.index()),
            |states, change| states[change.object.index()] ^= flags * u8::from(change.after == 0),
        );
    }

    /// Starts a timer for each object that entered or was written, and lists the requests that missed
    /// because their objects had expired.
    #[inline(never)]
    pub(super) fn follow(
        &mut self,
        touches: &[Touch],
        starts: &mut Vec<Start>,
        misses: &mut Vec<u32>,
    ) {
        starts.resize(touches.len(), Start::default());
        misses.resize(touches.len(), 0);
        let (long, mut counts) = (&mut self.long, (0, 0));
        let (next_starts, next_misses) = (&mut starts[..], &mut misses[..]);
        for_each_prefetched(
            touches,
            AHEAD,
            self.states.entries_mut(),
            |states, touch| prefetch(states, touch.object.index()),
            #[inline(always)]
            |states, &Touch { at, object, missed, written, entered }| {
                let state = &mut states[object.index()];
                let expired = *state & EXPIRED != 0;
                next_misses[counts.1] = at;
                counts.1 += usize::from(expired & missed);
                // A written object may not be held, but then its state never matches this ticket.
                let starts = entered | written & !expired;
                let (count, held) = (*state & !FLAGS, *state & HELD ^ u8::from(entered));
                let mut ticket = u32::from(count) + u32::from(ONE_START | HELD);
                if ticket >= FULL.into() && starts {
                    ticket = long.issue(object);
                }
                *state = select_unpredictable(starts, ticket as u8 & !HELD | held, *state);
                next_starts[counts.0] = Start { at, object, ticket };
                counts.0 += usize::from(starts);
            },
        );
        starts.truncate(counts.0);
        misses.truncate(counts.1);
    }

    /// Leaves the first timer of each object. All the objects must be held.
    pub(super) fn drop_repeats(&mut self, timers: &mut Vec<Timer>) {
        timers.retain(|timer| {
            let state = &mut self.states[timer.object];
            std::mem::replace(state, *state & !HELD) & HELD != 0
        });
        timers.iter().for_each(|timer| self.states[timer.object] |= HELD);
    }

    /// [`keep`] for those whose objects are held, and have had no timer since.
    #[inline(never)]
    pub(super) fn keep_current(&self, timers: &mut [Timer]) -> usize {
        let kept = keep(self.states.entries(), timers, |state, timer| state == timer.ticket as u8);
        if self.long.issued == 0 {
            return kept;
        }
        let mut count = 0;
        for index in 0..kept {
            let timer = timers[index];
            timers[count] = timer;
            count += usize::from(
                timer.ticket <= u8::MAX.into() || self.long.last[timer.object] == timer.ticket,
            );
        }
        count
    }

    /// [`keep`] for timers of another kind, whose objects are held.
    pub(super) fn keep_held(&self, others: &mut [Timer]) -> usize {
        keep(self.states.entries(), others, |state, _| state & HELD != 0)
    }

    /// Whether there have been enough long tickets to pay for renumbering a queue of so many timers.
    pub(super) fn wants_renumbering(&self, timers: usize) -> bool {
        let work = timers + self.states.entries().len() / 8;
        self.long.issued as usize > work.clamp(FEWEST_RENUMBERED, MOST_LONG_TICKETS)
    }

    /// Empties all counts, and gives the ticket that every current timer must now have. The others
    /// must be gone.
    pub(super) fn renumber(&mut self) -> u32 {
        self.states.entries_mut().iter_mut().for_each(|state| *state &= FLAGS);
        self.long.issued = 0;
        HELD.into()
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.states.heap_bytes() + self.long.last.heap_bytes()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn only_the_last_timer_of_a_held_object_is_current_however_many_it_has_had() {
        const OBJECTS: u32 = 3;
        let (mut random, mut states) = (seeded(0, "states"), TimerStates::default());
        states.grow(OBJECTS as usize);
        let (mut timers, mut current, mut renumbered) = (Vec::new(), [None; OBJECTS as usize], 0);
        for time in (0..2000).map(f64::from) {
            let object = ObjectId(random.random_range(0..OBJECTS));
            let (held, written) = (current[object.index()].is_some(), random.random_bool(0.5));
            if held && !written {
                states.leave(&[Change { at: 0, object, size: 1, before: 1, after: 0 }], false);
                current[object.index()] = None;
            } else {
                let (entered, mut starts) = (!held && random.random(), Vec::new());
                let touch = Touch { at: 0, object, missed: !held, written, entered };
                states.follow(&[touch], &mut starts, &mut Vec::new());
                timers.extend(starts.iter().map(|start| Timer {
                    time,
                    object,
                    ticket: start.ticket,
                }));
                current[object.index()] = (held || entered).then_some(time);
            }

            let mut kept = timers.clone();
            let count = states.keep_current(&mut kept);
            kept.truncate(count);
            let expected = timers.iter().filter(|timer| current.contains(&Some(timer.time)));
            assert_eq!(kept, Vec::from_iter(expected.copied()));
            if states.wants_renumbering(timers.len() / 4) {
                let ticket = states.renumber();
                timers = Vec::from_iter(kept.iter().map(|&timer| Timer { ticket, ..timer }));
                renumbered += 1;
            }
        }
        assert!(renumbered > 1);
    }
}
