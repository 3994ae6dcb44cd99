//! A table of codes, one for each object, as a checkpoint keeps it: without its zeros.

use crate::platform::{Marks, with_wide_vectors};

const WORD: usize = u32::BITS as usize;

pub(super) struct SparseCodes {
    /// A bit for each code that is not 0.
    present: Column,
    codes: Column,
    len: usize,
}

impl SparseCodes {
    pub(super) fn of(table: &[u32]) -> Self {
        let word = |codes: &[u32]| {
            codes.iter().zip(0..WORD).fold(0, |bits, (&code, at)| bits | u32::from(code != 0) << at)
        };
        let present: Vec<u32> = with_wide_vectors(
            #[inline(always)]
            || table.chunks(WORD).map(word).collect(),
        );
        let mut codes = Vec::with_capacity(count_ones(present.iter().copied()));
        codes.extend(places(present.iter().copied()).map(|place| table[place]));
        Self { present: Column::of(present), codes: Column::of(codes), len: table.len() }
    }

    pub(super) fn get(&self, place: usize) -> Option<u32> {
        let (word, bit) = (self.present.get(place / WORD)?, 1 << (place % WORD));
        if word & bit == 0 {
            return None;
        }
        let before = self.present.iter().take(place / WORD).chain([word & (bit - 1)]);
        self.codes.get(count_ones(before))
    }

    /// Writes its codes over those of `table`, which grows to hold them.
    pub(super) fn copy_to(&self, table: &mut Vec<u32>) {
        table.resize(table.len().max(self.len), 0);
        places(self.present.iter())
            .zip(self.codes.iter())
            .for_each(|(place, code)| table[place] = code);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.present.heap_bytes() + self.codes.heap_bytes()
    }
}

fn count_ones(words: impl Iterator<Item = u32>) -> usize {
    words.map(|word| word.count_ones() as usize).sum()
}

fn places(words: impl Iterator<Item = u32>) -> impl Iterator<Item = usize> {
    words
        .enumerate()
        .flat_map(|(index, word)| Marks::from(u64::from(word)).map(move |bit| index * WORD + bit))
}

/// Numbers in a row. One of its two forms is empty.
struct Column {
    plain: Vec<u32>,
    progressions: Vec<Progression>,
}

/// The pages of one read are numbered in turn, and tend to leave in turn.
#[derive(Clone, Copy)]
struct Progression {
    first: u32,
    step: u32,
    /// The place after its last number.
    end: u32,
}

impl Progression {
    fn nth(self, turn: u32) -> u32 {
        self.first.wrapping_add(self.step.wrapping_mul(turn))
    }
}

/// None as soon as it is clear that they would not halve the memory.
fn progressions(numbers: &[u32]) -> Option<Vec<Progression>> {
    const SLACK: usize = 4096;
    let (mut found, mut end) = (Vec::new(), 0);
    while let rest @ &[first, ..] = &numbers[end..] {
        let step = rest.get(1).map_or(0, |second| second.wrapping_sub(first));
        let in_step = |pair: &&[u32]| pair[1].wrapping_sub(pair[0]) == step;
        end += 1 + rest.windows(2).take_while(in_step).count();
        found.push(Progression { first, step, end: end as u32 });
        if size_of_val(&found[..]) > size_of_val(&numbers[..numbers.len().min(end + SLACK)]) / 2 {
            return None;
        }
    }
    found.shrink_to_fit();
    Some(found)
}

impl Column {
    fn of(plain: Vec<u32>) -> Self {
        match progressions(&plain) {
            Some(progressions) => Self { plain: Vec::new(), progressions },
            None => Self { plain, progressions: Vec::new() },
        }
    }

    fn start_of(&self, index: usize) -> u32 {
        index.checked_sub(1).map_or(0, |before| self.progressions[before].end)
    }

    fn get(&self, place: usize) -> Option<u32> {
        let index = self.progressions.partition_point(|run| run.end as usize <= place);
        match self.progressions.get(index) {
            Some(run) => Some(run.nth(place as u32 - self.start_of(index))),
            None => self.plain.get(place).copied(),
        }
    }

    fn iter(&self) -> impl Iterator<Item = u32> {
        let numbers = |(index, &run): (usize, &Progression)| {
            (0..run.end - self.start_of(index)).map(move |turn| run.nth(turn))
        };
        self.plain.iter().copied().chain(self.progressions.iter().enumerate().flat_map(numbers))
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&self.plain[..]) + size_of_val(&self.progressions[..])
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn every_code_is_kept_in_little_memory_where_few_are_set_or_neighbours_are_in_step() {
        let mut random = seeded(1, "codes");
        for (longest, set, small) in
            [(1, 1.0, false), (1, 0.1, true), (5, 0.9, false), (200, 0.9, true)]
        {
            let mut table = Vec::new();
            while table.len() < 5000 {
                let (first, step) = (random.random::<u32>(), random.random_range(-2..=2));
                let (len, set) =
                    (random.random_range(1..=longest), u32::from(random.random_bool(set)));
                table.extend((0..len).map(|turn| set * first.wrapping_add_signed(step * turn)));
            }
            let (sparse, mut copy) = (SparseCodes::of(&table), Vec::new());
            assert_eq!(sparse.heap_bytes() < size_of_val(&table[..]) / 4, small);
            sparse.copy_to(&mut copy);
            assert_eq!(copy, table);
            for place in 0..table.len() + 100 {
                assert_eq!(sparse.get(place), table.get(place).copied().filter(|&code| code != 0));
            }
        }
    }
}
