//! What a replay is shown of the event loop, for `emu explain`.

use std::time::Duration;

use emu_core::{Decision, NodeId, Packet, Phase, Time};
use emu_model::plan::End;

pub trait Tracer {
    /// The object whose copies every node is to report on.
    fn object(&self) -> Option<u64>;

    /// Whether to hear all that a node decides on this packet, or with `None` at a deadline.
    fn wants_decisions(&self, packet: Option<&Packet>) -> bool;

    fn on_occurrence(&mut self, now: Time, occurrence: Occurrence);
}

/// Each input is followed by the node's decisions, and then by what is sent because of it.
pub enum Occurrence<'a> {
    Began(Phase),
    Arrived {
        from: End,
        at: End,
        packet: &'a Packet,
    },
    /// Of a node, or of the consumers.
    Deadline,
    Decided(NodeId, Vec<Decision>),
    Sent {
        from: End,
        to: End,
        packet: &'a Packet,
    },
    /// A frame of the packet has crossed the delay of a link with a rate.
    Queued {
        packet: &'a Packet,
        time_to_send: Duration,
    },
    /// A frame of the packet that has just been sent or queued.
    Dropped,
}

/// Tells one crossing of a link by a traced packet from every other.
pub fn crossing_of(packet: &Packet) -> Option<u64> {
    packet.tracking.map(|it| it.departed.0)
}

/// A simulation has no other use for the field.
pub fn number_crossing(packet: &mut Packet, number: u64) {
    packet.tracking.iter_mut().for_each(|it| it.departed = Time(number));
}
