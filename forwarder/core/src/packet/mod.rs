//! Decoded packets, as the core handles them.

mod chunk_name;
mod control;
mod header;
mod leg;
mod name;
mod pit_token;
mod tracking;
mod uri;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use control::Message;
pub use header::{Field, PolicyHeader};
pub use leg::Leg;
pub use name::Name;
pub use pit_token::PitToken;
pub use tracking::Tracking;

/// A network packet with the link headers around it.
#[derive(Clone, Debug, PartialEq)]
pub struct Packet {
    pub body: Body,
    pub pit_token: Option<PitToken>,
    pub congestion_mark: Option<u64>,
    /// Absent on packets that no lab consumer caused.
    pub tracking: Option<Tracking>,
    pub header: PolicyHeader,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Interest(Interest),
    Data(Data),
    Nack(NackReason, Interest),
    Control(Message),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interest {
    pub name: Name,
    pub can_be_prefix: bool,
    pub must_be_fresh: bool,
    pub nonce: Option<u32>,
    pub lifetime: Option<Duration>,
    pub hop_limit: Option<u8>,
    pub extras: Option<Arc<InterestExtras>>,
}

/// The parts that few Interests have, kept apart so that the rest is cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct InterestExtras {
    pub forwarding_hint: Vec<Name>,
    /// ApplicationParameters and all after it, as received: the name's digest covers these bytes.
    pub parameters: Vec<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub name: Name,
    pub payload: Payload,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Payload {
    /// A lab origin's filler. The encoder makes the bytes again, so no copy holds them.
    Generated { content_bytes: u16 },
    /// Anyone else's whole Data packet, which its signature covers.
    Signed(Arc<[u8]>),
}

/// Why an Interest came back as a Nack, as its number in NDNLPv2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NackReason(pub u64);

impl NackReason {
    /// The PIT of a router upstream is full.
    pub const CONGESTION: Self = Self(50);
    /// The Interest has reached a router by a second way.
    pub const DUPLICATE: Self = Self(100);
    /// A router upstream had nowhere to send it.
    pub const NO_ROUTE: Self = Self(150);
    /// This project's own: the Data is coming by another path.
    #[doc(hidden)]
    pub const DIVERTED: Self = Self(250);
}

impl Packet {
    /// A packet with no link headers.
    #[inline]
    pub fn bare(body: Body) -> Self {
        Self {
            body,
            pit_token: None,
            congestion_mark: None,
            tracking: None,
            header: PolicyHeader::default(),
        }
    }
}

impl Interest {
    const DEFAULT_LIFETIME: Duration = Duration::from_secs(4);
    /// So that no flood fills a PIT for good.
    const LONGEST_LIFETIME: Duration = Duration::from_secs(3600);

    #[inline]
    pub fn new(name: Name) -> Self {
        Self {
            name,
            can_be_prefix: false,
            must_be_fresh: false,
            nonce: None,
            lifetime: None,
            hop_limit: None,
            extras: None,
        }
    }

    /// Whether other Data than that of its very name may answer it.
    #[inline]
    pub fn is_inexact(&self) -> bool {
        self.can_be_prefix || self.name.ends_in_digest()
    }

    /// Whether it asks for more than a name. The schemes' papers know no such Interests, so these
    /// follow the route. Each kind has a leg of its own, since its answer may not suit another.
    #[inline]
    pub fn selective_leg(&self) -> Option<Leg> {
        let kind = u16::from(self.is_inexact())
            | u16::from(self.must_be_fresh) << 1
            | u16::from(self.hop_limit.is_some()) << 2;
        (kind != 0).then(|| Leg::selective(kind))
    }

    pub fn forwarding_hint(&self) -> &[Name] {
        self.extras.as_ref().map_or(&[], |it| &it.forwarding_hint)
    }

    #[inline]
    pub fn lifetime_or_default(&self) -> Duration {
        match self.lifetime {
            Some(own) if own.as_secs() < Self::LONGEST_LIFETIME.as_secs() => own,
            Some(_) => Self::LONGEST_LIFETIME,
            None => Self::DEFAULT_LIFETIME,
        }
    }
}
