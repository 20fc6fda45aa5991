//! Serves the replica directory to the forwarders, with a thread for each.

use std::os::unix::net::UnixListener;
use std::thread;

use anyhow::{Context, Result};
use emu_core::Replicas;
use emu_daemon::{directory_address, serve_directory};
use emu_model::lab::Forwarder;
use emu_model::plan::Plan;

use crate::network::Network;

const STACK_BYTES: usize = 128 << 10;

pub fn serve(plan: &Plan, network: &Network) -> Result<()> {
    let replicas = Replicas::new(plan.reports_replica_counts);
    for node in plan.nodes.iter().filter(|it| plan.forwarder_of(it) == Forwarder::Emu) {
        let listen = || Ok(UnixListener::bind_addr(&directory_address()?)?);
        let listener = network.of_node(node.id).enter(listen)?;
        let access = replicas.access(node.id);
        thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn(move || {
                let (socket, _) = listener.accept()?;
                // Frees the address for a detached lab's next run.
                drop(listener);
                serve_directory(&socket, &access)
            })
            .context("cannot start the replica directory")?;
    }
    Ok(())
}
