//! A simulated run, and the simulated phases that a run on real packets has too.

use std::time::{Duration, Instant};

use anyhow::Result;
use emu_core::{DaemonConfig, LogLine, NodeId, Phase, Slowdown};
use emu_emulator::OwnedFolder;
use emu_model::error::{BadInput, Checked};
use emu_model::lab::Lab;
use emu_model::plan::Plan;
use emu_model::workload::{PhaseReport, Record};
use emu_simulator::{Observer, RequestRow, Simulator, Totals};
use nix::time::ClockId;

use super::Run;
use super::progress::Stage;
use crate::monitor::Monitor;
use crate::results::{
    Ending, Ledger, Recorder, ResultFolder, Seconds, Summary, Warmup, store_lab, write_log,
    write_warmup_and_layout,
};

pub struct Simulated {
    pub summary: Summary,
    pub totals: Totals,
    /// Empty if they went to a folder.
    pub requests: Vec<RequestRow>,
}

pub fn check_simulable(lab: &Lab) -> Checked<()> {
    let problem = "has programs, which run only on real packets; use `emu up`, or mode: emulated";
    lab.programs.is_empty().then_some(()).ok_or_else(|| BadInput::at(&lab.name, problem))
}

/// With no `folder`, it writes nothing and keeps the rows in memory.
pub fn simulate(
    mut run: Run,
    folder: Option<&ResultFolder>,
    monitor: &Monitor,
) -> Result<Simulated> {
    check_simulable(&run.lab)?;
    let mut stopwatch = Instant::now();
    let mut lap = || std::mem::replace(&mut stopwatch, Instant::now()).elapsed().as_secs_f64();
    let mut warm = warm_up(&mut run, folder, monitor)?;
    let (plan, mut recorder) = (&run.plan, Recorder::new(folder, &run.lab, &run.plan)?);
    let logs = folder.filter(|it| it.keeps_records).map(|it| &it.logs);
    logs.map_or(Ok(()), |logs| start_logs(logs, plan))?;
    let mut measurement = Measurement::new(plan, monitor, &mut recorder.ledger, logs);
    warm.log.into_iter().try_for_each(|(node, line)| measurement.on_log(node, line))?;
    let (setup, used_before) = (lap() - warm.seconds, processor_time()?);
    let report = measurement.run(&mut warm.simulator)?;
    let (measure, processor) = (lap(), Some((processor_time()? - used_before).as_secs_f64()));
    drop(warm.simulator);
    let ending = Ending {
        backend: None,
        nfd_version: None,
        slowdown: Slowdown::NONE,
        stopped_by: report.stopped.and_then(|stop| monitor.cancel.explain(stop)),
        warmup: warm.warmup,
        measurement: Some(report),
        seconds: Seconds { setup, warmup: warm.seconds, measure, processor, ..Seconds::default() },
    };
    let requests = std::mem::take(&mut recorder.ledger.kept_rows);
    let measured = recorder.close(ending, run.warnings.clone(), monitor)?;
    let summary = measured.summary(None, run.baseline);
    folder.map_or(Ok(()), |folder| folder.finish(&summary))?;
    Ok(Simulated { summary, totals: measured.totals, requests })
}

fn start_logs(logs: &OwnedFolder, plan: &Plan) -> Result<()> {
    plan.nodes.iter().try_for_each(|node| {
        let (has_directory, slowdown) = (plan.has_directory, Slowdown::NONE);
        let config = DaemonConfig {
            node: node.clone(),
            sockets: Vec::new(),
            has_directory,
            slowdown,
            nfd_folder: None,
        };
        write_log(logs, node, &LogLine::start(config))
    })
}

fn processor_time() -> Result<Duration> {
    Ok(ClockId::CLOCK_THREAD_CPUTIME_ID.now()?.into())
}

/// A network after its simulated warm-up.
pub struct WarmNetwork {
    pub simulator: Simulator,
    pub warmup: Warmup,
    /// What each node logged at its end.
    pub log: Vec<(NodeId, LogLine)>,
    pub seconds: f64,
}

/// Stores the lab in `folder`. An automatic warm-up becomes its number there, and in `run`.
pub fn warm_up(
    run: &mut Run,
    folder: Option<&ResultFolder>,
    monitor: &Monitor,
) -> Result<WarmNetwork> {
    let Run { lab, plan, .. } = run;
    if let Some(interpreter) = &lab.registry.interpreter {
        let cancel = monitor.cancel.clone();
        interpreter.stop_hooks_when(Box::new(move || cancel.is_cancelled()));
    }
    // First, so that a lab which cannot be stored is refused before a long warm-up.
    folder.map_or(Ok(()), |folder| store_lab(folder, lab, plan))?;
    let (stopwatch, mut simulator) = (Instant::now(), Simulator::cold(plan, &lab.registry)?);
    let stage = Stage::begin(monitor, "simulating", Phase::Warmup, &plan.workload);
    let mut follower = WarmupFollower { monitor, stage, log: Vec::new() };
    let drift = simulator.warm_up(plan, &mut follower)?;
    let warmup = Warmup { requests: drift.objects, steady: drift.is_steady() };
    if plan.workload.has_auto_warmup {
        lab.workload.fix_warmup(warmup.requests);
        plan.workload.fix_warmup(warmup.requests);
        folder.map_or(Ok(()), |folder| store_lab(folder, lab, plan))?;
        // The future is known only now that the warm-up has its length.
        if plan.nodes.iter().any(|it| it.knows_future) {
            drop((simulator, follower));
            return warm_up(run, folder, monitor);
        }
    }
    if let Some(folder) = folder.filter(|it| it.keeps_records) {
        write_warmup_and_layout(&folder.root, &drift.rows(simulator.cached()), lab)?;
    }
    let seconds = stopwatch.elapsed().as_secs_f64();
    Ok(WarmNetwork { simulator, warmup, log: follower.log, seconds })
}

struct WarmupFollower<'a, 'm> {
    monitor: &'a Monitor<'m>,
    stage: Option<Stage<'a, 'm>>,
    log: Vec<(NodeId, LogLine)>,
}

impl Observer for WarmupFollower<'_, '_> {
    fn on_record(&mut self, record: &Record) -> Result<()> {
        if let Some(stage) = &mut self.stage {
            stage.count(record);
        }
        Ok(())
    }

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()> {
        self.log.extend(matches!(line, LogLine::PhaseEnd(_)).then_some((node, line)));
        Ok(())
    }

    fn wants_to_stop(&self) -> bool {
        self.monitor.cancel.is_cancelled()
    }
}

pub struct Measurement<'a, 'b, 'm> {
    plan: &'a Plan,
    monitor: &'a Monitor<'m>,
    ledger: &'a mut Ledger<'b>,
    /// Where the nodes' logs go.
    logs: Option<&'a OwnedFolder>,
    stage: Option<Stage<'a, 'm>>,
}

impl<'a, 'b, 'm> Measurement<'a, 'b, 'm> {
    pub fn new(
        plan: &'a Plan,
        monitor: &'a Monitor<'m>,
        ledger: &'a mut Ledger<'b>,
        logs: Option<&'a OwnedFolder>,
    ) -> Self {
        Self { plan, monitor, ledger, logs, stage: None }
    }

    pub fn run(mut self, simulator: &mut Simulator) -> Result<PhaseReport> {
        self.stage = Stage::begin(self.monitor, "simulating", Phase::Measure, &self.plan.workload);
        simulator.measure(self.plan, &mut self)
    }
}

impl Observer for Measurement<'_, '_, '_> {
    fn on_record(&mut self, record: &Record) -> Result<()> {
        if let Some(stage) = &mut self.stage {
            stage.count(record);
        }
        self.ledger.add_record(record)
    }

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()> {
        if let Some(folder) = self.logs {
            write_log(folder, &self.plan.nodes[node.index()], &line)?;
        }
        self.ledger.accounts.add_log(node, line)
    }

    fn wants_samples(&self) -> bool {
        self.logs.is_some()
    }

    fn wants_to_stop(&self) -> bool {
        self.monitor.cancel.is_cancelled()
    }
}
