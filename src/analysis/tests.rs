//! The bound and the stack distances, against replays and exhaustive search on small random traces.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::RngExt;

use super::replay::replay;
use super::{Bound, Optimum, Schedule, Shortcut, Sizing, Target};
use crate::meter::{Figures, Measure};
use crate::model::{Op, Ttl, seeded};
use crate::policy::Registry;
use crate::race::{LaneSpec, RaceContext, RaceOptions, Warmup, quietly};
use crate::read::derived_tape;
use crate::tape::{Description, Key, Rules, TraceRow, Writes};

#[derive(Clone, Copy)]
struct Shape {
    requests: usize,
    objects: usize,
    largest: u64,
    /// With deletes, lifetimes and sizes that change.
    wild: bool,
}

fn rows(seed: u64, shape: Shape) -> Vec<TraceRow<'static>> {
    let mut random = seeded(seed, "answers");
    let mut sizes =
        Vec::from_iter((0..shape.objects).map(|_| random.random_range(1..=shape.largest)));
    let row = |index: usize| {
        let key = (random.random::<f64>().powi(2) * shape.objects as f64) as usize;
        let (op, lifetime) = match random.random_range(0..20) {
            0 if shape.wild && index > 0 => (Op::DELETE, 0.0),
            1..4 if shape.wild => (Op::WRITE, [0.0, 5.0, 40.0][random.random_range(0..3)]),
            4 if index > 0 => (Op::WRITE, 0.0),
            _ => (Op::READ, 0.0),
        };
        if shape.wild && random.random_bool(0.05) {
            sizes[key] = random.random_range(1..=shape.largest);
        }
        let length = random.random_range(1..=2 * sizes[key]).min(sizes[key]);
        TraceRow {
            length,
            op,
            lifetime,
            ..TraceRow::new(index as f64, Key::Number(key as u64), sizes[key])
        }
    };
    (0..shape.requests).map(row).collect()
}

fn context(
    rows: Vec<TraceRow<'static>>,
    writes: Writes,
    warm_up: u64,
    ttl: Ttl,
) -> Arc<RaceContext> {
    let rules = Rules { writes, ..Rules::default() };
    let description = Description { sized: true, timed: true, rules, ..Description::default() };
    let tape =
        derived_tape(description, |sink| rows.into_iter().try_for_each(|row| sink.push(row)));
    let options = RaceOptions {
        warmup: Warmup::Requests(warm_up),
        ttl,
        threads: 1,
        ..RaceOptions::default()
    };
    RaceContext::fit(&tape, &options, &mut quietly).unwrap()
}

fn lane(text: &str) -> LaneSpec {
    LaneSpec::parse(text, &Registry::default()).unwrap()
}

fn figures(context: &Arc<RaceContext>, text: &str) -> Figures {
    replay(context, &lane(text), 1).unwrap().meters.whole()
}

fn bound(context: &RaceContext, capacity: u64) -> Bound {
    let requests = context.tape.status().totals.requests;
    *Optimum::of(context, capacity, requests, &|_| Ok(())).unwrap().bounds.last().unwrap()
}

#[test]
fn no_whole_object_policy_beats_the_bound() {
    let (registry, mut bounded) = (Registry::default(), 0);
    for seed in 0..24 {
        let shape =
            Shape { requests: 300, objects: 25, largest: [1, 30][seed % 2], wild: seed % 3 > 0 };
        let (writes, warm_up) =
            ([Writes::Count, Writes::Store][seed / 2 % 2], [0, 120][seed / 4 % 2]);
        let context = context(
            rows(seed as u64, shape),
            writes,
            warm_up,
            [Ttl::Trace, Ttl::Trace, Ttl::Seconds(25.0)][seed / 8],
        );
        let capacity = shape.largest * [1, 4, 20][seed % 5 % 3];
        let bound = bound(&context, capacity);
        for entry in registry.entries() {
            let result =
                replay(&context, &lane(&format!("{}:size={capacity}", entry.name)), 1).unwrap();
            if Optimum::covers(&context, &result.plan) {
                let figures = result.meters.whole();
                assert!(
                    figures.hit_ratio() <= bound.hit_ratio
                        && figures.byte_hit_ratio() <= bound.byte_hit_ratio,
                    "{} at seed {seed}: {figures:?} {bound:?}",
                    entry.name
                );
                bounded += 1;
            }
        }
    }
    assert!(bounded > 24 * 25);
}

/// The most that any choice of contents after each request can earn.
fn exhaustive(rows: &[TraceRow], capacity: u64, worth: impl Fn(usize, &TraceRow) -> u64) -> u64 {
    let bit = |row: &TraceRow| match row.key {
        Key::Number(key) => 1u32 << key,
        _ => unreachable!(),
    };
    let sizes = BTreeMap::from_iter(rows.iter().map(|row| (bit(row), row.size)));
    let bytes = |held: u32| {
        sizes.iter().filter(|(bit, _)| held & **bit != 0).map(|(_, size)| size).sum::<u64>()
    };
    let mut best = BTreeMap::from([(0u32, 0u64)]);
    for (index, row) in rows.iter().enumerate() {
        for (held, earned) in std::mem::take(&mut best) {
            let (earned, choice) =
                (earned + u64::from(held & bit(row) != 0) * worth(index, row), held | bit(row));
            for kept in (0..=choice).filter(|&kept| kept & !choice == 0 && bytes(kept) <= capacity)
            {
                best.entry(kept).and_modify(|most| *most = earned.max(*most)).or_insert(earned);
            }
        }
    }
    best.into_values().max().unwrap()
}

#[test]
fn exhaustive_search_meets_the_bound_at_equal_sizes_and_never_passes_it() {
    for seed in 0..120 {
        let shape = Shape { requests: 30, objects: 6, largest: [1, 9][seed % 2], wild: false };
        let (rows, warm_up) = (rows(seed as u64, shape), [0, 11][seed / 2 % 2]);
        let capacity = (1 + seed as u64 % 3) * shape.largest.div_ceil(2);
        let context = context(rows.clone(), Writes::Count, warm_up as u64, Ttl::Trace);
        let bound = bound(&context, capacity);
        let schedule = Schedule::of(&context, capacity, &|| Ok(())).unwrap();
        let scheduled = (1..=30).filter(|&request| schedule.hits(request) == Some(true)).count();
        let scheduled = scheduled as f64 / (30 - warm_up) as f64;
        assert!(scheduled <= bound.hit_ratio && (!bound.exact || scheduled == bound.hit_ratio));
        let ratio = |worth: fn(&TraceRow) -> u64| {
            let earned =
                exhaustive(&rows, capacity, |index, row| worth(row) * u64::from(index >= warm_up));
            earned as f64 / rows[warm_up..].iter().map(worth).sum::<u64>() as f64
        };
        let (hits, bytes) = (ratio(|_| 1), ratio(|row| row.length));
        assert!(hits <= bound.hit_ratio && bytes <= bound.byte_hit_ratio, "seed {seed}");
        assert_eq!(bound.exact, shape.largest == 1);
        assert!(!bound.exact || hits == bound.hit_ratio, "seed {seed}");
    }
}

#[test]
fn lrus_smallest_size_is_the_first_that_a_replay_of_every_size_finds() {
    for seed in 0..12 {
        let shape = Shape {
            requests: 400,
            objects: 12,
            largest: [1, 40][usize::from(seed % 4 > 0)],
            wild: false,
        };
        let context = context(
            rows(seed, shape),
            [Writes::Count, Writes::Store][seed as usize % 2],
            seed % 3 * 50,
            Ttl::Trace,
        );
        let all = Vec::from_iter(
            (1..=12 * shape.largest).map(|size| figures(&context, &format!("lru:size={size}"))),
        );
        for measure in [Measure::Hits, Measure::ByteHits, Measure::Misses] {
            for value in [0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.9, 0.999] {
                let first =
                    all.iter().position(|figures| measure.gain(measure.of(figures), value) >= 0.0);
                let found =
                    Sizing::find(&context, &lane("lru"), Target { measure, value }, &|_, _| ())
                        .unwrap();
                assert_eq!(
                    found.size,
                    first.map(|index| index as u64 + 1),
                    "seed {seed}, {measure:?} of {value}"
                );
            }
        }
    }
}

#[test]
fn looked_up_lanes_have_the_replays_ratios_or_are_replayed() {
    for seed in 0..8 {
        let shape = Shape { requests: 3000, objects: 60, largest: 30, wild: seed >= 6 };
        let context = context(
            rows(seed, shape),
            [Writes::Count, Writes::Store][seed as usize % 2],
            seed * 40,
            Ttl::Never,
        );
        let lanes = [7, 30, 100, 400].map(|size| lane(&format!("lru:size={size}")));
        let requests = context.tape.status().totals.requests;
        let shortcut = Shortcut::for_lanes(&context, &lanes, requests, &|| Ok(())).unwrap();
        for spec in &lanes {
            let mut lane =
                shortcut.lane(&context, &context.plan(spec, &mut quietly).unwrap()).unwrap();
            lane.advance(&context, requests, &mut ()).unwrap();
            let (mut looked_up, replayed) = (lane.meters.whole(), figures(&context, &spec.text));
            assert_eq!(looked_up.totals.evictions == 0, !shape.wild && lane.plan.capacity >= 30);
            (looked_up.totals.evictions, looked_up.totals.written_bytes) =
                (replayed.totals.evictions, replayed.totals.written_bytes);
            assert_eq!(looked_up, replayed);
        }
    }
}
