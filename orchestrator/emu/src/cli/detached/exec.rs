//! `emu exec`.

use std::env;
use std::ffi::OsString;

use anyhow::Result;
use clap::Args;
use emu_emulator::Programs;
use emu_emulator::detached::exec;

use super::LabName;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// A router, an origin, or a consumer that has an access link
    node: String,
    /// What to run, after --. Its exit code is passed on [default: $SHELL]
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    command: Vec<OsString>,
}

pub fn run(options: &Options, programs: &Programs) -> Result<u8> {
    let (lab, description) = options.lab.open()?;
    let shell = [env::var_os("SHELL").filter(|it| !it.is_empty()).unwrap_or("/bin/sh".into())];
    let command = if options.command.is_empty() { &shell } else { &options.command[..] };
    exec::run(programs, &lab, &description, description.host(&options.node)?, command)
}
