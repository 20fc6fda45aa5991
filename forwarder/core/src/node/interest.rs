//! An Interest arrives: it is refused, answered, aggregated or forwarded.

use anyhow::Result;

use super::outgoing::send_nack;
use super::pending::Cause;
use super::{Node, Popularity, Sends, Served, Source};
use crate::config::Publication;
use crate::ids::FaceId;
use crate::journal::Decision;
use crate::packet::{Body, Data, Interest, Leg, NackReason, Name, Packet, Payload, PolicyHeader};
use crate::policy::{Context, Pending, PolicyKind, Request};
use crate::tables::{Downstream, EntryId};
use crate::time::Time;

impl Context {
    #[inline]
    pub(super) fn draw_for_downstream(&self, downstream: &Downstream) -> &Self {
        self.draw_for(downstream.tracking.as_ref(), downstream.nonce)
    }
}

#[inline(always)]
fn downstream_of(face: FaceId, packet: &Packet, interest: &Interest, now: Time) -> Downstream {
    Downstream {
        face,
        header: packet.header.clone(),
        pit_token: packet.pit_token.clone(),
        nonce: interest.nonce,
        expiry: now + interest.lifetime_or_default(),
        tracking: packet.tracking,
    }
}

#[inline(always)]
fn interest_in(packet: &Packet) -> &Interest {
    match &packet.body {
        Body::Interest(interest) => interest,
        _ => unreachable!("the packet is an Interest"),
    }
}

impl Node {
    #[inline(always)]
    pub(super) fn on_interest(
        &mut self,
        face: FaceId,
        mut packet: Box<Packet>,
        out: &mut Sends,
    ) -> Result<()> {
        self.counters.interests += 1;
        if let Body::Interest(Interest { hop_limit: Some(limit), .. }) = &mut packet.body {
            if *limit == 0 {
                self.counters.refused += 1;
                return Ok(());
            }
            *limit -= 1;
        }
        packet.header.leg = self.own_leg(interest_in(&packet), face).unwrap_or(packet.header.leg);
        let (interest @ Interest { name, nonce, .. }, now) =
            (interest_in(&packet), self.context.now);
        self.context.draw_for(packet.tracking.as_ref(), *nonce);
        if nonce.is_some_and(|nonce| self.nonces.is_loop(now, face, name, &packet.header, nonce)) {
            self.counters.refused += 1;
            self.context.note(|| Decision::Looped);
            self.refuse(face, &packet, NackReason::DUPLICATE, out);
        } else if let Some(data) = self.publish(name, &packet) {
            self.context.note(|| Decision::Published);
            self.answer(data, true, face, packet, out);
        } else if let Some(data) = self.look_up(interest, face, &packet.header) {
            self.context.note(|| self.hit_on(&data.name));
            self.answer(data, false, face, packet, out);
        } else {
            self.on_miss(face, packet, out)?;
        }
        Ok(())
    }

    #[cold]
    fn hit_on(&self, name: &Name) -> Decision {
        let store = &self.context.content_store;
        let since = store.holder_of(name).and_then(|slot| store.stored_since(slot));
        Decision::Hit { name: name.clone(), age: self.now().since(since.unwrap_or(self.now())) }
    }

    /// For an Interest that waits for one which has been sent already.
    #[cold]
    pub(super) fn aggregation_of(&self, name: &Name) -> Decision {
        let lead = self.pit.oldest(name).and_then(|it| self.pit[it].lead().tracking);
        Decision::Aggregated(lead.map(|it| it.request))
    }

    #[cold]
    fn refuse(&self, face: FaceId, packet: &Packet, reason: NackReason, out: &mut Sends) {
        let interest = interest_in(packet);
        if reason == NackReason::DUPLICATE && self.is_multicast(&interest.name) {
            return;
        }
        send_nack(
            &downstream_of(face, packet, interest, self.context.now),
            reason,
            interest,
            None,
            out,
        );
    }

    /// The Data that this node gives as the origin.
    #[inline(always)]
    fn publish(&mut self, name: &Name, packet: &Packet) -> Option<Data> {
        let Publication { chunk_bytes, logs_names, .. } =
            self.publication.as_ref().filter(|it| it.covers(name))?;
        self.counters.published += 1;
        if let Some(tracking) = packet.tracking.filter(|_| *logs_names) {
            self.popularity.push(Popularity(tracking.request, name.clone(), None));
        }
        Some(Data {
            name: name.clone(),
            payload: Payload::Generated { content_bytes: *chunk_bytes },
        })
    }

    #[inline(always)]
    fn look_up(
        &mut self,
        interest: &Interest,
        from: FaceId,
        header: &PolicyHeader,
    ) -> Option<Data> {
        if !self.has_cache() {
            return None;
        }
        if self.has_extras {
            self.read_future(std::iter::once(header));
            self.evict_if_stale(&interest.name);
            if self.is_later_chunk(&interest.name) {
                return self.look_up_later_chunk(&interest.name);
            }
            if let Some(requests) = &mut self.requests {
                *requests.entry(interest.name.stable_hash()).or_default() += 1;
            }
        }
        let context = self.context.lent_to(PolicyKind::Placement);
        self.policies.placement.on_request(context, &interest.name, from);
        if self.policies.placement_internals().is_some_and(|it| !it.looks_up(header)) {
            context.explain("its copies serve only this router's own consumers");
            return None;
        }
        let context = context.lent_to(PolicyKind::Replacement);
        let Some(slot) = context.content_store.find(interest, context.now) else {
            self.policies.replacement.on_miss(context, &interest.name);
            self.policies
                .replacement
                .likely_victim()
                .inspect(|&it| context.content_store.prefetch(it));
            return None;
        };
        self.policies.replacement.on_hit(context, slot, from);
        self.counters.hits += 1;
        context.content_store.data_in(slot).cloned()
    }

    /// Of an object that is kept whole. The placement and the replacement do not see it.
    #[inline(always)]
    fn is_later_chunk(&self, name: &Name) -> bool {
        self.has_extras && self.context.content_store.first_chunk(name).is_some()
    }

    /// The Interest's `packet` becomes the answer.
    #[inline(never)]
    fn answer(
        &mut self,
        data: Data,
        from_origin: bool,
        face: FaceId,
        mut packet: Box<Packet>,
        out: &mut Sends,
    ) {
        let downstream = downstream_of(face, &packet, interest_in(&packet), self.context.now);
        let (context, header) = (self.context.lent_to(PolicyKind::Placement), &mut packet.header);
        *header = PolicyHeader::default();
        if !self.is_later_chunk(&data.name) {
            self.policies.placement.on_answer(context, &data.name, &downstream.header, header);
        }
        if let Some(forwarding) = self.policies.forwarding_internals() {
            forwarding.on_answer(context.lent_to(PolicyKind::Forwarding), &data.name, face, header);
        }
        if let Some(tracking) = &mut packet.tracking {
            let source = Source::of(from_origin, tracking.off_path);
            self.served.push(Served(tracking.request, tracking.attempt, source));
            (tracking.hops, tracking.served_by, tracking.from_origin) =
                (0, Some(context.id), from_origin);
        }
        (packet.body, packet.congestion_mark) = (Body::Data(data), None);
        self.deliver(packet, &downstream, out);
    }

    #[inline(always)]
    fn on_miss(&mut self, face: FaceId, packet: Box<Packet>, out: &mut Sends) -> Result<()> {
        self.counters.misses += 1;
        self.context.note(|| Decision::Miss { has_cache: self.has_cache() });
        let is_new = || self.pit.oldest(&interest_in(&packet).name).is_none();
        if self.pit.is_full() || (self.pit.names() >= self.pit_size && is_new()) {
            self.counters.pit_nacks += 1;
            self.context.note(|| Decision::PitFull);
            self.refuse(face, &packet, NackReason::CONGESTION, out);
            return Ok(());
        }
        let (interest, now) = (interest_in(&packet), self.context.now);
        let (name, lifetime) = (interest.name.clone(), interest.lifetime_or_default());
        let sends = std::mem::take(&mut self.spare_sends);
        let mut request = Request::new(&name, face, packet.header.clone(), lifetime, sends);
        if self.has_cache() && !self.is_later_chunk(&name) {
            let context = self.context.lent_to(PolicyKind::Placement);
            self.policies.placement.on_miss(context, &name, &mut request.header);
        }
        let oldest = self.pit.oldest(&name);
        let (entry, may_wait) = match oldest {
            None => {
                let downstream = downstream_of(face, &packet, interest, now);
                (self.pit.insert(now, interest, packet.header.leg, downstream), false)
            }
            Some(oldest) => match self.meet_pending(oldest, face, &packet, &mut request) {
                Some(goes_on) => goes_on,
                None => {
                    self.counters.aggregated += 1;
                    self.context.note(|| self.aggregation_of(&name));
                    self.spare_sends = request.sends;
                    return Ok(());
                }
            },
        };
        self.counters.pit_max = self.counters.pit_max.max(self.pit.names());
        self.pit[entry].onward = request.header.clone();
        let context = self.context.lent_to(PolicyKind::Forwarding);
        if packet.header.leg.bypasses_policy() {
            self.follow_strategy(interest, &mut request);
        } else if !self
            .policies
            .placement_internals()
            .is_some_and(|it| it.steer(context, &mut request))
        {
            self.policies.forwarding.on_interest(context, &mut request);
        }
        let (tracking, reason) = (packet.tracking, NackReason::NO_ROUTE);
        let cause = Cause { entry, has_siblings: oldest.is_some(), tracking, reason, may_wait };
        self.carry_out(&mut request, &cause, Some(packet), out)
    }

    /// Records an Interest whose name has entries already. Returns `None` if it is aggregated, and
    /// otherwise the entry that it leads, and whether it may share another entry's Interest.
    #[inline(never)]
    fn meet_pending(
        &mut self,
        oldest: EntryId,
        face: FaceId,
        packet: &Packet,
        request: &mut Request,
    ) -> Option<(EntryId, bool)> {
        let (interest, now) = (interest_in(packet), self.context.now);
        let downstream = downstream_of(face, packet, interest, now);
        let (may_wait, awaited) = self.compare_with_pending(oldest, interest, &downstream, request);
        let leg = awaited.unwrap_or(packet.header.leg);
        let Some(entry) = self.pit.find(&interest.name, |entry| entry.leg == leg) else {
            return Some((self.pit.insert(now, interest, leg, downstream), may_wait));
        };
        self.pit.join(entry, interest, downstream, awaited.is_none().then_some(now));
        awaited.is_none().then_some((entry, may_wait))
    }

    /// Tells `request` of the entries that its name has. Returns whether it may wait for another's
    /// answer, and the leg of the entry that it does wait in.
    fn compare_with_pending(
        &mut self,
        oldest: EntryId,
        interest: &Interest,
        downstream: &Downstream,
        request: &mut Request,
    ) -> (bool, Option<Leg>) {
        let context = self.context.lent_to(PolicyKind::Forwarding);
        let (entries, leg) = (self.pit.chain(Some(oldest)).map(|it| it.1), downstream.header.leg);
        request.passed_at =
            entries.clone().filter_map(|it| it.downstreams.fewest_hops(downstream.nonce)).min();
        request.has_timer = entries.clone().any(|it| it.leg == leg && it.timer.is_some());
        let is_retransmission =
            entries.clone().any(|it| it.downstreams.position_of(downstream).is_some());
        let is_suppressed =
            entries.clone().find(|it| it.leg == leg).and_then(|it| self.suppresses(it));
        // An Interest that is ahead may have had too few hops left.
        let may_wait = is_suppressed.unwrap_or(!is_retransmission)
            && interest.hop_limit.is_none()
            && self.policies.placement_internals().is_none_or(|it| it.aggregates());
        let awaited =
            entries.filter(|it| may_wait && it.awaits_answer(context.now)).find(|entry| {
                if leg.bypasses_policy() || entry.leg.bypasses_policy() {
                    return entry.leg == leg;
                }
                let pending =
                    Pending { header: &entry.onward, is_sent_on: entry.is_sent_on(context.now) };
                match self.policies.forwarding_internals() {
                    Some(forwarding) => forwarding.waits(context, request, &pending),
                    None => pending.suits(request),
                }
            });
        (may_wait, awaited.map(|entry| entry.leg))
    }
}
