//! `emu up`: the main job.

use anyhow::Result;
use clap::{Args, ValueEnum};
use emu_core::Slowdown;
use emu_emulator::{self as emulator, Backend, MAX_SLOWDOWN, Site};
use emu_model::error::BadInput;
use emu_model::lab::Lab;
use emu_model::plan::Plan;

use super::{Exit, LabOptions, RunOptions, conclusion, detached, progress, signals};
use crate::installation::Installation;
use crate::results::Mode;
use crate::run::{Run, Venue, emulate};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    slowdown: SlowdownOption,
    /// Leave the lab running, with no workload, for emu exec, run and link
    #[arg(long, short, conflicts_with_all = ["out", "no_plots", "strict", "baseline", "junit", "slowdown"])]
    detach: bool,
}

#[derive(Args)]
pub struct BackendOption {
    /// What delays the packets: the kernel's netem, or emu's own relay
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    link_backend: BackendChoice,
}

#[derive(Args)]
pub struct SlowdownOption {
    /// Run the lab's clock N times slower than real time; auto picks a factor that gives trusted timing
    #[arg(long, value_name = "auto|N", default_value = "auto", value_parser = read_slowdown)]
    slowdown: SlowdownChoice,
}

/// `None` is `auto`.
#[derive(Clone, Copy)]
struct SlowdownChoice(Option<Slowdown>);

fn read_slowdown(text: &str) -> Result<SlowdownChoice, String> {
    match text.parse() {
        _ if text.eq_ignore_ascii_case("auto") => Ok(SlowdownChoice(None)),
        Ok(factor @ 1.0..=MAX_SLOWDOWN) => Ok(SlowdownChoice(Some(Slowdown(factor)))),
        _ => Err(format!("write auto, or a number from 1 to {MAX_SLOWDOWN}")),
    }
}

impl SlowdownOption {
    /// `None` leaves it to the run.
    pub fn chosen(&self) -> Option<Slowdown> {
        self.slowdown.0
    }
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

pub fn run(
    Options { lab: source, run: options, backend, slowdown, detach }: &Options,
    installation: &Installation,
) -> Result<Exit> {
    let (lab, plan, warnings) = source.load(installation, Mode::Emulated, !detach)?;
    let programs = &installation.programs;
    emulator::check_size(&plan).map_err(|it| BadInput::at(source.lab.display(), it))?;
    match detach {
        true => detached::start(programs, &lab, plan, backend.chosen(), options.json)
            .map(|()| Exit::Done),
        false => {
            let venue =
                Venue { programs, site: Site::New(backend.chosen()), slowdown: slowdown.chosen() };
            measure(lab, plan, &venue, options, warnings)
        }
    }
}

/// From claiming the result folder to the exit code.
pub fn measure(
    lab: Lab,
    plan: Plan,
    venue: &Venue,
    options: &RunOptions,
    mut warnings: Vec<String>,
) -> Result<Exit> {
    emulator::check_slowdown(&plan, venue.slowdown).map_err(|it| BadInput::at(&lab.name, it))?;
    let monitor = progress::monitor()?;
    let (mut folder, guards) = options.claim(&lab, &plan, Mode::Emulated, &mut warnings)?;
    let run = Run { lab, plan, warnings, baseline: guards.baseline.as_ref() };
    let ended = match emulate(run, venue, &mut folder, &monitor) {
        Ok(ended) => ended,
        Err(error) => return signals::after_failure(error, &monitor.cancel),
    };
    let interrupted = signals::exit_of(&monitor.cancel);
    match ended {
        Some((summary, has_failed)) => {
            let mishap = interrupted.or(has_failed.then_some(Exit::Failed));
            conclusion::conclude(&summary, &folder, options, &guards, mishap)
        }
        None => Ok(interrupted.unwrap_or(Exit::Failed)),
    }
}
