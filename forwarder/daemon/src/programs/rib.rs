//! Registered prefixes: the routes that programs have added here, and the ways to everyone else's.
//!
//! The lab's registrar gives each node its ways. A program hears that its prefix is registered only
//! once they have all been sent, so its first Interest finds a route.

use std::collections::VecDeque;
use std::io;
use std::os::fd::AsFd;
use std::time::Duration;

use emu_core::{FaceId, Inheritance, Interest, Name, NextHop, NodeId, Time};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::control::Control;

/// From a forwarder to the registrar.
#[derive(Serialize, Deserialize)]
pub struct Claim {
    pub prefix: Name,
    /// `None` once no program of the node serves it.
    pub served: Option<Inheritance>,
}

/// From the registrar to a forwarder.
#[derive(Serialize, Deserialize)]
pub enum Ruling {
    Ways(Name, Ways),
    /// The oldest open claim is in force everywhere.
    Settled,
}

#[derive(Serialize, Deserialize)]
pub struct Ways {
    /// To the other nodes that serve the prefix, nearest first, each with that node.
    pub next_hops: Vec<(NextHop, NodeId)>,
    pub inheritance: Inheritance,
}

pub struct LocalRoute {
    pub prefix: Name,
    pub face: FaceId,
    pub origin: u64,
    pub cost: u64,
    pub inheritance: Inheritance,
    pub expiry: Option<Time>,
}

/// The response to a command, for once its claim is settled.
pub struct Held {
    pub face: FaceId,
    pub response: Vec<u8>,
    /// What the command registered.
    pub prefix: Option<Name>,
}

pub struct Rib {
    registrar: Control,
    node: NodeId,
    first_program_face: usize,
    /// Cheapest first, and then newest first.
    pub local: Vec<LocalRoute>,
    pub remote: FxHashMap<Name, Ways>,
    /// One for each open claim.
    held: VecDeque<Option<Held>>,
    /// The prefixes whose routes the forwarder has yet to follow.
    pub changed: Vec<Name>,
}

/// Where routes differ, a flag holds if any has it.
pub fn common_inheritance(routes: impl Iterator<Item = Inheritance>) -> Option<Inheritance> {
    routes.reduce(|a, b| Inheritance {
        child_inherit: a.child_inherit || b.child_inherit,
        capture: a.capture || b.capture,
    })
}

impl Rib {
    pub fn new(registrar: Control, node: NodeId, first_program_face: usize) -> Self {
        let (local, remote, held, changed) = Default::default();
        Self { registrar, node, first_program_face, local, remote, held, changed }
    }

    pub fn source(&self) -> PollFd<'_> {
        PollFd::new(self.registrar.as_fd(), PollFlags::POLLIN)
    }

    pub fn add(&mut self, route: LocalRoute, held: Held) -> io::Result<()> {
        let prefix = route.prefix.clone();
        self.local
            .retain(|it| (&it.prefix, it.face, it.origin) != (&prefix, route.face, route.origin));
        self.local.insert(self.local.partition_point(|it| it.cost < route.cost), route);
        self.claim(prefix, Some(held))
    }

    pub fn remove(&mut self, route: (&Name, FaceId, u64), held: Held) -> io::Result<()> {
        self.local.retain(|it| (&it.prefix, it.face, it.origin) != route);
        self.claim(route.0.clone(), Some(held))
    }

    pub fn remove_where(&mut self, is_over: impl Fn(&LocalRoute) -> bool) -> io::Result<()> {
        let removed: Vec<_> = self.local.extract_if(.., |it| is_over(it)).collect();
        removed.into_iter().try_for_each(|it| self.claim(it.prefix, None))
    }

    pub fn next_expiry(&self) -> Option<Time> {
        self.local.iter().filter_map(|it| it.expiry).min()
    }

    fn claim(&mut self, prefix: Name, held: Option<Held>) -> io::Result<()> {
        let to_programs = self.local_routes(&prefix).filter(|it| self.leads_to_program(it));
        let served = common_inheritance(to_programs.map(|it| it.inheritance));
        self.changed.push(prefix.clone());
        self.held.push_back(held);
        self.registrar.send(&Claim { prefix, served })
    }

    fn local_routes(&self, prefix: &Name) -> impl Iterator<Item = &LocalRoute> {
        self.local.iter().filter(move |it| it.prefix == *prefix)
    }

    fn leads_to_program(&self, route: &LocalRoute) -> bool {
        route.face.index() >= self.first_program_face
    }

    /// All that wait, since a packet may need the last. Returns the responses that are now due.
    pub fn hear_rulings(&mut self) -> io::Result<Vec<Held>> {
        let mut due = Vec::new();
        loop {
            match poll(&mut [self.source()], PollTimeout::ZERO) {
                // A command's signal interrupts only a poll that has found nothing.
                Ok(0) | Err(Errno::EINTR) => return Ok(due),
                other => other?,
            };
            match self.registrar.receive()?.ok_or(io::ErrorKind::UnexpectedEof)? {
                Ruling::Settled => due.extend(self.held.pop_front().flatten()),
                Ruling::Ways(prefix, ways) => {
                    self.remote.remove(&prefix);
                    self.remote
                        .extend((!ways.next_hops.is_empty()).then(|| (prefix.clone(), ways)));
                    self.changed.push(prefix);
                }
            }
        }
    }

    pub fn prefixes(&self) -> Vec<Name> {
        self.local.iter().map(|it| &it.prefix).chain(self.remote.keys()).cloned().collect()
    }

    /// The routes that were added here come before the lab's.
    pub fn next_hops(&self, prefix: &Name) -> (Vec<NextHop>, Inheritance) {
        let (mut next_hops, ways) = (Vec::<NextHop>::new(), self.remote.get(prefix));
        let own = self.local_routes(prefix).map(|it| NextHop {
            face: it.face,
            hops: 0,
            round_trip: Duration::ZERO,
        });
        for next_hop in own.chain(ways.iter().flat_map(|it| &it.next_hops).map(|it| it.0)) {
            if next_hops.iter().all(|it| it.face != next_hop.face) {
                next_hops.push(next_hop);
            }
        }
        let flags = self.local_routes(prefix).map(|it| it.inheritance);
        let inheritance = common_inheritance(flags.chain(ways.map(|it| it.inheritance)));
        (next_hops, inheritance.unwrap_or_default())
    }

    /// The node of the nearest program that an Interest from `asker` can reach, and the hops to it.
    pub fn producer(&self, interest: &Interest, asker: FaceId) -> Option<(NodeId, u32)> {
        let names = interest.forwarding_hint().iter().chain([&interest.name]);
        names.flat_map(|name| name.prefixes().into_iter().rev()).find_map(|prefix| {
            let mut own = self.local_routes(&prefix).filter(|it| self.leads_to_program(it));
            let here = own.any(|it| it.face != asker).then_some((self.node, 0));
            let nearest = self.remote.get(&prefix).and_then(|it| it.next_hops.first());
            here.or(nearest.map(|(next_hop, node)| (*node, next_hop.hops)))
        })
    }
}
