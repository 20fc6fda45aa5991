//! Popularity-based LRU: popularity = (1 − α) × the last interval's + α × R_c.

use emu_core::{
    Admission, AllNeeds, Context, Delivery, Domain, FaceId, Name, Needs, Parameter, Placement,
    PlacementInternals, Policy, PolicyInfo, PolicyResult, PolicySpec, Request, Time, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable};

impl Policy for PopularityBased {
    const INFO: PolicyInfo = PolicyInfo {
        name: "pblru",
        rule: "A chunk's popularity is (1 - alpha) * its popularity after the last interval + \
               alpha * its requests in this one. After each interval a router ranks its chunks. \
               It then keeps those that beat the first one outside the top `popular`. A \
               popularity under a hundredth of one request's is forgotten. With `forwarding: \
               by-group`, a popular chunk's Interest takes the route, one of the medium group a \
               next hop that its name picks, and any other the next hops in turn. Only those \
               count whose routes have no more hops than the best. The survey says that the \
               group decides, but not how, so this rule is ours.",
        source: "Janaszka, Bursztynowski and Dzida, \"On popularity-based load balancing in \
                 content networks\", 2012, as stated in Ioannou and Weber's survey",
        state: Some("A popularity for up to `names` names."),
        parameters: &[
            Parameter {
                name: "alpha",
                meaning: "the weight of the latest interval",
                domain: Domain::Number { default: 0.5, least: 0.01, most: 1.0 },
            },
            Parameter {
                name: "interval_s",
                meaning: "the seconds of an interval; with 0, one ends after five requests for each \
                          place in the popular group",
                domain: Domain::Number { default: 0.0, least: 0.0, most: 1e6 },
            },
            Parameter {
                name: "popular",
                meaning: "the size of the popular group, or 0 for the size of the store",
                domain: Domain::Count { default: 0, least: 0, most: 1_000_000_000 },
            },
            Parameter {
                name: "forwarding",
                meaning: "whether Interests are left to the forwarding policy (plain), or are \
                          spread over paths by their group (by-group)",
                domain: Domain::Choice(&["plain", "by-group"]),
            },
            Parameter {
                name: "medium",
                meaning: "the size of the medium group, as a multiple of the popular one's",
                domain: Domain::Number { default: 1.0, least: 0.0, most: 1e6 },
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self {
            alpha: spec.number("alpha")?,
            interval_nanos: (spec.number("interval_s")? * 1e9) as u64,
            popular: spec.count("popular")? as usize,
            medium: spec.number("medium")?,
            steers: spec.choice("forwarding")? == "by-group",
            requests: 0,
            turns: 0,
            interval: 0,
            bars: [0.0; 2],
            popularities: NameTable::new(spec)?,
        })
    }

    fn needs(&self) -> Needs {
        Needs { other_routes: self.steers, everywhere: self.steers, ..Needs::default() }
    }
}

const REQUESTS_PER_PLACE: u64 = 5;
const NEGLIGIBLE_REQUESTS: f64 = 0.01;

#[derive(Serialize, Deserialize)]
pub struct PopularityBased {
    alpha: f64,
    interval_nanos: u64,
    popular: usize,
    medium: f64,
    steers: bool,
    requests: u64,
    /// The Interests that it has spread in turn.
    turns: u64,
    /// The number of the current one.
    interval: u64,
    /// What a chunk must beat to be popular, and to be of the medium group.
    bars: [f64; 2],
    /// The formula's value, with the current interval's requests so far.
    popularities: NameTable<f64>,
}

impl PopularityBased {
    fn advance(&mut self, now: Time, capacity: usize) {
        let popular = if self.popular > 0 { self.popular } else { capacity };
        let by_requests = self.requests / (REQUESTS_PER_PLACE * popular as u64);
        let current = now.0.checked_div(self.interval_nanos).unwrap_or(by_requests);
        let ended = current.saturating_sub(self.interval);
        if ended == 0 {
            return;
        }
        self.interval += ended;
        let idle_decay = (1.0 - self.alpha).powf((ended - 1) as f64);
        let mut ranking = Vec::new();
        self.popularities.retain(|popularity| {
            ranking.push(*popularity * idle_decay);
            *popularity *= idle_decay * (1.0 - self.alpha);
            *popularity >= NEGLIGIBLE_REQUESTS * self.alpha
        });
        let places = [popular, (popular as f64 * (1.0 + self.medium)) as usize];
        self.bars = places.map(|count| match count < ranking.len() {
            true => *ranking.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1,
            false => 0.0,
        });
    }

    /// From 0, the popular one, to 2.
    fn group(&self, name: &Name) -> usize {
        let popularity = self.popularities.get(name.stable_hash()).copied().unwrap_or(0.0);
        self.bars.iter().filter(|&&bar| popularity <= bar).count()
    }

    fn count(&mut self, name: u64) {
        self.requests += 1;
        *self.popularities.note(name) += self.alpha;
    }
}

impl Placement for PopularityBased {
    fn on_request(&mut self, node: &Context, name: &Name, _: FaceId) {
        self.advance(node.now, node.capacity());
        self.count(name.stable_hash());
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let group = self.group(delivery.name);
        node.explain(format_args!(
            "the chunk is in the {} group",
            ["popular", "medium", "unpopular"][group]
        ));
        Admission::when(group == 0)
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        self.steers.then_some(self)
    }
}

impl PlacementInternals for PopularityBased {
    fn internal_needs(&self) -> AllNeeds {
        AllNeeds { steers: true, ..AllNeeds::default() }
    }

    /// Each of these next hops is nearer the origin, so no Interest can circle.
    fn steer(&mut self, node: &Context, request: &mut Request) -> bool {
        let (all, from) = (node.next_hops(request.name), request.from);
        let usable = || all.iter().filter(|it| it.hops <= all[0].hops && it.face != from);
        let choice = match self.group(request.name) {
            0 => 0,
            1 => node.own_draw().with(request.name.stable_hash()).bits(),
            _ => {
                self.turns += 1;
                self.turns
            }
        };
        let position = choice.checked_rem(usable().count() as u64);
        let next_hop = position.and_then(|it| usable().nth(it as usize));
        next_hop.inspect(|it| request.forward(it.face)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_surveys_counts_give_its_popularities() {
        let usual = PopularityBased::new(&PopularityBased::INFO.with_defaults()).unwrap();
        let mut router = PopularityBased { interval_nanos: 10, ..usual };
        // Two requests each leave a popularity of 1.
        (0..8).for_each(|turn| router.count(turn % 4));
        router.advance(Time(10), 1);
        for (name, requests) in (0..).zip([5, 3, 8, 4]) {
            (0..requests).for_each(|_| router.count(name));
        }
        assert_eq!([0, 1, 2, 3].map(|name| *router.popularities.note(name)), [3.0, 2.0, 4.5, 2.5]);
    }
}
