//! The first process of a lab. Its exit takes the whole lab down.

use std::path::Path;
use std::process;

use anyhow::Result;
use emu_forwarder::internal::Control;
use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::Signal;
use nix::unistd::setsid;

use super::caller::Caller;
use super::protocol::Assignment;
use super::setup::Running;
use super::{Event, Order, detached, phases, priority, probe};
use crate::results::OwnedFolder;

pub fn run() -> Result<()> {
    set_pdeathsig(Signal::SIGKILL)?;
    setsid()?;
    let mut channel = Control::inherited()?;
    // Whatever the main thread is doing, the lab ends with `emu`.
    let end = || process::exit(0);
    match channel.receive::<Assignment<Order>>()? {
        None => Ok(()),
        Some(Assignment::Run(order)) => Caller::serve(channel, end, |caller| {
            priority::raise_lab();
            let logs = OwnedFolder::open(Path::new(&order.folder), order.owner)?;
            phases::run(&order.plan, &mut Running::start(&order, Some(&logs))?, caller)
        }),
        Some(Assignment::Stay(order)) => detached::stay(&order, channel),
        Some(Assignment::Probe) => Caller::serve(channel, end, |caller| {
            probe::run().map(|abilities| caller.report(Event::Probed(abilities)))
        }),
    }
}
