//! Writing a tape file.

use std::collections::BTreeSet;

use bytemuck::cast_slice;

use super::section::{ABOUT, BLOCK, END, encode};
use super::versions::NEWEST;
use super::{About, MAGIC};
use crate::model::Result;
use crate::tape::block::Sizes;
use crate::tape::handle::Tape;
use crate::tape::keys::Keys;
use crate::tape::rules::Resize;
use crate::tape::times::Times;

pub(crate) fn write(tape: &Tape, emit: Emit) -> Result<()> {
    let (contents, description) = (tape.contents(), tape.description());
    let arrays = contents.blocks.iter().flat_map(|block| block.optional.arrays());
    let columns: BTreeSet<&str> = arrays.map(|(name, _)| name).collect();
    let about = About {
        source: description.format,
        sized: description.sized,
        rate: contents.blocks.first().and_then(|block| match block.times {
            Times::Paced { rate } => Some(rate),
            _ => None,
        }),
        sample: description.sample,
        resize_new: description.rules.resize == Resize::New,
        rules: Some(description.rules),
        bare_sample: description.bare_sample,
        size_changes: description.size_changes,
        recorded: description.recorded,
        hints: description.hints,
        totals: contents.totals,
        columns: columns.iter().map(|&name| name.into()).collect(),
    };
    emit(&[*MAGIC, NEWEST.to_le_bytes()].concat(), 0)?;
    emit(&encode(ABOUT, &[&serde_json::to_vec(&about).expect("its keys are text")]), 0)?;
    let mut known = 0;
    for block in &contents.blocks {
        let times = block.times.stated(block.len());
        let (narrow, wide): (&[u32], &[u64]) = match &block.sizes {
            Sizes::Same(size) => (&[], std::slice::from_ref(size)),
            Sizes::Narrow(sizes) => (sizes, &[]),
            Sizes::Wide(sizes) => (&[], sizes),
        };
        let optional = columns.iter().map(|&name| {
            block.optional.arrays().find(|array| array.0 == name).map_or(&[][..], |array| array.1)
        });
        let (numbers, text): (&[u64], &[u8]) = match contents.keys.introduced(known, block) {
            Some(Keys::Numbers(numbers)) => (numbers, &[]),
            Some(Keys::Text { ends, bytes }) => (ends, bytes),
            None => (&[], &[]),
        };
        let mut arrays = vec![
            cast_slice(&block.objects),
            cast_slice(&times),
            cast_slice(narrow),
            cast_slice(wide),
        ];
        arrays.extend(optional.chain([cast_slice(&block.deletes), cast_slice(numbers), text]));
        emit(&encode(BLOCK, &arrays), block.len())?;
        known = block.objects_known;
    }
    emit(&encode(END, &[cast_slice(&contents.final_deletes)]), 0)
}

/// Takes the bytes of the next so many requests.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(&[u8], usize) -> Result<()>;
