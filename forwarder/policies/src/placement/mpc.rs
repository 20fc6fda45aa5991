//! Most popular content: a popular chunk is kept, and suggested to every neighbour.

use emu_core::{
    Admission, Context, Delivery, Domain, FaceId, Leg, Name, Parameter, Placement,
    PlacementInternals, Policy, PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::{NAMES, NameTable};

impl Policy for MostPopular {
    const INFO: PolicyInfo = PolicyInfo {
        name: "mpc",
        rule: "A router keeps a chunk once it has had `threshold` requests for it. Whenever it \
               holds a chunk with that many, it sends the Data to every neighbouring router as a \
               suggestion, and sets the count to `reset`. A suggestion is a real packet, and is \
               not passed on.",
        source: "Bernardini, Silverston and Festor, \"MPC: popularity-based caching strategy for \
                 content centric networks\", 2013, as stated in Ioannou and Weber's survey",
        state: Some("A count for up to `names` names."),
        parameters: &[
            Parameter {
                name: "threshold",
                meaning: "the requests that make a chunk popular",
                domain: Domain::Count { default: 5, least: 1, most: 1_000_000 },
            },
            Parameter {
                name: "reset",
                meaning: "the count after a suggestion",
                domain: Domain::Count { default: 0, least: 0, most: 1_000_000 },
            },
            Parameter {
                name: "accept",
                meaning: "when a neighbour keeps a suggested chunk",
                domain: Domain::Choice(&["always", "if-room"]),
            },
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (threshold, reset) = (spec.count("threshold")?, spec.count("reset")?);
        if reset >= threshold {
            return Err("would suggest a chunk at every request; keep reset below threshold".into());
        }
        let accepts_always = spec.choice("accept")? == "always";
        Ok(Self { threshold, reset, accepts_always, requests: NameTable::new(spec)? })
    }
}

#[derive(Serialize, Deserialize)]
pub struct MostPopular {
    threshold: u64,
    reset: u64,
    accepts_always: bool,
    requests: NameTable<u64>,
}

fn is_suggestion(delivery: &Delivery) -> bool {
    delivery.header.leg == Leg::PUSHED
}

impl MostPopular {
    fn is_popular(&self, name: &Name) -> bool {
        self.requests.count(name.stable_hash()) >= self.threshold
    }

    fn suggest_if_due(&mut self, node: &Context, name: &Name) {
        if self.is_popular(name) && node.holds(name) {
            *self.requests.note(name.stable_hash()) = self.reset;
            node.facts().neighbours.iter().for_each(|&face| node.push(face, name));
        }
    }
}

impl Placement for MostPopular {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        self.requests.increment(name.stable_hash());
    }

    fn on_answer(&mut self, node: &Context, name: &Name, _: &PolicyHeader, _: &mut PolicyHeader) {
        self.suggest_if_due(node, name);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        self.suggest_if_due(node, delivery.name);
        let (count, threshold) = (self.requests.count(delivery.name.stable_hash()), self.threshold);
        node.explain(format_args!(
            "it has counted {count} of the {threshold} requests that earn a copy"
        ));
        Admission::when(count >= threshold)
    }

    fn on_insert(&mut self, node: &Context, delivery: &Delivery) {
        if !is_suggestion(delivery) {
            self.suggest_if_due(node, delivery.name);
        }
    }

    fn internals(&mut self) -> Option<&mut dyn PlacementInternals> {
        Some(self)
    }
}

impl PlacementInternals for MostPopular {
    fn on_unsolicited(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        if !is_suggestion(delivery) {
            self.suggest_if_due(node, delivery.name);
        }
        Admission::when(is_suggestion(delivery) && (self.accepts_always || node.has_room()))
    }
}
