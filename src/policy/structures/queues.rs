//! Queues of objects, kept as logs with lazy deletion.
//!
//! A linked list touches three scattered nodes to move one. Here a queue is a row of 64-item pages:
//! moving an object clears one bit and appends, and the oldest is the first bit still set. An
//! object that is in no queue costs four bytes, and nothing in a clone.

use std::collections::VecDeque;
use std::num::NonZeroU32;
use std::sync::Arc;

use super::packed::Packed;
use super::{Directory, Item, Table, reserve};
use crate::model::ObjectId;
use crate::platform::{CACHE_LINE, Marks, prefetch, prefetch_whole};
use crate::policy::{Row, View};

const PAGE: usize = Marks::WIDTH;
/// A queue is rewritten once it has this many places for each object in it.
const SPARSEST: usize = 4;

/// Where an item is. It is good only until the next push.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place(NonZeroU32);

impl Place {
    #[inline(always)]
    fn at(index: usize) -> Option<Self> {
        NonZeroU32::new(index as u32).map(Self)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0.get() as usize
    }
}

#[derive(Clone, Copy, Default)]
struct Page {
    /// A bit for each item that is live, and for each place yet to be filled, which spares a push
    /// the setting of one.
    marks: u64,
    queue: u32,
}

/// Those of the items with these bits on this page.
#[inline(always)]
fn indices(page: u32, bits: u64) -> impl Iterator<Item = usize> {
    Marks::from(bits).map(move |bit| page as usize * PAGE + bit)
}

#[derive(Default)]
struct Queue {
    /// Oldest first.
    pages: VecDeque<u32>,
    /// The first of `pages`, at hand; or until that is looked up 0, the page with no marks.
    front: u32,
    /// The index of the next item to write; a multiple of `PAGE` when that needs a new page.
    next: usize,
    /// Narrower than `bytes`, or the compiler pairs the two in slow vector instructions.
    len: u32,
    bytes: u64,
}

/// `N` queues, numbered from 0. An object is in at most one of them.
pub(crate) struct Queues<T = (), const N: usize = 1> {
    places: Directory<Place>,
    /// Page 0 is never used, so that no place is 0.
    pages: Vec<Page>,
    items: Vec<Item<T>>,
    spare_pages: Vec<u32>,
    queues: [Queue; N],
    /// What a clone has in place of pages until it is grown: each queue's items in turn.
    packed: Option<Arc<Packed<T>>>,
}

impl<T: Copy + Default, const N: usize> Default for Queues<T, N> {
    fn default() -> Self {
        Self {
            places: Directory::default(),
            pages: vec![Page::default()],
            items: vec![Item::default(); PAGE],
            spare_pages: Vec::new(),
            queues: std::array::from_fn(|_| Queue::default()),
            packed: None,
        }
    }
}

impl<T: Copy + Default, const N: usize> Clone for Queues<T, N> {
    fn clone(&self) -> Self {
        Self {
            places: self.places.clone(),
            pages: Vec::new(),
            items: Vec::new(),
            spare_pages: Vec::new(),
            queues: self.queues.each_ref().map(|&Queue { len, bytes, .. }| Queue {
                len,
                bytes,
                ..Queue::default()
            }),
            packed: Some(self.packed.clone().unwrap_or_else(|| Arc::new(self.pack()))),
        }
    }
}

impl<T: Copy + Default, const N: usize> Queues<T, N> {
    #[inline(always)]
    pub(crate) fn find(&self, object: ObjectId) -> Option<Place> {
        self.places[object]
    }

    #[inline(always)]
    pub(crate) fn queue_of(&self, place: Place) -> usize {
        if N == 1 { 0 } else { self.pages[place.index() / PAGE].queue as usize }
    }

    #[inline(always)]
    pub(crate) fn item(&self, place: Place) -> &Item<T> {
        &self.items[place.index()]
    }

    #[inline(always)]
    pub(crate) fn data_mut(&mut self, place: Place) -> &mut T {
        &mut self.items[place.index()].data
    }

    #[inline(always)]
    pub(crate) fn len(&self, queue: usize) -> usize {
        self.queues[queue].len as usize
    }

    #[inline(always)]
    pub(crate) fn bytes(&self, queue: usize) -> u64 {
        self.queues[queue].bytes
    }

    /// Adds an object that is in no queue, as the newest.
    #[inline(always)]
    pub(crate) fn push(&mut self, queue: usize, item: Item<T>) {
        self.count_in(queue, item.size);
        self.append(queue, item);
    }

    /// Moves an item to the newest end of a queue, its own or another.
    #[inline(always)]
    pub(crate) fn renew(&mut self, place: Place, queue: usize) {
        if N == 1 {
            let item = self.unmark(place);
            return self.append(0, item);
        }
        let item = self.unlink(place);
        self.push(queue, item);
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, place: Place) -> Item<T> {
        let item = self.unlink(place);
        self.places[item.object] = None;
        item
    }

    /// Takes an object out of whichever queue it is in, and tells which that was.
    #[inline(always)]
    pub(crate) fn extract(&mut self, object: ObjectId) -> Option<(usize, Item<T>)> {
        let place = self.find(object)?;
        Some((self.queue_of(place), self.take(place)))
    }

    /// Takes an object out of whichever queue it is in, and gives its size.
    #[inline(always)]
    pub(crate) fn remove(&mut self, object: ObjectId) -> Option<u64> {
        Some(self.extract(object)?.1.size)
    }

    #[inline(always)]
    pub(crate) fn resize(&mut self, place: Place, size: u64) {
        let before = std::mem::replace(&mut self.items[place.index()].size, size);
        let queue = &mut self.queues[self.queue_of(place)];
        queue.bytes = queue.bytes - before + size;
    }

    /// Moves the oldest item of one queue to the newest end of another.
    #[inline(always)]
    pub(crate) fn shift(&mut self, from: usize, to: usize) -> Option<Item<T>> {
        let place = self.oldest(from)?;
        let item = self.unlink(place);
        self.push(to, item);
        Some(item)
    }

    /// Drops the oldest items of a queue until it has at most this many bytes.
    #[inline(always)]
    pub(crate) fn trim(&mut self, queue: usize, bytes: u64) {
        while self.bytes(queue) > bytes && self.pop_oldest(queue).is_some() {}
    }

    #[inline(always)]
    pub(crate) fn oldest(&mut self, queue: usize) -> Option<Place> {
        if self.len(queue) == 0 {
            return None;
        }
        loop {
            let page = self.queues[queue].front as usize;
            let marks = self.pages[page].marks;
            if marks != 0 {
                return Place::at(page * PAGE + marks.trailing_zeros() as usize);
            }
            self.turn_page(queue);
        }
    }

    #[inline(always)]
    pub(crate) fn pop_oldest(&mut self, queue: usize) -> Option<Item<T>> {
        let place = self.oldest(queue)?;
        Some(self.take(place))
    }

    #[inline]
    pub(crate) fn pop_newest(&mut self, queue: usize) -> Option<Item<T>> {
        loop {
            let page = *self.queues[queue].pages.back()?;
            if let Some(bit) = self.live(page).checked_ilog2() {
                let index = page as usize * PAGE + bit as usize;
                let item = self.take(Place::at(index)?);
                self.pages[page as usize].marks |= u64::MAX << bit << 1;
                self.queues[queue].next = index + 1;
                return Some(item);
            }
            let Queue { pages, front, next, .. } = &mut self.queues[queue];
            (*front, *next) = (0, 0);
            self.pages[page as usize].marks = 0;
            self.spare_pages.extend(pages.pop_back());
        }
    }

    /// Oldest first.
    pub(crate) fn iter(&self, queue: usize) -> impl DoubleEndedIterator<Item = &Item<T>> {
        debug_assert!(self.packed.is_none(), "a clone was used before it was grown");
        self.queues[queue].pages.iter().flat_map(move |&page| {
            let (live, first) = (self.live(page), page as usize * PAGE);
            let bits = if live == 0 { 0..0 } else { 0..PAGE };
            bits.filter(move |bit| live >> bit & 1 == 1).map(move |bit| &self.items[first + bit])
        })
    }

    pub(crate) fn show(
        &self,
        view: &mut View,
        queue: usize,
        name: &str,
        row: impl Fn(&Item<T>) -> Row,
    ) {
        view.queue(name, self.len(queue), self.iter(queue).map(row));
    }

    #[inline(always)]
    fn count_in(&mut self, queue: usize, size: u64) {
        self.queues[queue].len += 1;
        self.queues[queue].bytes += size;
    }

    #[inline(always)]
    fn append(&mut self, queue: usize, item: Item<T>) {
        if self.queues[queue].next.is_multiple_of(PAGE) {
            self.make_room(queue);
        }
        self.write(queue, item);
    }

    #[inline(always)]
    fn write(&mut self, queue: usize, item: Item<T>) {
        let index = self.queues[queue].next;
        self.queues[queue].next += 1;
        self.items[index] = item;
        self.places[item.object] = Place::at(index);
    }

    #[inline(always)]
    fn unmark(&mut self, place: Place) -> Item<T> {
        self.pages[place.index() / PAGE].marks &= !(1 << (place.index() % PAGE));
        *self.item(place)
    }

    #[inline(always)]
    fn unlink(&mut self, place: Place) -> Item<T> {
        let item = self.unmark(place);
        let queue = &mut self.queues[self.queue_of(place)];
        queue.len -= 1;
        queue.bytes -= item.size;
        item
    }

    #[inline(always)]
    fn drop_empty_pages(&mut self, queue: usize) {
        let Queue { pages, front, .. } = &mut self.queues[queue];
        while let Some(page) = pages.pop_front_if(|page| self.pages[*page as usize].marks == 0) {
            self.spare_pages.push(page);
            *front = 0;
        }
    }

    /// Finds the first page with any items, in a queue that has some.
    #[cold]
    #[inline(never)]
    fn turn_page(&mut self, queue: usize) {
        self.drop_empty_pages(queue);
        self.queues[queue].front = self.queues[queue].pages[0];
        self.prefetch_oldest(&self.queues[queue].pages);
    }

    /// The items of the next pages are about to move or leave, which writes to their places.
    #[inline(always)]
    fn prefetch_oldest(&self, pages: &VecDeque<u32>) {
        if let Some(&third) = pages.get(2) {
            self.prefetch_page(third);
        }
        if let Some(&second) = pages.get(1) {
            self.live_on(second).for_each(|index| self.places.prefetch(self.items[index].object));
        }
    }

    #[inline(always)]
    fn prefetch_page(&self, page: u32) {
        let stride = (CACHE_LINE / size_of::<Item<T>>()).max(1);
        (0..PAGE).step_by(stride).for_each(|bit| prefetch(&self.items, page as usize * PAGE + bit));
    }

    #[inline(always)]
    fn live(&self, page: u32) -> u64 {
        let Page { marks, queue } = self.pages[page as usize];
        let filled = self.queues[queue as usize].next.wrapping_sub(page as usize * PAGE);
        if (1..PAGE).contains(&filled) { marks & !(u64::MAX << filled) } else { marks }
    }

    #[inline(always)]
    fn live_on(&self, page: u32) -> impl Iterator<Item = usize> + use<T, N> {
        indices(page, self.live(page))
    }

    #[cold]
    #[inline(never)]
    fn make_room(&mut self, queue: usize) {
        // Where expiry or hits empty the front, nothing else would.
        self.drop_empty_pages(queue);
        if self.queues[queue].pages.len() > SPARSEST * self.len(queue) / PAGE + 8 {
            self.compact(queue);
        }
        self.open_page_if_full(queue);
    }

    #[inline(always)]
    fn open_page_if_full(&mut self, queue: usize) {
        if self.queues[queue].next.is_multiple_of(PAGE) {
            self.open_page(queue);
        }
    }

    fn open_page(&mut self, queue: usize) {
        let page = self.spare_pages.pop().unwrap_or_else(|| {
            assert!(self.items.len() + PAGE <= u32::MAX as usize, "too many objects in one cache");
            self.pages.push(Page::default());
            reserve(&mut self.items, PAGE);
            self.items.resize(self.pages.len() * PAGE, Item::default());
            self.pages.len() as u32 - 1
        });
        self.pages[page as usize] = Page { marks: u64::MAX, queue: queue as u32 };
        self.queues[queue].pages.push_back(page);
        self.queues[queue].next = page as usize * PAGE;
    }

    fn pack(&self) -> Packed<T> {
        let mut packed = Packed::with_capacity((0..N).map(|queue| self.len(queue)).sum());
        for Queue { pages, .. } in &self.queues {
            for (index, &page) in pages.iter().enumerate() {
                pages.get(index + 2).into_iter().for_each(|&later| self.prefetch_page(later));
                self.live_on(page).for_each(|index| packed.push(&self.items[index]));
            }
        }
        packed
    }

    fn unpack(&mut self, packed: &Packed<T>) {
        let pages: usize = (0..N).map(|queue| self.len(queue).div_ceil(PAGE)).sum();
        // The first hits would otherwise have all of it copied to a larger table.
        reserve(&mut self.items, 2 * (pages + 1) * PAGE);
        self.pages.push(Page::default());
        let mut items = packed.iter();
        for (number, queue) in (0..).zip(&mut self.queues) {
            let first = self.pages.len();
            self.items.resize(first * PAGE, Item::default());
            self.items.extend(items.by_ref().take(queue.len as usize));
            queue.next = self.items.len();
            self.pages.resize(queue.next.div_ceil(PAGE), Page { marks: u64::MAX, queue: number });
            queue.pages = (first as u32..self.pages.len() as u32).collect();
        }
        self.items.resize(self.pages.len() * PAGE, Item::default());
    }

    fn compact(&mut self, queue: usize) {
        // Every page is full, or there would have been room.
        let Queue { pages, front, next, .. } = &mut self.queues[queue];
        let mut pages = std::mem::take(pages);
        (*front, *next) = (0, 0);
        while let Some(page) = pages.pop_front() {
            self.prefetch_oldest(&pages);
            for index in indices(page, std::mem::take(&mut self.pages[page as usize].marks)) {
                self.open_page_if_full(queue);
                self.write(queue, self.items[index]);
            }
            self.spare_pages.push(page);
        }
    }
}

impl<T: Copy + Default, const N: usize> Table for Queues<T, N> {
    fn grow(&mut self, objects: usize) {
        if let Some(packed) = self.packed.take() {
            self.unpack(&packed);
        }
        let mut places = std::mem::take(&mut self.places);
        let indices = (0..self.pages.len() as u32).flat_map(|page| self.live_on(page));
        let entry = |index: usize| Some((self.items[index].object, Place::at(index)?));
        places.grow(objects, indices.filter_map(entry));
        self.places = places;
    }

    #[inline(always)]
    fn prefetch(&self, object: ObjectId) {
        self.places.prefetch(object);
    }

    #[inline(always)]
    fn prefetch_deeper(&self, object: ObjectId) {
        let index = self.places[object].map_or(0, Place::index);
        prefetch_whole(&self.items, index);
        // Which queue it is in decides a branch, and a wrong guess lasts until that is known.
        if N > 1 {
            prefetch(&self.pages, index / PAGE);
        }
    }

    fn heap_bytes(&self) -> usize {
        let each_page = size_of::<Page>() + size_of::<u32>() + PAGE * size_of::<Item<T>>();
        self.places.heap_bytes()
            + self.pages.len() * each_page
            + self.packed.as_deref().map_or(0, Packed::heap_bytes)
    }
}
