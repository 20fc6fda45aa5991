//! Scoped flooding: ask every router nearby.

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Refusal, Request, detour, flood};
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "scoped-flooding",
        rule: "The consumer's router floods the Interest within `scope` hops. Every copy that it \
               meets answers. A router passes on only the first branch to reach it, and a branch \
               that finds nothing returns a Nack.",
        source: "Wang, Bayhan, Ott, Kangasharju, Sathiaseelan and Crowcroft, \"Pro-Diluvian: \
                 understanding scoped-flooding for content discovery in information-centric \
                 networking\", 2015",
        state: None,
        parameters: &[
            flood::scope(2),
            Parameter {
                name: "origin",
                meaning: "whether the origin is asked once the flood has failed (after), or along \
                          with it (at-once)",
                domain: Domain::Choice(&["after", "at-once"]),
            },
        ],
    },
    build: |spec| {
        let (scope, origin_waits) = (spec.count("scope")?, spec.choice("origin")? == "after");
        Ok(Box::new(Flooding { scope, origin_waits }))
    },
};

#[derive(Serialize, Deserialize)]
struct Flooding {
    scope: u64,
    origin_waits: bool,
}

impl Forwarding for Flooding {
    fn needs(&self) -> Needs {
        Needs { everywhere: true, ..detour::needs() }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        match request.header.hops {
            0 if self.origin_waits => return flood::start_and_wait(node, request),
            0 => flood::start(node, request),
            _ => {}
        }
        flood::spread(node, request, self.scope);
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        if detour::has_failed(request, refusal) {
            detour::resume(node, request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        detour::resume(node, request);
    }
}
