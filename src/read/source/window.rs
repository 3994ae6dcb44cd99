//! A source's bytes as a decoder sees them.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use super::stream::{Fill, Stream};
use super::whole_file::shrank;
use crate::platform::Mapping;

/// How much of a mapped file is decoded between looks at progress and at the tape's owners: at first,
const FIRST_STEP: usize = 1 << 20;
/// and later, when it must be enough to share among threads.
const STEP: usize = 32 << 20;

/// A window that slides over a source's unpacked bytes.
pub(crate) struct Window(pub(super) Kind);

pub(super) enum Kind {
    Mapped(Arc<Mapping>, Range<usize>),
    Stream(Stream),
}

impl Window {
    pub(crate) fn bytes(&self) -> &[u8] {
        match &self.0 {
            Kind::Mapped(map, window) => &map[window.clone()],
            Kind::Stream(stream) => stream.bytes(),
        }
    }

    /// Drops bytes from the window's start.
    pub(crate) fn consume(&mut self, count: usize) {
        match &mut self.0 {
            Kind::Mapped(map, window) => {
                map.release(window.start..window.start + count);
                window.start += count;
            }
            Kind::Stream(stream) => stream.consume(count),
        }
    }

    /// Adds bytes at the window's end, waiting only briefly for them.
    pub(crate) fn fill(&mut self) -> io::Result<Fill> {
        self.check()?;
        match &mut self.0 {
            Kind::Mapped(map, window) if window.end == map.len() => Ok(Fill::End),
            Kind::Mapped(map, window) => {
                window.end = map.len().min(window.end + window.end.clamp(FIRST_STEP, STEP));
                Ok(Fill::More)
            }
            Kind::Stream(stream) => stream.fill(),
        }
    }

    /// Once the bytes have ended, goes on to the next member of an archive and gives its name.
    pub(crate) fn next_member(&mut self) -> Option<String> {
        match &mut self.0 {
            Kind::Mapped(..) => None,
            Kind::Stream(stream) => stream.next_member(),
        }
    }

    /// Fails if the bytes that were handed out may not have been the file's.
    pub(crate) fn check(&self) -> io::Result<()> {
        match &self.0 {
            Kind::Mapped(map, _) if map.shrank() => Err(shrank()),
            _ => Ok(()),
        }
    }

    /// How many bytes of the source have been taken, before any unpacking.
    pub(crate) fn taken(&self) -> u64 {
        match &self.0 {
            Kind::Mapped(_, window) => window.start as u64,
            Kind::Stream(stream) => stream.taken(),
        }
    }

    /// The compression and encoding that were taken off.
    pub(crate) fn wrappings(&self) -> &[&'static str] {
        match &self.0 {
            Kind::Mapped(..) => &[],
            Kind::Stream(stream) => &stream.wrappings,
        }
    }
}
