//! What keeps Interests for one name apart.

use serde::{Deserialize, Serialize};

use crate::ids::NodeId;

/// Interests of different legs never wait on each other, and are no loop to each other.
///
/// The wire has two bytes for it. Probes and the legs of routers share a range: a scheme that
/// numbers its legs by router runs on every router, and so never meets a probe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Leg(pub(crate) u16);

const SECOND_STAGE: u16 = 1 << 15;
const FIRST_ROUTER: u16 = 2;
/// No policy gets a leg from here on.
const FIRST_RESERVED: u16 = 0xfff0;

impl Leg {
    /// Toward the origin. Consumers and other forwarders know no other leg.
    pub const ROUTE: Leg = Leg(0);
    /// Toward the router that a name belongs to, which all routers agree on.
    pub const TO_OWNER: Leg = Leg(1);
    /// Of Data that retraces no Interest's path.
    pub const PUSHED: Leg = Leg(u16::MAX);

    /// For other Interests that a strategy forwards.
    pub(crate) const STRATEGY: Leg = Leg(FIRST_RESERVED | 8);

    /// For Interests that ask for more than a name. `kind` is from 1 to 7.
    pub(crate) fn selective(kind: u16) -> Self {
        Leg(FIRST_RESERVED | kind)
    }

    /// Whether its Interests are forwarded as NFD would, in place of the policy.
    #[inline(always)]
    pub(crate) fn bypasses_policy(self) -> bool {
        (FIRST_RESERVED + 1..=Self::STRATEGY.0).contains(&self.0)
    }

    /// From a number that was drawn at random. Odd numbers give odd legs, and even ones even legs.
    pub fn probe(drawn: u16) -> Self {
        Leg(if (1..FIRST_RESERVED).contains(&drawn) { drawn } else { drawn ^ SECOND_STAGE })
    }

    /// For Interests that go to `router`, or come from it.
    pub fn of_router(router: NodeId) -> Self {
        let number = u16::try_from(router.0 + u32::from(FIRST_ROUTER)).ok();
        Leg(number.filter(|it| *it < FIRST_RESERVED - SECOND_STAGE).expect("maps are smaller"))
    }

    /// The inverse of `of_router`.
    pub fn router(self) -> Option<NodeId> {
        let number = self.0.checked_sub(FIRST_ROUTER).filter(|_| !self.is_second_stage())?;
        Some(NodeId(number.into()))
    }

    /// For the same Interest once it has turned toward the origin, when it may cross its own path.
    #[must_use]
    pub const fn second_stage(self) -> Self {
        Leg(self.0 | SECOND_STAGE)
    }

    pub fn is_second_stage(self) -> bool {
        self.0 & SECOND_STAGE != 0
    }

    /// As on the wire.
    pub fn number(self) -> u16 {
        self.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_probe_takes_a_reserved_leg() {
        for drawn in 0..=u16::MAX {
            let Leg(number) = Leg::probe(drawn);
            assert!((1..FIRST_RESERVED).contains(&number) && number % 2 == drawn % 2);
        }
    }
}
