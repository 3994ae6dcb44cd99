//! What all lanes share: the tape, and every setting resolved against it.

use std::sync::Arc;
use std::time::Duration;

use super::disk_tier::DiskTier;
use super::head::{HEAD, Head};
use super::spec::MOST_BYTES;
use super::{
    Capacity, LanePlan, LaneSpec, Progress, RaceOptions, Stage, Warmup, quietly, read_to_end,
};
use crate::meter::MeterConfig;
use crate::model::{Error, Expiry, Result};
use crate::policy::{Names, PolicyContext};
use crate::tape::{Description, Status, Tape};
use crate::text::units;

const CAPACITY_SHARE: f64 = 0.1;

pub(crate) struct RaceContext {
    /// What the lanes play: `source`, or that twice over when the first pass is a warm-up.
    pub tape: Tape,
    pub source: Tape,
    /// As it stood at the start; its counts of skipped rows grow later.
    pub description: Description,
    pub options: RaceOptions,
    pub meter_config: MeterConfig,
    pub names: Names,
    pub policy_context: PolicyContext,
    pub warm_up: WarmUpEnd,
    pub(super) disk_tier: Option<DiskTier>,
    head_footprint: u64,
}

/// A request counts once it is past both.
#[derive(Clone, Copy, Default)]
pub(crate) struct WarmUpEnd {
    pub requests: u64,
    pub seconds: f64,
}

impl RaceContext {
    /// Waits for as much of the trace as the settings need.
    pub(crate) fn fit(
        source: &Tape,
        options: &RaceOptions,
        progress: Progress,
    ) -> Result<Arc<Self>> {
        let head = Head::read(source, options.head_wait, progress)?;
        let description = source.description();
        let meter_config = head.fit(source, options);
        let (mut tape, mut warm_up) = (source.clone(), WarmUpEnd::default());
        match options.warmup {
            Warmup::Requests(requests) => warm_up.requests = requests,
            Warmup::Seconds(seconds) => warm_up.seconds = seconds,
            _ if description.live => {
                return Err(Error::Usage(
                    "a live stream has no end to measure --warmup by; give requests or a time"
                        .into(),
                ));
            }
            Warmup::Share(share) => {
                let requests = read_to_end(source, progress)?.totals.requests;
                warm_up.requests = units::share_of(share, requests);
            }
            Warmup::Pass => {
                warm_up.requests = read_to_end(source, progress)?.totals.requests;
                tape = source.twice()?;
            }
        }
        let policy_context = PolicyContext {
            tape: tape.clone(),
            head: head.requests,
            chunk: meter_config.chunk,
            disk: meter_config.disk,
            seed: options.seed,
            expiry: Expiry { ttl: options.ttl, ..Expiry::default() },
            explained: options.explained,
        };
        let mut context = Self {
            names: Names::new(&tape),
            tape,
            source: source.clone(),
            description,
            options: options.clone(),
            meter_config,
            policy_context,
            warm_up,
            disk_tier: None,
            head_footprint: head.footprint,
        };
        if let Some(size) = options.disk_size {
            let capacity = context.capacity(Some(size), progress)?;
            context.disk_tier = Some(DiskTier::new(&context.policy_context, capacity)?);
        }
        Ok(Arc::new(context))
    }

    /// The same settings, fitted to as much of a live stream as has come by now.
    pub(crate) fn refit(&self) -> Result<Arc<Self>> {
        let options = RaceOptions { head_wait: Some(Duration::ZERO), ..self.options.clone() };
        Self::fit(&self.source, &options, &mut quietly)
    }

    /// How many requests the defaults may yet be fitted to, if that is more than they are.
    pub(crate) fn fuller_head(&self, status: &Status) -> Option<u64> {
        let most = if status.finished { status.totals.requests.min(HEAD) } else { HEAD };
        (self.description.live && self.policy_context.head < most).then_some(most)
    }

    /// Drops the requests before this one, which nothing will replay again.
    pub(crate) fn drop_before(&self, request: u64) {
        self.tape.drop_before(request);
        self.disk_tier.iter().for_each(|disk| disk.release(self.tape.status().dropped));
    }

    /// That of a lane that was given none.
    pub(crate) fn default_capacity(&self) -> Capacity {
        self.description.hints.capacity.map_or(Capacity::Share(CAPACITY_SHARE), Capacity::Absolute)
    }

    /// What a share is a share of, if that is known yet.
    fn footprint(&self) -> Option<u64> {
        let status = self.source.status();
        match self.description.live {
            true => Some(self.head_footprint),
            false if status.finished => Some(status.totals.footprint),
            false => self.description.footprint,
        }
    }

    /// In bytes. None stands for the default.
    pub(crate) fn capacity(&self, capacity: Option<Capacity>, progress: Progress) -> Result<u64> {
        let bytes = match capacity.unwrap_or(self.default_capacity()) {
            Capacity::Absolute(bytes) => {
                units::share_of(self.description.sample.unwrap_or(1.0), bytes)
            }
            Capacity::Share(share) => match self.footprint() {
                Some(footprint) => units::share_of(share, footprint),
                None => {
                    units::share_of(share, read_to_end(&self.source, progress)?.totals.footprint)
                }
            },
        };
        Ok(bytes.clamp(1, MOST_BYTES))
    }

    /// How many of the requests so far are left out as warm-up.
    pub(crate) fn warm_up_requests(&self) -> u64 {
        self.warm_up.requests.max(self.tape.count_while(|time| time < self.warm_up.seconds))
    }

    /// Whether the origin's rate is ours, and comes neither from the user nor from a workload.
    pub(crate) fn origin_is_assumed(&self) -> bool {
        let (options, trace) = (&self.options, &self.description);
        options.origin_rate.or(options.origin_load).or(trace.hints.origin_rate).is_none()
    }

    /// Whether anything in this lane can expire, going by the trace so far.
    pub(crate) fn expires(&self, spec: &LaneSpec) -> bool {
        let (lifetimes, tiers) = (self.source.description().lifetimes, &spec.cache.tiers);
        tiers.iter().any(|tier| {
            tier.expiry(self.options.ttl).applies(lifetimes) || tier.policy.needs().own_expiry
        })
    }

    /// What to beware of in a lane's figures.
    pub(crate) fn caveat(&self, spec: &LaneSpec) -> Option<String> {
        let blind =
            spec.cache.tiers.iter().filter(|tier| tier.needs_the_future() && self.expires(spec));
        let blind = blind.map(|tier| {
            format!(
                "{} does not foresee expiry; it may keep what will be stale when it is wanted",
                tier.policy.name()
            )
        });
        let own =
            spec.cache.tiers.iter().filter_map(|tier| tier.policy.caveat(self.description.sized));
        let mut caveats = Vec::from_iter(own.map(String::from).chain(blind));
        caveats.dedup();
        (!caveats.is_empty()).then(|| caveats.join(". "))
    }

    pub(crate) fn disk_size(&self) -> Option<u64> {
        self.disk_tier.as_ref().map(DiskTier::capacity)
    }

    /// Resolves a lane's size, and waits for whatever its policy needs.
    pub(crate) fn plan(&self, spec: &LaneSpec, progress: Progress) -> Result<Arc<LanePlan>> {
        let needs = spec.cache.needs();
        if spec.cache.is_recorded() && !self.description.recorded {
            return Err(Error::Input(format!(
                "{}: it does not say what the real cache did, which `recorded` replays; log that, as with nginx's $upstream_cache_status, or name its field with --columns cache=NAME",
                self.description.name
            )));
        }
        if needs.whole_trace {
            if self.description.live {
                return Err(Error::Usage(format!(
                    "`{}` needs the whole trace, which a live stream never has; `lookahead` sees \
                     some way ahead and works live",
                    spec.text
                )));
            }
            read_to_end(&self.tape, progress)?;
            progress(Stage::Planning)?;
        }
        if needs.next_uses {
            self.tape.index_next_uses()?;
        }
        let capacities = spec.sizes().map(|size| self.capacity(size, progress));
        Ok(Arc::new(LanePlan::new(spec, capacities.collect::<Result<_>>()?)))
    }

    /// The furthest request that a lane which looks this far ahead can serve now.
    pub(crate) fn reach(status: &Status, lookahead: u64) -> u64 {
        let withheld = if status.finished { 0 } else { lookahead };
        status.totals.requests.saturating_sub(withheld)
    }
}
