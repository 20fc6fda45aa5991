//! Leave copy down.

use emu_core::{
    Admission, Context, Delivery, Placement, Policy, PolicyInfo, PolicyResult, PolicySpec,
    policy_info,
};
use serde::{Deserialize, Serialize};

impl Policy for CopyDown {
    const INFO: PolicyInfo = PolicyInfo {
        name: "lcd",
        rule: "Leave copy down: only the first cache after the node that answered keeps a copy. \
               For an origin's answer, that is the origin's own router.",
        source: "Laoutaris, Che and Stavrakakis, \"The LCD interconnection of LRU caches and \
                 its analysis\", 2006",
        ..policy_info!()
    };

    fn new(_: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self)
    }
}

#[derive(Serialize, Deserialize)]
pub struct CopyDown;

impl Placement for CopyDown {
    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let is_first = delivery.is_first_cache();
        node.explain(match is_first {
            true => "it is the first cache after the node that answered",
            false => "the Data has passed a cache already",
        });
        Admission::when(is_first)
    }
}
