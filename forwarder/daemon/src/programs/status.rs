//! What `emu show` and `emu top` ask a forwarder, at its programs' socket but past its pipeline.

use std::io;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use emu_core::wire::tlv;
use emu_core::{FaceCounters, FaceId, NodeCounters, Tables};
use serde::{Deserialize, Serialize};

use crate::control::Control;

/// The type of an element that holds the number of rows wanted. The answer is a line of JSON.
pub const QUERY: u64 = 0xe0;
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Serialize, Deserialize)]
pub struct Status {
    pub counters: NodeCounters,
    /// Datagrams and programs' elements that were no NDN packet, or came from no known peer.
    pub junk: u64,
    /// The lab's own faces, then those of the programs that are connected.
    pub faces: Vec<(FaceId, FaceCounters)>,
    pub tables: Tables,
}

impl Status {
    pub fn ask(socket: &Path, rows: u64) -> io::Result<Self> {
        let mut query = Vec::new();
        tlv::put_integer(&mut query, QUERY, rows);
        let mut socket = UnixStream::connect(socket)?;
        socket.set_read_timeout(Some(PATIENCE))?;
        io::Write::write_all(&mut socket, &query)?;
        Control::new(socket).receive()?.ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }
}
