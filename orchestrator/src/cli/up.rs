//! `emu up`: the main job.

use std::time::Instant;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};
use emu_forwarder::internal::Phase;

use super::interrupt::Interrupt;
use super::simulation::Simulation;
use super::watch::{self, Course};
use super::{Exit, RunOptions, conclusion};
use crate::console;
use crate::emulator::{Backend, MAX_LINKS, Order};
use crate::error::BadInput;
use crate::plan::Plan;
use crate::results::{Ending, Ledger, Mode, Recorder, ResultFolder, TWIN, Totals, read_logs};
use crate::simulator::{Simulator, WarmState};
use crate::workload::Stop;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    run: RunOptions,
    /// What delays the links
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    link_backend: BackendChoice,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendChoice {
    /// netem if the kernel has it, and otherwise the relay
    Auto,
    /// The kernel's netem qdisc
    Netem,
    /// A process that holds each frame until it is due
    Relay,
}

pub fn run(options: &Options) -> Result<Exit> {
    let (lab, plan, mut warnings) = options.run.lab.load()?;
    if plan.links.len() > MAX_LINKS {
        let problem =
            format!("has {} links, and {MAX_LINKS} fit; use a smaller map", plan.links.len());
        return Err(BadInput::at(options.run.lab.lab.display(), problem).into());
    }
    let interrupt = Interrupt::catch()?;
    let folder = ResultFolder::claim(options.run.out.as_deref(), &lab.name)?;
    let guards = options.run.guards.set_up(&lab, Mode::Emulated, &folder, &mut warnings)?;
    let backend = match options.link_backend {
        BackendChoice::Auto => None,
        BackendChoice::Netem => Some(Backend::Netem),
        BackendChoice::Relay => Some(Backend::Relay),
    };
    let order =
        Order { plan, backend, logs: folder.logs.path.clone().into(), owner: folder.root.owner };
    console::note(format!("{}: {}", lab.name, lab.describe_map()));

    let mut recorder =
        Recorder::new(&folder, &lab, &order.plan).inspect_err(|_| folder.discard())?;
    let Course { backend, measurement, failure, mut seconds, warm_state } =
        watch::run_lab(&order, &mut recorder.ledger, &interrupt);
    if backend.is_none() {
        folder.discard();
        let cause = failure.unwrap_or("the lab did not come up".into());
        return interrupt.exit().ok_or_else(|| anyhow!(cause));
    }
    failure.iter().for_each(|cause| console::note(format!("error: {cause}")));
    let stopped_by = failure.clone().or(match measurement.as_ref().map(|report| report.stopped) {
        Some(None) => None,
        Some(Some(Stop::Overloaded)) => Some("the machine fell far behind the rate".into()),
        Some(Some(Stop::Asked)) | None => interrupt.cause(),
    });
    read_logs(&folder.logs.path, &order.plan, |node, line| recorder.ledger.add_log(node, line))?;

    let stopwatch = Instant::now();
    let twin = match stopped_by {
        None => simulate_twin(&order.plan, warm_state, &folder, &interrupt)?,
        Some(_) => None,
    };
    seconds.twin = stopwatch.elapsed().as_secs_f64();
    let ending = Ending { backend, measurement, stopped_by, seconds, twin };
    let summary = recorder.finish(ending, guards.baseline.as_ref(), warnings)?;
    let mishap = interrupt.exit().or(failure.map(|_| Exit::Failed));
    conclusion::conclude(&summary, &folder, &options.run, &guards, mishap)
}

/// With no warm state, as after a live warm-up, it simulates that too. `None` if interrupted.
fn simulate_twin(
    plan: &Plan,
    warm_state: Option<WarmState>,
    folder: &ResultFolder,
    interrupt: &Interrupt,
) -> Result<Option<Totals>> {
    let mut ledger = Ledger::new(&folder.root, TWIN, plan)?;
    let mut simulation = Simulation { plan, interrupt, ledger: Some(&mut ledger), logs: None };
    let mut simulator = match warm_state {
        Some(state) => Simulator::restored(plan, state)?,
        None => simulation.warm_up()?,
    };
    let report = simulation.play(&mut simulator, Phase::Measure)?;
    if report.stopped.is_some() {
        folder.root.remove(TWIN);
        return Ok(None);
    }
    ledger.close(Some(&report)).map(Some)
}
