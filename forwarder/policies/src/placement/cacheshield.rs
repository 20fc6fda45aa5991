//! CacheShield: p = 1 / (1 + e^((p − R_c) / q)).

use emu_core::{
    Admission, Context, Delivery, Domain, Name, Parameter, Placement, Policy, PolicyHeader,
    PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable};

impl Policy for Shield {
    const INFO: PolicyInfo = PolicyInfo {
        name: "cacheshield",
        rule: "A router keeps a copy with probability 1 / (1 + e^((p - R) / q)), where R counts \
               its requests for the chunk. Storing a copy forgets the count. Counts have a table \
               of their own, and take no room from copies.",
        source: "Xie, Widjaja and Wang, \"Enhancing cache robustness for content-centric \
                 networking\", 2012, as stated in Ioannou and Weber's survey",
        state: Some("A count for up to `names` names."),
        parameters: &[
            Parameter {
                name: "p",
                meaning: "the requests at which the probability is a half",
                domain: Domain::Number { default: 20.0, least: 0.0, most: 1e6 },
            },
            Parameter {
                name: "q",
                meaning: "the requests over which it rises",
                domain: Domain::Number { default: 1.0, least: 0.001, most: 1e6 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (p, q) = (spec.number("p")?, spec.number("q")?);
        Ok(Self { p, q, requests: NameTable::new(spec)? })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Shield {
    p: f64,
    q: f64,
    requests: NameTable<u64>,
}

impl Placement for Shield {
    fn on_miss(&mut self, _: &Context, name: &Name, _: &mut PolicyHeader) {
        self.requests.increment(name.stable_hash());
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let requests = self.requests.count(delivery.name.stable_hash()) as f64;
        node.explain(format_args!("it has counted {requests} requests for the chunk"));
        Admission::by_chance(node, 1.0 / (1.0 + ((self.p - requests) / self.q).exp()))
    }

    fn on_insert(&mut self, _: &Context, data: &Delivery) {
        self.requests.remove(data.name.stable_hash());
    }
}
