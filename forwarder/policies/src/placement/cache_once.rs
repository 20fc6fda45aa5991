//! One copy for each delivery from an origin, placed by ProbCache's draw.

use emu_core::{
    Admission, Context, Delivery, Domain, Field, Name, Parameter, Placement, Policy, PolicyHeader,
    PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use super::path::{caches_below, count_cache};
use super::probcache::{FORM, ProbCache, T_TW};

impl Policy for CacheOnce {
    const INFO: PolicyInfo = PolicyInfo {
        name: "cache-once",
        rule: "An origin's answer is kept by the first router at which probcache's draw \
               succeeds, or else by the last cache before the consumer. A cache's answer is kept \
               by none.",
        source: "Ascigil, Sourlas, Psaras and Pavlou, \"A native content discovery mechanism for \
                 the information-centric networks\", 2017, section 3.2",
        parameters: &[
            Parameter {
                name: "copies",
                meaning: "how many routers keep an origin's answer, if the path has that many",
                domain: Domain::Count { default: 1, least: 1, most: 1000 },
            },
            Parameter {
                name: "share",
                meaning: "the share of requests that ask for that many, in their Interest; the \
                          others ask for one",
                domain: Domain::Number { default: 1.0, least: 0.0, most: 1.0 },
            },
            Parameter {
                name: "fallback",
                meaning: "whether the last cache keeps what no draw placed (last), or nobody \
                          does (none), as in the authors' simulator",
                domain: Domain::Choice(&["last", "none"]),
            },
            T_TW,
            FORM,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self {
            copies: spec.count("copies")?,
            share: spec.number("share")?,
            has_fallback: spec.choice("fallback")? == "last",
            lottery: ProbCache::new(spec)?,
        })
    }
}

/// The paper's PL flag as a count: 0 is its PL = 1. An origin's answer has none, and is owed all.
pub const COPIES_LEFT: Field = Field::named("cache-once.left");
/// On an Interest that asks for a number of its own.
const COPIES_WANTED: Field = Field::named("cache-once.copies");

#[derive(Serialize, Deserialize)]
pub struct CacheOnce {
    copies: u64,
    share: f64,
    has_fallback: bool,
    lottery: ProbCache,
}

/// Sets the flag on an answer from the store, and leaves an origin's without it.
pub fn mark_cache_hit(node: &Context, name: &Name, reply: &mut PolicyHeader) {
    if node.holds(name) {
        reply.set(COPIES_LEFT, 0);
    }
}

impl Placement for CacheOnce {
    fn on_miss(&mut self, node: &Context, _: &Name, onward: &mut PolicyHeader) {
        if self.share < 1.0 && onward.get(COPIES_WANTED).is_none() {
            let is_special = node.draw("copies").chance(self.share);
            onward.set(COPIES_WANTED, if is_special { self.copies } else { 1 });
        }
        count_cache(onward);
    }

    fn on_answer(
        &mut self,
        node: &Context,
        name: &Name,
        _: &PolicyHeader,
        reply: &mut PolicyHeader,
    ) {
        mark_cache_hit(node, name, reply);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let wanted =
            || delivery.requests.iter().filter_map(|it| it.header.get(COPIES_WANTED)).max();
        let left = delivery.header.get(COPIES_LEFT).or_else(wanted).unwrap_or(self.copies);
        let is_last_chance =
            self.has_fallback && delivery.requests.iter().any(|it| caches_below(&it.header) < left);
        node.explain(match (left, is_last_chance) {
            (0, _) => "the Data is owed no further copy",
            (_, true) => "this is the last chance for a copy",
            _ => "the Data is still owed a copy",
        });
        let keeps_copy = left > 0
            && (is_last_chance
                || node.holds(delivery.name)
                || self.lottery.draws_a_copy(node, delivery));
        if keeps_copy {
            delivery.header.set(COPIES_LEFT, left - 1);
        }
        Admission::when(keeps_copy)
    }
}
