//! Runs a plan in virtual time: the forwarders' own core, on an infinitely fast machine. It also
//! keeps the accounts of a run, real or simulated.
//!
//! Depend on `emu` instead of this crate: only what that re-exports is promised.

mod accounts;
mod agenda;
mod event_loop;
mod links;
#[cfg(test)]
mod properties;
mod sampler;
mod tracing;
mod wiring;

use anyhow::Result;
use emu_core::{LogLine, Node, NodeId, Registry, Replicas};
use emu_model::plan::Plan;
use emu_model::workload::{Drift, PhaseReport, Record};

pub use accounts::{
    Accounts, Distribution, DownloadRow, Fate, Intervals, LinkRow, LinkStep, NodeRow, NodeStep,
    RequestRow, Role, Tally, Totals,
};
use event_loop::EventLoop;
pub use tracing::{Occurrence, Tracer, crossing_of};

/// Each node's saved state, after a phase.
pub type WarmState = Vec<Vec<u8>>;

/// Takes what a simulation gives, as it comes.
pub trait Observer {
    fn on_record(&mut self, record: &Record) -> Result<()>;

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()>;

    /// Once it is true, no more requests are issued.
    fn wants_to_stop(&self) -> bool;

    /// Whether the nodes are to log samples for the time series.
    fn wants_samples(&self) -> bool {
        false
    }

    fn tracer(&mut self) -> Option<&mut dyn Tracer> {
        None
    }

    #[cfg(test)]
    fn on_send(&mut self, _from: emu_model::plan::End, _: &emu_core::Packet) {}
}

/// Between phases no packet is under way, so the nodes are all the state there is.
pub struct Simulator {
    nodes: Vec<Node>,
}

impl Simulator {
    pub fn cold(plan: &Plan, registry: &Registry) -> Result<Self> {
        let nodes = plan.nodes.iter().map(|config| Node::new(config, registry));
        let mut nodes = nodes.collect::<Result<Vec<_>>>()?;
        if plan.has_directory {
            let replicas = Replicas::new(plan.reports_replica_counts);
            for (node, config) in nodes.iter_mut().zip(&plan.nodes) {
                node.join(Box::new(replicas.access(config.id)));
            }
        }
        Ok(Self { nodes })
    }

    pub fn restored(plan: &Plan, registry: &Registry, state: &WarmState) -> Result<Self> {
        let mut simulator = Self::cold(plan, registry)?;
        simulator.nodes.iter_mut().zip(state).try_for_each(|(node, bytes)| node.restore(bytes))?;
        Ok(simulator)
    }

    pub fn cached(&self) -> usize {
        self.nodes.iter().map(Node::cached).sum()
    }

    pub fn warm_state(&self) -> Result<WarmState> {
        self.nodes.iter().map(Node::save).collect()
    }

    /// An automatic warm-up ends once its results have settled.
    pub fn warm_up(&mut self, plan: &Plan, observer: &mut dyn Observer) -> Result<Drift> {
        let mut drift = Drift::new(plan);
        EventLoop::new(plan, &mut self.nodes, Some(&mut drift), observer)?.run()?;
        Ok(drift)
    }

    /// Returns once every request has ended and no packet is under way.
    pub fn measure(&mut self, plan: &Plan, observer: &mut dyn Observer) -> Result<PhaseReport> {
        EventLoop::new(plan, &mut self.nodes, None, observer)?.run()
    }
}
