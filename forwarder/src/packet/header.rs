//! The state that policies pass from hop to hop.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// Travels outside the signed Data. Other forwarders drop it, so its absence means the defaults.
///
/// An answer starts with an empty header. A router that runs another policy passes fields on
/// untouched, which is what lets a lab mix policies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PolicyHeader {
    /// Links between forwarders that this packet has crossed.
    pub hops: u16,
    /// Interests of different legs never wait on each other, and are no loop to each other.
    pub leg: u16,
    fields: SmallVec<[(Field, u64); 2]>,
}

/// The key of a header value. It is a hash of a name, so policies need no common list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Field(pub u32);

impl Field {
    /// FNV-1a of `name`, which by convention is `policy.meaning`.
    pub const fn named(name: &str) -> Self {
        let mut hash = 0x811c_9dc5_u32;
        let mut index = 0;
        while index < name.len() {
            hash = (hash ^ name.as_bytes()[index] as u32).wrapping_mul(0x0100_0193);
            index += 1;
        }
        Field(hash)
    }
}

impl PolicyHeader {
    /// The leg of Data that retraces no Interest's path. No Interest may use it.
    pub const PUSHED: u16 = u16::MAX;

    /// On pushed Data that answers a request: the router that asked.
    pub const BOUND_FOR: Field = Field::named("data.bound-for");

    /// Whether this is the header of Data that answers no request at all.
    pub fn is_unasked(&self) -> bool {
        self.leg == Self::PUSHED && self.get(Self::BOUND_FOR).is_none()
    }

    pub fn get(&self, field: Field) -> Option<u64> {
        let found = self.fields.iter().find(|(key, _)| *key == field);
        found.map(|(_, value)| *value)
    }

    pub fn set(&mut self, field: Field, value: u64) {
        match self.fields.iter_mut().find(|(key, _)| *key == field) {
            Some((_, old)) => *old = value,
            None => self.fields.push((field, value)),
        }
    }

    pub fn remove(&mut self, field: Field) -> Option<u64> {
        let index = self.fields.iter().position(|(key, _)| *key == field)?;
        Some(self.fields.remove(index).1)
    }

    pub fn get_real(&self, field: Field) -> Option<f64> {
        self.get(field).map(f64::from_bits)
    }

    pub fn set_real(&mut self, field: Field, value: f64) {
        self.set(field, value.to_bits());
    }

    pub fn fields(&self) -> &[(Field, u64)] {
        &self.fields
    }
}
