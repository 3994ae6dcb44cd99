//! A lane's totals over time, in bounded memory.

use super::Totals;

/// When there are more, every other point goes.
const MOST_POINTS: usize = 512;
/// The recent window spans this many points, so 3 to 6% of the run so far,
const WINDOW_POINTS: usize = 16;
/// or this many requests if that is more.
const WINDOW_REQUESTS: u64 = 200;

/// Everything since the first request, warm-up included.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct SeriesPoint {
    /// How many of the trace's requests came before, stored writes included.
    pub position: u64,
    pub totals: Totals,
    pub time: f64,
    /// Seconds of work that wait at the origin.
    pub backlog: f64,
}

/// Points at evenly spaced requests, from request 0.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Series {
    stride: u64,
    points: Vec<SeriesPoint>,
}

impl Default for Series {
    fn default() -> Self {
        Self { stride: 1, points: vec![SeriesPoint::default()] }
    }
}

impl Series {
    pub(crate) fn points(&self) -> &[SeriesPoint] {
        &self.points
    }

    /// The first request beyond `position` after which a point is taken.
    pub(crate) fn due_after(position: u64) -> u64 {
        let stride = (position / MOST_POINTS as u64 + 1).next_power_of_two();
        (position + 1).next_multiple_of(stride)
    }

    pub(super) fn is_due(&self, position: u64) -> bool {
        position == self.points.len() as u64 * self.stride
    }

    pub(super) fn push(&mut self, point: SeriesPoint) {
        self.points.push(point);
        if self.points.len() > MOST_POINTS {
            self.points = self.points.iter().step_by(2).copied().collect();
            self.stride *= 2;
        }
    }

    /// Where the recent window began when there were `len` points.
    pub(super) fn window_start(&self, len: usize) -> &SeriesPoint {
        let span = WINDOW_POINTS.max(WINDOW_REQUESTS.div_ceil(self.stride) as usize);
        &self.points[len.saturating_sub(span + 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn when_a_point_is_due_follows_from_the_position_alone() {
        let mut series = Series::default();
        for position in 1..20_000 {
            assert_eq!(series.is_due(position), Series::due_after(position - 1) == position);
            if series.is_due(position) {
                series.push(SeriesPoint::default());
            }
        }
    }
}
