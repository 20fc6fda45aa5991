//! NDN names: cheap to clone, and hashed once.

use std::hash::{Hash, Hasher};
use std::str::FromStr;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

use crate::wire::WireError;
use crate::wire::tlv::{self, Element, Reader};

pub(super) const GENERIC: u64 = 8;
const IMPLICIT_DIGEST: u64 = 1;
const SEGMENT: u64 = 50;
/// The first component of every name that a lab origin publishes, encoded.
const LAB_ROOT: &[u8] = b"\x08\x03emu";
/// Likewise, the first two of a control message's.
const CONTROL_ROOT: &[u8] = b"\x08\x08localhop\x08\x03emu";
/// Enough for any lab name, so that those never allocate.
const INLINE_BYTES: usize = 30;

/// The value of a Name element, known to be a well-formed run of components.
#[derive(Clone)]
pub struct Name {
    hash: u64,
    bytes: Bytes,
}

#[derive(Clone)]
enum Bytes {
    Inline(u8, [u8; INLINE_BYTES]),
    Shared(Arc<[u8]>),
}

impl Name {
    /// `/emu/<origin>`: the prefix under which an origin publishes.
    pub fn of_origin(origin: usize) -> Self {
        let mut encoded = LAB_ROOT.to_vec();
        tlv::put(&mut encoded, GENERIC, origin.to_string().as_bytes());
        Self::from_valid(&encoded)
    }

    /// `/emu/<origin>/<object>/seg=<chunk>`.
    pub fn of_chunk(origin: usize, object: u64, chunk: u64) -> Self {
        let mut encoded = Self::of_origin(origin).encoded().to_vec();
        tlv::put(&mut encoded, GENERIC, object.to_string().as_bytes());
        tlv::put_integer(&mut encoded, SEGMENT, chunk);
        Self::from_valid(&encoded)
    }

    /// `/localhop/emu/<topic>`.
    pub fn of_topic(topic: &str) -> Self {
        let mut encoded = CONTROL_ROOT.to_vec();
        tlv::put(&mut encoded, GENERIC, topic.as_bytes());
        Self::from_valid(&encoded)
    }

    pub fn topic(&self) -> Option<&[u8]> {
        Some(Element::only(self.encoded().strip_prefix(CONTROL_ROOT)?).ok()?.value)
    }

    pub fn decode(encoded: &[u8]) -> Result<Self, WireError> {
        for component in Reader::new(encoded) {
            let Element { kind, value, .. } = component?;
            let is_digest = matches!(kind, 1 | 2);
            if kind == 0 || kind > 0xffff || (is_digest && value.len() != 32) {
                return Err(WireError::BadValue(kind));
            }
        }
        Ok(Self::from_valid(encoded))
    }

    fn from_valid(encoded: &[u8]) -> Self {
        let bytes = if encoded.len() <= INLINE_BYTES {
            let mut inline = [0; INLINE_BYTES];
            inline[..encoded.len()].copy_from_slice(encoded);
            Bytes::Inline(encoded.len() as u8, inline)
        } else {
            Bytes::Shared(encoded.into())
        };
        let hash = xxh3_64(encoded);
        Self { hash, bytes }
    }

    pub fn encoded(&self) -> &[u8] {
        match &self.bytes {
            Bytes::Inline(length, bytes) => &bytes[..usize::from(*length)],
            Bytes::Shared(bytes) => bytes,
        }
    }

    /// The same in every process and on every machine.
    pub fn stable_hash(&self) -> u64 {
        self.hash
    }

    pub fn components(&self) -> impl Iterator<Item = Element<'_>> {
        Reader::new(self.encoded()).flatten()
    }

    /// The encodings of its prefixes, from the empty one to itself.
    pub fn prefixes(&self) -> impl Iterator<Item = &[u8]> {
        let ends = self.components().scan(0, |end, component| {
            *end += component.whole.len();
            Some(*end)
        });
        std::iter::once(0).chain(ends).map(|end| &self.encoded()[..end])
    }

    /// The encoded rest and the digest, if it ends in the digest of a Data packet.
    pub fn split_digest(&self) -> Option<(&[u8], &[u8])> {
        // Spares the usual name, which is too short to hold one, the walk.
        let Bytes::Shared(encoded) = &self.bytes else { return None };
        let last = self.components().last().filter(|last| last.kind == IMPLICIT_DIGEST)?;
        Some((&encoded[..encoded.len() - last.whole.len()], last.value))
    }

    pub fn with_digest(&self, digest: &[u8; 32]) -> Self {
        let mut encoded = self.encoded().to_vec();
        tlv::put(&mut encoded, IMPLICIT_DIGEST, digest);
        Self::from_valid(&encoded)
    }

    /// Whether it may not leave its machine.
    pub fn is_localhost(&self) -> bool {
        self.encoded().starts_with(b"\x08\x09localhost")
    }

    /// A hash that all chunks of an object share, and this chunk's number. A name that does not
    /// end in a segment is an object of its own.
    pub fn object_and_chunk(&self) -> (u64, u64) {
        match self.components().last().filter(|last| last.kind == SEGMENT) {
            Some(last) => {
                let object = &self.encoded()[..self.encoded().len() - last.whole.len()];
                (xxh3_64(object), last.integer().unwrap_or(0))
            }
            None => (self.hash, 0),
        }
    }

    /// The number in `/emu/<origin>/…`.
    pub fn origin(&self) -> Option<usize> {
        self.lab_number(1)
    }

    /// The number in `/emu/…/<object>/…`.
    pub fn object(&self) -> Option<u64> {
        self.lab_number(2)
    }

    fn lab_number<T: FromStr>(&self, component: usize) -> Option<T> {
        let number = self.components().nth(component).filter(|_| self.is_lab_content())?;
        str::from_utf8(number.value).ok()?.parse().ok()
    }

    pub fn starts_with(&self, prefix: &Name) -> bool {
        self.encoded().starts_with(prefix.encoded())
    }

    pub fn is_lab_content(&self) -> bool {
        self.encoded().starts_with(LAB_ROOT)
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.encoded() == other.encoded()
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// A URI in logs and orders, and the encoded bytes in a snapshot.
impl Serialize for Name {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(self)
        } else {
            out.serialize_bytes(self.encoded())
        }
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        if source.is_human_readable() {
            Self::try_from(String::deserialize(source)?).map_err(D::Error::custom)
        } else {
            Self::decode(<&[u8]>::deserialize(source)?).map_err(D::Error::custom)
        }
    }
}
