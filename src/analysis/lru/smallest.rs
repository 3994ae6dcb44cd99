//! The least capacity at which LRU reaches a hit ratio, exactly.
//!
//! LRU turns away an object larger than the cache, so below the largest object more cache can give
//! fewer hits. Distances that count only the objects up to some size overstate the hits at every
//! capacity from that size on. The capacity that they ask for is therefore a lower bound, and is
//! the answer once no object lies between the two.

use std::collections::BTreeMap;

use super::distances::{Distances, is_plain_lru};
use crate::analysis::bisect::least;
use crate::analysis::buckets::{BUCKETS, bucket_of, lower_edge};
use crate::meter::{Figures, Measure, Totals};
use crate::model::{Batch, Op, Result};
use crate::platform::prefetch;
use crate::race::{LaneSpec, RaceContext, pool};
use crate::tape::{Cursor, TapeBatch};

/// The requests after the warm-up, each weighed by what a hit on it adds to the measure.
struct Counted<'a> {
    context: &'a RaceContext,
    by_bytes: bool,
}

impl Counted<'_> {
    fn weigh(&self, batch: &Batch, weights: &mut Vec<u64>) {
        weights.clear();
        weights.extend(batch.lengths.iter().map(|&length| if self.by_bytes { length } else { 1 }));
        for (weight, &op) in weights.iter_mut().zip(batch.ops.unwrap_or_default()) {
            *weight *= u64::from(op != Op::WRITE || !self.context.meter_config.stored_writes);
        }
    }

    fn scan(&self, mut visit: impl FnMut(&Batch, &[u64])) {
        let (mut cursor, mut weights) = (Cursor::new(&self.context.tape), Vec::new());
        let mut position = self.context.warm_up_requests();
        while let Some(batch) = cursor.read(position, u64::MAX).map(|next| next.batch) {
            self.weigh(&batch, &mut weights);
            visit(&batch, &weights);
            position += batch.len() as u64;
        }
    }

    /// No cache from `floor` to below `capacity` has hits that weigh more. The trace is cut into
    /// stretches whose objects of up to `floor` bytes would fill the cache, and no object can stay
    /// through a whole one.
    fn most_within(&self, capacity: u64, floor: u64) -> u64 {
        let (tape, warm_up) = (&self.context.tape, self.context.warm_up_requests());
        let mut last_stretch = vec![0u32; tape.status().totals.objects as usize];
        let (mut stretch, mut filled, mut most, mut weights) = (2u32, 0, 0, Vec::new());
        tape.scan_batches(u64::MAX, |TapeBatch { batch, .. }| {
            self.weigh(batch, &mut weights);
            for (at, ((object, &size), weight)) in
                batch.objects.iter().zip(batch.sizes).zip(&weights).enumerate()
            {
                prefetch(
                    &last_stretch,
                    batch.objects.get(at + 48).map_or(0, |ahead| ahead.index()),
                );
                let last = std::mem::replace(&mut last_stretch[object.index()], stretch);
                most += weight * u64::from((last >= stretch - 1) & (batch.number(at) > warm_up));
                filled += size * u64::from((last != stretch) & (size <= floor));
                if filled >= capacity {
                    (stretch, filled) = (stretch.saturating_add(1), 0);
                }
            }
            true
        });
        most
    }

    /// What the hits must weigh, and a capacity below which they cannot. None if no hits will do.
    fn goal(&self, measure: Measure, target: f64) -> Option<(u64, u64)> {
        let (mut totals, mut weight, mut by_size) = (Totals::default(), 0, vec![0; BUCKETS]);
        let (mut smallest, mut largest) = (u64::MAX, 0);
        self.scan(|batch, weights| {
            totals.count_unsampled(batch);
            for (&size, &one) in batch.sizes.iter().zip(weights) {
                by_size[bucket_of(size as f64)] += one;
                (weight, smallest, largest) = (weight + one, smallest.min(size), largest.max(size));
            }
        });
        // Only the counts that the measure reads are right.
        let reaches = |hits: u64| {
            let mut totals = totals;
            (totals.requests, totals.hits, totals.misses) = (weight, hits, weight - hits);
            (totals.requested_bytes, totals.hit_bytes) = (weight, hits);
            measure.gain(measure.of(&Figures::new(totals, 0.0, &self.context.meter_config)), target)
                >= 0.0
        };
        let wanted = least(0..weight + 1, reaches);
        if wanted == 0 {
            return Some((0, 1));
        }
        // An object hits only in a cache that it fits.
        let (bucket, _) = crossing(by_size.into_iter().enumerate(), wanted)?;
        let floor = smallest.max(lower_edge(bucket) as u64);
        // Most answers lie above the largest object. Once that is shown, one pass is enough.
        let above_all = floor < largest && self.most_within(largest, floor) < wanted;
        Some((wanted, if above_all { largest } else { floor }))
    }

    /// The least capacity whose hits weigh `wanted`. None if no capacity's do.
    fn capacity(&self, distances: &Distances, wanted: u64) -> Option<u64> {
        let mut buckets = vec![0; BUCKETS];
        self.scan(|batch, weights| {
            for (distance, weight) in distances.of_batch(batch).zip(weights) {
                buckets[bucket_of(distance as f64)] += weight;
            }
        });
        let (bucket, wanted) = crossing(buckets.into_iter().enumerate(), wanted)?;
        let mut within = BTreeMap::new();
        self.scan(|batch, weights| {
            for (distance, weight) in distances.of_batch(batch).zip(weights) {
                if bucket_of(distance as f64) == bucket {
                    *within.entry(distance).or_insert(0) += weight;
                }
            }
        });
        Some(crossing(within, wanted)?.0).filter(|&capacity| capacity < u64::MAX)
    }
}

/// The first key at which the weights add up to `wanted`, and how much is wanted of that one.
fn crossing<K>(weights: impl IntoIterator<Item = (K, u64)>, mut wanted: u64) -> Option<(K, u64)> {
    for (key, weight) in weights {
        if weight >= wanted {
            return Some((key, wanted));
        }
        wanted -= weight;
    }
    None
}

/// None where distances do not give the answer: another policy or measure, expiry, deletes, sizes
/// that change, or a target out of reach. The tape must have ended.
pub(in crate::analysis) fn smallest_capacity(
    context: &RaceContext,
    spec: &LaneSpec,
    measure: Measure,
    target: f64,
) -> Result<Option<u64>> {
    let by_bytes = match measure {
        Measure::ByteHits => true,
        Measure::Hits | Measure::Misses => false,
        _ => return Ok(None),
    };
    if !is_plain_lru(context, spec) {
        return Ok(None);
    }
    let (counted, requests) =
        (Counted { context, by_bytes }, context.tape.status().totals.requests);
    let pass = |largest_counted| {
        Distances::of(&context.tape, requests, largest_counted, context.options.threads, &|| Ok(()))
    };
    // The pass that counts every object is nearly always the one needed, so it starts at once.
    let (goal, whole) =
        pool::both(context.options.threads, || counted.goal(measure, target), || pass(u64::MAX));
    let (Some((wanted, mut floor)), Some(whole)) = (goal, whole?) else { return Ok(None) };
    if wanted == 0 {
        return Ok(Some(1));
    }
    while floor < whole.largest {
        let Some(distances) = pass(floor)? else { return Ok(None) };
        let Some(capacity) = counted.capacity(&distances, wanted) else { return Ok(None) };
        floor = floor.max(capacity);
        if floor < distances.smallest_left_out {
            return Ok(Some(floor));
        }
    }
    Ok(counted.capacity(&whole, wanted).map(|capacity| capacity.max(floor)))
}
