//! Timers by their deadlines.
//!
//! Under one lifetime deadlines come in order, and most traces have only a few lifetimes. So each of
//! a few lifetimes has a plain list, and a heap has the rest.

use super::timer_heap::TimerHeap;
use super::timer_list::TimerList;
use crate::model::Timer;

const LISTS: usize = 8;
const NO_LIST: u8 = u8::MAX;
/// The heap takes this many timers, and four for each in the shortest list, before that is given up.
const LEAST_OVERFLOW: usize = 256;

#[derive(Clone)]
pub(super) struct TimerQueue {
    /// Each with its lifetime.
    lists: Vec<(f64, TimerList)>,
    /// By a lifetime's hash, the list in which one was last found; `NO_LIST` if none has that hash.
    guesses: [u8; 256],
    /// Those on their way to the heap.
    unlisted: Vec<Timer>,
    heap: TimerHeap,
    /// Room to work in, which is left empty.
    merging: Vec<Timer>,
    /// The timers that have found no list since one was last given up.
    overflow: usize,
    soonest: f64,
    len: usize,
}

impl Default for TimerQueue {
    fn default() -> Self {
        Self {
            lists: Vec::new(),
            guesses: [NO_LIST; 256],
            unlisted: Vec::new(),
            heap: TimerHeap::default(),
            merging: Vec::new(),
            overflow: 0,
            soonest: f64::INFINITY,
            len: 0,
        }
    }
}

#[inline(always)]
fn hash(lifetime: f64) -> usize {
    (lifetime.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize
}

/// Empties `more` into `timers`. Both are in order, and `timers` stays so.
#[inline]
pub(super) fn merge(timers: &mut Vec<Timer>, more: &mut Vec<Timer>) {
    if timers.len() < more.len() {
        std::mem::swap(timers, more);
    }
    let mut left = timers.len();
    timers.extend_from_slice(more);
    while let Some(timer) = more.pop() {
        while let Some(&last) = timers[..left].last()
            && last.order() > timer.order()
        {
            timers[left + more.len()] = last;
            left -= 1;
        }
        timers[left + more.len()] = timer;
    }
}

impl TimerQueue {
    /// As of the last [`Self::settle`].
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// As of then too; infinite if there is none.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.soonest
    }

    /// Where to add timers of this lifetime. They come in the order of their starts, and none is before
    /// one that has been taken out.
    #[inline(always)]
    pub(super) fn for_lifetime(&mut self, lifetime: f64) -> &mut Vec<Timer> {
        let guess = usize::from(self.guesses[hash(lifetime)]);
        if self.lists.get(guess).is_some_and(|(own, _)| own.to_bits() == lifetime.to_bits()) {
            return &mut self.lists[guess].1.open;
        } else if guess == usize::from(NO_LIST) && self.lists.len() == LISTS {
            return &mut self.unlisted;
        }
        self.search(lifetime)
    }

    #[cold]
    #[inline(never)]
    fn search(&mut self, lifetime: f64) -> &mut Vec<Timer> {
        let known = self.lists.iter().position(|&(own, _)| own == lifetime);
        if known.is_none() {
            if self.lists.len() == LISTS {
                return &mut self.unlisted;
            }
            self.lists.push((lifetime, TimerList::default()));
        }
        let index = known.unwrap_or(self.lists.len() - 1);
        self.guesses[hash(lifetime)] = index as u8;
        &mut self.lists[index].1.open
    }

    /// Takes account of the timers that have been added, and drops those that never run out.
    pub(super) fn settle(&mut self) {
        if !self.unlisted.is_empty() {
            self.overflow_to_heap();
        }
        (self.soonest, self.len) = (self.heap.soonest(), self.heap.len());
        for (lifetime, list) in &mut self.lists {
            if lifetime.is_infinite() {
                list.open.clear();
            }
            list.close_page_if_full();
            (self.soonest, self.len) = (self.soonest.min(list.soonest()), self.len + list.len());
        }
    }

    /// Now and then the shortest list goes too, and the next lifetime to come gets its place. So in time
    /// the commonest have the lists.
    #[inline(never)]
    fn overflow_to_heap(&mut self) {
        self.overflow += self.unlisted.len();
        let shortest = self.lists.iter().map(|(_, list)| list.len()).zip(0..).min();
        if let Some((length, index)) = shortest
            && self.overflow > LEAST_OVERFLOW + 4 * length
        {
            self.overflow = 0;
            let (_, mut list) = self.lists.swap_remove(index);
            self.guesses.fill(NO_LIST);
            (0..)
                .zip(&self.lists)
                .for_each(|(index, &(lifetime, _))| self.guesses[hash(lifetime)] = index);
            list.take_due(f64::MAX, |timers| self.unlisted.extend_from_slice(timers));
        }
        self.heap.extend(&self.unlisted);
        self.unlisted.clear();
    }

    /// Takes out all that are at or before `now`, and makes `due` those that `keep` keeps, as for
    /// [`Self::retain`]. They are in the order of their times, and then of their starts.
    #[inline(always)]
    pub(super) fn take_due(
        &mut self,
        now: f64,
        mut keep: impl FnMut(&mut [Timer]) -> usize,
        due: &mut Vec<Timer>,
    ) {
        let group = &mut self.merging;
        due.clear();
        for (_, list) in &mut self.lists {
            list.take_due(now, |timers| {
                let kept = keep(timers);
                group.extend_from_slice(&timers[..kept]);
            });
            merge(due, group);
        }
        if self.heap.soonest() <= now {
            self.heap.take_due(now, &mut keep, group);
            let kept = keep(group);
            group.truncate(kept);
            group.sort_by_key(Timer::order);
            merge(due, group);
        }
        self.settle();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.len * size_of::<Timer>() + self.heap.bucket_bytes()
    }

    /// `keep` is given the timers in groups. It moves those that stay to the front, and counts them.
    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut [Timer]) -> usize) {
        self.lists.iter_mut().for_each(|(_, list)| list.retain(&mut keep));
        self.heap.retain(keep);
        self.settle();
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::{ObjectId, seeded};

    #[test]
    fn timers_come_out_when_a_plain_list_says() {
        let (mut random, mut now) = (seeded(1, "timers"), 0.0);
        let (mut queue, mut list) = (TimerQueue::default(), Vec::<Timer>::new());
        for ticket in 0..5000 {
            now += [0.0, 0.1, 7.0][random.random_range(0..3)];
            let mut taken = Vec::new();
            queue.take_due(now, |due| due.len(), &mut taken);
            assert!(taken.is_sorted_by_key(Timer::order));
            taken.sort_by_key(|timer| (timer.ticket, timer.object));
            assert_eq!(taken, Vec::from_iter(list.extract_if(.., |timer| timer.time <= now)));

            for object in (0..random.random_range(0..4)).map(ObjectId) {
                let lifetimes = [5.0, 60.0, f64::INFINITY, random.random_range(0.001..500.0)];
                let lifetime = lifetimes[random.random_range(0..4)];
                let timer = Timer { time: now + lifetime, object, ticket };
                queue.for_lifetime(lifetime).push(timer);
                list.extend(lifetime.is_finite().then_some(timer));
            }
            queue.settle();
            if ticket % 500 == 0 {
                queue.retain(|timers| {
                    timers.sort_by_key(|timer| timer.ticket % 2);
                    timers.partition_point(|timer| timer.ticket % 2 == 0)
                });
                list.retain(|timer| timer.ticket % 2 == 0);
            }
            let soonest = list.iter().map(|timer| timer.time).fold(f64::INFINITY, f64::min);
            assert_eq!((queue.len(), queue.soonest()), (list.len(), soonest));
        }
    }

    #[test]
    fn a_common_lifetime_gets_a_list_although_rare_ones_came_first() {
        let mut queue = TimerQueue::default();
        let rare = (0..LISTS).map(|index| 1000.0 + index as f64);
        for (ticket, lifetime) in (0..).zip(rare.chain([60.0; 2000])) {
            queue.for_lifetime(lifetime).push(Timer {
                time: lifetime,
                object: ObjectId(0),
                ticket,
            });
            queue.settle();
        }
        assert_eq!(queue.len(), LISTS + 2000);
        assert!(queue.heap.len() < 300, "{}", queue.heap.len());
    }
}
