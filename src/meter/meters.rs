//! One lane's meters together.

use super::config::MeterConfig;
use super::figures::Figures;
use super::occupancy::Occupancy;
use super::origin::{Origin, Stall};
use super::series::{Series, SeriesPoint};
use super::totals::Totals;
use crate::model::{Batch, Op, Outcomes, Random, TierCounts};
use crate::platform::{for_each_equal, with_wide_vectors};

/// One lane's meters. No figure depends on where batches begin and end.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Meters {
    pub config: MeterConfig,
    pub occupancy: Occupancy,
    pub series: Series,
    /// Since the end of warm-up, in a lane that is reported tier by tier.
    pub tiers: Vec<TierCounts>,
    /// Since the end of warm-up.
    totals: Totals,
    warm_up: Totals,
    origin: Origin,
    objects_seen: u32,
    position: u64,
    warmed_at: u64,
    /// The time of the first request in `totals`, and of the last.
    first_time: f64,
    now: f64,
}

impl Meters {
    pub(crate) fn new(config: MeterConfig, service_times: Random) -> Self {
        Self {
            config,
            occupancy: Occupancy::default(),
            series: Series::default(),
            tiers: Vec::new(),
            totals: Totals::default(),
            warm_up: Totals::default(),
            origin: Origin::new(service_times),
            objects_seen: 0,
            position: 0,
            warmed_at: 0,
            first_time: 0.0,
            now: 0.0,
        }
    }

    /// Counts a batch's writes, and returns the bytes that each request wanted from the cache.
    /// Stored writes want none, so they are taken out of the hits.
    pub(crate) fn count_writes<'a>(
        &mut self,
        batch: &Batch<'a>,
        outcomes: &mut Outcomes,
        wanted: &'a mut Vec<u64>,
    ) -> &'a [u64] {
        let Some(ops) = batch.ops else { return batch.lengths };
        let stored = self.config.stored_writes;
        if stored {
            batch.lengths.clone_into(wanted);
        }
        let (mut writes, mut bytes) = (0, 0);
        for_each_equal(ops, Op::WRITE, |at| {
            (writes, bytes) = (writes + 1, bytes + outcomes.served[at].hit_bytes);
            if stored {
                (outcomes.served[at].hit_bytes, wanted[at]) = (0, 0);
            }
        });
        self.totals.writes += writes;
        self.totals.written_bytes = self.totals.written_bytes.saturating_add(bytes);
        if stored { wanted } else { batch.lengths }
    }

    /// Adds the misses that [`super::Ceiling`] found in the batch about to be read.
    pub(crate) fn count_ceiling(&mut self, (misses, bytes): (u64, u64)) {
        self.totals.ceiling_misses += misses;
        self.totals.ceiling_missed_bytes += bytes;
    }

    /// Measures a batch, which must not run past [`Series::due_after`] and whose lengths are those
    /// from [`Self::count_writes`]. `firsts` are its objects' first requests, and `on_disk` is absent
    /// when the disk holds everything.
    pub(crate) fn read(
        &mut self,
        batch: &Batch,
        firsts: impl ExactSizeIterator<Item = usize>,
        outcomes: &Outcomes,
        on_disk: Option<&[bool]>,
        stalls: &mut Vec<Stall>,
    ) {
        if self.position == self.warmed_at {
            self.first_time = batch.times[0];
        }
        self.now = batch.times[batch.len() - 1];
        self.position += batch.len() as u64;
        self.objects_seen += firsts.len() as u32;
        let lengths = if self.config.stored_writes { batch.lengths } else { &[] };
        let stored_writes = lengths.iter().filter(|&&length| length == 0).count() as u64;
        self.tiers.resize_with(outcomes.tiers.len(), TierCounts::default);
        self.tiers.iter_mut().zip(&outcomes.tiers).for_each(|(tier, more)| tier.add(more));
        with_wide_vectors(
            #[inline(always)]
            || {
                self.totals.count(batch, outcomes, &self.config.disk, on_disk, stored_writes);
                self.totals.count_first_requests(batch, firsts, outcomes);
                if !outcomes.expired.is_empty() {
                    self.totals.expirations +=
                        self.occupancy.apply(&[], &outcomes.expired, self.config.chunk).1;
                }
                let (stored, evictions) =
                    self.occupancy.apply(&outcomes.gains, &outcomes.losses, self.config.chunk);
                self.totals.written_bytes = self.totals.written_bytes.saturating_add(stored);
                self.totals.evictions += evictions;
                self.origin.serve(&self.config, batch, outcomes, &mut self.totals, stalls);
            },
        );
        if Series::is_due(self.position) {
            self.series.push(self.point());
        }
    }

    /// Follows changes that no request caused: deletes, or a cache that starts full.
    pub(crate) fn adjust(&mut self, outcomes: &Outcomes) {
        self.occupancy.apply(&outcomes.gains, &outcomes.losses, self.config.chunk);
    }

    pub(crate) fn end_warm_up(&mut self) {
        self.warm_up = std::mem::take(&mut self.totals);
        self.warmed_at = self.position;
        self.tiers.clear();
    }

    /// Objects are numbered in order, so this is also the number of the next new one.
    pub(crate) fn objects_seen(&self) -> u32 {
        self.objects_seen
    }

    pub(crate) fn point(&self) -> SeriesPoint {
        let totals = self.warm_up.plus(&self.totals);
        SeriesPoint {
            position: self.position,
            totals,
            time: self.now,
            backlog: self.origin.backlog(self.now),
        }
    }

    /// Everything since the end of warm-up.
    pub(crate) fn whole(&self) -> Figures {
        Figures::new(self.totals, self.now - self.first_time, &self.config)
    }

    pub(crate) fn recent(&self) -> Figures {
        self.between(self.series.window_start(self.series.points().len()), &self.point())
    }

    pub(crate) fn between(&self, from: &SeriesPoint, to: &SeriesPoint) -> Figures {
        Figures::new(to.totals.minus(&from.totals), to.time - from.time, &self.config)
    }

    /// The figures as they stood at each point, with its request number: those of the recent
    /// window, or else of the whole run.
    pub(crate) fn history(&self, recent: bool) -> impl Iterator<Item = (u64, Figures)> {
        let points = self.series.points();
        let warm = SeriesPoint {
            position: self.warmed_at,
            totals: self.warm_up,
            time: self.first_time,
            backlog: 0.0,
        };
        points.iter().enumerate().skip(1).map(move |(index, point)| {
            let number = point.position;
            let from = match recent {
                true => self.series.window_start(index + 1),
                false if number > warm.position => &warm,
                false => &points[0],
            };
            (number, self.between(from, point))
        })
    }
}
