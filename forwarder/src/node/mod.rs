//! The forwarding pipeline: a time, a face and a packet go in; sends come out.

mod counters;
mod outgoing;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use smallvec::SmallVec;

use crate::config::{FaceKind, NodeConfig, Publication};
use crate::draw::Draw;
use crate::forwarding::{self, Forwarding, Request};
use crate::ids::{FaceId, NodeId};
use crate::packet::{Body, Data, Interest, NackReason, Name, Packet, Payload, PolicyHeader, Trace};
use crate::placement::{self, Delivery, Placement};
use crate::policy::{self, NodeView};
use crate::replacement;
use crate::tables::{ContentStore, Downstream, Entry, Fib, Insertion, NonceList, Pit, Upstream};
use crate::time::Time;

pub use counters::NodeCounters;
pub use outgoing::Sends;
use outgoing::{send_answer, send_interests, send_nack};

pub struct Node {
    facts: Facts,
    store: ContentStore,
    pit: Pit,
    nonces: NonceList,
    placement: Box<dyn Placement>,
    forwarding: Box<dyn Forwarding>,
    pub counters: NodeCounters,
}

/// What no packet changes.
struct Facts {
    id: NodeId,
    faces: Vec<FaceKind>,
    fib: Fib,
    publication: Option<Publication>,
    betweenness: f64,
    draw: Draw,
}

impl Facts {
    fn view(&self, asker: &Downstream) -> NodeView<'_> {
        let draw = match asker.trace {
            Some(trace) => self.draw.with(trace.request).with(trace.attempt.into()),
            None => self.draw.with(asker.nonce.unwrap_or_default().into()),
        };
        NodeView { fib: &self.fib, betweenness: self.betweenness, draw }
    }
}

impl Node {
    pub fn new(config: &NodeConfig) -> Result<Self> {
        let has_face = |face: FaceId| face.index() < config.faces.len();
        ensure!(config.routes.iter().all(|it| has_face(it.face)), "a route names no face");
        let replacement = policy::build(replacement::REGISTRY, &config.replacement)?;
        Ok(Self {
            facts: Facts {
                id: config.id,
                faces: config.faces.clone(),
                fib: Fib::new(&config.routes),
                publication: config.publication.clone(),
                betweenness: config.betweenness,
                draw: Draw::seeded(config.seed).about("node").about(&config.name),
            },
            store: ContentStore::new(config.cache_chunks, replacement),
            pit: Pit::default(),
            nonces: NonceList::default(),
            placement: policy::build(placement::REGISTRY, &config.placement)?,
            forwarding: policy::build(forwarding::REGISTRY, &config.forwarding)?,
            counters: NodeCounters::default(),
        })
    }

    pub fn cached(&self) -> &[Data] {
        self.store.contents()
    }

    pub fn pending(&self) -> usize {
        self.pit.len()
    }

    /// When `on_time` next has work.
    pub fn next_deadline(&self) -> Option<Time> {
        self.pit.next_deadline()
    }

    pub fn on_time(&mut self, now: Time) {
        while self.pit.take_expired(now).is_some() {
            self.counters.expired += 1;
        }
    }

    pub fn on_packet(&mut self, now: Time, face: FaceId, packet: Packet, out: &mut Sends) {
        self.on_time(now);
        let Packet { body, pit_token, mut trace, mut header, .. } = packet;
        if self.facts.faces[face.index()] == FaceKind::Link {
            header.hops = header.hops.saturating_add(1);
            trace = trace.map(|it| Trace { hops: it.hops.saturating_add(1), ..it });
        }
        match body {
            Body::Interest(interest) => {
                let expiry = now + interest.lifetime_or_default();
                let nonce = interest.nonce;
                let asker = Downstream { face, pit_token, nonce, expiry, header, trace };
                self.on_interest(now, interest, asker, out);
            }
            Body::Data(data) => self.on_data(now, &data, Answer { face, header, trace }, out),
            Body::Nack(reason, interest) => {
                self.on_nack(now, reason, &interest, &Answer { face, header, trace }, out);
            }
        }
    }

    fn on_interest(
        &mut self,
        now: Time,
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
        if let Some(nonce) = interest.nonce
            && self.nonces.is_loop(now, asker.face, &interest.name, asker.header.leg, nonce)
        {
            self.counters.refused += 1;
            return send_nack(&asker, NackReason::DUPLICATE, &interest, None, out);
        }
        match self.find_copy(&interest.name, &asker.header) {
            Some((data, from_origin)) => {
                let served_by = Some(self.facts.id);
                let trace = asker.trace.map(|it| Trace { hops: 0, served_by, from_origin, ..it });
                send_answer(&asker, Body::Data(data), PolicyHeader::default(), trace, out);
            }
            None => self.on_miss(now, interest, asker, out),
        }
    }

    /// The Data that this node can give, and whether it gives it as the origin.
    fn find_copy(&mut self, name: &Name, request: &PolicyHeader) -> Option<(Data, bool)> {
        if let Some(Publication { prefix, chunk_bytes }) = &self.facts.publication
            && name.starts_with(prefix)
        {
            self.counters.published += 1;
            let payload = Payload::Generated { content_bytes: *chunk_bytes };
            return Some((Data { name: name.clone(), payload }, true));
        }
        if self.store.capacity() == 0 || !self.placement.looks_up(request) {
            return None;
        }
        let copy = self.store.lookup(name)?.clone();
        self.counters.hits += 1;
        Some((copy, false))
    }

    fn on_miss(&mut self, now: Time, interest: Interest, asker: Downstream, out: &mut Sends) {
        self.counters.misses += 1;
        if self.pit.is_full() {
            return send_nack(&asker, NackReason::CONGESTION, &interest, None, out);
        }
        let view = self.facts.view(&asker);
        let (name, leg, trace) = (interest.name.clone(), asker.header.leg, asker.trace);
        let mut request = request_of(&name, &asker);
        if self.store.capacity() > 0 {
            self.placement.on_miss(&view, &mut request.header);
        }
        let (entry, is_retransmission) = self.pit.record(interest, asker);
        if entry.awaits_answer(now) && !is_retransmission {
            self.counters.aggregated += 1;
            return;
        }
        self.forwarding.on_interest(&view, &mut request);
        send_interests(now, entry, request, trace, out);
        if !entry.awaits_answer(now) {
            self.give_up(now, &name, leg, NackReason::NO_ROUTE, None, out);
        }
    }

    fn on_data(&mut self, now: Time, data: &Data, answer: Answer, out: &mut Sends) {
        let Answer { face, mut header, trace } = answer;
        let asked_for_this = |entry: &Entry| entry.asked(face, header.leg).is_some();
        let entries: SmallVec<[Box<Entry>; 1]> =
            std::iter::from_fn(|| self.pit.take(&data.name, asked_for_this)).collect();
        let askers: SmallVec<[&Downstream; 4]> =
            entries.iter().flat_map(|entry| entry.still_waiting(now)).collect();
        let Some(first) = askers.first() else {
            self.counters.unsolicited += 1;
            return;
        };
        if self.store.capacity() > 0 {
            let view = self.facts.view(first);
            let requests: SmallVec<[_; 4]> = askers.iter().map(|it| &it.header).collect();
            let mut delivery = Delivery { header: &mut header, requests: &requests };
            if self.placement.admits(&view, &mut delivery) {
                let insertion = self.store.insert(data, view.draw);
                self.counters.insertions += u64::from(insertion != Insertion::Refused);
                self.counters.evictions += u64::from(matches!(insertion, Insertion::Replaced(_)));
            }
        }
        for asker in askers {
            send_answer(asker, Body::Data(data.clone()), header.clone(), trace, out);
        }
    }

    fn on_nack(
        &mut self,
        now: Time,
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
        let Some(entry) = self.pit.find(name, |it| it.upstreams.iter().any(is_refused)) else {
            self.counters.unsolicited += 1;
            return;
        };
        entry.upstreams.retain(|it| !is_refused(it));
        let asker = &entry.downstreams[0];
        let mut request = request_of(name, asker);
        self.forwarding.on_nack(&self.facts.view(asker), &mut request, answer.face, reason);
        let trace = asker.trace.map(|it| it.not_before(answer.trace));
        send_interests(now, entry, request, trace, out);
        if !entry.awaits_answer(now) {
            let leg = entry.leg;
            self.give_up(now, name, leg, reason, answer.trace, out);
        }
    }

    fn give_up(
        &mut self,
        now: Time,
        name: &Name,
        leg: u16,
        reason: NackReason,
        cause: Option<Trace>,
        out: &mut Sends,
    ) {
        if let Some(entry) = self.pit.take(name, |entry| entry.leg == leg) {
            for asker in entry.still_waiting(now) {
                send_nack(asker, reason, &entry.interest, cause, out);
            }
        }
    }
}

/// How Data or a Nack arrived.
struct Answer {
    face: FaceId,
    header: PolicyHeader,
    trace: Option<Trace>,
}

fn request_of<'a>(name: &'a Name, asker: &Downstream) -> Request<'a> {
    Request { name, from: asker.face, header: asker.header.clone(), sends: SmallVec::new() }
}
