//! The network at one instant.

use emu_core::{NodeChange, NodeId};
use serde::{Deserialize, Serialize};

use super::{End, Plan};
use crate::lab::LinkChange;
use crate::topology::Shape;

#[derive(Clone, Serialize, Deserialize)]
pub struct Condition {
    /// By link.
    pub shapes: Vec<[Shape; 2]>,
    pub is_down: Vec<bool>,
    /// By node.
    pub is_stopped: Vec<bool>,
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

    /// `first` is the side of the first end that the change names.
    pub fn change_link(&mut self, (link, first): (usize, usize), change: &LinkChange) {
        self.is_down[link] = change.is_up.map_or(self.is_down[link], |is_up| !is_up);
        for side in (0..2).filter(|&side| side == first || !change.is_one_way) {
            self.shapes[link][side] = change.applied_to(self.shapes[link][side]);
        }
    }

    /// A link that is down loses every frame that enters it.
    pub fn shape(&self, link: usize, side: usize) -> Shape {
        let shape = self.shapes[link][side];
        Shape { loss: if self.is_down[link] { 1.0 } else { shape.loss }, ..shape }
    }

    /// What the node on that side knows of the link. NFD takes no notice of it.
    pub fn notice(&self, plan: &Plan, link: usize, side: usize) -> Option<(NodeId, NodeChange)> {
        let End::Node(node, face) = plan.links[link].ends[side] else {
            return None;
        };
        let incoming_rate = self.shapes[link][1 - side].rate.map(|it| it.0);
        let change = NodeChange::Link { face, is_up: !self.is_down[link], incoming_rate };
        (!plan.nodes[node.index()].is_nfd).then_some((node, change))
    }
}
