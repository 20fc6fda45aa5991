//! UniCache: one copy, at a cache of the path that is chosen uniformly.

use emu_core::{
    Admission, Context, Delivery, Field, Name, Placement, Policy, PolicyHeader, PolicyInfo,
    PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use super::path::{caches_below, count_cache};
use crate::SURVEY;

impl Policy for UniCache {
    const INFO: PolicyInfo = PolicyInfo {
        name: "unicache",
        rule: "Exactly one of the caches on the way back keeps a copy, each with the same \
               probability. Of aggregated requests, the first gives the path.",
        source: SURVEY,
        ..policy_info!()
    };

    fn new(_: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self)
    }
}

const PLACED: Field = Field::named("unicache.placed");

#[derive(Serialize, Deserialize)]
pub struct UniCache;

impl Placement for UniCache {
    fn on_miss(&mut self, _: &Context, _: &Name, onward: &mut PolicyHeader) {
        count_cache(onward);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let caches_left = caches_below(&delivery.requests[0].header) as f64 + 1.0;
        if delivery.header.get(PLACED).is_some() {
            node.explain("a router upstream has kept the copy");
            return Admission::Skip;
        }
        let keeps_copy = node.chance("unicache", 1.0 / caches_left);
        if keeps_copy {
            delivery.header.set(PLACED, 1);
        }
        Admission::when(keeps_copy)
    }
}
