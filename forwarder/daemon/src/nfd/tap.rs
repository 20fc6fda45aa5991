//! Stands between a node's programs and its NFD. It passes every byte on unchanged, measures their
//! requests, and tells the lab's registrar of their prefixes.

use std::collections::BTreeMap;
use std::io;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;

use emu_core::wire::stream;
use emu_core::{Body, FaceId, Packet};
use nix::poll::PollFd;

use crate::management::{Call, Response};
use crate::programs::connection::{Connection, elements};
use crate::programs::lobby::Lobby;
use crate::programs::rib::{Held, LocalRoute};

pub struct Tap {
    pub lobby: Lobby,
    nfd_socket: PathBuf,
    /// Each guest's own connection to NFD.
    upstreams: BTreeMap<FaceId, Connection>,
}

fn is_localhost(packet: &Packet) -> bool {
    match &packet.body {
        Body::Interest(interest) | Body::Nack(_, interest) => interest.name.is_localhost(),
        Body::Data(data) => data.name.is_localhost(),
        Body::Control(_) => false,
    }
}

impl Tap {
    pub fn new(lobby: Lobby, nfd_socket: PathBuf) -> Self {
        Self { lobby, nfd_socket, upstreams: BTreeMap::new() }
    }

    pub fn sources(&self) -> impl Iterator<Item = PollFd<'_>> {
        self.upstreams.values().map(Connection::source).chain(self.lobby.sources())
    }

    /// `ready` is in the order of `sources`. Returns the responses that are due, once NFD has the
    /// routes that have changed.
    pub fn serve(&mut self, ready: &[bool]) -> io::Result<Vec<Held>> {
        let (upstreams, lobby) = ready.split_at(self.upstreams.len());
        let answering = self.upstreams.keys().zip(upstreams).filter(|it| *it.1);
        let answering: Vec<FaceId> = answering.map(|it| *it.0).collect();
        let (due, activity) = self.lobby.attend(lobby)?;
        for face in activity.newcomers {
            self.upstreams.insert(face, Connection::new(UnixStream::connect(&self.nfd_socket)?)?);
        }
        answering.into_iter().try_for_each(|face| self.read_nfd(face))?;
        activity.readable.into_iter().try_for_each(|face| self.read_program(face))?;
        Ok(due)
    }

    fn read_program(&mut self, face: FaceId) -> io::Result<()> {
        let Some((guest, upstream)) = self.lobby.guest(face).zip(self.upstreams.get_mut(&face))
        else {
            return Ok(());
        };
        let (bytes, has_ended) = (guest.connection.exchange(), guest.connection.has_ended);
        for element in elements(&bytes) {
            if let Some(packet) = stream::decode(&element).ok().filter(|it| !is_localhost(it)) {
                if let Body::Interest(interest) = &packet.body {
                    self.lobby.track(face, interest);
                }
                self.lobby.on_packet(face, &packet, element.whole.len());
            }
        }
        upstream.send(&bytes);
        if has_ended { self.hang_up(face) } else { Ok(()) }
    }

    fn read_nfd(&mut self, face: FaceId) -> io::Result<()> {
        let Some(upstream) = self.upstreams.get_mut(&face) else { return Ok(()) };
        let (bytes, has_ended) = (upstream.exchange(), upstream.has_ended);
        for element in elements(&bytes) {
            match stream::decode(&element) {
                Ok(packet) if is_localhost(&packet) => {
                    self.on_response(face, &packet, element.whole)?;
                }
                Ok(packet) => self.lobby.deliver(face, &packet, element.whole),
                Err(_) => self.lobby.reply(face, element.whole),
            }
        }
        if has_ended { self.hang_up(face) } else { Ok(()) }
    }

    fn on_response(&mut self, face: FaceId, packet: &Packet, bytes: &[u8]) -> io::Result<()> {
        let held = Held { face, response: bytes.into(), prefix: None };
        let Some((route, is_wanted)) = own_route_in(packet, face) else {
            self.lobby.release(held);
            return Ok(());
        };
        match is_wanted {
            true => {
                let prefix = Some(route.prefix.clone());
                self.lobby.rib.add(route, Held { prefix, ..held })
            }
            false => self.lobby.rib.remove((&route.prefix, face, route.origin), held),
        }
    }

    fn hang_up(&mut self, face: FaceId) -> io::Result<()> {
        self.upstreams.remove(&face);
        self.lobby.dismiss(face)
    }
}

/// The route to its own face that NFD has granted a program, or with `false` taken from it.
fn own_route_in(response: &Packet, face: FaceId) -> Option<(LocalRoute, bool)> {
    let Body::Data(data) = &response.body else { return None };
    let call = Call::in_name(&data.name)?;
    let is_wanted = match call.verb.as_str() {
        "rib/register" => true,
        "rib/unregister" => false,
        _ => return None,
    };
    call.parameters().filter(|asked| asked.face_id.unwrap_or(0) == 0)?;
    let granted = Response::in_data(data).filter(|it| it.code == Response::OK)?.parameters;
    let route = LocalRoute {
        prefix: granted.name.clone().filter(|it| !it.is_localhost() && !it.is_lab_content())?,
        face,
        origin: granted.origin?,
        cost: 0,
        inheritance: granted.inheritance(),
        expiry: granted.expiry(),
    };
    Some((route, is_wanted))
}
