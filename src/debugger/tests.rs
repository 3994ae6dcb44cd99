use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::watched::WatchedLane;
use super::*;
use crate::meter::Service;
use crate::model::CacheStatus;
use crate::policy::Registry;
use crate::race::{Capacity, Input, LaneSpec, Lineup, Race, RaceOptions, Warmup, quietly};
use crate::read::ReadOptions;

mod causes;
mod checkpoints;
mod live;

const FOCUS: Focus = Focus { scroll: 0, rows: 20 };

fn race(workload: &str, policies: &str) -> Race {
    let input = Input::open(&[workload.into()], &ReadOptions::default(), 7).unwrap();
    input.tape.wait_for_end().unwrap();
    let lineup = Lineup::parse(&Registry::default(), &[policies], &[Capacity::Share(0.1)]).unwrap();
    let options = RaceOptions {
        warmup: Warmup::Requests(500),
        disk_size: Some(Capacity::Share(0.5)),
        origin_load: Some(1.2),
        service: if workload.contains("retention") { Service::Exponential } else { Service::Fixed },
        ..RaceOptions::default()
    };
    Race::prepare(&input.tape, &lineup, &options, &mut quietly).unwrap()
}

fn paused(race: Race, checkpoint_memory: u64) -> Engine {
    let start = Start { paused: true, checkpoint_memory, ..Start::default() };
    let mut engine = Engine::new(race, start).unwrap();
    engine.command(Command::Inspect(Some(FOCUS)));
    engine
}

/// Works until there is nothing left to do without a command or the passing of time.
fn settle(engine: &mut Engine, command: Command) -> Snapshot {
    engine.command(command);
    let now = Instant::now();
    while engine.work(now).unwrap() == Some(Duration::ZERO) {}
    engine.snapshot().unwrap()
}

fn assert_same(left: &Snapshot, right: &Snapshot) {
    assert_eq!(left.position, right.position);
    assert_eq!(left.lanes.len(), right.lanes.len());
    for (left, right) in left.lanes.iter().zip(right.lanes.iter()) {
        assert!(left.result.meters == right.result.meters, "{}", left.result.plan.spec.text);
        assert_eq!((left.miss_causes, &left.victims), (right.miss_causes, &right.victims));
    }
    assert_eq!(left.inspection, right.inspection);
}

fn commands(requests: u64) -> impl Strategy<Value = Command> {
    (0..9u8, 0..=requests).prop_map(|(kind, number)| match kind {
        0 => Command::Step(number as i64 % 3 - 1),
        1 => Command::Step(-100),
        2 | 3 => Command::Seek(Target::Request(number)),
        4 => Command::Faster(number % 4 > 0),
        5 => Command::TogglePlay,
        6 => Command::Diverge { forward: number % 2 == 0 },
        7 => Command::SwitchClock,
        _ => Command::Cancel,
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 8,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_way_to_a_request_ends_as_a_straight_run_does(
        journey in prop::collection::vec((commands(200_000), 0..12u64), 1..14),
        last in 0..=200_000u64,
        budget in prop::sample::select(vec![0, 2 << 20, 512 << 20]),
    ) {
        let workload = "gen:zipf:objects=3000:requests=2e5:size=lognormal";
        let policies = "random,glru,sieve:admit=prob,lookahead:l=100";
        let mut wanderer = paused(race(workload, policies), budget);
        let mut now = Instant::now();
        for (command, slices) in journey {
            wanderer.command(command);
            // The next command may well come in the middle of this one's work.
            for _ in 0..slices {
                now += Duration::from_millis(700);
                wanderer.work(now).unwrap();
            }
        }
        let arrived = settle(&mut wanderer, Command::Seek(Target::Request(last)));
        let mut straight = paused(race(workload, policies), 0);
        assert_same(&arrived, &settle(&mut straight, Command::Seek(Target::Request(last))));

        let Race { context, mut lanes } = race(workload, policies);
        for (lane, shown) in lanes.iter_mut().zip(arrived.lanes.iter()) {
            lane.advance(&context, last, &mut ()).unwrap();
            prop_assert!(lane.meters == shown.result.meters);
        }
    }
}

#[test]
fn slices_tiers_servers_and_expiry_step_back_exactly() {
    let workload = "gen:retention:objects=200:requests=20000";
    let policies = "lru:slice=8MiB:ttl=9min,arc:nodes=3:route=random:idle=5min+glru:device=hdd,\
                nginx:inactive=2min:min-uses=2+varnish,redis:evict=lfu+memcached:nodes=2";
    let mut wanderer = paused(race(workload, policies), 512 << 20);
    settle(&mut wanderer, Command::Seek(Target::END));
    let mut straight = paused(race(workload, policies), 0);
    for request in [700, 9_000, 19_999] {
        settle(&mut wanderer, Command::Seek(Target::Request(request + 1)));
        let arrived = settle(&mut wanderer, Command::Step(-1));
        assert_same(&arrived, &settle(&mut straight, Command::Seek(Target::Request(request))));
    }
}

#[test]
fn checkpoints_keep_to_their_budget() {
    let budget = 3 << 20;
    let mut engine = paused(race("gen:zipf:objects=20000:requests=1e6", "lru,fifo"), budget);
    for target in [Target::END, Target::Share(0.4)] {
        settle(&mut engine, Command::Seek(target));
        let histories = &engine.timeline.histories;
        let sizes: Vec<u64> = histories.iter().flat_map(|h| h.checkpoint_sizes()).collect();
        assert!(sizes.len() > 4 && sizes.iter().sum::<u64>() <= budget, "{sizes:?}");
    }
}

/// Every request's accounts, a step at a time.
fn moments(workload: &str, policies: &str) -> Vec<ExplainedRequest> {
    let question = Question {
        from: Target::Request(1),
        conditions: Vec::new(),
        object: None,
        count: u64::MAX,
    };
    let mut moments = Vec::new();
    let keep = |explained: &ExplainedRequest| {
        moments.push(explained.clone());
        Ok(())
    };
    explain(race(workload, policies), &question, &mut quietly, keep).unwrap();
    moments
}

#[test]
fn breakpoints_stop_on_the_exact_request_flat_out() {
    let (workload, policies) = ("gen:retention:objects=300:requests=6000", "lru,glru,fifo");
    let moments = moments(workload, policies);
    let statuses = |m: &ExplainedRequest| {
        m.explanations.iter().map(|s| s.outcome.cache_status).collect::<Vec<CacheStatus>>()
    };
    let victim = moments[4000..]
        .iter()
        .find_map(|m| m.explanations[2].outcome.losses.first())
        .unwrap()
        .object;
    let key = &moments.iter().find(|explained| explained.request.object == victim).unwrap().key;
    type Test<'a> = &'a dyn Fn(&ExplainedRequest) -> bool;
    let cases: [(String, Test); 7] = [
        ("request=5000".into(), &|m| m.request.number == 5000),
        (format!("object={key}"), &|m| m.request.object == victim),
        (format!("fifo/evict={key}"), &|m| {
            m.explanations[2].outcome.losses.iter().any(|l| l.object == victim)
        }),
        ("glru/stall>20s".into(), &|m| m.explanations[1].outcome.stall_seconds > 20.0),
        ("size>140MB".into(), &|m| m.request.size > 140_000_000),
        ("diverge".into(), &|m| statuses(m).iter().any(|&v| v != statuses(m)[0])),
        ("1/diverge".into(), &|m| !statuses(m)[1..].contains(&statuses(m)[0])),
    ];
    for (condition, holds) in cases {
        let breakpoints = vec![condition.parse().unwrap()];
        let start =
            Start { paused: true, speed: Some(Speed::FlatOut), breakpoints, ..Start::default() };
        let mut engine = Engine::new(race(workload, policies), start).unwrap();
        let expected: Vec<_> =
            moments.iter().filter(|explained| holds(explained)).take(3).collect();
        assert!(!expected.is_empty(), "{condition} never holds");
        for explained in expected {
            let stopped = settle(&mut engine, Command::TogglePlay);
            assert_eq!(
                (stopped.position, stopped.activity),
                (explained.request.number, Activity::Paused),
                "{condition}"
            );
        }
    }
}

#[test]
fn divergences_are_found_however_far_away() {
    // LRU and FIFO agree at least until the cache is full.
    let (workload, policies) = ("gen:zipf:objects=20000:requests=9000:alpha=0.3", "lru,fifo");
    let differs = |m: &&ExplainedRequest| {
        m.explanations[0].outcome.cache_status != m.explanations[1].outcome.cache_status
    };
    let expected: Vec<u64> =
        moments(workload, policies).iter().filter(differs).map(|m| m.request.number).collect();
    assert!(expected[0] > 600);
    let mut engine = paused(race(workload, policies), 512 << 20);
    for &request in &expected[..4] {
        assert_eq!(settle(&mut engine, Command::Diverge { forward: true }).position, request);
    }
    for &request in expected[..3].iter().rev() {
        assert_eq!(settle(&mut engine, Command::Diverge { forward: false }).position, request);
    }
    let none_before = settle(&mut engine, Command::Diverge { forward: false });
    assert_eq!(none_before.position, expected[0]);
    assert!(none_before.notice.unwrap().contains("agree on every earlier"));
}

#[test]
fn an_added_lane_catches_up_as_if_it_had_raced_all_along() {
    let workload = "gen:retention:objects=300:requests=30000";
    let mut late = paused(race(workload, "fifo,lru"), 512 << 20);
    settle(&mut late, Command::Seek(Target::Request(20_000)));
    settle(&mut late, Command::RemoveLane(0));
    let belady = LaneSpec::parse("belady:size=10%", &Registry::default()).unwrap();
    assert_eq!(settle(&mut late, Command::AddLane(Box::new(belady))).lanes[1].id, 0);
    let mut early = paused(race(workload, "lru,belady"), 512 << 20);
    settle(&mut early, Command::Seek(Target::Request(20_000)));
    assert_same(&settle(&mut late, Command::Step(-100)), &settle(&mut early, Command::Step(-100)));
}

#[test]
fn every_policy_explains_itself_and_shows_its_structure() {
    for entry in Registry::default().entries() {
        let Race { context, lanes } = race("gen:retention:objects=200:requests=3000", entry.name);
        let mut lanes: Vec<WatchedLane> = lanes.into_iter().map(WatchedLane::new).collect();
        lanes[0].advance(&context, 2500, &mut ()).unwrap();
        assert!(
            !ExplainedRequest::of(&context, lanes.iter()).unwrap().explanations[0].why.is_empty()
        );
        let mut view = crate::policy::View::new(0, 5, true);
        lanes[0].show(&mut view).unwrap();
        assert!(!view.facts.is_empty() || !view.lists.is_empty(), "{} shows nothing", entry.name);
    }
}

#[test]
fn a_resized_race_is_the_race_at_that_size_and_on_that_request() {
    let workload = "gen:zipf:objects=3000:requests=8000:size=lognormal";
    let lanes = |sizes: [&str; 4]| {
        format!(
            "lru:size={},arc:size={},fifo:size={}+sieve:size={}",
            sizes[0], sizes[1], sizes[2], sizes[3]
        )
    };
    let mut engine = paused(race(workload, &lanes(["3000001", "4%", "1MiB", "5MB"])), 1 << 30);
    let before = settle(&mut engine, Command::Seek(Target::Request(5000)));
    let halved = settle(&mut engine, Command::Resize { larger: false });
    let texts =
        Vec::from_iter(halved.lanes.iter().map(|lane| &*lane.result.plan.spec.text)).join(",");
    assert_eq!(texts, lanes(["1500000", "2%", "524288", "2500000"]));
    assert_same(
        &halved,
        &settle(&mut paused(race(workload, &texts), 0), Command::Seek(Target::Request(5000))),
    );
    assert_same(&before, &settle(&mut engine, Command::Resize { larger: true }));
}

/// Like `settle`, some time later and with the scripts watched.
fn settle_later(engine: &mut Engine, now: &mut Instant, command: Command) -> Snapshot {
    engine.command(command);
    *now += Duration::from_secs(10);
    while engine.work_with_scripts(*now).unwrap() == Some(Duration::ZERO) {}
    engine.snapshot().unwrap()
}

/// Uses every kind of state.
const SCRIPT: &str = "local order, scores, hits = queue('order'), heap('scores'), column('hits')
    vars.seen = random()
    function inserted(id, request) order:push(id) touched(id, request) end
    function touched(id, request)
      hits[id], vars.seen = hits[id] + 1, vars.seen + 1
      scores:set(id, hits[id] * random())
    end
    function removed(id) order:remove(id) scores:remove(id) end
    function next_victim() return random() < 0.5 and order:oldest() or scores:lowest() end
    ";

#[test]
fn a_script_steps_back_to_the_very_state_that_it_had() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.lua");
    std::fs::write(&path, SCRIPT).unwrap();
    let lanes = format!("{0},{0}:ttl=1s:nodes=2", path.display());
    let mut engine = paused(race("gen:zipf:objects=500:requests=70000", &lanes), 1 << 30);
    let mut at = |request| settle(&mut engine, Command::Seek(Target::Request(request)));
    let forward = [700, 69_000, 69_999].map(&mut at);
    for earlier in forward.iter().rev().skip(1) {
        assert_same(&at(earlier.position), earlier);
    }
    assert_eq!(forward[0].inspection.as_ref().unwrap().lanes[0].structure.lists.len(), 2);
}

#[test]
fn a_scripts_error_holds_the_race_before_its_request_until_the_file_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.lua");
    let fault = "local sound = touched
        function touched(id, request) assert(request.number ~= 3210) sound(id, request) end";
    std::fs::write(&path, format!("{SCRIPT}{fault}")).unwrap();
    let workload = "gen:zipf:objects=500:requests=5000";
    let (lanes, mut now) = (format!("lru,{}+fifo", path.display()), Instant::now());
    let mut engine = paused(race(workload, &lanes), 1 << 30);
    let mut then = |command| settle_later(&mut engine, &mut now, command);

    // A breakpoint just before the error is not lost with it.
    then(Command::Break("request=3200".parse().unwrap()));
    (0..20).for_each(|_| drop(then(Command::Faster(true))));
    assert_eq!(then(Command::TogglePlay).position, 3200);
    let held = then(Command::TogglePlay);
    assert_eq!(
        (held.position, held.activity, held.lanes[1].mark),
        (3209, Activity::Paused, Some("failed"))
    );
    assert!(held.notice.as_ref().unwrap().contains("failed at request 3,210"));
    assert_same(&then(Command::Seek(Target::END)), &held);

    std::fs::write(&path, SCRIPT).unwrap();
    let mended = then(Command::Step(0));
    assert_eq!((mended.position, mended.lanes[1].mark), (3209, None));
    let fresh = settle(&mut paused(race(workload, &lanes), 1 << 30), Command::Seek(Target::END));
    assert_same(&then(Command::Seek(Target::END)), &fresh);
    then(Command::Resize { larger: true });
    assert_same(&then(Command::Resize { larger: false }), &fresh);
}
