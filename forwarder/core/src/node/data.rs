//! Data arrives: it is shown to the policies, perhaps stored, and passed to all who wait.

use super::{Node, Popularity, Sends};
use crate::ids::FaceId;
use crate::journal::Decision;
use crate::packet::{Body, Data, Leg, Name, Packet, Payload};
use crate::policy::{Admission, Delivery, PolicyKind};
use crate::tables::{Downstream, Entry};
use crate::time::Time;
use crate::wire;

/// What is left of the PIT entries that one Data packet answers.
struct Answered {
    face: FaceId,
    leg: Leg,
    waiting: Vec<Downstream>,
    /// When the oldest of them was made.
    asked: Time,
    /// Whether one of them is on the Data's own leg, so that no probe ends here.
    goes_on: bool,
}

impl Node {
    #[inline(always)]
    pub(super) fn on_data(&mut self, face: FaceId, mut packet: Box<Packet>, out: &mut Sends) {
        let Packet { body: Body::Data(data), header, tracking, .. } = &mut *packet else {
            unreachable!("the packet is Data");
        };
        if tracking.is_none() && self.context.is_local(face) {
            *tracking = self.track_produced(face, data);
        }
        let (now, name, tracking, leg) =
            (self.context.now, &data.name, tracking.as_ref(), header.leg);
        let waiting = std::mem::take(&mut self.spare_downstreams);
        let mut answered = Answered { face, leg, waiting, asked: now, goes_on: false };
        self.take_entries(name, |_| true, &mut answered);
        if self.pit.has_had_inexact {
            self.take_inexact_entries(data, &mut answered);
        }
        let Answered { mut waiting, asked, goes_on, .. } = answered;
        let is_pushed = leg == Leg::PUSHED;
        self.counters.data += 1;
        if !is_pushed && (leg != Leg::ROUTE || waiting.is_empty()) {
            self.counters.probes_answered += u64::from(leg != Leg::ROUTE && !goes_on);
            if waiting.is_empty() {
                self.counters.unsolicited += 1;
                self.context.note(|| Decision::Unsolicited);
            }
        }
        let mut delivery = Delivery {
            name,
            from: face,
            header,
            requests: &waiting,
            asked,
            size: 1,
            estimate: None,
        };
        if self.has_cache() {
            match waiting.first() {
                Some(first) => self.context.draw_for_downstream(first),
                // With no request to tell them apart, two pushes of a name still get their own draws.
                None => self.context.draw_for(tracking, Some((name.stable_hash() ^ now.0) as u32)),
            };
            self.offer_to_store(data, &mut delivery);
        }
        if is_pushed {
            self.relay(data, header, tracking, out);
        } else {
            let context = self.context.draw_for(tracking, None).lent_to(PolicyKind::Forwarding);
            self.policies.forwarding.on_data(context, &mut delivery);
            if let Some((last, others)) = waiting.split_last() {
                if !others.is_empty() {
                    self.deliver_copies(&packet, others, out);
                }
                self.deliver(packet, last, out);
            }
        }
        while waiting.pop().is_some() {}
        self.spare_downstreams = waiting;
    }

    #[inline(never)]
    fn deliver_copies(&mut self, packet: &Packet, downstreams: &[Downstream], out: &mut Sends) {
        downstreams.iter().for_each(|it| self.deliver(Box::new(packet.clone()), it, out));
    }

    #[inline(always)]
    fn offer_to_store(&mut self, data: &Data, delivery: &mut Delivery) {
        if !(self.has_extras && self.offer_with_extras(data, delivery)) {
            let admission = self.decide(delivery);
            self.admit(&admission, data, delivery);
        }
        let Some(first) = delivery.requests.first() else {
            return;
        };
        if let Payload::Signed(_) = data.payload {
            self.context.content_store.renew(data, self.context.now);
        }
        if let (Some(_), Some(tracking)) = (delivery.estimate, &first.tracking) {
            self.popularity.push(Popularity(
                tracking.request,
                data.name.clone(),
                delivery.estimate,
            ));
        }
    }

    /// Returns whether that has dealt with the Data.
    #[inline(never)]
    fn offer_with_extras(&mut self, data: &Data, delivery: &mut Delivery) -> bool {
        self.read_future(delivery.requests.iter().map(|it| &it.header));
        let keeps_objects = self.context.content_store.whole_objects.is_some();
        if keeps_objects && !self.fill_object(data) {
            self.offer_object(data, delivery);
        }
        keeps_objects
    }

    #[inline(always)]
    pub(super) fn decide(&mut self, delivery: &mut Delivery) -> Admission {
        let (policies, context) = (&mut self.policies, self.context.lent_to(PolicyKind::Placement));
        let keeps = policies.forwarding_internals().and_then(|it| it.keeps(context, delivery.name));
        let admission = match keeps {
            Some(keeps_copy) => Admission::when(keeps_copy),
            None if !delivery.requests.is_empty() => policies.placement.on_data(context, delivery),
            None => policies
                .placement_internals()
                .map_or(Admission::Skip, |it| it.on_unsolicited(context, delivery)),
        };
        if matches!(admission, Admission::Skip) {
            context.note(|| Decision::Declined(delivery.name.clone()));
        }
        admission
    }

    /// Removes the entries of `name` that asked where the Data came from, and that it `suits`.
    #[inline(always)]
    fn take_entries(
        &mut self,
        name: &Name,
        suits: impl Fn(&Entry) -> bool,
        answered: &mut Answered,
    ) {
        let mut current = self.pit.oldest(name);
        while let Some(id) = current {
            let entry = &self.pit[id];
            current = self.pit.newer(id);
            if entry.asked(answered.face, answered.leg).is_some() && suits(entry) {
                answered.asked = answered.asked.min(entry.made);
                answered.goes_on |= entry.leg == answered.leg;
                self.timers.cancel(entry.timer);
                self.pit.remove(id, self.context.now, &mut answered.waiting);
            }
        }
    }

    /// Those that asked for a prefix of the Data's name, or for its name and digest.
    #[cold]
    fn take_inexact_entries(&mut self, data: &Data, answered: &mut Answered) {
        for prefix in data.name.prefixes() {
            self.take_entries(&prefix, |entry| entry.interest.can_be_prefix, answered);
        }
        self.take_entries(&data.name.with_digest(&wire::digest(data)), |_| true, answered);
    }
}
