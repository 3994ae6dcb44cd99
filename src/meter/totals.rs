//! Sums over a stretch of requests.

use crate::model::{Batch, Disk, DiskReads, MOST_TIERS, Outcomes};

macro_rules! totals {
    (counts: $($count:ident),*; seconds: $($seconds:ident),*) => {
        /// `ceiling_misses` and `ceiling_missed_bytes` are those of an infinite cache. Counts stop at
        /// `u64::MAX`; see [`Totals::overflowed`].
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct Totals {
            $(pub $count: u64,)*
            $(pub $seconds: f64,)*
            /// On each tier's devices.
            pub device_reads: [DiskReads; MOST_TIERS],
        }

        impl Totals {
            pub(super) fn plus(&self, other: &Self) -> Self {
                Self {
                    $($count: self.$count.saturating_add(other.$count),)*
                    $($seconds: self.$seconds + other.$seconds,)*
                    device_reads: std::array::from_fn(|tier| {
                        self.device_reads[tier].plus(other.device_reads[tier])
                    }),
                }
            }

            pub(super) fn minus(&self, earlier: &Self) -> Self {
                Self {
                    $($count: self.$count - earlier.$count,)*
                    $($seconds: self.$seconds - earlier.$seconds,)*
                    device_reads: std::array::from_fn(|tier| {
                        self.device_reads[tier].minus(earlier.device_reads[tier])
                    }),
                }
            }

            pub(crate) fn overflowed(&self) -> bool {
                [$(self.$count),*].contains(&u64::MAX)
            }
        }
    };
}

totals! {
    counts: requests, hits, misses, requested_bytes, hit_bytes, origin_bytes, evictions, too_large,
        ceiling_misses, ceiling_missed_bytes, disk_reads, disk_seeks, disk_bytes, stalls, writes,
        written_bytes, expirations, first_misses, expired_misses, unsampled_requests, unsampled_bytes;
    seconds: stall_seconds, download_seconds
}

impl Totals {
    /// The batch has `stored_writes` among its requests, each with a length of 0.
    #[inline(always)]
    pub(super) fn count(
        &mut self,
        batch: &Batch,
        outcomes: &Outcomes,
        disk: &Disk,
        on_disk: Option<&[bool]>,
        stored_writes: u64,
    ) {
        let mut sum =
            Self { requests: batch.len() as u64, too_large: outcomes.too_large, ..Self::default() };
        let served = || outcomes.served.iter().zip(batch.lengths);
        // Whether a request hits is as good as random, so this loop has no branches.
        let mut beyond_one_block = 0;
        for (served, &wanted) in served() {
            let origin = served.origin_bytes(wanted);
            sum.hits += u64::from(served.hit_bytes == wanted);
            sum.misses += u64::from(served.hit_bytes == 0);
            sum.requested_bytes += wanted;
            sum.hit_bytes += served.hit_bytes;
            sum.origin_bytes += origin;
            sum.disk_reads += u64::from(origin > 0);
            beyond_one_block |= disk.block.wrapping_sub(origin);
        }
        let reads = served().map(|(served, &wanted)| served.origin_bytes(wanted));
        if let Some(on_disk) = on_disk {
            sum.disk_reads = 0;
            for (bytes, _) in reads.zip(on_disk).filter(|&(bytes, &held)| held && bytes > 0) {
                sum.disk_reads += 1;
                sum.disk_seeks += disk.seeks(bytes);
                sum.disk_bytes += bytes;
            }
        } else {
            sum.disk_bytes = sum.origin_bytes;
            sum.disk_seeks = sum.disk_reads;
            if beyond_one_block >> 63 != 0 {
                let long = reads.filter(|&bytes| bytes > disk.block);
                sum.disk_seeks += long.map(|bytes| disk.seeks(bytes) - 1).sum::<u64>();
            }
        }
        // Holding all of nothing, and none of it, each has passed for both a hit and a miss.
        sum.requests -= stored_writes;
        sum.hits -= stored_writes;
        sum.misses -= stored_writes;
        sum.written_bytes = outcomes.rewritten_bytes;
        sum.device_reads
            .iter_mut()
            .zip(&outcomes.tiers)
            .for_each(|(reads, tier)| *reads = tier.reads);
        let written = if stored_writes > 0 { &outcomes.expired_misses[..] } else { &[] };
        let written = written.iter().filter(|miss| batch.lengths[miss.at as usize] == 0).count();
        sum.expired_misses = (outcomes.expired_misses.len() - written) as u64;
        sum.count_unsampled(batch);
        *self = self.plus(&sum);
    }

    #[inline]
    pub(crate) fn count_unsampled(&mut self, batch: &Batch) {
        if let Some((requests, bytes)) = batch.unsampled {
            self.unsampled_requests =
                requests.iter().copied().fold(self.unsampled_requests, u64::saturating_add);
            self.unsampled_bytes =
                bytes.iter().copied().fold(self.unsampled_bytes, u64::saturating_add);
        }
    }

    #[inline(always)]
    pub(super) fn count_first_requests(
        &mut self,
        batch: &Batch,
        firsts: impl Iterator<Item = usize>,
        outcomes: &Outcomes,
    ) {
        let (mut requests, mut bytes, mut misses) = (0, 0, 0);
        for at in firsts {
            let wanted = batch.lengths[at];
            requests += u64::from(wanted > 0);
            bytes += wanted;
            misses += u64::from((wanted > 0) & (outcomes.served[at].hit_bytes == 0));
        }
        self.ceiling_misses += requests;
        self.ceiling_missed_bytes += bytes;
        self.first_misses += misses;
    }
}
