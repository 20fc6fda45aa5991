//! UDP faces: sending, receiving, counting, and keeping a packet's ideal time.

use std::io;
use std::net::SocketAddrV4;
use std::os::fd::{AsFd, BorrowedFd};

use emu_core::wire::{self, MAX_PACKET_BYTES, Reassembly};
use emu_core::{FRAME_HEADER_BYTES, FaceCounters, FaceId, FaceSocket, Packet, Slowdown, Transit};
use rustc_hash::FxHashMap;

use crate::clock;
use crate::flow::FaceFlows;
use crate::inbox::{Datagram, Inbox, Wait};

/// The port of every forwarder.
pub const PORT: u16 = 6363;

/// One port, with a face for each peer.
pub struct Faces {
    inbox: Inbox,
    peers: Vec<FaceSocket>,
    pub slowdown: Slowdown,
    face_of: FxHashMap<SocketAddrV4, FaceId>,
    fragments_sent: u64,
    reassembly: Reassembly,
    pub counters: Vec<FaceCounters>,
    /// These never start again.
    pub(crate) flows: Vec<FaceFlows>,
    /// Datagrams from no known peer, or that are no NDN packet.
    pub junk: u64,
}

/// Room for one packet in or out, which any number of `Faces` can share.
pub struct Scratch {
    incoming: Box<[u8]>,
    outgoing: Vec<u8>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            // One byte more, so that an oversized datagram shows as such.
            incoming: vec![0; MAX_PACKET_BYTES + 1].into(),
            outgoing: Vec::new(),
        }
    }
}

impl Faces {
    /// Opens the port in the calling thread's network namespace, with at most this many descriptors.
    pub fn open(
        local: SocketAddrV4,
        peers: Vec<FaceSocket>,
        slowdown: Slowdown,
        descriptors: usize,
    ) -> io::Result<Self> {
        let mut faces = Self {
            inbox: Inbox::open(local, descriptors)?,
            face_of: peers.iter().zip(0..).map(|(it, face)| (it.peer, FaceId(face))).collect(),
            counters: vec![FaceCounters::default(); peers.len()],
            flows: vec![FaceFlows::default(); peers.len()],
            peers: Vec::new(),
            slowdown,
            fragments_sent: 0,
            reassembly: Reassembly::default(),
            junk: 0,
        };
        faces.set_transits(peers, slowdown).map(|()| faces)
    }

    /// For the same peers, whose links may have changed.
    pub fn set_transits(&mut self, peers: Vec<FaceSocket>, slowdown: Slowdown) -> io::Result<()> {
        (self.peers, self.slowdown) = (peers, slowdown);
        self.inbox.want_stamps(self.peers.iter().any(|it| it.transit == Transit::Measured))
    }

    pub(crate) fn peers(&self) -> &[FaceSocket] {
        &self.peers
    }

    /// Whether `receive` has more to give, though the descriptor is not readable.
    pub fn has_backlog(&self) -> bool {
        self.inbox.has_backlog()
    }

    pub(super) fn is_one_socket(&self) -> bool {
        self.inbox.is_one_socket()
    }

    /// A packet that cannot leave still counts as sent. It then shows as a drop that no link
    /// explains, which the timing verdict reports.
    pub fn send(&mut self, face: FaceId, mut packet: Packet, scratch: &mut Scratch) {
        if let Some(tracking) = &mut packet.tracking {
            tracking.departed = clock::now();
        }
        let (counters, peer) = (&mut self.counters[face.index()], self.peers[face.index()].peer);
        let flow = &mut self.flows[face.index()].sent;
        counters.count_packet(&packet);
        flow.count(&packet.body);
        let (known, sequence) = (self.reassembly.known_digest.as_ref(), &mut self.fragments_sent);
        wire::encode_datagrams(&packet, known, sequence, &mut scratch.outgoing, |bytes| {
            counters.count_frame(&packet, bytes.len() + FRAME_HEADER_BYTES);
            flow.bytes += bytes.len() as u64;
            let _ = self.inbox.send(bytes, peer);
        });
    }

    /// Reads one datagram. `None` if there is none, or if it was junk or completes no packet.
    pub fn receive(
        &mut self,
        scratch: &mut Scratch,
        wait: Wait,
    ) -> io::Result<Option<(FaceId, Packet)>> {
        let Some(Datagram { length, sender, stamp }) =
            self.inbox.receive(&mut scratch.incoming, wait)?
        else {
            return Ok(None);
        };
        let face = sender.and_then(|sender| self.face_of.get(&sender));
        let datagram = &scratch.incoming[..length];
        let Some((face, Ok(packet))) = face.map(|&it| (it, self.reassembly.receive(it, datagram)))
        else {
            self.junk += 1;
            return Ok(None);
        };
        self.counters[face.index()].frames_received += 1;
        let flow = &mut self.flows[face.index()].received;
        flow.bytes += length as u64;
        let Some(mut packet) = packet else {
            return Ok(None);
        };
        flow.count(&packet.body);
        if let Some(tracking) = &mut packet.tracking {
            let arrived = || stamp.map_or_else(clock::now, clock::from_wall_stamp);
            tracking.ideal = tracking.ideal
                + match self.peers[face.index()].transit {
                    Transit::Fixed(delay) => delay,
                    Transit::Measured => self.slowdown.to_lab(arrived().since(tracking.departed)),
                };
        }
        Ok(Some((face, packet)))
    }

    /// Returns the counters and starts them again from zero.
    pub fn take_counters(&mut self) -> Vec<FaceCounters> {
        self.counters.iter_mut().map(std::mem::take).collect()
    }
}

impl AsFd for Faces {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.inbox.as_fd()
    }
}
