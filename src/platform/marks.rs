//! Picking out the items that pass a test, where a branch on each would be mispredicted.

use bytemuck::Pod;

use super::memory::with_wide_vectors;
use super::vectors::all_marks;

/// Some of the indices below 64, which it yields in order.
#[derive(Clone, Copy)]
pub(crate) struct Marks(u64);

impl Marks {
    pub(crate) const WIDTH: usize = 64;

    /// Those of the flags that are true, among the first [`Self::WIDTH`].
    #[inline(always)]
    pub(crate) fn of(flags: impl Iterator<Item = bool>) -> Self {
        // The compiler makes vector code of this shape.
        Self(flags.zip(0..Self::WIDTH).fold(0, |bits, (flag, at)| bits | u64::from(flag) << at))
    }

    /// Those of the first [`Self::WIDTH`] items, each a byte, that are `wanted`.
    #[inline(always)]
    pub(crate) fn equal<T: Pod + PartialEq>(items: &[T], wanted: T) -> Self {
        const { assert!(size_of::<T>() == 1) };
        match bytemuck::cast_slice::<T, u8>(items).first_chunk::<{ Self::WIDTH }>() {
            Some(bytes) => Self(all_marks(bytes, bytemuck::bytes_of(&wanted)[0], 0) as u64),
            None => Self::of(items.iter().map(|item| *item == wanted)),
        }
    }

    #[inline(always)]
    pub(crate) fn contains(self, index: usize) -> bool {
        self.0 >> (index % Self::WIDTH) & 1 == 1
    }

    /// The same indices, from an iterator with which a vector makes room only once.
    #[inline(always)]
    pub(crate) fn counted(self) -> impl Iterator<Item = usize> {
        let mut bits = self.0;
        (0..bits.count_ones()).map(move |_| {
            let at = bits.trailing_zeros();
            bits &= bits.wrapping_sub(1);
            at as usize
        })
    }
}

impl From<u64> for Marks {
    #[inline(always)]
    fn from(bits: u64) -> Self {
        Self(bits)
    }
}

impl std::ops::BitOr for Marks {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Iterator for Marks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let at = std::num::NonZeroU64::new(self.0)?.trailing_zeros();
        self.0 &= self.0 - 1;
        Some(at as usize)
    }
}

/// Visits the index of each item that passes the test, in order.
#[inline(always)]
pub(crate) fn for_each_marked<T>(
    items: &[T],
    test: impl Fn(&T) -> bool,
    mut visit: impl FnMut(usize),
) {
    with_wide_vectors(
        #[inline(always)]
        || {
            for (run, items) in items.chunks(Marks::WIDTH).enumerate() {
                for at in Marks::of(items.iter().map(&test)) {
                    visit(run * Marks::WIDTH + at);
                }
            }
        },
    );
}

/// The same for items of one byte that are `wanted`.
#[inline(always)]
pub(crate) fn for_each_equal<T: Pod + PartialEq>(
    items: &[T],
    wanted: T,
    mut visit: impl FnMut(usize),
) {
    for start in (0..items.len()).step_by(Marks::WIDTH) {
        Marks::equal(&items[start..], wanted).for_each(|at| visit(start + at));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_marked_as_far_as_the_width() {
        for length in 0..2 * Marks::WIDTH {
            let bytes = Vec::from_iter((0..length).map(|at| (at * at % 7) as u8));
            let ones = (0..length.min(Marks::WIDTH)).filter(|&at| bytes[at] == 1);
            assert_eq!(Vec::from_iter(Marks::equal(&bytes, 1).counted()), Vec::from_iter(ones));
        }
    }
}
