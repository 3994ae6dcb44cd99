//! The stack distance of every request of a trace.

use std::ops::Range;

use super::stack::Stack;
use crate::model::{Batch, ObjectId, Op, Result};
use crate::platform::with_wide_vectors;
use crate::race::{LaneSpec, RaceContext, pool};
use crate::tape::{Column, Cursor, Keeper, Spill, Tape, TapeBatch};

/// Requests in a column.
const RUN: u64 = 1 << 16;

/// Threads take parts of the trace. Each needs a stack of its own, which pays only for a part with this
/// many requests for each object.
const REQUESTS_AN_OBJECT: u64 = 4;
const MOST_PARTS: u64 = 4;

/// An error abandons the work.
pub(super) type GoOn<'a> = &'a (dyn Fn() -> Result<()> + Sync);

pub(super) struct Distances {
    columns: Vec<Column<u64>>,
    /// The size of the largest object, below which LRU turns some away.
    pub largest: u64,
    /// That of the smallest one that was left out of the sums, or `u64::MAX`.
    pub smallest_left_out: u64,
}

/// Whether this lane is LRU with nothing added. The trace may still rule distances out.
pub(super) fn is_plain_lru(context: &RaceContext, spec: &LaneSpec) -> bool {
    let lru = spec.cache.plain_policy().is_some_and(|policy| policy.needs().stack_distances);
    lru && !context.expires(spec) && !context.options.check
}

impl Distances {
    /// Of the first `requests`, with objects over `largest_counted` taking no room above others.
    /// None if the trace has deletes or an object changes size, for then a smaller cache can hold
    /// what a larger one does not.
    pub(super) fn of(
        tape: &Tape,
        requests: u64,
        largest_counted: u64,
        threads: usize,
        go_on: GoOn,
    ) -> Result<Option<Self>> {
        let objects = tape.status().totals.objects.max(1);
        let parts =
            (requests / objects / REQUESTS_AN_OBJECT).clamp(1, MOST_PARTS.min(threads as u64));
        let len = requests.div_ceil(parts).max(1).next_multiple_of(RUN);
        let part = |start: u64| {
            let spill = Spill::new(Tape::DEFAULT_HEAP_BUDGET / parts);
            Self::of_part(tape, start..requests.min(start + len), largest_counted, spill, go_on)
        };
        let parts = pool::each((0..requests.max(1)).step_by(len as usize), threads, part)?;
        Ok(parts.into_iter().reduce(|earlier, later| Some(earlier?.followed_by(later?))).flatten())
    }

    fn followed_by(mut self, later: Self) -> Self {
        self.columns.extend(later.columns);
        self.largest = self.largest.max(later.largest);
        self.smallest_left_out = self.smallest_left_out.min(later.smallest_left_out);
        self
    }

    fn of_part(
        tape: &Tape,
        requests: Range<u64>,
        largest_counted: u64,
        mut spill: Spill,
        go_on: GoOn,
    ) -> Result<Option<Self>> {
        let (mut stack, mut cursor) =
            (stack_after(tape, requests.start, largest_counted), Cursor::new(tape));
        let mut all = Self { columns: Vec::new(), largest: 0, smallest_left_out: u64::MAX };
        for start in requests.clone().step_by(RUN as usize) {
            go_on()?;
            let (mut run, end) = (Vec::with_capacity(RUN as usize), requests.end.min(start + RUN));
            while let Some(TapeBatch { deletes, batch, .. }) =
                cursor.read(start + run.len() as u64, end)
            {
                let absent = batch.ops.is_some_and(|ops| ops.contains(&Op::ABSENT));
                if absent || !deletes.is_empty() || push(&mut stack, &batch, &mut run).is_none() {
                    return Ok(None);
                }
                for &size in batch.sizes {
                    all.largest = all.largest.max(size);
                    all.smallest_left_out = all.smallest_left_out.min(if size > largest_counted {
                        size
                    } else {
                        u64::MAX
                    });
                }
            }
            let mut column = run.into();
            spill.keep(&mut column)?;
            all.columns.push(column);
        }
        Ok(Some(all))
    }

    /// Those of a batch's requests.
    #[inline]
    pub(super) fn of_batch(&self, batch: &Batch) -> impl Iterator<Item = u64> {
        let (column, from) = ((batch.start / RUN) as usize, (batch.start % RUN) as usize);
        let first = &self.columns[column][from..];
        let first = &first[..first.len().min(batch.len())];
        let rest =
            self.columns.get(column + 1).map_or(&[][..], |next| &next[..batch.len() - first.len()]);
        first.iter().chain(rest).copied()
    }
}

/// The stack as the first `requests` leave it, which depends only on each object's last.
fn stack_after(tape: &Tape, requests: u64, largest_counted: u64) -> Stack {
    let objects = tape.status().totals.objects as usize;
    let (mut seen, mut latest_first) = (vec![false; objects], Vec::new());
    let (mut cursor, mut run) = (Cursor::new(tape), Vec::new());
    for start in (0..requests / RUN).rev().map(|index| index * RUN) {
        while let Some(TapeBatch { batch, .. }) = cursor.read(start + run.len() as u64, start + RUN)
        {
            run.extend(batch.objects.iter().copied().zip(batch.sizes.iter().copied()));
        }
        let is_last =
            |(object, _): &(ObjectId, u64)| !std::mem::replace(&mut seen[object.index()], true);
        latest_first.extend(run.drain(..).rev().filter(is_last));
    }
    let mut stack = Stack::new(objects, largest_counted);
    latest_first.into_iter().rev().for_each(|(object, size)| _ = stack.request(object, size));
    stack
}

fn push(stack: &mut Stack, batch: &Batch, distances: &mut Vec<u64>) -> Option<()> {
    let ahead = |at: usize| batch.objects[at.min(batch.len() - 1)];
    with_wide_vectors(
        #[inline(always)]
        || {
            for (at, (&object, &size)) in batch.objects.iter().zip(batch.sizes).enumerate() {
                stack.prefetch(ahead(at + 32), ahead(at + 14));
                distances.push(stack.request(object, size)?);
            }
            Some(())
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::race::Input;
    use crate::read::ReadOptions;

    #[test]
    fn distances_are_the_same_in_any_number_of_parts() {
        let workload = "gen:zipf:objects=9000:requests=200000:size=lognormal";
        let tape = Input::open(&[workload.into()], &ReadOptions::default(), 0).unwrap().tape;
        let requests = tape.wait_for_end().unwrap().requests;
        for largest_counted in [u64::MAX, tape.request(1).unwrap().size] {
            let [one, two, four] = [1, 2, 4].map(|threads| {
                let all = Distances::of(&tape, requests, largest_counted, threads, &|| Ok(()))
                    .unwrap()
                    .unwrap();
                let each =
                    Vec::from_iter(all.columns.iter().flat_map(|column| column.iter().copied()));
                (each, all.largest, all.smallest_left_out)
            });
            assert!(one.0.len() == 200_000 && one == two && one == four);
        }
    }
}
