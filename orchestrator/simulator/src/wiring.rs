//! Where each face leads, and what has crossed it.

use std::ops::{Index, IndexMut};

use emu_core::{FaceCounters, FaceId, NodeId};
use emu_model::plan::{End, Plan};
use emu_model::topology::Line;

/// A face of a node, or a router's consumers.
#[derive(Clone, Copy)]
pub struct PortId(u32);

pub struct Port {
    pub end: End,
    pub peer: PortId,
    pub crossing: Crossing,
    pub counters: FaceCounters,
}

/// How a frame gets from a port to its peer.
#[derive(Clone, Copy)]
pub enum Crossing {
    /// Always in this many nanoseconds, which spares most labs the link model.
    Fixed(u64),
    /// By the line at this position of `Plan::shapes`.
    Modelled(u32),
}

pub struct Wiring {
    /// The faces of each node in turn, then the consumers.
    ports: Vec<Port>,
    /// Where each node's ports begin, and last of all the consumers'.
    first_ports: Vec<u32>,
}

impl Wiring {
    pub fn new(plan: &Plan, lines: &[Line]) -> Self {
        let mut wiring = Self { ports: Vec::new(), first_ports: Vec::new() };
        for node in &plan.nodes {
            wiring.add_ports((0..node.faces.len() as u32).map(|it| End::Node(node.id, FaceId(it))));
        }
        wiring.add_ports((0..plan.consumers.len()).map(End::Consumer));
        for (index, consumer) in plan.consumers.iter().enumerate() {
            let ends = [End::Consumer(index), End::Node(consumer.router, consumer.face)];
            wiring.connect(ends, [Crossing::Fixed(0); 2]);
        }
        let crossing = |line: usize| {
            let nanos = lines[line].fixed_delay().map(|delay| delay.as_nanos() as u64);
            nanos.map_or(Crossing::Modelled(line as u32), Crossing::Fixed)
        };
        for (index, link) in plan.links.iter().enumerate() {
            wiring.connect(link.ends, [2 * index, 2 * index + 1].map(crossing));
        }
        wiring
    }

    fn add_ports(&mut self, ends: impl Iterator<Item = End>) {
        self.first_ports.push(self.ports.len() as u32);
        let (peer, crossing) = (PortId(0), Crossing::Fixed(0));
        self.ports.extend(ends.map(|end| Port {
            end,
            peer,
            crossing,
            counters: Default::default(),
        }));
    }

    fn connect(&mut self, ends: [End; 2], crossings: [Crossing; 2]) {
        let ports = ends.map(|end| self.port_of(end));
        for side in 0..2 {
            let port = &mut self[ports[side]];
            (port.peer, port.crossing) = (ports[1 - side], crossings[side]);
        }
    }

    #[inline]
    pub fn port_of(&self, end: End) -> PortId {
        PortId(match end {
            End::Node(node, face) => self.first_ports[node.index()] + face.0,
            End::Consumer(consumer) => {
                self.first_ports[self.first_ports.len() - 1] + consumer as u32
            }
        })
    }

    pub fn peer_of(&self, end: End) -> End {
        self[self[self.port_of(end)].peer].end
    }

    pub fn node_counters(&self, node: NodeId) -> Vec<FaceCounters> {
        let [first, end] = [0, 1].map(|it| self.first_ports[node.index() + it] as usize);
        self.ports[first..end].iter().map(|port| port.counters).collect()
    }

    pub fn consumer_counters(&self) -> Vec<FaceCounters> {
        let PortId(first) = self.port_of(End::Consumer(0));
        self.ports[first as usize..].iter().map(|port| port.counters).collect()
    }
}

impl Index<PortId> for Wiring {
    type Output = Port;

    fn index(&self, PortId(index): PortId) -> &Port {
        &self.ports[index as usize]
    }
}

impl IndexMut<PortId> for Wiring {
    fn index_mut(&mut self, PortId(index): PortId) -> &mut Port {
        &mut self.ports[index as usize]
    }
}
