//! From a lab's events to what each link and node undergoes, and when.

use std::collections::HashMap;
use std::time::Duration;

use emu_forwarder::internal::{NodeChange, NodeId, Routes};
use serde::{Deserialize, Serialize};

use super::routing::Surveyor;
use super::{End, Plan};
use crate::lab::{Change, Lab, LinkChange};
use crate::topology::Shape;
use crate::units::millis;

/// An event as plots show it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Mark {
    pub at_ms: f64,
    pub what: String,
}

/// The network at one instant.
pub struct Condition {
    /// By link.
    shapes: Vec<[Shape; 2]>,
    is_down: Vec<bool>,
    /// By node.
    is_stopped: Vec<bool>,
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
}

impl Condition {
    pub fn at_start(plan: &Plan) -> Self {
        Self {
            shapes: plan.links.iter().map(|link| link.shapes).collect(),
            is_down: vec![false; plan.links.len()],
            is_stopped: vec![false; plan.nodes.len()],
        }
    }

    /// `None` if routes cannot cross the link. They know nothing of its loss.
    pub fn usable(&self, plan: &Plan, link: usize) -> Option<[Shape; 2]> {
        let is_stopped =
            |end: &End| matches!(end, End::Node(node, _) if self.is_stopped[node.index()]);
        let is_cut = self.is_down[link] || plan.links[link].ends.iter().any(is_stopped);
        (!is_cut).then_some(self.shapes[link])
    }

    fn apply(&mut self, change: &Change, index: &Index) {
        match change {
            Change::Stop(node) => self.is_stopped[index.nodes[node].index()] = true,
            Change::Restart(node) => self.is_stopped[index.nodes[node].index()] = false,
            Change::Link(change) => {
                let (link, first) = index.link(change);
                self.is_down[link] = change.is_up.map_or(self.is_down[link], |is_up| !is_up);
                for side in (0..2).filter(|&side| side == first || !change.is_one_way) {
                    self.shapes[link][side] = change.applied_to(self.shapes[link][side]);
                }
            }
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
            condition.apply(&event.change, &index);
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
        for together in lab.events.list.chunk_by(|a, b| a.at == b.at) {
            together.iter().for_each(|event| condition.apply(&event.change, &index));
            let survey = surveyor.survey(&condition);
            longest_round_trip = longest_round_trip.max(survey.longest_round_trip);
            for ((router, old), new) in (0..).zip(&mut current).zip(survey.routes) {
                if *old != new {
                    *old = new.clone();
                    reroutes.push((together[0].at + lag, NodeId(router), new));
                }
            }
        }
        self.longest_round_trip = longest_round_trip;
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

    /// A link that is down loses every frame that enters it.
    fn change_link(&mut self, link: usize, at: Duration, condition: &Condition) {
        let (shapes, is_up) = (condition.shapes[link], !condition.is_down[link]);
        for side in 0..2 {
            let loss = if is_up { shapes[side].loss } else { 1.0 };
            self.links[link].changes[side].push((at, Shape { loss, ..shapes[side] }));
            if let End::Node(node, face) = self.links[link].ends[side] {
                let incoming_rate = shapes[1 - side].rate.map(|it| it.0);
                self.tell(node, at, NodeChange::Link { face, is_up, incoming_rate });
            }
        }
    }
}
