//! Multipath forwarding: the primary path, and the one that is most diverse from it.

use emu_core::{
    AllNeeds, Context, Domain, FaceId, Field, Forwarding, ForwardingInternals, Leg, Name, Needs,
    NodeId, Parameter, Policy, PolicyInfo, PolicyResult, PolicySpec, Request, policy_info,
};
use serde::{Deserialize, Serialize};

impl Policy for TwoPaths {
    const INFO: PolicyInfo = PolicyInfo {
        name: "multipath",
        rule: "Each consumer's router has a second path to each origin: the cheapest of those \
               that share the fewest links with its route. The Interest is copied where the two \
               part, and copies that are pending together become one where they join for good.",
        source: "Rossi and Rossini, \"Caching performance of content centric networks under \
                 multi-path routing (and more)\", 2011, as stated in Ioannou and Weber's survey",
        parameters: &[Parameter {
            name: "paths",
            meaning: "whether an Interest takes both, or one of them at random",
            domain: Domain::Choice(&["both", "either"]),
        }],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { takes_both: spec.choice("paths")? == "both" })
    }

    fn needs(&self) -> Needs {
        Needs { everywhere: true, ..Needs::default() }
    }
}

/// On an Interest that has yet to reach the place where this router's paths part.
const SOURCE: Field = Field::named("multipath.source");

/// A second path is the leg of the router where it starts.
#[derive(Serialize, Deserialize)]
pub struct TwoPaths {
    takes_both: bool,
}

fn second_hop(node: &Context, source: u64, name: &Name) -> Option<FaceId> {
    let (hops, key) = (&node.facts().second_paths, (source, name.origin()? as u64));
    let found = hops.binary_search_by_key(&key, |it| (it.source.0.into(), it.origin.into()));
    found.ok().map(|index| hops[index].face)
}

impl Forwarding for TwoPaths {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        if let Some(source) = request.header.leg.router() {
            if let Some(face) = second_hop(node, source.0.into(), request.name) {
                return request.forward(face);
            }
            request.header.leg = Leg::ROUTE;
        }
        if request.header.hops == 0 && (self.takes_both || node.draw("path").chance(0.5)) {
            request.header.set(SOURCE, node.id.0.into());
        }
        let source = request.header.get(SOURCE);
        let Some((source, face)) =
            source.and_then(|it| Some((it, second_hop(node, it, request.name)?)))
        else {
            return request.follow_route(node);
        };
        node.explain("the second path parts from the route here");
        request.header.remove(SOURCE);
        if self.takes_both {
            request.follow_route(node);
        }
        request.header.leg = Leg::of_router(NodeId(source as u32));
        request.forward(face);
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for TwoPaths {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { second_paths: true, ..AllNeeds::default() }
    }
}
