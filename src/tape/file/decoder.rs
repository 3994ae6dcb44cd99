//! A tape file of any version, a section at a time. An error is a sentence about the file.

use std::sync::OnceLock;

use super::about::About;
use super::check::{self, Checked, Tally, require};
use super::section::{self, ABOUT, Arrays, BLOCK, END, FILE_HEAD, MAGIC, SECTION_HEAD};
use super::versions::{NEWEST, ReadColumns, VERSIONS};
use crate::model::ObjectId;
use crate::tape::block::Sizes;
use crate::tape::digest::Digest;
use crate::tape::keys::Keys;
use crate::tape::row::OptionalColumns;
use crate::tape::times::Times;
use crate::tape::{Block, Totals};

pub(crate) enum Section {
    About,
    /// With the keys that it introduces, and the totals up to its end.
    Block(Box<Block>, Keys, Totals),
    /// With the deletes that follow the last request.
    End(Vec<ObjectId>),
}

pub(crate) struct Decoder {
    pub version: u64,
    pub about: About,
    /// How many bytes of the file have been read.
    pub passed: usize,
    read_columns: ReadColumns,
    tally: Tally,
    ended: bool,
}

fn about(sections: &[u8]) -> Checked<About> {
    let (kind, mut arrays) = section::decode(sections)?.ok_or("it is cut off")?;
    require(kind == ABOUT, "it has no description")?;
    let about =
        serde_json::from_slice(arrays.bytes()?).map_err(|_| "its description is unreadable")?;
    check::about(&about).map(|()| about)
}

impl Decoder {
    /// From the first bytes of the file. It then starts again from the top.
    pub(crate) fn open(start: &[u8]) -> Result<Self, String> {
        let damaged = |fault| format!("the tape is damaged at its start: {fault}");
        let rest = start.strip_prefix(MAGIC).ok_or("it does not start as a tape does")?;
        let version = rest.first_chunk().map_or(0, |&version| u64::from_le_bytes(version));
        let read_columns = match version {
            0 => return Err(damaged("it has no version")),
            1..=NEWEST => VERSIONS[version as usize - 1],
            _ => {
                return Err(format!(
                    "it is a tape of version {version}, and this release reads up to version {NEWEST}; install a newer cacherace"
                ));
            }
        };
        let about = about(&start[FILE_HEAD..]).map_err(damaged)?;
        if let Some(name) = about.columns.iter().find(|name| !OptionalColumns::has_name(name)) {
            let name = crate::text::quote(name.as_bytes());
            return Err(format!(
                "the tape has a column {name} that this release lacks; install a newer cacherace"
            ));
        }
        Ok(Self { version, about, passed: 0, read_columns, tally: Tally::default(), ended: false })
    }

    /// The section at the start of `bytes`, which go on from `passed`; None if it is not all there.
    pub(crate) fn next(&mut self, bytes: &[u8]) -> Result<Option<Section>, String> {
        let at = self.passed.max(FILE_HEAD);
        let bytes = bytes.get(at - self.passed..).unwrap_or_default();
        self.section(bytes, at)
            .map_err(|fault| format!("the tape is damaged at byte {at}: {fault}"))
    }

    fn section(&mut self, bytes: &[u8], at: usize) -> Checked<Option<Section>> {
        require(!self.ended || bytes.is_empty(), "something follows its end")?;
        let Some((kind, arrays)) = section::decode(bytes)? else { return Ok(None) };
        self.passed = at + SECTION_HEAD + arrays.0.len();
        Ok(Some(match kind {
            ABOUT if at == FILE_HEAD => Section::About,
            BLOCK => self.block(arrays)?,
            END => self.end(arrays)?,
            _ => return Err("a section is of no known kind"),
        }))
    }

    fn block(&mut self, mut arrays: Arrays) -> Checked<Section> {
        let objects: Vec<ObjectId> = arrays.next()?;
        let length = objects.len();
        require((1..=Block::MAX).contains(&length), "a block is empty or too long")?;
        let times = match (arrays.optional(length)?, self.about.rate) {
            (Some(times), None) => {
                Times::steps(&times).unwrap_or_else(|| Times::Seconds(times.into()))
            }
            (None, Some(rate)) => Times::Paced { rate },
            _ => return Err("it has both times and a rate, or neither"),
        };
        let sizes = match (arrays.optional(length)?, arrays.next()?) {
            (Some(narrow), wide) if wide.is_empty() => Sizes::Narrow(narrow.into()),
            (None, wide) if wide.len() == 1 => Sizes::Same(wide[0]),
            (None, wide) if wide.len() == length => Sizes::Wide(wide.into()),
            _ => return Err("its sizes are not one a request"),
        };
        let optional = (self.read_columns)(&mut arrays, &self.about, length)?;
        let deletes = arrays.next()?.into();
        let keys = match (arrays.next()?, arrays.next()?) {
            (numbers, text) if text.is_empty() => Keys::Numbers(numbers.into()),
            (ends, text) => Keys::Text { ends: ends.into(), bytes: text.into() },
        };
        let known = self.tally.totals.objects + keys.len() as u64;
        require(known <= self.about.totals.objects, "it has more objects than it says")?;
        let mut block = Block {
            digest: Digest::default(),
            start: self.tally.totals.requests,
            objects_known: known as u32,
            objects: objects.into(),
            times,
            sizes,
            optional,
            deletes,
            reuse_distances: OnceLock::new(),
        };
        let firsts = self.tally.add(&block, &keys, self.about.sized)?;
        block.digest = Digest::new(firsts, &block.optional);
        Ok(Section::Block(Box::new(block), keys, self.tally.totals))
    }

    fn end(&mut self, mut arrays: Arrays) -> Checked<Section> {
        let (deletes, totals): (Vec<ObjectId>, _) = (arrays.next()?, self.tally.totals);
        require(
            deletes.iter().all(|object| u64::from(object.0) < totals.objects),
            "an unknown object is deleted",
        )?;
        require(
            totals == self.about.totals && totals.requests > 0,
            "its totals are not those that it promises",
        )?;
        self.ended = true;
        Ok(Section::End(deletes))
    }
}
