//! Packets on a byte stream to a program: whole, and with none of this project's link headers.

use super::tlv::{self, Element, Reader};
use super::{MAX_PACKET_BYTES, WireError, link};
use crate::packet::{Body, Packet};

/// A program may wrap a packet of the largest size in this much more.
const LINK_HEADER_BYTES: usize = 200;

/// The first element, once all of it has come. After an error the stream has no known boundary.
pub fn next_element(bytes: &[u8]) -> Result<Option<Element<'_>>, WireError> {
    match tlv::announced_length(bytes)? {
        Some(length) if length > (MAX_PACKET_BYTES + LINK_HEADER_BYTES) as u64 => {
            Err(WireError::Oversized)
        }
        _ => Ok(Reader::new(bytes).next().and_then(Result::ok)),
    }
}

pub fn decode(element: &Element) -> Result<Packet, WireError> {
    let envelope = link::open(element.whole)?;
    let content = envelope.content;
    if content.len() > MAX_PACKET_BYTES {
        return Err(WireError::Oversized);
    }
    match envelope.headers.around(content)? {
        Packet { body: Body::Control(_), .. } => Err(WireError::Unexpected(element.kind)),
        packet => Ok(plain(packet)),
    }
}

/// Replaces the content of `out`.
pub fn encode(packet: Packet, out: &mut Vec<u8>) {
    // A stream needs no fragments, so headers may take the largest packet past the limit.
    let _ = link::encode(&plain(packet), out);
}

fn plain(Packet { body, pit_token, congestion_mark, .. }: Packet) -> Packet {
    Packet { pit_token, congestion_mark, ..Packet::bare(body) }
}
