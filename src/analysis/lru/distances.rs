//! The stack distance of every request of a trace.

use super::stack::Stack;
use crate::model::{Batch, Op, Result};
use crate::platform::with_wide_vectors;
use crate::race::{LaneSpec, RaceContext};
use crate::tape::{Column, Cursor, Keeper, Spill, Tape, TapeBatch};

/// Requests in a column.
const RUN: u64 = 1 << 16;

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
    /// what a larger one does not. An error from `go_on` abandons the pass.
    pub(super) fn of(
        tape: &Tape,
        requests: u64,
        largest_counted: u64,
        go_on: &dyn Fn() -> Result<()>,
    ) -> Result<Option<Self>> {
        let mut stack = Stack::new(tape.status().totals.objects as usize, largest_counted);
        let (mut cursor, mut spill) = (Cursor::new(tape), Spill::new(Tape::DEFAULT_HEAP_BUDGET));
        let mut all = Self { columns: Vec::new(), largest: 0, smallest_left_out: u64::MAX };
        for start in (0..requests).step_by(RUN as usize) {
            go_on()?;
            let (mut run, end) = (Vec::with_capacity(RUN as usize), requests.min(start + RUN));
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
