//! The Data packet.

use std::time::Duration;

use sha2::{Digest, Sha256};

use super::tlv::{self, Element};
use super::{MAX_CONTENT_BYTES, NAME, WireError};
use crate::packet::{Body, Data, Message, Name, Payload};

pub const DATA: u64 = 6;
const META_INFO: u64 = 20;
const CONTENT: u64 = 21;
const SIGNATURE_INFO: u64 = 22;
const SIGNATURE_VALUE: u64 = 23;
const CONTENT_TYPE: u64 = 24;
const FRESHNESS_PERIOD: u64 = 25;
const FINAL_BLOCK_ID: u64 = 26;
const SIGNATURE_TYPE: u64 = 27;

/// The SignatureInfo of generated Data: type 0, a plain SHA-256 digest.
const DIGEST_SIGNATURE: &[u8] = &[SIGNATURE_TYPE as u8, 1, 0];
static FILLER: [u8; MAX_CONTENT_BYTES as usize] = [0; _];

/// The signature with which generated Data came, so that passing it on needs no new digest.
pub struct KnownDigest {
    data: Data,
    digest: [u8; 32],
}

impl KnownDigest {
    /// `whole` is the network packet from which `body` was decoded.
    pub(super) fn of(body: &Body, whole: &[u8]) -> Option<Self> {
        match body {
            Body::Data(data @ Data { payload: Payload::Generated { .. }, .. })
                if whole.len() == encoded_length(data) =>
            {
                Some(Self { data: data.clone(), digest: *whole.last_chunk()? })
            }
            _ => None,
        }
    }
}

/// The checked fields of a Data packet.
pub struct DataView<'a> {
    pub name: Name,
    pub meta_info: MetaInfo<'a>,
    pub content: &'a [u8],
    pub signature_type: u64,
    pub signature_value: &'a [u8],
}

#[derive(Default, PartialEq)]
pub struct MetaInfo<'a> {
    pub content_type: Option<u64>,
    pub freshness_ms: Option<u64>,
    pub final_block_id: Option<&'a [u8]>,
}

impl<'a> DataView<'a> {
    pub fn parse(element: &Element<'a>) -> Result<Self, WireError> {
        let [name, meta_info, content, signature_info, signature_value] =
            element.children([NAME, META_INFO, CONTENT, SIGNATURE_INFO, SIGNATURE_VALUE])?;
        let signature_info = signature_info.ok_or(WireError::Missing(SIGNATURE_INFO))?;
        // What follows the type concerns only those who verify the signature.
        let signature_type = match tlv::Reader::new(signature_info.value).next().transpose()? {
            Some(first) if first.kind == SIGNATURE_TYPE => first.integer()?,
            _ => return Err(WireError::Missing(SIGNATURE_TYPE)),
        };
        Ok(Self {
            name: Name::decode(name.ok_or(WireError::Missing(NAME))?.value)?,
            meta_info: meta_info.map_or(Ok(MetaInfo::default()), |it| MetaInfo::parse(&it))?,
            content: content.map_or(&[], |it| it.value),
            signature_type,
            signature_value: signature_value.ok_or(WireError::Missing(SIGNATURE_VALUE))?.value,
        })
    }

    /// Whether this has the form that `encode` gives generated Data. The digest is not checked.
    fn is_generated(&self) -> bool {
        self.name.is_lab_content()
            && self.meta_info == MetaInfo::default()
            && self.signature_type == 0
            && self.signature_value.len() == Sha256::output_size()
            && !self.content.is_empty()
            && FILLER.starts_with(self.content)
    }
}

impl<'a> MetaInfo<'a> {
    fn parse(element: &Element<'a>) -> Result<Self, WireError> {
        let [content_type, freshness, final_block_id] =
            element.children([CONTENT_TYPE, FRESHNESS_PERIOD, FINAL_BLOCK_ID])?;
        Ok(Self {
            content_type: content_type.map(|it| it.integer()).transpose()?,
            freshness_ms: freshness.map(|it| it.integer()).transpose()?,
            final_block_id: final_block_id.map(|it| it.value),
        })
    }
}

pub fn decode(element: &Element) -> Result<Body, WireError> {
    let view = DataView::parse(element)?;
    if view.name.topic().is_some() {
        return Ok(Body::Control(Message { name: view.name, content: view.content.into() }));
    }
    let payload = if view.is_generated() {
        Payload::Generated { content_bytes: view.content.len() as u16 }
    } else {
        Payload::Signed(element.whole.into())
    };
    Ok(Body::Data(Data { name: view.name, payload }))
}

fn view_of(data: &Data) -> Option<DataView<'_>> {
    let Payload::Signed(whole) = &data.payload else {
        return None;
    };
    Element::only(whole).and_then(|it| DataView::parse(&it)).ok()
}

pub fn content(data: &Data) -> &[u8] {
    match data.payload {
        Payload::Generated { content_bytes } => &FILLER[..content_bytes.into()],
        Payload::Signed(_) => view_of(data).map_or(&[], |it| it.content),
    }
}

/// The name component of its object's last segment, encoded.
pub fn final_block_id(data: &Data) -> Option<&[u8]> {
    view_of(data)?.meta_info.final_block_id
}

/// Data that is fresh for a second, as the answers of NFD's management are.
pub fn sign_with_digest(name: Name, content: &[u8], final_block_id: Option<&[u8]>) -> Data {
    let mut whole = Vec::new();
    tlv::put_nested(&mut whole, DATA, |out| {
        let signed_from = out.len();
        tlv::put(out, NAME, &name.encoded());
        tlv::put_nested(out, META_INFO, |out| {
            tlv::put_integer(out, FRESHNESS_PERIOD, 1000);
            final_block_id.inspect(|it| tlv::put(out, FINAL_BLOCK_ID, it));
        });
        tlv::put(out, CONTENT, content);
        tlv::put(out, SIGNATURE_INFO, DIGEST_SIGNATURE);
        let digest = Sha256::digest(&out[signed_from..]);
        tlv::put(out, SIGNATURE_VALUE, &digest);
    });
    Data { name, payload: Payload::Signed(whole.into()) }
}

/// How long a copy may answer an Interest with MustBeFresh.
pub fn freshness(data: &Data) -> Duration {
    Duration::from_millis(view_of(data).and_then(|it| it.meta_info.freshness_ms).unwrap_or(0))
}

/// The implicit last component of its name.
pub fn digest(data: &Data) -> [u8; 32] {
    let mut whole = Vec::new();
    encode(data, None, &mut whole);
    Sha256::digest(whole).into()
}

#[inline(always)]
pub fn encoded_length(data: &Data) -> usize {
    match &data.payload {
        Payload::Signed(whole) => whole.len(),
        Payload::Generated { content_bytes } => {
            digested_length(&data.name, (*content_bytes).into())
        }
    }
}

#[inline(always)]
pub fn digested_length(name: &Name, content_bytes: usize) -> usize {
    tlv::length(DATA, digested_value_length(name, content_bytes))
}

#[inline(always)]
fn digested_value_length(name: &Name, content_bytes: usize) -> usize {
    tlv::length(NAME, name.encoded_length())
        + tlv::length(CONTENT, content_bytes)
        + tlv::length(SIGNATURE_INFO, DIGEST_SIGNATURE.len())
        + tlv::length(SIGNATURE_VALUE, Sha256::output_size())
}

pub fn encode(data: &Data, known: Option<&KnownDigest>, out: &mut Vec<u8>) {
    match &data.payload {
        Payload::Signed(whole) => out.extend_from_slice(whole),
        Payload::Generated { content_bytes } => {
            let digest = known.filter(|it| it.data == *data).map(|it| it.digest);
            encode_digested(&data.name, &FILLER[..usize::from(*content_bytes)], digest, out);
        }
    }
}

/// Data that a plain digest signs. That is computed unless it is given.
pub fn encode_digested(name: &Name, content: &[u8], digest: Option<[u8; 32]>, out: &mut Vec<u8>) {
    tlv::put_head(out, DATA, digested_value_length(name, content.len()));
    let signed_from = out.len();
    tlv::put(out, NAME, &name.encoded());
    tlv::put(out, CONTENT, content);
    tlv::put(out, SIGNATURE_INFO, DIGEST_SIGNATURE);
    let digest = digest.unwrap_or_else(|| Sha256::digest(&out[signed_from..]).into());
    tlv::put(out, SIGNATURE_VALUE, &digest);
}
