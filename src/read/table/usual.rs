//! The fastest way through the usual table, `time,key,size`. One look at a line finds where all its
//! numbers end, so that none waits for the one before. Like `plain`, it gives up at the first doubt.

use crate::platform::{
    READ_AHEAD, all_marks, find_any_or_under, last_digits, non_digits, prefetch, with_wide_vectors,
};
use crate::read::clock::Clock;
use crate::read::lines::{Draft, Span, exact_nanos};
use crate::tape::MAX_SIZE;
use crate::text::digits::POWERS;

/// A number is read back from its end, this many bytes at once.
const BEHIND: usize = 16;
/// Those before a line, the line, and some more.
type Near = [u8; 512];

/// How many rows are gathered before they join the draft, a column at a time.
const BATCH: usize = 128;

pub(super) struct Usual {
    delimiter: u8,
    nanos_a_unit: u64,
    /// The most units whose nanoseconds fit 64 bits, with any fraction.
    max_units: u64,
    /// For each count of decimals, the nanoseconds in the last one. 0 if those are not whole.
    steps: [u64; 17],
    nanos: [u64; BATCH],
    keys: [u64; BATCH],
    sizes: [u64; BATCH],
    /// The rows whose keys are text, and where those lie.
    texts: Vec<(usize, Span)>,
}

/// A key, or where in its line it lies.
enum Found {
    Number(u64),
    Text(Span),
}

/// Where the first mark is, which is then taken away. 64 if there is none.
#[inline(always)]
fn next(marks: &mut u64) -> usize {
    let at = marks.trailing_zeros() as usize;
    *marks &= marks.wrapping_sub(1);
    at
}

impl Usual {
    pub(super) fn new(delimiter: u8, nanos_a_unit: u64) -> Self {
        let step = |places| exact_nanos(0, 1, places, nanos_a_unit).unwrap_or(0) as u64;
        Self {
            delimiter,
            nanos_a_unit,
            max_units: u64::MAX / nanos_a_unit - 1,
            steps: std::array::from_fn(step),
            nanos: [0; BATCH],
            keys: [0; BATCH],
            sizes: [0; BATCH],
            texts: Vec::new(),
        }
    }

    /// Drafts the usual lines from `at` on, and returns where they end.
    pub(super) fn read(
        &mut self,
        text: &[u8],
        mut at: usize,
        clock: &mut Clock,
        draft: &mut Draft,
    ) -> usize {
        with_wide_vectors(
            #[inline(always)]
            || loop {
                let count;
                (at, count) = self.batch(text, at);
                for &(row, (start, end)) in &self.texts {
                    self.keys[row] = draft.add_text(row, &text[start..], end - start);
                }
                if count > 0 {
                    let times = draft.push_columns(&self.keys[..count], &self.sizes[..count]);
                    clock.extend_with_seconds(times, &self.nanos[..count]);
                    draft.open.lines += count as u64;
                }
                if count < BATCH {
                    return at;
                }
            },
        )
    }

    /// Returns where it stopped, and how many lines it read.
    #[inline(always)]
    fn batch(&mut self, text: &[u8], mut at: usize) -> (usize, usize) {
        self.texts.clear();
        for row in 0..BATCH {
            let near = text.get(at.wrapping_sub(BEHIND)..).and_then(<[u8]>::first_chunk);
            let Some(near) = near else { return (at, row) };
            let Some((nanos, key, size, length)) = self.line(near) else { return (at, row) };
            prefetch(near, READ_AHEAD);
            match key {
                Found::Number(number) => self.keys[row] = number,
                Found::Text((start, end)) => {
                    prefetch(near, READ_AHEAD + 64);
                    self.texts.push((row, (at + start, at + end)));
                }
            }
            (self.nanos[row], self.sizes[row]) = (nanos, size);
            at += length;
        }
        (at, BATCH)
    }

    /// The next two delimiters, quotes, spaces or control characters after the time.
    #[inline(always)]
    fn last_two_ends(&self, line: &[u8], time_end: usize) -> Option<(usize, usize)> {
        let (delimiter, floor) = (self.delimiter, b'"' + 1);
        // A loop over keys of varying length would end where it was not expected to.
        let marks = all_marks(line.first_chunk::<128>()?, delimiter, floor);
        let second = marks & marks.wrapping_sub(1);
        let third = second & second.wrapping_sub(1);
        if third != 0 {
            return Some((second.trailing_zeros() as usize, third.trailing_zeros() as usize));
        }
        let key_end = find_any_or_under(line, time_end + 1, [delimiter], floor)?;
        Some((key_end, find_any_or_under(line, key_end + 1, [delimiter], floor)?))
    }

    /// The line's time in nanoseconds, its key, its size and its length.
    #[inline(always)]
    fn line(&self, near: &Near) -> Option<(u64, Found, u64, usize)> {
        let (line, delimiter) = (&near[BEHIND..], self.delimiter);
        let before = |end: usize| near.get(end..)?.first_chunk::<BEHIND>();
        // Of the digits between two marks.
        let count = |mark: usize, end: usize, most: usize| {
            Some(end.wrapping_sub(mark + 1)).filter(|count| (1..=most).contains(count))
        };
        let mut marks = non_digits::<64>(line.first_chunk()?);
        let point = next(&mut marks);
        let (mut time_end, mut places) = (point, 0);
        if line[point] == b'.' {
            time_end = next(&mut marks);
            places = count(point, time_end, 16).filter(|&places| self.steps[places] > 0)?;
        }
        if !(1..=16).contains(&point) || line[time_end] != delimiter {
            return None;
        }
        let [whole, part] = last_digits([(before(point)?, point), (before(time_end)?, places)]);
        if whole > self.max_units {
            return None;
        }
        let nanos = whole * self.nanos_a_unit + part * self.steps[places];

        let (first, mut key_end) = (line[time_end + 1], next(&mut marks));
        let (key, end) = if line[key_end] == delimiter {
            let digits =
                count(time_end, key_end, 20).filter(|&digits| first != b'0' || digits == 1)?;
            let [high, low] = last_digits([
                (before(key_end.saturating_sub(16))?, digits.saturating_sub(16)),
                (before(key_end)?, digits.min(16)),
            ]);
            (Found::Number(high.checked_mul(POWERS[16])?.checked_add(low)?), next(&mut marks))
        } else {
            // Either it has a byte that is no digit, or more digits than a number has.
            let end;
            (key_end, end) = self.last_two_ends(line, time_end)?;
            let is_size = non_digits(before(end)?) >> (16 - count(key_end, end, 16)?) == 0;
            if line[key_end] != delimiter || !is_size {
                return None;
            }
            (Found::Text((time_end + 1, key_end)), end)
        };
        let [size, _] = last_digits([(before(end)?, count(key_end, end, 16)?); 2]);
        let length = match line.get(end..)? {
            [b'\n', ..] => end + 1,
            [b'\r', b'\n', ..] => end + 2,
            _ => return None,
        };
        (1..=MAX_SIZE).contains(&size).then_some((nanos, key, size, length))
    }
}
