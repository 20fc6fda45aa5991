//! UDP faces: sending, receiving, counting, and keeping a packet's ideal time.

use std::io::{self, IoSliceMut};
use std::net::{SocketAddrV4, UdpSocket};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::socket::{ControlMessageOwned, MsgFlags, SockaddrIn, recvmsg, setsockopt, sockopt};
use nix::sys::time::TimeSpec;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::clock;
use crate::ids::FaceId;
use crate::log::FaceCounters;
use crate::packet::Packet;
use crate::wire::{self, MAX_PACKET_BYTES, Reassembly};

/// The port of every forwarder.
pub const PORT: u16 = 6363;
/// Ethernet, IPv4 and UDP.
pub const FRAME_HEADER_BYTES: usize = 14 + 20 + 8;
/// Lets a stalled process catch up without loss. The kernel takes it only as packets queue.
const SOCKET_BUFFER_BYTES: usize = 8 << 20;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FaceSocket {
    pub peer: SocketAddrV4,
    /// Of the packets that come from `peer`.
    pub transit: Transit,
}

/// How long a link takes on an infinitely fast machine.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Transit {
    Fixed(Duration),
    /// With a rate, jitter or a delay that changes, it is the time from a packet's departure to
    /// the kernel's arrival stamp.
    Measured,
}

/// One socket, with a face for each peer.
pub struct Faces {
    socket: UdpSocket,
    peers: Vec<FaceSocket>,
    face_of: FxHashMap<SocketAddrV4, FaceId>,
    fragments_sent: u64,
    reassembly: Reassembly,
    pub counters: Vec<FaceCounters>,
    /// Datagrams from no known peer, or that are no NDN packet.
    pub junk: u64,
}

/// Room for one packet in or out, which any number of `Faces` can share.
pub struct Scratch {
    incoming: Box<[u8]>,
    outgoing: Vec<u8>,
    stamp: Vec<u8>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            // One byte more, so that an oversized datagram shows as such.
            incoming: vec![0; MAX_PACKET_BYTES + 1].into(),
            outgoing: Vec::new(),
            stamp: nix::cmsg_space!(TimeSpec),
        }
    }
}

impl Faces {
    /// Opens the socket in the calling thread's network namespace.
    pub fn open(local: SocketAddrV4, peers: Vec<FaceSocket>) -> io::Result<Self> {
        let socket = UdpSocket::bind(local)?;
        socket.set_nonblocking(true)?;
        // Only real root may pass the host's limit; anyone else gets up to that limit.
        setsockopt(&socket, sockopt::RcvBufForce, &SOCKET_BUFFER_BYTES)
            .or_else(|_| setsockopt(&socket, sockopt::RcvBuf, &SOCKET_BUFFER_BYTES))?;
        setsockopt(&socket, sockopt::SndBufForce, &SOCKET_BUFFER_BYTES)
            .or_else(|_| setsockopt(&socket, sockopt::SndBuf, &SOCKET_BUFFER_BYTES))?;
        if peers.iter().any(|it| it.transit == Transit::Measured) {
            setsockopt(&socket, sockopt::ReceiveTimestampns, &true)?;
        }
        Ok(Self {
            socket,
            face_of: peers.iter().zip(0..).map(|(it, face)| (it.peer, FaceId(face))).collect(),
            counters: vec![FaceCounters::default(); peers.len()],
            peers,
            fragments_sent: 0,
            reassembly: Reassembly::default(),
            junk: 0,
        })
    }

    /// For the same peers, whose links may have changed.
    pub fn set_transits(&mut self, peers: Vec<FaceSocket>) -> io::Result<()> {
        let is_measured = peers.iter().any(|it| it.transit == Transit::Measured);
        self.peers = peers;
        Ok(setsockopt(&self.socket, sockopt::ReceiveTimestampns, &is_measured)?)
    }

    /// A packet that cannot leave still counts as sent. It then shows as a drop that no link
    /// explains, which the timing verdict reports.
    pub fn send(&mut self, face: FaceId, mut packet: Packet, scratch: &mut Scratch) {
        if let Some(trace) = &mut packet.trace {
            trace.departed = clock::now();
        }
        let (counters, peer) = (&mut self.counters[face.index()], self.peers[face.index()].peer);
        counters.count_packet(&packet);
        wire::encode_datagrams(&packet, &mut self.fragments_sent, &mut scratch.outgoing, |bytes| {
            counters.count_frame(&packet, bytes.len() + FRAME_HEADER_BYTES);
            let _ = self.socket.send_to(bytes, peer);
        });
    }

    /// Reads one datagram. `None` if there is none, or if it was junk or completes no packet.
    pub fn receive(&mut self, scratch: &mut Scratch) -> io::Result<Option<(FaceId, Packet)>> {
        let mut parts = [IoSliceMut::new(&mut scratch.incoming)];
        let socket = self.socket.as_raw_fd();
        let stamp_space = Some(scratch.stamp.as_mut_slice());
        let message =
            match recvmsg::<SockaddrIn>(socket, &mut parts, stamp_space, MsgFlags::empty()) {
                Ok(message) => message,
                Err(Errno::EAGAIN | Errno::EINTR) => return Ok(None),
                Err(error) => return Err(error.into()),
            };
        let stamp = message.cmsgs()?.find_map(|control| match control {
            ControlMessageOwned::ScmTimestampns(stamp) => Some(Duration::from(stamp)),
            _ => None,
        });
        let (length, sender) = (message.bytes, message.address);
        let face = sender.and_then(|sender| self.face_of.get(&sender.into()));
        let datagram = &scratch.incoming[..length];
        let Some((face, Ok(packet))) = face.map(|&it| (it, self.reassembly.receive(it, datagram)))
        else {
            self.junk += 1;
            return Ok(None);
        };
        self.counters[face.index()].frames_received += 1;
        let Some(mut packet) = packet else {
            return Ok(None);
        };
        if let Some(trace) = &mut packet.trace {
            let arrived = || stamp.map_or_else(clock::now, clock::from_wall_stamp);
            trace.ideal = trace.ideal
                + match self.peers[face.index()].transit {
                    Transit::Fixed(delay) => delay,
                    Transit::Measured => arrived().since(trace.departed),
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
        self.socket.as_fd()
    }
}
