//! The best parameters of some lanes: chosen on the first half of the trace, reported on the second.
//!
//! `grid` lists the settings. Successive halving (Jamieson and Talwalkar, 2016) then tries all of
//! them on a short beginning, and only the best on longer ones.

mod grid;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::replay::{SearchProgress, replay, replay_first};
use crate::meter::Measure;
use crate::model::Result;
use crate::policy::Registry;
use crate::race::{LaneResult, LaneSpec, RaceContext, pool};
use grid::{Grid, Setting};

/// Settings tried for a lane, when there are few lanes and when there are many.
const SETTINGS: [usize; 2] = [64, 24];
const FEW_LANES: usize = 8;
/// The early rounds take these fractions of the first half, and each keeps a third of its settings.
const EARLY_ROUNDS: [u64; 2] = [4, 2];
const KEPT: usize = 3;
/// A round of fewer requests saves too little to be worth a wrong guess.
const SHORTEST_ROUND: u64 = 100_000;

pub(crate) struct TunedLane {
    /// The measure on the first half.
    pub score: f64,
    /// On the second half.
    pub result: LaneResult,
    /// The lane that the user gave, if this is a better setting of it.
    pub tuned_from: Option<String>,
}

pub(crate) struct Tuning {
    pub measure: Measure,
    /// The best score first.
    pub lanes: Vec<TunedLane>,
    /// The given lanes that have parameters to try.
    pub searched: Vec<String>,
    pub settings_tried: u64,
}

struct Search<'a> {
    context: &'a RaceContext,
    measure: Measure,
    half: u64,
    progress: SearchProgress<'a>,
    /// Lanes done and in all, for the progress bar.
    done: AtomicU64,
    lanes: usize,
}

#[derive(Clone)]
struct Scored {
    setting: Setting,
    spec: LaneSpec,
    score: f64,
    /// Whether the cache has turned over, without which all settings look alike.
    turned_over: bool,
}

impl Tuning {
    /// The context's warm-up is the first half, and its tape has ended. `baseline` races beside the
    /// lanes unless it is one of them.
    pub(crate) fn of(
        context: &Arc<RaceContext>,
        lanes: &[LaneSpec],
        baseline: &LaneSpec,
        registry: &Registry,
        measure: Measure,
        progress: SearchProgress,
    ) -> Result<Self> {
        let most = SETTINGS[usize::from(lanes.len() > FEW_LANES)];
        let baseline =
            Some(baseline).filter(|baseline| lanes.iter().all(|lane| lane.text != baseline.text));
        let grids =
            Vec::from_iter(lanes.iter().chain(baseline).map(|lane| Grid::new(lane, registry)));
        let search = Search {
            context,
            measure,
            half: context.warm_up_requests(),
            progress,
            done: AtomicU64::new(0),
            lanes: grids.len(),
        };
        // Lanes with nothing to try would leave the other cores idle, so they go side by side.
        let (fixed, open): (Vec<_>, Vec<_>) = grids.iter().partition(|grid| grid.is_empty());
        let threads = context.options.threads;
        let mut finalists = Vec::new();
        let (mut searched, mut settings_tried) = (Vec::new(), 0);
        for grid in open {
            let (defaults, best, tried) = search.best_of(grid, most)?;
            searched.push(defaults.spec.text.clone());
            settings_tried += tried;
            finalists.extend(best.map(|best| (best, Some(defaults.spec.text.clone()))));
            finalists.push((defaults, None));
        }
        let plain = pool::each(fixed, threads, |grid| search.best_of(grid, 0))?;
        finalists.extend(plain.into_iter().map(|(defaults, ..)| (defaults, None)));
        finalists.sort_by(|a, b| measure.gain(b.0.score, a.0.score).total_cmp(&0.0));
        let lanes = pool::each(finalists, threads, |(Scored { spec, score, .. }, tuned_from)| {
            progress(&format!("the second half: {}", spec.text), Some(1.0));
            Ok(TunedLane { score, result: replay(context, &spec, 1)?, tuned_from })
        })?;
        Ok(Self { measure, lanes, searched, settings_tried })
    }
}

impl Search<'_> {
    /// The best first, and of equals the one with the fewest changes.
    fn ranked(&self, mut all: Vec<Scored>) -> Vec<Scored> {
        let changes = |scored: &Scored| scored.setting.iter().filter(|&&choice| choice > 0).count();
        all.sort_by(|a, b| {
            self.measure.gain(b.score, a.score).total_cmp(&0.0).then(changes(a).cmp(&changes(b)))
        });
        all
    }

    /// Scores settings on the first `requests`.
    fn round(&self, grid: &Grid, settings: Vec<Setting>, requests: u64) -> Result<Vec<Scored>> {
        let allowed =
            settings.into_iter().filter_map(|setting| Some((grid.spec(&setting)?, setting)));
        let scored = pool::each(allowed, self.context.options.threads, |(spec, setting)| {
            (self.progress)(
                &spec.text,
                Some(self.done.load(Ordering::Relaxed) as f64 / self.lanes as f64),
            );
            let result = replay_first(self.context, &spec, requests)?;
            let figures = result.meters.whole();
            let turned_over = figures.totals.evictions >= result.meters.occupancy.objects();
            Ok(Scored { setting, spec, score: self.measure.of(&figures), turned_over })
        })?;
        Ok(self.ranked(scored))
    }

    /// The defaults, the best setting if it beats them, and how many were tried.
    fn best_of(&self, grid: &Grid, most: usize) -> Result<(Scored, Option<Scored>, u64)> {
        let mut settings = grid.spread(most);
        let mut tried = settings.clone();
        let mut shortest = self.half;
        for requests in EARLY_ROUNDS.map(|fraction| self.half / fraction) {
            let worth_it = requests >= SHORTEST_ROUND && settings.len() > 2 * KEPT;
            if worth_it
                && (shortest < requests
                    || self.round(grid, vec![grid.defaults()], requests)?[0].turned_over)
            {
                let kept = settings.len().div_ceil(KEPT);
                settings = self
                    .round(grid, settings, requests)?
                    .into_iter()
                    .take(kept)
                    .map(|scored| scored.setting)
                    .collect();
                shortest = shortest.min(requests);
            }
        }
        settings.push(grid.defaults());
        let mut ranked = self.round(grid, settings, self.half)?;
        // The spread has gaps, so the winner's neighbours get their turn.
        let mut near = grid.around(&ranked[0].setting);
        near.retain(|setting| !tried.contains(setting) && *setting != grid.defaults());
        tried.extend(near.iter().cloned());
        if shortest < self.half {
            near = self
                .round(grid, near, shortest)?
                .into_iter()
                .take(KEPT)
                .map(|scored| scored.setting)
                .collect();
        }
        ranked.extend(self.round(grid, near, self.half)?);
        let ranked = self.ranked(ranked);
        let place = ranked
            .iter()
            .position(|scored| scored.setting == grid.defaults())
            .expect("the defaults are always allowed");
        self.done.fetch_add(1, Ordering::Relaxed);
        Ok((ranked[place].clone(), (place > 0).then(|| ranked[0].clone()), tried.len() as u64))
    }
}
