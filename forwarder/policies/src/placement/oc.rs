//! Opportunistic caching: p = popularity^β × (y / x − α).

use emu_core::{
    Admission, Context, Delivery, Domain, FaceId, Field, Name, Parameter, Placement, Policy,
    PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable, SURVEY};

impl Policy for Opportunistic {
    const INFO: PolicyInfo = PolicyInfo {
        name: "oc",
        rule: "A router with room always keeps a copy, and a full one with probability \
               popularity^beta * (y - c) / x, with probcache's x and y. c is the y of the last \
               router that kept one, or 0. The survey leaves popularity open: here it is the \
               chunk's requests at this router, over those of its most requested chunk.",
        source: SURVEY,
        state: Some("A count for up to `names` names."),
        parameters: &[
            Parameter {
                name: "beta",
                meaning: "the exponent of popularity",
                domain: Domain::Number { default: 0.7, least: 0.0, most: 1.0 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { beta: spec.number("beta")?, requests: NameTable::new(spec)?, most: 1 })
    }
}

const LAST_COPY: Field = Field::named("oc.last-copy");

#[derive(Serialize, Deserialize)]
pub struct Opportunistic {
    beta: f64,
    requests: NameTable<u64>,
    most: u64,
}

impl Placement for Opportunistic {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        self.most = self.most.max(self.requests.increment(name.stable_hash()));
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let (x, y) = delivery.x_and_y();
        let popularity = self.requests.count(delivery.name.stable_hash()) as f64 / self.most as f64;
        let distance = (y - delivery.header.get_real(LAST_COPY).unwrap_or(0.0)) / x;
        let keeps_copy =
            node.has_room() || node.chance("oc", popularity.powf(self.beta) * distance);
        if keeps_copy {
            delivery.header.set_real(LAST_COPY, y);
        }
        Admission::when(keeps_copy)
    }
}
