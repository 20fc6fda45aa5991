//! The first process of a lab. Its exit takes the whole lab down.

use std::process;

use anyhow::Result;
use emu_core::Registry;
use emu_daemon::Control;
use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::Signal;
use nix::unistd::setsid;

use crate::caller::Caller;
use crate::protocol::Assignment;
use crate::setup::Running;
use crate::{Event, Order, Programs, detached, phases, priority, probe};

pub fn run(programs: &Programs, registry: &Registry) -> Result<()> {
    set_pdeathsig(Signal::SIGKILL)?;
    setsid()?;
    let mut channel = Control::inherited()?;
    // Whatever the main thread is doing, the lab ends with `emu`.
    let end = || process::exit(0);
    match channel.receive::<Assignment<Order>>()? {
        None => Ok(()),
        Some(Assignment::Run(mut order)) => {
            let logs = order.receive_files(&mut channel)?;
            priority::raise_lab();
            Caller::serve(channel, end, |caller| {
                phases::run(
                    &order.plan,
                    &mut Running::start(&order, programs, Some(&logs))?,
                    &logs,
                    caller,
                )
            })
        }
        Some(Assignment::Stay(order)) => detached::stay(&order, programs, registry, channel),
        Some(Assignment::Probe) => Caller::serve(channel, end, |caller| {
            probe::run().map(|abilities| caller.report(Event::Probed(abilities)))
        }),
    }
}
