//! Max-Utility, Algorithm 1: value = λ × popularity + β / replicas + γ × reputation.

use std::time::Duration;

use emu_core::{
    Admission, AllNeeds, Context, Delivery, Domain, FaceId, Name, Needs, Parameter, Placement,
    PlacementInternals, Policy, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use super::demand::{Demand, STATE, Standing};
use crate::NAMES;

impl Policy for MaxUtility {
    const INFO: PolicyInfo = PolicyInfo {
        name: "max-utility",
        rule: "Idealised: a manager knows at no cost how many copies each chunk has. A chunk's \
               value is lambda * its share of this router's requests + beta / its copies + gamma \
               * its origin's share of the highest reputation. A store with room keeps every \
               chunk. A full one drops its least valued copy for a chunk that no router holds, \
               or that has a greater value. The paper gives no weights: they are equal here, and \
               are divided by their sum.",
        source: "The Max-Utility paper on utility value-based caching: equation 4 and Algorithm 1",
        state: STATE,
        parameters: &[
            Parameter {
                name: "lambda",
                meaning: "the weight of popularity",
                domain: Domain::Number { default: 1.0, least: 0.0, most: 1.0 },
            },
            Parameter {
                name: "beta",
                meaning: "the weight of scarcity",
                domain: Domain::Number { default: 1.0, least: 0.0, most: 1.0 },
            },
            Parameter {
                name: "gamma",
                meaning: "the weight of reputation",
                domain: Domain::Number { default: 1.0, least: 0.0, most: 1.0 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let weights = [spec.number("lambda")?, spec.number("beta")?, spec.number("gamma")?];
        if weights == [0.0; 3] {
            return Err("gives every chunk the value 0; raise lambda, beta or gamma".into());
        }
        Ok(Self { weights, demand: Demand::new(spec)? })
    }

    fn needs(&self) -> Needs {
        Needs { evicts: true, ..Needs::default() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct MaxUtility {
    /// Only their ratios matter.
    weights: [f64; 3],
    demand: Demand,
}

/// Among copies with equal replicas and reputation, the least requested has the least value. So
/// only one of each such class can be the victim, and no scan is needed.
fn class(replicas: u32, reputation: f32) -> u64 {
    u64::from(replicas) << 32 | u64::from(reputation.to_bits())
}

fn reputation(standing: &Standing) -> f32 {
    f32::from_bits(standing.class as u32)
}

fn value([lambda, beta, gamma]: [f64; 3], total: u64, standing: &Standing) -> f64 {
    let (popularity, replicas) = (standing.requests as f64 / total as f64, standing.class >> 32);
    lambda * popularity + beta / replicas as f64 + gamma * f64::from(reputation(standing))
}

impl Placement for MaxUtility {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        self.demand.on_request(name);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let (Some(manager), name) = (node.directory(), delivery.name) else {
            return Admission::Skip;
        };
        for (stored, replicas) in manager.take_changes() {
            self.demand.change(stored, |it| it.class = class(replicas, reputation(it)));
        }
        let replicas = manager.holders(name.stable_hash()).len() as u32;
        let repute = name.origin().and_then(|origin| node.facts().reputations.get(origin));
        let class = class(replicas, repute.map_or(0.0, |&share| share as f32));
        let (newcomer, weights) = (Standing { class, ..self.demand.newcomer(name) }, self.weights);
        self.demand.admit(node, name, newcomer, |demand| {
            let value = |standing| value(weights, demand.total, &standing);
            let candidates = demand.lowest_of_each_class().map(|(name, it)| (name, value(it)));
            let (victim, least) = candidates.min_by(|a, b| a.1.total_cmp(&b.1))?;
            match replicas {
                0 => node.explain("no router holds the chunk"),
                _ => node.explain(format_args!(
                    "its value is {:.4}, and the least stored is {least:.4}",
                    value(newcomer)
                )),
            }
            (replicas == 0 || value(newcomer) > least).then(|| victim.clone())
        })
    }

    fn on_evict(&mut self, _: &Context, name: &Name, _: Duration) {
        self.demand.on_evict(name);
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        Some(self)
    }
}

impl PlacementInternals for MaxUtility {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { directory: true, replica_counts: true, reputations: true, ..AllNeeds::default() }
    }
}
