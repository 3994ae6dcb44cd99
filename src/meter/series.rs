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
    points: Vec<SeriesPoint>,
}

impl Default for Series {
    fn default() -> Self {
        Self { points: vec![SeriesPoint::default()] }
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

    pub(super) fn is_due(position: u64) -> bool {
        position == Self::due_after(position - 1)
    }

    pub(super) fn push(&mut self, point: SeriesPoint) {
        self.points.push(point);
        if self.points.len() > MOST_POINTS {
            self.points = self.points.iter().step_by(2).copied().collect();
        }
    }

    /// Where the recent window began when there were `len` points.
    pub(super) fn window_start(&self, len: usize) -> &SeriesPoint {
        let stride = self.points.get(1).map_or(1, |second| second.position);
        let span = WINDOW_POINTS.max(WINDOW_REQUESTS.div_ceil(stride) as usize);
        &self.points[len.saturating_sub(span + 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_stay_evenly_spaced() {
        let mut series = Series::default();
        for position in (1..20_000).filter(|&position| Series::is_due(position)) {
            series.push(SeriesPoint { position, ..SeriesPoint::default() });
            let points = series.points();
            assert!(points.len() <= MOST_POINTS && points[points.len() - 1].position == position);
            assert!(
                (0..)
                    .zip(points)
                    .all(|(index, point)| point.position == index * points[1].position)
            );
        }
    }
}
