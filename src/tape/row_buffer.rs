//! A block's worth of requests whose keys are not yet numbered: what crosses between threads.

use std::ops::Range;

use super::key::Key;
use super::row::OptionalBuffers;

#[derive(Default)]
pub(crate) struct RowBuffer {
    /// Empty if the trace has no times.
    pub times: Vec<f64>,
    /// The key, or its hash if it is text.
    pub keys: Vec<u64>,
    pub sizes: Vec<u64>,
    /// Where each row's key ends in `text`. A numeric key takes no room there.
    pub text_ends: Vec<u32>,
    pub text: Vec<u8>,
    pub optional: OptionalBuffers,
    /// The row that follows each delete, and the deleted key.
    pub deletes: Vec<(u32, Vec<u8>)>,
}

impl RowBuffer {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline(always)]
    pub(crate) fn key(&self, row: usize) -> Key<'_> {
        let Some(&end) = self.text_ends.get(row) else { return Key::Number(self.keys[row]) };
        let start = row.checked_sub(1).map_or(0, |before| self.text_ends[before]);
        match &self.text[start as usize..end as usize] {
            [] => Key::Number(self.keys[row]),
            text => Key::Text(text),
        }
    }

    /// Sets the key of a row that is yet to be pushed, after those of the rows before it, to the first
    /// `length` bytes of `from`.
    #[inline(always)]
    pub(crate) fn add_text(&mut self, row: usize, from: &[u8], length: usize) {
        let before = self.text.len();
        if self.text_ends.len() < row {
            self.text_ends.resize(row, before as u32);
        }
        // Copying too much is quicker than branching on the length.
        match from.first_chunk::<96>().filter(|more| more.len() >= length) {
            Some(more) => {
                self.text.extend_from_slice(more);
                self.text.truncate(before + length);
            }
            None => self.text.extend_from_slice(&from[..length]),
        }
        self.text_ends.push(self.text.len() as u32);
    }

    /// Where the text of these rows' keys starts, and where each one's ends, up to the last with any.
    fn text_of(&self, rows: Range<usize>) -> (u32, &[u32]) {
        let known = |row: usize| row.min(self.text_ends.len());
        let start = self.text_ends[..known(rows.start)].last().copied().unwrap_or(0);
        (start, &self.text_ends[known(rows.start)..known(rows.end)])
    }

    /// Where each of these rows' keys starts in `text`, and where the last ends. None unless they are
    /// all text, and a row comes before them.
    pub(super) fn text_bounds(&self, rows: Range<usize>) -> Option<&[u32]> {
        let bounds = self.text_ends.get(rows.start.checked_sub(1)?..rows.end)?;
        let numbers = bounds.iter().zip(&bounds[1..]).filter(|(start, end)| start == end);
        (numbers.count() == 0).then_some(bounds)
    }

    /// Where these rows must end for their keys to have at most this many bytes.
    pub(crate) fn end_of_text(&self, rows: Range<usize>, bytes: usize) -> usize {
        let (start, ends) = self.text_of(rows.clone());
        let fits = |&end: &u32| (end - start) as usize <= bytes;
        if ends.last().is_none_or(fits) {
            rows.end
        } else {
            rows.start + ends.partition_point(fits)
        }
    }

    /// Pushes the keys of these rows of another buffer.
    pub(crate) fn add_keys(&mut self, from: &Self, rows: Range<usize>) {
        let ((start, ends), here) = (from.text_of(rows.clone()), self.text.len() as u32);
        if let Some(&end) = ends.last().filter(|&&end| end > start) {
            self.text_ends.resize(self.len(), here);
            self.text_ends.extend(ends.iter().map(|end| end - start + here));
            self.text.extend_from_slice(&from.text[start as usize..end as usize]);
        }
        self.keys.extend_from_slice(&from.keys[rows]);
    }

    pub(crate) fn clear(&mut self) {
        self.times.clear();
        self.keys.clear();
        self.sizes.clear();
        self.text_ends.clear();
        self.text.clear();

        self.deletes.clear();
    }
}
