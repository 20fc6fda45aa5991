//! Brings a lab up: descriptors, network, relay and forwarders.

use std::collections::{HashMap, VecDeque};
use std::fs::{self, File};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use emu_core::{NodeConfig, NodeId, Slowdown, Time};
use emu_daemon::{Command as Request, Traffic, clock};
use emu_model::files::log_name;
use emu_model::plan::{Condition, Plan};
use emu_model::topology::{LineChange, Shape};
use nix::sys::personality::{self, Persona};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::wait::WaitStatus;

use crate::OwnedFolder;
use crate::children::{self, PATIENCE, Process};
use crate::guests::{Guests, LabFolder};
use crate::network::Network;
use crate::{Backend, Order, Programs, RELAY, addresses, directory, relay};

pub const SPARE_DESCRIPTORS: usize = 32;
/// Of one core, for a large library.
const IMPORT_TIME: Duration = Duration::from_secs(3);
/// Of one core, for an NFD to start and take its routes.
const NFD_TIME: Duration = Duration::from_secs(1);
const NO_CHANGES: &[LineChange] = &[];

pub struct Running<'a> {
    pub network: Network<'a>,
    pub helpers: &'a Programs,
    /// Only where the lab has sockets: if it is detached, or has programs or NFD.
    pub folder: Option<LabFolder>,
    guests: Option<Guests>,
    relay: Option<Process>,
    forwarders: Vec<(NodeId, Process)>,
    /// Those that netem is still to be told of, in order.
    changes: VecDeque<LineChange>,
    /// It applies to the shapes and the forwarders that are set from now on.
    pub slowdown: Slowdown,
    pub spare_descriptors: usize,
}

/// With no `logs`, it is thrown away.
fn log_of(node: &NodeConfig, logs: Option<&OwnedFolder>) -> Result<File> {
    logs.map_or_else(|| Ok(File::create("/dev/null")?), |logs| logs.create(&log_name(node)))
}

impl<'a> Running<'a> {
    /// Returns once every process has said that it is ready. A detached lab has no `logs`.
    pub fn start(
        order: &'a Order,
        programs: &'a Programs,
        logs: Option<&OwnedFolder>,
    ) -> Result<Self> {
        let (plan, slowdown, is_detached) = (&order.plan, order.slowdown, logs.is_none());
        programs.forwarder_file()?;
        // A namespace and a netlink socket for each host; a channel or socket for each process.
        // With guests there are the registrar's channels too, and any run may want the directory.
        let has_guests = is_detached || !plan.programs.is_empty();
        let for_each_node = if has_guests { 6 } else { 1 + 2 * usize::from(plan.has_directory) };
        let spare_descriptors = reserve_descriptors(
            2 * plan.host_names().count() + for_each_node * plan.nodes.len() + plan.consumers.len(),
        )?;
        let folder = match is_detached {
            true => Some(LabFolder(order.folder.clone().into())),
            false => plan.needs_real_clock().then(LabFolder::private).transpose()?,
        };
        if let Some(folder) = &folder {
            (0..plan.host_names().count())
                .try_for_each(|host| fs::create_dir(folder.of_host(host)))?;
        }
        let network = Network::build(order, is_detached)?;

        let start_relay = |wire| Process::start("the relay".into(), programs.helper(RELAY), wire);
        let relay = network.wire().map(start_relay).transpose()?;
        relay
            .iter()
            .for_each(|process| process.tell(&relay::Config::of(plan, is_detached, slowdown)));
        if plan.has_directory {
            directory::serve(plan, &network)?;
        }
        if folder.is_none() {
            share_address_layout();
        }
        let mut forwarders = Vec::new();
        for config in addresses::daemon_configs(plan, slowdown, folder.as_ref()) {
            let node = &config.node;
            let mut command = programs.forwarder(node);
            // The name is only for `ps`.
            command.arg(&node.name).stdout(log_of(node, logs)?);
            let title = format!("the forwarder of {}", node.name);
            let process = Process::start(title, command, network.of_node(node.id))?;
            process.tell(&config);
            forwarders.push((node.id, process));
        }
        let mut running = Self {
            network,
            helpers: programs,
            folder: folder.clone(),
            guests: None,
            relay,
            forwarders,
            changes: VecDeque::new(),
            slowdown,
            spare_descriptors,
        };
        running.await_policies(plan, |_, _| Ok(()))?;
        running.configured_drops()?;
        if let Some(folder) = folder.filter(|_| has_guests) {
            running.guests = Some(Guests::open(&folder, &mut running)?);
        }
        Ok(running)
    }

    /// Has IP and the routes to programs follow the network's `condition`.
    pub fn reroute_programs(&mut self, condition: &Condition) -> Result<()> {
        self.guests.iter_mut().try_for_each(|it| it.reroute(&self.network, condition))
    }

    /// Turns the forwarders into those of a `plan` that is wired alike. Lab time then stands still.
    pub fn reconfigure(
        &mut self,
        plan: &Plan,
        logs: Option<&OwnedFolder>,
        keeps_state: bool,
    ) -> Result<()> {
        if plan.has_directory {
            directory::serve(plan, &self.network)?;
        }
        let mut configs =
            addresses::daemon_configs(plan, self.slowdown, None).into_iter().map(Box::new);
        self.await_policies(plan, |_, forwarder| {
            let config = configs.next().context("the lab has other nodes")?;
            let log = log_of(&config.node, logs)?;
            forwarder.tell(&Request::Configure { config, keeps_state });
            forwarder.tell_descriptor(log);
            Ok(())
        })
    }

    /// Like `ask_each`, with time for all interpreters and NFDs to start at once.
    fn await_policies(
        &mut self,
        plan: &Plan,
        tell: impl FnMut(NodeId, &Process) -> Result<()>,
    ) -> Result<()> {
        let interpreters = plan.nodes.iter().filter(|it| it.has_script()).count() as u32;
        let nfds = plan.nodes.iter().filter(|it| it.is_nfd).count() as u32;
        self.set_patience(PATIENCE + IMPORT_TIME * interpreters + NFD_TIME * nfds)?;
        let replies = self.ask_each(tell);
        self.set_patience(PATIENCE).and(replies.map(drop))
    }

    fn set_patience(&mut self, patience: Duration) -> Result<()> {
        self.forwarders.iter_mut().try_for_each(|(_, it)| it.set_patience(patience))
    }

    /// At once, and in place of all that was scheduled.
    pub fn reshape(&mut self, lines: impl Iterator<Item = (usize, Shape)>) -> Result<()> {
        let at = clock::now();
        self.changes.clear();
        self.schedule(lines.map(|(line, shape)| LineChange { at, line, shape }).collect())?;
        self.make_due_changes().map(drop)
    }

    pub fn backend(&self) -> Backend {
        if self.relay.is_some() { Backend::Relay } else { Backend::Netem }
    }

    /// Returns how other processes of the lab have ended.
    pub fn check_alive(&mut self) -> Result<Vec<WaitStatus>> {
        children::check_alive(self.forwarders.iter_mut().map(|it| &mut it.1).chain(&mut self.relay))
    }

    pub fn ask_forwarders(&mut self, request: &Request) -> Result<Vec<Traffic>> {
        self.ask_each(|_, forwarder| {
            forwarder.tell(request);
            Ok(())
        })
    }

    pub fn forwarder(&mut self, node: NodeId) -> Result<&mut Process> {
        let found = self.forwarders.iter_mut().find(|it| it.0 == node);
        found.map(|it| &mut it.1).context("a program's router has no forwarder")
    }

    /// `tell` gives each one command. It reaches every forwarder that is left, even if one has failed.
    pub fn ask_each(
        &mut self,
        mut tell: impl FnMut(NodeId, &Process) -> Result<()>,
    ) -> Result<Vec<Traffic>> {
        let told: Vec<_> = self.forwarders.iter().map(|(node, it)| tell(*node, it)).collect();
        let asked = self.forwarders.iter_mut().zip(told);
        let replies: Vec<_> = asked.map(|((_, it), told)| told.and_then(|()| it.reply())).collect();
        replies.into_iter().collect()
    }

    /// Gives each forwarder the next of `warm_states`, for as long as they come.
    pub fn hand_out(&mut self, warm_states: impl Iterator<Item = Vec<u8>>) -> Result<()> {
        let mut told = Vec::new();
        for ((_, forwarder), state) in self.forwarders.iter_mut().zip(warm_states) {
            forwarder.tell(&Request::Adopt);
            forwarder.tell_bytes(&state);
            told.push(forwarder);
        }
        let replies: Vec<_> = told.into_iter().map(|it| it.reply::<Traffic>().map(drop)).collect();
        replies.into_iter().collect()
    }

    /// The relay is told at once, and goes by each frame's stamp. netem has no timetable.
    ///
    /// The changes' times are by the machine's clock, and their shapes as the lab states them.
    pub fn schedule(&mut self, mut changes: Vec<LineChange>) -> Result<()> {
        changes.iter_mut().for_each(|it| it.shape = it.shape.slowed(self.slowdown));
        let Some(relay) = &mut self.relay else {
            self.changes.extend(changes);
            return Ok(());
        };
        relay.tell(&changes);
        relay.reply::<relay::Counts>().map(drop)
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
        relay.reply().map(|it: relay::Counts| it.drops)
    }

    /// The frames in the queue of `line`, and of any others that the same look shows.
    pub fn queues_near(&mut self, line: usize) -> Result<HashMap<usize, u32>> {
        let Some(relay) = &mut self.relay else {
            return self.network.netem_queues_near(line);
        };
        relay.tell(&NO_CHANGES);
        relay.reply().map(|it: relay::Counts| it.queued.into_iter().enumerate().collect())
    }
}

/// Starts later processes at the same addresses. Forwarders take turns on a core, and what its
/// branch predictor learns from one then serves the next. They hear only the lab's own packets.
fn share_address_layout() {
    let _ = personality::get().and_then(|own| personality::set(own | Persona::ADDR_NO_RANDOMIZE));
}

/// Returns how many more the process may open.
fn reserve_descriptors(count: usize) -> Result<usize> {
    let needed = (count + SPARE_DESCRIPTORS) as u64;
    let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    ensure!(
        needed <= hard,
        "this lab needs {needed} open files and the hard limit is {hard}; raise it, as with \
         `ulimit -n {needed}`"
    );
    // The consumers may want more, where the host's sockets are small.
    setrlimit(Resource::RLIMIT_NOFILE, hard, hard).context("cannot raise the file limit")?;
    Ok((hard - needed) as usize)
}
