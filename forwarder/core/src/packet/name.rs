//! NDN names: cheap to clone, and hashed once.

#![warn(missing_docs)]

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use xxhash_rust::xxh3::xxh3_64;

use super::chunk_name::{self, ChunkName, LAB_ROOT, ShortBytes};
use crate::wire::WireError;
use crate::wire::tlv::{self, Element, Reader};

pub(super) const GENERIC: u64 = 8;
pub(super) const SEGMENT: u64 = 50;
const IMPLICIT_DIGEST: u64 = 1;
/// The first two components of a control message's name, encoded.
const CONTROL_ROOT: &[u8] = b"\x08\x08localhop\x08\x03emu";

/// The name of a chunk, such as `/emu/3/1200/seg=0`: origin 3, object 1200, chunk 0.
///
/// Names are cheap to clone, compare and hash, so they serve as keys of a map. Users' own NDN
/// programs may bring names of any other form.
#[derive(Clone, Eq)]
pub struct Name {
    hash: u64,
    form: Form,
}

/// A name that fits `Chunk` is never held as `Other`, so equal names have equal forms.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Chunk(ChunkName),
    /// A well-formed run of components, behind a thin pointer to keep `Name` small.
    Other(Arc<Vec<u8>>),
}

/// The value of a Name element.
pub enum Encoded<'a> {
    Made(ShortBytes),
    Held(&'a [u8]),
}

impl Deref for Encoded<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Made(bytes) => bytes,
            Self::Held(bytes) => bytes,
        }
    }
}

impl Name {
    /// A hash that is the same in every process, run and release.
    #[inline]
    pub fn stable_hash(&self) -> u64 {
        self.hash
    }

    /// The position of the chunk's home among the lab's origins. `None` for a program's name.
    #[inline(always)]
    pub fn origin(&self) -> Option<usize> {
        match &self.form {
            Form::Chunk(chunk) => Some(chunk.origin.into()),
            Form::Other(encoded) => chunk_name::lab_number(encoded, 1)?.try_into().ok(),
        }
    }

    /// The object's number, as in `requests.csv`. `None` for a program's name.
    ///
    /// Under a Zipf workload this is also the object's rank, which no real router would know.
    #[inline]
    pub fn object(&self) -> Option<u64> {
        match &self.form {
            Form::Chunk(chunk) => Some(chunk.object),
            Form::Other(encoded) => chunk_name::lab_number(encoded, 2),
        }
    }

    /// The chunk's number within its object, from 0.
    #[inline]
    pub fn chunk(&self) -> u64 {
        match &self.form {
            Form::Chunk(chunk) => chunk.chunk.into(),
            Form::Other(encoded) => {
                split_last(encoded, SEGMENT).and_then(|(_, last)| last.integer().ok()).unwrap_or(0)
            }
        }
    }

    /// A stable hash that all chunks of an object share. A name that does not end in a segment
    /// number is an object of its own.
    pub fn object_hash(&self) -> u64 {
        match &self.form {
            Form::Chunk(chunk) => xxh3_64(&chunk.encode_object()),
            Form::Other(encoded) => {
                split_last(encoded, SEGMENT).map_or(self.hash, |(object, _)| xxh3_64(object))
            }
        }
    }
}

#[doc(hidden)]
impl Name {
    /// `/emu/<origin>`: the prefix under which an origin publishes.
    pub fn of_origin(origin: usize) -> Self {
        let mut encoded = LAB_ROOT.to_vec();
        tlv::put(&mut encoded, GENERIC, origin.to_string().as_bytes());
        Self::from_valid(&encoded)
    }

    /// `/emu/<origin>/<object>/seg=<chunk>`.
    pub fn of_chunk(origin: usize, object: u64, chunk: u64) -> Self {
        if let Some((packed, encoded)) = ChunkName::new(origin as u64, object, chunk) {
            return Self { hash: xxh3_64(&encoded), form: Form::Chunk(packed) };
        }
        let mut encoded = Self::of_origin(origin).encoded().to_vec();
        tlv::put(&mut encoded, GENERIC, object.to_string().as_bytes());
        tlv::put_integer(&mut encoded, SEGMENT, chunk);
        Self::from_valid(&encoded)
    }

    /// That of its object's chunk 0, if it is a later chunk of a lab's object.
    #[inline]
    pub fn first_chunk(&self) -> Option<Self> {
        matches!(&self.form, Form::Chunk(own) if own.chunk > 0).then(|| self.with_chunk(0))?
    }

    /// `None` for a program's name.
    pub fn with_chunk(&self, chunk: u64) -> Option<Self> {
        Some(Self::of_chunk(self.origin()?, self.object()?, chunk))
    }

    /// Whether `of_chunk` gives this name, without the cost of hashing.
    #[inline]
    pub fn is_chunk(&self, origin: usize, object: u64, chunk: u64) -> bool {
        match &self.form {
            Form::Chunk(own) => {
                (usize::from(own.origin), own.object, own.chunk.into()) == (origin, object, chunk)
            }
            Form::Other(_) => *self == Self::of_chunk(origin, object, chunk),
        }
    }

    /// `/localhop/emu/<topic>`.
    pub fn of_topic(topic: &str) -> Self {
        let mut encoded = CONTROL_ROOT.to_vec();
        tlv::put(&mut encoded, GENERIC, topic.as_bytes());
        Self::from_valid(&encoded)
    }

    pub fn topic(&self) -> Option<&[u8]> {
        Some(Element::only(self.other()?.strip_prefix(CONTROL_ROOT)?).ok()?.value)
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
        let other = || Form::Other(Arc::new(encoded.to_vec()));
        let form = ChunkName::decode(encoded).map_or_else(other, Form::Chunk);
        Self { hash: xxh3_64(encoded), form }
    }

    #[inline]
    fn other(&self) -> Option<&[u8]> {
        match &self.form {
            Form::Chunk(_) => None,
            Form::Other(encoded) => Some(encoded),
        }
    }

    pub fn encoded(&self) -> Encoded<'_> {
        match &self.form {
            Form::Chunk(chunk) => Encoded::Made(chunk.encode()),
            Form::Other(encoded) => Encoded::Held(encoded),
        }
    }

    #[inline]
    pub fn encoded_length(&self) -> usize {
        match &self.form {
            Form::Chunk(chunk) => chunk.encoded_length.get().into(),
            Form::Other(encoded) => encoded.len(),
        }
    }

    /// From the empty one to itself.
    pub fn prefixes(&self) -> Vec<Name> {
        let encoded = self.encoded();
        let ends = Reader::new(&encoded).flatten().scan(0, |end, component| {
            *end += component.whole.len();
            Some(*end)
        });
        std::iter::once(0).chain(ends).map(|end| Self::from_valid(&encoded[..end])).collect()
    }

    /// The encoded rest and the digest, if it ends in the digest of a Data packet.
    #[inline]
    pub fn split_digest(&self) -> Option<(&[u8], &[u8])> {
        split_last(self.other()?, IMPLICIT_DIGEST).map(|(rest, last)| (rest, last.value))
    }

    #[inline(always)]
    pub fn ends_in_digest(&self) -> bool {
        matches!(&self.form, Form::Other(encoded) if split_last(encoded, IMPLICIT_DIGEST).is_some())
    }

    pub fn with_digest(&self, digest: &[u8; 32]) -> Self {
        let mut encoded = self.encoded().to_vec();
        tlv::put(&mut encoded, IMPLICIT_DIGEST, digest);
        Self::from_valid(&encoded)
    }

    /// Whether it may not leave its machine.
    pub fn is_localhost(&self) -> bool {
        self.other().is_some_and(|encoded| encoded.starts_with(b"\x08\x09localhost"))
    }

    /// Whether it may cross only one link.
    pub fn is_localhop(&self) -> bool {
        self.other().is_some_and(|encoded| encoded.starts_with(b"\x08\x08localhop"))
    }

    pub fn starts_with(&self, prefix: &Name) -> bool {
        self.encoded().starts_with(&prefix.encoded())
    }

    #[inline]
    pub fn is_lab_content(&self) -> bool {
        self.other().is_none_or(|encoded| encoded.starts_with(LAB_ROOT))
    }
}

/// All before the last component, and that component, if it is of this kind.
#[cold]
fn split_last(encoded: &[u8], kind: u64) -> Option<(&[u8], Element<'_>)> {
    let last = Reader::new(encoded).flatten().last().filter(|last| last.kind == kind)?;
    Some((&encoded[..encoded.len() - last.whole.len()], last))
}

impl PartialEq for Name {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.form == other.form
    }
}

impl Hash for Name {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

/// By origin, object and chunk. Programs' names come after those of the lab.
impl Ord for Name {
    fn cmp(&self, other: &Self) -> Ordering {
        self.form.cmp(&other.form)
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A URI in a text format, and the encoded bytes in a binary one.
impl Serialize for Name {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        if out.is_human_readable() {
            out.collect_str(self)
        } else {
            out.serialize_bytes(&self.encoded())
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

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(uri: &str) -> Name {
        Name::try_from(uri.to_owned()).unwrap()
    }

    #[test]
    fn a_chunk_is_one_name_however_it_was_made() {
        let edges = [0, 9, 10, 255, 256, 65_535, 65_536, u32::MAX.into(), 1 << 32, u64::MAX];
        for (origin, object, chunk) in
            edges.into_iter().flat_map(|it| [(it, 1, 0), (1, it, 0), (1, 1, it), (it, it, it)])
        {
            let uri = format!("/emu/{origin}/{object}/seg={chunk}");
            let name = Name::of_chunk(origin as usize, object, chunk);
            assert_eq!((&name, name.to_string()), (&parsed(&uri), uri));
            assert_eq!(name.stable_hash(), xxh3_64(&name.encoded()));
            assert_eq!(name.encoded_length(), name.encoded().len());
            assert_eq!(name.object_hash(), parsed(&format!("/emu/{origin}/{object}")).hash);
            let numbers = (name.origin(), name.object(), name.chunk());
            assert_eq!(numbers, (Some(origin as usize), Some(object), chunk));
            assert!(name.is_chunk(origin as usize, object, chunk));
        }
    }

    #[test]
    fn other_spellings_of_the_numbers_are_other_names() {
        for uri in
            ["/emu/01/2/seg=3", "/emu/1/%2B2/seg=3", "/emu/9=1/2/seg=3", "/emu/1/2/50=%00%03"]
        {
            assert_ne!(parsed(uri), Name::of_chunk(1, 2, 3));
            assert_eq!(parsed(uri).to_string(), uri);
        }
        assert_eq!(parsed("/emu/01/2/seg=3").origin(), None);
    }
}
