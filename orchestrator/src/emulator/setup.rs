//! Brings a lab up: descriptors, network, relay, forwarders and consumers' sockets.

use std::collections::VecDeque;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use emu_forwarder::internal::{Command as Request, Time, Traffic, clock};
use nix::sys::personality::{self, Persona};
use nix::sys::resource::{Resource, getrlimit, setrlimit};

use super::children::{self, Process};
use super::network::Network;
use super::player::Player;
use super::{Backend, Order, RELAY, addresses, directory, helper, relay};
use crate::results::{OwnedFolder, log_name};
use crate::topology::LineChange;

const SPARE_DESCRIPTORS: usize = 32;
const NO_CHANGES: &[LineChange] = &[];

pub struct Running<'a> {
    network: Network<'a>,
    relay: Option<Process>,
    forwarders: Vec<Process>,
    pub player: Player,
    /// Those that netem is still to be told of, in order.
    changes: VecDeque<LineChange>,
}

impl<'a> Running<'a> {
    /// Returns once every process has said that it is ready.
    pub fn start(order: &'a Order) -> Result<Self> {
        let plan = &order.plan;
        let program = super::forwarder_program()?;
        // A namespace and a netlink socket for each host; a channel or socket for each process.
        let for_directory = if plan.has_directory { 2 * plan.nodes.len() } else { 0 };
        reserve_descriptors(
            2 * Network::host_count(plan) + plan.nodes.len() + plan.consumers.len() + for_directory,
        )?;
        let network = Network::build(plan, order.backend)?;

        let start_relay = |wire| Process::start("the relay".into(), helper(RELAY)?, wire);
        let relay = network.wire().map(start_relay).transpose()?;
        relay.iter().for_each(|process| process.tell(&relay::Config::of(plan)));
        let logs = OwnedFolder::open(Path::new(&order.logs), order.owner)?;
        if plan.has_directory {
            directory::serve(plan, &network)?;
        }
        share_address_layout();
        let mut forwarders = Vec::new();
        for config in addresses::daemon_configs(plan) {
            let node = &config.node;
            let mut command = Command::new(&program);
            // The name is only for `ps`.
            command.arg(&node.name).stdout(logs.create(&log_name(node))?);
            let title = format!("the forwarder of {}", node.name);
            let process = Process::start(title, command, network.of_node(node.id))?;
            process.tell(&config);
            forwarders.push(process);
        }
        let player = Player::new(plan, &network)?;
        let mut running = Self { network, relay, forwarders, player, changes: VecDeque::new() };
        running.forwarders.iter_mut().try_for_each(|it| it.reply::<Traffic>().map(drop))?;
        running.configured_drops()?;
        Ok(running)
    }

    pub fn backend(&self) -> Backend {
        if self.relay.is_some() { Backend::Relay } else { Backend::Netem }
    }

    pub fn check_alive(&mut self) -> Result<()> {
        children::check_alive(self.forwarders.iter_mut().chain(&mut self.relay))
    }

    /// Reaches every forwarder that is left, even if one has failed.
    pub fn ask_forwarders(&mut self, request: Request) -> Result<Vec<Traffic>> {
        self.forwarders.iter().for_each(|forwarder| forwarder.tell(&request));
        let replies: Vec<_> = self.forwarders.iter_mut().map(Process::reply).collect();
        replies.into_iter().collect()
    }

    /// Gives each forwarder the next of `warm_states`, for as long as they come.
    pub fn hand_out(&mut self, warm_states: impl Iterator<Item = Vec<u8>>) -> Result<()> {
        let mut told = Vec::new();
        for (forwarder, state) in self.forwarders.iter_mut().zip(warm_states) {
            forwarder.tell(&Request::Adopt);
            forwarder.tell_bytes(&state);
            told.push(forwarder);
        }
        let replies: Vec<_> = told.into_iter().map(|it| it.reply::<Traffic>().map(drop)).collect();
        replies.into_iter().collect()
    }

    /// The relay is told at once, and goes by each frame's stamp. netem has no timetable.
    pub fn schedule(&mut self, changes: Vec<LineChange>) -> Result<()> {
        let Some(relay) = &mut self.relay else {
            self.changes.extend(changes);
            return Ok(());
        };
        relay.tell(&changes);
        relay.reply::<Vec<u64>>().map(drop)
    }

    pub fn next_change(&self) -> Option<Time> {
        self.changes.front().map(|change| change.at)
    }

    /// Returns the most that one came late.
    pub fn make_due_changes(&mut self) -> Result<Duration> {
        let mut latest = Duration::ZERO;
        while let Some(change) = self.changes.pop_front_if(|change| change.at <= clock::now()) {
            self.network.change_netem(&change)?;
            latest = latest.max(clock::now().since(change.at));
        }
        Ok(latest)
    }

    /// Since the start, for each direction of each link.
    pub fn configured_drops(&mut self) -> Result<Vec<u64>> {
        let Some(relay) = &mut self.relay else {
            return self.network.netem_drops();
        };
        relay.tell(&NO_CHANGES);
        relay.reply()
    }
}

/// Starts later processes at the same addresses. Forwarders take turns on a core, and what its
/// branch predictor learns from one then serves the next. They hear only the lab's own packets.
fn share_address_layout() {
    let _ = personality::get().and_then(|own| personality::set(own | Persona::ADDR_NO_RANDOMIZE));
}

fn reserve_descriptors(count: usize) -> Result<()> {
    let needed = (count + SPARE_DESCRIPTORS) as u64;
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    ensure!(
        needed <= hard,
        "this lab needs {needed} open files and the hard limit is {hard}; raise it, as with \
         `ulimit -n {needed}`"
    );
    setrlimit(Resource::RLIMIT_NOFILE, soft.max(needed), hard)
        .context("cannot raise the file limit")
}
