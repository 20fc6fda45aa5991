//! Phrases that both kinds of explanation use.

use std::time::Duration;

use emu_core::{Eviction, Name, NodeId, Phase, PolicyKind};
use emu_model::lab::Lab;
use emu_model::plan::Plan;
use emu_model::workload::first_serial;

#[derive(Clone, Copy)]
pub struct Words<'a> {
    pub lab: &'a Lab,
    pub plan: &'a Plan,
}

pub fn span(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds @ ..1.0 => format!("{:.3} ms", seconds * 1e3),
        seconds => format!("{seconds:.3} s"),
    }
}

impl Words<'_> {
    pub fn node(&self, node: NodeId) -> &str {
        &self.plan.nodes[node.index()].name
    }

    /// The id of the request with this serial number, unless it is of the warm-up.
    pub fn id_of(&self, serial: u64) -> Option<u64> {
        serial.checked_sub(first_serial(&self.plan.workload, Phase::Measure))
    }

    pub fn request(&self, serial: u64) -> String {
        self.id_of(serial).map_or("a request of the warm-up".into(), |id| format!("request {id}"))
    }

    pub fn content(&self, name: &Name) -> String {
        match name.object() {
            Some(object) if self.plan.workload.has_many_chunks() && !self.plan.keeps_objects => {
                format!("chunk {} of object {object}", name.chunk())
            }
            Some(object) => format!("object {object}"),
            None => name.to_string(),
        }
    }

    /// The kind and name of the policy that takes this kind of decision at `node`.
    pub fn deciding(&self, node: NodeId, kind: PolicyKind) -> (PolicyKind, &str) {
        let router = self.lab.routers.get(node.index());
        let kind = match kind {
            PolicyKind::Placement if router.is_some_and(|it| it.forwarding.needs.places) => {
                PolicyKind::Forwarding
            }
            PolicyKind::Forwarding if router.is_some_and(|it| it.placement.needs.steers) => {
                PolicyKind::Placement
            }
            kind => kind,
        };
        (kind, &self.plan.nodes[node.index()].policies()[kind as usize].name)
    }

    /// As in "the placement lce".
    pub fn policy(&self, node: NodeId, kind: PolicyKind) -> String {
        let (kind, name) = self.deciding(node, kind);
        format!("the {} {name}", kind.name())
    }

    /// It continues "evicts the copy".
    pub fn eviction(&self, node: NodeId, residence: Duration, cause: &Eviction) -> String {
        let why = match cause {
            Eviction::MakingRoom { newcomer, chosen_by } => {
                format!(
                    "to make room for {}, as {} chose",
                    self.content(newcomer),
                    self.policy(node, *chosen_by)
                )
            }
            Eviction::Stale => "since it has gone stale".into(),
            Eviction::AskedBy(kind) => format!("as {} asked", self.policy(node, *kind)),
        };
        format!("after {}, {why}", span(residence))
    }
}
