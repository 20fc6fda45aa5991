//! Multipath forwarding: the primary path, and the one that is most diverse from it.

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Request};
use crate::ids::FaceId;
use crate::packet::{Field, Name};
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "multipath",
        rule: "Each consumer's router has a second path to each origin: the cheapest of those \
               that share the fewest links with its route. The Interest is copied where the two \
               part, and copies that are pending together become one where they join for good.",
        source: "Rossi and Rossini, \"Caching performance of content centric networks under \
                 multi-path routing (and more)\", 2011, as stated in Ioannou and Weber's survey",
        state: None,
        parameters: &[Parameter {
            name: "paths",
            meaning: "whether an Interest takes both, or one of them at random",
            domain: Domain::Choice(&["both", "either"]),
        }],
    },
    build: |spec| Ok(Box::new(TwoPaths { takes_both: spec.choice("paths")? == "both" })),
};

/// On an Interest that has yet to reach the place where this router's paths part.
const SOURCE: Field = Field::named("multipath.source");

/// The second path of router n is leg n + 1.
#[derive(Serialize, Deserialize)]
struct TwoPaths {
    takes_both: bool,
}

fn second_hop(node: &NodeView, source: u64, name: &Name) -> Option<FaceId> {
    let (hops, key) = (&node.facts.second_paths, (source, name.origin()? as u64));
    let found = hops.binary_search_by_key(&key, |it| (it.source.0.into(), it.origin.into()));
    found.ok().map(|index| hops[index].face)
}

impl Forwarding for TwoPaths {
    fn needs(&self) -> Needs {
        Needs { second_paths: true, everywhere: true, ..Needs::default() }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if let Some(source) = request.header.leg.checked_sub(1) {
            if let Some(face) = second_hop(node, source.into(), request.name) {
                return request.forward(face);
            }
            request.header.leg = 0;
        }
        if request.header.hops == 0 && (self.takes_both || node.draw.about("path").chance(0.5)) {
            request.header.set(SOURCE, node.id.0.into());
        }
        let source = request.header.get(SOURCE);
        let Some((source, face)) =
            source.and_then(|it| Some((it, second_hop(node, it, request.name)?)))
        else {
            return request.follow_route(node);
        };
        request.header.remove(SOURCE);
        if self.takes_both {
            request.follow_route(node);
        }
        request.header.leg = source as u16 + 1;
        request.forward(face);
    }
}
