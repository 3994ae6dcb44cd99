//! What every lane would otherwise work out from a block's requests, worked out once.

use std::ops::Range;

use super::row::OptionalColumns;
use crate::model::Batch;
use crate::platform::with_wide_vectors;

#[derive(Clone, Debug, Default)]
pub(crate) struct Digest {
    /// The index of each object's first request, in order.
    pub firsts: Vec<u16>,
    /// For each stretch of [`Batch::MAX`] requests; 0 if none has one.
    shortest_lifetimes: Vec<f64>,
}

impl Digest {
    pub(super) fn new(firsts: Vec<u16>, optional: &OptionalColumns) -> Self {
        let stretches = optional.lifetime.as_deref().unwrap_or_default().chunks(Batch::MAX);
        Self { firsts, shortest_lifetimes: stretches.map(shortest).collect() }
    }

    /// Those among these requests.
    pub(super) fn firsts(&self, requests: Range<usize>) -> &[u16] {
        let before = |end| self.firsts.partition_point(|&at| usize::from(at) < end);
        &self.firsts[before(requests.start)..before(requests.end)]
    }

    /// See [`Batch::shortest_lifetime`].
    pub(super) fn shortest_lifetime(&self, requests: Range<usize>) -> f64 {
        let stretches = requests.start / Batch::MAX..requests.end.div_ceil(Batch::MAX);
        self.shortest_lifetimes.get(stretches).map_or(0.0, shortest)
    }
}

/// Of those above 0, or else 0.
fn shortest(lifetimes: &[f64]) -> f64 {
    // Positive numbers order as their bits do, and this makes 0 the greatest.
    let least = with_wide_vectors(
        #[inline(always)]
        || lifetimes.iter().map(|seconds| seconds.abs().to_bits().wrapping_sub(1)).min(),
    );
    least.map_or(0.0, |bits| f64::from_bits(bits.wrapping_add(1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortest_lifetime_is_that_of_the_stretches_touched() {
        let mut lifetimes = vec![0.0; 3 * Batch::MAX + 5];
        (lifetimes[7], lifetimes[8], lifetimes[9]) = (60.0, f64::INFINITY, -0.0);
        (lifetimes[Batch::MAX], lifetimes[3 * Batch::MAX + 4]) = (5.0, f64::INFINITY);
        let optional = OptionalColumns { lifetime: Some(lifetimes.into()), ..Default::default() };
        let digest = Digest::new(Vec::new(), &optional);
        for (requests, shortest) in [
            (0..Batch::MAX, 60.0),
            (9..Batch::MAX + 1, 5.0),
            (2 * Batch::MAX..3 * Batch::MAX, 0.0),
            (2 * Batch::MAX..3 * Batch::MAX + 5, f64::INFINITY),
        ] {
            assert_eq!(digest.shortest_lifetime(requests), shortest);
        }
    }
}
