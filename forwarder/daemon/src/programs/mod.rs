//! Users' NDN programs, which reach this forwarder as they would reach NFD.

mod commands;
pub mod connection;
mod datasets;
pub mod lobby;
mod meter;
pub mod rib;
pub mod status;

use std::io;

use emu_core::wire::stream;
use emu_core::{Body, Draw, FaceCounters, FaceId, NackReason, Node, Packet, Sends, Time};

use crate::face::Faces;
use crate::management::{Call, Response};
use connection::{elements, encoded};
use datasets::Datasets;
use lobby::Lobby;
use status::{QUERY, Status};

/// NFD keeps the lower numbers of faces for itself.
const FIRST_FACE_ID: u64 = 256;

pub struct Programs {
    pub lobby: Lobby,
    datasets: Datasets,
}

/// The rest of the forwarder.
pub struct Host<'a> {
    pub node: &'a mut Node,
    pub now: Time,
    pub sends: &'a mut Sends,
    pub faces: &'a Faces,
}

fn face_id(face: FaceId) -> u64 {
    FIRST_FACE_ID + u64::from(face.0)
}

impl Programs {
    pub fn new(lobby: Lobby) -> Self {
        Self { lobby, datasets: Datasets::new() }
    }

    /// `ready` is in the order of the lobby's sources.
    pub fn serve(&mut self, ready: &[bool], host: &mut Host) -> io::Result<()> {
        let (due, activity) = self.lobby.attend(ready)?;
        self.install_routes(host.node);
        due.into_iter().for_each(|it| self.lobby.release(it));
        for face in activity.readable {
            self.read(face, host)?;
            self.install_routes(host.node);
        }
        Ok(())
    }

    pub fn send(&mut self, face: FaceId, packet: Packet) {
        self.lobby.deliver(face, &packet, &encoded(packet.clone()));
    }

    /// Gives a new node what the programs gave the old one.
    pub fn move_to(&mut self, node: &mut Node) {
        self.counters().for_each(|(face, _)| node.admit_program(face));
        self.lobby.rib.changed = self.lobby.rib.prefixes();
        self.install_routes(node);
    }

    fn install_routes(&mut self, node: &mut Node) {
        for prefix in std::mem::take(&mut self.lobby.rib.changed) {
            let (next_hops, inheritance) = self.lobby.rib.next_hops(&prefix);
            next_hops.iter().for_each(|it| node.admit_program(it.face));
            node.set_next_hops(&prefix, &next_hops, inheritance);
        }
    }

    /// Of those that have sent a packet or registered a prefix.
    fn counters(&self) -> impl Iterator<Item = (FaceId, FaceCounters)> {
        let has_route = |face| self.lobby.rib.local.iter().any(|it| it.face == face);
        let active = self
            .lobby
            .guests()
            .filter(move |(face, it)| it.flows.received.bytes > 0 || has_route(*face));
        active.map(|(face, guest)| (face, guest.flows.to_counters(0)))
    }

    fn read(&mut self, face: FaceId, host: &mut Host) -> io::Result<()> {
        let Some(guest) = self.lobby.guest(face) else { return Ok(()) };
        let (bytes, has_ended) = (guest.connection.exchange(), guest.connection.has_ended);
        for element in elements(&bytes) {
            if let (QUERY, Ok(rows)) = (element.kind, element.integer()) {
                let mut line = serde_json::to_vec(&self.status(rows as usize, host))?;
                line.push(b'\n');
                self.lobby.reply(face, &line);
            } else if let Ok(packet) = stream::decode(&element) {
                self.on_packet(face, packet, element.whole.len(), host)?;
            } else {
                self.lobby.junk += 1;
            }
        }
        if has_ended { self.lobby.dismiss(face) } else { Ok(()) }
    }

    fn status(&self, rows: usize, Host { node, faces, .. }: &Host) -> Status {
        let links = (0..).map(FaceId).zip(faces.counters.iter().copied());
        Status {
            counters: node.counters,
            junk: faces.junk + self.lobby.junk,
            faces: links.chain(self.counters()).collect(),
            tables: node.tables(rows),
        }
    }

    fn on_packet(
        &mut self,
        face: FaceId,
        mut packet: Packet,
        bytes: usize,
        host: &mut Host,
    ) -> io::Result<()> {
        if let Body::Interest(interest) = &mut packet.body {
            let reply = |body| {
                encoded(Packet { pit_token: packet.pit_token.clone(), ..Packet::bare(body) })
            };
            if let Some(call) = Call::in_name(&interest.name) {
                if let Some(segment) =
                    self.datasets.segment(&call, &interest.name, &self.lobby, host)
                {
                    self.lobby.reply(face, &reply(Body::Data(segment)));
                    return Ok(());
                }
                let respond = |it: &Response| reply(Body::Data(it.to_data(&interest.name)));
                return commands::obey(&call, face, respond, &mut self.lobby, host);
            }
            if interest.name.is_localhost() {
                self.lobby.reply(face, &reply(Body::Nack(NackReason::NO_ROUTE, interest.clone())));
                return Ok(());
            }
            let draw = Draw::seeded(host.now.0).with(self.lobby.packets_received);
            interest.nonce.get_or_insert(draw.bits() as u32);
            packet.tracking = self.lobby.track(face, interest);
        }
        self.lobby.on_packet(face, &packet, bytes);
        host.node.admit_program(face);
        host.node.on_packet(host.now, face, Box::new(packet), host.sends).map_err(io::Error::other)
    }
}
