//! `emu sim`.

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use emu_forwarder::internal::{DaemonConfig, LogLine, Phase};
use nix::time::ClockId;

use super::simulation::Simulation;
use super::{Exit, LabOptions, RunOptions, conclusion};
use crate::console;
use crate::interrupt::Interrupt;
use crate::lab::Lab;
use crate::plan::Plan;
use crate::results::{Ending, Mode, Recorder, ResultFolder, Seconds, Summary, write_log};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    #[command(flatten)]
    run: RunOptions,
}

pub fn run(Options { lab, run: options }: &Options) -> Result<Exit> {
    let (lab, plan, mut warnings) = lab.load(true)?;
    let interrupt = Interrupt::catch()?;
    let folder = ResultFolder::claim(options.out.as_deref(), &lab.name)?;
    let guards = options.guards.set_up(&lab, Mode::Simulated, &folder, &mut warnings)?;
    console::note(format!("{}: {}", lab.name, lab.describe_map()));
    let summary = simulate(&lab, &plan, &folder, &interrupt, guards.baseline.as_ref(), warnings)
        .inspect_err(|_| folder.discard())?;
    conclusion::conclude(&summary, &folder, options, &guards, interrupt.exit())
}

pub fn simulate(
    lab: &Lab,
    plan: &Plan,
    folder: &ResultFolder,
    interrupt: &Interrupt,
    baseline: Option<&Summary>,
    warnings: Vec<String>,
) -> Result<Summary> {
    let mut stopwatch = Instant::now();
    let mut lap = || std::mem::replace(&mut stopwatch, Instant::now()).elapsed().as_secs_f64();
    let mut recorder = Recorder::new(folder, lab, plan)?;
    let logs = folder.keeps_records.then_some(&folder.logs);
    for node in plan.nodes.iter().filter(|_| logs.is_some()) {
        let has_directory = plan.has_directory;
        let config = DaemonConfig { node: node.clone(), sockets: Vec::new(), has_directory };
        write_log(&folder.logs, node, &LogLine::Start(Box::new(config)))?;
    }
    let mut simulation = Simulation { plan, interrupt, ledger: Some(&mut recorder.ledger), logs };
    let setup = lap();
    let mut simulator = simulation.warm_up()?;
    let (warmup, used_before) = (lap(), processor_time()?);
    let report = simulation.play(&mut simulator, Phase::Measure)?;
    let processor = Some((processor_time()? - used_before).as_secs_f64());
    let ending = Ending {
        backend: None,
        stopped_by: report.stopped.and(interrupt.cause()),
        measurement: Some(report),
        seconds: Seconds { setup, warmup, measure: lap(), processor, ..Seconds::default() },
        twin: None,
    };
    recorder.finish(ending, baseline, warnings)
}

fn processor_time() -> Result<Duration> {
    Ok(ClockId::CLOCK_THREAD_CPUTIME_ID.now()?.into())
}
