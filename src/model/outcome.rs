//! What a policy did with a batch of requests. Policies write it and meters read it.

use std::ops::Range;

use super::ObjectId;
use super::tier::TierCounts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum CacheStatus {
    Hit,
    Partial,
    Miss,
    /// A write under `--writes store`, which neither hits nor misses.
    Write,
}

impl CacheStatus {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Hit => "HIT",
            Self::Partial => "PARTIAL",
            Self::Miss => "MISS",
            Self::Write => "WRITE",
        }
    }
}

/// How one request was served.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Served {
    /// Wanted bytes held before the request changed anything.
    pub hit_bytes: u64,
    /// Bytes fetched for the cache although nobody wanted them.
    pub unwanted_bytes: u64,
}

impl Served {
    /// A stored write wants nothing.
    #[inline]
    pub(crate) fn cache_status(self, wanted: u64) -> CacheStatus {
        match self.hit_bytes {
            _ if wanted == 0 => CacheStatus::Write,
            0 => CacheStatus::Miss,
            held if held == wanted => CacheStatus::Hit,
            _ => CacheStatus::Partial,
        }
    }

    #[inline]
    pub(crate) fn origin_bytes(self, wanted: u64) -> u64 {
        wanted - self.hit_bytes + self.unwanted_bytes
    }
}

/// Some bytes of a request's object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ByteRun {
    /// The request's index in its batch.
    pub at: u32,
    pub bytes: Range<u64>,
}

/// A change in how many bytes of an object are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    /// The index, in its batch, of the request that caused it.
    pub at: u32,
    pub object: ObjectId,
    /// The size that the object was admitted with.
    pub size: u64,
    pub before: u64,
    pub after: u64,
}

/// A miss on an object that last left by expiry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ExpiredMiss {
    /// The request's index in its batch.
    pub at: u32,
    /// In the trace's time. It is sure to be known only in a race that is explained.
    pub expired_at: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Outcomes {
    /// One entry for each request.
    pub served: Vec<Served>,
    /// Wanted bytes that were held although earlier ones were not, in order. The other hit bytes are
    /// at the start of the wanted range.
    pub held_runs: Vec<ByteRun>,
    /// Where the unwanted bytes lie, in the order of their requests.
    pub unwanted_runs: Vec<ByteRun>,
    pub gains: Vec<Change>,
    pub losses: Vec<Change>,
    /// What left by expiry, each just before its request.
    pub expired: Vec<Change>,
    /// In order.
    pub expired_misses: Vec<ExpiredMiss>,
    /// Requests for objects that the cache could never hold whole.
    pub too_large: u64,
    /// Bytes that writes replaced in copies which `served` does not count.
    pub rewritten_bytes: u64,
    /// The requests that each node of a cluster got.
    pub node_requests: Vec<u64>,
    /// One for each tier, in a lane that has tiers, nodes or a device.
    pub tiers: Vec<TierCounts>,
    /// Each request's time on the tiers' devices, where any has one.
    pub device_seconds: Vec<f64>,
}

impl Outcomes {
    pub(crate) fn clear(&mut self) {
        self.served.clear();
        self.held_runs.clear();
        self.gains.clear();
        self.losses.clear();
        self.expired.clear();
        self.expired_misses.clear();
        self.unwanted_runs.clear();
        self.node_requests.clear();
        self.tiers.clear();
        self.device_seconds.clear();
        (self.too_large, self.rewritten_bytes) = (0, 0);
    }

    /// Adds all that `inner` lists but `served`. `place` turns its requests' indices into ours.
    pub(crate) fn append_lists(&mut self, inner: &Self, place: impl Fn(u32) -> u32) {
        for (runs, more) in [
            (&mut self.held_runs, &inner.held_runs),
            (&mut self.unwanted_runs, &inner.unwanted_runs),
        ] {
            runs.extend(
                more.iter().map(|run| ByteRun { at: place(run.at), bytes: run.bytes.clone() }),
            );
        }
        self.append_changes(inner, place);
        self.too_large += inner.too_large;
        self.rewritten_bytes += inner.rewritten_bytes;
    }

    /// The same for what was stored, evicted and expired alone.
    pub(crate) fn append_changes(&mut self, inner: &Self, place: impl Fn(u32) -> u32) {
        for (changes, more) in [
            (&mut self.gains, &inner.gains),
            (&mut self.losses, &inner.losses),
            (&mut self.expired, &inner.expired),
        ] {
            changes.extend(more.iter().map(|change| Change { at: place(change.at), ..*change }));
        }
        self.expired_misses.extend(
            inner.expired_misses.iter().map(|miss| ExpiredMiss { at: place(miss.at), ..*miss }),
        );
    }

    /// Puts lists that several caches have added to back in the order of their requests, all but
    /// the changes, which meters take in any order.
    pub(crate) fn sort(&mut self) {
        [&mut self.held_runs, &mut self.unwanted_runs]
            .into_iter()
            .for_each(|runs| runs.sort_by_key(|run| run.at));
        self.expired_misses.sort_by_key(|miss| miss.at);
    }

    pub(crate) fn sort_changes(&mut self) {
        [&mut self.gains, &mut self.losses, &mut self.expired]
            .into_iter()
            .for_each(|changes| changes.sort_by_key(|change| change.at));
    }
}

/// An entry in a list that is in the order of a batch's requests.
pub(crate) trait OfRequest {
    fn at(&self) -> u32;
}

impl OfRequest for ByteRun {
    #[inline(always)]
    fn at(&self) -> u32 {
        self.at
    }
}

impl OfRequest for Change {
    #[inline(always)]
    fn at(&self) -> u32 {
        self.at
    }
}

/// Takes the entries of request `at` off the front of such a list.
#[inline(always)]
pub(crate) fn take_own<'a, T: OfRequest>(list: &mut &'a [T], at: usize) -> &'a [T] {
    let (own, later) =
        list.split_at(list.iter().take_while(|entry| entry.at() as usize == at).count());
    *list = later;
    own
}

/// The runs of wanted bytes that were not held, in rising order, given the request's `held_runs`.
#[inline]
pub(crate) fn missing_runs(
    wanted: Range<u64>,
    hit_bytes: u64,
    held_runs: &[ByteRun],
) -> impl Iterator<Item = Range<u64>> {
    let in_runs: u64 = held_runs.iter().map(|run| run.bytes.end - run.bytes.start).sum();
    let mut from = wanted.start + hit_bytes - in_runs;
    let held = held_runs
        .iter()
        .map(|run| run.bytes.clone())
        .chain(std::iter::once(wanted.end..wanted.end));
    held.map(move |held| std::mem::replace(&mut from, held.end)..held.start)
        .filter(|gap| !gap.is_empty())
}
