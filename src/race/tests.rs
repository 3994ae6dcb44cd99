//! Properties of every policy under every wrapper. The first is the law: a lane hits only on bytes
//! that it fetched or was given, and that have not expired.

mod expiry;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rand::RngExt;

use super::{
    Capacity, Lane, LaneSpec, Probe, RaceContext, RaceOptions, ServedBatch, Warmup, quietly,
};
use crate::model::{ObjectId, Op, Request, seeded};
use crate::policy::{Entry, Observer, Policy, Registry};
use crate::read::derived_tape;
use crate::tape::{Description, Key, Resize, Rules, TraceRow, Writes};

const LARGEST: usize = 40;

fn rows(seed: u64) -> Vec<TraceRow<'static>> {
    let (mut random, mut time) = (seeded(seed, "law"), 0.0);
    let mut sizes = [0; 20].map(|_| random.random_range(1..=LARGEST as u64));
    let row = |index| {
        let key = (random.random::<f64>().powi(2) * sizes.len() as f64) as usize;
        if random.random_bool(0.08) {
            sizes[key] = random.random_range(1..=LARGEST as u64);
        }
        let offset = if random.random() { random.random_range(0..sizes[key]) } else { 0 };
        let length = random.random_range(1..=2 * sizes[key]).min(sizes[key] - offset);
        let (op, lifetime) = match random.random_range(0..20) {
            0 if index > 0 => (Op::DELETE, 0.0),
            1..4 if index > 0 => (Op::WRITE, [0.0, 2.0, 9.0, 30.0][random.random_range(0..4)]),
            _ => (Op::READ, 0.0),
        };
        let row = TraceRow {
            offset,
            length,
            op,
            lifetime,
            ..TraceRow::new(time, Key::Number(key as u64), sizes[key])
        };
        time += f64::from(random.random_range(0..3)) / 2.0;
        row
    };
    (0..400).map(row).collect()
}

/// For each request: the bytes that hit, and those that were fetched without being wanted.
#[derive(Default)]
struct Hits(Vec<[Vec<Range<u64>>; 2]>);

impl Probe for Hits {
    fn served(&mut self, served: &ServedBatch) {
        for (at, result) in served.outcomes.served.iter().enumerate() {
            let later = served.outcomes.held_runs.iter().filter(|run| run.at as usize == at);
            let mut runs =
                Vec::from_iter(later.map(|run| run.bytes.clone()).filter(|_| result.hit_bytes > 0));
            let leading =
                result.hit_bytes - runs.iter().map(|run| run.end - run.start).sum::<u64>();
            runs.push(served.batch.offsets[at]..served.batch.offsets[at] + leading);
            let unwanted = served.outcomes.unwanted_runs.iter().filter(|run| run.at as usize == at);
            let mut unwanted = Vec::from_iter(unwanted.map(|run| run.bytes.clone()));
            if served.outcomes.tiers.is_empty() {
                assert_eq!(
                    unwanted.iter().map(|run| run.end - run.start).sum::<u64>(),
                    result.unwanted_bytes
                );
            } else {
                // Tiers say only how many, and a slice's lie beside the wanted ones.
                let wanted = served.batch.request(at).wanted();
                unwanted.push(
                    wanted.start.saturating_sub(result.unwanted_bytes)
                        ..wanted.end + result.unwanted_bytes,
                );
            }
            self.0.push([runs, unwanted]);
        }
    }
}

/// Until when each byte of a value may be served.
#[derive(Clone)]
struct Known {
    size: u64,
    lifetime: f64,
    valid_until: [f64; LARGEST],
}

#[derive(Clone, Copy)]
struct Lifetimes {
    ttl: Option<f64>,
    /// nginx's clock has whole seconds.
    slack: f64,
    /// A write restarts the life of only the slices and nodes that it reaches.
    several_copies: bool,
}

/// Goes by the rows as they were written, not by the tape. Returns how many bytes hit.
fn assert_lawful(
    rows: &[TraceRow],
    rules: Rules,
    Lifetimes { ttl, slack, several_copies }: Lifetimes,
    starts_full: bool,
    hits: Hits,
) -> usize {
    let valid_until = [if starts_full { ttl.unwrap_or(f64::INFINITY) } else { 0.0 }; LARGEST];
    let unseen = Known { size: 0, lifetime: f64::INFINITY, valid_until };
    let (mut values, mut hits, mut hit_bytes) = (BTreeMap::new(), hits.0.into_iter(), 0);
    for row in rows {
        let Key::Number(key) = row.key else { unreachable!() };
        if row.op == Op::DELETE || row.op == Op::WRITE && rules.writes == Writes::Invalidate {
            let versions = values.range_mut((key, 0)..=(key, u64::MAX));
            versions.for_each(|(_, known): (_, &mut Known)| known.valid_until.fill(0.0));
            continue;
        }
        let version = if rules.resize == Resize::New { row.size } else { 0 };
        let known = values.entry((key, version)).or_insert(unseen.clone());
        if rules.resize == Resize::Latest && ![0, row.size].contains(&known.size) {
            known.valid_until.fill(0.0);
        }
        known.size = row.size;
        let [runs, mut fetched] = hits.next().unwrap();
        for byte in runs.iter().flat_map(Range::clone) {
            assert!(known.valid_until[byte as usize] > row.time, "byte {byte} hit in {row:?}");
            hit_bytes += 1;
        }
        if row.op == Op::WRITE {
            known.lifetime = if row.lifetime > 0.0 { row.lifetime } else { f64::INFINITY };
        }
        let until = row.time + ttl.unwrap_or(known.lifetime) + slack;
        fetched.push(row.offset..row.offset + row.length);
        for (byte, valid_until) in (0..).zip(&mut known.valid_until) {
            let hit = runs.iter().any(|run| run.contains(&byte));
            if fetched.iter().any(|run| run.contains(&byte)) && !hit
                || row.op == Op::WRITE && *valid_until > row.time
            {
                *valid_until = if several_copies { until.max(*valid_until) } else { until };
            }
        }
    }
    assert!(hits.next().is_none());
    hit_bytes
}

#[test]
fn a_lane_hits_only_on_fresh_bytes_that_it_fetched_or_was_given() {
    let registry = Registry::default();
    for seed in 0..9 {
        let resize = [Resize::Largest, Resize::Latest, Resize::New][seed % 3];
        let writes = [Writes::Count, Writes::Store, Writes::Invalidate][seed / 3];
        let (rules, rows) = (Rules { resize, writes, fills: false }, rows(seed as u64));
        let (description, pushed) = (
            Description { sized: true, timed: true, rules, ..Description::default() },
            rows.clone(),
        );
        let tape =
            derived_tape(description, |sink| pushed.into_iter().try_for_each(|row| sink.push(row)));
        let options = |check| RaceOptions {
            chunk_size: Some(4),
            check,
            ceiling: true,
            ..RaceOptions::default()
        };
        let contexts = [false, true]
            .map(|check| RaceContext::fit(&tape, &options(check), &mut quietly).unwrap());
        let end = tape.wait_for_end().unwrap().requests;
        for entry in registry.entries() {
            for (settings, ttl) in [
                ("", None),
                (":ttl=20:idle=12", Some(20.0)),
                (":slice=7", None),
                (":ttl=20:nodes=3:route=random:slice=16", Some(20.0)),
            ] {
                let text = format!("{}:size=150{settings}", entry.name);
                // Some policies refuse some settings.
                let Ok(spec) = LaneSpec::parse(&text, &registry) else { continue };
                let slack = if entry.name == "nginx" { 1.0 } else { 0.0 };
                let lifetimes =
                    Lifetimes { ttl, slack, several_copies: settings.contains("slice") };
                println!("{spec:?}, {rules:?}");
                // One in whole batches, and one a request at a time with its accounts checked.
                let [batched, checked] = contexts.each_ref().map(|context| {
                    let mut lane =
                        Lane::new(context, &context.plan(&spec, &mut quietly).unwrap()).unwrap();
                    let (starts_full, mut hits) =
                        (lane.meters.occupancy.held_bytes > 0, Hits::default());
                    lane.advance(context, end, &mut hits).unwrap();
                    let hit_bytes = assert_lawful(&rows, rules, lifetimes, starts_full, hits);
                    assert!(hit_bytes > 0 || starts_full || entry.name != "lru");
                    lane.meters.whole()
                });
                assert_eq!(batched, checked);
                if entry.name == "infinite" && spec.cache.plain_policy().is_some() {
                    assert_eq!(batched.hit_ratio(), batched.hit_ceiling());
                }
            }
        }
    }
}

/// Stores the requested object and the one numbered before it, as a byte each, and never evicts.
#[derive(Clone, Default)]
struct ReadAhead(BTreeSet<ObjectId>);

impl Policy for ReadAhead {
    fn request(&mut self, request: &Request, observer: &mut impl Observer) {
        if self.0.contains(&request.object) {
            observer.hit();
        }
        for object in [request.object, ObjectId(request.object.0.saturating_sub(1))] {
            if self.0.insert(object) {
                observer.stored(object, 1, 0, 1);
            }
        }
    }

    fn delete(&mut self, object: ObjectId, observer: &mut impl Observer) {
        if self.0.remove(&object) {
            observer.evicted(object, 1, 1, 0);
        }
    }

    fn used_bytes(&self) -> u64 {
        self.0.len() as u64
    }
}

fn lane_on(rows: Vec<TraceRow<'static>>, rules: Rules, spec: &str, check: bool) -> Option<Lane> {
    probed_lane_on(rows, rules, spec, check, &mut ())
}

fn probed_lane_on(
    rows: Vec<TraceRow<'static>>,
    rules: Rules,
    spec: &str,
    check: bool,
    probe: &mut impl Probe,
) -> Option<Lane> {
    let read_ahead = Entry::new("read-ahead", "", |_| ReadAhead::default());
    let spec = LaneSpec::parse(spec, &Registry::default().with(read_ahead)).ok()?;
    let description = Description { sized: true, timed: true, rules, ..Description::default() };
    let tape =
        derived_tape(description, |sink| rows.into_iter().try_for_each(|row| sink.push(row)));
    let options = RaceOptions { chunk_size: Some(4), check, ..RaceOptions::default() };
    let context = RaceContext::fit(&tape, &options, &mut quietly).unwrap();
    let mut lane = Lane::new(&context, &context.plan(&spec, &mut quietly).unwrap()).unwrap();
    // A clone must go on as the original would.
    lane.advance(&context, 150, probe).unwrap();
    let mut lane = if check { lane } else { lane.clone() };
    lane.advance(&context, tape.wait_for_end().unwrap().requests, probe).unwrap();
    lane.close(&context).unwrap();
    Some(lane)
}

#[test]
fn one_node_and_one_slice_are_the_plain_policy() {
    for (seed, entry) in (0..).zip(Registry::default().entries()) {
        let rules =
            Rules { writes: [Writes::Count, Writes::Store][seed as usize % 2], ..Rules::default() };
        let lane = |settings: &str| {
            lane_on(rows(seed), rules, &format!("{}:size=150{settings}", entry.name), false)
        };
        let plain = lane("").unwrap().meters;
        for lane in
            [":nodes=1:route=random", ":slice=40", ":device=hdd"].into_iter().filter_map(lane)
        {
            let mut totals = lane.meters.whole().totals;
            totals.device_reads = Default::default();
            assert_eq!(
                (totals, &lane.meters.occupancy),
                (plain.whole().totals, &plain.occupancy),
                "{:?}",
                lane.plan.spec
            );
        }
    }
}

#[test]
fn bytes_that_leave_one_tier_arrive_at_the_next() {
    let registry = Registry::default();
    for (seed, entry) in (0..).zip(registry.entries()) {
        let rules = Rules {
            resize: Resize::Largest,
            writes: [Writes::Count, Writes::Store][seed as usize % 2],
            fills: false,
        };
        let name = entry.name;
        for spec in [
            format!(
                "{name}:size=60+chunk-lru:size=100:nodes=2:device=ssd+lru:size=200:slice=9:ttl=30"
            ),
            format!("sieve:size=50:nodes=3:route=round-robin:idle=9+{name}:size=150:device=hdd"),
            format!("glru:size=40+{name}:size=70:nodes=2:route=random+varnish:size=900"),
        ] {
            let [batched, checked] = [false, true]
                .map(|check| lane_on(rows(seed), rules, &spec, check).map(|lane| lane.meters));
            assert!(batched == checked, "{spec}");
            let Some(meters) = batched else { continue };
            let (totals, tiers) = (meters.whole().totals, &meters.tiers);
            assert_eq!(
                (tiers[0].requests, tiers[0].requested_bytes),
                (totals.requests, totals.requested_bytes)
            );
            assert!(
                tiers.windows(2).all(|pair| pair[0].fetched_bytes == pair[1].requested_bytes),
                "{spec}"
            );
            if rules.writes == Writes::Count {
                assert_eq!(tiers[tiers.len() - 1].fetched_bytes, totals.origin_bytes, "{spec}");
            }
            assert!(
                (tiers[0].hit_bytes..=tiers.iter().map(|tier| tier.hit_bytes).sum())
                    .contains(&totals.hit_bytes)
            );
        }
    }
}

#[test]
fn meters_on_a_thread_of_their_own_count_the_same() {
    for (seed, writes) in (0..).zip([Writes::Count, Writes::Store, Writes::Invalidate]) {
        let rules = Rules { writes, ..Rules::default() };
        let description = Description { sized: true, timed: true, rules, ..Description::default() };
        let tape = derived_tape(description, move |sink| {
            rows(seed).into_iter().try_for_each(|row| sink.push(row))
        });
        let options = RaceOptions {
            chunk_size: Some(4),
            ceiling: true,
            warmup: Warmup::Requests(77),
            disk_size: Some(Capacity::Absolute(300)),
            ..RaceOptions::default()
        };
        let context = RaceContext::fit(&tape, &options, &mut quietly).unwrap();
        let end = tape.wait_for_end().unwrap().requests;
        for spec in ["lru:size=150", "glru:size=60:ttl=30+sieve:size=90:nodes=2:slice=9"] {
            let spec = LaneSpec::parse(spec, &Registry::default()).unwrap();
            let mut one = Lane::new(&context, &context.plan(&spec, &mut quietly).unwrap()).unwrap();
            let mut two = one.clone();
            for goal in [50, 200, end] {
                one.advance(&context, goal, &mut ()).unwrap();
                two.advance_on_two_threads(&context, goal).unwrap();
                assert!(one.meters == two.meters && two.position == goal);
            }
            assert!(two.meters.whole().totals.hits > 0 && two.warmed_at == Some(77));
        }
    }
}
