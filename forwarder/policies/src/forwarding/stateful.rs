//! Stateful forwarding: faces are green, yellow or red, by what they have lately delivered.

use std::time::Duration;

use emu_core::{
    Context, Delivery, Domain, FaceId, Field, Forwarding, ForwardingInternals, Leg, Nack,
    NackReason, Name, Needs, NextHop, Parameter, Pending, Policy, PolicyInfo, PolicyResult,
    PolicySpec, Request, Time, detour, policy_info,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::stopwatch::Stopwatch;

impl Policy for Stateful {
    const INFO: PolicyInfo = PolicyInfo {
        name: "stateful",
        rule: "For each origin, a face is green once Data comes by it, yellow at first and after a \
               Nack or silence, and red while its link is down. An Interest takes the green face \
               with the least smoothed round trip, or else the yellow one with the best route. \
               After a Nack or silence the router itself tries the next face. Now and then it \
               sends a copy by a random other face that is not red, as a probe. While it avoids \
               its route, at least half of the probes go there.",
        source: "Yi, Afanasyev, Moiseenko, Wang, Zhang and Zhang, \"A case for stateful forwarding \
                 plane\", 2013, as stated in Ioannou and Weber's survey",
        state: Some("When each of up to 16,384 Interests left."),
        parameters: &[
            Parameter {
                name: "probe_every",
                meaning: "the Interests for one origin from one probe to the next",
                domain: Domain::Count { default: 50, least: 1, most: 1_000_000_000 },
            },
            Parameter {
                name: "probe_s",
                meaning: "the seconds after which the next Interest brings a probe anyway",
                domain: Domain::Number { default: 60.0, least: 0.001, most: 1e9 },
            },
            Parameter {
                name: "margin_ms",
                meaning: "a face is silent after this plus twice its round trip, measured or by \
                          the route, whichever is longer; or sooner, if the route is yet to be tried",
                domain: Domain::Number { default: 50.0, least: 0.001, most: 1e6 },
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self {
            probe_every: spec.count("probe_every")?,
            probe_interval: Duration::from_secs_f64(spec.number("probe_s")?),
            margin: Duration::from_secs_f64(spec.number("margin_ms")? / 1e3),
            by_origin: FxHashMap::default(),
            stopwatch: Stopwatch::new(),
        })
    }

    fn needs(&self) -> Needs {
        Needs { other_routes: true, round_trips: true, ..detour::needs() }
    }
}

/// Marks a probe. It takes each router's best face, and is not retried.
const PROBE: Field = Field::named("stateful.probe");
/// The weight of a new sample, as in TCP.
const GAIN: f64 = 0.125;

#[derive(Serialize, Deserialize)]
pub struct Stateful {
    probe_every: u64,
    probe_interval: Duration,
    margin: Duration,
    by_origin: FxHashMap<Option<usize>, Ranking>,
    stopwatch: Stopwatch,
}

#[derive(Default, Serialize, Deserialize)]
struct Ranking {
    /// With their smoothed round trips.
    green: FxHashMap<FaceId, Duration>,
    interests_since_probe: u64,
    last_probe: Time,
}

/// Those that are not red, in the routes' order.
fn untried<'a>(node: &'a Context, request: &'a Request) -> impl Iterator<Item = NextHop> + Clone {
    let next_hops = node.next_hops(request.name).iter().copied();
    let is_tried = |face| request.asked().any(|it| it.0 == face && it.1 != probe_leg(node));
    next_hops.filter(move |next_hop| {
        next_hop.face != request.from && node.is_up(next_hop.face) && !is_tried(next_hop.face)
    })
}

fn probe_leg(node: &Context) -> Leg {
    detour::own_leg(node, 1)
}

impl Stateful {
    fn ranking(&mut self, name: &Name) -> &mut Ranking {
        self.by_origin.entry(name.origin()).or_default()
    }

    /// Returns the face that it took.
    fn try_next(&mut self, node: &Context, request: &mut Request) -> Option<FaceId> {
        request.cancel_timer();
        let (margin, green) = (self.margin, &self.ranking(request.name).green);
        let route = node
            .route(request.name)
            .map(|next_hop| next_hop.face)
            .filter(|_| !request.is_on_detour());
        let time_left = detour::time_left(request);
        let rank = |next_hop: &NextHop| {
            let is_overdue = time_left.is_zero() && Some(next_hop.face) == route;
            (!is_overdue, green.get(&next_hop.face).copied().unwrap_or(Duration::MAX))
        };
        let next_hop =
            untried(node, request).min_by_key(rank).filter(|_| request.age < request.lifetime)?;
        let measured = green.get(&next_hop.face).copied().unwrap_or_default();
        match measured.is_zero() {
            true => node.explain("it takes a yellow face"),
            false => node.explain(format_args!(
                "it takes a green face, with a round trip of {measured:.1?}"
            )),
        }
        let round_trip = measured.max(next_hop.round_trip);
        let mut patience = 2 * round_trip + margin;
        detour::note_delay(request);
        if request.is_on_detour() || route == Some(next_hop.face) {
            request.forward(next_hop.face);
        } else {
            detour::branch(request, next_hop.face, detour::own_leg(node, 0));
            // The route must get its turn in time, but not at the cost of a face that works.
            let least = if measured.is_zero() { margin } else { round_trip + margin };
            patience =
                if time_left.is_zero() { patience } else { patience.min(time_left.max(least)) };
        }
        if request.header.get(PROBE).is_none() {
            request.start_timer(patience);
        }
        Some(next_hop.face)
    }

    fn probe_if_due(&mut self, node: &Context, request: &mut Request, taken: FaceId) {
        let (every, interval) = (self.probe_every, self.probe_interval);
        let ranking = self.ranking(request.name);
        ranking.interests_since_probe += 1;
        if ranking.interests_since_probe < every && node.now.since(ranking.last_probe) < interval {
            return;
        }
        (ranking.interests_since_probe, ranking.last_probe) = (0, node.now);
        let others =
            untried(node, request).map(|next_hop| next_hop.face).filter(|&face| face != taken);
        let route = node.route(request.name).map(|next_hop| next_hop.face);
        let unused_route = others.clone().find(|&face| Some(face) == route);
        let any = others.clone().nth(node.draw("probe").below(others.count()));
        if let Some(face) = unused_route.filter(|_| node.draw("route").chance(0.5)).or(any) {
            node.explain("a probe is due");
            request.header.set(PROBE, 1);
            detour::branch(request, face, probe_leg(node));
        }
    }
}

impl Forwarding for Stateful {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        if !detour::is_circling(request)
            && let Some(taken) = self.try_next(node, request)
            && request.header.get(PROBE).is_none()
        {
            self.probe_if_due(node, request, taken);
        }
        self.stopwatch.start(node, request);
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        self.stopwatch.cancel(request.name, nack.face, nack.leg);
        let is_probe = request.header.get(PROBE).is_some() || nack.leg == probe_leg(node);
        let is_route = node.route(request.name).is_some_and(|next_hop| next_hop.face == nack.face);
        // It is no fault of a face that another branch was there first, nor of a route that a
        // probe strayed from it further on.
        if nack.reason != NackReason::DUPLICATE && !(is_probe && is_route) {
            self.ranking(request.name).green.remove(&nack.face);
        }
        if !is_probe {
            self.try_next(node, request);
            self.stopwatch.start(node, request);
        }
    }

    fn on_timer(&mut self, node: &Context, request: &mut Request) {
        let green = &mut self.ranking(request.name).green;
        green.retain(|face, _| request.awaited.iter().all(|it| it.0 != *face));
        self.try_next(node, request);
        self.stopwatch.start(node, request);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) {
        if let Some(sample) = self.stopwatch.stop(node, delivery) {
            let green = &mut self.ranking(delivery.name).green;
            let smoothed = green.entry(delivery.from).or_insert(sample);
            *smoothed = smoothed.mul_f64(1.0 - GAIN) + sample.mul_f64(GAIN);
        }
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl ForwardingInternals for Stateful {
    /// An Interest that has left the route is no gamble here, but the best way known.
    fn waits(&mut self, _: &Context, request: &Request, pending: &Pending) -> bool {
        request.header.leg == pending.header.leg
    }
}
