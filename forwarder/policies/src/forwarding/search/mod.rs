//! Searching before fetching: a query is flooded, holders reply with no Data, and one is chosen.

mod bandwidth;
mod queries;

use emu_core::{
    Context, Delivery, FaceId, Forwarding, ForwardingInternals, Message, Nack, Name, Needs, Policy,
    PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, Request, detour, policy_info,
};
use serde::{Deserialize, Serialize};

use super::leads::{KEEP, Leads};
use super::{flood, inrr_data};
use crate::NAMES;
use crate::placement::cac;
use bandwidth::{Bandwidths, WINDOW};
use queries::Queries;

const STATE: Option<&str> =
    Some("A temporary route for up to `names` objects, and the last 4,096 queries.");

impl Policy for Searching<false> {
    const INFO: PolicyInfo = PolicyInfo {
        name: "inrr-probe",
        rule: "iNRR″. Like inrr-data, but the flood is a query, and a holder's reply has no Data: \
               both are control messages. The Interest follows the first reply. It goes to the \
               origin once every branch has reported that it found nothing, or after the \
               origin's round trip, since any later reply comes from farther away.",
        source: inrr_data::SOURCE,
        state: STATE,
        parameters: &[flood::scope(2), KEEP, NAMES],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Self::with(spec, None)
    }

    fn needs(&self) -> Needs {
        Needs { everywhere: true, ..detour::needs() }
    }
}

impl Policy for Searching<true> {
    const INFO: PolicyInfo = PolicyInfo {
        name: "search-cng",
        rule: "Like inrr-probe, but a query crosses only links with more bandwidth than the \
               narrowest that the origin's latest Data came over. The Interest waits for all \
               replies, and takes the path whose narrowest link is widest, then the shortest. A \
               link's bandwidth is its rate, divided by one more than the Data packets that came \
               over it lately. It is meant to go with the placement cac.",
        source: cac::SOURCE,
        state: STATE,
        parameters: &[flood::scope(2), WINDOW, cac::UNLIMITED, KEEP, NAMES],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Self::with(spec, Some(Bandwidths::new(spec)?))
    }

    fn needs(&self) -> Needs {
        Needs { everywhere: true, round_trips: true, ..detour::needs() }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Searching<const BY_BANDWIDTH: bool> {
    queries: Queries,
    leads: Leads,
}

impl<const BY_BANDWIDTH: bool> Searching<BY_BANDWIDTH> {
    fn with(spec: &PolicySpec, bandwidths: Option<Bandwidths>) -> PolicyResult<Self> {
        let queries = Queries::new(spec.count("scope")? as u16, bandwidths);
        Ok(Self { queries, leads: Leads::new(spec)? })
    }
}

impl<const BY_BANDWIDTH: bool> Forwarding for Searching<BY_BANDWIDTH> {
    fn on_interest(&mut self, node: &Context, request: &mut Request) {
        let is_unknown =
            request.header.hops == 0 && self.leads.get(node.now, request.name).is_none();
        let time = detour::time_left(request);
        let patience =
            node.route(request.name).map_or(time, |next_hop| next_hop.round_trip.min(time));
        if is_unknown
            && !patience.is_zero()
            && self.queries.start(node, request, node.now + patience)
        {
            node.explain("it asks nearby routers for a copy first");
            return request.start_timer(patience);
        }
        self.leads.follow(node, request);
    }

    fn on_nack(&mut self, node: &Context, request: &mut Request, nack: Nack) {
        self.leads.on_nack(node, request, nack);
    }

    fn on_timer(&mut self, node: &Context, request: &mut Request) {
        if !request.awaited.is_empty() {
            return self.leads.on_silence(node, request);
        }
        // The search is over. If it found nothing, the object's other chunks need none.
        if let (None, Some(next_hop)) =
            (self.leads.get(node.now, request.name), node.route(request.name))
        {
            self.leads.set(node.now, request.name, next_hop.face, next_hop.hops as u16);
        }
        self.leads.follow(node, request);
    }

    fn on_message(&mut self, node: &Context, from: FaceId, message: &Message) {
        self.queries.on_message(node, from, message, &mut self.leads);
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) {
        self.queries.bandwidths.iter_mut().for_each(|it| it.on_data(node, delivery));
    }

    fn internals(&mut self) -> Option<&mut dyn ForwardingInternals> {
        Some(self)
    }
}

impl<const BY_BANDWIDTH: bool> ForwardingInternals for Searching<BY_BANDWIDTH> {
    fn on_answer(&mut self, node: &Context, name: &Name, _: FaceId, reply: &mut PolicyHeader) {
        if BY_BANDWIDTH && node.holds(name) {
            bandwidth::mark_as_cached(reply);
        }
    }
}
