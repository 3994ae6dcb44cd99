//! A piece of text read ahead of its turn, on any thread.
//!
//! A draft holds only what a line says whatever came before it. Any other line, such as a bad one, a
//! comment or one with an open quote, is left out, and is read in its turn. So is a whole stretch
//! that the reader will not take as it stands. A draft therefore decides nothing and reports no error.

use std::ops::Range;

use crate::model::Recorded;
use crate::read::rules::RowSink;
use crate::read::stop::Flow;
use crate::tape::{Cause, Key, MAX_SIZE, RowBuffer, TraceRow, hash_text};

pub(crate) trait Drafter: Send {
    /// `piece` is whole lines, and `draft` is empty.
    fn draft(&mut self, piece: &[u8], draft: &mut Draft);
}

#[derive(Default)]
pub(crate) struct Draft {
    pub(super) stretches: Vec<Stretch>,
    /// The one that is being written.
    pub open: Stretch,
    rows: RowBuffer,
    /// What the columns of `rows` cannot say, by row. The keys here mean nothing.
    unusual: Vec<(usize, TraceRow<'static>)>,
    /// Why each line with a name for it is no access, and where that name lies in `names`.
    skips: Vec<(Cause, Range<usize>)>,
    names: Vec<u8>,
}

/// Lines that follow each other, and were all drafted.
#[derive(Default)]
pub(crate) struct Stretch {
    /// Within the piece.
    pub(super) bytes: Range<usize>,
    pub lines: u64,
    pub(super) rows: Range<usize>,
    unusual: Range<usize>,
    skips: Range<usize>,
    pub not_accesses: u64,
    pub nothing_sent: u64,
    pub signs: Signs,
    /// The clock's `latest` after the last row.
    pub latest: Option<i128>,
}

/// What some rows show that may call for a warning.
#[derive(Clone, Copy, Default)]
pub(crate) struct Signs {
    pub unknown_result: bool,
    pub cut_queries: bool,
    /// The requests whose URL has no host, and those whose URL has one.
    pub urls: [u64; 2],
}

impl Draft {
    pub(super) fn clear(&mut self) {
        self.stretches.clear();
        self.open = Stretch::default();
        self.rows.clear();
        self.rows.optional = Default::default();
        self.unusual.clear();
        self.skips.clear();
        self.names.clear();
    }

    /// The size is at most [`MAX_SIZE`].
    #[inline(always)]
    pub(crate) fn push(&mut self, row: &TraceRow) {
        debug_assert!(row.size <= MAX_SIZE);
        if (TraceRow { recorded: Recorded::MISS, ..*row }).is_usual() && row.size > 0 {
            if row.recorded != Recorded::MISS {
                self.rows.optional.recorded.set(self.rows.len(), row.recorded);
            }
        } else {
            self.unusual.push((self.rows.len(), TraceRow::with_key(*row, Key::Number(0))));
        }
        let key = match row.key {
            Key::Number(number) => number,
            Key::Text(text) => self.add_text(0, text, text.len()),
        };
        self.rows.times.push(row.time);
        self.rows.keys.push(key);
        self.rows.sizes.push(row.size);
    }

    /// Sets the key of the row that will be pushed after `ahead` others to the start of `from`, and
    /// returns its hash.
    #[inline(always)]
    pub(crate) fn add_text(&mut self, ahead: usize, from: &[u8], length: usize) -> u64 {
        self.rows.add_text(self.rows.len() + ahead, from, length);
        hash_text(&from[..length])
    }

    /// Pushes reads of whole objects with sizes in range. Returns the column that awaits their times.
    pub(crate) fn push_columns(&mut self, keys: &[u64], sizes: &[u64]) -> &mut Vec<f64> {
        self.rows.keys.extend_from_slice(keys);
        self.rows.sizes.extend_from_slice(sizes);
        &mut self.rows.times
    }

    pub(crate) fn skip(&mut self, cause: Cause, name: &[u8]) {
        self.skips.push((cause, self.names.len()..self.names.len() + name.len()));
        self.names.extend_from_slice(name);
    }

    /// Ends the open stretch where these bytes start, and opens another after them.
    pub(crate) fn leave_out(&mut self, bytes: Range<usize>) {
        let empty = |at: usize| at..at;
        let next = Stretch {
            bytes: empty(bytes.end),
            rows: empty(self.rows.len()),
            unusual: empty(self.unusual.len()),
            skips: empty(self.skips.len()),
            ..Stretch::default()
        };
        let mut done = std::mem::replace(&mut self.open, next);
        (done.bytes.end, done.rows.end) = (bytes.start, self.rows.len());
        (done.unusual.end, done.skips.end) = (self.unusual.len(), self.skips.len());
        self.stretches.extend((done.lines > 0).then_some(done));
    }

    /// Does to the sink what reading the stretch's lines would have.
    pub(super) fn pour(&self, stretch: &Stretch, sink: &mut RowSink) -> Flow {
        let mut next = stretch.rows.start;
        for &(index, row) in &self.unusual[stretch.unusual.clone()] {
            sink.push_all(&self.rows, next..index)?;
            sink.push(TraceRow::with_key(row, self.rows.key(index)))?;
            next = index + 1;
        }
        sink.push_all(&self.rows, next..stretch.rows.end)?;
        for (cause, name) in &self.skips[stretch.skips.clone()] {
            sink.skipped.add(*cause, &self.names[name.clone()]);
        }
        sink.skipped.not_accesses += stretch.not_accesses;
        (0..stretch.nothing_sent).for_each(|_| sink.skipped.add_nothing_sent());
        Ok(())
    }
}
