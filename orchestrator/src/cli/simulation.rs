//! Follows a simulated phase, showing progress and recording what it gives.

use anyhow::Result;
use emu_forwarder::internal::{LogLine, NodeId, Phase};

use super::progress::Progress;
use crate::interrupt::Interrupt;
use crate::plan::Plan;
use crate::results::{Ledger, OwnedFolder, write_log};
use crate::simulator::{Observer, Simulator};
use crate::workload::{PhaseReport, Record};

pub struct Simulation<'a, 'b> {
    pub plan: &'a Plan,
    pub interrupt: &'a Interrupt,
    pub ledger: Option<&'a mut Ledger<'b>>,
    /// Where the nodes' logs go.
    pub logs: Option<&'a OwnedFolder>,
}

struct Follower<'a, 'b, 'c> {
    simulation: &'c mut Simulation<'a, 'b>,
    phase: Phase,
    progress: Option<Progress>,
}

impl<'a> Simulation<'a, '_> {
    pub fn warm_up(&mut self) -> Result<Simulator<'a>> {
        let mut simulator = Simulator::cold(self.plan)?;
        self.play(&mut simulator, Phase::Warmup)?;
        Ok(simulator)
    }

    pub fn play(&mut self, simulator: &mut Simulator, phase: Phase) -> Result<PhaseReport> {
        let progress = Progress::of_phase("simulating", phase, &self.plan.workload);
        simulator.play(phase, &mut Follower { simulation: self, phase, progress })
    }
}

impl Observer for Follower<'_, '_, '_> {
    fn on_record(&mut self, record: &Record) -> Result<()> {
        if let Some(progress) = &mut self.progress
            && record.ends_download()
        {
            progress.advance(1);
        }
        match (&mut self.simulation.ledger, self.phase) {
            (Some(ledger), Phase::Measure) => ledger.add_record(record),
            _ => Ok(()),
        }
    }

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()> {
        if self.phase == Phase::Warmup
            && matches!(line, LogLine::Served { .. } | LogLine::Popularity { .. })
        {
            return Ok(());
        }
        let Simulation { plan, ledger, logs, .. } = &mut self.simulation;
        if let Some(folder) = logs {
            write_log(folder, &plan.nodes[node.index()], &line)?;
        }
        if let Some(ledger) = ledger {
            ledger.add_log(node, line)?;
        }
        Ok(())
    }

    fn wants_to_stop(&self) -> bool {
        self.simulation.interrupt.received().is_some()
    }
}
