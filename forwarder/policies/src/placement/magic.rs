//! MAGIC: gain = (the newcomer's requests − the least requested copy's) × hops to the origin.

use std::time::Duration;

use emu_core::{
    Admission, AllNeeds, Context, Delivery, FaceId, Field, Message, Name, Needs, Placement,
    PlacementInternals, Policy, PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use super::demand::{Demand, STATE};
use super::whole_route::{self, Auction, FORM, SOCIAL_CCN_SIM, Waiting};
use crate::NAMES;

impl Policy for MaxGain {
    const INFO: PolicyInfo = PolicyInfo {
        name: "magic",
        rule: "A router's gain is its requests for the chunk, less those for its least requested \
               copy, times its hops to the origin. The router with the largest positive gain on \
               the way back keeps the chunk in place of that copy; a tie goes to the one nearest \
               the consumer. A store with room always keeps one. In the form socialccnsim, which is \
               idealised, every router of the route counts the request and competes, even \
               beyond a hit, and weighs by its hops + 1. If the request never missed at the \
               winner, no full store changes.",
        source: "Ren et al., \"MAGIC: a distributed max-gain in-network caching strategy\", 2014",
        state: STATE,
        parameters: &[FORM, NAMES],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let sees_whole_route = spec.choice(FORM.name)? == SOCIAL_CCN_SIM;
        Ok(Self { demand: Demand::new(spec)?, sees_whole_route, waiting: Waiting::default() })
    }

    fn needs(&self) -> Needs {
        Needs { evicts: true, everywhere: self.sees_whole_route, ..Needs::default() }
    }
}

/// On an Interest: the largest gain below. So the first router on the way back that beats it has
/// the largest of all.
const BEST_GAIN: Field = Field::named("magic.gain");
const PLACED: Field = Field::named("magic.placed");

#[derive(Serialize, Deserialize)]
pub struct MaxGain {
    demand: Demand,
    sees_whole_route: bool,
    waiting: Waiting,
}

fn best_gain(request: &PolicyHeader) -> f64 {
    request.get_real(BEST_GAIN).unwrap_or(0.0)
}

impl MaxGain {
    fn gain(&self, node: &Context, name: &Name) -> f64 {
        let hops = node.route(name).map_or(0, |next_hop| next_hop.hops + node.facts().origin_hops);
        let lowest = self.demand.lowest_of_each_class().next().filter(|_| !node.has_room());
        lowest.map_or(0.0, |(_, it)| {
            (self.demand.newcomer(name).score() - it.score()) * f64::from(hops)
        })
    }

    fn take_part(&mut self, node: &Context, auction: Option<Auction>) {
        let bid = |name: &Name| {
            self.demand.on_request(name);
            let lowest = self.demand.lowest_of_each_class().next().filter(|_| !node.has_room());
            let surplus =
                self.demand.requests(name).checked_sub(lowest.map_or(0, |it| it.1.requests))?;
            (surplus > 0).then_some(surplus as f64 * f64::from(node.route(name)?.hops + 1))
        };
        let won = auction.and_then(|it| it.take_part(node, bid));
        if let Some(Auction { name, .. }) = won.filter(Auction::has_missed_here) {
            node.place(&name, self.admit(node, &name, true));
        }
    }

    fn admit(&mut self, node: &Context, name: &Name, wins: bool) -> Admission {
        self.demand.admit(node, name, self.demand.newcomer(name), |demand| {
            demand.lowest_of_each_class().next().filter(|_| wins).map(|(victim, _)| victim.clone())
        })
    }
}

impl Placement for MaxGain {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        if !self.sees_whole_route {
            self.demand.on_request(name);
        }
    }

    fn on_miss(&mut self, node: &Context, name: &Name, onward: &mut PolicyHeader) {
        match self.sees_whole_route {
            true => self.waiting.on_miss(node, name, onward),
            false => onward.set_real(BEST_GAIN, best_gain(onward).max(self.gain(node, name))),
        }
    }

    fn on_answer(
        &mut self,
        node: &Context,
        name: &Name,
        asked: &PolicyHeader,
        _: &mut PolicyHeader,
    ) {
        if self.sees_whole_route {
            self.take_part(node, Auction::at_answer(node, name, asked));
        }
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let name = delivery.name;
        let is_open = !self.sees_whole_route && delivery.header.get(PLACED).is_none();
        let wins = is_open && {
            let (own, below) = (self.gain(node, name), best_gain(&delivery.requests[0].header));
            node.explain(format_args!("its gain is {own}, and the best downstream is {below}"));
            own > below
        };
        if !is_open {
            node.explain("the copy is placed elsewhere");
        }
        if wins {
            delivery.header.set(PLACED, 1);
        }
        self.admit(node, name, wins)
    }

    fn on_evict(&mut self, _: &Context, name: &Name, _: Duration) {
        self.demand.on_evict(name);
    }

    fn on_tick(&mut self, node: &Context) {
        self.waiting.take().for_each(|it| self.take_part(node, Some(it)));
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        self.sees_whole_route.then_some(self)
    }
}

impl PlacementInternals for MaxGain {
    fn internal_needs(&self) -> AllNeeds {
        whole_route::needs()
    }

    fn on_message(&mut self, node: &Context, from: FaceId, message: &Message) {
        self.take_part(node, Auction::in_message(from, message));
    }
}
