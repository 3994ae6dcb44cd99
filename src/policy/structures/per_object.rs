//! A table with one entry for each object.

use std::ops::{Index, IndexMut};

use super::Table;
use crate::model::ObjectId;
use crate::platform::{huge_table, prefetch};

/// A value for every object, indexed by its number. Entries start as `T::default()`.
#[derive(Debug, Default)]
pub struct PerObject<T> {
    entries: Vec<T>,
    /// What an object beyond `entries` reads as.
    blank: T,
}

impl<T: Clone + Default> PerObject<T> {
    /// Makes room for this many objects now; writing to an entry would otherwise do so.
    pub fn grow(&mut self, objects: usize) {
        if let Some(more) = objects.checked_sub(self.entries.len()) {
            reserve(&mut self.entries, more);
            self.entries.resize(objects, T::default());
        }
    }

    /// Starts loading an entry that will be needed soon.
    #[inline(always)]
    pub fn prefetch(&self, object: ObjectId) {
        prefetch(&self.entries, object.index());
    }

    /// The memory that the entries take.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(self.entries.as_slice())
    }

    pub(crate) fn entries(&self) -> &[T] {
        &self.entries
    }

    pub(crate) fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    #[cold]
    fn grow_to(&mut self, object: ObjectId) -> &mut T {
        self.grow(object.index() + 1);
        &mut self.entries[object.index()]
    }
}

/// Like `Vec::reserve`, for a table that is read at random.
#[inline(always)]
pub(super) fn reserve<T: Clone>(entries: &mut Vec<T>, more: usize) {
    if entries.len() + more > entries.capacity() {
        *entries = copied(entries, (entries.len() + more).max(entries.capacity() * 2));
    }
}

#[cold]
fn copied<T: Clone>(entries: &[T], capacity: usize) -> Vec<T> {
    let mut copy = huge_table(capacity);
    copy.extend_from_slice(entries);
    copy
}

impl<T: Clone + Default> Table for PerObject<T> {
    fn grow(&mut self, objects: usize) {
        self.grow(objects);
    }

    #[inline(always)]
    fn prefetch(&self, object: ObjectId) {
        self.prefetch(object);
    }

    fn heap_bytes(&self) -> usize {
        self.heap_bytes()
    }
}

impl<T: Clone> Clone for PerObject<T> {
    fn clone(&self) -> Self {
        Self { entries: copied(&self.entries, self.entries.len()), blank: self.blank.clone() }
    }
}

impl<T> Index<ObjectId> for PerObject<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, object: ObjectId) -> &T {
        self.entries.get(object.index()).unwrap_or_else(|| {
            std::hint::cold_path();
            &self.blank
        })
    }
}

impl<T: Clone + Default> IndexMut<ObjectId> for PerObject<T> {
    #[inline(always)]
    fn index_mut(&mut self, object: ObjectId) -> &mut T {
        if object.index() < self.entries.len() {
            &mut self.entries[object.index()]
        } else {
            self.grow_to(object)
        }
    }
}
