//! The decoded trace: append-only blocks of columns, which lanes read while more arrive.
//!
//! Writing: a [`TraceRow`] (`row`, which also defines the optional columns) goes into a [`RowBuffer`].
//! `intern` numbers its keys, [`BlockBuilder`] packs it into a [`Block`] with its `times` and
//! its `digest`, and [`TapeWriter`] appends that, spilling to a temporary file (`spill`) past the budget.
//!
//! Reading: a [`Tape`] is a handle on the same `state`. A [`Cursor`] turns blocks into batches for
//! lanes; `search` finds requests, `contents` gives rows back, and `whole` derives what needs the
//! trace's end. `file` is the tape on disk.

mod block;
mod block_builder;
mod column;
mod contents;
mod cursor;
mod description;
mod digest;
pub(crate) mod file;
mod handle;
mod intern;
mod key;
mod keys;
mod record;
mod row;
mod row_buffer;
mod rules;
mod search;
mod spill;
mod state;
mod times;
mod whole;
mod writer;

pub(crate) use block::{Block, Deletion};
pub(crate) use block_builder::BlockBuilder;
pub(crate) use column::Column;
pub(crate) use contents::{Contents, KeyIndex};
pub(crate) use cursor::{Cursor, TapeBatch};
pub(crate) use description::{Cause, Description, Hints, Skipped, Totals};
pub(crate) use file::Emit;
pub(crate) use handle::Tape;
pub(crate) use intern::{Interner, Numbered, hash_text};
pub(crate) use key::Key;
pub(crate) use record::Record;
pub(crate) use row::{MAX_SIZE, TraceRow, WHOLE};
pub(crate) use row_buffer::RowBuffer;
pub(crate) use rules::{Resize, Rules, Writes};
pub(crate) use spill::{Keeper, Spill};
pub(crate) use state::Status;
pub(crate) use writer::{LEAD, TapeWriter};
