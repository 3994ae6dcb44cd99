//! A queue of deadlines, soonest first, in amortised constant time.
//!
//! Under one lifetime deadlines come in order, and a plain queue holds them. The rest go to a radix
//! heap (Ahuja et al., 1990), which needs only that none is before the last one taken out.

use std::collections::VecDeque;

use crate::model::{Deadline, ObjectId};

/// Moves those whose times have not been negated to the front, and counts them. Done apart from the
/// look-ups that decide it, which would otherwise each wait for the one before.
pub(super) fn sift(all: &mut [Deadline]) -> usize {
    (0..all.len()).fold(0, |kept, index| {
        let deadline = all[index];
        all[kept] = deadline;
        kept + usize::from(deadline.time.is_sign_positive())
    })
}

#[derive(Clone, Default)]
pub(super) struct Deadlines {
    in_order: VecDeque<Deadline>,
    /// Bucket k holds the times whose highest bit that differs from `floor` is bit k − 1.
    buckets: Vec<Bucket>,
    /// A bit for each bucket that is not empty.
    filled: u64,
    floor: u64,
    len: usize,
}

#[derive(Clone, Default)]
struct Bucket {
    soonest: f64,
    deadlines: Vec<Deadline>,
}

impl Deadlines {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The deadline must not be before any that has been taken out.
    #[inline(always)]
    pub(super) fn push(&mut self, deadline: Deadline) {
        self.len += 1;
        match self.in_order.back() {
            Some(last) if last.time > deadline.time => self.place(deadline),
            _ => self.in_order.push_back(deadline),
        }
    }

    /// The same for deadlines that are in order.
    #[inline(always)]
    pub(super) fn extend(&mut self, deadlines: impl ExactSizeIterator<Item = Deadline> + Clone) {
        let ends = self.in_order.back().zip(deadlines.clone().next());
        if ends.is_some_and(|(last, first)| last.time > first.time) {
            return deadlines.for_each(|deadline| self.push(deadline));
        }
        self.len += deadlines.len();
        self.in_order.extend(deadlines);
    }

    #[inline(never)]
    fn place(&mut self, deadline: Deadline) {
        let index = (u64::BITS - (deadline.time.to_bits() ^ self.floor).leading_zeros()) as usize;
        if self.buckets.is_empty() {
            self.buckets.resize(64, Bucket::default());
        }
        let bucket = &mut self.buckets[index];
        if bucket.deadlines.is_empty() || deadline.time < bucket.soonest {
            bucket.soonest = deadline.time;
        }
        bucket.deadlines.push(deadline);
        self.filled |= 1 << index;
    }

    #[inline]
    fn soonest_in_heap(&self) -> f64 {
        self.buckets
            .get(self.filled.trailing_zeros() as usize)
            .map_or(f64::INFINITY, |bucket| bucket.soonest)
    }

    /// Infinite if there is none.
    #[inline]
    pub(super) fn soonest(&self) -> f64 {
        self.in_order.front().map_or(f64::INFINITY, |first| first.time).min(self.soonest_in_heap())
    }

    /// Moves all that are at or before `now` to `due`, soonest first.
    #[inline]
    pub(super) fn take_due(&mut self, now: f64, due: &mut Vec<Deadline>) {
        if self.soonest_in_heap() <= now {
            return due.extend(std::iter::from_fn(|| self.pop(now)));
        }
        let (older, newer) = self.in_order.as_slices();
        let before = due.len();
        for part in [older, newer] {
            due.extend_from_slice(
                &part[..part.iter().take_while(|first| first.time <= now).count()],
            );
        }
        self.in_order.drain(..due.len() - before);
        self.len -= due.len() - before;
    }

    /// Takes out the soonest, if it is at or before `now`.
    #[inline]
    fn pop(&mut self, now: f64) -> Option<Deadline> {
        let soonest = Some(self.soonest()).filter(|&soonest| soonest <= now)?;
        self.len -= 1;
        self.in_order
            .pop_front_if(|first| first.time == soonest)
            .or_else(|| self.pop_from_heap(soonest))
    }

    fn pop_from_heap(&mut self, soonest: f64) -> Option<Deadline> {
        if let index @ 1.. = self.filled.trailing_zeros() as usize {
            (self.floor, self.filled) = (soonest.to_bits(), self.filled & !(1 << index));
            let mut moved = std::mem::take(&mut self.buckets[index].deadlines);
            moved.drain(..).for_each(|deadline| self.place(deadline));
            self.buckets[index].deadlines = moved;
        }
        let due = &mut self.buckets[0].deadlines;
        self.filled &= !u64::from(due.len() == 1);
        due.pop()
    }

    /// `warn` is told of an object a while before `keep` is asked.
    pub(super) fn retain(&mut self, warn: impl Fn(ObjectId), keep: impl Fn(&Deadline) -> bool) {
        let all = self.in_order.make_contiguous();
        for index in 0..all.len() {
            all.get(index + 32).into_iter().for_each(|later| warn(later.object));
            let sign = u64::from(!keep(&all[index])) << 63;
            all[index].time = f64::from_bits(all[index].time.to_bits() | sign);
        }
        let kept = sift(all);
        self.in_order.truncate(kept);
        let buckets = std::mem::take(&mut self.buckets).into_iter();
        (self.len, self.filled) = (self.in_order.len(), 0);
        for deadline in buckets.flat_map(|bucket| bucket.deadlines).filter(keep) {
            self.len += 1;
            self.place(deadline);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn deadlines_come_out_when_a_sorted_list_says() {
        let (mut random, mut now) = (seeded(1, "deadlines"), 0.0);
        let (mut queue, mut sorted) = (Deadlines::default(), Vec::new());
        for number in 0..20_000 {
            now += [0.0, 0.1, 7.0][random.random_range(0..3)];
            let due = sorted.drain(..sorted.partition_point(|due: &Deadline| due.time <= now));
            let mut taken = Vec::new();
            queue.take_due(now, &mut taken);
            let popped = taken.iter().map(|due| due.time);
            assert_eq!(Vec::from_iter(popped), Vec::from_iter(due.map(|due| due.time)));
            let lifetime =
                [5.0, 60.0, random.random_range(0.001..500.0)][random.random_range(0..3)];
            let deadline = Deadline { time: now + lifetime, object: ObjectId(number) };
            queue.push(deadline);
            sorted.insert(sorted.partition_point(|other| other.time <= deadline.time), deadline);
            if number % 1000 == 0 {
                queue.retain(|_| {}, |deadline| deadline.object.0 % 2 == 0);
                sorted.retain(|deadline| deadline.object.0 % 2 == 0);
            }
            assert_eq!(queue.len(), sorted.len());
        }
    }
}
