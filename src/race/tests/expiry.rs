//! Expiry within a lane: it does not depend on batches, and to a policy it is a delete of what is held.

use std::collections::BTreeMap;

use rand::RngExt;

use super::{lane_on, probed_lane_on};
use crate::model::{ObjectId, Op, seeded};
use crate::policy::Registry;
use crate::race::{Probe, ServedBatch};
use crate::tape::{Block, Key, Rules, TraceRow};

#[test]
fn expiry_inside_a_run_is_as_if_each_request_came_alone() {
    for (seed, entry) in (0..).zip(Registry::default().entries()) {
        let mut random = seeded(seed, "reads");
        let (ranged, writes) = (random.random_bool(0.5), [0.0, 0.15][seed as usize % 2]);
        // Batches are long only once the series has thinned its points a few times.
        let row = |index: u32| {
            let key = (random.random::<f64>().powi(2) * 150.0) as u64;
            let size = 1 + key * 7 % 20;
            let offset = if ranged { random.random_range(0..size) } else { 0 };
            // Lifetimes share a wheel if they are close.
            let spread = (key % [1, 1, 30][seed as usize % 3]) as f64;
            let lifetime = [0.0, 25.0 + spread, 70.0][key as usize % 3] * f64::from(index > 9000);
            TraceRow {
                offset,
                lifetime,
                op: if random.random_bool(writes) { Op::WRITE } else { Op::READ },
                ..TraceRow::new(f64::from(index / 2), Key::Number(key), size)
            }
        };
        let rows = Vec::from_iter((0..20_000).map(row));
        for (settings, requests) in [
            ("size=60:ttl=30", 9000),
            ("size=500:ttl=40", 9000),
            ("size=400", 20_000),
            ("size=400:idle=27", 20_000),
        ] {
            let spec = format!("{}:{settings}", entry.name);
            // A lane that is checked is served a request at a time.
            let [together, alone] = [false, true].map(|check| {
                let lane = lane_on(rows[..requests].to_vec(), Rules::default(), &spec, check)?;
                Some((lane.meters.whole().totals, lane.meters.occupancy))
            });
            assert_eq!(together, alone, "{spec}");
            assert!(
                entry.name != "lru"
                    || requests == 9000
                    || together.is_some_and(
                        |(totals, _)| totals.expired_misses > 0 && totals.evictions > 0
                    )
            );
        }
    }
}

/// For each request: its object, and those that expired just before it.
#[derive(Default)]
struct Expirations(Vec<(ObjectId, Vec<ObjectId>)>);

impl Probe for Expirations {
    fn served(&mut self, served: &ServedBatch) {
        let earlier = self.0.len();
        self.0.extend(served.batch.objects.iter().map(|&object| (object, Vec::new())));
        for change in &served.outcomes.expired {
            self.0[earlier + change.at as usize].1.push(change.object);
        }
    }
}

/// A delete would also make these policies forget a ghost.
#[test]
fn a_write_that_is_not_admitted_leaves_nothing_to_expire() {
    let mut random = seeded(0, "writes");
    let row = |time: u32| TraceRow {
        op: if random.random_bool(0.3) { Op::WRITE } else { Op::READ },
        ..TraceRow::new(time.into(), Key::Number(random.random_range(0..40)), 1)
    };
    let rows = Vec::from_iter((0..3000).map(row));
    for policy in ["arc", "mq", "lecar"] {
        let spec = format!("{policy}:size=10:admit=prob:q=0.5");
        for expiry in ["ttl=25", "idle=25"] {
            let (timed, mut probe) = (format!("{spec}:{expiry}"), Expirations::default());
            let expiring =
                probed_lane_on(rows.clone(), Rules::default(), &timed, false, &mut probe);
            let (mut last_rows, mut with_deletes) = (BTreeMap::new(), Vec::new());
            for (row, (object, expired)) in rows.iter().zip(probe.0) {
                let gone = expired.iter().filter_map(|object| last_rows.get(object).copied());
                let delete =
                    |last: &TraceRow<'static>| TraceRow { op: Op::DELETE, time: row.time, ..*last };
                with_deletes.extend(gone.map(delete).chain([*row]));
                last_rows.insert(object, row);
            }
            let deleting = lane_on(with_deletes, Rules::default(), &spec, false);
            let [expiring, deleting] =
                [expiring, deleting].map(|lane| lane.unwrap().meters.whole().totals);
            assert!(expiring.expirations > 0);
            assert_eq!(
                (expiring.hits, expiring.evictions),
                (deleting.hits, deleting.evictions),
                "{timed}"
            );
        }
    }
}

#[test]
fn what_is_held_before_the_first_lifetime_can_be_given_one() {
    const LATE: u32 = Block::MAX as u32 + 100;
    let mut random = seeded(0, "late");
    let row = |time: u32| {
        let written = time > LATE && random.random_bool(0.2);
        TraceRow {
            op: if written { Op::WRITE } else { Op::READ },
            lifetime: if written { 30.0 } else { 0.0 },
            ..TraceRow::new(time.into(), Key::Number(random.random_range(0..40)), 9)
        }
    };
    let late = Vec::from_iter((0..LATE + 2000).map(row));
    // A lifetime that outlasts the trace changes nothing but when timers are first kept.
    let mut early = late.clone();
    early[0].lifetime = 1e9;
    for spec in ["arc:size=200", "glru:size=200", "static-top:size=200"] {
        let [late, early] = [&late, &early].map(|rows| {
            lane_on(rows.clone(), Rules::default(), spec, false).unwrap().meters.whole().totals
        });
        assert!(late.expirations > 0, "{spec}");
        assert_eq!(late, early, "{spec}");
    }
}

#[test]
fn an_object_stored_without_a_request_idles_from_then() {
    let mut random = seeded(0, "keys");
    let keys = (0..40).chain((40..20_000).map(|_| random.random_range(0..40)));
    let requests = Vec::from_iter((0..).map(f64::from).zip(keys));
    let (mut used, mut hits, mut expirations) = (BTreeMap::new(), 0, 0);
    for &(time, key) in &requests {
        expirations += used.extract_if(.., |_, used| *used + 25.0 <= time).count() as u64;
        hits += u64::from(used.insert(key, time).is_some());
        used.entry(u64::saturating_sub(key, 1)).or_insert(time);
    }
    let rows = requests.iter().map(|&(time, key)| TraceRow::new(time, Key::Number(key), 1));
    let lane = lane_on(rows.collect(), Rules::default(), "read-ahead:size=40:idle=25", false);
    let totals = lane.unwrap().meters.whole().totals;
    assert_eq!((totals.hits, totals.expirations), (hits, expirations));
}
