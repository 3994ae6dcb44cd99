//! What one tier made of a batch, and what it asks of the next.

use std::ops::Range;

use super::requests::Requests;
use crate::model::{
    Batch, ByteRun, Disk, DiskReads, Op, Outcomes, Served, TierCounts, missing_runs, take_own,
};

/// Sorts runs, and joins those that touch.
fn join(runs: &mut Vec<Range<u64>>) {
    runs.sort_unstable_by_key(|run| run.start);
    runs.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        last.end = if touches { last.end.max(next.end) } else { last.end };
        touches
    });
}

/// One tier's turn at a batch.
pub(super) struct Turn<'a> {
    pub batch: Batch<'a>,
    /// The lane's request behind each of the tier's; None in the first tier, where they are one.
    pub parents: Option<&'a [u32]>,
    pub device: Option<Disk>,
    pub stored_writes: bool,
}

impl Turn<'_> {
    #[inline]
    pub(super) fn parent(&self, index: usize) -> usize {
        self.parents.map_or(index, |parents| parents[index] as usize)
    }

    /// The quick way, for the usual batch in which each request found all or nothing and nothing
    /// else was fetched. None if it is not such a batch.
    pub(super) fn pass_on_whole(
        &self,
        served: &Outcomes,
        fetched: &mut Requests,
        outcomes: &mut Outcomes,
    ) -> Option<TierCounts> {
        let mut counts = TierCounts { requests: self.batch.len() as u64, ..TierCounts::default() };
        let (mut whole, requests) = (true, || served.served.iter().zip(self.batch.lengths));
        for (served, &length) in requests() {
            whole &= (served.unwanted_bytes == 0)
                & ((served.hit_bytes == 0) | (served.hit_bytes == length));
            counts.hits += u64::from(served.hit_bytes == length);
            counts.requested_bytes += length;
            counts.hit_bytes += served.hit_bytes;
        }
        if !whole || self.batch.ops.is_some_and(|ops| ops.contains(&Op::WRITE)) {
            return None;
        }
        counts.fetched_bytes = counts.requested_bytes - counts.hit_bytes;
        for (index, &served) in served.served.iter().enumerate() {
            outcomes.served[self.parent(index)] = served;
        }
        if let Some(device) = &self.device {
            for (index, served) in served.served.iter().enumerate() {
                counts.reads = counts.reads.plus(DiskReads::one(device, served.hit_bytes));
                outcomes.device_seconds[self.parent(index)] +=
                    device.read_seconds(served.hit_bytes);
            }
        }
        fetched.set_to_misses(&self.batch, &served.served, |index| self.parent(index));
        Some(counts)
    }

    /// Counts what the tier served, and lists what it lacked and what it fetches.
    pub(super) fn pass_on(
        &self,
        served: &Outcomes,
        (lacked, runs, fetched): (&mut Vec<ByteRun>, &mut Vec<Range<u64>>, &mut Requests),
        outcomes: &mut Outcomes,
    ) -> TierCounts {
        let (batch, mut counts) = (self.batch.aligned(), TierCounts::default());
        let (mut held_runs, mut unwanted_runs) = (&served.held_runs[..], &served.unwanted_runs[..]);
        for (index, &Served { hit_bytes, unwanted_bytes }) in served.served.iter().enumerate() {
            let (request, at) = (batch.request(index), self.parent(index));
            let (held, unwanted) =
                (take_own(&mut held_runs, index), take_own(&mut unwanted_runs, index));
            counts.written_bytes += hit_bytes * u64::from(request.write);
            if request.write && self.stored_writes {
                outcomes.rewritten_bytes += hit_bytes;
                outcomes.served[at].unwanted_bytes = unwanted_bytes;
                fetched.push(at, request.object, request.size, request.wanted());
                continue;
            }
            counts.requests += 1;
            counts.requested_bytes += request.length;
            counts.hit_bytes += hit_bytes;
            counts.hits += u64::from(hit_bytes == request.length);
            counts.fetched_bytes += request.length - hit_bytes + unwanted_bytes;
            if let Some(device) = &self.device {
                counts.reads = counts.reads.plus(DiskReads::one(device, hit_bytes));
                outcomes.device_seconds[at] += device.read_seconds(hit_bytes);
            }
            if hit_bytes == 0 && unwanted.is_empty() {
                lacked.push(ByteRun { at: at as u32, bytes: request.wanted() });
                fetched.push(at, request.object, request.size, request.wanted());
            } else if hit_bytes < request.length || !unwanted.is_empty() {
                runs.extend(missing_runs(request.wanted(), hit_bytes, held));
                lacked.extend(
                    runs.iter().map(|bytes| ByteRun { at: at as u32, bytes: bytes.clone() }),
                );
                runs.extend(unwanted.iter().map(|run| run.bytes.clone()));
                join(runs);
                runs.drain(..).for_each(|run| {
                    fetched.push(at, request.object, request.size.max(run.end), run)
                });
            }
        }
        counts
    }
}
