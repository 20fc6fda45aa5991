//! An Interest arrives: it is refused, answered, aggregated or forwarded.

use super::outgoing::send_nack;
use super::pending::Cause;
use super::{Node, Popularity, Sends, Served, Source};
use crate::config::Publication;
use crate::forwarding::{Pending, Request};
use crate::packet::{Data, Interest, NackReason, Payload, PolicyHeader, Trace};
use crate::tables::Downstream;

impl Node {
    pub(super) fn on_interest(
        &mut self,
        mut interest: Interest,
        asker: Downstream,
        out: &mut Sends,
    ) {
        self.counters.interests += 1;
        if interest.hop_limit == Some(0) {
            self.counters.refused += 1;
            return;
        }
        interest.hop_limit = interest.hop_limit.map(|limit| limit - 1);
        let name = &interest.name;
        if let Some(nonce) = interest.nonce
            && self.nonces.is_loop(self.state.now, asker.face, name, &asker.header, nonce)
        {
            self.counters.refused += 1;
            return send_nack(&asker, NackReason::DUPLICATE, &interest, None, out);
        }
        let Some((data, from_origin)) = self.find_copy(&interest, &asker) else {
            return self.on_miss(interest, asker, out);
        };
        let (name, mut header) = (&data.name, PolicyHeader::default());
        let view = self.state.view_for(&asker);
        self.placement.on_answer(&view, name, &asker.header, &mut header);
        self.forwarding.on_answer(&view, name, asker.face, &mut header);
        let served =
            |it: Trace| Served(it.request, it.attempt, Source::of(from_origin, it.off_path));
        self.served.extend(asker.trace.map(served));
        let served_by = Some(self.state.id);
        let trace = asker.trace.map(|it| Trace { hops: 0, served_by, from_origin, ..it });
        self.deliver(&asker, &data, header, trace, out);
        self.push(&data, out);
    }

    /// The Data that this node can give, and whether it gives it as the origin.
    fn find_copy(&mut self, interest: &Interest, asker: &Downstream) -> Option<(Data, bool)> {
        let name = &interest.name;
        if let Some(publication @ Publication { chunk_bytes, logs_names, .. }) =
            &self.state.publication
            && publication.covers(name)
        {
            self.counters.published += 1;
            let logged = asker.trace.filter(|_| *logs_names);
            self.popularity.extend(logged.map(|it| Popularity(it.request, name.clone(), None)));
            let payload = Payload::Generated { content_bytes: *chunk_bytes };
            return Some((Data { name: name.clone(), payload }, true));
        }
        if !self.state.has_cache() {
            return None;
        }
        self.placement.on_request(&self.state.view_for(asker), name, asker.face);
        if !self.placement.looks_up(&asker.header) {
            return None;
        }
        let copy = self.state.store.answer(interest, asker.face, self.state.now)?.clone();
        self.counters.hits += 1;
        Some((copy, false))
    }

    fn on_miss(&mut self, interest: Interest, asker: Downstream, out: &mut Sends) {
        self.counters.misses += 1;
        if self.pit.is_full() {
            return send_nack(&asker, NackReason::CONGESTION, &interest, None, out);
        }
        let view = self.state.view_for(&asker);
        let name = interest.name.clone();
        let lifetime = interest.lifetime_or_default();
        let mut request = Request::new(&name, asker.face, asker.header.clone(), lifetime);
        if self.state.has_cache() {
            self.placement.on_miss(&view, &name, &mut request.header);
        }
        let entries = self.pit.entries_for(&name);
        request.passed_at =
            entries.iter().filter_map(|it| it.downstreams.fewest_hops(asker.nonce)).min();
        request.has_timer =
            entries.iter().any(|it| it.leg == asker.header.leg && it.timer.is_some());
        let is_retransmission =
            entries.iter().any(|entry| entry.downstreams.position_of(&asker).is_some());
        // An Interest that is ahead may have had too few hops left.
        let may_wait =
            !is_retransmission && self.placement.aggregates() && interest.hop_limit.is_none();
        let is_selective = interest.selective_leg().is_some();
        let (leg, trace) = (asker.header.leg, asker.trace);
        let cause = Cause { leg, trace, reason: NackReason::NO_ROUTE, may_wait };
        let awaited = entries.iter().filter(|_| may_wait).find(|entry| {
            let pending = Pending { header: &entry.onward, is_sent_on: entry.is_sent_on(view.now) };
            entry.awaits_answer(view.now)
                && match is_selective || entry.interest.selective_leg().is_some() {
                    true => entry.leg == leg,
                    false => self.forwarding.waits(&view, &request, &pending),
                }
        });
        let awaited = awaited.map(|entry| entry.leg);
        let onward = awaited.is_none().then_some(&request.header);
        self.pit.record(view.now, interest, awaited.unwrap_or(cause.leg), asker, onward);
        if awaited.is_some() {
            self.counters.aggregated += 1;
            return;
        }
        if is_selective {
            request.follow_route(&view);
        } else if !self.placement.steer(&view, &mut request) {
            self.forwarding.on_interest(&view, &mut request);
        }
        self.carry_out(request, &cause, out);
    }
}
