//! Writing and shuffling.

use std::collections::{BTreeMap, BTreeSet};

use super::fixtures::{RICH_CSV, TAPE, oracle_record};
use super::{export, read, read_all, read_with, rows};
use crate::export::Shuffle;
use crate::read::options::{Ops, ReadOptions};
use crate::tape::{Resize, Tape};

#[test]
fn csv_and_tape_are_written_as_documented() {
    let tape = read(RICH_CSV);
    let (file, losses) = export(&tape, "a.tape").unwrap();
    assert_eq!((rows(&read(file)), losses), (rows(&read(TAPE)), vec![]));
    let (csv, losses) = export(&tape, "a.csv").unwrap();
    assert_eq!(
        (str::from_utf8(&csv).unwrap(), losses),
        (&*RICH_CSV.replace("1,a,0", "2,a,0"), vec![])
    );
}

#[test]
fn archives_are_chosen_by_extension() {
    for (name, note) in [("a.csv.gz", "gzip"), ("a.tape.zst", "zstd"), ("a.xz", "xz")] {
        let again = read(export(&read(RICH_CSV), name).unwrap().0);
        assert_eq!(rows(&again), rows(&read(RICH_CSV)));
        assert!(again.description().notes[0].contains(note));
    }
}

#[test]
fn oracle_general_numbers_next_requests_from_one_and_past_deletes() {
    let tape = read(
        "time,id,size,op\n0,7,10,read\n1,8,20,read\n1,7,0,delete\n2.5,7,10,write\n3,7,10,read\n",
    );
    let (bytes, losses) = export(&tape, "a.bin").unwrap();
    let records = [(0, 7, 10, 3), (1, 8, 20, -1), (2, 7, 10, 4), (3, 7, 10, -1)];
    assert_eq!(
        bytes,
        records.map(|(time, id, size, next)| oracle_record(time, id, size, next)).concat()
    );
    assert!(
        ["whole seconds", "1 write", "1 delete"]
            .iter()
            .zip(&losses)
            .all(|(word, loss)| loss.contains(word))
    );
    assert_eq!(losses.len(), 3);
}

#[test]
fn oracle_general_says_what_it_cannot_hold() {
    let losses =
        export(&read("time,id,size,offset,length\n0,a,9,1,2\n1,b,9,0,9\n"), "a.bin").unwrap().1;
    assert!(losses[0].contains("ranges") && losses[1].contains("keys"), "{losses:?}");
    assert!(export(&read(RICH_CSV), "a.bin").unwrap_err().to_string().contains("32 bits"));
}

#[test]
fn formulas_stay_text_and_stay_apart() {
    let (csv, losses) = export(&read("id,size\n=A1,1\n'=A1,1\n-5,1\n@x,1\n"), "a.csv").unwrap();
    assert_eq!(rows(&read(csv)), "0 '=A1 1 | 0.001 ''=A1 1 | 0.002 -5 1 | 0.003 '@x 1");
    assert!(losses[0].contains("3 rows"));
}

#[test]
fn options_apply_to_a_tape_file() {
    let reads = ReadOptions { ops: Ops::Read, ..ReadOptions::default() };
    assert_eq!(rows(&read_with(TAPE, &reads).unwrap()), "0 a 400 | -a | 2 a 400");
    let twice = read_all(&[TAPE, TAPE], &ReadOptions::default()).unwrap();
    assert_eq!((twice.status().totals.requests, twice.description().footprint), (6, None));
    assert_eq!(read(TAPE).description().footprint, Some(5_000_000_400));
}

#[test]
fn a_tape_file_remembers_how_it_was_read() {
    let options = ReadOptions {
        sample: Some(0.999),
        resize: Some(Resize::New),
        rate: Some(4.0),
        ..ReadOptions::default()
    };
    let file = export(&read_with("id,size\na,1\na,2\n", &options).unwrap(), "a.tape").unwrap().0;
    let again = read(&file);
    let description = again.description();
    assert_eq!((&*rows(&again), again.status().totals.objects), ("0 a 1 | 0.25 a 2", 2));
    assert_eq!((description.sample, description.timed), (Some(0.999), false));
    super::assert_refused(read_all(&[&file, &file], &ReadOptions::default()), &["--resize new"]);
}

#[test]
fn a_shuffle_counts_the_deletes_that_it_leaves_out() {
    let tape = Shuffle::All.apply(&read(RICH_CSV.to_owned() + "3,b,0,0,0,read\n"), 0).unwrap();
    assert_eq!(tape.wait_for_end().unwrap().requests, 3);
    let skipped = tape.description().skipped;
    assert_eq!((skipped.not_accesses, skipped.zero_size), (2, 1));
}

/// Each key's times.
fn lives(tape: &Tape) -> BTreeMap<String, Vec<f64>> {
    tape.wait_for_end().unwrap();
    let mut lives = BTreeMap::<_, Vec<_>>::new();
    tape.scan(u64::MAX, |request| {
        lives.entry(tape.key(request.object)).or_default().push(request.time)
    });
    lives
}

#[test]
fn each_shuffle_keeps_what_it_should_and_breaks_the_rest() {
    // `all` spans the trace, which pins its start. The others each live for a short burst.
    let bursts = (1..1000).map(|time| format!("{time} k{} 5\n", time / 10));
    let tape = read(format!("0 all 5\n{}1000 all 5\n", bursts.collect::<String>()));
    let before = lives(&tape);
    let after = |shuffle: Shuffle| {
        let lives_with = |seed| lives(&shuffle.apply(&tape, seed).unwrap());
        assert!(lives_with(1) == lives_with(1) && lives_with(1) != lives_with(2));
        assert!(lives_with(1).values().map(Vec::len).eq(before.values().map(Vec::len)));
        lives_with(1)
    };
    let span = |times: &Vec<f64>| times[times.len() - 1] - times[0];

    let all = after(Shuffle::All);
    let mut times: Vec<f64> = all.values().flatten().copied().collect();
    times.sort_by(f64::total_cmp);
    assert!(times.into_iter().eq((0..=1000).map(f64::from)));
    assert!(all.values().map(span).sum::<f64>() > 100.0 * 700.0);

    let mut moved = 0.0;
    for (old, new) in before.values().zip(after(Shuffle::Shift).values()) {
        assert!(
            old.iter()
                .zip(new)
                .all(|(a, b)| ((b - a) - (new[0] - old[0])).abs() < 1e-9 && *b <= 1000.0)
        );
        moved += (new[0] - old[0]).abs();
    }
    assert!(moved > 100.0 * 250.0);

    for (old, new) in before.values().zip(after(Shuffle::Within).values()) {
        assert_eq!((old[0], span(old)), (new[0], span(new)));
        assert!(old.len() == 2 || old != new);
    }
}

#[test]
fn every_kind_of_tape_knows_its_first_requests() {
    let keys = (0..70_000u64).map(|index| format!("{},1\n", index * index % 50_021));
    let parsed = read(format!("id,size\n{}", keys.collect::<String>()));
    for tape in [read(export(&parsed, "a.tape").unwrap().0), parsed.twice().unwrap(), parsed] {
        let mut seen = BTreeSet::new();
        tape.scan_batches(u64::MAX, |read| {
            let new = (0..read.batch.len()).filter(|&at| seen.insert(read.batch.objects[at].0));
            assert_eq!(Vec::from_iter(read.firsts()), Vec::from_iter(new));
            true
        });
        assert_eq!(seen.len(), 25_011);
    }
}
