//! Taking many usual rows at once, a column at a time.

use std::ops::Range;

use super::{MAX_SECONDS, MAX_TEXT, RowSink};
use crate::platform::{READ_AHEAD, prefetch};
use crate::read::stop::Flow;
use crate::tape::{Block, Key, RowBuffer, TraceRow};

/// How many rows are tried together.
const RUN: usize = 256;
/// Rows that need no parsing are passed on in smaller blocks, whose buffers take less memory.
const USUAL_ROWS: usize = Block::MAX / 4;

impl RowSink {
    /// Pushes the row of each item, a column at a time for as long as nothing is unusual.
    /// Returns how many it took; the next one is for [`Self::push`].
    #[inline(always)]
    pub(crate) fn push_usual<T>(
        &mut self,
        items: &[T],
        row: impl Fn(&T) -> TraceRow<'static>,
    ) -> Flow<usize> {
        let room = self.full.min(USUAL_ROWS).saturating_sub(self.rows.len());
        let (origin, mut latest) = (self.origin, self.latest);
        let usual = items.iter().take(room.min(RUN)).take_while(|&item| {
            prefetch(std::slice::from_ref(item), READ_AHEAD / size_of::<T>());
            let row = row(item);
            let time = row.time - origin;
            let in_order =
                !self.timed || (std::mem::replace(&mut latest, time)..MAX_SECONDS).contains(&time);
            in_order && self.is_usual(&row) && matches!(row.key, Key::Number(_))
        });
        let rows = items[..usual.count()].iter().map(&row);
        if self.timed {
            self.rows.times.extend(rows.clone().map(|row| row.time - origin));
            self.latest = self.rows.times.last().copied().unwrap_or(self.latest);
        }
        self.rows.keys.extend(rows.clone().map(|row| match row.key {
            Key::Number(number) => number,
            Key::Text(_) => 0,
        }));
        let unit_size = self.unit_size;
        self.rows.sizes.extend(rows.clone().map(|row| if unit_size { 1 } else { row.size }));
        if self.rows.len() >= self.full.min(USUAL_ROWS) {
            self.flush()?;
        }
        Ok(rows.len())
    }

    /// Whether the limit will still be ahead after this many more rows.
    pub(crate) fn is_far_from_limit(&self, rows: usize) -> bool {
        ((rows + self.fills.as_ref().map_or(0, |fills| fills.len())) as u64) < self.allowed()
    }

    /// Pushes these rows of `from`, a column at a time where it can. They are reads of whole objects
    /// with sizes in range, and have no optional column but `recorded`.
    #[inline]
    pub(crate) fn push_all(&mut self, from: &RowBuffer, mut rows: Range<usize>) -> Flow {
        // One by one is quicker for a few.
        const FEW: usize = 4;
        while !rows.is_empty() {
            if rows.len() > FEW && self.takes_all_reads && self.allowed() != self.file_start {
                rows.start += self.append_all(from, rows.clone())?;
            }
            if let Some(row) = rows.next() {
                let usual = TraceRow::new(from.times[row], from.key(row), from.sizes[row]);
                self.push(TraceRow { recorded: from.optional.recorded.get(row), ..usual })?;
            }
        }
        Ok(())
    }

    /// Appends as many as the block has room for, up to a time that is out of range.
    fn append_all(&mut self, from: &RowBuffer, rows: Range<usize>) -> Flow<usize> {
        let room = self.full.saturating_sub(self.rows.len());
        let mut rows = rows.start..rows.end.min(rows.start + room);
        rows.end = from.end_of_text(rows.clone(), MAX_TEXT.saturating_sub(self.rows.text.len()));
        if self.timed {
            let (origin, mut latest, mut raised) = (self.origin, self.latest, 0);
            let within = |time: &&f64| (**time - origin).abs() < MAX_SECONDS;
            // With no early exit, the usual case is a vector loop.
            if from.times[rows.clone()].iter().filter(within).count() < rows.len() {
                rows.end = rows.start + from.times[rows.clone()].iter().take_while(within).count();
            }
            self.rows.times.extend(from.times[rows.clone()].iter().map(|time| {
                let time = time - origin;
                raised += u64::from(time < latest);
                latest = if time < latest { latest } else { time };
                latest
            }));
            (self.latest, self.times_raised) = (latest, self.times_raised + raised);
        }
        if !from.optional.recorded.is_empty() {
            for (to, row) in (self.rows.len()..).zip(rows.clone()) {
                self.rows.optional.recorded.set(to, from.optional.recorded.get(row));
            }
        }
        self.rows.add_keys(from, rows.clone());
        match self.unit_size {
            true => self.rows.sizes.resize(self.rows.len(), 1),
            false => self.rows.sizes.extend_from_slice(&from.sizes[rows.clone()]),
        }
        if self.rows.len() >= self.full {
            self.flush()?;
        }
        Ok(rows.len())
    }
}
