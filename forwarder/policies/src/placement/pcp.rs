//! Progressive caching: a rule for each position on the delivery path.

use emu_core::{
    Admission, Context, Delivery, Domain, FaceId, Name, Parameter, Placement, Policy, PolicyInfo,
    PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{NAMES, NameTable};

impl Policy for Progressive {
    const INFO: PolicyInfo = PolicyInfo {
        name: "pcp",
        rule: "The first cache after the node that answered keeps a copy. Further on, a router \
               with a waiting consumer keeps one once it has had theta2 requests for the chunk, \
               and any other once they have come over theta1 faces.",
        source: "Wang and Bensaou, \"Progressive caching in CCN\", 2012, as stated in Ioannou \
                 and Weber's survey",
        state: Some("A count and up to theta1 faces, for up to `names` names."),
        parameters: &[
            Parameter {
                name: "theta1",
                meaning: "the faces that an intermediate router waits for",
                domain: Domain::Count { default: 2, least: 1, most: 1000 },
            },
            Parameter {
                name: "theta2",
                meaning: "the requests that an edge router waits for",
                domain: Domain::Count { default: 2, least: 1, most: 1_000_000 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (theta1, theta2) = (spec.count("theta1")? as usize, spec.count("theta2")?);
        Ok(Self { theta1, theta2, notes: NameTable::new(spec)? })
    }
}

#[derive(Serialize, Deserialize)]
pub struct Progressive {
    theta1: usize,
    theta2: u64,
    notes: NameTable<Note>,
}

#[derive(Default, Serialize, Deserialize)]
struct Note {
    requests: u64,
    faces: SmallVec<[FaceId; 2]>,
}

impl Placement for Progressive {
    fn on_request(&mut self, _: &Context, name: &Name, from: FaceId) {
        let note = self.notes.note(name.stable_hash());
        note.requests += 1;
        if note.faces.len() < self.theta1 && !note.faces.contains(&from) {
            note.faces.push(from);
        }
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let is_edge = delivery.requests.iter().any(|request| request.header.hops == 0);
        let is_popular = self.notes.get(delivery.name.stable_hash()).is_some_and(|note| {
            if is_edge { note.requests >= self.theta2 } else { note.faces.len() >= self.theta1 }
        });
        let is_first = delivery.is_first_cache();
        node.explain(match (is_first, is_popular) {
            (true, _) => "it is the first cache after the node that answered",
            (_, true) => "the chunk has reached its threshold here",
            _ => "the chunk is below its threshold here",
        });
        Admission::when(is_first || is_popular)
    }
}
