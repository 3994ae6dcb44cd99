//! `slice=`: the cache inside holds each slice as an object, and this reports on whole objects.

use std::sync::Arc;

use super::contract::{Cache, Checked};
use super::requests::{Requests, Scratch};
use super::slicer::Slicer;
use crate::model::{Batch, ByteRun, Change, ExpiredMiss, ObjectId, Outcomes, Served, take_own};
use crate::platform::prefetch;
use crate::policy::{Holding, PerObject, Reasons, Row, View};
use crate::tape::Cursor;

/// The inner cache is asked once this many slices wait.
const RUN: usize = 2048;
/// A film has thousands of slices; the reasons for the first few say enough.
const REASONS: usize = 3;

#[derive(Clone)]
pub(super) struct SlicedCache {
    inner: Box<dyn Cache>,
    slicer: Slicer,
    /// Over the tape of slices, for a policy that reads next uses.
    future: Option<Cursor>,
    /// How many requests the inner cache has had.
    position: u64,
    objects: PerObject<Holding>,
    requests: Scratch<Requests>,
    slices: Scratch<Outcomes>,
}

impl SlicedCache {
    pub(super) fn new(inner: Box<dyn Cache>, slicer: Slicer, future: Option<Cursor>) -> Self {
        Self {
            inner,
            slicer,
            future,
            position: 0,
            objects: PerObject::default(),
            requests: Scratch::default(),
            slices: Scratch::default(),
        }
    }

    /// Serves the slices that wait, and reports on their requests.
    fn flush(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        reasons: Option<&mut Reasons>,
    ) -> Checked {
        let (mut requests, mut slices) =
            (std::mem::take(&mut *self.requests), std::mem::take(&mut *self.slices));
        let end = self.position + requests.len() as u64;
        while let Some(cursor) = &mut self.future
            && let Some(next) =
                cursor.read(self.position + requests.reuse_distances.len() as u64, end)
        {
            requests.reuse_distances.extend(next.batch.reuse_distances);
        }
        let (inner, parents) = requests.batch(batch, self.position);
        self.inner.grow(self.slicer.owners.len());
        slices.clear();
        match reasons {
            None => self.inner.serve(&inner, &mut slices, None)?,
            Some(reasons) => self.explain(&inner, &mut slices, reasons)?,
        }
        self.prefetch_owners(&slices);
        self.report_hits(batch, &inner, parents, &slices, outcomes);
        self.report_changes(|at| parents[at as usize], &slices, outcomes);
        requests.clear();
        (self.position, *self.requests, *self.slices) = (end, requests, slices);
        Ok(())
    }

    fn explain(&mut self, inner: &Batch, slices: &mut Outcomes, reasons: &mut Reasons) -> Checked {
        let owners = Arc::clone(&self.slicer.owners);
        let names = reasons.names.renumbered(move |slice| {
            let (object, index) = owners[slice.index()];
            (object, format!(" slice {}", index + 1))
        });
        let mut own = Reasons { names: &names, sentences: Vec::new() };
        self.inner.serve(inner, slices, Some(&mut own))?;
        if inner.len() > 1 {
            let found = slices.served.iter().filter(|served| served.hit_bytes > 0).count();
            reasons
                .sentences
                .push(format!("found {found} of the {} slices that it reaches", inner.len()));
        }
        own.sentences.dedup();
        reasons.sentences.extend(own.sentences.into_iter().take(REASONS));
        Ok(())
    }

    /// Starts loading what [`Self::report_changes`] will need.
    fn prefetch_owners(&self, slices: &Outcomes) {
        let owners = &self.slicer.owners[..];
        let changed = || {
            let changes = slices.expired.iter().chain(&slices.losses).chain(&slices.gains);
            changes.map(|change| change.object.index())
        };
        changed().for_each(|slice| prefetch(owners, slice));
        changed().for_each(|slice| self.objects.prefetch(owners[slice].0));
    }

    fn report_hits(
        &self,
        batch: &Batch,
        inner: &Batch,
        parents: &[u32],
        slices: &Outcomes,
        outcomes: &mut Outcomes,
    ) {
        let (mut held_runs, mut unwanted_runs) = (&slices.held_runs[..], &slices.unwanted_runs[..]);
        let mut index = 0;
        for group in parents.chunk_by(|one, other| one == other) {
            let (at, mut served) = (group[0], Served::default());
            let first_wanted = batch.offsets[at as usize];
            let start = first_wanted - inner.offsets[index];
            for (place, slice) in (0..).zip(index..index + group.len()) {
                let from = start + place * self.slicer.slice.bytes();
                let shifted = |bytes: &std::ops::Range<u64>| ByteRun {
                    at,
                    bytes: from + bytes.start..from + bytes.end,
                };
                let (Served { hit_bytes, unwanted_bytes }, later) =
                    (slices.served[slice], take_own(&mut held_runs, slice));
                let leading = hit_bytes
                    - later.iter().map(|run| run.bytes.end - run.bytes.start).sum::<u64>();
                let first = inner.offsets[slice]..inner.offsets[slice] + leading;
                for run in
                    [&first].into_iter().chain(later.iter().map(|run| &run.bytes)).map(shifted)
                {
                    let (gap, bytes) = (
                        run.bytes.start != first_wanted + served.hit_bytes,
                        run.bytes.end - run.bytes.start,
                    );
                    match outcomes.held_runs.last_mut() {
                        _ if !gap || bytes == 0 => {}
                        Some(last) if last.at == at && last.bytes.end == run.bytes.start => {
                            last.bytes.end = run.bytes.end
                        }
                        _ => outcomes.held_runs.push(run),
                    }
                    served.hit_bytes += bytes;
                }
                served.unwanted_bytes += unwanted_bytes;
                outcomes.unwanted_runs.extend(
                    take_own(&mut unwanted_runs, slice).iter().map(|run| shifted(&run.bytes)),
                );
            }
            outcomes.served.push(served);
            index += group.len();
        }
        for miss in &slices.expired_misses {
            let at = parents[miss.at as usize];
            if outcomes.served[at as usize].hit_bytes == 0
                && outcomes.expired_misses.last().is_none_or(|last| last.at != at)
            {
                outcomes.expired_misses.push(ExpiredMiss { at, ..*miss });
            }
        }
        outcomes.too_large += slices.too_large;
    }

    /// Turns the changes to slices into a change or two for each object and request.
    fn report_changes(
        &mut self,
        parent: impl Fn(u32) -> u32,
        slices: &Outcomes,
        outcomes: &mut Outcomes,
    ) {
        let mut lists = [&slices.expired[..], &slices.losses[..], &slices.gains[..]];
        while let Some(at) = lists.iter().filter_map(|list| Some(parent(list.first()?.at))).min() {
            let [expired, losses, gains] = lists.each_mut().map(|list| {
                let (own, later) =
                    list.split_at(list.iter().take_while(|change| parent(change.at) == at).count());
                *list = later;
                own
            });
            expired.iter().for_each(|change| self.lose(change, at, &mut outcomes.expired));
            // An object that loses some slices and gains others has not left in between, so its
            // losses come last, unless that would take it past its size.
            let growing = gains.first().map(|gain| self.slicer.owners[gain.object.index()].0);
            let (mut lost, added) =
                (0, gains.iter().map(|gain| gain.after - gain.before).sum::<u64>());
            for loss in losses {
                if Some(self.slicer.owners[loss.object.index()].0) == growing {
                    lost += loss.before - loss.after;
                } else {
                    self.lose(loss, at, &mut outcomes.losses);
                }
            }
            let Some(object) = growing else { continue };
            let Holding { size, held } = self.objects[object];
            let one_slice = size <= self.slicer.slice.bytes();
            let early =
                if one_slice { held } else { (held + added).saturating_sub(size).min(held) }
                    .min(lost);
            self.shrink(object, early, at, &mut outcomes.losses);
            gains.iter().for_each(|change| self.gain(change, at, &mut outcomes.gains));
            self.shrink(object, lost - early, at, &mut outcomes.losses);
        }
    }

    fn lose(&mut self, slice: &Change, at: u32, losses: &mut Vec<Change>) {
        let object = self.slicer.owners[slice.object.index()].0;
        self.shrink(object, slice.before - slice.after, at, losses);
    }

    fn shrink(&mut self, object: ObjectId, bytes: u64, at: u32, losses: &mut Vec<Change>) {
        let Holding { size, held } = self.objects[object];
        if bytes > 0 {
            self.change(
                Change { at, object, size, before: held, after: held.saturating_sub(bytes) },
                losses,
            );
        }
    }

    fn gain(&mut self, slice: &Change, at: u32, gains: &mut Vec<Change>) {
        let object = self.slicer.owners[slice.object.index()].0;
        let Holding { mut size, held } = self.objects[object];
        if held == 0 {
            // An object of one slice keeps the size that it came in with, as it would unsliced.
            size = Some(self.slicer.size(object))
                .filter(|&size| size > self.slicer.slice.bytes())
                .unwrap_or(slice.size);
        }
        self.change(
            Change { at, object, size, before: held, after: held + (slice.after - slice.before) },
            gains,
        );
    }

    fn change(&mut self, change: Change, list: &mut Vec<Change>) {
        self.objects[change.object] = Holding { size: change.size, held: change.after };
        match list.last_mut() {
            Some(last)
                if (last.at, last.object, last.after)
                    == (change.at, change.object, change.before) =>
            {
                last.after = change.after
            }
            _ => list.push(change),
        }
    }

    fn remove(&mut self, object: ObjectId, at: usize, outcomes: &mut Outcomes) -> Checked {
        let mut removed = Outcomes::default();
        for slice in Vec::from_iter(self.slicer.slices_of(object)) {
            removed.clear();
            self.inner.delete(slice, &mut removed)?;
            removed.losses.iter().for_each(|loss| self.lose(loss, at as u32, &mut outcomes.losses));
        }
        Ok(())
    }
}

impl Cache for SlicedCache {
    fn start(&mut self, outcomes: &mut Outcomes) -> Checked {
        let mut slices = Outcomes::default();
        self.inner.start(&mut slices)?;
        for gain in &slices.gains {
            let whole = self.slicer.size(self.slicer.owners[gain.object.index()].0);
            let rest = whole.saturating_sub(self.slicer.offset(gain.object));
            if gain.size == rest.min(self.slicer.slice.bytes()) {
                self.gain(gain, 0, &mut outcomes.gains);
            } else {
                // It is a slice of a size that the object takes later, and would go at that change.
                self.inner.delete(gain.object, &mut Outcomes::default())?;
            }
        }
        Ok(())
    }

    fn serve(
        &mut self,
        batch: &Batch,
        outcomes: &mut Outcomes,
        mut reasons: Option<&mut Reasons>,
    ) -> Checked {
        for at in 0..batch.len() {
            self.slicer.prefetch_after(batch, at);
            let recut = self.slicer.is_recut(batch.objects[at], batch.sizes[at]);
            if self.requests.len() >= if recut { 1 } else { RUN } {
                self.flush(batch, outcomes, reasons.as_deref_mut())?;
            }
            if recut {
                self.remove(batch.objects[at], at, outcomes)?;
                reasons.iter_mut().for_each(|reasons| {
                    reasons.sentences.push("its size changed, so its old slices are no use".into())
                });
            }
            self.slicer.cut(batch, at, &mut self.requests)?;
        }
        self.flush(batch, outcomes, reasons)
    }

    fn delete(&mut self, object: ObjectId, outcomes: &mut Outcomes) -> Checked {
        self.remove(object, 0, outcomes)
    }

    fn used_bytes(&self) -> u64 {
        self.inner.used_bytes()
    }

    fn peak_bytes(&self) -> Option<u64> {
        self.inner.peak_bytes()
    }

    fn show(&self, view: &mut View) {
        let whole = |row: &mut Row| {
            let (object, index) = self.slicer.owners[row.object.index()];
            (row.object, row.note) =
                (object, format!("slice {} {}", index + 1, row.note).trim_end().into());
        };
        view.nested("", whole, |view| self.inner.show(view));
    }

    fn heap_bytes(&self) -> usize {
        self.inner.heap_bytes() + self.slicer.heap_bytes() + self.objects.heap_bytes()
    }
}
