//! When a block's requests arrive, in seconds since the trace's first.

use std::borrow::Cow;
use std::ops::Range;

use super::column::Column;
use super::spill::Keeper;
use crate::model::Result;
use crate::platform::{Marks, with_wide_vectors};

/// Times are kept as steps if so many requests share each, on average.
const LEAST_A_STEP: usize = 8;

#[derive(Clone, Debug)]
pub(crate) enum Times {
    /// One for each request.
    Seconds(Column<f64>),
    /// Each time once, with the index of its first request. Most logs have whole seconds.
    Steps { seconds: Column<f64>, starts: Column<u32> },
    /// Request k arrives at (k − 1) / rate.
    Paced { rate: f64 },
}

impl Times {
    /// None unless that is much smaller.
    pub(super) fn steps(times: &[f64]) -> Option<Self> {
        let mut starts = vec![0];
        with_wide_vectors(
            #[inline(always)]
            || {
                for from in (1..times.len()).step_by(Marks::WIDTH) {
                    let pairs = times[from..].iter().zip(&times[from - 1..]);
                    let changes = Marks::of(pairs.map(|(time, before)| time != before));
                    starts.extend(changes.map(|at| (from + at) as u32));
                    if starts.len() > times.len().min(from + 1024) / LEAST_A_STEP {
                        return None;
                    }
                }
                Some(())
            },
        )?;
        starts.shrink_to_fit();
        let seconds = Vec::from_iter(starts.iter().map(|&start| times[start as usize]));
        Some(Self::Steps { seconds: seconds.into(), starts: starts.into() })
    }

    /// In a block that follows `start` requests.
    pub(super) fn at(&self, start: u64, index: usize) -> f64 {
        match self {
            Self::Seconds(times) => times[index],
            Self::Steps { seconds, starts } => seconds[step_of(starts, index)],
            Self::Paced { rate } => (start + index as u64) as f64 / rate,
        }
    }

    /// The same for a range, which is put in `scratch` if need be.
    #[inline]
    pub(super) fn range<'a>(
        &'a self,
        start: u64,
        range: Range<usize>,
        scratch: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        scratch.clear();
        match self {
            Self::Seconds(times) => return &times[range],
            Self::Steps { seconds, starts } => {
                let first = step_of(starts, range.start);
                let ends = starts[first + 1..].iter().map(|&end| end as usize).chain([range.end]);
                for (&time, end) in seconds[first..].iter().zip(ends) {
                    scratch.resize(end.min(range.end) - range.start, time);
                    if end >= range.end {
                        break;
                    }
                }
            }
            Self::Paced { rate } => {
                let first = (start + range.start as u64) as f64;
                scratch.extend((0..range.len() as i32).map(|k| (first + f64::from(k)) / rate));
            }
        }
        scratch
    }

    /// One for each of the block's requests, or none if they are paced.
    pub(super) fn stated(&self, requests: usize) -> Cow<'_, [f64]> {
        match self {
            Self::Seconds(times) => Cow::Borrowed(times),
            Self::Steps { .. } => self.range(0, 0..requests, &mut Vec::new()).to_vec().into(),
            Self::Paced { .. } => Cow::Borrowed(&[]),
        }
    }

    pub(super) fn delay(&mut self, by: f64) {
        if let Self::Seconds(seconds) | Self::Steps { seconds, .. } = self {
            *seconds = Vec::from_iter(seconds.iter().map(|time| time + by)).into();
        }
    }

    pub(super) fn keep(&mut self, keeper: &mut impl Keeper) -> Result<()> {
        match self {
            Self::Seconds(times) => keeper.keep(times),
            Self::Steps { seconds, starts } => {
                keeper.keep(seconds).and_then(|()| keeper.keep(starts))
            }
            Self::Paced { .. } => Ok(()),
        }
    }
}

fn step_of(starts: &[u32], index: usize) -> usize {
    starts.partition_point(|&start| start as usize <= index) - 1
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;

    #[test]
    fn steps_give_back_every_time() {
        let mut random = seeded(1, "times");
        for (rises, stepped) in [(0.0, true), (0.01, true), (0.08, true), (0.5, false)] {
            let mut now = 0.0;
            let times = Vec::from_iter((0..3000).map(|_| {
                now += f64::from(random.random_bool(rises));
                now
            }));
            let steps = Times::steps(&times);
            assert_eq!(steps.is_some(), stepped);
            let Some(steps) = steps else { continue };
            assert_eq!(steps.stated(times.len()), times);
            for from in 0..times.len() {
                let range = from..times.len().min(from + 1 + from % 200);
                assert_eq!(steps.at(7, from), times[from]);
                assert_eq!(steps.range(7, range.clone(), &mut Vec::new()), &times[range]);
            }
        }
    }
}
