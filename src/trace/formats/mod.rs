//! The trace formats. A new one is a file here and a line in [`FORMATS`].

mod access_log;
mod alibaba;
mod arc;
mod cache2k;
mod cloudfront;
mod csv;
mod ibm_cos;
mod meta_cdn;
mod meta_kv;
mod msr;
mod oracle_general;
mod records;
mod spc;
mod squid;
mod tape;
mod tencent_cbs;
mod tr;
mod twitter;
mod txt;
mod vscsi;
mod watch_log;
mod web;
mod wikimedia;

use super::intake::Intake;
use super::row::Flow;
use super::sample::Sample;
use super::text::lines::{LineFormat, Lines, MAX_LINE};
use super::{Hints, ReadOptions, foreign};
use crate::model::{Error, Result, unknown_name};

/// In the order in which they are tried: the more particular first.
pub(crate) const FORMATS: &[Format] = &[
    tape::FORMAT,
    vscsi::FORMAT,
    oracle_general::FORMAT,
    cache2k::FORMAT,
    cloudfront::FORMAT,
    access_log::FORMAT,
    squid::FORMAT,
    ibm_cos::FORMAT,
    meta_kv::FORMAT,
    meta_cdn::FORMAT,
    wikimedia::FORMAT,
    watch_log::FORMAT,
    msr::FORMAT,
    twitter::FORMAT,
    alibaba::FORMAT,
    spc::FORMAT,
    tencent_cbs::FORMAT,
    arc::FORMAT,
    tr::FORMAT,
    csv::FORMAT,
    txt::FORMAT,
];

pub(crate) struct Format {
    pub name: &'static str,
    /// Whose it is and what it holds.
    pub summary: &'static str,
    /// What a row looks like.
    pub layout: &'static str,
    pub(super) text: bool,
    recognise: fn(&Sample) -> bool,
    open: fn(&Sample, &ReadOptions) -> Result<Reading>,
}

/// Turns one file's bytes into rows.
pub(super) trait Decode {
    /// Reads the whole rows in `bytes` and returns their length. With `last`, no more bytes come.
    fn decode(&mut self, bytes: &[u8], last: bool, intake: &mut Intake) -> Flow<usize>;

    /// The next bytes are the start of a file like this one.
    fn restart(&mut self);
}

/// How a format will read one file.
pub(super) struct Reading {
    pub decoder: Box<dyn Decode>,
    pub sized: bool,
    pub timed: bool,
    pub notes: Vec<String>,
    pub doubts: Vec<String>,
    pub hints: Hints,
    /// Even without being asked to.
    pub skip_bad_rows: bool,
    /// Whether `--columns` and `--time-unit` have been applied.
    pub takes_columns: bool,
    /// Whether `--page-size` has been applied.
    pub takes_pages: bool,
}

impl Reading {
    /// Of a format with sizes and times.
    pub(super) fn new(decoder: impl Decode + 'static) -> Self {
        Self {
            decoder: Box::new(decoder),
            sized: true,
            timed: true,
            notes: Vec::new(),
            doubts: Vec::new(),
            hints: Hints::default(),
            skip_bad_rows: false,
            takes_columns: false,
            takes_pages: false,
        }
    }

    pub(super) fn of_lines(format: impl LineFormat + 'static) -> Self {
        Self::new(Lines::new(format))
    }

    fn keys_only(self) -> Self {
        Self { sized: false, timed: false, ..self }
    }

    fn noting(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

impl Format {
    /// An option that the format has no use for is refused, not ignored.
    pub(super) fn open(&self, sample: &Sample, options: &ReadOptions) -> Result<Reading> {
        if self.text && sample.is_binary() {
            return Err(Error::Input(format!(
                "it is not text, so it cannot be read as {}",
                self.name
            )));
        }
        let reading = (self.open)(sample, options)?;
        let refusal = if options.page_size.is_some() && !reading.takes_pages {
            "--page-size needs block requests with addresses and sizes"
        } else if options.columns.is_some() && !reading.takes_columns {
            "--columns needs a table; --format csv reads it as one"
        } else if options.time_unit.is_some() && !(reading.takes_columns && reading.timed) {
            "--time-unit needs a table with a column of times"
        } else {
            return Ok(reading);
        };
        Err(Error::Usage(format!("it is read as {}, and {refusal}", self.name)))
    }
}

pub(super) fn named(name: &str) -> Result<&'static Format> {
    let letters = |name: &str| name.replace(['-', '_'], "").to_lowercase();
    let found = FORMATS.iter().find(|format| letters(format.name) == letters(name));
    found.ok_or_else(|| unknown_name("format", name, FORMATS.iter().map(|format| format.name)))
}

pub(super) fn recognise(sample: &Sample) -> Result<&'static Format> {
    if let Some(kind) = foreign::kind(sample.bytes) {
        return Err(Error::Input(format!("it is {kind}")));
    }
    let fits = |format: &&Format| format.text != sample.is_binary() && (format.recognise)(sample);
    FORMATS.iter().find(fits).ok_or_else(|| {
        Error::Input(match sample.is_binary() {
            false if sample.bytes.len() > MAX_LINE => "line 1: the line is longer than the limit of 1 MiB".into(),
            _ => "its format is not one that can be told from its content; name it with --format (`cacherace formats` lists them)".into(),
        })
    })
}
