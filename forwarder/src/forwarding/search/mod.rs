//! Searching before fetching: a query is flooded, holders reply with no Data, and one is chosen.

mod bandwidth;
mod queries;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::leads::{KEEP, Leads};
use super::{Forwarding, Needs, Outbox, Refusal, Request, detour, flood, inrr_data};
use crate::ids::FaceId;
use crate::packet::{Message, Name, PolicyHeader};
use crate::placement::{Delivery, cac};
use crate::policy::{NAMES, NodeView, PolicyInfo, PolicySpec, Registration};
use bandwidth::{Bandwidths, WINDOW};
use queries::Queries;

const STATE: Option<&str> =
    Some("A temporary route for up to `names` objects, and the last 4,096 queries.");

pub const INRR_PROBE: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "inrr-probe",
        rule: "iNRR″. Like inrr-data, but the flood is a query, and a holder's reply has no Data: \
               both are control messages. The Interest follows the first reply. It goes to the \
               origin once every branch has reported that it found nothing, or after the \
               origin's round trip, since any later reply comes from farther away.",
        source: inrr_data::SOURCE,
        state: STATE,
        parameters: &[flood::scope(2), KEEP, NAMES],
    },
    build: |spec| build(spec, None),
};

pub const SEARCH_CNG: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "search-cng",
        rule: "Like inrr-probe, but a query crosses only links with more bandwidth than the \
               narrowest that the origin's latest Data came over. The Interest waits for all \
               replies, and takes the path whose narrowest link is widest, then the shortest. A \
               link's bandwidth is its rate, divided by one more than the Data packets that came \
               over it lately. It is meant to go with the placement cac.",
        source: cac::SOURCE,
        state: STATE,
        parameters: &[flood::scope(2), WINDOW, cac::UNLIMITED, KEEP, NAMES],
    },
    build: |spec| build(spec, Some(Bandwidths::new(spec)?)),
};

#[derive(Serialize, Deserialize)]
struct Searching {
    queries: Queries,
    leads: Leads,
}

fn build(spec: &PolicySpec, bandwidths: Option<Bandwidths>) -> Result<Box<dyn Forwarding>> {
    let queries = Queries::new(spec.count("scope")? as u16, bandwidths);
    Ok(Box::new(Searching { queries, leads: Leads::new(spec)? }))
}

impl Forwarding for Searching {
    fn needs(&self) -> Needs {
        Needs {
            everywhere: true,
            round_trips: self.queries.bandwidths.is_some(),
            ..detour::needs()
        }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        let is_unknown =
            request.header.hops == 0 && self.leads.get(node.now, request.name).is_none();
        let time = detour::time_left(request);
        let patience = node.route(request.name).map_or(time, |way| way.round_trip.min(time));
        if is_unknown
            && !patience.is_zero()
            && self.queries.start(node, request, node.now + patience)
        {
            return request.wake_after(patience);
        }
        self.leads.follow(node, request);
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        self.leads.on_nack(node, request, refusal);
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        if !request.awaited.is_empty() {
            return self.leads.on_silence(node, request);
        }
        // The search is over. If it found nothing, the object's other chunks need none.
        if let (None, Some(way)) =
            (self.leads.get(node.now, request.name), node.route(request.name))
        {
            self.leads.set(node.now, request.name, way.face, way.hops as u16);
        }
        self.leads.follow(node, request);
    }

    fn on_message(&mut self, node: &NodeView, from: FaceId, message: &Message, out: &mut Outbox) {
        self.queries.on_message(node, from, message, &mut self.leads, out);
    }

    fn on_answer(&mut self, node: &NodeView, name: &Name, _: FaceId, reply: &mut PolicyHeader) {
        if self.queries.bandwidths.is_some() && node.store.holds(name) {
            bandwidth::mark_as_cached(reply);
        }
    }

    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) {
        self.queries.bandwidths.iter_mut().for_each(|it| it.on_data(node, delivery));
    }
}
