//! NDN packet format 0.3 and NDNLPv2. No input makes a decoder panic.

mod data;
mod fragments;
mod interest;
mod link;
mod private_headers;
#[cfg(test)]
mod properties;
pub mod stream;
pub mod tlv;
#[cfg(test)]
mod vectors;

pub use data::{content, digest, final_block_id, freshness, sign_with_digest};
pub use fragments::{Reassembly, datagram_length, datagram_lengths, encode_datagrams};
pub use link::postpone_departure;
#[cfg(test)]
use link::{decode, encode, encoded_length};

/// Ethernet, IPv4 and UDP.
pub const FRAME_HEADER_BYTES: usize = 14 + 20 + 8;
/// The largest packet, link headers included.
pub const MAX_PACKET_BYTES: usize = 8800;
/// The largest generated content. From about 8,600 bytes, its Data travels in link fragments.
pub const MAX_CONTENT_BYTES: u16 = 60 * 1024;

pub const NAME: u64 = 7;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum WireError {
    #[error("the packet ends inside an element")]
    Truncated,
    #[error("the packet is longer than {MAX_PACKET_BYTES} bytes")]
    Oversized,
    #[error("bytes follow the packet")]
    TrailingBytes,
    #[error("a type or length is not in its shortest form")]
    PaddedNumber,
    #[error("element {0} is unknown or out of order, and may not be skipped")]
    Unexpected(u64),
    #[error("element {0} is missing")]
    Missing(u64),
    #[error("element {0} has a value of the wrong size")]
    BadValue(u64),
}
