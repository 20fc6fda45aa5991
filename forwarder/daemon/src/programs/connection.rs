//! A stream of NDN packets. It never blocks, so a program that stalls holds up nobody else.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use emu_core::Packet;
use emu_core::wire::stream;
use emu_core::wire::tlv::Element;
use nix::poll::{PollFd, PollFlags};

/// Packets for a program that has this much unread are dropped.
const MOST_UNSENT_BYTES: usize = 4 << 20;
const READ_BYTES: u64 = 32 << 10;

pub struct Connection {
    socket: UnixStream,
    /// What has come, and is not yet a whole element.
    unread: Vec<u8>,
    unsent: VecDeque<u8>,
    /// The other end has gone, or has sent what has no boundary.
    pub has_ended: bool,
}

pub fn encoded(packet: Packet) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream::encode(packet, &mut bytes);
    bytes
}

/// Those of what `Connection::exchange` gave.
pub fn elements(mut bytes: &[u8]) -> impl Iterator<Item = Element<'_>> {
    std::iter::from_fn(move || {
        let element = stream::next_element(bytes).ok()??;
        bytes = &bytes[element.whole.len()..];
        Some(element)
    })
}

impl Connection {
    pub fn new(socket: UnixStream) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        let (unread, unsent, has_ended) = Default::default();
        Ok(Self { socket, unread, unsent, has_ended })
    }

    pub fn source(&self) -> PollFd<'_> {
        let room = if self.unsent.is_empty() { PollFlags::empty() } else { PollFlags::POLLOUT };
        PollFd::new(self.socket.as_fd(), PollFlags::POLLIN | room)
    }

    /// Reads and writes what it can. Returns the whole elements that have come.
    pub fn exchange(&mut self) -> Vec<u8> {
        self.flush();
        self.has_ended |= match (&self.socket).take(READ_BYTES).read_to_end(&mut self.unread) {
            Ok(count) => (count as u64) < READ_BYTES,
            Err(error) => error.kind() != ErrorKind::WouldBlock,
        };
        let rest = self.unread.split_off(elements(&self.unread).map(|it| it.whole.len()).sum());
        self.has_ended |= stream::next_element(&rest).is_err();
        std::mem::replace(&mut self.unread, rest)
    }

    pub fn has_unread_bytes(&self) -> bool {
        !self.unread.is_empty()
    }

    /// Returns whether there was room.
    pub fn send(&mut self, bytes: &[u8]) -> bool {
        let has_room = self.unsent.len() < MOST_UNSENT_BYTES;
        if has_room {
            self.unsent.extend(bytes);
            self.flush();
        }
        has_room
    }

    /// A program that has gone shows when it is next read.
    fn flush(&mut self) {
        while let (first @ [_, ..], _) = self.unsent.as_slices() {
            match self.socket.write(first) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if error.kind() == ErrorKind::WouldBlock => return,
                Err(_) => self.unsent.clear(),
            }
        }
    }
}
