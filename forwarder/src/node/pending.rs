//! A request that is pending: its Nacks and timers, and what its forwarding policy decides.

use smallvec::SmallVec;

use super::outgoing::{send_interests, send_nack};
use super::{Answer, Node, Sends};
use crate::forwarding::{Refusal, Request, Wake};
use crate::packet::{Interest, NackReason, Name, Trace};
use crate::tables::{Entry, Timer, TimerKey, Upstream};
use crate::time::Time;

/// What made the policy decide.
pub struct Cause {
    /// Of the PIT entry.
    pub leg: u16,
    /// For whatever leaves as a result.
    pub trace: Option<Trace>,
    /// What to say downstream if the policy has nothing more to try.
    pub reason: NackReason,
    /// Whether another entry's Interest will do, if it went the same way.
    pub may_wait: bool,
}

impl Node {
    pub(super) fn on_nack(
        &mut self,
        reason: NackReason,
        interest: &Interest,
        answer: &Answer,
        out: &mut Sends,
    ) {
        // A Nack for an older nonce says nothing about the retransmission that replaced it.
        let is_refused = |it: &Upstream| {
            (it.face, it.leg, it.nonce) == (answer.face, answer.header.leg, interest.nonce)
        };
        let name = &interest.name;
        let mut legs = SmallVec::<[u16; 2]>::new();
        while let Some(entry) = self.pit.find(name, |it| it.upstreams.iter().any(is_refused)) {
            entry.upstreams.retain(|it| !is_refused(it));
            if !entry.refused.contains(&(answer.face, answer.header.leg)) {
                entry.refused.push((answer.face, answer.header.leg));
            }
            legs.push(entry.leg);
        }
        self.counters.unsolicited += u64::from(legs.is_empty());
        legs.into_iter().for_each(|leg| self.on_refusal(name, leg, reason, answer, out));
    }

    /// Tells the policy of a Nack for the entry of `leg`.
    fn on_refusal(
        &mut self,
        name: &Name,
        leg: u16,
        reason: NackReason,
        answer: &Answer,
        out: &mut Sends,
    ) {
        let Some(entry) = self.pit.find(name, |entry| entry.leg == leg) else {
            return;
        };
        let mut request = take_up(entry, name, self.state.now);
        let asker = entry.lead();
        let refusal = Refusal { face: answer.face, leg: answer.header.leg, reason };
        if entry.interest.selective_leg().is_none() {
            self.forwarding.on_nack(&self.state.view_for(asker), &mut request, refusal);
        }
        let trace = asker.trace.map(|it| it.not_before(answer.trace));
        drop_repeats(entry, &mut request);
        self.carry_out(request, &Cause { leg, trace, reason, may_wait: true }, out);
    }

    /// Brings forward the timer of a request that waits for nothing else.
    pub(super) fn wake(&mut self, name: &Name, cause: Option<Trace>, out: &mut Sends) {
        if let Some(entry) = self.pit.find(name, |it| it.upstreams.is_empty())
            && let Some(key) = entry.timer
        {
            let trace = entry.lead().trace.map(|it| it.not_before(cause));
            self.on_timer(key, &Timer { name: name.clone(), trace }, out);
        }
    }

    pub(super) fn on_timer(&mut self, key: TimerKey, timer: &Timer, out: &mut Sends) {
        let Some(entry) = self.pit.find(&timer.name, |entry| entry.timer == Some(key)) else {
            return;
        };
        self.timers.cancel(entry.timer.take());
        // As when an Interest expires upstream: those who joined it time out, and get no Nack.
        if entry.lead().expiry <= self.state.now {
            return;
        }
        let mut request = take_up(entry, &timer.name, self.state.now);
        let asker = entry.lead();
        self.forwarding.on_timer(&self.state.view_for(asker), &mut request);
        drop_repeats(entry, &mut request);
        let cause = Cause {
            leg: entry.leg,
            trace: timer.trace,
            reason: NackReason::NO_ROUTE,
            may_wait: true,
        };
        self.carry_out(request, &cause, out);
    }

    pub(super) fn carry_out(&mut self, mut request: Request, cause: &Cause, out: &mut Sends) {
        let (now, name) = (self.state.now, request.name);
        self.post(std::mem::take(&mut request.outbox), cause.trace, out);
        let entries = self.pit.entries_for(name);
        if entries.len() > 1
            && let Some(entry) = entries.iter().find(|entry| entry.leg == cause.leg)
        {
            let (nonce, wanted) = (entry.interest.nonce, request.sends.len());
            request.sends.retain(|it| {
                !(cause.may_wait && self.pit.share(now, name, cause.leg, it.0, it.1.leg))
            });
            self.counters.aggregated += u64::from(wanted > 0 && request.sends.is_empty());
            request.sends.iter().for_each(|it| self.pit.supersede(name, it.0, it.1.leg, nonce));
        }
        let Some(entry) = self.pit.find(name, |entry| entry.leg == cause.leg) else {
            return;
        };
        match request.wake {
            Wake::AsBefore => {}
            Wake::Never => self.timers.cancel(entry.timer.take()),
            Wake::After(span) => {
                let trace = cause.trace.map(|it| Trace { ideal: it.ideal + span, ..it });
                let timer = Timer { name: name.clone(), trace };
                let old = entry.timer.replace(self.timers.start(now + span, timer));
                self.timers.cancel(old);
            }
        }
        request.sends.retain(|(_, header)| {
            if header.leg == entry.leg || header.leg == 0 {
                return true;
            }
            let was_here = |nonce| self.nonces.note_launch(now, name, header.leg, nonce);
            let is_new = !entry.interest.nonce.is_some_and(was_here);
            self.counters.probes += u64::from(is_new);
            is_new
        });
        for (face, header) in &mut request.sends {
            if self.state.plain_faces.contains(face) {
                // The answer will come on the first leg, whichever this one is.
                header.leg = 0;
            }
        }
        let route = self.state.fib.next_hops(name).first().map(|way| way.face);
        send_interests(now, entry, request, route, cause.trace, out);
        if !entry.awaits_answer(now)
            && let Some(entry) = self.pit.take(name, |entry| entry.leg == cause.leg)
        {
            for asker in entry.still_waiting(now) {
                self.forwarding.on_give_up(&self.state.view_for(asker), name, asker.face);
                send_nack(asker, cause.reason, &entry.interest, cause.trace, out);
            }
        }
    }
}

/// The entry's leading request. What leaves for it has its nonce, whoever has joined since, or the
/// branches of one search would not know each other.
fn take_up<'a>(entry: &mut Entry, name: &'a Name, now: Time) -> Request<'a> {
    entry.interest.nonce = entry.lead().nonce;
    let (from, lifetime) = (entry.lead().face, entry.interest.lifetime_or_default());
    let awaited = entry.upstreams.iter().filter(|it| it.expiry > now);
    Request {
        age: now.since(entry.led_since()),
        awaited: awaited.map(|it| (it.face, it.leg)).collect(),
        refused: entry.refused.clone(),
        has_timer: entry.timer.is_some(),
        ..Request::new(name, from, entry.onward.clone(), lifetime)
    }
}

/// The Nacks of an earlier attempt's probes may each make a policy ask the origin.
fn drop_repeats(entry: &Entry, request: &mut Request) {
    request.sends.retain(|(face, header)| {
        let earlier = entry.asked(*face, header.leg).map(|index| entry.upstreams[index].nonce);
        earlier != Some(entry.interest.nonce)
    });
}
