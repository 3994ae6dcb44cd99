//! Values that point at one another by number.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use super::reserve;
use crate::platform::prefetch_whole;

/// Where a value is, for as long as it stays in its arena.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(NonZeroU32);

impl Slot {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }

    /// For prefetching, where a wrong guess is cheaper than a branch.
    #[inline(always)]
    pub(super) fn index_or_first(slot: Option<Self>) -> usize {
        slot.map_or(0, |slot| slot.0.get()).saturating_sub(1) as usize
    }

    #[inline(always)]
    pub(super) fn at(index: usize) -> Self {
        let number = u32::try_from(index + 1).ok().and_then(NonZeroU32::new);
        Self(number.expect("too many objects in one cache"))
    }
}

#[derive(Clone)]
pub(crate) struct Arena<T> {
    values: Vec<T>,
    vacant: Vec<Slot>,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { values: Vec::new(), vacant: Vec::new() }
    }
}

impl<T: Copy> Arena<T> {
    #[inline(always)]
    pub(crate) fn insert(&mut self, value: T) -> Slot {
        if let Some(slot) = self.vacant.pop() {
            self[slot] = value;
            return slot;
        }
        reserve(&mut self.values, 1);
        self.values.push(value);
        Slot::at(self.values.len() - 1)
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, slot: Slot) -> T {
        self.vacant.push(slot);
        self[slot]
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, slot: Option<Slot>) {
        prefetch_whole(&self.values, Slot::index_or_first(slot));
    }

    /// By slot, with what the vacant ones last held.
    pub(super) fn all(&self) -> &[T] {
        &self.values
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Slot, &T)> {
        // Nothing is done until the first is asked for.
        std::iter::once(()).flat_map(|()| {
            let mut taken = vec![true; self.values.len()];
            self.vacant.iter().for_each(|slot| taken[slot.index()] = false);
            let all = self.values.iter().enumerate();
            all.filter(move |&(index, _)| taken[index])
                .map(|(index, value)| (Slot::at(index), value))
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len() - self.vacant.len()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(&self.vacant[..])
    }
}

impl<T> Index<Slot> for Arena<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, slot: Slot) -> &T {
        &self.values[slot.index()]
    }
}

impl<T> IndexMut<Slot> for Arena<T> {
    #[inline(always)]
    fn index_mut(&mut self, slot: Slot) -> &mut T {
        &mut self.values[slot.index()]
    }
}
