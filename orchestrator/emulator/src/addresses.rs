//! Names and addresses, all derived from a link's number. No user's name reaches the kernel.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::Duration;

use emu_core::{DaemonConfig, FaceSocket, NodeConfig, Slowdown, Transit};
use emu_daemon::PORT;
use emu_model::lab::Forwarder;
use emu_model::plan::{Consumer, End, Plan};
use emu_model::topology::Shape;

use crate::guests::LabFolder;

/// Each link is a /31 of 198.18.0.0/16, which is set aside for benchmarks.
pub const MAX_LINKS: usize = 1 << 15;
pub const PREFIX_LENGTH: u8 = 31;
const FIRST_ADDRESS: Ipv4Addr = Ipv4Addr::new(198, 18, 0, 0);
/// The hosts of a lab that programs run in have addresses of their own, in the other half of that block.
pub const HOSTS: (Ipv4Addr, u8) = (Ipv4Addr::new(198, 19, 0, 0), 16);
const CONSUMER_PORT: u16 = PORT + 1;
/// Past the loopback and the tunnel devices that some kernels give each namespace.
const FIRST_INDEX: u32 = 100;

pub fn of_host(host: usize) -> Ipv4Addr {
    Ipv4Addr::from_bits(HOSTS.0.to_bits() + 1 + host as u32)
}

/// One end of a link.
#[derive(Clone, Copy)]
pub struct Port {
    pub link: usize,
    pub side: usize,
}

impl Port {
    /// In the order of `Plan::shapes`.
    pub fn all(plan: &Plan) -> impl Iterator<Item = Port> + use<> {
        (0..plan.links.len()).flat_map(|link| [0, 1].map(|side| Port { link, side }))
    }

    pub fn opposite(self) -> Self {
        Self { side: 1 - self.side, ..self }
    }

    pub fn end(self, plan: &Plan) -> End {
        plan.links[self.link].ends[self.side]
    }

    /// Of the packets that leave here.
    pub fn shape(self, plan: &Plan) -> Shape {
        plan.links[self.link].shapes[self.side]
    }

    pub fn of_line(line: usize) -> Self {
        Self { link: line / 2, side: line % 2 }
    }

    /// The one that leaves here.
    pub fn line(self) -> usize {
        2 * self.link + self.side
    }

    fn serial(self) -> u32 {
        self.line() as u32
    }

    pub fn address(self) -> Ipv4Addr {
        Ipv4Addr::from_bits(FIRST_ADDRESS.to_bits() + self.serial())
    }

    pub fn mac(self) -> Vec<u8> {
        [&[2, 0], self.address().octets().as_slice()].concat()
    }

    pub fn name(self) -> String {
        format!("link{}{}", self.link, ["a", "b"][self.side])
    }

    /// Unique in the whole lab: the kernel is slow to bring up a veth whose ends share an index.
    pub fn index(self) -> u32 {
        FIRST_INDEX + self.serial()
    }

    pub fn of_index(index: u32) -> Option<Self> {
        Some(Self::of_line(index.checked_sub(FIRST_INDEX)? as usize))
    }

    /// Of its peer in the relay's namespace. They are consecutive, which spreads them evenly over
    /// the table in which the kernel looks one up for each frame.
    pub fn wire_index(self) -> u32 {
        self.index() + 2 * MAX_LINKS as u32
    }

    fn socket(self, plan: &Plan) -> SocketAddrV4 {
        let is_consumer = matches!(self.end(plan), End::Consumer(_));
        SocketAddrV4::new(self.address(), if is_consumer { CONSUMER_PORT } else { PORT })
    }

    fn face(self, plan: &Plan) -> FaceSocket {
        let transit = match plan.is_steady(self.opposite().line()) {
            true => Transit::Fixed(self.opposite().shape(plan).delay),
            false => Transit::Measured,
        };
        FaceSocket { peer: self.opposite().socket(plan), transit }
    }
}

/// A consumer with no access link reaches its router over the loopback.
fn local_face(port: u16) -> FaceSocket {
    let peer = SocketAddrV4::new(Ipv4Addr::LOCALHOST, port);
    FaceSocket { peer, transit: Transit::Fixed(Duration::ZERO) }
}

/// Of the nodes that have a forwarder.
pub fn daemon_configs(
    plan: &Plan,
    slowdown: Slowdown,
    folder: Option<&LabFolder>,
) -> Vec<DaemonConfig> {
    let all_local = |node: &NodeConfig| DaemonConfig {
        node: node.clone(),
        sockets: vec![local_face(CONSUMER_PORT); node.faces.len()],
        has_directory: plan.has_directory,
        slowdown,
        nfd_folder: folder.filter(|_| node.is_nfd).map(|it| it.of_host(node.id.index())),
    };
    let mut configs: Vec<DaemonConfig> = plan.nodes.iter().map(all_local).collect();
    for port in Port::all(plan) {
        if let End::Node(node, face) = port.end(plan) {
            configs[node.index()].sockets[face.index()] = port.face(plan);
        }
    }
    configs.retain(|config| plan.forwarder_of(&config.node) != Forwarder::None);
    configs
}

/// A consumer's own address, and its face toward its router.
pub fn consumer_socket(plan: &Plan, consumer: &Consumer) -> (SocketAddrV4, FaceSocket) {
    match consumer.access_link.map(|link| Port { link, side: 0 }) {
        Some(port) => (port.socket(plan), port.face(plan)),
        None => (local_face(CONSUMER_PORT).peer, local_face(PORT)),
    }
}
