//! NDNLPv2 fragments, for Data that one datagram cannot hold.
//!
//! Every fragment repeats the link headers, so each can be timed like a packet of its own.

use std::collections::BTreeMap;

use hashlink::LinkedHashMap;
use rustc_hash::FxBuildHasher;

use super::data::KnownDigest;
use super::link::{self, Envelope, FRAG_COUNT, FRAG_INDEX, FRAGMENT, Headers, LP_PACKET, SEQUENCE};
use super::{MAX_PACKET_BYTES, WireError, tlv};
use crate::ids::FaceId;
use crate::packet::Packet;

/// Of the network packet in each fragment. It leaves room for the link headers.
const PIECE_BYTES: usize = 8400;
/// As in NFD.
const MOST_FRAGMENTS: u64 = 400;
/// Of a network packet: the largest generated Data, with room to spare.
const MOST_BYTES: usize = 8 * PIECE_BYTES;
/// A sequence number, an index and a count.
const NUMBERING_BYTES: usize = 10 + 3 + 3;
/// Beyond this the oldest is given up, so lost fragments cannot fill the memory.
const MOST_UNFINISHED: usize = 512;

/// The length of the packet's one datagram. `None` if it travels in fragments.
#[inline(always)]
pub fn datagram_length(packet: &Packet) -> Option<usize> {
    Some(link::encoded_length(packet)).filter(|&length| length <= MAX_PACKET_BYTES)
}

/// The length of each datagram that `encode_datagrams` gives.
pub fn datagram_lengths(packet: &Packet) -> impl ExactSizeIterator<Item = usize> + use<> {
    let whole = link::encoded_length(packet);
    let parts = (whole > MAX_PACKET_BYTES).then(|| link::part_lengths(packet));
    (0..parts.map_or(1, |(_, body)| body.div_ceil(PIECE_BYTES))).map(move |index| {
        parts.map_or(whole, |(headers, body)| {
            let piece = (body - index * PIECE_BYTES).min(PIECE_BYTES);
            tlv::length(LP_PACKET, NUMBERING_BYTES + headers + tlv::length(FRAGMENT, piece))
        })
    })
}

/// Gives `send` each datagram of the packet. `sequence` numbers the sender's fragments.
pub fn encode_datagrams(
    packet: &Packet,
    known: Option<&KnownDigest>,
    sequence: &mut u64,
    out: &mut Vec<u8>,
    mut send: impl FnMut(&[u8]),
) {
    if link::encoded_length(packet) <= MAX_PACKET_BYTES
        && link::encode_with(packet, known, out).is_ok()
    {
        return send(out);
    }
    let mut body = Vec::new();
    link::encode_body(&packet.body, known, &mut body);
    for (index, piece) in (0..).zip(body.chunks(PIECE_BYTES)) {
        out.clear();
        tlv::put_nested(out, LP_PACKET, |out| {
            tlv::put(out, SEQUENCE, &sequence.to_be_bytes());
            tlv::put_integer(out, FRAG_INDEX, index);
            tlv::put_integer(out, FRAG_COUNT, body.len().div_ceil(PIECE_BYTES) as u64);
            link::encode_headers(packet, out);
            tlv::put(out, FRAGMENT, piece);
        });
        *sequence = sequence.wrapping_add(1);
        send(out);
    }
}

#[derive(Default)]
struct Unfinished {
    /// Those of the first fragment, which alone has them if NFD sent it.
    headers: Headers,
    pieces: BTreeMap<u64, Vec<u8>>,
    bytes: usize,
}

#[derive(Default)]
pub struct Reassembly {
    /// By face and first sequence number, oldest first.
    unfinished: LinkedHashMap<(FaceId, u64), Unfinished, FxBuildHasher>,
    /// Of the last whole packet.
    pub known_digest: Option<KnownDigest>,
}

impl Reassembly {
    /// `None` until a packet is whole. It is then timed by this, its last, datagram.
    pub fn receive(&mut self, face: FaceId, datagram: &[u8]) -> Result<Option<Packet>, WireError> {
        if datagram.len() > MAX_PACKET_BYTES {
            return Err(WireError::Oversized);
        }
        let Envelope { content, sequence, index, count, headers } = link::open(datagram)?;
        if index >= count || count > MOST_FRAGMENTS {
            return Err(WireError::BadValue(FRAG_COUNT));
        }
        if count == 1 {
            return self.finish(headers, content).map(Some);
        }
        let (key, tracking) = ((face, sequence.wrapping_sub(index)), headers.tracking);
        let mut packet = self.unfinished.remove(&key).unwrap_or_default();
        if index == 0 {
            packet.headers = headers;
        }
        packet.bytes += content.len();
        packet.bytes -= packet.pieces.insert(index, content.to_vec()).map_or(0, |it| it.len());
        if packet.bytes > MOST_BYTES {
            return Err(WireError::Oversized);
        }
        if packet.pieces.len() as u64 == count {
            packet.headers.tracking = tracking;
            let whole = packet.pieces.into_values().collect::<Vec<_>>().concat();
            return self.finish(packet.headers, &whole).map(Some);
        }
        self.unfinished.insert(key, packet);
        if self.unfinished.len() > MOST_UNFINISHED {
            self.unfinished.pop_front();
        }
        Ok(None)
    }

    fn finish(&mut self, headers: Headers, whole: &[u8]) -> Result<Packet, WireError> {
        let packet = headers.around(whole)?;
        self.known_digest = KnownDigest::of(&packet.body, whole);
        Ok(packet)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::packet::{Body, Data, Name, Payload, Tracking};
    use crate::wire::MAX_CONTENT_BYTES;

    fn chunk(object: u64, content_bytes: u16) -> Packet {
        let data = Data {
            name: Name::of_chunk(0, object, 0),
            payload: Payload::Generated { content_bytes },
        };
        Packet { tracking: Some(Tracking::default()), ..Packet::bare(Body::Data(data)) }
    }

    fn datagrams(packet: &Packet, sequence: &mut u64) -> Vec<Vec<u8>> {
        let mut all = Vec::new();
        encode_datagrams(packet, None, sequence, &mut Vec::new(), |it| all.push(it.to_vec()));
        all
    }

    #[test]
    fn a_packet_of_any_size_comes_back_whole_from_datagrams_that_fit() {
        for bytes in (8600..8800).chain(16_700..16_800).chain([1, 10_240, MAX_CONTENT_BYTES]) {
            let (packet, mut reassembly) = (chunk(1, bytes), Reassembly::default());
            let sent = datagrams(&packet, &mut { u64::MAX });
            assert!(sent.iter().map(Vec::len).eq(datagram_lengths(&packet)), "{bytes}");
            assert!(sent.iter().all(|it| it.len() <= MAX_PACKET_BYTES));
            let received = sent.iter().rev().map(|it| reassembly.receive(FaceId(0), it).unwrap());
            assert_eq!(received.flatten().collect::<Vec<_>>(), [packet]);
        }
    }

    #[test]
    fn data_that_is_passed_on_keeps_its_signature_and_lends_it_to_no_other() {
        let (mut reassembly, mut came) = (Reassembly::default(), datagrams(&chunk(1, 100), &mut 0));
        *came[0].last_mut().unwrap() ^= 1;
        reassembly.receive(FaceId(0), &came[0]).unwrap();
        let sent = |packet| {
            let (mut all, known) = (Vec::new(), reassembly.known_digest.as_ref());
            encode_datagrams(&packet, known, &mut 0, &mut Vec::new(), |it| all.push(it.to_vec()));
            all
        };
        assert_eq!(sent(chunk(1, 100)), came);
        for other in [chunk(2, 100), chunk(1, 101)] {
            assert_eq!(sent(other.clone()), datagrams(&other, &mut 0));
        }
    }

    #[test]
    fn fragments_may_interleave_and_lost_ones_leave_bounded_remains() {
        let (mut reassembly, mut sequence) = (Reassembly::default(), 0);
        let [a, b] = [1, 2].map(|object| datagrams(&chunk(object, 10_240), &mut sequence));
        let received =
            [&a[0], &b[1], &b[0], &a[1]].map(|it| reassembly.receive(FaceId(0), it).unwrap());
        assert_eq!(received, [None, None, Some(chunk(2, 10_240)), Some(chunk(1, 10_240))]);
        for object in 0..600 {
            let first = &datagrams(&chunk(object, 10_240), &mut sequence)[0];
            assert_eq!(reassembly.receive(FaceId(0), first), Ok(None));
        }
        assert_eq!(reassembly.unfinished.len(), MOST_UNFINISHED);
    }
}
