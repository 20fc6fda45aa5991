//! `emu up`: the main job.

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::emulation::emulate;
use super::{Exit, LabOptions, RunOptions, conclusion, detached};
use crate::emulator::{self, Backend, Site};
use crate::error::BadInput;
use crate::interrupt::Interrupt;
use crate::lab::Lab;
use crate::plan::Plan;
use crate::results::Mode;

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
        false => measure(lab, plan, &Site::New(backend.chosen()), options, warnings),
    }
}

/// From claiming the result folder to the exit code.
pub fn measure(
    lab: Lab,
    plan: Plan,
    site: &Site,
    options: &RunOptions,
    mut warnings: Vec<String>,
) -> Result<Exit> {
    let interrupt = Interrupt::catch()?;
    let (folder, guards) = options.claim(&lab, &plan, Mode::Emulated, &mut warnings)?;
    match emulate(lab, plan, site, &folder, &interrupt, guards.baseline.as_ref(), warnings)? {
        Some((summary, has_failed)) => {
            let mishap = interrupt.exit().or(has_failed.then_some(Exit::Failed));
            conclusion::conclude(&summary, &folder, options, &guards, mishap)
        }
        None => Ok(interrupt.exit().unwrap_or(Exit::Failed)),
    }
}
