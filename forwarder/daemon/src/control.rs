//! The control channel between a lab's supervisor and a process that it started.

use std::io::{self, IoSlice, IoSliceMut, Read, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;

use emu_core::{DaemonConfig, FaceCounters, Name, NodeChange, Phase, Sampling, Time};
use nix::errno::Errno;
use nix::sys::socket::{MsgFlags, recv};
use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Command {
    /// Only reply.
    Status,
    /// Take over the warm state that follows as bytes.
    Adopt,
    /// Let lab time go on from where the warm state left it, at this instant of the clock.
    Resume(Time),
    /// The phase's requests begin at this instant of the clock.
    Begin(Phase, Time, Sampling),
    /// They have all ended.
    Rest,
    /// Log the phase's counters. After the warm-up they start again from zero.
    End(Phase),
    /// Let programs in. The descriptors of their socket and of a channel to the registrar follow.
    Open,
    /// Measure the requests of the plan's program at this position. The descriptor of its own
    /// socket follows.
    Admit {
        program: u32,
        serves: Vec<Name>,
    },
    /// Become this node, which has the same faces, and keep the programs. The descriptor of a new
    /// log follows.
    Configure {
        config: Box<DaemonConfig>,
        keeps_state: bool,
    },
    Change(Vec<NodeChange>),
}

/// A forwarder's reply: once when it is ready, then to each command. It counts within the phase.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub frames_sent: u64,
    pub frames_received: u64,
    /// Whether it may yet send a packet without being sent one.
    pub has_timers: bool,
    /// Packets that users' programs have sent it, and those that were not from the lab's own.
    pub from_programs: u64,
    pub from_outsiders: u64,
    /// The lab's programs that have not registered all that they serve.
    pub unready_programs: Vec<u32>,
    /// Their requests that were under way when the measurement ended.
    pub unfinished_requests: usize,
}

/// What a forwarder says in place of any reply, before it exits.
#[derive(Serialize, Deserialize)]
pub struct LastWords {
    pub failure: String,
}

impl Traffic {
    pub fn counting<'a>(faces: impl IntoIterator<Item = &'a FaceCounters>) -> Self {
        faces.into_iter().fold(Self::default(), |sum, face| Self {
            frames_sent: sum.frames_sent + face.frames_sent,
            frames_received: sum.frames_received + face.frames_received,
            ..sum
        })
    }
}

/// JSON lines over a Unix socket.
///
/// It never reads past the message that it returns. A buffer would hide the next one from `poll`.
pub struct Control {
    socket: UnixStream,
}

impl Control {
    pub fn new(socket: UnixStream) -> Self {
        Self { socket }
    }

    /// The channel that a process of a lab gets as its standard input.
    pub fn inherited() -> io::Result<Self> {
        Ok(Self::new(io::stdin().as_fd().try_clone_to_owned()?.into()))
    }

    pub fn socket(&self) -> &UnixStream {
        &self.socket
    }

    pub fn try_clone(&self) -> io::Result<Self> {
        self.socket.try_clone().map(Self::new)
    }

    pub fn send(&self, message: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        self.socket().write_all(&line)
    }

    pub fn send_bytes(&self, bytes: &[u8]) -> io::Result<()> {
        self.send(&bytes.len())?;
        self.socket().write_all(bytes)
    }

    pub fn receive_bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.receive()?.ok_or(io::ErrorKind::UnexpectedEof)?];
        self.socket.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn send_descriptor(&self, descriptor: impl AsFd) -> io::Result<()> {
        let descriptors = [descriptor.as_fd()];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut rights = SendAncillaryBuffer::new(&mut space);
        rights.push(SendAncillaryMessage::ScmRights(&descriptors));
        sendmsg(&self.socket, &[IoSlice::new(b"\n")], &mut rights, SendFlags::NOSIGNAL)?;
        Ok(())
    }

    pub fn receive_descriptor(&mut self) -> io::Result<OwnedFd> {
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
        let mut rights = RecvAncillaryBuffer::new(&mut space);
        recvmsg(
            &self.socket,
            &mut [IoSliceMut::new(&mut [0])],
            &mut rights,
            RecvFlags::CMSG_CLOEXEC,
        )?;
        let first = rights.drain().find_map(|message| match message {
            RecvAncillaryMessage::ScmRights(mut descriptors) => descriptors.next(),
            _ => None,
        });
        first.ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    /// `None` once the other end has closed.
    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        let (mut line, mut part) = (Vec::new(), [0; 8192]);
        while !line.ends_with(b"\n") {
            let waiting = match recv(self.socket.as_raw_fd(), &mut part, MsgFlags::MSG_PEEK) {
                Ok(0) | Err(Errno::ECONNRESET) => return Ok(None),
                Err(Errno::EINTR) => continue,
                other => other?,
            };
            let end = part[..waiting].iter().position(|&byte| byte == b'\n');
            let part = &mut part[..end.map_or(waiting, |at| at + 1)];
            self.socket.read_exact(part)?;
            line.extend_from_slice(part);
        }
        Ok(Some(serde_json::from_slice(&line)?))
    }
}

impl AsFd for Control {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    use super::*;

    #[test]
    fn a_message_behind_another_still_wakes_a_poll() {
        let (near, far) = UnixStream::pair().unwrap();
        let (sender, mut receiver) = (Control::new(near), Control::new(far));
        let messages = ["long".repeat(5000), "short".to_owned()];
        messages.iter().for_each(|message| sender.send(message).unwrap());
        for message in messages {
            let source = PollFd::new(receiver.as_fd(), PollFlags::POLLIN);
            assert_eq!(poll(&mut [source], PollTimeout::ZERO), Ok(1));
            assert_eq!(receiver.receive().unwrap(), Some(message));
        }
        drop(sender);
        assert_eq!(receiver.receive::<String>().unwrap(), None);
    }
}
