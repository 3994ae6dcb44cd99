//! The least cache at which a lane reaches a target.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bisect::least;
use super::lru::smallest_capacity;
use super::replay::{SearchProgress, replay};
use crate::meter::Measure;
use crate::model::Result;
use crate::race::{Capacity, LaneResult, LaneSpec, MOST_BYTES, RaceContext, pool};
use crate::text::{self, three_digits_up, units};

/// A policy may give its newcomers a small part of the cache, so only this many footprints count
/// as no limit.
const UNLIMITED: u64 = 4096;
/// Each step of the first search divides the size by this.
const STEP: u64 = 4;

#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub measure: Measure,
    pub value: f64,
}

/// A size as `-s` takes it, and the measure there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tried {
    pub size: u64,
    pub value: f64,
}

pub(crate) struct Sizing {
    /// As `-s` takes it. None if no size reaches the target.
    pub size: Option<u64>,
    /// At that size, or else with no limit.
    pub result: LaneResult,
    /// The worst case seen of more cache doing worse.
    pub reversal: Option<[Tried; 2]>,
}

struct Search<'a> {
    context: &'a Arc<RaceContext>,
    spec: &'a LaneSpec,
    target: Target,
    progress: SearchProgress<'a>,
    tried: BTreeMap<u64, LaneResult>,
}

impl Sizing {
    /// The tape must have ended.
    pub(crate) fn find(
        context: &Arc<RaceContext>,
        spec: &LaneSpec,
        target: Target,
        progress: SearchProgress,
    ) -> Result<Self> {
        let mut search = Search { context, spec, target, progress, tried: BTreeMap::new() };
        progress(&spec.text, None);
        match smallest_capacity(context, spec, target.measure, target.value)? {
            Some(capacity) => search.replay_at([search.size_for(capacity)])?,
            None => search.bracket().and_then(|()| search.narrow())?,
        }
        let (size, reversal) = (search.smallest_reaching(), search.reversal());
        let shown = size.and_then(|size| search.tried.remove(&size));
        let result = shown.or(search.tried.into_values().next_back()).expect("a size was tried");
        Ok(Self { size, result, reversal })
    }
}

impl Search<'_> {
    /// `--sample` scales a size down.
    fn size_for(&self, capacity: u64) -> u64 {
        let share = self.context.description.sample.unwrap_or(1.0);
        least(1..MOST_BYTES, |size| units::share_of(share, size).max(1) >= capacity)
    }

    fn replay_at(&mut self, sizes: impl IntoIterator<Item = u64>) -> Result<()> {
        let mut sizes =
            Vec::from_iter(sizes.into_iter().filter(|size| !self.tried.contains_key(size)));
        sizes.dedup();
        let threads_each = (self.context.options.threads / sizes.len().max(1)).max(1);
        let results = pool::each(sizes, self.context.options.threads, |size| {
            let amount = text::size(size, self.context.description.sized);
            (self.progress)(&format!("{} at {amount}", self.spec.text), None);
            let spec = LaneSpec { capacity: Some(Capacity::Absolute(size)), ..self.spec.clone() };
            Ok((size, replay(self.context, &spec, threads_each)?))
        })?;
        self.tried.extend(results);
        Ok(())
    }

    fn tried(&self) -> impl Iterator<Item = Tried> {
        let value = |result: &LaneResult| self.target.measure.of(&result.meters.whole());
        self.tried.iter().map(move |(&size, result)| Tried { size, value: value(result) })
    }

    fn smallest_reaching(&self) -> Option<u64> {
        let Target { measure, value } = self.target;
        self.tried().find(|tried| measure.gain(tried.value, value) >= 0.0).map(|tried| tried.size)
    }

    /// Steps down from the footprint until two sizes in a row fall short. Sizes are tried two at a
    /// time on any machine, so that the answer does not depend on its cores.
    fn bracket(&mut self) -> Result<()> {
        let footprint = self.size_for(self.context.tape.status().totals.footprint);
        let mut size = three_digits_up(footprint).min(MOST_BYTES);
        self.replay_at([
            1,
            three_digits_up(footprint.saturating_mul(UNLIMITED).min(MOST_BYTES / 2)),
        ])?;
        while self.smallest_reaching() != Some(1) {
            let below = three_digits_up((size / STEP).max(1));
            self.replay_at([size, below])?;
            if self.smallest_reaching().is_none_or(|smallest| smallest > size) || below == 1 {
                break;
            }
            size = three_digits_up((below / STEP).max(1));
        }
        Ok(())
    }

    /// Closes in to 1%, and for LRU to the byte.
    fn narrow(&mut self) -> Result<()> {
        let to_the_byte =
            self.spec.cache.plain_policy().is_some_and(|policy| policy.needs().stack_distances);
        while let Some(high) = self.smallest_reaching()
            && let Some((&low, _)) = self.tried.range(..high).next_back()
        {
            let between = |share: f64| {
                let size = (low as f64 * libm::pow(high as f64 / low as f64, share)) as u64;
                let size = size.clamp(low + 1, (high - 1).max(low + 1));
                [
                    three_digits_up(size),
                    three_digits_up(low + 1),
                    if to_the_byte { size } else { high },
                ]
                .into_iter()
                .find(|&size| size < high)
            };
            let sizes = Vec::from_iter([1.0 / 3.0, 2.0 / 3.0].into_iter().filter_map(between));
            if sizes.is_empty() || !to_the_byte && high - low <= low / 100 {
                break;
            }
            self.replay_at(sizes)?;
        }
        Ok(())
    }

    /// A cache of size 1 holds nothing and so fetches nothing unwanted, which is no reversal.
    fn reversal(&self) -> Option<[Tried; 2]> {
        let tried = Vec::from_iter(self.tried().filter(|tried| tried.size > 1));
        let loss = |[less, more]: &[Tried; 2]| self.target.measure.gain(less.value, more.value);
        let pairs = (0..tried.len()).flat_map(|more| (0..more).map(move |less| [less, more]));
        let pairs = pairs.map(|pair| pair.map(|index| tried[index]));
        pairs.filter(|pair| loss(pair) > 0.0).max_by(|a, b| loss(a).total_cmp(&loss(b)))
    }
}
