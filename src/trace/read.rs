//! Reads files, one after another, onto a tape.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::formats::{self, Decode, Format, Reading};
use super::intake::Intake;
use super::row::Flow;
use super::sample::Sample;
use super::source::{Fill, Input, Source};
use super::{Description, ReadOptions, Tape, writer};
use crate::model::{Error, Result};

/// The longest that a live source's rows wait for a full block.
const LIVE_DELAY: Duration = Duration::from_millis(50);

/// A tape of these files, filled in the background. `-` is standard input.
pub(crate) fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Tape> {
    options.check()?;
    let format = options.format.as_deref().map(formats::named).transpose()?;
    let sources = paths.iter().map(|path| Source::at(path)).collect::<Result<Vec<_>>>()?;
    let name = match &sources[..] {
        [] => return Err(Error::Usage("no trace was named".into())),
        [only] => only.short_name(),
        [first, rest @ ..] => format!("{} and {} more", first.short_name(), rest.len()),
    };
    let length: Option<u64> = sources.iter().map(|source| source.length).sum();
    let live = options.follow || (options.live && length.is_none());
    let description = Description { name, live, ..Description::default() };
    let owned = options.clone();
    Ok(writer::start(description, options, move |sink| {
        let mut reader = Reader {
            intake: Intake::new(sink, sources.len() == 1),
            options: &owned,
            format,
            live,
            columns: None,
            length: length.filter(|&length| length > 0 && !live),
            passed: 0,
            flushed: Instant::now(),
        };
        sources.iter().enumerate().try_for_each(|(index, source)| {
            reader.read(
                source,
                owned.follow && index + 1 == sources.len() && source.can_be_followed(),
            )
        })
    }))
}

struct Reader<'a> {
    intake: Intake<'a>,
    options: &'a ReadOptions,
    format: Option<&'static Format>,
    live: bool,
    /// Whether the first file had sizes and times.
    columns: Option<(bool, bool)>,
    /// The bytes in all the files, and in those that have been read.
    length: Option<u64>,
    passed: u64,
    flushed: Instant,
}

impl Reader<'_> {
    fn read(&mut self, source: &Source, follow: bool) -> Flow {
        self.intake.file = source.name();
        let maybe_text = self.format.is_none_or(|format| format.text);
        let mut input = source.open(follow, maybe_text).map_err(|cause| self.intake.fail(cause))?;
        let outcome = self.recognise(&mut input).and_then(|found| match found {
            Some(mut decoder) => self.decode(&mut input, &mut *decoder),
            None => Ok(()),
        });
        // A file that shrank explains whatever else went wrong.
        input.check().map_err(|cause| self.intake.fail(cause))?;
        self.passed += source.length.unwrap_or(0);
        outcome
    }

    /// Waits for enough bytes to tell the format. None for a file with nothing in it.
    fn recognise(&mut self, input: &mut Input) -> Flow<Option<Box<dyn Decode>>> {
        let (mut tried, mut since) = (0, Instant::now());
        loop {
            let fill = self.fill(input)?;
            if fill == Fill::Restart {
                input.consume(input.bytes().len());
                tried = 0;
            }
            let settled = fill == Fill::End || Sample::is_enough(input.bytes());
            let pause = fill == Fill::Idle || since.elapsed() > LIVE_DELAY;
            if !(settled || self.live && pause && input.bytes().len() > tried) {
                continue;
            }
            (tried, since) = (input.bytes().len(), Instant::now());
            let sample = Sample::new(input.bytes(), fill == Fill::End);
            if fill == Fill::End && sample.is_blank() {
                return Ok(None);
            }
            let format = self.format.map_or_else(|| formats::recognise(&sample), Ok);
            match format.and_then(|format| Ok((format, format.open(&sample, self.options)?))) {
                Ok((format, reading)) if settled || !format.text || sample.has_rows() => {
                    return self.describe(format, reading, input).map(Some);
                }
                Err(Error::Usage(cause)) if settled || sample.has_rows() => {
                    return Err(Error::Usage(format!("{}: {cause}", self.intake.file)).into());
                }
                Err(cause) if settled || sample.lines.len() > 5 => {
                    return Err(self.intake.fail(cause));
                }
                _ => {}
            }
        }
    }

    fn describe(
        &mut self,
        format: &Format,
        reading: Reading,
        input: &Input,
    ) -> Flow<Box<dyn Decode>> {
        let Reading { decoder, sized, timed, notes, mut doubts, hints, skip_bad_rows, .. } =
            reading;
        let columns = (sized && !self.options.unit_size, timed);
        match self.columns.replace(columns) {
            None => self.intake.sink.describe(|description| {
                description.format = format.name.into();
                (description.sized, description.timed, description.hints) = (sized, timed, hints);
            }),
            Some(first) if first == columns => {}
            Some(first) => {
                let what = if first.0 == columns.0 { "times" } else { "sizes" };
                return Err(self
                    .intake
                    .fail(format!("either all the files or none must have {what}")));
            }
        }
        if self.intake.sink.feed().description().format != format.name {
            doubts.push(format!(
                "{} is read as {}, unlike the first file, so their keys and times may not match",
                self.intake.file, format.name
            ));
        }
        let wrappings =
            input.wrappings().iter().map(|wrapping| format!("Decoded from {wrapping}."));
        wrappings.chain(notes).for_each(|note| self.intake.note(note));
        self.intake.sink.feed().describe(|description| {
            doubts.retain(|doubt| !description.doubts.contains(doubt));
            description.doubts.extend(doubts);
        });
        self.intake.skip_bad_rows = skip_bad_rows || self.options.skip_bad_rows;
        Ok(decoder)
    }

    fn decode(&mut self, input: &mut Input, decoder: &mut dyn Decode) -> Flow {
        let mut fill = Fill::More;
        loop {
            if fill == Fill::Restart {
                self.intake.sink.skipped.bad_rows += u64::from(!input.bytes().is_empty());
                self.intake.note(
                    "The file was rotated or truncated, and read again from its start.".into(),
                );
                input.consume(input.bytes().len());
                decoder.restart();
            } else if fill != Fill::Idle {
                let used = decoder.decode(input.bytes(), fill == Fill::End, &mut self.intake)?;
                input.consume(used);
            }
            if fill == Fill::End {
                return Ok(());
            }
            fill = self.fill(input)?;
        }
    }

    /// Keeps the tape up to date, and asks for more bytes.
    fn fill(&mut self, input: &mut Input) -> Flow<Fill> {
        let sink = &mut *self.intake.sink;
        if let Some(length) = self.length {
            sink.feed().set_progress((self.passed + input.taken()) as f64 / length as f64);
        }
        if self.live && self.flushed.elapsed() >= LIVE_DELAY {
            sink.flush()?;
            self.flushed = Instant::now();
        }
        sink.go_on()?;
        input.fill().map_err(|cause| self.intake.fail(cause))
    }
}
