//! The forwarding pipeline: a time, a face and a packet go in; sends and a deadline come out.

mod actions;
mod counters;
mod data;
mod events;
mod foresight;
mod freshness;
mod interest;
mod outgoing;
mod pending;
mod policies;
mod prefetch;
mod programs;
mod relaying;
mod served;
mod status;
mod storing;
mod strategy;
mod whole_objects;

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use crate::config::{FaceKind, NodeConfig, Publication};
use crate::directory::ReplicaDirectory;
use crate::ids::{FaceId, NodeId};
use crate::journal::{Decision, Journal};
use crate::packet::{Body, Name, Packet, PolicyHeader};
use crate::policy::{Context, Nack, PolicyNumbers, Registry};
use crate::snapshot::Snapshot;
use crate::tables::{Downstream, Entry, NonceList, Pit, Timers};
use crate::time::Time;
use events::Schedule;
use policies::{Choices, Policies};

pub use counters::NodeCounters;
pub use outgoing::Sends;
pub use served::{Popularity, Served, Source};
pub use status::Tables;
pub use strategy::{NFD_SUPPRESSION, Strategy};

pub struct Node {
    context: Context,
    pit: Pit,
    nonces: NonceList,
    timers: Timers,
    policies: Policies,
    choices: Box<Choices>,
    schedule: Box<Schedule>,
    /// The time of the next event or tick, which every packet asks for.
    next_scheduled: Time,
    publication: Option<Publication>,
    /// Those whose peers know no policy header: programs, and other forwarders.
    plain_faces: Vec<FaceId>,
    is_stopped: bool,
    /// Whether it keeps whole objects, lets copies go stale, knows the future or counts requests.
    /// Few nodes do.
    has_extras: bool,
    /// In this phase, by the hash of their name.
    requests: Option<FxHashMap<u64, u64>>,
    freshness: Option<Duration>,
    pit_size: usize,
    suppression: Option<Duration>,
    strategies: Vec<(Name, Strategy)>,
    /// Whether it stands for an NFD in a simulation.
    drops_policy_headers: bool,
    /// Empty between packets. They are kept for their room.
    spare_sends: Vec<(FaceId, PolicyHeader)>,
    spare_downstreams: Vec<Downstream>,
    pub counters: NodeCounters,
    /// The answers given since the driver last took them.
    pub served: Vec<Served>,
    /// Likewise, in a lab that judges popularity estimates.
    pub popularity: Vec<Popularity>,
}

impl Node {
    pub fn new(config: &NodeConfig, registry: &Registry) -> Result<Self> {
        let has_face = |face: FaceId| face.index() < config.faces.len();
        ensure!(config.routes.iter().all(|it| has_face(it.next_hop.face)), "a route names no face");
        let choices = Box::new(Choices::of(config, registry));
        let mut node = Self {
            context: Context::new(config),
            pit: Pit::default(),
            nonces: NonceList::default(),
            timers: Timers::default(),
            policies: choices.build()?,
            choices,
            schedule: Box::new(Schedule::new(config)),
            next_scheduled: Time::NEVER,
            publication: config.publication.clone(),
            plain_faces: config.foreign_faces.clone(),
            is_stopped: false,
            has_extras: config.cache_bytes.is_some()
                || config.freshness.is_some()
                || config.knows_future
                || config.counts_requests,
            requests: config.counts_requests.then(FxHashMap::default),
            freshness: config.freshness,
            pit_size: config.pit_size.unwrap_or(usize::MAX),
            suppression: config.suppression,
            strategies: config
                .multicast
                .iter()
                .map(|it| (it.clone(), Strategy::Multicast))
                .collect(),
            drops_policy_headers: config.is_nfd,
            spare_sends: Vec::new(),
            spare_downstreams: Vec::new(),
            counters: NodeCounters::default(),
            served: Vec::new(),
            popularity: Vec::new(),
        };
        node.preload(config);
        node.act(None, &mut Sends::new())?;
        Ok(node)
    }

    /// All that the node has learnt. Its counters are no part of that.
    pub fn save(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let parts: [&dyn Snapshot; _] = [
            &self.context.now,
            &self.context.content_store,
            &self.context.numbers,
            &self.pit,
            &self.nonces,
            &self.timers,
            &self.policies,
        ];
        parts.into_iter().try_for_each(|part| part.save(&mut bytes))?;
        Ok(bytes)
    }

    /// Takes over what a node with the same configuration saved. This one must be unused.
    pub fn restore(&mut self, mut bytes: &[u8]) -> Result<()> {
        let parts: [&mut dyn Snapshot; _] = [
            &mut self.context.now,
            &mut self.context.content_store,
            &mut self.context.numbers,
            &mut self.pit,
            &mut self.nonces,
            &mut self.timers,
            &mut self.policies,
        ];
        parts.into_iter().try_for_each(|part| part.restore(&mut bytes))?;
        ensure!(bytes.is_empty(), "the warm state is another node's");
        self.reschedule();
        self.announce_contents();
        Ok(())
    }

    /// From now on the node reports each change of its content store there.
    pub fn join(&mut self, directory: Box<dyn ReplicaDirectory>) {
        self.context.directory = Some(directory);
        self.announce_contents();
    }

    fn announce_contents(&self) {
        if let Some(directory) = &self.context.directory {
            self.context
                .content_store
                .chunk_names()
                .for_each(|name| directory.add(name.stable_hash()));
            // The reply shows that a directory in another process has taken all that in.
            directory.holders(0);
        }
    }

    pub fn id(&self) -> NodeId {
        self.context.id
    }

    /// The time of its latest input.
    #[inline]
    pub fn now(&self) -> Time {
        self.context.now
    }

    pub fn cached(&self) -> usize {
        self.context.content_store.count()
    }

    pub fn cached_names(&self) -> impl Iterator<Item = &Name> {
        self.context.content_store.names()
    }

    /// At the end of a phase. They start again from zero.
    pub fn take_counters(&mut self) -> NodeCounters {
        let stored_popularity = self.requests.as_mut().map(std::mem::take).map(|requests| {
            let stored = self.cached_names().filter_map(|it| requests.get(&it.stable_hash()));
            stored.sum::<u64>() as f64 / requests.values().sum::<u64>().max(1) as f64
        });
        let trails = self.context.trail_counts.take();
        NodeCounters { stored_popularity, trails, ..std::mem::take(&mut self.counters) }
    }

    /// At the end of a phase. The counts start again from zero.
    pub fn take_policy_numbers(&mut self) -> PolicyNumbers {
        self.context.numbers.get_mut().take()
    }

    /// The names in its PIT.
    pub fn pending(&self) -> usize {
        self.pit.names()
    }

    /// Without the entries that expire by `time`, which stay in the table until the next input.
    pub(crate) fn pending_at(&self, time: Time) -> usize {
        let is_live = |entry: &&Entry| entry.downstreams.iter().any(|it| it.expiry > time);
        if self.pit.next_expiry() > time {
            return self.pending();
        }
        let live = self.pit.entries().filter(is_live).map(|it| &it.interest.name);
        live.collect::<HashSet<_>>().len()
    }

    /// While it has one, it notes its decisions there.
    pub fn journal(&mut self) -> &mut Option<Box<Journal>> {
        &mut self.context.journal
    }

    /// Whether a pending request may yet send a packet without being sent one.
    pub fn has_timers(&self) -> bool {
        !self.timers.is_empty() && self.pit.entries().any(|entry| entry.timer.is_some())
    }

    /// When `on_time` next has work. It is never in the past, where a simulator would follow it.
    #[inline(always)]
    pub fn next_deadline(&self) -> Option<Time> {
        match self.next_work() {
            Time::NEVER => None,
            deadline => Some(deadline.max(self.context.now)),
        }
    }

    #[inline(always)]
    fn next_work(&self) -> Time {
        if self.timers.is_empty() {
            return self.next_scheduled;
        }
        // An entry's expiry sends nothing, so it can wait for the next input, unless it also ends
        // the wait for a timer.
        self.next_scheduled.min(self.timers.next_deadline()).min(self.pit.next_expiry())
    }

    /// It fails if a policy does. The node is of no use after that.
    pub fn on_time(&mut self, now: Time, out: &mut Sends) -> Result<()> {
        self.context.now = now;
        while let Some(change) = self.schedule.take_due(now) {
            self.on_change(change, out)?;
        }
        while self.pit.remove_one_expired(now) {
            self.counters.expired += 1;
        }
        self.tick_placement(out)?;
        while let Some((key, timer)) = self.timers.take_due(now) {
            self.on_timer(key, &timer, out)?;
        }
        self.tick_forwarding(out)?;
        self.reschedule();
        Ok(())
    }

    /// It follows each change of an event's or a tick's time.
    fn reschedule(&mut self) {
        let next_tick = self.policies.placement_tick.min(self.next_forwarding_tick());
        self.next_scheduled = self.schedule.next_event().min(next_tick);
    }

    /// It fails if a policy does. The node is of no use after that.
    ///
    /// A packet that is passed on keeps its box, so it is neither copied nor allocated again.
    pub fn on_packet(
        &mut self,
        now: Time,
        face: FaceId,
        mut packet: Box<Packet>,
        out: &mut Sends,
    ) -> Result<()> {
        self.context.now = now;
        if self.next_work() <= now || self.pit.next_expiry() <= now {
            self.on_time(now, out)?;
        }
        if self.is_stopped {
            self.counters.ignored += 1;
            self.context.note(|| Decision::Ignored);
            return Ok(());
        }
        if self.context.faces[face.index()] == FaceKind::Link {
            packet.header.hops = packet.header.hops.saturating_add(1);
            if let Some(tracking) = &mut packet.tracking {
                tracking.hops = tracking.hops.saturating_add(1);
            }
        }
        let earlier_sends = out.len();
        match &packet.body {
            Body::Interest(_) => self.on_interest(face, packet, out)?,
            Body::Data(_) => self.on_data(face, packet, out),
            Body::Nack(reason, interest) => {
                let nack = Nack { face, leg: packet.header.leg, reason: *reason };
                self.on_nack(nack, interest, packet.tracking, out)?;
            }
            Body::Control(message) => {
                self.on_message(face, message, packet.tracking.as_ref(), out)?
            }
        }
        if self.drops_policy_headers {
            out[earlier_sends..].iter_mut().for_each(|(_, it)| it.header = PolicyHeader::default());
        }
        self.act(None, out)
    }
}
