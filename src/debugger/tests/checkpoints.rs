//! Checkpoints that each keep a part of the departures, against a lane that was never copied.

use rand::RngExt;

use super::super::checkpoints::Checkpoints;
use super::*;
use crate::model::{ObjectId, seeded};

#[test]
fn a_restored_lane_knows_every_departure_however_checkpoints_came_and_went() {
    const OBJECTS: u32 = 2000;
    let workload = format!("gen:zipf:objects={OBJECTS}:requests=2e4");
    let Race { context, mut lanes } = race(&workload, "lru:ttl=0.5s");
    let start = WatchedLane::new(lanes.remove(0));
    let all = |lane: &WatchedLane| {
        let last = |object| lane.departures().last(ObjectId(object), lane.position + 1);
        Vec::from_iter((0..OBJECTS).map(last))
    };
    let mut straight = start.clone();
    let expected = Vec::from_iter((0..=100).map(|step| {
        straight.advance(&context, step * 200, &mut ()).unwrap();
        all(&straight)
    }));
    assert!(expected[100].iter().flatten().count() > 1000);

    let (mut saved, mut lane, mut random) = (Checkpoints::new(&start), start, seeded(1, "moves"));
    for _ in 0..400 {
        let first = saved.first().position;
        let later = |from: u64, steps: u64| (from + 200 * steps).min(20_000);
        match random.random_range(0..20) {
            0 => saved.thin(saved.sizes().skip(1).sum::<u64>() / 2),
            1 => {
                let goal = later(first, 3).min(lane.position);
                while !saved.advance_first(&context, goal, 250).unwrap() {}
            }
            2 | 3 => lane = saved.restore(later(first, random.random_range(0..80))),
            4 | 5 => lane = saved.sharing_clone(&lane),
            6..12 if saved.around(lane.position).0 < lane.position => saved.add(&mut lane),
            _ => {
                let goal = later(lane.position, random.random_range(1..8));
                lane.advance(&context, goal, &mut ()).unwrap();
            }
        }
        assert!(all(&lane) == expected[lane.position as usize / 200], "at {}", lane.position);
    }
}
