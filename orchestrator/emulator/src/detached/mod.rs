//! Labs that stay up.
//!
//! The supervisor's main thread is the `keeper`, which changes the lab and runs its workload. The
//! `reception` answers other commands meanwhile.

pub mod capture;
mod client;
mod description;
pub mod exec;
mod keeper;
mod known_scripts;
mod reception;
mod state;

use std::sync::mpsc;
use std::{process, thread};

use anyhow::Result;
use emu_core::Registry;
use emu_daemon::Control;
use nix::sys::prctl::set_pdeathsig;

use super::protocol::Instruction;
use super::{Event, Order, caller, priority};
use crate::Programs;
pub use client::DetachedLab;
pub use description::{Activity, Description};
use keeper::Keeper;
pub use state::StateFolder;

/// The supervisor's part. Until `emu` says to detach, the lab ends with it as any other would.
pub fn stay(
    order: &Order,
    programs: &Programs,
    registry: &Registry,
    mut channel: Control,
) -> Result<()> {
    let _lock = channel.receive_descriptor()?;
    let (outgoing, (told, is_told)) = (channel.try_clone()?, mpsc::channel());
    thread::spawn(move || match channel.receive() {
        Ok(Some(Instruction::Detach)) => told.send(()),
        _ => process::exit(0),
    });
    priority::raise_lab();
    let keeper = match Keeper::start(order, programs, registry) {
        Ok(keeper) => keeper,
        Err(error) => return Ok(outgoing.send(&caller::failure(&error))?),
    };
    outgoing.send(&Event::Ready(keeper.backend()))?;
    is_told.recv()?;
    set_pdeathsig(None)?;
    outgoing.send(&Event::Finished)?;
    keeper.keep()
}
