//! Objects in the order that Belady's rule evicts them: those never wanted again, oldest first, and
//! then the farthest next use.
//!
//! Only the farthest next uses are kept in a heap, since most objects are hit long before they could be
//! victims. An entry that no longer fits its object stays until it is met or swept out.

use std::collections::{BinaryHeap, VecDeque};

use super::{Arena, Directory, Item, Slot, Table};
use crate::model::{ObjectId, Request};
use crate::policy::Row;

/// A heap that is filled or swept gets one in so many residents, and `SLACK` more.
const HEAP_SHARE: usize = 16;
/// Entries are swept once they are this many times as many as were needed.
const SPARSEST: usize = 3;
const SLACK: usize = 8;

/// Request numbers fit 32 bits wherever next uses are known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Due {
    /// 0 for never.
    next: u32,
    /// 0 in a vacant slot.
    last: u32,
}

/// A request's number above a slot's, so that entries compare as one word.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Entry(u64);

impl Entry {
    #[inline(always)]
    fn new(request: u32, slot: Slot) -> Self {
        Self(u64::from(request) << 32 | slot.index() as u64)
    }

    #[inline(always)]
    fn request(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    fn slot(self) -> Slot {
        Slot::at(self.0 as u32 as usize)
    }
}

#[derive(Default)]
pub(crate) struct NextUses {
    slots: Directory<Slot>,
    items: Arena<Item<Due>>,
    /// By next use, and by last use for those that have none. A clone leaves both out.
    wanted: BinaryHeap<Entry>,
    unwanted: VecDeque<Entry>,
    /// `wanted` has every resident's entry from this one up.
    floor: Entry,
    left_out: bool,
}

impl Clone for NextUses {
    fn clone(&self) -> Self {
        Self {
            slots: self.slots.clone(),
            items: self.items.clone(),
            left_out: true,
            ..Self::default()
        }
    }
}

impl NextUses {
    #[inline(always)]
    pub(crate) fn find(&self, object: ObjectId) -> Option<Slot> {
        self.slots[object]
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, request: &Request) {
        let slot = self.items.insert(Item::new(request, Due::default()));
        self.slots[request.object] = Some(slot);
        self.renew(slot, request);
    }

    #[inline(always)]
    pub(crate) fn renew(&mut self, slot: Slot, request: &Request) {
        let due = Due { next: request.next_use().unwrap_or(0) as u32, last: request.number as u32 };
        self.items[slot].data = due;
        if due.next == 0 {
            self.unwanted.push_back(Entry::new(due.last, slot));
            if self.unwanted.len() > SPARSEST * self.items.all().len() + SLACK {
                self.sweep_unwanted();
            }
        } else if Entry::new(due.next, slot) >= self.floor {
            self.wanted.push(Entry::new(due.next, slot));
            if self.wanted.len() > SPARSEST * self.heap_size() {
                let entries = std::mem::take(&mut self.wanted).into_vec();
                self.keep_farthest(entries);
            }
        }
    }

    /// The next victim's slot, and its next use if it has one.
    #[inline(always)]
    pub(crate) fn farthest(&mut self) -> Option<(Slot, Option<u64>)> {
        while let Some(&entry) = self.unwanted.front() {
            if self.items[entry.slot()].data.last == entry.request() {
                return Some((entry.slot(), None));
            }
            self.unwanted.pop_front();
        }
        loop {
            if self.wanted.is_empty() {
                self.refill();
            }
            let entry = *self.wanted.peek()?;
            if self.items[entry.slot()].data.next == entry.request() {
                return Some((entry.slot(), Some(entry.request().into())));
            }
            self.wanted.pop();
        }
    }

    #[inline(always)]
    pub(crate) fn pop_farthest(&mut self) -> Option<Item> {
        let (slot, next) = self.farthest()?;
        match next {
            Some(_) => self.wanted.pop(),
            None => self.unwanted.pop_front(),
        };
        self.items.prefetch(self.unwanted.front().or(self.wanted.peek()).map(|entry| entry.slot()));
        Some(self.take(slot))
    }

    pub(crate) fn remove(&mut self, object: ObjectId) -> Option<u64> {
        Some(self.take(self.find(object)?).size)
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    /// The next victim first, each with its next use.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Row, Option<u64>)> {
        let mut wanted = BinaryHeap::from(self.all_wanted());
        self.all_unwanted().into_iter().chain(std::iter::from_fn(move || wanted.pop())).map(
            |entry| {
                let item = &self.items[entry.slot()];
                (item.row(), Some(item.data.next.into()).filter(|&next| next > 0))
            },
        )
    }

    #[inline(always)]
    fn take(&mut self, slot: Slot) -> Item {
        self.items[slot].data = Due::default();
        let Item { object, size, .. } = self.items.remove(slot);
        self.slots[object] = None;
        Item { object, size, data: () }
    }

    fn dues(&self) -> impl Iterator<Item = (Slot, Due)> {
        self.items.all().iter().enumerate().map(|(index, item)| (Slot::at(index), item.data))
    }

    fn all_wanted(&self) -> Vec<Entry> {
        let wanted = self.dues().filter(|(_, due)| due.next != 0);
        wanted.map(|(slot, due)| Entry::new(due.next, slot)).collect()
    }

    fn all_unwanted(&self) -> Vec<Entry> {
        let unwanted = self.dues().filter(|(_, due)| due.next == 0 && due.last != 0);
        let mut entries = Vec::from_iter(unwanted.map(|(slot, due)| Entry::new(due.last, slot)));
        entries.sort_unstable();
        entries
    }

    #[inline(always)]
    fn heap_size(&self) -> usize {
        self.items.all().len() / HEAP_SHARE + SLACK
    }

    #[cold]
    fn sweep_unwanted(&mut self) {
        self.unwanted = self.all_unwanted().into();
    }

    #[cold]
    fn refill(&mut self) {
        self.floor = Entry::default();
        self.keep_farthest(self.all_wanted());
    }

    /// `entries` has all from the floor up.
    #[cold]
    fn keep_farthest(&mut self, mut entries: Vec<Entry>) {
        if let Some(nearer) = entries.len().checked_sub(self.heap_size()) {
            self.floor = *entries.select_nth_unstable(nearer).1;
            entries = entries.split_off(nearer);
        }
        self.wanted = entries.into();
    }
}

impl Table for NextUses {
    fn grow(&mut self, objects: usize) {
        self.slots.grow(objects, self.items.iter().map(|(slot, item)| (item.object, slot)));
        if std::mem::take(&mut self.left_out) {
            self.sweep_unwanted();
            self.refill();
        }
    }

    #[inline(always)]
    fn prefetch(&self, object: ObjectId) {
        self.slots.prefetch(object);
    }

    #[inline(always)]
    fn prefetch_deeper(&self, object: ObjectId) {
        self.items.prefetch(self.slots[object]);
    }

    fn heap_bytes(&self) -> usize {
        let entries = (self.wanted.len() + self.unwanted.len()) * size_of::<Entry>();
        self.slots.heap_bytes() + self.items.heap_bytes() + entries
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn victims_come_in_order_while_the_heap_is_swept_and_refilled() {
        let (mut random, mut residents) = (seeded(1, "next uses"), NextUses::default());
        let mut ranks = std::collections::BTreeMap::new();
        for number in 1..=30_000 {
            let object = ObjectId(random.random_range(0..600));
            // No two requests have the same next use.
            let reuse_distance = 30_000 * random.random_range(0..200);
            let request = Request {
                number,
                time: 0.0,
                object,
                size: 1,
                offset: 0,
                length: 1,
                reuse_distance,
                lifetime: 0.0,
                write: false,
            };
            match residents.find(object) {
                Some(slot) => residents.renew(slot, &request),
                None => residents.insert(&request),
            }
            ranks.insert(object, request.next_use().unwrap_or(u64::MAX - number));
            if number % 1700 == 0 {
                residents = residents.clone();
                residents.grow(600);
            }
            for _ in 0..if number % 1000 == 0 { 200 } else { u32::from(number % 7 == 0) } {
                let farthest = *ranks.iter().max_by_key(|(_, rank)| **rank).unwrap().0;
                assert_eq!(residents.pop_farthest().map(|item| item.object), Some(farthest));
                ranks.remove(&farthest);
            }
        }
    }
}
