//! The rules that all whole-object policies share, written once.

use super::admission::{Filter, ask};
use super::compiled::{self, CompiledPolicy};
use super::structures::Item;
use super::{Names, Observer, Policy, Setup, View};
use crate::model::{ObjectId, Request};

/// A large object can displace thousands; the reasons for the first few say enough.
const VICTIMS_EXPLAINED: u32 = 2;

/// A cache that holds objects whole or not at all. [`boxed`] makes a policy of it.
pub(super) trait ObjectCache: Clone + Send + 'static {
    /// Whether the object is resident. Called once for every request, so it also notes the use.
    fn lookup(&mut self, request: &Request, observer: &mut impl Observer) -> bool;
    /// Makes room for an absent object that fits the capacity, and takes it in. False if the
    /// policy leaves it out after all.
    fn insert(&mut self, request: &Request, room: &mut Room<impl Observer>) -> bool;
    /// Forgets a deleted object; its size if it was resident.
    fn remove(&mut self, object: ObjectId) -> Option<u64>;
    fn show(&self, view: &mut View);
    /// See [`Policy::foresee`].
    fn foresee(&mut self, _request: &Request) {}

    /// See [`Policy::pass`].
    fn pass(&mut self) {}

    // `tables!` writes the rest.
    fn grow(&mut self, objects: usize);
    fn prefetch(&self, object: ObjectId);
    fn prefetch_deeper(&self, object: ObjectId);
    fn heap_bytes(&self) -> Option<usize>;
}

/// Writes a policy's `grow`, prefetches and `heap_bytes` from the fields that hold its tables.
macro_rules! tables {
    ($($field:ident),+) => {
        fn grow(&mut self, objects: usize) {
            $(self.$field.grow(objects);)+
        }

        #[inline(always)]
        fn prefetch(&self, object: $crate::model::ObjectId) {
            $(self.$field.prefetch(object);)+
        }

        #[inline(always)]
        fn prefetch_deeper(&self, object: $crate::model::ObjectId) {
            $(self.$field.prefetch_deeper(object);)+
        }

        fn heap_bytes(&self) -> Option<usize> {
            Some(0 $(+ self.$field.heap_bytes())+)
        }
    };
}

pub(super) use tables;

/// The cache's free space while one newcomer is let in.
pub(super) struct Room<'a, O> {
    observer: &'a mut O,
    free: u64,
    needed: u64,
    victims: u32,
}

impl<O: Observer> Room<'_, O> {
    /// Whether the newcomer does not fit yet.
    #[inline(always)]
    pub(super) fn is_short(&self) -> bool {
        self.needed > self.free
    }

    /// Reports a victim that the policy has taken out of its tables.
    #[inline(always)]
    pub(super) fn evict<T>(&mut self, victim: Item<T>, reason: impl FnOnce(&Names) -> String) {
        self.free += victim.size;
        self.observer.evicted(victim.object, victim.size, victim.size, 0);
        if self.victims < VICTIMS_EXPLAINED {
            self.why(|names| format!("{} goes: {}", names.key(victim.object), reason(names)));
        }
        self.victims = self.victims.wrapping_add(1);
    }

    #[inline(always)]
    pub(super) fn why(&mut self, sentence: impl FnOnce(&Names) -> String) {
        self.observer.why(sentence);
    }
}

/// The policy of a cache, behind its filter if it has one.
pub(super) fn boxed<C: ObjectCache>(
    setup: &Setup,
    cache: C,
    filter: Option<Box<dyn Filter>>,
) -> Box<dyn CompiledPolicy> {
    match filter {
        Some(_) => compiled::boxed_whole(Whole::<C, true>::new(setup, cache, filter)),
        None => compiled::boxed_whole(Whole::<C, false>::new(setup, cache, filter)),
    }
}

/// `FILTERED` is a constant because a loop that might call a filter is slower even if it never does.
#[derive(Clone)]
struct Whole<C, const FILTERED: bool> {
    cache: C,
    filter: Option<Box<dyn Filter>>,
    /// Whether the filter must be told of hits too.
    notes: bool,
    capacity: u64,
    free: u64,
}

impl<C, const FILTERED: bool> Whole<C, FILTERED> {
    fn new(setup: &Setup, cache: C, filter: Option<Box<dyn Filter>>) -> Self {
        let capacity = if setup.needs.unbounded { u64::MAX } else { setup.capacity() };

        let notes = filter.as_ref().is_some_and(|filter| filter.takes_notes());
        Self { cache, filter, notes, capacity, free: capacity }
    }

    #[inline(always)]
    fn admits(&mut self, request: &Request, observer: &mut impl Observer) -> bool {
        let Some(filter) = self.filter.as_mut().filter(|_| FILTERED) else { return true };
        ask(&mut **filter, request, observer)
    }
}

impl<C: ObjectCache, const FILTERED: bool> Policy for Whole<C, FILTERED> {
    #[inline(always)]
    fn request(&mut self, request: &Request, observer: &mut impl Observer) {
        if FILTERED
            && self.notes
            && let Some(filter) = &mut self.filter
        {
            filter.note(request);
        }
        if self.cache.lookup(request, observer) {
            observer.hit();
        } else if request.size > self.capacity {
            std::hint::cold_path();
            observer.too_large();
        } else if self.admits(request, observer) {
            let mut room = Room { observer, free: self.free, needed: request.size, victims: 0 };
            let inserted = self.cache.insert(request, &mut room);
            self.free = room.free;
            if inserted {
                self.free -= request.size;
                observer.fetched(0..request.size);
                observer.stored(request.object, request.size, 0, request.size);
            }
        }
    }

    #[inline]
    fn delete(&mut self, object: ObjectId, observer: &mut impl Observer) {
        if let Some(size) = self.cache.remove(object) {
            self.free += size;
            observer.evicted(object, size, size, 0);
        }
    }

    fn used_bytes(&self) -> u64 {
        self.capacity - self.free
    }

    fn grow(&mut self, objects: usize) {
        self.cache.grow(objects);
        if let Some(filter) = &mut self.filter {
            filter.grow(objects);
        }
    }

    fn foresee(&mut self, request: &Request) {
        self.cache.foresee(request);
    }

    fn pass(&mut self) {
        self.cache.pass();
    }

    #[inline(always)]
    fn prefetch(&self, object: ObjectId) {
        self.cache.prefetch(object);
        if FILTERED
            && self.notes
            && let Some(filter) = &self.filter
        {
            filter.prefetch(object);
        }
    }

    #[inline(always)]
    fn prefetch_deeper(&self, object: ObjectId) {
        self.cache.prefetch_deeper(object);
        if FILTERED
            && self.notes
            && let Some(filter) = &self.filter
        {
            filter.prefetch_deeper(object);
        }
    }

    fn show(&self, view: &mut View) {
        self.cache.show(view);
        if let Some(filter) = &self.filter {
            filter.show(view);
        }
    }

    fn heap_bytes(&self) -> Option<usize> {
        Some(self.cache.heap_bytes()? + self.filter.as_ref().map_or(0, |kept| kept.heap_bytes()))
    }
}
