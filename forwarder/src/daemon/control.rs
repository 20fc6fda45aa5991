//! The control channel between a lab's supervisor and a process that it started.

use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::face::{FaceCounters, FaceSocket};
use crate::config::NodeConfig;

/// The first message to a forwarder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DaemonConfig {
    pub node: NodeConfig,
    /// One for each of the node's faces.
    pub sockets: Vec<FaceSocket>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Warmup,
    Measure,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Command {
    /// Only reply.
    Status,
    /// Log the phase's counters and start them again from zero.
    End(Phase),
}

/// A forwarder's reply: once when it is ready, then to each command. It counts within the phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Traffic {
    pub packets_sent: u64,
    pub packets_received: u64,
}

impl Traffic {
    pub fn counting<'a>(faces: impl IntoIterator<Item = &'a FaceCounters>) -> Self {
        faces.into_iter().fold(Self::default(), |sum, face| Self {
            packets_sent: sum.packets_sent + face.packets_sent(),
            packets_received: sum.packets_received + face.packets_received,
        })
    }
}

/// JSON lines over a Unix socket.
pub struct Control {
    reader: BufReader<UnixStream>,
}

impl Control {
    pub fn new(socket: UnixStream) -> Self {
        Self { reader: BufReader::new(socket) }
    }

    /// The channel that a process of a lab gets as its standard input.
    pub fn inherited() -> io::Result<Self> {
        Ok(Self::new(io::stdin().as_fd().try_clone_to_owned()?.into()))
    }

    pub fn socket(&self) -> &UnixStream {
        self.reader.get_ref()
    }

    pub fn try_clone(&self) -> io::Result<Self> {
        self.socket().try_clone().map(Self::new)
    }

    pub fn send(&self, message: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        self.socket().write_all(&line)
    }

    /// `None` once the other end has closed.
    pub fn receive<T: DeserializeOwned>(&mut self) -> io::Result<Option<T>> {
        let mut line = Vec::new();
        match self.reader.read_until(b'\n', &mut line) {
            Err(error) if error.kind() == io::ErrorKind::ConnectionReset => Ok(None),
            Err(error) => Err(error),
            Ok(_) if !line.ends_with(b"\n") => Ok(None),
            Ok(_) => Ok(Some(serde_json::from_slice(&line)?)),
        }
    }
}

impl AsFd for Control {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.socket().as_fd()
    }
}
