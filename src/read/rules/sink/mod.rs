//! Where formats and workloads put their rows. The rules for what is a request are applied here.

mod columns;

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

use super::fills::Fills;
use super::sampler::Sampler;
use crate::model::{Error, Op, Result};
use crate::read::options::{Ops, ReadOptions};
use crate::read::stop::{Flow, Stop};
use crate::tape::{
    Block, Description, Hints, Key, MAX_SIZE, Resize, RowBuffer, Rules, Skipped, TapeWriter,
    TraceRow, WHOLE, Writes, hash_text,
};

/// Long keys end a block early.
const MAX_TEXT: usize = 8 << 20;
const MAX_SECONDS: f64 = 1e20;
/// Files from one clock overlap a little, since a server logs a request when it ends.
const OVERLAP_SECONDS: f64 = 60.0;
const RESTARTED: &str = "a later file's clock starts before the end of the file before it, so its times go on from that end; name files oldest first";

pub(crate) struct RowSink {
    pub skipped: Skipped,
    rows: RowBuffer,
    /// The number of rows at which they are passed on.
    full: usize,
    /// Requests still allowed, counting those in `rows`.
    left: u64,
    unwanted: Option<Op>,
    pub rules: Rules,
    sample: Option<f64>,
    sampler: Option<Sampler>,
    fills: Option<Box<Fills>>,
    /// How many requests were still allowed when the latest file began.
    file_start: u64,
    unit_size: bool,
    timed: bool,
    /// Whether every read is wanted.
    takes_all_reads: bool,
    /// The first request's time, as its source gave it. Until then NaN, which fails every test.
    origin: f64,
    latest: f64,
    times_raised: u64,
    writer: Arc<TapeWriter>,
    out: Sender<Message>,
    spent: Receiver<RowBuffer>,
}

impl RowSink {
    pub(super) fn new(
        options: &ReadOptions,
        writer: Arc<TapeWriter>,
        out: Sender<Message>,
        spent: Receiver<RowBuffer>,
    ) -> Self {
        let left = options.limit.unwrap_or(u64::MAX);
        Self {
            skipped: Skipped::default(),
            rows: RowBuffer::default(),
            full: left.min(Block::MAX as u64) as usize,
            left,
            unwanted: match options.ops {
                Ops::All => None,
                Ops::Read => Some(Op::WRITE),
                Ops::Write => Some(Op::READ),
            },
            rules: Rules::default(),
            sample: options.sample,
            sampler: None,
            fills: None,
            file_start: left,
            unit_size: options.unit_size,
            timed: true,
            takes_all_reads: false,
            origin: f64::NAN,
            latest: 0.0,
            times_raised: 0,
            writer,
            out,
            spent,
        }
    }

    pub(crate) fn writer(&self) -> &TapeWriter {
        &self.writer
    }

    /// Says what the source is like. It must come before the first row.
    pub(crate) fn describe(&mut self, edit: impl FnOnce(&mut Description)) {
        self.writer.describe(|description| {
            edit(description);
            if self.unit_size && description.sized {
                // The hints are in bytes.
                (description.sized, description.hints) = (false, Hints::default());
            }
            self.unit_size = !description.sized;
            (self.timed, self.rules) = (description.timed, description.rules);
        });
        if self.rules.fills {
            self.fills.get_or_insert_default();
        }
        if let Some(share) = self.sample {
            self.sampler
                .get_or_insert_with(|| Sampler::new(share, self.rules.fills && !self.unit_size));
        }
        self.takes_all_reads =
            self.unwanted != Some(Op::READ) && self.sample.is_none() && !self.rules.fills;
    }

    /// Says that the next row is a file's first, whose clock may have restarted.
    pub(crate) fn begin_file(&mut self) {
        match &mut self.fills {
            Some(fills) => fills.next_starts_file = true,
            None => self.file_start = self.allowed(),
        }
    }

    fn allowed(&self) -> u64 {
        self.left - self.rows.len() as u64
    }

    /// Whether a row is a read of a whole object that no option drops.
    #[inline(always)]
    fn is_usual(&self, row: &TraceRow) -> bool {
        self.takes_all_reads & row.is_usual() & (1..=MAX_SIZE).contains(&row.size)
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, row: TraceRow) -> Flow {
        if self.is_usual(&row) { self.append(&row) } else { self.push_unusual(row) }
    }

    #[inline(always)]
    fn append(&mut self, row: &TraceRow) -> Flow {
        if self.timed {
            let time = row.time - self.origin;
            if time >= self.latest && time < MAX_SECONDS {
                self.latest = time;
            } else {
                self.first_or_early(row.time)?;
            }
            self.rows.times.push(self.latest);
        }
        let key = match row.key {
            Key::Number(number) => number,
            Key::Text(text) => self.add_text(text),
        };
        self.rows.keys.push(key);
        self.rows.sizes.push(if self.unit_size { 1 } else { row.size });
        // A sample's last request carries the count of those left out after it, so it waits for the next.
        let waits = || self.sampler.is_some() && self.allowed() > 0;
        if self.rows.len() >= self.full && !waits() { self.flush() } else { Ok(()) }
    }

    #[inline(never)]
    fn push_unusual(&mut self, row: TraceRow) -> Flow {
        if row.size > MAX_SIZE && row.op != Op::DELETE {
            return Err(Stop::bad(format!(
                "the size {} is over the limit of 2^48 bytes",
                row.size
            )));
        }
        if self.fills.as_ref().is_none_or(|fills| fills.lets_by(&row)) {
            return self.admit(row);
        }
        self.release(row.time)?;
        self.skipped.fills += u64::from(self.fills.as_mut().is_some_and(|fills| fills.push(row)));
        self.release(row.time)
    }

    /// Passes on the rows that no write from `now` on can change.
    pub(crate) fn release(&mut self, now: f64) -> Flow {
        while let Some(waiting) = self.fills.as_mut().and_then(|fills| fills.pop(now)) {
            if waiting.starts_file {
                self.file_start = self.allowed();
            }
            self.admit(waiting.row())?;
        }
        Ok(())
    }

    /// Whether the rows that wait for their fills could reach the limit.
    pub(crate) fn has_enough_waiting(&self) -> bool {
        self.fills.as_ref().is_some_and(|fills| fills.len() as u64 >= self.allowed())
    }

    /// It grows with each row that may have to wait for a fill.
    pub(crate) fn rows_queued(&self) -> u64 {
        self.fills.as_ref().map_or(0, |fills| fills.rows)
    }

    /// For when no more rows are coming, or none for a while.
    pub(crate) fn release_waiting_reads(&mut self) -> Flow {
        self.release(f64::INFINITY)
    }

    /// Makes a request or a delete of the row, or counts it as skipped.
    fn admit(&mut self, mut row: TraceRow) -> Flow {
        let length = row.length.min(row.size.saturating_sub(row.offset));
        let unwanted = self.unwanted == Some(if row.op == Op::ABSENT { Op::READ } else { row.op });
        let uncounted =
            row.op == Op::DELETE || row.op == Op::WRITE && self.rules.writes != Writes::Count;
        let wanted = if unwanted || uncounted {
            0
        } else if self.unit_size {
            length.min(1)
        } else {
            length
        };
        let reason =
            if self.sampler.as_mut().is_some_and(|sampler| sampler.leaves_out(&row, wanted)) {
                &mut self.skipped.not_sampled
            } else if unwanted {
                &mut self.skipped.other_ops
            } else if row.op == Op::DELETE
                || row.op == Op::WRITE && self.rules.writes == Writes::Invalidate
            {
                return self.delete(row.key);
            } else if length == 0 {
                &mut self.skipped.zero_size
            } else {
                let whole = length == row.size || self.unit_size;
                (row.offset, row.length) = if whole { (0, WHOLE) } else { (row.offset, length) };
                row.size_stated &=
                    u8::from(self.rules.resize == Resize::Largest && !self.unit_size);
                if let Some(sampler) = &mut self.sampler {
                    (row.unsampled_requests, row.unsampled_bytes) = sampler.take();
                }
                if self.unit_size {
                    row.unsampled_bytes = row.unsampled_requests;
                }
                if self.rows.len() >= self.full {
                    self.flush()?;
                }
                self.rows.optional.set(self.rows.len(), &row);
                return self.append(&row);
            };
        *reason += 1;
        Ok(())
    }

    /// Passes on all that is left, once the last row has come.
    pub(super) fn finish(&mut self) -> Flow {
        self.release_waiting_reads()?;
        if let (Some(sampler), Some(last)) = (&mut self.sampler, self.rows.len().checked_sub(1)) {
            let ((requests, bytes), optional) = (sampler.take(), &mut self.rows.optional);
            for (column, more) in [
                (&mut optional.unsampled_requests, requests),
                (&mut optional.unsampled_bytes, bytes),
            ] {
                column.set(last, column.get(last).saturating_add(more));
            }
        }
        self.flush()
    }

    fn delete(&mut self, key: Key) -> Flow {
        let mut bytes = Vec::new();
        key.write(&mut bytes);
        self.rows.deletes.push((self.rows.len() as u32, bytes));
        if self.rows.deletes.len() >= Block::MAX { self.flush() } else { Ok(()) }
    }

    #[cold]
    fn first_or_early(&mut self, time: f64) -> Flow {
        if self.origin.is_nan() && time.is_finite() {
            self.origin = time;
            return Ok(());
        }
        let (back, within) =
            (self.latest - (time - self.origin), (time - self.origin).abs() < MAX_SECONDS);
        if within
            && self.allowed() == self.file_start
            && back > OVERLAP_SECONDS.min(self.latest / 2.0)
        {
            self.origin = time - self.latest;
            self.writer.describe(|description| {
                if !description.warnings.iter().any(|known| known == RESTARTED) {
                    description.warnings.push(RESTARTED.into());
                }
            });
            return Ok(());
        } else if within {
            self.times_raised += 1;
            return Ok(());
        }
        let name = self.writer.name();
        Err(Error::Input(format!("{name}: a time is more than 1e20 seconds from the first")).into())
    }

    #[inline(never)]
    fn add_text(&mut self, text: &[u8]) -> u64 {
        self.rows.add_text(self.rows.len(), text, text.len());
        if self.rows.text.len() > MAX_TEXT {
            self.full = 0;
        }
        hash_text(text)
    }

    /// Passes on the rows so far, however few.
    #[inline(never)]
    pub(crate) fn flush(&mut self) -> Flow {
        self.writer.describe(|description| {
            description.skipped = self.skipped.clone();
            description.times_raised = self.times_raised;
        });
        if self.rows.len() > 0 || !self.rows.deletes.is_empty() {
            self.left -= self.rows.len() as u64;
            self.full = self.left.min(Block::MAX as u64) as usize;
            let rows = std::mem::take(&mut self.rows);
            self.send(Message::RowBuffer(Box::new(rows)))?;
            self.rows = self.spent.try_recv().unwrap_or_default();
            self.rows.times.reserve_exact(if self.timed { self.full } else { 0 });
        }
        self.go_on()
    }

    /// Stops at the limit, or when nobody wants the trace any more.
    pub(crate) fn go_on(&self) -> Flow {
        if self.left == 0 || self.writer.abandoned() { Err(Stop::Enough) } else { Ok(()) }
    }

    pub(super) fn send(&self, message: Message) -> Flow {
        self.out.send(message).map_err(|_| Stop::Enough)
    }
}

pub(super) enum Message {
    RowBuffer(Box<RowBuffer>),
    End(Result<()>),
}
