//! NDNLPv2: the link headers around an Interest or a Data packet.

use std::time::Duration;

use super::data::{self, DATA, KnownDigest};
use super::interest::{self, INTEREST};
use super::private_headers::{self as private, DEPARTED, POLICY, TRACKING, TRACKING_BYTES};
use super::tlv::{self, Element, Reader};
use super::{MAX_PACKET_BYTES, WireError};
use crate::packet::{Body, NackReason, Packet, PitToken, PolicyHeader, Tracking};
use crate::time::Time;

pub const LP_PACKET: u64 = 100;
pub const FRAGMENT: u64 = 80;
pub const SEQUENCE: u64 = 81;
pub const FRAG_INDEX: u64 = 82;
pub const FRAG_COUNT: u64 = 83;
const PIT_TOKEN: u64 = 98;
const NACK: u64 = 800;
const NACK_REASON: u64 = 801;
const CONGESTION_MARK: u64 = 832;

/// The link headers of one datagram, and the whole or partial network packet in it.
pub struct Envelope<'a> {
    pub content: &'a [u8],
    pub sequence: u64,
    pub index: u64,
    pub count: u64,
    pub headers: Headers,
}

#[derive(Default)]
pub struct Headers {
    pit_token: Option<PitToken>,
    nack: Option<NackReason>,
    congestion_mark: Option<u64>,
    pub tracking: Option<Tracking>,
    header: PolicyHeader,
}

impl Headers {
    /// `whole` is the network packet: its own content, or that of all the fragments.
    pub fn around(self, whole: &[u8]) -> Result<Packet, WireError> {
        let Self { pit_token, nack, congestion_mark, tracking, header } = self;
        let body = decode_body(&Element::only(whole)?, nack)?;
        Ok(Packet { body, pit_token, congestion_mark, tracking, header })
    }
}

/// Decodes a datagram that holds a whole packet.
#[cfg(test)]
pub fn decode(bytes: &[u8]) -> Result<Packet, WireError> {
    let packet = super::Reassembly::default().receive(crate::ids::FaceId(0), bytes)?;
    packet.ok_or(WireError::Truncated)
}

/// Reads one datagram: an LpPacket, or a bare Interest or Data.
pub fn open(bytes: &[u8]) -> Result<Envelope<'_>, WireError> {
    let outer = Element::only(bytes)?;
    let (mut sequence, mut index, mut count) = (0, 0, 1);
    let (mut pit_token, mut nack, mut congestion_mark, mut tracking) = (None, None, None, None);
    let mut header = PolicyHeader::default();
    let mut previous = 0;
    let mut elements = Reader::new(outer.value);
    let content = loop {
        if outer.kind != LP_PACKET {
            break bytes;
        }
        let element = elements.next().ok_or(WireError::Missing(FRAGMENT))??;
        match element.kind {
            FRAGMENT if elements.next().is_some() => return Err(WireError::TrailingBytes),
            FRAGMENT => break element.value,
            kind if kind < previous => return Err(WireError::Unexpected(kind)),
            SEQUENCE => sequence = element.integer()?,
            FRAG_INDEX => index = element.integer()?,
            FRAG_COUNT => count = element.integer()?,
            PIT_TOKEN if (1..=32).contains(&element.value.len()) => {
                pit_token = Some(element.value.into());
            }
            PIT_TOKEN => return Err(WireError::BadValue(PIT_TOKEN)),
            NACK => {
                let [reason] = element.children([NACK_REASON])?;
                nack = Some(NackReason(reason.map_or(Ok(0), |it| it.integer())?));
            }
            CONGESTION_MARK => congestion_mark = Some(element.integer()?),
            TRACKING => tracking = Some(private::decode_tracking(&element)?),
            POLICY => header = private::decode_policy(&element)?,
            kind @ 800..=959 if kind % 4 == 0 => {}
            kind => return Err(WireError::Unexpected(kind)),
        }
        previous = element.kind;
    };
    let headers = Headers { pit_token, nack, congestion_mark, tracking, header };
    Ok(Envelope { content, sequence, index, count, headers })
}

fn decode_body(element: &Element, nack: Option<NackReason>) -> Result<Body, WireError> {
    match (element.kind, nack) {
        (INTEREST, None) => interest::decode(element).map(Body::Interest),
        (INTEREST, Some(reason)) => Ok(Body::Nack(reason, interest::decode(element)?)),
        (DATA, None) => data::decode(element),
        (kind, _) => Err(WireError::Unexpected(kind)),
    }
}

/// Replaces the content of `out` with the packet, which is left bare if it has no link header.
pub fn encode(packet: &Packet, out: &mut Vec<u8>) -> Result<(), WireError> {
    encode_with(packet, None, out)
}

pub fn encode_with(
    packet: &Packet,
    known: Option<&KnownDigest>,
    out: &mut Vec<u8>,
) -> Result<(), WireError> {
    out.clear();
    if let (headers @ 1.., body) = part_lengths(packet) {
        tlv::put_head(out, LP_PACKET, headers + tlv::length(FRAGMENT, body));
        encode_headers(packet, out);
        tlv::put_head(out, FRAGMENT, body);
    }
    encode_body(&packet.body, known, out);
    if out.len() > MAX_PACKET_BYTES { Err(WireError::Oversized) } else { Ok(()) }
}

/// How many bytes `encode` gives, without the cost of filling and signing them.
#[inline(always)]
pub fn encoded_length(packet: &Packet) -> usize {
    let (headers, body) = part_lengths(packet);
    if headers == 0 { body } else { tlv::length(LP_PACKET, headers + tlv::length(FRAGMENT, body)) }
}

/// Of the link headers, and of the network packet.
#[inline(always)]
pub fn part_lengths(packet: &Packet) -> (usize, usize) {
    let of_integer = |kind, number| tlv::length(kind, tlv::integer_bytes(number));
    let (body, nack) = match &packet.body {
        Body::Interest(inner) => (interest::encoded_length(inner), None),
        Body::Nack(reason, inner) => (interest::encoded_length(inner), Some(reason)),
        Body::Data(inner) => (data::encoded_length(inner), None),
        Body::Control(inner) => (data::digested_length(&inner.name, inner.content.len()), None),
    };
    let header = &packet.header;
    let headers = packet.pit_token.as_ref().map_or(0, |token| tlv::length(PIT_TOKEN, token.len()))
        + nack.map_or(0, |reason| tlv::length(NACK, of_integer(NACK_REASON, reason.0)))
        + packet.congestion_mark.map_or(0, |mark| of_integer(CONGESTION_MARK, mark))
        + packet.tracking.map_or(0, |_| tlv::length(TRACKING, TRACKING_BYTES))
        + if header.is_default() { 0 } else { private::policy_length(header) };
    (headers, body)
}

pub fn encode_headers(packet: &Packet, out: &mut Vec<u8>) {
    if let Some(token) = &packet.pit_token {
        tlv::put(out, PIT_TOKEN, token);
    }
    if let Body::Nack(reason, _) = &packet.body {
        tlv::put_nested(out, NACK, |out| tlv::put_integer(out, NACK_REASON, reason.0));
    }
    if let Some(mark) = packet.congestion_mark {
        tlv::put_integer(out, CONGESTION_MARK, mark);
    }
    if let Some(tracking) = &packet.tracking {
        private::encode_tracking(tracking, out);
    }
    if !packet.header.is_default() {
        private::encode_policy(&packet.header, out);
    }
}

pub fn encode_body(body: &Body, known: Option<&KnownDigest>, out: &mut Vec<u8>) {
    match body {
        Body::Interest(inner) | Body::Nack(_, inner) => interest::encode(inner, out),
        Body::Data(inner) => data::encode(inner, known, out),
        Body::Control(inner) => data::encode_digested(&inner.name, &inner.content, None, out),
    }
}

/// Moves the departure time in an encoded packet's tracking `later`. Returns whether it has one.
///
/// A receiver takes the time since departure as the share of a link with rate or jitter. The
/// relay calls this to keep its own lateness out of that share, so that it counts as excess.
pub fn postpone_departure(datagram: &mut [u8], later: Duration) -> bool {
    let Some(start) = find_tracking(datagram) else {
        return false;
    };
    let field = &mut datagram[start..][DEPARTED];
    let departed = Time(tlv::big_endian(field)) + later;
    field.copy_from_slice(&departed.0.to_be_bytes());
    true
}

fn find_tracking(datagram: &[u8]) -> Option<usize> {
    let outer = Element::only(datagram).ok().filter(|it| it.kind == LP_PACKET)?;
    let tracking = Reader::new(outer.value).flatten().find(|it| it.kind == TRACKING)?;
    let start = tracking.value.as_ptr().addr() - datagram.as_ptr().addr();
    (tracking.value.len() == TRACKING_BYTES).then_some(start)
}
