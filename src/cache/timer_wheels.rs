//! Timers of any lifetimes: a timing wheel (Varghese and Lauck, 1987) for each power of two among those.
//!
//! A timer goes to the slot of its deadline, and stays there until that slot's time comes. By then most
//! have been stopped, so few are left to sort.

use std::mem::take;

use super::timer_list::{count_due, merge};
use crate::model::{ObjectId, Timer};
use crate::platform::{CACHE_LINE, Marks, prefetch, reserve_huge};

const SLOTS: usize = Marks::WIDTH;
/// A wheel's shortest lifetime is two to this power slots, so that its longest goes only half way round.
const SLOT_BITS: u64 = 4;
/// Slots share pages of this many timers.
const PAGE: usize = if cfg!(test) { 4 } else { 64 };
/// So many pages are sifted at a time.
const GROUP: usize = 16;
const FRACTION_BITS: u64 = f64::MANTISSA_DIGITS as u64 - 1;
const EXPONENTS: usize = 1 << 11;
/// A longer lifetime outlasts any trace, and its slots could not be counted.
const LONGEST: f64 = 1e280;
const NO_TIMER: Timer = Timer { time: 0.0, object: ObjectId(0), ticket: 0 };

#[derive(Clone, Default)]
pub(super) struct TimerWheels {
    /// Longest lifetimes first.
    wheels: Vec<Wheel>,
    /// For each exponent, where its wheel's slots begin in `ends`. The first there belong to no wheel.
    first_slots: Vec<u32>,
    /// For each slot, the index of the next timer to write; a multiple of `PAGE` when that needs a new page.
    ends: Vec<usize>,
    /// For each slot, where its pages begin, oldest first.
    pages: Vec<Vec<usize>>,
    timers: Vec<Timer>,
    spare_pages: Vec<usize>,
}

#[derive(Clone)]
struct Wheel {
    exponent: usize,
    /// A bit for each slot that is not empty.
    filled: u64,
    /// The earliest tick of those.
    next: u64,
    /// Those of the slots whose time has come, in order.
    sorted: Vec<Timer>,
    /// How many at its start have been taken out.
    taken: usize,
}

#[inline(always)]
fn exponent(lifetime: f64) -> usize {
    (lifetime.to_bits() >> FRACTION_BITS) as usize % EXPONENTS
}

/// Numbers a wheel's slots through time. The last bit of this sum is worth one slot.
#[inline(always)]
fn tick(time: f64, exponent: usize) -> u64 {
    (time + f64::from_bits((exponent as u64 + FRACTION_BITS - SLOT_BITS) << FRACTION_BITS))
        .to_bits()
}

impl Wheel {
    /// Whether the time of a slot that is not empty has come.
    #[inline(always)]
    fn has_slot_due(&self, now: f64) -> bool {
        self.filled != 0 && self.next <= tick(now, self.exponent)
    }

    /// Marks the earliest slot that is not empty as empty, and returns it.
    fn pop_slot(&mut self) -> usize {
        let slot = self.next as u32 % SLOTS as u32;
        self.filled &= !(1 << slot);
        self.next += u64::from(self.filled.rotate_right(slot).trailing_zeros());
        slot as usize
    }
}

impl TimerWheels {
    /// Each comes with its lifetime. It must have started by the time last given to [`Self::take_due`],
    /// and not run out before then.
    #[inline(always)]
    pub(super) fn extend(&mut self, timers: impl Iterator<Item = (Timer, f64)>) {
        let mut timers = timers
            .filter(|&(_, lifetime)| lifetime <= LONGEST)
            .map(|(timer, lifetime)| (timer, exponent(lifetime)));
        while let Some((timer, exponent)) = self.fill_pages(&mut timers) {
            self.add_on_new_page(timer, exponent);
        }
    }

    /// Stops at the first timer that finds no room, and returns it.
    #[inline(always)]
    fn fill_pages(
        &mut self,
        timers: &mut impl Iterator<Item = (Timer, usize)>,
    ) -> Option<(Timer, usize)> {
        let Some(first_slots) = self.first_slots.first_chunk::<EXPONENTS>() else {
            return timers.next();
        };
        let (ends, pages) = (&mut self.ends[..], &mut self.timers[..]);
        for (timer, exponent) in timers {
            let slot = first_slots[exponent] as usize + tick(timer.time, exponent) as usize % SLOTS;
            let end = &mut ends[slot];
            if end.is_multiple_of(PAGE) {
                return Some((timer, exponent));
            }
            pages[*end] = timer;
            *end += 1;
        }
        None
    }

    #[inline(never)]
    fn add_on_new_page(&mut self, timer: Timer, exponent: usize) {
        let place = self.wheels.partition_point(|wheel| wheel.exponent > exponent);
        if self.wheels.get(place).is_none_or(|wheel| wheel.exponent != exponent) {
            self.add_wheel(place, exponent);
        }
        let (wheel, tick) = (&mut self.wheels[place], tick(timer.time, exponent));
        wheel.next = if wheel.filled == 0 { tick } else { wheel.next.min(tick) };
        wheel.filled |= 1 << (tick as usize % SLOTS);
        let page = self.spare_pages.pop().unwrap_or_else(|| {
            reserve_huge(&mut self.timers, PAGE);
            self.timers.extend([NO_TIMER; PAGE]);
            self.timers.len() - PAGE
        });
        self.prefetch_page(page);
        let slot = self.first_slots[exponent] as usize + tick as usize % SLOTS;
        self.pages[slot].push(page);
        (self.timers[page], self.ends[slot]) = (timer, page + 1);
    }

    fn add_wheel(&mut self, place: usize, exponent: usize) {
        self.wheels
            .insert(place, Wheel { exponent, filled: 0, next: 0, sorted: Vec::new(), taken: 0 });
        let first = self.wheels.len() * SLOTS;
        self.first_slots.resize(EXPONENTS, 0);
        self.first_slots[exponent] = first as u32;
        self.ends.resize(first + SLOTS, 0);
        self.pages.resize(first + SLOTS, Vec::new());
    }

    #[inline(always)]
    fn prefetch_page(&self, page: usize) {
        (page..page + PAGE)
            .step_by(CACHE_LINE / size_of::<Timer>())
            .for_each(|at| prefetch(&self.timers, at));
    }

    /// Empties a wheel's earliest slot, and adds to `kept` those that `keep` keeps.
    fn drain(
        &mut self,
        place: usize,
        keep: &impl Fn(&mut [Timer]) -> usize,
        kept: &mut Vec<Timer>,
    ) {
        let wheel = &mut self.wheels[place];
        let slot = self.first_slots[wheel.exponent] as usize + wheel.pop_slot();
        let (end, pages) = (take(&mut self.ends[slot]), take(&mut self.pages[slot]));
        for (group, some) in pages.chunks(GROUP).enumerate() {
            let earlier = kept.len();
            for (index, &page) in (group * GROUP..).zip(some) {
                pages.get(index + 2).into_iter().for_each(|&later| self.prefetch_page(later));
                let is_last = index + 1 == pages.len();
                kept.extend_from_slice(&self.timers[page..if is_last { end } else { page + PAGE }]);
            }
            let count = keep(&mut kept[earlier..]);
            kept.truncate(earlier + count);
        }
        self.spare_pages.extend(pages);
    }

    /// Takes out all that are at or before `now`, and adds to `due` those that `keep` keeps, as for
    /// [`Self::retain`]. They are in the order of their times, and then of their starts.
    #[inline]
    pub(super) fn take_due(
        &mut self,
        now: f64,
        keep: &impl Fn(&mut [Timer]) -> usize,
        due: &mut Vec<Timer>,
    ) {
        // Of two timers with one deadline, that of the longer lifetime started first.
        for place in 0..self.wheels.len() {
            if self.wheels[place].has_slot_due(now) {
                self.sort_slots(place, now, keep);
            }
            let Wheel { sorted, taken, .. } = &mut self.wheels[place];
            let waiting = &mut sorted[*taken..];
            let count = count_due(waiting, now);
            if count > 0 {
                *taken += count;
                let kept = keep(&mut waiting[..count]);
                merge(due, &waiting[..kept]);
            }
        }
    }

    #[inline(never)]
    fn sort_slots(&mut self, place: usize, now: f64, keep: &impl Fn(&mut [Timer]) -> usize) {
        let wheel = &mut self.wheels[place];
        let mut sorted = take(&mut wheel.sorted);
        sorted.drain(..take(&mut wheel.taken));
        while self.wheels[place].has_slot_due(now) {
            self.drain(place, keep, &mut sorted);
        }
        sorted.sort_by_key(Timer::order);
        self.wheels[place].sorted = sorted;
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, keep: &impl Fn(&mut [Timer]) -> usize) {
        let mut kept = Vec::new();
        for place in 0..self.wheels.len() {
            let Wheel { exponent, ref mut sorted, taken, .. } = self.wheels[place];
            let count = keep(&mut sorted[taken..]);
            sorted.truncate(taken + count);
            while self.wheels[place].filled != 0 {
                self.drain(place, keep, &mut kept);
            }
            let lifetime = f64::from_bits((exponent as u64) << FRACTION_BITS);
            self.extend(kept.drain(..).map(|timer| (timer, lifetime)));
        }
    }

    /// Pages count as full.
    pub(super) fn len(&self) -> usize {
        let sorted: usize = self.wheels.iter().map(|wheel| wheel.sorted.len() - wheel.taken).sum();
        sorted + self.timers.len() - self.spare_pages.len() * PAGE
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let sorted: usize = self.wheels.iter().map(|wheel| wheel.sorted.len()).sum();
        (sorted + self.timers.len()) * size_of::<Timer>()
            + size_of_val(&self.first_slots[..])
            + size_of_val(&self.ends[..])
            + size_of_val(&self.pages[..])
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::{deadline, seeded};

    fn keep_even(timers: &mut [Timer]) -> usize {
        timers.sort_by_key(|timer| timer.ticket % 2);
        timers.partition_point(|timer| timer.ticket % 2 == 0)
    }

    #[test]
    fn timers_come_out_by_their_deadlines_and_then_by_their_starts() {
        // Whole seconds make ties, and late in the last trace short lifetimes are lost in the rounding.
        for (seed, mut now, steps) in [
            (0, 0.0, [0.0, 1.0, 3.0]),
            (1, 0.0, [0.0, 0.1, 700.0]),
            (2, 0.0, [0.0, 1e-310, 1e-9]),
            (3, 1e15, [0.0, 0.125, 7.0]),
        ] {
            let mut random = seeded(seed, "timers");
            let (mut wheels, mut list) = (TimerWheels::default(), Vec::<Timer>::new());
            for step in 0..3000 {
                now += steps[random.random_range(0..3)];
                let mut due = Vec::new();
                wheels.take_due(now, &keep_even, &mut due);
                let mut expected = Vec::from_iter(list.extract_if(.., |timer| timer.time <= now));
                expected.sort_by_key(Timer::order);
                assert_eq!(due, expected, "at {now}");

                for object in (0..random.random_range(0..5)).map(|index| ObjectId(4 * step + index))
                {
                    let (whole, any) =
                        (random.random_range(1..200), random.random_range(1e-3..500.0));
                    let lifetimes = [whole.into(), any, 5.0, 63.99, 1e-309, 1e300, f64::INFINITY];
                    let lifetime = lifetimes[random.random_range(0..lifetimes.len())];
                    let timer =
                        Timer { time: deadline(now, lifetime), object, ticket: random.random() };
                    wheels.extend([(timer, lifetime)].into_iter());
                    list.extend(
                        (lifetime <= LONGEST && timer.ticket.is_multiple_of(2)).then_some(timer),
                    );
                }
                if step % 100 == 0 {
                    wheels.retain(&keep_even);
                    assert!((list.len()..=PAGE * list.len()).contains(&wheels.len()));
                }
            }
        }
    }
}
