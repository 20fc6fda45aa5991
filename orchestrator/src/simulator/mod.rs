//! Runs a plan in virtual time: the forwarders' own core, on an infinitely fast machine.

mod agenda;
mod playing;
#[cfg(test)]
mod properties;
mod wiring;

use anyhow::Result;
use emu_forwarder::internal::{LogLine, Node, NodeId, Phase, Replicas, Time};

use crate::plan::Plan;
use crate::workload::{PhaseReport, Record};
use playing::Playing;

/// Each node's saved state, after a phase.
pub type WarmState = Vec<Vec<u8>>;

/// Takes what a simulation gives, as it comes.
pub trait Observer {
    fn on_record(&mut self, record: &Record) -> Result<()>;

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()>;

    /// Once it is true, no more requests are issued.
    fn wants_to_stop(&self) -> bool;

    #[cfg(test)]
    fn on_send(&mut self, _from: crate::plan::End, _: &emu_forwarder::internal::Packet) {}
}

/// Between phases no packet is under way, so the nodes are all the state there is.
pub struct Simulator<'a> {
    plan: &'a Plan,
    nodes: Vec<Node>,
}

impl<'a> Simulator<'a> {
    pub fn cold(plan: &'a Plan) -> Result<Self> {
        let mut nodes = plan.nodes.iter().map(Node::new).collect::<Result<Vec<_>>>()?;
        if plan.has_directory {
            let replicas = Replicas::new(plan.reports_replica_counts);
            for (node, config) in nodes.iter_mut().zip(&plan.nodes) {
                node.join(Box::new(replicas.access(config.id)));
            }
        }
        Ok(Self { plan, nodes })
    }

    pub fn restored(plan: &'a Plan, state: WarmState) -> Result<Self> {
        let mut simulator = Self::cold(plan)?;
        simulator.nodes.iter_mut().zip(state).try_for_each(|(node, bytes)| node.restore(&bytes))?;
        Ok(simulator)
    }

    pub fn into_warm_state(self) -> Result<WarmState> {
        self.nodes.into_iter().map(|node| node.save()).collect()
    }

    /// Returns once every request has ended and no packet is under way.
    pub fn play(&mut self, phase: Phase, observer: &mut dyn Observer) -> Result<PhaseReport> {
        let start = self.nodes.first().map_or(Time(0), Node::now);
        Playing::new(self.plan, &mut self.nodes, phase, start, observer).run()
    }
}
