//! ProbCache: p = TimesIn × CacheWeight = (x − y + 1) / t_tw × y / x.

use emu_core::{
    Admission, Context, Delivery, Domain, Field, Name, Parameter, Placement, Policy, PolicyHeader,
    PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use super::whole_route::SOCIAL_CCN_SIM;

impl Policy for ProbCache {
    const INFO: PolicyInfo = PolicyInfo {
        name: "probcache",
        rule: "A router keeps a copy with probability (x - y + 1) / t_tw * y / x, where x counts \
               the hops from the node that answered to the consumer's router, and y those to \
               this router. It takes the other caches to be as large as its own. Of aggregated \
               requests, the first gives x.",
        source: "Psaras, Chai and Pavlou, \"Probabilistic in-network caching for \
                 information-centric networks\", 2012, as stated in Ioannou and Weber's survey",
        parameters: &[T_TW, FORM],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let form = match spec.choice(FORM.name)? {
            "icarus" => Form::Icarus,
            SOCIAL_CCN_SIM => Form::SocialCcnSim,
            _ => Form::Survey,
        };
        Ok(Self { t_tw: spec.number(T_TW.name)?, form })
    }
}

pub const T_TW: Parameter = Parameter {
    name: "t_tw",
    meaning: "the target time window, in units of one cache's capacity",
    domain: Domain::Number { default: 10.0, least: 0.001, most: 1e6 },
};

pub const FORM: Parameter = Parameter {
    name: "form",
    meaning: "probcache's own formula (survey); the Icarus simulator's (icarus): n / t_tw * \
              (y / c)^c, where c counts the caches of the whole path, and n those from the \
              previous node on; or SocialCCNSim's (socialccnsim): 1 / (x - y + 1)",
    domain: Domain::Choice(&["survey", "icarus", SOCIAL_CCN_SIM]),
};

/// Icarus counts the node that answered among the path's caches, unless it is an origin.
const FROM_CACHE: Field = Field::named("probcache.from-cache");

#[derive(Serialize, Deserialize)]
pub struct ProbCache {
    t_tw: f64,
    form: Form,
}

#[derive(PartialEq, Serialize, Deserialize)]
enum Form {
    Survey,
    Icarus,
    SocialCcnSim,
}

impl ProbCache {
    /// Whether this router's draw succeeds.
    pub fn draws_a_copy(&self, node: &Context, delivery: &Delivery) -> bool {
        let (x, y) = delivery.x_and_y();
        let probability = match self.form {
            Form::Survey => (x - y + 1.0) / self.t_tw * (y / x),
            Form::Icarus => {
                let c = x + f64::from(delivery.header.get(FROM_CACHE).is_some());
                (x - y + 2.0).min(c) / self.t_tw * (y / c).powf(c)
            }
            Form::SocialCcnSim => 1.0 / (x - y + 1.0),
        };
        node.chance("probcache", probability)
    }
}

impl Placement for ProbCache {
    fn on_answer(
        &mut self,
        node: &Context,
        name: &Name,
        _: &PolicyHeader,
        reply: &mut PolicyHeader,
    ) {
        if self.form == Form::Icarus && node.holds(name) {
            reply.set(FROM_CACHE, 1);
        }
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        Admission::when(self.draws_a_copy(node, delivery))
    }
}
