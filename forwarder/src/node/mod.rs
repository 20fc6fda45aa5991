//! The forwarding pipeline: a time, a face and a packet go in; sends and a deadline come out.

mod counters;
mod data;
mod events;
mod interest;
mod messages;
mod outgoing;
mod pending;
mod programs;
mod relaying;
mod served;
mod status;
mod storing;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};

use crate::config::{FaceKind, Facts, NodeConfig, Publication};
use crate::directory::ReplicaDirectory;
use crate::draw::Draw;
use crate::forwarding::Forwarding;
use crate::ids::{FaceId, NodeId};
use crate::packet::{Body, Name, Packet, PolicyHeader, Trace};
use crate::placement::Placement;
use crate::policy::NodeView;
use crate::snapshot::Snapshot;
use crate::tables::{ContentStore, Downstream, Fib, NonceList, Pit, Timers};
use crate::time::Time;
use events::{Recipe, Schedule};

pub use counters::NodeCounters;
pub use outgoing::Sends;
pub use served::{Popularity, Served, Source};
pub use status::Tables;

pub struct Node {
    state: Visible,
    pit: Pit,
    nonces: NonceList,
    timers: Timers,
    placement: Box<dyn Placement>,
    forwarding: Box<dyn Forwarding>,
    recipe: Recipe,
    schedule: Schedule,
    is_stopped: bool,
    pub counters: NodeCounters,
    /// The answers given since the driver last took them.
    pub served: Vec<Served>,
    /// Likewise, in a lab that judges popularity estimates.
    pub popularity: Vec<Popularity>,
}

/// The part of a node that is lent to its policies.
struct Visible {
    id: NodeId,
    now: Time,
    faces: Vec<FaceKind>,
    down_faces: Vec<FaceId>,
    /// Those whose peers know no policy header: programs, and other forwarders.
    plain_faces: Vec<FaceId>,
    fib: Fib,
    facts: Facts,
    directory: Option<Box<dyn ReplicaDirectory>>,
    store: ContentStore,
    publication: Option<Publication>,
    draw: Draw,
}

/// How Data or a Nack arrived.
struct Answer {
    face: FaceId,
    header: PolicyHeader,
    trace: Option<Trace>,
}

impl Visible {
    fn view(&self, trace: Option<Trace>, nonce: Option<u32>) -> NodeView<'_> {
        let draw = match trace {
            Some(trace) => self.draw.with(trace.request).with(trace.attempt.into()),
            None => self.draw.with(nonce.unwrap_or_default().into()),
        };
        NodeView {
            id: self.id,
            now: self.now,
            faces: &self.faces,
            down_faces: &self.down_faces,
            fib: &self.fib,
            facts: &self.facts,
            directory: self.directory.as_deref(),
            store: &self.store,
            draw,
        }
    }

    fn view_for(&self, asker: &Downstream) -> NodeView<'_> {
        self.view(asker.trace, asker.nonce)
    }

    fn has_cache(&self) -> bool {
        self.store.capacity() > 0
    }
}

impl Node {
    pub fn new(config: &NodeConfig) -> Result<Self> {
        let has_face = |face: FaceId| face.index() < config.faces.len();
        ensure!(config.routes.iter().all(|it| has_face(it.way.face)), "a route names no face");
        let recipe = Recipe::of(config);
        let (store, placement, forwarding) = recipe.build()?;
        let mut node = Self {
            state: Visible {
                id: config.id,
                now: Time(0),
                faces: config.faces.clone(),
                down_faces: Vec::new(),
                plain_faces: config.foreign_faces.clone(),
                fib: Fib::new(&config.routes),
                facts: config.facts.clone(),
                directory: None,
                store,
                publication: config.publication.clone().map(Publication::sorted),
                draw: Draw::seeded(config.seed).about("node").about(&config.name),
            },
            pit: Pit::default(),
            nonces: NonceList::default(),
            timers: Timers::default(),
            schedule: Schedule::new(config, forwarding.needs().ticks),
            placement,
            forwarding,
            recipe,
            is_stopped: false,
            counters: NodeCounters::default(),
            served: Vec::new(),
            popularity: Vec::new(),
        };
        node.preload(&config.preload);
        Ok(node)
    }

    /// All that the node has learnt. Its counters are no part of that.
    pub fn save(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let parts: [&dyn Snapshot; _] = [
            &self.state.now,
            &self.state.store,
            &self.pit,
            &self.nonces,
            &self.timers,
            &*self.placement,
            &*self.forwarding,
        ];
        parts.into_iter().try_for_each(|part| part.save(&mut bytes))?;
        Ok(bytes)
    }

    /// Takes over what a node with the same configuration saved. This one must be unused.
    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<()> {
        let parts: [&mut dyn Snapshot; _] = [
            &mut self.state.now,
            &mut self.state.store,
            &mut self.pit,
            &mut self.nonces,
            &mut self.timers,
            &mut *self.placement,
            &mut *self.forwarding,
        ];
        parts.into_iter().try_for_each(|part| part.restore(&mut bytes))?;
        ensure!(bytes.is_empty(), "the warm state is another node's");
        self.announce_contents();
        Ok(())
    }

    /// From now on the node reports each change of its store there.
    pub fn join(&mut self, directory: Box<dyn ReplicaDirectory>) {
        self.state.directory = Some(directory);
        self.announce_contents();
    }

    fn announce_contents(&self) {
        if let Some(directory) = &self.state.directory {
            self.cached_names().for_each(|name| directory.add(name.stable_hash()));
            // The reply shows that a directory in another process has taken all that in.
            directory.holders(0);
        }
    }

    /// The time of its latest input.
    pub fn now(&self) -> Time {
        self.state.now
    }

    pub fn cached(&self) -> usize {
        self.state.store.count()
    }

    pub fn cached_names(&self) -> impl Iterator<Item = &Name> {
        self.state.store.names()
    }

    pub fn pending(&self) -> usize {
        self.pit.len()
    }

    /// Whether a pending request may yet send a packet without being sent one.
    pub fn has_timers(&self) -> bool {
        self.pit.has_timers()
    }

    /// When `on_time` next has work. It is never in the past, where a simulator would follow it.
    pub fn next_deadline(&self) -> Option<Time> {
        let timer = self.timers.next_deadline();
        let deadlines = [
            timer,
            // An entry's expiry sends nothing, so it can wait for the next input, unless it also
            // ends the wait for a timer.
            timer.and_then(|_| self.pit.next_deadline()),
            self.placement.next_deadline(),
            self.schedule.next_event(),
            self.next_tick(),
        ];
        deadlines.into_iter().flatten().min().map(|due| due.max(self.state.now))
    }

    pub fn on_time(&mut self, now: Time, out: &mut Sends) {
        self.state.now = now;
        while let Some(change) = self.schedule.take_due(now) {
            self.on_change(change);
        }
        while self.pit.take_expired(now).is_some() {
            self.counters.expired += 1;
        }
        self.discard_expired();
        while let Some((key, timer)) = self.timers.take_due(now) {
            self.on_timer(key, &timer, out);
        }
        if self.next_tick().is_some_and(|tick| tick <= now) {
            self.on_tick(out);
        }
    }

    pub fn on_packet(&mut self, now: Time, face: FaceId, packet: Packet, out: &mut Sends) {
        self.on_time(now, out);
        if self.is_stopped {
            self.counters.ignored += 1;
            return;
        }
        let Packet { body, pit_token, mut trace, mut header, .. } = packet;
        if self.state.faces[face.index()] == FaceKind::Link {
            header.hops = header.hops.saturating_add(1);
            trace = trace.map(|it| Trace { hops: it.hops.saturating_add(1), ..it });
        }
        match body {
            Body::Interest(interest) => {
                header.leg = interest.selective_leg().unwrap_or(header.leg);
                let (nonce, expiry) = (interest.nonce, now + interest.lifetime_or_default());
                let asker = Downstream { face, pit_token, nonce, expiry, header, trace };
                self.on_interest(interest, asker, out);
            }
            Body::Data(data) => self.on_data(&data, Answer { face, header, trace }, out),
            Body::Nack(reason, interest) => {
                self.on_nack(reason, &interest, &Answer { face, header, trace }, out);
            }
            Body::Control(message) => self.on_message(face, &message, trace, out),
        }
    }
}
