//! A detached lab as it is now, as its supervisor tells it to commands.

use std::net::Ipv4Addr;

use emu_core::FaceId;
use emu_model::error::{BadInput, Checked};
use emu_model::lab::{Forwarder, LinkChange};
use emu_model::plan::{End, Plan};
use emu_model::topology::Shape;
use emu_model::words::nearest;
use serde::{Deserialize, Serialize};

use crate::Backend;
use crate::addresses::{self, Port};
use crate::guests::hostnames::hostnames_of;

#[derive(Clone, Serialize, Deserialize)]
pub struct Description {
    /// Of the `emu` that built it.
    pub version: String,
    pub backend: Backend,
    pub started: String,
    pub activity: Activity,
    pub routers: usize,
    pub hosts: Vec<HostInfo>,
    pub links: Vec<LinkInfo>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Activity {
    Idle,
    Running,
    Broken(String),
}

#[derive(Clone, Serialize, Deserialize)]
pub struct HostInfo {
    pub name: String,
    pub hostname: String,
    pub address: Ipv4Addr,
    pub forwarder: Forwarder,
    /// Whether its forwarder can run a policy in Python.
    pub has_interpreter: bool,
    /// The face that leads to the lab's consumers.
    pub consumer_face: Option<FaceId>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct LinkInfo {
    pub ends: [EndInfo; 2],
    /// By the side that packets leave.
    pub shapes: [Shape; 2],
    pub built_shapes: [Shape; 2],
    pub is_down: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct EndInfo {
    pub host: usize,
    /// `None` for a consumer's.
    pub face: Option<FaceId>,
    pub interface: String,
    pub address: Ipv4Addr,
}

impl Description {
    pub(super) fn new(plan: &Plan, backend: Backend) -> Self {
        let names: Vec<&str> = plan.host_names().map(String::as_str).collect();
        let host = |(index, hostname): (usize, String)| HostInfo {
            name: names[index].into(),
            hostname,
            address: addresses::of_host(index),
            forwarder: plan.nodes.get(index).map_or(Forwarder::None, |it| plan.forwarder_of(it)),
            has_interpreter: plan.nodes.get(index).is_some_and(|it| it.has_script()),
            consumer_face: None,
        };
        let mut hosts: Vec<_> = hostnames_of(plan).into_iter().enumerate().map(host).collect();
        plan.consumers.iter().for_each(|it| hosts[it.router.index()].consumer_face = Some(it.face));
        let end = |port: Port| EndInfo {
            host: plan.host_of(port.end(plan)),
            face: if let End::Node(_, face) = port.end(plan) { Some(face) } else { None },
            interface: port.name(),
            address: port.address(),
        };
        let links = plan.links.iter().enumerate().map(|(link, planned)| LinkInfo {
            ends: [0, 1].map(|side| end(Port { link, side })),
            shapes: planned.shapes,
            built_shapes: planned.shapes,
            is_down: false,
        });
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            backend,
            started: jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%SZ").to_string(),
            activity: Activity::Idle,
            routers: plan.routers,
            hosts,
            links: links.collect(),
        }
    }

    /// By its name in the lab, or its host name.
    pub fn host(&self, name: &str) -> Checked<usize> {
        let by_name = self.hosts.iter().position(|it| it.name == name);
        by_name.or_else(|| self.hosts.iter().position(|it| it.hostname == name)).ok_or_else(|| {
            let fix = match nearest(name, self.hosts.iter().map(|it| it.name.as_str())) {
                Some(near) => format!("did you mean \"{near}\"?"),
                None => "`emu show` with the lab's name lists them".into(),
            };
            BadInput::new(format!("the lab has no node named \"{name}\"; {fix}"))
        })
    }

    /// Those of a host, each with the side that it is on.
    pub fn links_of(&self, host: usize) -> impl Iterator<Item = (usize, usize)> {
        let side_in = move |link: &LinkInfo| link.ends.iter().position(|end| end.host == host);
        self.links.iter().enumerate().filter_map(move |(index, it)| Some((index, side_in(it)?)))
    }

    pub fn peer(&self, (link, side): (usize, usize)) -> &HostInfo {
        &self.hosts[self.links[link].ends[1 - side].host]
    }

    /// The link between two nodes, and the side of the first.
    pub fn link(&self, [a, b]: [&str; 2]) -> Checked<(usize, usize)> {
        let (near, far) = (self.host(a)?, self.host(b)?);
        self.links_of(near).find(|&it| self.peer(it).name == self.hosts[far].name).ok_or_else(
            || {
                let peers: Vec<_> =
                    self.links_of(near).map(|it| self.peer(it).name.as_str()).collect();
                BadInput::new(format!(
                    "no link joins {a} and {b}; {a} has links to: {}",
                    peers.join("; ")
                ))
            },
        )
    }

    pub fn names_of(&self, link: &LinkInfo) -> [String; 2] {
        link.ends.each_ref().map(|end| self.hosts[end.host].name.clone())
    }

    /// All that `emu link` has made of the lab.
    pub fn changes(&self) -> Vec<LinkChange> {
        let of_link = |it: &LinkInfo| {
            LinkChange::between(self.names_of(it), it.built_shapes, it.shapes, it.is_down)
        };
        self.links.iter().flat_map(of_link).collect()
    }
}
