//! Control messages: those that arrive, and those that the forwarding policy sends.

use super::{Node, Sends};
use crate::forwarding::Outbox;
use crate::ids::FaceId;
use crate::packet::{Body, Message, Packet, Trace};
use crate::time::Time;

impl Node {
    pub(super) fn next_tick(&self) -> Option<Time> {
        Some(self.schedule.ticks_since?.max(self.forwarding.next_tick()?))
    }

    pub(super) fn on_tick(&mut self, out: &mut Sends) {
        let mut outbox = Outbox::default();
        self.forwarding.on_tick(&self.state.view(None, None), &mut outbox);
        self.post(outbox, None, out);
    }

    pub(super) fn on_message(
        &mut self,
        from: FaceId,
        message: &Message,
        trace: Option<Trace>,
        out: &mut Sends,
    ) {
        let mut outbox = Outbox::default();
        self.forwarding.on_message(&self.state.view(trace, None), from, message, &mut outbox);
        self.post(outbox, trace, out);
    }

    /// A message carries the trace of its cause, so that a search counts in a request's ideal time.
    pub(super) fn post(&mut self, outbox: Outbox, trace: Option<Trace>, out: &mut Sends) {
        for (face, message) in outbox.messages {
            out.push((face, Packet { trace, ..Packet::bare(Body::Control(message)) }));
        }
        outbox.woken.iter().for_each(|name| self.wake(name, trace, out));
    }
}
