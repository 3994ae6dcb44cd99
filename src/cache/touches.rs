//! The requests of a run that can start a lifetime or find their objects expired. A read that hits does neither.

use std::ops::Range;

use crate::model::{Batch, Change, ObjectId, Op, Served};
use crate::platform::{Marks, with_wide_vectors};

/// Some requests of a batch that were served in one go, and what came of them.
pub(super) struct Run<'a> {
    pub batch: &'a Batch<'a>,
    pub requests: Range<usize>,
    /// For the whole batch.
    pub served: &'a [Served],
    pub expired: &'a [Change],
    pub gains: &'a [Change],
    pub losses: &'a [Change],
}

/// What request `at` of a batch did to an object.
#[derive(Clone, Copy, Default)]
pub(super) struct Touch {
    pub at: u32,
    pub object: ObjectId,
    /// Whether it is the request's own object, and none of the wanted bytes were held.
    pub missed: bool,
    pub written: bool,
    /// Whether it entered the cache.
    pub entered: bool,
}

#[derive(Default)]
pub(super) struct Touches {
    /// In order.
    pub list: Vec<Touch>,
    /// For each request of the batch, whether its object entered.
    entered: Vec<bool>,
}

fn is_miss(served: &Served) -> bool {
    served.hit_bytes == 0
}

impl Touches {
    /// `whole` says that the policy stores only the object of a miss, and all of it.
    #[inline(never)]
    pub(super) fn find(&mut self, run: &Run, whole: bool) {
        let Self { list, entered } = self;
        let Run { batch, served, gains, .. } = *run;
        list.clear();
        with_wide_vectors(
            #[inline(always)]
            || {
                let misses =
                    || served[run.requests.clone()].iter().filter(|served| is_miss(served));
                if !whole || misses().count() != gains.len() {
                    let others = mark_entries(run, entered);
                    list_misses_and_writes(run, |at, _| entered[at], list);
                    if !others.is_empty() {
                        list.extend(others);
                        list.sort_by_key(|touch| touch.at);
                    }
                } else if batch.ops.is_some() {
                    list_misses_and_writes(run, |_, missed| missed, list);
                } else {
                    list.extend(gains.iter().map(|gain| Touch { missed: true, ..entry(gain) }));
                }
            },
        )
    }
}

fn entry(&Change { at, object, .. }: &Change) -> Touch {
    Touch { at, object, entered: true, ..Touch::default() }
}

/// Marks each miss whose own object entered, and returns any other entries.
#[inline(always)]
fn mark_entries(run: &Run, entered: &mut Vec<bool>) -> Vec<Touch> {
    let mut others = Vec::new();
    entered.resize(run.batch.len(), false);
    entered[run.requests.clone()].fill(false);
    for gain in run.gains {
        let (at, enters) = (gain.at as usize, gain.before == 0);
        let is_own =
            (gain.object == run.batch.objects[at]) & is_miss(&run.served[at]) & !entered[at];
        if enters & !is_own {
            others.push(entry(gain));
        }
        entered[at] |= enters & is_own;
    }
    others
}

#[inline(always)]
fn list_misses_and_writes(run: &Run, entered: impl Fn(usize, bool) -> bool, list: &mut Vec<Touch>) {
    let Run { batch, served, .. } = *run;
    for start in run.requests.clone().step_by(Marks::WIDTH) {
        let some = start..run.requests.end;
        let misses = Marks::of(served[some.clone()].iter().map(is_miss));
        let writes = Marks::equal(batch.ops.map_or(&[][..], |ops| &ops[some]), Op::WRITE);
        list.extend((misses | writes).counted().map(|index| {
            let (at, missed) = (start + index, misses.contains(index));
            Touch {
                at: at as u32,
                object: batch.objects[at],
                missed,
                written: writes.contains(index),
                entered: entered(at, missed),
            }
        }));
    }
}
