//! Caching with a fixed probability.

use emu_core::{
    Admission, Context, Delivery, Domain, Field, Parameter, Placement, Policy, PolicyInfo,
    PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::SURVEY;

impl Policy for Fixed {
    const INFO: PolicyInfo = PolicyInfo {
        name: "fixed",
        rule: "Each router on the way back keeps a copy with probability p, independently. With \
               a p for each request, the first cache draws one for the whole path: uniformly, \
               from the widest range whose mean is p.",
        source: SURVEY,
        parameters: &[
            Parameter {
                name: "p",
                meaning: "the probability of keeping a copy",
                domain: Domain::Number { default: 0.3, least: 0.0, most: 1.0 },
            },
            Parameter {
                name: "scope",
                meaning: "whether all deliveries share p (global), or each draws its own \
                          (request)",
                domain: Domain::Choice(&["global", "request"]),
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { p: spec.number("p")?, is_global: spec.choice("scope")? == "global" })
    }
}

const OWN_P: Field = Field::named("fixed.p");

#[derive(Serialize, Deserialize)]
pub struct Fixed {
    p: f64,
    is_global: bool,
}

impl Placement for Fixed {
    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let mut p = self.p;
        if !self.is_global {
            let drawn = p + p.min(1.0 - p) * (2.0 * node.draw("own p").unit() - 1.0);
            p = delivery.header.get_real(OWN_P).unwrap_or(drawn);
            delivery.header.set_real(OWN_P, p);
        }
        Admission::when(node.chance("fixed", p))
    }
}
