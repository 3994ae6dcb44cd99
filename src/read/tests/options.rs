//! The options that change which rows become which requests.

use super::{assert_refused, columns, fixtures, read, read_all, read_with, rows};
use crate::meter::Totals;
use crate::read::options::{Ops, ReadOptions, TimeUnit};
use crate::tape::Block;
use crate::tape::Resize;

fn rows_with(text: impl AsRef<[u8]>, edit: impl FnOnce(&mut ReadOptions)) -> String {
    let mut options = ReadOptions::default();
    edit(&mut options);
    rows(&read_with(text, &options).unwrap())
}

#[test]
fn columns_add_sizes_and_join_keys_without_merging_them() {
    let tape = read_with("5,a:b,c,1,2\n6,a,b:c,3,4\n", &columns("time=1,id=2+3,size=4+5")).unwrap();
    assert_eq!(rows(&tape), "0 a\\:b:c 3 | 1 a:b:c 7");
    let tape = read_with("when,what,kb\n5,a,1\n", &columns("id=WHAT, size=kb")).unwrap();
    assert_eq!(rows(&tape), "0 a 1");
    assert_refused(read_with("id,size\na,1\n", &columns("size=sise")), &["did you mean `size`"]);
    assert_refused(read_with("id,size\na,1\n", &columns("size=3")), &["no column 3"]);
}

#[test]
fn pages_are_aligned_and_belong_to_their_device() {
    let paged = |text: &str| rows_with(text, |options| options.page_size = Some(4096));
    assert_eq!(
        paged("10,a,0,Read,4095,2,1\n10000010,a,1,Write,4096,4096,1\n"),
        "0 a:0:0 4096 | 0 a:0:1 4096 | 1 a:1:1 4096 w"
    );
    assert_eq!(
        paged("1538323200,7,2,0,9\n1538323201,8,8,0,9\n"),
        "0 9:0 4096 | 0 9:1 4096 | 1 9:1 4096"
    );
    assert_eq!(paged("0,8,512,r,0.5\n0,16,512,r,1.5\n"), "0 0:1 4096 | 1 0:2 4096");
    assert_eq!(paged("lbn,size\n15,1024\n"), "0 1 4096 | 0.001 2 4096");
    let options = ReadOptions { page_size: Some(4096), ..ReadOptions::default() };
    assert_refused(read_with("id,size\n1,5\n", &options), &["--page-size"]);
}

#[test]
fn operations_limit_unit_and_rate() {
    let text = fixtures::RICH_CSV;
    assert_eq!(rows_with(text, |options| options.ops = Ops::Read), "0 a 400 | -a | 2 a 400");
    assert_eq!(rows_with(text, |options| options.limit = Some(1)), "0 a 400");
    assert_eq!(
        rows_with(text, |options| options.unit_size = true),
        "0 a 1 | 0.5 7 1 w | -a | 2 a 1 | -7"
    );
    assert_eq!(
        rows_with("0 1 5\n250 1 5\n", |options| options.time_unit = Some(TimeUnit::Milliseconds)),
        "0 1 5 | 0.25 1 5"
    );
    assert_eq!(rows_with("7 1 5\n7 1 5\n", |options| options.rate = Some(2.0)), "0 1 5 | 0.5 1 5");
}

#[test]
fn a_new_size_is_a_new_object_only_on_request() {
    let objects = |resize| {
        let options = ReadOptions { resize, ..ReadOptions::default() };
        read_with("id,size\na,1\na,2\na,1\n", &options).unwrap().status().totals.objects
    };
    assert_eq!([Resize::Keep, Resize::New].map(Some).map(objects), [1, 2]);
}

#[test]
fn a_sample_keeps_all_the_requests_of_its_keys() {
    let text: String = (0..30_000).map(|request| format!("k{}\n", request % 10_000)).collect();
    let tape =
        read_with(text, &ReadOptions { sample: Some(0.1), ..ReadOptions::default() }).unwrap();
    let totals = tape.status().totals;
    assert!((900..1100).contains(&totals.objects), "{totals:?}");
    assert_eq!(totals.requests, totals.objects * 3);
    assert_eq!(tape.description().skipped.not_sampled, 30_000 - totals.requests);
}

#[test]
fn a_sample_counts_what_it_left_out_after_a_last_request_that_fills_a_block() {
    let options = ReadOptions { sample: Some(0.5), ..ReadOptions::default() };
    let is_kept = |key: &u32| read_with(format!("{key}\n"), &options).is_ok();
    let (kept, others): (Vec<u32>, Vec<u32>) = (1..10).partition(is_kept);
    for count in [Block::MAX - 1, Block::MAX, Block::MAX + 1] {
        let lines = |key: u32, op: &str, count| format!("{key},{op}\n").repeat(count);
        let text =
            [lines(kept[0], "get", count), lines(kept[0], "delete", 1), lines(others[0], "get", 7)];
        let (tape, mut totals) =
            (read_with(format!("id,op\n{}", text.concat()), &options).unwrap(), Totals::default());
        tape.scan_batches(u64::MAX, |read| {
            totals.count_unsampled(&read.batch);
            true
        });
        assert_eq!((tape.status().totals.requests, totals.unsampled_requests), (count as u64, 7));
        assert_eq!(tape.final_deletes().len(), 1);
    }
}

#[test]
fn several_files_share_keys_and_a_clock() {
    let files: [&[u8]; 3] = [b"time,id,size\n10,a,5\n", b"", b"size;id;time\n5;a;12,5\n6;b;11\n"];
    let tape = read_all(&files, &ReadOptions::default()).unwrap();
    assert_eq!(rows(&tape), "0 a 5 | 2.5 a 5 | 2.5 b 6");
    assert_eq!((tape.status().totals.objects, tape.description().times_raised), (2, 1));
    assert_refused(read_all(&[files[0], b"a\nb\n"], &ReadOptions::default()), &["trace2", "sizes"]);
    let binary = fixtures::oracle_record(13, 1, 5, -1);
    assert_eq!(
        rows(&read_all(&[files[0], &binary], &ReadOptions::default()).unwrap()),
        "0 a 5 | 3 1 5"
    );
}

#[test]
fn a_tape_that_spills_holds_the_same() {
    let text: String =
        (0..150_000).map(|n| format!("{n} {} {}\n", n * 7 % 1000, n % 90 + 1)).collect();
    assert_eq!(rows_with(&text, |options| options.heap_budget = Some(0)), rows(&read(&text)));
}

#[test]
fn many_keys_of_both_kinds_are_numbered_in_order_of_first_request() {
    let key = |n: u64| match n.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 49 {
        key if n > 70_000 && key % 3 == 0 => format!("k{key}"),
        key => (key << 12).to_string(),
    };
    let tape = read((0..150_000).map(|n| key(n) + "\n").collect::<String>());
    let mut numbers = std::collections::HashMap::new();
    tape.scan(u64::MAX, |request| {
        let next = numbers.len();
        assert_eq!(request.object.index(), *numbers.entry(key(request.number - 1)).or_insert(next));
    });
    assert_eq!(
        (tape.status().totals.requests, tape.status().totals.objects),
        (150_000, numbers.len() as u64)
    );
}

#[test]
fn a_profile_counts_what_is_there() {
    let profile = super::profile(&read(fixtures::RICH_CSV.to_owned() + "4,a,100,0,100,read\n"));
    assert_eq!(
        (profile.writes, profile.deletes, profile.partial_requests, profile.size_changes),
        (1, 2, 1, 1)
    );
    assert_eq!(
        (
            profile.one_hit_wonders,
            (profile.ceiling_hit_ratio * profile.totals.requests as f64).round() as u64,
            (profile.ceiling_byte_hit_ratio * profile.totals.requested_bytes as f64).round() as u64
        ),
        (1, 1, 100)
    );
    assert_eq!([6, 8, 32].map(|power| profile.requests_by_size[power]), [1, 2, 1]);
    assert_eq!([0, 90, 360, 719].map(|bin| profile.requests_by_time[bin]), [1; 4]);
}

#[test]
fn the_zipf_exponent_is_recovered() {
    let requests = |rank: u32| {
        format!("{rank}\n").repeat((2000.0 / f64::from(rank).powf(0.8)).round() as usize)
    };
    let fitted = super::profile(&read((1..=1000).map(requests).collect::<String>())).zipf_exponent;
    assert!((fitted.unwrap() - 0.8).abs() < 0.005, "{fitted:?}");
}
