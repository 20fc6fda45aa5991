//! Scoped flooding: ask every router nearby.

use emu_core::{
    Context, Domain, Forwarding, Needs, Parameter, Policy, PolicyInfo, PolicyResult, PolicySpec,
    Request, detour, policy_info,
};
use serde::{Deserialize, Serialize};

use super::flood;

impl Policy for Flooding {
    const INFO: PolicyInfo = PolicyInfo {
        name: "scoped-flooding",
        rule: "The consumer's router floods the Interest within `scope` hops. Every copy that it \
               meets answers. A router passes on only the first branch to reach it, and a branch \
               that finds nothing returns a Nack.",
        source: "Wang, Bayhan, Ott, Kangasharju, Sathiaseelan and Crowcroft, \"Pro-Diluvian: \
                 understanding scoped-flooding for content discovery in information-centric \
                 networking\", 2015",
        parameters: &[
            flood::scope(2),
            Parameter {
                name: "origin",
                meaning: "whether the origin is asked once the flood has failed (after), or along \
                          with it (at-once)",
                domain: Domain::Choice(&["after", "at-once"]),
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (scope, origin_waits) = (spec.count("scope")?, spec.choice("origin")? == "after");
        Ok(Self { scope, origin_waits })
    }

    fn needs(&self) -> Needs {
        Needs { everywhere: true, ..detour::needs() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Flooding {
    scope: u64,
    origin_waits: bool,
}

impl Forwarding for Flooding {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        node.explain(format_args!("it floods within {} hops of the consumer's router", self.scope));
        match request.header.hops {
            0 if self.origin_waits => return flood::start_and_wait(node, request),
            0 => flood::start(node, request),
            _ => {}
        }
        flood::spread(node, request, self.scope);
    }
}
