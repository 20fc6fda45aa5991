//! What a lab's events do to a node. It keeps their time itself, so the drivers cannot differ.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use super::Node;
use crate::config::{NodeChange, NodeConfig};
use crate::daemon::control::Phase;
use crate::forwarding::{self, Forwarding};
use crate::placement::{self, Placement};
use crate::policy::{self, PolicySpec};
use crate::replacement;
use crate::tables::ContentStore;
use crate::time::Time;

pub struct Schedule {
    events: VecDeque<(Duration, NodeChange)>,
    measured_since: Option<Time>,
    has_ticks: bool,
    /// While requests are being made: since when.
    pub ticks_since: Option<Time>,
}

impl Schedule {
    pub fn new(config: &NodeConfig, has_ticks: bool) -> Self {
        let events = config.events.clone().into();
        Self { events, measured_since: None, has_ticks, ticks_since: None }
    }

    pub fn next_event(&self) -> Option<Time> {
        Some(self.measured_since? + self.events.front()?.0)
    }

    pub fn take_due(&mut self, now: Time) -> Option<NodeChange> {
        self.next_event().filter(|&time| time <= now)?;
        self.events.pop_front().map(|(_, change)| change)
    }
}

/// What it takes to start a node afresh.
pub struct Recipe {
    cache_chunks: usize,
    placement: PolicySpec,
    replacement: PolicySpec,
    forwarding: PolicySpec,
}

type Parts = (ContentStore, Box<dyn Placement>, Box<dyn Forwarding>);

impl Recipe {
    pub fn of(config: &NodeConfig) -> Self {
        let [placement, replacement, forwarding] =
            [&config.placement, &config.replacement, &config.forwarding].map(Clone::clone);
        Self { cache_chunks: config.cache_chunks, placement, replacement, forwarding }
    }

    pub fn build(&self) -> Result<Parts> {
        let replacement = policy::build(replacement::REGISTRY, &self.replacement)?;
        Ok((
            ContentStore::new(self.cache_chunks, replacement),
            policy::build(placement::REGISTRY, &self.placement)?,
            policy::build(forwarding::REGISTRY, &self.forwarding)?,
        ))
    }
}

impl Node {
    /// The requests of `phase` begin at `start`.
    pub fn begin(&mut self, phase: Phase, start: Time) {
        self.schedule.ticks_since = self.schedule.has_ticks.then_some(start);
        self.schedule.measured_since = (phase == Phase::Measure).then_some(start);
    }

    /// Every request has ended. No more ticks or events come, so the network can fall quiet.
    pub fn rest(&mut self) {
        (self.schedule.ticks_since, self.schedule.measured_since) = (None, None);
    }

    pub fn on_change(&mut self, change: NodeChange) {
        let state = &mut self.state;
        match change {
            NodeChange::Stop | NodeChange::Restart => {
                self.is_stopped = change == NodeChange::Stop;
                self.forget_everything();
                if !self.is_stopped {
                    self.forwarding.on_restart();
                }
            }
            NodeChange::Link { face, is_up, incoming_rate } => {
                state.down_faces.retain(|it| *it != face);
                state.down_faces.extend((!is_up).then_some(face));
                if let Some(rate) = state.facts.incoming_rates.get_mut(face.index()) {
                    *rate = incoming_rate;
                }
            }
            NodeChange::Reroute(routes) => {
                state.fib.reroute(&routes.to_origins);
                state.facts.ways_to_routers = routes.to_routers;
                state.facts.second_paths = routes.second_paths;
            }
        }
    }

    fn forget_everything(&mut self) {
        if let Some(directory) = &self.state.directory {
            self.cached_names().for_each(|name| directory.remove(name.stable_hash()));
        }
        self.counters.wiped += self.cached() as u64;
        (self.pit, self.nonces, self.timers) = Default::default();
        (self.state.store, self.placement, self.forwarding) =
            self.recipe.build().expect("the node was built from this recipe");
    }
}
