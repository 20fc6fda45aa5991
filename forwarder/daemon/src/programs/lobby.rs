//! The programs that are connected to a node, whichever forwarder serves them: their sockets,
//! their prefixes, and the measurement of their requests.

use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixListener;

use emu_core::{FaceId, Interest, LogLine, Name, NodeId, Packet, Phase, Tracking};
use nix::poll::{PollFd, PollFlags};

use super::connection::Connection;
use super::meter::Meter;
use super::rib::{Held, Rib};
use crate::clock;
use crate::control::{Command, Control, Traffic};
use crate::flow::FaceFlows;

/// Within the usual limit of open files. One more is hung up on.
const MOST_CONNECTIONS: usize = 256;
const REQUESTS_PER_LINE: usize = 1000;

pub struct Guest {
    pub connection: Connection,
    /// A position in the plan's programs. `None` for one that `emu exec` started.
    program: Option<u32>,
    pub flows: FaceFlows,
}

/// A socket of its own for one of the lab's programs.
struct Admission {
    listener: UnixListener,
    program: u32,
    /// What it serves, and has not registered yet.
    awaited: Vec<Name>,
}

pub struct Lobby {
    listener: UnixListener,
    admissions: Vec<Admission>,
    /// Their faces follow the lab's own.
    guests: Vec<Option<Guest>>,
    first_face: usize,
    next_slot: usize,
    pub rib: Rib,
    meter: Meter,
    unfinished_requests: usize,
    /// Of the guests that have left.
    departed: FaceFlows,
    /// Packets that were not for the management.
    pub packets_received: u64,
    /// Of those, the ones from guests that are not the lab's programs.
    outsiders_packets: u64,
    pub junk: u64,
}

/// What a wait has found.
pub struct Activity {
    pub readable: Vec<FaceId>,
    pub newcomers: Vec<FaceId>,
}

impl Lobby {
    /// Reads the descriptors that follow `Command::Open`.
    pub fn open(control: &mut Control, node: NodeId, first_face: usize) -> io::Result<Self> {
        let listener = receive_listener(control)?;
        let registrar = Control::new(control.receive_descriptor()?.into());
        Ok(Self {
            listener,
            admissions: Vec::new(),
            guests: Vec::new(),
            first_face,
            next_slot: 0,
            rib: Rib::new(registrar, node, first_face),
            meter: Meter::new(node),
            unfinished_requests: 0,
            departed: FaceFlows::default(),
            packets_received: 0,
            outsiders_packets: 0,
            junk: 0,
        })
    }

    /// Does its part of a command, before the forwarder does.
    pub fn obey(&mut self, command: &Command, control: &mut Control) -> io::Result<()> {
        match command {
            Command::Admit { program, serves } => {
                let (listener, awaited) = (receive_listener(control)?, serves.clone());
                self.admissions.push(Admission { listener, program: *program, awaited });
            }
            Command::Begin(Phase::Measure, start, _) => self.meter.begin(*start),
            Command::Rest => self.unfinished_requests = self.meter.finish(clock::now()),
            Command::Configure { .. } => self.admissions.clear(),
            _ => {}
        }
        Ok(())
    }

    /// Adds its part to the reply to a command.
    pub fn report(&self, traffic: Traffic) -> Traffic {
        let unready = self.admissions.iter().filter(|it| !it.awaited.is_empty());
        Traffic {
            from_programs: self.packets_received,
            from_outsiders: self.outsiders_packets,
            unready_programs: unready.map(|it| it.program).collect(),
            unfinished_requests: self.unfinished_requests,
            ..traffic
        }
    }

    /// Writes the requests that have ended, once they fill a line or `is_last`.
    pub fn log_requests(&mut self, log: impl Write, is_last: bool) -> io::Result<()> {
        match self.meter.ended.len() >= if is_last { 1 } else { REQUESTS_PER_LINE } {
            true => {
                LogLine::Requests { requests: std::mem::take(&mut self.meter.ended) }.write_to(log)
            }
            false => Ok(()),
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = PollFd<'_>> {
        let listeners = self.listeners().map(|(it, _)| PollFd::new(it.as_fd(), PollFlags::POLLIN));
        let guests = self.guests().map(|(_, guest)| guest.connection.source());
        [self.rib.source()].into_iter().chain(listeners).chain(guests)
    }

    /// Hears the registrar, lets routes expire and lets newcomers in. `ready` is in the order of `sources`.
    pub fn attend(&mut self, ready: &[bool]) -> io::Result<(Vec<Held>, Activity)> {
        let now = clock::now();
        self.rib.remove_where(|it| it.expiry.is_some_and(|expiry| expiry <= now))?;
        let due = if ready[0] { self.rib.hear_rulings()? } else { Vec::new() };
        let (listeners, guests) = ready[1..].split_at(1 + self.admissions.len());
        let readable = self.guests().zip(guests).filter(|it| *it.1).map(|it| it.0.0).collect();
        let called = self.listeners().zip(listeners).filter(|it| *it.1);
        let arrivals: Vec<Guest> = called.filter_map(|(it, _)| accept(it)).collect();
        let newcomers = arrivals.into_iter().filter_map(|it| self.seat(it)).collect();
        Ok((due, Activity { readable, newcomers }))
    }

    fn listeners(&self) -> impl Iterator<Item = (&UnixListener, Option<u32>)> {
        let own = self.admissions.iter().map(|it| (&it.listener, Some(it.program)));
        [(&self.listener, None)].into_iter().chain(own)
    }

    /// In turn, so that a newcomer does not get what was meant for one who has just left.
    fn seat(&mut self, guest: Guest) -> Option<FaceId> {
        let mut slots = (self.next_slot..).take(MOST_CONNECTIONS).map(|it| it % MOST_CONNECTIONS);
        let free = slots.find(|&it| self.guests.get(it).is_none_or(Option::is_none))?;
        self.guests.resize_with(self.guests.len().max(free + 1), || None);
        (self.guests[free], self.next_slot) = (Some(guest), free + 1);
        Some(FaceId((self.first_face + free) as u32))
    }

    pub fn guests(&self) -> impl Iterator<Item = (FaceId, &Guest)> {
        let slots = (self.first_face as u32..).map(FaceId).zip(&self.guests);
        slots.filter_map(|(face, guest)| Some((face, guest.as_ref()?)))
    }

    pub fn guest(&mut self, face: FaceId) -> Option<&mut Guest> {
        self.guests.get_mut(face.index().checked_sub(self.first_face)?)?.as_mut()
    }

    /// Of all guests that there have been, without the management's packets.
    pub fn flows(&self) -> FaceFlows {
        self.guests().map(|(_, it)| it.flows).chain([self.departed]).sum()
    }

    pub fn dismiss(&mut self, face: FaceId) -> io::Result<()> {
        if let Some(guest) = self.guests[face.index() - self.first_face].take() {
            self.junk += u64::from(guest.connection.has_unread_bytes());
            self.departed = [self.departed, guest.flows].into_iter().sum();
        }
        self.meter.on_departure(face);
        self.rib.remove_where(|route| route.face == face)
    }

    /// Counts a guest's packet of `bytes`.
    pub fn on_packet(&mut self, face: FaceId, packet: &Packet, bytes: usize) {
        let Some(Guest { flows, program, .. }) = self.guest(face) else { return };
        flows.received.count(&packet.body);
        flows.received.bytes += bytes as u64;
        self.outsiders_packets += u64::from(program.is_none());
        self.packets_received += 1;
    }

    /// `None` unless the Interest is from one of the lab's programs.
    pub fn track(&mut self, face: FaceId, interest: &Interest) -> Option<Tracking> {
        let (program, now) = (self.guest(face)?.program?, clock::now());
        Some(self.meter.on_interest(
            now,
            (face, program),
            interest,
            self.rib.producer(interest, face),
        ))
    }

    /// Gives a guest a `packet`, as these `bytes`.
    pub fn deliver(&mut self, face: FaceId, packet: &Packet, bytes: &[u8]) {
        // Read first: the write may hand the processor to the program.
        let now = clock::now();
        if let Some(Guest { connection, flows, .. }) = self.guest(face)
            && connection.send(bytes)
        {
            flows.sent.count(&packet.body);
            flows.sent.bytes += bytes.len() as u64;
            self.meter.on_delivery(now, face, packet);
        }
    }

    /// Gives a guest what is no traffic of the lab.
    pub fn reply(&mut self, face: FaceId, bytes: &[u8]) {
        self.guest(face).map(|it| it.connection.send(bytes));
    }

    /// A prefix counts for one that is awaited if either is under the other.
    pub fn release(&mut self, Held { face, response, prefix }: Held) {
        self.reply(face, &response);
        let program = self.guest(face).and_then(|it| it.program);
        let admission = self.admissions.iter_mut().find(|it| Some(it.program) == program);
        if let Some((admission, prefix)) = admission.zip(prefix) {
            admission.awaited.retain(|it| !it.starts_with(&prefix) && !prefix.starts_with(it));
        }
    }
}

fn receive_listener(control: &mut Control) -> io::Result<UnixListener> {
    let listener = UnixListener::from(control.receive_descriptor()?);
    listener.set_nonblocking(true).map(|()| listener)
}

fn accept((listener, program): (&UnixListener, Option<u32>)) -> Option<Guest> {
    let connection = listener.accept().and_then(|(it, _)| Connection::new(it)).ok()?;
    Some(Guest { connection, program, flows: FaceFlows::default() })
}
