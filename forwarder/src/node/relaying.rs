//! Data that retraces no Interest's path: a neighbour's suggestion, or a diverted answer.

use super::outgoing::{send_answer, send_nack};
use super::{Node, Sends};
use crate::packet::{Body, Data, Interest, NackReason, Packet, PolicyHeader, Trace};
use crate::tables::Downstream;

impl Node {
    /// Gives `data` to `asker`, by the way that it asked unless the policy wants another.
    pub(super) fn deliver(
        &mut self,
        asker: &Downstream,
        data: &Data,
        header: PolicyHeader,
        trace: Option<Trace>,
        out: &mut Sends,
    ) {
        let view = self.state.view_for(asker);
        let Some(mut diverted) = self.forwarding.divert(&view, &data.name, &asker.header) else {
            return send_answer(asker, Body::Data(data.clone()), header, trace, out);
        };
        (diverted.leg, diverted.hops) = (PolicyHeader::PUSHED, header.hops);
        let trace = trace.zip(asker.trace).map(|(cause, own)| cause.passed_to(own));
        self.relay(data, &diverted, trace, out);
        send_nack(asker, NackReason::DIVERTED, &Interest::new(data.name.clone()), trace, out);
    }

    pub(super) fn relay(
        &mut self,
        data: &Data,
        header: &PolicyHeader,
        trace: Option<Trace>,
        out: &mut Sends,
    ) {
        for (face, header) in self.forwarding.relay(&self.state.view(None, None), header) {
            out.push((face, Packet { header, trace, ..Packet::bare(Body::Data(data.clone())) }));
        }
        if header.get(PolicyHeader::BOUND_FOR) == Some(self.state.id.0.into())
            && let Some(entry) = self.pit.take(&data.name, |entry| entry.leg == 0)
        {
            self.timers.cancel(entry.timer);
            for asker in entry.still_waiting(self.state.now) {
                send_answer(asker, Body::Data(data.clone()), PolicyHeader::default(), trace, out);
            }
        }
    }
}
