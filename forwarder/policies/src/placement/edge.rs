//! Edge caching.

use emu_core::{
    Admission, Context, Delivery, Domain, Parameter, Placement, PlacementInternals, Policy,
    PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

impl Policy for Edge {
    const INFO: PolicyInfo = PolicyInfo {
        name: "edge",
        rule: "Only the consumer's own router keeps a copy.",
        source: "Fayazbakhsh et al., \"Less pain, most of the gain: incrementally deployable \
                 ICN\", 2013",
        parameters: &[Parameter {
            name: "lookup",
            meaning: "whether a copy serves only that router's consumers (edge), or also \
                      Interests that pass through (path)",
            domain: Domain::Choice(&["edge", "path"]),
        }],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { serves_transit: spec.choice("lookup")? == "path" })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Edge {
    serves_transit: bool,
}

impl Placement for Edge {
    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let is_edge = delivery.requests.iter().any(|request| request.header.hops == 0);
        node.explain(if is_edge {
            "this is the consumer's router"
        } else {
            "no consumer waits here"
        });
        Admission::when(is_edge)
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        Some(self)
    }
}

impl PlacementInternals for Edge {
    fn looks_up(&self, request: &PolicyHeader) -> bool {
        self.serves_transit || request.hops == 0
    }
}
