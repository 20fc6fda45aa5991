//! SCAN: neighbours exchange Bloom filters of their stores.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::news::{self, Pace};
use super::silence::Silence;
use super::{Forwarding, Needs, Outbox, Refusal, Request, detour};
use crate::ids::FaceId;
use crate::packet::{Message, Name};
use crate::policy::{Domain, NodeView, Parameter, PolicyInfo, Registration};
use crate::tables::{CountingFilter, Filter, FilterPart};
use crate::time::Time;

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: TOPIC,
        rule: "A router sends its neighbours a Bloom filter of its store, as control messages. \
               After a miss it asks the neighbours whose filters claim the chunk, one at a time \
               and nearest first, and then goes on toward the origin. If the next hop of the \
               route claims it, no other is asked. A silent neighbour is passed over for a \
               second. A router that restarts asks for the filters again.",
        source: "Lee, Cho, Park, Kwon and Choi, \"SCAN: scalable content routing for \
                 content-aware networking\", 2011, as stated in Ioannou and Weber's survey",
        state: Some("Its own filter and each neighbour's, of at most 512 KB each."),
        parameters: &[
            news::interval(1000.0),
            Parameter {
                name: "bits",
                meaning: "the filter's bits for each chunk of the cache; 10 gives 0.8% false \
                          positives",
                domain: Domain::Number { default: 10.0, least: 0.01, most: 64.0 },
            },
        ],
    },
    build: |spec| {
        let (pace, bits_per_chunk) = (Pace::new(spec)?, spec.number("bits")?);
        let (own, has_news, has_restarted, neighbours, silence) = Default::default();
        Ok(Box::new(Summaries {
            pace,
            bits_per_chunk,
            own,
            has_news,
            has_restarted,
            neighbours,
            silence,
        }))
    },
};

const TOPIC: &str = "scan";

#[derive(Serialize, Deserialize)]
enum Word {
    Part(FilterPart),
    Restarted,
}

#[derive(Serialize, Deserialize)]
struct Summaries {
    pace: Pace,
    bits_per_chunk: f64,
    own: Option<CountingFilter>,
    has_news: bool,
    has_restarted: bool,
    neighbours: FxHashMap<FaceId, Filter>,
    silence: Silence,
}

impl Forwarding for Summaries {
    fn needs(&self) -> Needs {
        Needs { ticks: true, ..detour::needs() }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if detour::is_aside(request) {
            return;
        }
        let (name, route) =
            (request.name.stable_hash(), node.route(request.name).map(|it| it.face));
        let claims = |face: &FaceId| self.neighbours.get(face).is_some_and(|it| it.may_hold(name));
        let cost =
            |face: &FaceId| (Some(*face) != route, node.facts.link_round_trips.get(face.index()));
        let nearest = self.silence.untried(node, request).filter(claims).min_by_key(cost);
        detour::follow(node, request, nearest);
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        if detour::has_failed(request, refusal) {
            self.on_interest(node, request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        self.silence.on_timer(node, request);
        detour::resume(node, request);
    }

    fn on_stored(&mut self, node: &NodeView, name: &Name, is_held: bool) {
        let empty = || CountingFilter::new(node.store.capacity(), self.bits_per_chunk);
        self.own.get_or_insert_with(empty).set(name.stable_hash(), is_held);
        self.has_news = true;
    }

    fn on_message(&mut self, _: &NodeView, from: FaceId, message: &Message, _: &mut Outbox) {
        match message.read(TOPIC) {
            Some(Word::Part(part)) => self.neighbours.entry(from).or_default().update(part),
            Some(Word::Restarted) => {
                self.neighbours.remove(&from);
                self.own.iter_mut().for_each(CountingFilter::mark_all_changed);
                self.has_news = true;
            }
            None => {}
        }
    }

    fn on_restart(&mut self) {
        (self.has_restarted, self.has_news) = (true, true);
    }

    fn next_tick(&self) -> Option<Time> {
        self.pace.next_tick(self.has_news)
    }

    fn on_tick(&mut self, node: &NodeView, out: &mut Outbox) {
        self.pace.on_tick(node.now);
        self.has_news = false;
        if std::mem::take(&mut self.has_restarted) {
            out.tell(node.neighbours(), &Message::new(TOPIC, &Word::Restarted));
        }
        for part in self.own.iter_mut().flat_map(CountingFilter::take_changed_parts) {
            out.tell(node.neighbours(), &Message::new(TOPIC, &Word::Part(part)));
        }
    }
}
