//! A router's trails: how Data lays them, and how a probe sets out on one.

use emu_core::{
    Context, Delivery, Domain, Downstream, FaceId, Field, Leg, Message, Name, Parameter,
    PolicyResult, PolicySpec, Request,
};
use serde::{Deserialize, Serialize};

use super::table::{Efib, Trail};
use crate::placement::cache_once::COPIES_LEFT;

/// The paper's OFF flag. Its value is when the probe was launched.
pub const OFF_PATH: Field = Field::named("efib.off-path");

const MOST_TRAILS: u64 = 1_000_000_000;

pub const STATE: Option<&str> = Some("Up to table_size trails, or table_ratio for each chunk.");

pub const TABLE_RATIO: Parameter = Parameter {
    name: "table_ratio",
    meaning: "the trails that a router keeps for each chunk of its cache",
    domain: Domain::Number { default: 128.0, least: 0.0, most: 1e6 },
};

pub const TABLE_SIZE: Parameter = Parameter {
    name: "table_size",
    meaning: "if above 0, the trails that a router keeps whatever its cache",
    domain: Domain::Count { default: 0, least: 0, most: MOST_TRAILS },
};

pub const ERASE: Parameter = Parameter {
    name: "erase",
    meaning: "whether a stale trail goes only when a probe fails on it (probe), or also by a Nack \
              from the router that evicts its copy (eviction), as in the paper's footnote 3",
    domain: Domain::Choice(&["probe", "eviction"]),
};

pub const FOLLOW: Parameter = Parameter {
    name: "follow",
    meaning: "whether a probe takes the freshest trail (freshest), or the one by the first face, \
              and each lookup refreshes a name's trails (first), as in the authors' simulator under \
              the static cost",
    domain: Domain::Choice(&["freshest", "first"]),
};

const EVICTION_TOPIC: &str = "efib";

#[derive(Serialize, Deserialize)]
pub struct Trails {
    pub table: Efib,
    reports_evictions: bool,
    takes_first: bool,
    ratio: f64,
    size: u64,
}

impl Trails {
    pub fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (ratio, size) = (spec.number(TABLE_RATIO.name)?, spec.count(TABLE_SIZE.name)?);
        let reports_evictions = spec.choice(ERASE.name)? == "eviction";
        let takes_first = spec.choice(FOLLOW.name)? == "first";
        Ok(Self { table: Efib::new(), reports_evictions, takes_first, ratio, size })
    }

    /// The three cases of section 3.3. Data that nobody waits for is a duplicate, and lays none.
    pub fn lay(&mut self, node: &Context, delivery: &mut Delivery) {
        let (name, copies_left) = (delivery.name, delivery.header.get(COPIES_LEFT));
        if node.holds(name) {
            // Placements other than cache-once know nothing of the flag.
            return delivery.header.set(COPIES_LEFT, copies_left.unwrap_or(0));
        }
        let by_ratio = (self.ratio * node.capacity() as f64).round() as u64;
        let capacity = if self.size > 0 { self.size } else { by_ratio.min(MOST_TRAILS) } as u32;
        if copies_left == Some(0) && !delivery.requests.is_empty() {
            return self.table.lay(name, delivery.from, capacity);
        }
        for &Downstream { face, .. } in delivery.requests {
            if !node.is_local(face) {
                self.table.lay(name, face, capacity);
            }
        }
    }

    /// The one to take, of the trails for `request` that do not lead back.
    pub fn preferred(&self, request: &Request) -> Option<Trail> {
        if self.takes_first {
            let onward = self.table.trails(request.name).filter(|it| it.face != request.from);
            return onward.min_by_key(|it| it.face.0);
        }
        self.table.freshest(request.name, request.from)
    }

    /// After a lookup for `request`.
    pub fn refresh_if_due(&mut self, request: &Request) {
        if self.takes_first {
            let faces: Vec<_> = self.table.trails(request.name).map(|it| it.face).collect();
            for face in faces.into_iter().filter(|&it| it != request.from) {
                self.table.lay(request.name, face, u32::MAX);
            }
        }
    }

    /// All of them, freshest first, but for the one along the route, which the origin-bound
    /// Interest takes anyway.
    pub fn leading_off_path(&self, node: &Context, request: &Request) -> Vec<Trail> {
        let route = node.onward(request.name, request.from).map(|next_hop| next_hop.face);
        let leads_off = |trail: &Trail| trail.face != request.from && Some(trail.face) != route;
        self.table.trails(request.name).filter(leads_off).collect()
    }

    pub fn position(&self, name: &Name, face: FaceId) -> Option<u32> {
        self.table.position_of(name, face)
    }

    pub fn erase(&mut self, name: &Name, face: FaceId) -> Option<u32> {
        self.table.erase(name, face)
    }

    /// A router does not know whose trails lead to it, so it tells each neighbour for which a probe
    /// would now end here. Those are all but the one that its last trail leads to.
    pub fn report_loss(&self, node: &Context, name: &Name, told_by: Option<FaceId>) {
        if self.reports_evictions && !node.holds(name) {
            let ends_here = |&face: &FaceId| self.table.freshest(name, face).is_none();
            let faces = node.neighbours().filter(|&it| Some(it) != told_by).filter(ends_here);
            node.send(faces, &Message::new(EVICTION_TOPIC, name));
        }
    }

    pub fn on_message(&mut self, node: &Context, from: FaceId, message: &Message) {
        if let Some(name) = message.read::<Name>(EVICTION_TOPIC)
            && self.erase(&name, from).is_some()
        {
            self.report_loss(node, &name, Some(from));
        }
    }
}

/// Sends an off-path Interest. It has a leg of its own, so that two probes of one request that
/// meet are not taken for a loop. Returns that leg.
pub fn launch(node: &Context, request: &mut Request, face: FaceId) -> Leg {
    let on_path = request.header.clone();
    let drawn = node.draw("efib").with(face.0.into()).below(usize::from(u16::MAX) - 1);
    request.header.leg = Leg::probe(1 + drawn as u16);
    request.header.set(OFF_PATH, node.now.0);
    node.explain("a trail leads that way");
    request.forward(face);
    std::mem::replace(&mut request.header, on_path).leg
}
