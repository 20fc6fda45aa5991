//! `emu up --detach`, and the commands for a lab that it left running.

pub mod capture;
pub mod down;
pub mod exec;
pub mod link;
pub mod ls;
pub mod run;
pub mod show;
pub mod top;

use std::fs::{self, File};
use std::time::Instant;

use anyhow::Result;
use clap::Args;
use emu_core::Slowdown;
use emu_emulator::detached::{Description, DetachedLab, StateFolder};
use emu_emulator::{Backend, Order, OwnedFolder, Programs, Session, nfd_version};
use emu_model::error::BadInput;
use emu_model::lab::{self, Lab};
use emu_model::plan::Plan;

use crate::console;
use crate::run::announcement;

#[derive(Args)]
struct LabName {
    /// A running lab, as emu ls names it
    name: String,
}

impl LabName {
    fn open(&self) -> Result<(DetachedLab, Description)> {
        let lab = StateFolder::locate()?.find(&self.name)?;
        lab.describe().map(|description| (lab, description))
    }
}

/// Prints the lab's name, or what `emu ls --json` says of it.
pub fn start(
    programs: &Programs,
    lab: &Lab,
    plan: Plan,
    backend: Option<Backend>,
    as_json: bool,
) -> Result<()> {
    nfd_version(&plan).map_err(|it| BadInput::at(&lab.name, it))?;
    let (state, stopwatch) = (StateFolder::locate()?, Instant::now());
    let (folder, lock) = state.claim(&lab.name)?;
    console::note(format!("{}: {}", lab.name, lab.describe_map()));
    let order = Order {
        plan,
        backend,
        slowdown: Slowdown::NONE,
        folder: folder.clone().into(),
        owner: None,
    };
    let detach = || {
        let copy = OwnedFolder::open(&folder, None)?;
        for (name, bytes) in lab::write::to_files(lab, lab.workload.timeout)? {
            copy.write(&name, bytes)?;
        }
        Session::detach(programs, &order, &lock, File::create(folder.join("errors.log"))?)
    };
    let backend = detach().inspect_err(|_| drop(fs::remove_dir_all(&folder)))?;
    console::note(announcement(&order, backend, stopwatch.elapsed().as_secs_f64()));
    if as_json {
        return Ok(console::print(format!("{:#}", ls::to_json(&state.find(&lab.name)?)))?);
    }
    console::note(
        "it runs until `emu down`; try `emu show`, `emu exec` or `emu run` with its name",
    );
    Ok(console::print(&lab.name)?)
}
