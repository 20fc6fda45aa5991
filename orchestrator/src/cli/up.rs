//! `emu up`: the main job.

use std::time::Instant;

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};
use emu_forwarder::internal::Phase;

use super::simulation::Simulation;
use super::watch::{self, Course};
use super::{Exit, LabOptions, RunOptions, conclusion, detached};
use crate::console;
use crate::emulator::{self, Backend, Order, Site};
use crate::error::BadInput;
use crate::interrupt::Interrupt;
use crate::lab::Lab;
use crate::plan::Plan;
use crate::results::{
    Ending, Ledger, Mode, Recorder, ResultFolder, Summary, TWIN, Totals, read_logs,
};
use crate::simulator::{Simulator, WarmState};
use crate::workload::Stop;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    backend: BackendOption,
    /// Leave the lab running, with no workload, for emu exec, run and link
    #[arg(long, short, conflicts_with_all = ["out", "strict", "baseline", "junit"])]
    detach: bool,
}

#[derive(Args)]
pub struct BackendOption {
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

impl BackendOption {
    /// `None` leaves it to the kernel.
    pub fn chosen(&self) -> Option<Backend> {
        match self.link_backend {
            BackendChoice::Auto => None,
            BackendChoice::Netem => Some(Backend::Netem),
            BackendChoice::Relay => Some(Backend::Relay),
        }
    }
}

pub fn run(Options { lab: source, run: options, backend, detach }: &Options) -> Result<Exit> {
    let (lab, plan, warnings) = source.load(!detach)?;
    emulator::check_size(&plan).map_err(|it| BadInput::at(source.lab.display(), it))?;
    match detach {
        true => detached::start(&lab, plan, backend.chosen(), options.json).map(|()| Exit::Done),
        false => measure(&lab, plan, &Site::New(backend.chosen()), options, warnings),
    }
}

/// From claiming the result folder to the exit code.
pub fn measure(
    lab: &Lab,
    plan: Plan,
    site: &Site,
    options: &RunOptions,
    mut warnings: Vec<String>,
) -> Result<Exit> {
    let interrupt = Interrupt::catch()?;
    let folder = ResultFolder::claim(options.out.as_deref(), &lab.name)?;
    let guards = options.guards.set_up(lab, Mode::Emulated, &folder, &mut warnings)?;
    console::note(format!("{}: {}", lab.name, lab.describe_map()));
    let baseline = guards.baseline.as_ref();
    match emulate(lab, plan, site, &folder, &interrupt, baseline, warnings)? {
        Some((summary, has_failed)) => {
            let mishap = interrupt.exit().or(has_failed.then_some(Exit::Failed));
            conclusion::conclude(&summary, &folder, options, &guards, mishap)
        }
        None => Ok(interrupt.exit().unwrap_or(Exit::Failed)),
    }
}

/// Also tells whether the run failed. `None` if it was interrupted before the lab was up.
pub fn emulate(
    lab: &Lab,
    plan: Plan,
    site: &Site,
    folder: &ResultFolder,
    interrupt: &Interrupt,
    baseline: Option<&Summary>,
    mut warnings: Vec<String>,
) -> Result<Option<(Summary, bool)>> {
    let backend = if let Site::New(backend) = site { *backend } else { None };
    let order =
        Order { plan, backend, folder: folder.logs.path.clone().into(), owner: folder.root.owner };
    let mut recorder = Recorder::new(folder, lab, &order.plan).inspect_err(|_| folder.discard())?;
    let Course { backend, measurement, failure, mut seconds, warm_state, disturbance } =
        watch::run_lab(site, &order, &folder.logs, &mut recorder.ledger, interrupt);
    if backend.is_none() {
        folder.discard();
        let cause = failure.unwrap_or("the lab did not come up".into());
        return interrupt.received().map(|_| None).ok_or_else(|| anyhow!(cause));
    }
    warnings.extend(disturbance.inspect(|it| console::warn(it)));
    failure.iter().for_each(|cause| console::note(format!("error: {cause}")));
    let stopped_by = failure.clone().or(match measurement.as_ref().map(|report| report.stopped) {
        Some(None) => None,
        Some(Some(Stop::Overloaded)) => Some("the machine fell far behind the rate".into()),
        Some(Some(Stop::Asked)) | None => interrupt.cause(),
    });
    read_logs(&folder.logs, &order.plan, |node, line| recorder.ledger.add_log(node, line))?;

    let stopwatch = Instant::now();
    let twin = match stopped_by {
        None => simulate_twin(&order.plan, warm_state, folder, interrupt)?,
        Some(_) => None,
    };
    seconds.twin = stopwatch.elapsed().as_secs_f64();
    // Without its twin the verdict is not whole.
    let stopped_by = stopped_by.or(interrupt.cause().filter(|_| twin.is_none()));
    let ending = Ending { backend, measurement, stopped_by, seconds, twin };
    Ok(Some((recorder.finish(ending, baseline, warnings)?, failure.is_some())))
}

/// With no warm state, as after a live warm-up, it simulates that too. `None` if interrupted.
fn simulate_twin(
    plan: &Plan,
    warm_state: Option<WarmState>,
    folder: &ResultFolder,
    interrupt: &Interrupt,
) -> Result<Option<Totals>> {
    let mut ledger = Ledger::new(folder, TWIN, plan)?;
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
