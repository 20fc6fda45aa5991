//! From a lab's events to what each link and node undergoes, and when.

use std::collections::HashMap;
use std::time::Duration;

use emu_core::{NodeChange, NodeId, Routes};
use serde::{Deserialize, Serialize};

use super::routing::Surveyor;
use super::{Condition, End, Plan};
use crate::lab::{Change, Lab, LinkChange};
use crate::units::millis;

/// An event as plots show it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Mark {
    pub at_ms: f64,
    pub what: String,
}

/// Finds what events name.
struct Index {
    nodes: HashMap<String, NodeId>,
    /// A link, and the side of the first of its two nodes.
    links: HashMap<[NodeId; 2], (usize, usize)>,
}

impl Index {
    fn of(plan: &Plan) -> Self {
        let mut links = HashMap::new();
        for (link, planned) in plan.links.iter().enumerate() {
            if let [End::Node(a, _), End::Node(b, _)] = planned.ends {
                links.extend([([a, b], (link, 0)), ([b, a], (link, 1))]);
            }
        }
        Self { nodes: plan.nodes.iter().map(|it| (it.name.clone(), it.id)).collect(), links }
    }

    fn link(&self, change: &LinkChange) -> (usize, usize) {
        self.links[&change.ends.each_ref().map(|name| self.nodes[name])]
    }

    fn apply(&self, change: &Change, condition: &mut Condition) {
        match change {
            Change::Stop(node) => condition.is_stopped[self.nodes[node].index()] = true,
            Change::Restart(node) => condition.is_stopped[self.nodes[node].index()] = false,
            Change::Link(change) => condition.change_link(self.link(change), change),
        }
    }
}

impl Plan {
    pub fn has_stops(&self) -> bool {
        let mut changes = self.nodes.iter().flat_map(|node| &node.events);
        changes.any(|(_, change)| matches!(change, NodeChange::Stop | NodeChange::Restart))
    }

    pub(super) fn add_events(&mut self, lab: &Lab) {
        let (index, mut condition) = (Index::of(self), Condition::at_start(self));
        for event in &lab.events.list {
            index.apply(&event.change, &mut condition);
            match &event.change {
                Change::Stop(node) => self.tell(index.nodes[node], event.at, NodeChange::Stop),
                Change::Restart(node) => {
                    self.tell(index.nodes[node], event.at, NodeChange::Restart)
                }
                Change::Link(change) => {
                    self.change_link(index.link(change).0, event.at, &condition)
                }
            }
            self.marks.push(Mark { at_ms: millis(event.at), what: event.describe() });
        }
    }

    /// All routers change at one instant, to the routes of the network as an event left it.
    pub(super) fn add_reconvergence(&mut self, lab: &Lab, first: &[Routes]) {
        let Some(lag) = lab.events.reconverge else {
            return;
        };
        let (index, mut condition) = (Index::of(self), Condition::at_start(self));
        let (surveyor, mut reroutes) = (Surveyor::new(self, lab), Vec::new());
        let (mut current, mut longest_round_trip) = (first.to_vec(), self.longest_round_trip);
        let (mut extent, mut reconvergences) = (self.extent, Vec::new());
        for together in lab.events.list.chunk_by(|a, b| a.at == b.at) {
            together.iter().for_each(|event| index.apply(&event.change, &mut condition));
            reconvergences.extend(
                (!self.programs.is_empty()).then(|| (together[0].at + lag, condition.clone())),
            );
            let survey = surveyor.survey(&condition);
            longest_round_trip = longest_round_trip.max(survey.longest_round_trip);
            extent = extent.max(survey.extent);
            for ((router, old), new) in (0..).zip(&mut current).zip(survey.routes) {
                if *old != new {
                    *old = new.clone();
                    reroutes.push((together[0].at + lag, NodeId(router), new));
                }
            }
        }
        (self.longest_round_trip, self.extent) = (longest_round_trip, extent);
        self.reconvergences = reconvergences;
        for together in reroutes.chunk_by(|a, b| a.0 == b.0) {
            self.marks
                .push(Mark { at_ms: millis(together[0].0), what: "routes reconverge".into() });
        }
        reroutes
            .into_iter()
            .for_each(|(at, node, new)| self.tell(node, at, NodeChange::Reroute(new)));
        self.nodes.iter_mut().for_each(|node| node.events.sort_by_key(|(at, _)| *at));
        self.marks.sort_by(|a, b| a.at_ms.total_cmp(&b.at_ms));
    }

    fn tell(&mut self, node: NodeId, at: Duration, change: NodeChange) {
        self.nodes[node.index()].events.push((at, change));
    }

    fn change_link(&mut self, link: usize, at: Duration, condition: &Condition) {
        for side in 0..2 {
            self.links[link].changes[side].push((at, condition.shape(link, side)));
            if let Some((node, change)) = condition.notice(self, link, side) {
                self.tell(node, at, change);
            }
        }
    }
}
