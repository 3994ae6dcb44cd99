//! Items as a checkpoint keeps them: in columns, with no padding, and sizes in 32 bits where they fit.

use super::Item;
use crate::model::ObjectId;

pub(super) struct Packed<T> {
    objects: Vec<ObjectId>,
    /// `u32::MAX` stands for the next of `large_sizes`.
    sizes: Vec<u32>,
    large_sizes: Vec<u64>,
    data: Vec<T>,
}

impl<T: Copy> Packed<T> {
    pub(super) fn with_capacity(items: usize) -> Self {
        Self {
            objects: Vec::with_capacity(items),
            sizes: Vec::with_capacity(items),
            large_sizes: Vec::new(),
            data: Vec::with_capacity(items),
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, item: &Item<T>) {
        self.objects.push(item.object);
        self.sizes.push(item.size.min(u32::MAX.into()) as u32);
        if item.size >= u32::MAX.into() {
            self.large_sizes.push(item.size);
        }
        self.data.push(item.data);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Item<T>> {
        let mut large_sizes = self.large_sizes.iter();
        self.objects.iter().zip(&self.sizes).zip(&self.data).map(
            move |((&object, &size), &data)| {
                let large = if size == u32::MAX { large_sizes.next().copied() } else { None };
                Item { object, size: large.unwrap_or(size.into()), data }
            },
        )
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.objects.len() * (size_of::<ObjectId>() + size_of::<u32>() + size_of::<T>())
            + size_of_val(&self.large_sizes[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_on_both_sides_of_32_bits_come_back() {
        let sizes = [0, (1 << 32) - 2, (1 << 32) - 1, 7, 1 << 32, 1 << 48];
        let items =
            sizes.map(|size| Item { object: ObjectId(size as u32), size, data: size as u8 });
        let mut packed = Packed::with_capacity(0);
        items.iter().for_each(|item| packed.push(item));
        assert_eq!(Vec::from_iter(packed.iter()), items);
    }
}
