//! From bytes to requests: sources, format detection, key interning and the tape.

mod description;
mod export;
mod foreign;
mod formats;
mod intake;
mod options;
mod profile;
mod read;
mod row;
mod sample;
mod shuffle;
mod source;
mod table;
mod tape;
mod tape_file;
#[cfg(test)]
mod tests;
mod text;
mod writer;

pub(crate) use description::{Description, Hints, Skipped, Totals};
pub(crate) use export::Export;
pub(crate) use formats::FORMATS;
pub(crate) use options::{Ops, ReadOptions, Resize, TimeUnit};
pub(crate) use profile::{ParsedRow, Profile};
pub(crate) use read::read;
pub(crate) use row::{MAX_SIZE, Op, Record};
pub(crate) use shuffle::Shuffle;
pub(crate) use tape::{Cursor, Piece, Status, Tape};
pub(crate) use writer::generate;
