//! Leaving the route to look for a copy, and coming back to it.
//!
//! The Interest goes off-path on a leg of its own, so it waits for no other, and no two can wait for
//! each other. The router that sent it asks the origin after a Nack, or when time runs out. So
//! whatever a policy believes, being wrong costs time and never the request.

use std::time::Duration;

use super::{Context, Nack, Needs, Request};
use crate::ids::FaceId;
use crate::packet::{Field, Leg};

/// Nanoseconds that routers below have held the request back.
const SPENT: Field = Field::named("detour.spent");
/// The request's hops where it left the route.
const LEFT_AT: Field = Field::named("detour.left-at");
/// All detours of one attempt share one part in this many of the consumer's time-out.
const TIME_OUT_PARTS: u32 = 3;

pub fn needs() -> Needs {
    Needs { detours: true, ..Needs::default() }
}

/// Whether a detour has led back to a router that the request passed before.
pub fn is_circling(request: &Request) -> bool {
    let marks = request.passed_at.zip(request.header.get(LEFT_AT));
    marks.is_some_and(|(passed_at, left_at)| u64::from(passed_at) <= left_at)
}

fn spent(request: &Request) -> Duration {
    Duration::from_nanos(request.header.get(SPENT).unwrap_or(0)).saturating_add(request.age)
}

/// Such a request has no time to wait for another's detour.
pub fn is_delayed(request: &Request) -> bool {
    !spent(request).is_zero()
}

pub fn time_left(request: &Request) -> Duration {
    let has_joined_a_detour = request.has_timer && request.asked().next().is_none();
    if has_joined_a_detour {
        return Duration::ZERO;
    }
    (request.lifetime / TIME_OUT_PARTS).saturating_sub(spent(request))
}

/// The same for one request, router and `key`. Branches that share a leg die where they meet.
/// Odd and even keys never give the same leg, whoever draws.
pub fn own_leg(node: &Context, key: u64) -> Leg {
    let pair = 1 + node.draw("detour").with(key).below(usize::from(u16::MAX / 2 - 1));
    Leg::probe(2 * pair as u16 + (key % 2) as u16)
}

/// Sends a copy of the Interest off-path, and does not wait for it.
pub fn branch(request: &mut Request, face: FaceId, leg: Leg) {
    let trunk = request.header.clone();
    request.header.leg = leg;
    request.header.set(LEFT_AT, trunk.hops.into());
    request.forward(face);
    request.header = trunk;
}

/// Sends the Interest off-path, if there is time for that, and sets the timer. Returns whether it did.
pub fn set_out(request: &mut Request, face: FaceId, leg: Leg) -> bool {
    let time = time_left(request);
    if !time.is_zero() {
        branch(request, face, leg);
        request.start_timer(time);
    }
    !time.is_zero()
}

/// Sends the Interest on along its route, unless it has gone that way already.
pub fn resume(node: &Context, request: &mut Request) {
    request.cancel_timer();
    if let Some(next_hop) =
        node.route(request.name).filter(|next_hop| next_hop.face != request.from)
        && !request.awaited.contains(&(next_hop.face, request.header.leg))
    {
        note_delay(request);
        request.forward(next_hop.face);
    }
}

/// Tells the routers above how long the request has been held back.
pub fn note_delay(request: &mut Request) {
    if !request.age.is_zero() {
        request.header.set(SPENT, spent(request).as_nanos().try_into().unwrap_or(u64::MAX));
    }
}

/// Sends the Interest toward `hint`. With none that is of use, one that is off-path ends here, and
/// any other takes its route.
pub fn follow(node: &Context, request: &mut Request, hint: Option<FaceId>) {
    let hint =
        hint.filter(|&face| face != request.from && node.is_up(face) && !request.has_asked(face));
    if request.is_on_detour() {
        if let Some(face) = hint.filter(|_| !is_circling(request)) {
            node.explain("it expects a copy further on");
            request.forward(face);
        } else {
            node.explain("the search has reached a dead end");
        }
        return;
    }
    let off_path =
        hint.filter(|&face| Some(face) != node.route(request.name).map(|next_hop| next_hop.face));
    if off_path.is_some_and(|face| set_out(request, face, own_leg(node, 2 * u64::from(face.0)))) {
        node.explain("it expects a copy in that direction");
    } else {
        node.explain(match off_path {
            Some(_) => "no time is left for a search",
            None => "it knows of no copy off the route",
        });
        resume(node, request);
    }
}

/// Whether the Nack ends the last detour that this router sent, with the origin still to ask.
pub fn has_failed(request: &Request, nack: Nack) -> bool {
    !request.is_on_detour()
        && nack.leg != Leg::ROUTE
        && request.awaited.is_empty()
        && request.has_timer
}

/// What a policy does with a Nack unless it says otherwise.
pub fn resume_if_failed(node: &Context, request: &mut Request, nack: Nack) {
    if has_failed(request, nack) {
        resume(node, request);
    }
}
