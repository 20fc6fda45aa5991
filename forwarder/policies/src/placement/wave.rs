//! WAVE: each download pushes the next wave of an object's chunks one cache down.

use emu_core::{
    Admission, AllNeeds, Context, Delivery, Domain, FaceId, Field, Name, Parameter, Placement,
    PlacementInternals, Policy, PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable};

impl Policy for Wave {
    const INFO: PolicyInfo = PolicyInfo {
        name: "wave",
        rule: "An object's chunks form waves of 1, base, base^2 and so on. A node marks a chunk \
               of the n-th wave that it serves once it has been asked for that chunk n times, \
               and the next cache keeps what is marked. So each download pushes one more wave \
               down, even if downloads overlap or packets are reordered. The origin's router \
               does the origin's marking.",
        source: "Cho et al., \"WAVE: popularity-based and collaborative in-network caching for \
                 content-oriented networks\", 2012, as stated in Ioannou and Weber's survey",
        state: Some("A count for up to `names` names."),
        parameters: &[
            Parameter {
                name: "base",
                meaning: "how many times larger each wave is than the one before",
                domain: Domain::Count { default: 2, least: 1, most: 1000 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self { base: spec.count("base")?, requests: NameTable::new(spec)? })
    }
}

/// 1 asks the next cache to keep the chunk. Only an origin's answer has none.
const MARK: Field = Field::named("wave.mark");

#[derive(Serialize, Deserialize)]
pub struct Wave {
    base: u64,
    requests: NameTable<u64>,
}

impl Wave {
    fn is_marked(&self, name: &Name) -> bool {
        let earlier_waves = match (self.base, name.chunk()) {
            (1, chunk) => chunk,
            (base, chunk) => chunk.saturating_mul(base - 1).saturating_add(1).ilog(base).into(),
        };
        self.requests.count(name.stable_hash()) > earlier_waves
    }
}

impl Placement for Wave {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        self.requests.increment(name.stable_hash());
    }

    fn on_answer(
        &mut self,
        node: &Context,
        name: &Name,
        _: &PolicyHeader,
        reply: &mut PolicyHeader,
    ) {
        if node.holds(name) {
            reply.set(MARK, self.is_marked(name).into());
        }
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let is_marked = match delivery.header.get(MARK) {
            Some(mark) => mark == 1,
            None => self.is_marked(delivery.name),
        };
        delivery.header.set(MARK, 0);
        node.explain(if is_marked { "the chunk is marked" } else { "the chunk is not marked" });
        Admission::when(is_marked)
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        Some(self)
    }
}

impl PlacementInternals for Wave {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { on_single_chunks: Some("acts as lcd"), ..AllNeeds::default() }
    }
}
