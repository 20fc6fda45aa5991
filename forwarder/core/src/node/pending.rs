//! A request that is pending: its Nacks and timers, and what its forwarding policy decides.

use anyhow::Result;
use smallvec::SmallVec;

use super::outgoing::send_nack;
use super::{Node, Sends};
use crate::journal::Decision;
use crate::packet::{Body, Interest, Leg, NackReason, Name, Packet, Tracking};
use crate::policy::{Nack, PolicyKind, Request, TimerChange};
use crate::tables::{Entry, EntryId, Timer, TimerKey, Upstream};

/// What made the policy decide.
pub struct Cause {
    pub entry: EntryId,
    /// False only if the name is known to have no other entry.
    pub has_siblings: bool,
    /// For whatever leaves as a result.
    pub tracking: Option<Tracking>,
    /// What to say downstream if the policy has nothing more to try.
    pub reason: NackReason,
    /// Whether another entry's Interest will do, if it went the same way.
    pub may_wait: bool,
}

impl Node {
    #[inline(never)]
    pub(super) fn on_nack(
        &mut self,
        nack: Nack,
        Interest { name, nonce, .. }: &Interest,
        cause: Option<Tracking>,
        out: &mut Sends,
    ) -> Result<()> {
        // A Nack for an older nonce says nothing about the retransmission that replaced it.
        let is_refused =
            |it: &Upstream| (it.face, it.leg, it.nonce) == (nack.face, nack.leg, *nonce);
        let mut refused = SmallVec::<[EntryId; 2]>::new();
        while let Some(id) = self.pit.find(name, |it| it.upstreams.iter().any(is_refused)) {
            let entry = &mut self.pit[id];
            entry.upstreams.retain(|it| !is_refused(it));
            if !entry.refused.contains(&(nack.face, nack.leg)) {
                entry.refused.push((nack.face, nack.leg));
            }
            refused.push(id);
        }
        if refused.is_empty() {
            self.counters.unsolicited += 1;
            self.context.note(|| Decision::Unsolicited);
        }
        for id in refused {
            let mut request = self.resume(id, name);
            let (entry, lead) = (&self.pit[id], self.pit[id].lead());
            if !entry.leg.bypasses_policy() {
                let context =
                    self.context.draw_for_downstream(lead).lent_to(PolicyKind::Forwarding);
                self.policies.forwarding.on_nack(context, &mut request, nack);
            }
            let tracking = lead.tracking.map(|it| it.not_before(cause));
            drop_repeats(entry, &mut request);
            let cause = Cause {
                entry: id,
                has_siblings: true,
                tracking,
                reason: nack.reason,
                may_wait: true,
            };
            self.carry_out(&mut request, &cause, None, out)?;
        }
        Ok(())
    }

    /// Brings forward the timer of a request that waits for nothing else.
    pub(super) fn fire_timer(
        &mut self,
        name: &Name,
        cause: Option<Tracking>,
        out: &mut Sends,
    ) -> Result<()> {
        if let Some(entry) = self.pit.find(name, |it| it.upstreams.is_empty())
            && let Some(key) = self.pit[entry].timer
        {
            let tracking = self.pit[entry].lead().tracking.map(|it| it.not_before(cause));
            self.on_timer(key, &Timer { name: name.clone(), tracking }, out)?;
        }
        Ok(())
    }

    pub(super) fn on_timer(&mut self, key: TimerKey, timer: &Timer, out: &mut Sends) -> Result<()> {
        let Some(id) = self.pit.find(&timer.name, |entry| entry.timer == Some(key)) else {
            return Ok(());
        };
        self.timers.cancel(self.pit[id].timer.take());
        // As when an Interest expires upstream: those who joined it time out, and get no Nack.
        if self.pit[id].lead().expiry <= self.context.now {
            return Ok(());
        }
        let mut request = self.resume(id, &timer.name);
        let context =
            self.context.draw_for_downstream(self.pit[id].lead()).lent_to(PolicyKind::Forwarding);
        self.policies.forwarding.on_timer(context, &mut request);
        if matches!(request.timer, TimerChange::Start(span) if span.is_zero()) {
            context.fail("must restart its timer for longer than no time");
        }
        drop_repeats(&self.pit[id], &mut request);
        let (tracking, reason) = (timer.tracking, NackReason::NO_ROUTE);
        let cause = Cause { entry: id, has_siblings: true, tracking, reason, may_wait: true };
        self.carry_out(&mut request, &cause, None, out)
    }

    /// The entry's leading request. What leaves for it has its nonce, whoever has joined since, or
    /// the branches of one search would not know each other.
    fn resume<'a>(&mut self, id: EntryId, name: &'a Name) -> Request<'a> {
        let (entry, now) = (&mut self.pit[id], self.context.now);
        entry.interest.nonce = entry.lead().nonce;
        let (from, lifetime) = (entry.lead().face, entry.interest.lifetime_or_default());
        let sends = std::mem::take(&mut self.spare_sends);
        let mut request = Request::new(name, from, entry.onward.clone(), lifetime, sends);
        let awaited = entry.upstreams.iter().filter(|it| it.expiry > now);
        request.awaited.extend(awaited.map(|it| (it.face, it.leg)));
        request.refused.extend_from_slice(&entry.refused);
        (request.age, request.has_timer) = (now.since(entry.led_since), entry.timer.is_some());
        request
    }

    /// Does what the policy decided. The Interest that has just `arrived` is the first to leave.
    #[inline(always)]
    pub(super) fn carry_out(
        &mut self,
        request: &mut Request,
        cause: &Cause,
        mut arrived: Option<Box<Packet>>,
        out: &mut Sends,
    ) -> Result<()> {
        self.act(cause.tracking.as_ref(), out)?;
        if cause.has_siblings {
            self.share_with_siblings(request, cause);
        }
        if !matches!(request.timer, TimerChange::None) {
            self.change_timer(request, cause);
        }
        let (now, name) = (self.context.now, request.name);
        let route = self.context.fib.next_hops(name).first().map(|it| it.face);
        for (face, header) in &mut request.sends {
            self.check_face(PolicyKind::Forwarding, *face)?;
            let entry = &mut self.pit[cause.entry];
            let (nonce, expiry) =
                (entry.interest.nonce, now + entry.interest.lifetime_or_default());
            if header.leg != Leg::ROUTE {
                if header.leg != entry.leg {
                    if nonce.is_some_and(|it| self.nonces.note_launch(now, name, header.leg, it)) {
                        continue;
                    }
                    self.counters.probes += 1;
                }
                if self.plain_faces.contains(face) {
                    // The answer will come on the first leg, whichever this one is.
                    header.leg = Leg::ROUTE;
                }
            }
            entry.record_upstream(Upstream { face: *face, leg: header.leg, nonce, expiry });
            let mut packet = arrived.take().unwrap_or_else(|| new_interest(entry, cause));
            packet.pit_token = None;
            std::mem::swap(&mut packet.header, header);
            if let Some(tracking) = &mut packet.tracking {
                tracking.off_path |= route != Some(*face) && !entry.leg.bypasses_policy();
            }
            out.push((*face, packet));
        }
        request.sends.clear();
        std::mem::swap(&mut self.spare_sends, &mut request.sends);
        if !self.pit[cause.entry].awaits_answer(now) {
            self.give_up(cause, out);
        }
        Ok(())
    }

    /// Two entries that would send the same Interest share it, and its answer.
    #[inline(never)]
    fn share_with_siblings(&mut self, request: &mut Request, cause: &Cause) {
        let (now, name) = (self.context.now, request.name);
        if self.pit.chain(self.pit.oldest(name)).nth(1).is_none() {
            return;
        }
        let (nonce, wanted) = (self.pit[cause.entry].interest.nonce, request.sends.len());
        request.sends.retain(|(face, header)| {
            !(cause.may_wait && self.pit.share(now, cause.entry, *face, header.leg))
        });
        if wanted > 0 && request.sends.is_empty() {
            self.counters.aggregated += 1;
            self.context.note(|| self.aggregation_of(name));
        }
        for (face, header) in &request.sends {
            self.pit.supersede(name, *face, header.leg, nonce);
        }
    }

    #[inline(never)]
    fn change_timer(&mut self, request: &Request, cause: &Cause) {
        let new = match request.timer {
            TimerChange::None => return,
            TimerChange::Cancel => None,
            TimerChange::Start(span) => {
                self.context.note(|| Decision::TimerStarted(span));
                let tracking = cause.tracking.map(|it| Tracking { ideal: it.ideal + span, ..it });
                let timer = Timer { name: request.name.clone(), tracking };
                Some(self.timers.start(self.context.now + span, timer))
            }
        };
        self.timers.cancel(std::mem::replace(&mut self.pit[cause.entry].timer, new));
    }

    #[inline(never)]
    fn give_up(&mut self, cause: &Cause, out: &mut Sends) {
        self.context.note(|| Decision::GaveUp);
        let interest = self.pit[cause.entry].interest.clone();
        self.pit.remove(cause.entry, self.context.now, &mut self.spare_downstreams);
        if self.is_multicast(&interest.name) {
            self.spare_downstreams.clear();
        }
        for downstream in self.spare_downstreams.drain(..) {
            if let Some(forwarding) = self.policies.forwarding_internals() {
                let context =
                    self.context.draw_for_downstream(&downstream).lent_to(PolicyKind::Forwarding);
                forwarding.on_give_up(context, &interest.name, downstream.face);
            }
            send_nack(&downstream, cause.reason, &interest, cause.tracking.as_ref(), out);
        }
    }
}

#[inline(never)]
fn new_interest(entry: &Entry, cause: &Cause) -> Box<Packet> {
    Box::new(Packet {
        tracking: cause.tracking,
        ..Packet::bare(Body::Interest(entry.interest.clone()))
    })
}

/// The Nacks of an earlier attempt's probes may each make a policy ask the origin.
fn drop_repeats(entry: &Entry, request: &mut Request) {
    request.sends.retain(|(face, header)| {
        let earlier = entry.asked(*face, header.leg).map(|index| entry.upstreams[index].nonce);
        earlier != Some(entry.interest.nonce)
    });
}
