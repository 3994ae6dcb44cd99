//! A rough set of a few hundred objects, small enough to make afresh for each batch.

use super::ObjectId;

const WORDS: usize = 256;

pub(crate) struct RoughSet([u64; WORDS]);

impl Default for RoughSet {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl RoughSet {
    #[inline(always)]
    pub(crate) fn insert(&mut self, object: ObjectId) {
        self.0[object.index() / 64 % WORDS] |= 1 << (object.0 % 64);
    }

    /// True of all that were inserted, and of a few others.
    #[inline(always)]
    pub(crate) fn may_contain(&self, object: ObjectId) -> bool {
        self.0[object.index() / 64 % WORDS] >> (object.0 % 64) & 1 == 1
    }
}
