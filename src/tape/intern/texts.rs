//! Numbers for keys that are text. A key is found by its hash and then compared in full, so a
//! collision merges nothing.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use super::table::{AHEAD, RUN, Table, TooMany};
use crate::platform::{CACHE_LINE, prefetch, reserve_huge};

/// Entries start at multiples of this, so that 32 bits reach 64 GiB of them.
const ALIGN: usize = 16;
/// A key's number and its length.
const HEAD: usize = 8;

#[inline(always)]
pub(crate) fn hash_text(text: &[u8]) -> u64 {
    static HASHER: LazyLock<foldhash::quality::RandomState> = LazyLock::new(Default::default);
    HASHER.hash_one(text)
}

#[derive(Default)]
pub(super) struct Texts {
    /// From a hash to a place in `entries`. A hash that is taken moves on to the next.
    places: Table,
    /// Each key after its head, so that one prefetch brings both.
    entries: Vec<u8>,
}

impl Texts {
    /// The likely place of each of these keys, or one past any entry.
    pub(super) fn guess(&self, hashes: &[u64], places: &mut [u32]) {
        for &index in self.places.get_from_homes(hashes, places, &mut [0; RUN]) {
            let index = usize::from(index);
            places[index] = self.places.get(hashes[index]).unwrap_or(u32::MAX);
        }
    }

    /// The number of each key that is known and where its hash says, and `u32::MAX` for the others.
    /// The keys are at most [`RUN`], and lie in `text` between each bound and the next.
    pub(super) fn known(&self, hashes: &[u64], text: &[u8], bounds: &[u32], numbers: &mut [u32]) {
        let mut places = [u32::MAX; RUN];
        let places = &mut places[..hashes.len()];
        self.guess(hashes, places);
        let prefetch = |index: usize| {
            if let (Some(&place), Some(&[start, end])) =
                (places.get(index), bounds.get(index..index + 2))
            {
                self.prefetch(place, (end - start) as usize);
            }
        };
        (0..AHEAD).for_each(prefetch);
        for (index, (number, key)) in numbers.iter_mut().zip(bounds.windows(2)).enumerate() {
            prefetch(index + AHEAD);
            let key = &text[key[0] as usize..key[1] as usize];
            *number = self.at(places[index], key).unwrap_or(u32::MAX);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, place: u32, length: usize) {
        prefetch(&self.entries, place as usize * ALIGN);
        prefetch(&self.entries, place as usize * ALIGN + HEAD + length.saturating_sub(1));
    }

    /// The key's number, if it is at this place.
    #[inline(always)]
    pub(super) fn at(&self, place: u32, text: &[u8]) -> Option<u32> {
        let (head, rest) =
            self.entries.get(place as usize * ALIGN..)?.split_first_chunk::<HEAD>()?;
        let [number, length] = bytemuck::cast::<_, [u32; 2]>(*head);
        (rest[..length as usize] == *text).then_some(number)
    }

    /// The key's number, or else the free hash to store it under.
    pub(super) fn find(&self, text: &[u8], mut hash: u64) -> Result<u32, u64> {
        while let Some(place) = self.places.get(hash) {
            if let Some(number) = self.at(place, text) {
                return Ok(number);
            }
            hash = hash.wrapping_add(1);
        }
        Err(hash)
    }

    /// The key's number, which is `next` if the key is new.
    pub(super) fn number(&mut self, text: &[u8], hash: u64, next: u32) -> Result<u32, TooMany> {
        self.find(text, hash).or_else(|free| {
            let length = (HEAD + text.len()).next_multiple_of(ALIGN);
            reserve_huge(&mut self.entries, length + CACHE_LINE);
            // Fetching the entry is most of a look-up's time, so it takes as few lines as it can.
            let into_line = self.entries.as_ptr_range().end.addr() % CACHE_LINE;
            let straddles = (into_line + length).div_ceil(CACHE_LINE) > length.div_ceil(CACHE_LINE);
            let gap = if straddles { (CACHE_LINE - into_line) / ALIGN * ALIGN } else { 0 };
            let start = self.entries.len() + gap;
            u32::try_from((start + length) / ALIGN).map_err(|_| TooMany)?;
            self.entries.resize(start, 0);
            self.places.insert(free, (start / ALIGN) as u32);
            self.entries.extend_from_slice(bytemuck::cast_slice(&[next, text.len() as u32]));
            self.entries.extend_from_slice(text);
            self.entries.resize(start + length, 0);
            Ok(next)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_with_one_hash_stay_apart() {
        let (mut texts, keys) = (Texts::default(), [(&b"a"[..], 7), (b"ab", 7), (b"c", 8)]);
        for (next, (key, hash)) in (0..).zip(keys) {
            assert_eq!(texts.number(key, hash, next).ok(), Some(next));
        }
        assert_eq!(keys.map(|(key, hash)| texts.find(key, hash)), [Ok(0), Ok(1), Ok(2)]);
    }
}
