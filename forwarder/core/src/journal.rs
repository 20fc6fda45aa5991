//! What a node decided and why, for `emu explain`. Only a replay gives a node a journal.

use std::cell::RefCell;
use std::time::Duration;

use crate::packet::Name;
use crate::policy::PolicyKind;

#[derive(Default)]
pub struct Journal {
    /// Whether the input in hand is of interest.
    pub is_open: bool,
    /// The object whose copies are of interest, whatever the input.
    pub object: Option<u64>,
    pub decisions: RefCell<Vec<Decision>>,
}

#[derive(Clone)]
pub enum Decision {
    /// A policy's own words, for the decision that follows.
    Reason(PolicyKind, String),
    /// The node is stopped.
    Ignored,
    /// The Interest has been here before.
    Looped,
    Published,
    Hit {
        name: Name,
        age: Duration,
    },
    Miss {
        has_cache: bool,
    },
    PitFull,
    /// With the serial number of the request whose Interest is out already.
    Aggregated(Option<u64>),
    TimerStarted(Duration),
    /// The forwarding policy has nothing more to try.
    GaveUp,
    /// Nobody waits for this Data or Nack.
    Unsolicited,
    /// The placement wants no copy.
    Declined(Name),
    /// The placement wants one, but the replacement names no victim.
    KeptOut(Name),
    Stored(Name),
    Evicted {
        name: Name,
        residence: Duration,
        cause: Eviction,
    },
    /// The node has stopped or restarted.
    Wiped(Name),
}

#[derive(Clone)]
pub enum Eviction {
    /// This policy chose the victim.
    MakingRoom {
        newcomer: Name,
        chosen_by: PolicyKind,
    },
    Stale,
    AskedBy(PolicyKind),
}

impl Decision {
    /// The name of the copy that it is about, if any.
    pub fn copy(&self) -> Option<&Name> {
        match self {
            Self::Hit { name, .. } | Self::Evicted { name, .. } => Some(name),
            Self::Declined(name) | Self::KeptOut(name) | Self::Stored(name) | Self::Wiped(name) => {
                Some(name)
            }
            _ => None,
        }
    }
}

impl Journal {
    #[cold]
    pub(crate) fn add(&self, decision: Decision) {
        let is_of_object = || decision.copy().and_then(Name::object) == self.object;
        if self.is_open || (self.object.is_some() && is_of_object()) {
            self.decisions.borrow_mut().push(decision);
        }
    }
}
