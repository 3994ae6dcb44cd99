//! Putting a lane's cache together. From the outside in, with only what is asked for:
//! tiers, a cluster, the audit, a node and slices; and then always expiry and the policy.

use super::audited::AuditedCache;
use super::cluster::Cluster;
use super::contract::Cache;
use super::expiring::ExpiringCache;
use super::node::Node;
use super::plain::PlainCache;
use super::recorded::RecordedCache;
use super::slice_tape::slice_tape;
use super::sliced::SlicedCache;
use super::slicer::Slicer;
use super::spec::{CacheSpec, TierSpec};
use super::tiered::{Tier, TieredCache};
use crate::model::{Expiry, Result, Ttl, scramble, seeded};
use crate::policy::{Names, PolicyContext};
use crate::tape::{Cursor, Writes};

/// An admission filter fits itself to this many slices.
const HEAD_SLICES: u64 = 1 << 20;

/// `capacities` are those of one node of each tier. The context's expiry is the race's. With
/// `check`, every node keeps a second set of books.
pub(crate) fn build(
    spec: &CacheSpec,
    capacities: &[u64],
    context: &PolicyContext,
    check: bool,
) -> Result<Box<dyn Cache>> {
    let stored_writes = context.tape.description().rules.writes == Writes::Store;
    let mut tiers = Vec::new();
    for (index, (tier, &capacity)) in spec.tiers.iter().zip(capacities).enumerate() {
        let context = PolicyContext { expiry: tier.expiry(context.expiry.ttl), ..context.clone() };
        let (seen, slicer) = as_the_policy_sees(tier, &context)?;
        let node = |number: u64| {
            // Like policies draw apart, and the first as it would alone.
            let seed = context.seed ^ scramble((index as u64) << 32 | number);
            let mut cache =
                one_cache(tier, &PolicyContext { seed, ..seen.clone() }, slicer.clone(), capacity);
            if tier.nodes > 1 {
                cache = Box::new(Node::new(cache, slicer.is_some() || tier.policy.keeps_history()));
            }
            if check {
                let limit = (!tier.policy.needs().unbounded).then_some(capacity);
                cache = Box::new(AuditedCache::new(cache, Names::new(&context.tape), limit));
            }
            cache
        };
        let cache = match tier.nodes {
            1 => node(0),
            nodes => {
                let random = seeded(context.seed, &format!("route {index}"));
                Box::new(Cluster::new(
                    (0..nodes).map(node).collect(),
                    tier.route,
                    random,
                    stored_writes,
                ))
            }
        };
        tiers.push(Tier { cache, name: spec.tier_name(index), device: tier.device, position: 0 });
    }
    Ok(match spec.is_tiered() {
        true => Box::new(TieredCache::new(tiers, stored_writes)),
        false => {
            tiers.pop().map_or_else(|| Box::<RecordedCache>::default() as _, |tier| tier.cache)
        }
    })
}

/// The context of a tier's policy, whose tape is of slices if it is sliced and reads one.
fn as_the_policy_sees(
    tier: &TierSpec,
    context: &PolicyContext,
) -> Result<(PolicyContext, Option<Slicer>)> {
    let Some(slice) = tier.slice else { return Ok((context.clone(), None)) };
    let (tape, slicer) = if tier.needs_the_future() {
        slice_tape(&context.tape, slice, u64::MAX, u64::MAX)?
    } else if tier.policy.filter.is_some() {
        (slice_tape(&context.tape, slice, context.head, HEAD_SLICES)?.0, Slicer::new(slice))
    } else {
        return Ok((context.clone(), Some(Slicer::new(slice))));
    };
    if tier.policy.needs().next_uses {
        tape.index_next_uses()?;
    }
    let head = tape.status().totals.requests.min(HEAD_SLICES);
    Ok((PolicyContext { tape, head, ..context.clone() }, Some(slicer)))
}

fn one_cache(
    tier: &TierSpec,
    context: &PolicyContext,
    slicer: Option<Slicer>,
    capacity: u64,
) -> Box<dyn Cache> {
    let needs = tier.policy.needs();
    let expiry = if needs.own_expiry {
        Expiry { ttl: Ttl::Never, ..Expiry::default() }
    } else {
        context.expiry
    };
    let cache = Box::new(ExpiringCache::new(
        PlainCache::new(&tier.policy, context, capacity),
        expiry,
        context.explained,
    ));
    match slicer {
        Some(slicer) => Box::new(SlicedCache::new(
            cache,
            slicer,
            needs.next_uses.then(|| Cursor::new(&context.tape)),
        )),
        None => cache,
    }
}
