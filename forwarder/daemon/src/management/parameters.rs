//! The parameters of a command, and of its response.

use std::time::Duration;

use emu_core::wire::{NAME, tlv};
use emu_core::{Inheritance, Name, Time};

use super::Fields;
use crate::clock;

pub const CONTROL_PARAMETERS: u64 = 104;
pub const FACE_ID: u64 = 105;
pub const COST: u64 = 106;
pub const STRATEGY: u64 = 107;
pub const FLAGS: u64 = 108;
pub const EXPIRATION_PERIOD: u64 = 109;
pub const ORIGIN: u64 = 111;
const MASK: u64 = 112;
pub const URI: u64 = 114;
pub const LOCAL_URI: u64 = 129;
pub const CAPACITY: u64 = 131;
const COUNT: u64 = 132;
pub const PERSISTENCY: u64 = 133;

/// Values of `persistency`.
pub const ON_DEMAND: u64 = 1;
pub const PERMANENT: u64 = 2;
/// Values of `origin`. The lab's routes to programs pose as a routing protocol's.
pub const FROM_APP: u64 = 0;
pub const FROM_ROUTING: u64 = 128;
pub const STATIC: u64 = 255;
const CHILD_INHERIT: u64 = 1;
const CAPTURE: u64 = 2;
/// So that no expiry overflows the clock.
const LONGEST_EXPIRATION: Duration = Duration::from_secs(1 << 30);

#[derive(Clone, Default)]
pub struct Parameters {
    pub name: Option<Name>,
    pub face_id: Option<u64>,
    pub uri: Option<String>,
    pub local_uri: Option<String>,
    pub origin: Option<u64>,
    pub cost: Option<u64>,
    pub capacity: Option<u64>,
    pub count: Option<u64>,
    pub flags: Option<u64>,
    pub mask: Option<u64>,
    pub strategy: Option<Name>,
    pub expiration_ms: Option<u64>,
    pub persistency: Option<u64>,
}

pub fn route_flags(Inheritance { child_inherit, capture }: Inheritance) -> u64 {
    u64::from(child_inherit) * CHILD_INHERIT + u64::from(capture) * CAPTURE
}

impl Parameters {
    pub fn decode(fields: Fields) -> Self {
        Self {
            name: fields.name(),
            face_id: fields.integer(FACE_ID),
            uri: fields.text(URI),
            local_uri: fields.text(LOCAL_URI),
            origin: fields.integer(ORIGIN),
            cost: fields.integer(COST),
            capacity: fields.integer(CAPACITY),
            count: fields.integer(COUNT),
            flags: fields.integer(FLAGS),
            mask: fields.integer(MASK),
            strategy: fields.first(STRATEGY).and_then(Fields::name),
            expiration_ms: fields.integer(EXPIRATION_PERIOD),
            persistency: fields.integer(PERSISTENCY),
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let put_integers = |out: &mut Vec<u8>, fields: &[(u64, Option<u64>)]| {
            let given = fields.iter().filter_map(|&(kind, value)| Some((kind, value?)));
            given.for_each(|(kind, value)| tlv::put_integer(out, kind, value));
        };
        let mut whole = Vec::new();
        tlv::put_nested(&mut whole, CONTROL_PARAMETERS, |out| {
            self.name.iter().for_each(|it| tlv::put(out, NAME, &it.encoded()));
            put_integers(out, &[(FACE_ID, self.face_id)]);
            self.uri.iter().for_each(|it| tlv::put(out, URI, it.as_bytes()));
            self.local_uri.iter().for_each(|it| tlv::put(out, LOCAL_URI, it.as_bytes()));
            put_integers(out, &[(ORIGIN, self.origin), (COST, self.cost)]);
            put_integers(out, &[(CAPACITY, self.capacity), (FLAGS, self.flags), (MASK, self.mask)]);
            if let Some(strategy) = &self.strategy {
                tlv::put_nested(out, STRATEGY, |out| tlv::put(out, NAME, &strategy.encoded()));
            }
            put_integers(out, &[(EXPIRATION_PERIOD, self.expiration_ms)]);
            put_integers(out, &[(PERSISTENCY, self.persistency)]);
        });
        whole
    }

    /// Of a route that is added now.
    pub fn expiry(&self) -> Option<Time> {
        Some(clock::now() + Duration::from_millis(self.expiration_ms?).min(LONGEST_EXPIRATION))
    }

    /// Of a route.
    pub fn inheritance(&self) -> Inheritance {
        let flags = self.flags.unwrap_or(CHILD_INHERIT);
        Inheritance { child_inherit: flags & CHILD_INHERIT != 0, capture: flags & CAPTURE != 0 }
    }
}
