//! Tiers: what one cache fetches, the next is asked for. The lane hits on the wanted bytes that
//! any of them held, and the last one fetches from the origin.

use std::ops::Range;

use super::contract::{Cache, Checked};
use super::requests::{Requests, Scratch};
use super::tier_turn::Turn;
use crate::model::{Batch, ByteRun, Disk, ObjectId, Op, Outcomes, Served, TierCounts, take_own};
use crate::policy::{Reasons, View};

#[derive(Clone)]
pub(super) struct Tier {
    pub cache: Box<dyn Cache>,
    /// For explanations: `edge`, `shield`.
    pub name: String,
    pub device: Option<Disk>,
    /// How many requests it has had.
    pub position: u64,
}

#[derive(Default)]
struct Work {
    asked: Requests,
    fetched: Requests,
    served: Outcomes,
    /// The wanted bytes of each of the lane's requests that no tier so far held, in order,
    missing: Vec<ByteRun>,
    /// and the bytes that the present tier was asked for and did not hold.
    lacked: Vec<ByteRun>,
    runs: Vec<Range<u64>>,
    both: Vec<ByteRun>,
}

#[derive(Clone)]
pub(super) struct TieredCache {
    tiers: Vec<Tier>,
    stored_writes: bool,
    work: Scratch<Work>,
}

impl TieredCache {
    pub(super) fn new(tiers: Vec<Tier>, stored_writes: bool) -> Self {
        Self { tiers, stored_writes, work: Scratch::default() }
    }
}

/// Keeps of `missing`, whose runs are apart and in order, what `lacked` covers.
fn intersect(missing: &mut Vec<ByteRun>, lacked: &mut [ByteRun], both: &mut Vec<ByteRun>) {
    lacked.sort_by_key(|run| (run.at, run.bytes.start));
    let mut rest = &lacked[..];
    both.clear();
    for ByteRun { at, bytes } in missing.drain(..) {
        rest = &rest
            [rest.iter().take_while(|run| (run.at, run.bytes.end) <= (at, bytes.start)).count()..];
        let mut from = bytes.start;
        for run in rest.iter().take_while(|run| run.at == at && run.bytes.start < bytes.end) {
            let common = run.bytes.start.max(from)..run.bytes.end.min(bytes.end);
            if !common.is_empty() {
                from = common.end;
                both.push(ByteRun { at, bytes: common });
            }
        }
    }
    std::mem::swap(missing, both);
}

/// Says what each of the lane's requests found, from what no tier held and what the last fetched.
fn conclude(
    batch: &Batch,
    stored_writes: bool,
    mut missing: &[ByteRun],
    fetched: &mut Requests,
    outcomes: &mut Outcomes,
) {
    let is_read = |at: usize| !stored_writes || batch.op(at) != Op::WRITE;
    let (last, parents) = fetched.batch(batch, 0);
    for (&at, &bytes) in parents.iter().zip(last.lengths).filter(|&(&at, _)| is_read(at as usize)) {
        outcomes.served[at as usize].unwanted_bytes += bytes;
    }
    for at in (0..batch.len()).filter(|&at| is_read(at)) {
        let (gaps, served) = (take_own(&mut missing, at), &mut outcomes.served[at]);
        let lacking: u64 = gaps.iter().map(|gap| gap.bytes.end - gap.bytes.start).sum();
        served.hit_bytes = batch.lengths[at] - lacking;
        served.unwanted_bytes -= lacking;
        if served.hit_bytes > 0 && lacking > 0 {
            let ends = gaps
                .iter()
                .skip(1)
                .map(|gap| gap.bytes.start)
                .chain([batch.offsets[at] + batch.lengths[at]]);
            let held = gaps
                .iter()
                .zip(ends)
                .map(|(gap, end)| gap.bytes.end..end)
                .filter(|bytes| !bytes.is_empty());
            outcomes.held_runs.extend(held.map(|bytes| ByteRun { at: at as u32, bytes }));
        }
    }
}

/// `missed the edge, found at the shield`.
fn summary(tiers: &[Tier], counts: &[TierCounts]) -> Option<String> {
    let asked = tiers.iter().zip(counts).filter(|(_, counts)| counts.requests > 0);
    let steps = Vec::from_iter(asked.map(|(Tier { name, .. }, counts)| match counts.hit_bytes {
        0 => format!("missed the {name}"),
        all if all == counts.requested_bytes => format!("found at the {name}"),
        _ => format!("found in part at the {name}"),
    }));
    (!steps.is_empty()).then(|| steps.join(", "))
}

impl Cache for TieredCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        self.tiers[0].cache.start(outcomes)
    }

    fn grow(&mut self, objects: usize) {
        self.tiers.iter_mut().for_each(|tier| tier.cache.grow(objects));
    }

    fn serve(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        mut reasons: Option<&mut Reasons>,
    ) -> Checked {
        let Work { asked, fetched, served, missing, lacked, runs, both } = &mut *self.work;
        let (stored_writes, several) = (self.stored_writes, self.tiers.len() > 1);
        outcomes.served.resize(batch.len(), Served::default());
        if self.tiers.iter().any(|tier| tier.device.is_some()) {
            outcomes.device_seconds.resize(batch.len(), 0.0);
        }
        let mut all_or_nothing = true;
        for (index, tier) in self.tiers.iter_mut().enumerate() {
            std::mem::swap(asked, fetched);
            let mut turn =
                Turn { batch: *batch, parents: None, device: tier.device, stored_writes };
            if index > 0 {
                let (own, parents) = asked.batch(batch, tier.position);
                (turn.batch, turn.parents) = (own, Some(parents));
            }
            served.clear();
            let said = reasons.as_ref().map_or(0, |reasons| reasons.sentences.len());
            if turn.batch.len() > 0 {
                tier.cache.serve(&turn.batch, served, reasons.as_deref_mut())?;
            }
            for sentence in reasons
                .iter_mut()
                .filter(|_| several)
                .flat_map(|reasons| &mut reasons.sentences[said..])
            {
                *sentence = format!("{}: {sentence}", tier.name);
            }
            tier.position += turn.batch.len() as u64;
            let quick =
                all_or_nothing.then(|| turn.pass_on_whole(served, fetched, outcomes)).flatten();
            let mut counts = quick.unwrap_or_else(|| {
                fetched.clear();
                lacked.clear();
                let counts = turn.pass_on(served, (lacked, runs, fetched), outcomes);
                // While it was all or nothing, what this tier was asked for is just what was missing.
                if std::mem::take(&mut all_or_nothing) {
                    std::mem::swap(missing, lacked);
                } else {
                    intersect(missing, lacked, both);
                }
                counts
            });
            counts.written_bytes += served.rewritten_bytes
                + served.gains.iter().map(|gain| gain.after - gain.before).sum::<u64>();
            counts.node_requests = served.node_requests.clone();
            outcomes.rewritten_bytes += served.rewritten_bytes;
            outcomes.tiers.push(counts);
            outcomes.append_changes(served, |at| turn.parent(at as usize) as u32);
            outcomes.too_large = served.too_large;
        }
        if !all_or_nothing {
            conclude(batch, stored_writes, missing, fetched, outcomes);
        }
        outcomes.sort();
        outcomes.expired_misses.dedup_by_key(|miss| miss.at);
        outcomes.expired_misses.retain(|miss| outcomes.served[miss.at as usize].hit_bytes == 0);
        if let Some(reasons) = reasons.filter(|_| several) {
            reasons.sentences.splice(..0, summary(&self.tiers, &outcomes.tiers));
        }
        Ok(())
    }

    fn delete(&mut self, object: ObjectId, outcomes: &mut Outcomes) -> Checked {
        for tier in &mut self.tiers {
            self.work.served.clear();
            tier.cache.delete(object, &mut self.work.served)?;
            outcomes.append_changes(&self.work.served, |_| 0);
        }
        Ok(())
    }

    fn used_bytes(&self) -> u64 {
        self.tiers.iter().fold(0, |sum, tier| sum.wrapping_add(tier.cache.used_bytes()))
    }

    fn peak_bytes(&self) -> Option<u64> {
        self.tiers.iter().filter_map(|tier| tier.cache.peak_bytes()).reduce(u64::saturating_add)
    }

    fn show(&self, view: &mut View) {
        for tier in &self.tiers {
            let label =
                if self.tiers.len() > 1 { format!("{} ", tier.name) } else { String::new() };
            view.nested(&label, |_| {}, |view| tier.cache.show(view));
        }
    }

    fn heap_bytes(&self) -> usize {
        self.tiers.iter().map(|tier| tier.cache.heap_bytes()).sum()
    }
}
