//! A plan's hosts, each of which is a network namespace: the nodes, then the consumers if they have
//! access links.

use emu_core::NodeConfig;

use super::{Condition, End, Plan};
use crate::lab::Forwarder;
use crate::topology::routes::RouteFinder;
use crate::topology::{Link, Map};

impl Plan {
    pub fn host_names(&self) -> impl Iterator<Item = &String> {
        let apart = self.consumers.iter().filter(|it| it.access_link.is_some());
        self.nodes.iter().map(|it| &it.name).chain(apart.map(|it| &it.name))
    }

    pub fn host_of(&self, end: End) -> usize {
        match end {
            End::Node(node, _) => node.index(),
            End::Consumer(consumer) => self.nodes.len() + consumer,
        }
    }

    pub fn forwarder_of(&self, node: &NodeConfig) -> Forwarder {
        match self.free_nodes.binary_search_by_key(&node.id, |it| it.0) {
            Ok(_) => Forwarder::None,
            Err(_) if node.is_nfd => Forwarder::Nfd,
            Err(_) => Forwarder::Emu,
        }
    }

    /// Between any two hosts. An origin or a consumer has one link, so routers go as in the map.
    pub fn host_routes(&self, condition: &Condition) -> RouteFinder {
        let links = self
            .links
            .iter()
            .map(|it| Link { ends: it.ends.map(|end| self.host_of(end)), shapes: it.shapes });
        let hosts = Map { routers: self.host_names().cloned().collect(), links: links.collect() };
        RouteFinder::new(&hosts, self.routing, |link| condition.usable(self, link))
    }

    /// Whether a network that was built for one can run the other.
    pub fn is_wired_like(&self, other: &Self) -> bool {
        let sites = |plan: &Self| plan.consumers.iter().map(|it| it.router).collect::<Vec<_>>();
        // NFD reads its replacement only as it starts.
        let nfd = |it: &NodeConfig| it.is_nfd.then(|| it.replacement.name.clone());
        self.nodes.iter().map(nfd).eq(other.nodes.iter().map(nfd))
            && self.host_names().eq(other.host_names())
            && self.links.iter().map(|it| it.ends).eq(other.links.iter().map(|it| it.ends))
            && (sites(self), &self.free_nodes) == (sites(other), &other.free_nodes)
    }

    pub(super) fn mark_foreign_faces(&mut self) {
        for [near, far] in self.links.iter().flat_map(|it| [it.ends, [it.ends[1], it.ends[0]]]) {
            if let (End::Node(node, face), End::Node(peer, _)) = (near, far)
                && self.forwarder_of(&self.nodes[peer.index()]) != Forwarder::Emu
            {
                self.nodes[node.index()].foreign_faces.push(face);
            }
        }
    }
}
