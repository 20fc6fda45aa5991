//! `emu sim`.

use anyhow::Result;
use clap::Args;

use super::{Exit, LabOptions, RunOptions, conclusion, progress, signals};
use crate::installation::Installation;
use crate::results::Mode;
use crate::run::{Run, simulate};

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    #[command(flatten)]
    run: RunOptions,
    /// Keep no logs, time series or rows of requests, and draw no plots
    #[arg(long)]
    no_records: bool,
}

pub fn run(
    Options { lab, run: options, no_records }: &Options,
    installation: &Installation,
) -> Result<Exit> {
    let (lab, plan, mut warnings) = lab.load(installation, Mode::Simulated, true)?;
    let monitor = progress::monitor()?;
    let (mut folder, guards) = options.claim(&lab, &plan, Mode::Simulated, &mut warnings)?;
    folder.keeps_records = !no_records;
    let run = Run { lab, plan, warnings, baseline: guards.baseline.as_ref() };
    let summary = match simulate(run, Some(&folder), &monitor).inspect_err(|_| folder.discard()) {
        Ok(simulated) => simulated.summary,
        Err(error) => return signals::after_failure(error, &monitor.cancel),
    };
    conclusion::conclude(&summary, &folder, options, &guards, signals::exit_of(&monitor.cancel))
}
