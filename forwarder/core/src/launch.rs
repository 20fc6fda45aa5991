//! What a forwarder process is started with. It is also the first line of every node's log.

use std::net::SocketAddrV4;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::config::NodeConfig;
use crate::slowdown::Slowdown;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DaemonConfig {
    pub node: NodeConfig,
    /// One for each of the node's faces, or none in a simulation.
    pub sockets: Vec<FaceSocket>,
    pub has_directory: bool,
    pub slowdown: Slowdown,
    /// Where an NFD keeps its socket and its files.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub nfd_folder: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FaceSocket {
    pub peer: SocketAddrV4,
    /// Of the packets that come from `peer`.
    pub transit: Transit,
}

/// How long a link takes on an infinitely fast machine, in lab time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Transit {
    Fixed(Duration),
    /// With a rate, jitter or a delay that changes, it is the time from a packet's departure to
    /// the kernel's arrival stamp.
    Measured,
}
