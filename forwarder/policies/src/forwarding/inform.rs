//! INFORM: Q-learning of the time to a copy of each object, by each face.

use emu_core::{
    Context, Delivery, Domain, FaceId, Field, Forwarding, Leg, Nack, Name, Needs, Parameter,
    Policy, PolicyInfo, PolicyResult, PolicySpec, Request, detour, policy_info,
};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::flood;
use super::stopwatch::Stopwatch;
use crate::{NAMES, NameTable};

impl Policy for Learning {
    const INFO: PolicyInfo = PolicyInfo {
        name: "inform",
        rule: "For each object and face a router learns Q, the time to a copy: Data moves it by \
               `learning_rate` toward the link's measured round trip plus the neighbour's own \
               least Q, which the Data carries. An Interest takes the face of least Q, or else \
               the route. Once an object is popular, phases of exploring and exploiting take \
               turns. An exploring Interest is also flooded, h hops out with probability `fade` \
               ^ h for each face. A Nack erases the face's Q, and starts the exploring again.",
        source: "Chiocchetti, Perino, Carofiglio, Rossi and Rossini, \"INFORM: a dynamic Interest \
                 forwarding mechanism for information centric networking\", 2013, as stated in \
                 Ioannou and Weber's survey",
        state: Some(
            "A count and the Q values of up to `names` objects. When each of up to 16,384 \
             Interests left.",
        ),
        parameters: &[
            Parameter {
                name: "learning_rate",
                meaning: "η, the weight of a new sample",
                domain: Domain::Number { default: 0.7, least: 0.001, most: 1.0 },
            },
            Parameter {
                name: "popular",
                meaning: "the miss of an object with which a router first explores",
                domain: Domain::Count { default: 2, least: 1, most: 1_000_000 },
            },
            Parameter {
                name: "explore",
                meaning: "the Interests of an exploring phase",
                domain: Domain::Count { default: 2, least: 1, most: 1_000_000 },
            },
            Parameter {
                name: "exploit",
                meaning: "the Interests of an exploiting phase",
                domain: Domain::Count { default: 20, least: 0, most: 1_000_000 },
            },
            Parameter {
                name: "fade",
                meaning: "by what each hop multiplies the probability of flooding on",
                domain: Domain::Number { default: 0.5, least: 0.0, most: 1.0 },
            },
            flood::scope(2),
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self {
            rate: spec.number("learning_rate")?,
            popular: spec.count("popular")?,
            explore: spec.count("explore")?,
            exploit: spec.count("exploit")?,
            fade: spec.number("fade")?,
            scope: spec.count("scope")?,
            objects: NameTable::new(spec)?,
            stopwatch: Stopwatch::new(),
        })
    }

    fn needs(&self) -> Needs {
        Needs { round_trips: true, everywhere: true, ..detour::needs() }
    }
}

/// On an Interest: its hops at the router that explored with it. Only one does.
const EXPLORED_AT: Field = Field::named("inform.explored-at");
/// On the flooded copies.
const FLOODED: Field = Field::named("inform.flooded");
/// On Data: the sender's least Q, less the time for which it held the Interest. In seconds.
const CORRECTION: Field = Field::named("inform.correction");

#[derive(Serialize, Deserialize)]
pub struct Learning {
    rate: f64,
    popular: u64,
    explore: u64,
    exploit: u64,
    fade: f64,
    scope: u64,
    objects: NameTable<Object>,
    stopwatch: Stopwatch,
}

#[derive(Default, Serialize, Deserialize)]
struct Object {
    misses: u64,
    /// In seconds.
    q: SmallVec<[(FaceId, f64); 1]>,
}

impl Object {
    fn least(&self, is_allowed: impl Fn(FaceId) -> bool) -> Option<(FaceId, f64)> {
        self.q.iter().copied().filter(|it| is_allowed(it.0)).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}

impl Learning {
    fn object(&mut self, name: &Name) -> &mut Object {
        self.objects.note(name.object_hash())
    }

    fn best_face(&self, node: &Context, request: &Request) -> Option<FaceId> {
        let object = self.objects.get(request.name.object_hash())?;
        object.least(|face| face != request.from && node.is_up(face)).map(|it| it.0)
    }

    /// Counts a miss, and tells whether it falls in an exploring phase.
    fn explores(&mut self, name: &Name) -> bool {
        let object = self.object(name);
        object.misses += 1;
        let turn = object.misses.checked_sub(self.popular);
        turn.is_some_and(|turn| turn % (self.explore + self.exploit) < self.explore)
    }

    /// Sends a copy by each face that the Interest has not just been given to.
    fn flood(&self, node: &Context, request: &mut Request, leg: Leg, hops_out: u64) {
        if hops_out >= self.scope || detour::is_circling(request) {
            return;
        }
        request.header.set(FLOODED, 1);
        let probability = self.fade.powf(hops_out as f64);
        for face in node.neighbours() {
            let is_new = face != request.from && request.sends.iter().all(|it| it.0 != face);
            if is_new && node.draw("explore").with(face.0.into()).chance(probability) {
                detour::branch(request, face, leg);
            }
        }
    }

    fn unlearn(&mut self, name: &Name, face: FaceId) {
        let popular = self.popular;
        if let Some(object) = self.objects.get_mut(name.object_hash()) {
            if object.least(|_| true).is_some_and(|best| best.0 == face) {
                object.misses = object.misses.min(popular - 1);
            }
            object.q.retain(|it| it.0 != face);
        }
    }
}

impl Forwarding for Learning {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        let (hops, explored_at) = (u64::from(request.header.hops), request.header.get(EXPLORED_AT));
        if let (Some(start), Some(_)) = (explored_at, request.header.get(FLOODED)) {
            self.flood(node, request, request.header.leg, hops.saturating_sub(start));
        } else {
            let explores =
                !request.is_on_detour() && self.explores(request.name) && explored_at.is_none();
            if explores {
                request.header.set(EXPLORED_AT, hops);
            }
            request.detour(node, self.best_face(node, request));
            if explores {
                node.explain("it is exploring for this object");
                self.flood(node, request, flood_leg(node), 0);
            }
        }
        self.stopwatch.start(node, request);
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        self.stopwatch.cancel(request.name, nack.face, nack.leg);
        if nack.leg == Leg::ROUTE {
            return;
        }
        self.unlearn(request.name, nack.face);
        if request.has_timer && nack.leg != flood_leg(node) {
            detour::resume(node, request);
            self.stopwatch.start(node, request);
        }
    }

    fn on_timer(&mut self, node: &Context, request: &mut Request) {
        request.awaited.iter().for_each(|&(face, _)| self.unlearn(request.name, face));
        detour::resume(node, request);
        self.stopwatch.start(node, request);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) {
        let (name, face, rate) = (delivery.name, delivery.from, self.rate);
        let correction = delivery.header.remove(CORRECTION).unwrap_or(0);
        let Some(round_trip) = self.stopwatch.stop(node, delivery) else {
            return;
        };
        let sample = (round_trip.as_secs_f64() + f64::from_bits(correction)).max(0.0);
        let object = self.object(name);
        match object.q.iter_mut().find(|it| it.0 == face) {
            Some((_, q)) => *q += rate * (sample - *q),
            None => object.q.push((face, sample)),
        }
        let least = object.least(|_| true).map_or(sample, |it| it.1);
        delivery.header.set_real(CORRECTION, least - node.now.since(delivery.asked).as_secs_f64());
    }
}

/// Apart from the legs of `detour::follow`, whose keys are even.
fn flood_leg(node: &Context) -> Leg {
    detour::own_leg(node, 1)
}
