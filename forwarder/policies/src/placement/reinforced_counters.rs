//! Reinforced counters: a chunk is kept from one threshold until it decays to another.

use std::collections::BTreeMap;
use std::time::Duration;

use emu_core::{
    Admission, Context, Delivery, Domain, FaceId, Name, Parameter, Placement, Policy, PolicyInfo,
    PolicyResult, PolicySpec, Time, policy_info,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable};

impl Policy for Reinforced {
    const INFO: PolicyInfo = PolicyInfo {
        name: "reinforced-counters",
        rule: "A chunk's counter gains 1 with each request, and all counters lose 1 every 1 / \
               gamma seconds. A router keeps a copy once the counter is at `upper`, and evicts \
               it as soon as it is down to `lower`. A full store uses its replacement policy. \
               All chunks share the three parameters.",
        source: "Domingues et al., \"Enabling information centric networks through opportunistic \
                 search, routing and caching\", 2013, as stated in Ioannou and Weber's survey",
        state: Some("A counter for each stored copy, and for up to `names` others."),
        parameters: &[
            Parameter {
                name: "upper",
                meaning: "the count at which a copy is kept",
                domain: Domain::Count { default: 2, least: 1, most: 1_000_000 },
            },
            Parameter {
                name: "lower",
                meaning: "the count at which it is evicted",
                domain: Domain::Count { default: 0, least: 0, most: 1_000_000 },
            },
            Parameter {
                name: "gamma",
                meaning: "decrements a second",
                domain: Domain::Number { default: 0.01, least: 1e-6, most: 1e3 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (upper, lower) = (spec.count("upper")?, spec.count("lower")?);
        if lower >= upper {
            return Err("would evict each copy at once; keep lower below upper".into());
        }
        let (tick_nanos, others) = ((1e9 / spec.number("gamma")?) as u64, NameTable::new(spec)?);
        let (stored, soonest_first) = Default::default();
        Ok(Self { upper, lower, tick_nanos, stored, soonest_first, others })
    }
}

/// A counter is held as the tick at which it will be 0, so that a decrement touches nothing.
#[derive(Serialize, Deserialize)]
pub struct Reinforced {
    upper: u64,
    lower: u64,
    tick_nanos: u64,
    stored: FxHashMap<u64, u64>,
    soonest_first: BTreeMap<(u64, u64), Name>,
    others: NameTable<u64>,
}

impl Reinforced {
    fn hold(&mut self, name: &Name, zero_at: u64) {
        self.stored.insert(name.stable_hash(), zero_at);
        self.soonest_first.insert((zero_at, name.stable_hash()), name.clone());
    }

    fn release(&mut self, name: &Name) -> Option<u64> {
        let zero_at = self.stored.remove(&name.stable_hash())?;
        self.soonest_first.remove(&(zero_at, name.stable_hash()));
        Some(zero_at)
    }

    /// When the first counter of a stored copy is down to `lower`.
    fn next_eviction(&self) -> Time {
        self.soonest_first.first_key_value().map_or(Time::NEVER, |((zero_at, _), _)| {
            Time(zero_at.saturating_sub(self.lower).saturating_mul(self.tick_nanos))
        })
    }
}

impl Placement for Reinforced {
    fn on_request(&mut self, node: &Context, name: &Name, _: FaceId) {
        if let Some(zero_at) = self.release(name) {
            self.hold(name, zero_at + 1);
            return node.schedule_tick(self.next_eviction());
        }
        let zero_at = self.others.note(name.stable_hash());
        *zero_at = (*zero_at).max(node.now.0 / self.tick_nanos) + 1;
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let zero_at = self.others.count(delivery.name.stable_hash());
        let (count, upper) = (zero_at.saturating_sub(node.now.0 / self.tick_nanos), self.upper);
        node.explain(format_args!("the counter is at {count}, and {upper} earns a copy"));
        Admission::when(count >= upper)
    }

    fn on_evict(&mut self, node: &Context, name: &Name, _: Duration) {
        if let Some(zero_at) = self.release(name) {
            *self.others.note(name.stable_hash()) = zero_at;
        }
        node.schedule_tick(self.next_eviction());
    }

    fn on_insert(&mut self, node: &Context, data: &Delivery) {
        let zero_at = self.others.remove(data.name.stable_hash());
        self.hold(data.name, zero_at.unwrap_or(0));
        node.schedule_tick(self.next_eviction());
    }

    fn on_tick(&mut self, node: &Context) {
        while self.next_eviction() <= node.now
            && let Some((_, name)) = self.soonest_first.pop_first()
        {
            node.evict(&name);
        }
        node.schedule_tick(self.next_eviction());
    }
}
