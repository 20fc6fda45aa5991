//! Gives every forwarder its ways to the prefixes that programs register.
//!
//! Like the lab's other routes, these are computed in one place, and cost no traffic.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use emu_core::{Inheritance, Name, NextHop, NodeId};
use emu_daemon::{Claim, Command, Control, Ruling, Ways, common_inheritance};
use emu_model::plan::Plan;
use emu_model::topology::routes::{RouteFinder, Step};

use super::LabFolder;
use crate::setup::Running;

const STACK_BYTES: usize = 256 << 10;
/// A forwarder that takes no ruling for this long gets no more, and holds up nobody else's.
const PATIENCE: Duration = Duration::from_secs(15);

pub enum News {
    Claim(usize, Claim),
    Reroute(RouteFinder),
}

struct Registrar {
    plan: Plan,
    finder: RouteFinder,
    /// By node.
    channels: HashMap<usize, Control>,
    servers: HashMap<Name, BTreeMap<usize, Inheritance>>,
}

/// Opens the forwarders to programs.
pub fn start(
    folder: &LabFolder,
    running: &mut Running,
    finder: RouteFinder,
) -> Result<Sender<News>> {
    let (news, inbox) = mpsc::channel();
    let (plan, (channels, servers)) = (running.network.plan.clone(), Default::default());
    let mut registrar = Registrar { plan, finder, channels, servers };
    running.ask_each(|node, forwarder| {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_write_timeout(Some(PATIENCE))?;
        let (mut incoming, news) = (Control::new(ours.try_clone()?), news.clone());
        // Always reading, so that a forwarder's claim never waits for a ruling to be written.
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            while let Ok(Some(claim)) = incoming.receive() {
                let _ = news.send(News::Claim(node.index(), claim));
            }
        })?;
        registrar.channels.insert(node.index(), Control::new(ours));
        let listener = LabFolder::listen(&folder.of_host(node.index()))?;
        forwarder.tell(&Command::Open);
        forwarder.tell_descriptor(listener);
        forwarder.tell_descriptor(theirs);
        Ok(())
    })?;
    for (router, prefixes) in &running.network.plan.free_nodes {
        for prefix in prefixes.iter().cloned() {
            let served = Some(Inheritance::default());
            registrar.hear(News::Claim(router.index(), Claim { prefix, served }));
        }
    }
    thread::spawn(move || inbox.iter().for_each(|it| registrar.hear(it)));
    Ok(news)
}

impl Registrar {
    fn hear(&mut self, news: News) {
        match news {
            News::Claim(node, Claim { prefix, served }) => {
                let servers = self.servers.entry(prefix.clone()).or_default();
                let before = servers.remove(&node);
                servers.extend(served.map(|it| (node, it)));
                if before != served {
                    self.announce(&prefix);
                }
                self.servers.retain(|_, servers| !servers.is_empty());
                self.tell(node, &Ruling::Settled);
            }
            News::Reroute(finder) => {
                self.finder = finder;
                let prefixes: Vec<Name> = self.servers.keys().cloned().collect();
                prefixes.iter().for_each(|prefix| self.announce(prefix));
            }
        }
    }

    fn announce(&mut self, prefix: &Name) {
        let servers = &self.servers[prefix];
        let inheritance = common_inheritance(servers.values().copied()).unwrap_or_default();
        let trees: Vec<_> =
            servers.keys().map(|&it| (self.finder.toward(it), NodeId(it as u32))).collect();
        for node in 0..self.plan.nodes.len() {
            let steps = trees.iter().filter_map(|(tree, server)| Some((tree[node]?, *server)));
            let next_hops = self.next_hops(steps.collect());
            self.tell(node, &Ruling::Ways(prefix.clone(), Ways { next_hops, inheritance }));
        }
    }

    /// Nearest first, and each face once. All routers break ties alike, by the order of the servers.
    fn next_hops(&self, mut steps: Vec<(Step, NodeId)>) -> Vec<(NextHop, NodeId)> {
        steps.sort_by_key(|(it, _)| (it.cost, it.hops, it.round_trip));
        let mut faces = BTreeSet::new();
        steps
            .into_iter()
            .filter_map(|(step, server)| Some((self.plan.next_hop(step)?, server)))
            .filter(|(it, _)| faces.insert(it.face.0))
            .collect()
    }

    fn tell(&mut self, node: usize, ruling: &Ruling) {
        if self.channels.get(&node).is_some_and(|it| it.send(ruling).is_err()) {
            self.channels.remove(&node);
        }
    }
}
