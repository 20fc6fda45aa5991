//! What a lab's events do to a node. It keeps their time itself, so the drivers cannot differ.

use std::collections::VecDeque;
use std::time::Duration;

use anyhow::Result;

use super::{Node, Sends};
use crate::config::{NodeChange, NodeConfig};
use crate::journal::Decision;
use crate::log::Phase;
use crate::policy::PolicyKind;
use crate::time::Time;

/// `Time::NEVER` stands for "not at present" in each field.
pub struct Schedule {
    events: VecDeque<(Duration, NodeChange)>,
    measured_since: Time,
    next_event: Time,
    /// Since when requests are being made.
    pub ticks_from: Time,
}

impl Schedule {
    pub fn new(config: &NodeConfig) -> Self {
        let (events, never) = (config.events.clone().into(), Time::NEVER);
        Self { events, measured_since: never, next_event: never, ticks_from: never }
    }

    #[inline]
    pub fn next_event(&self) -> Time {
        self.next_event
    }

    fn count_from(&mut self, start: Time) {
        self.measured_since = start;
        self.next_event = self.events.front().map_or(Time::NEVER, |(after, _)| start + *after);
    }

    pub fn take_due(&mut self, now: Time) -> Option<NodeChange> {
        let (_, change) = self.events.pop_front_if(|_| self.next_event <= now)?;
        self.count_from(self.measured_since);
        Some(change)
    }
}

impl Node {
    /// The requests of `phase` begin at `start`.
    pub fn begin(&mut self, phase: Phase, start: Time) {
        self.schedule.ticks_from = start;
        self.schedule.count_from(if phase == Phase::Measure { start } else { Time::NEVER });
        self.reschedule();
    }

    /// Every request has ended. No more events or forwarding ticks come, so the network can fall
    /// quiet.
    pub fn rest(&mut self) {
        self.schedule.ticks_from = Time::NEVER;
        self.schedule.count_from(Time::NEVER);
        self.reschedule();
    }

    pub fn on_change(&mut self, change: NodeChange, out: &mut Sends) -> Result<()> {
        let context = &mut self.context;
        match change {
            NodeChange::Stop | NodeChange::Restart => {
                self.is_stopped = change == NodeChange::Stop;
                self.forget_everything()?;
                if let Some(forwarding) = self.policies.forwarding_internals()
                    && !self.is_stopped
                {
                    forwarding.on_restart(
                        self.context.draw_for(None, None).lent_to(PolicyKind::Forwarding),
                    );
                }
            }
            NodeChange::Link { face, is_up, incoming_rate } => {
                context.down_faces.retain(|it| *it != face);
                context.down_faces.extend((!is_up).then_some(face));
                if let Some(rate) = context.facts.incoming_rates.get_mut(face.index()) {
                    *rate = incoming_rate;
                }
            }
            NodeChange::Reroute(routes) => {
                context.fib.reroute(&routes.to_origins);
                context.facts.next_hops_to_routers = routes.to_routers;
                context.facts.second_paths = routes.second_paths;
            }
        }
        self.act(None, out)
    }

    fn forget_everything(&mut self) -> Result<()> {
        if let Some(directory) = &self.context.directory {
            self.context
                .content_store
                .chunk_names()
                .for_each(|name| directory.remove(name.stable_hash()));
        }
        if self.context.journal.is_some() {
            self.cached_names().for_each(|it| self.context.note(|| Decision::Wiped(it.clone())));
        }
        self.counters.wiped += self.cached() as u64;
        (self.pit, self.nonces, self.timers) = Default::default();
        self.context.content_store.clear();
        self.context.numbers.get_mut().published.clear();
        self.policies = self.choices.build()?;
        self.reschedule();
        Ok(())
    }
}
