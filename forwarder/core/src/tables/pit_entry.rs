//! One entry of the pending Interest table.

use serde::{Deserialize, Serialize};

use super::downstreams::{Downstream, Downstreams};
use super::{EntryId, TimerKey, prefetch};
use crate::ids::FaceId;
use crate::packet::{Interest, Leg, PolicyHeader};
use crate::time::Time;

/// Someone who was asked.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Upstream {
    pub face: FaceId,
    pub leg: Leg,
    pub nonce: Option<u32>,
    pub expiry: Time,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// The newest Interest.
    pub interest: Interest,
    pub leg: Leg,
    pub made: Time,
    /// The position of the downstream that was last passed on, and when it came.
    pub(super) lead: usize,
    pub led_since: Time,
    /// How often the lead has changed.
    pub repeats: u8,
    /// Its header, with the marks that placement gave it here.
    pub onward: PolicyHeader,
    /// Empty only in an entry that is not in use.
    pub downstreams: Downstreams,
    pub upstreams: Vec<Upstream>,
    /// The faces and legs that have sent a Nack, since the lead came.
    pub refused: Vec<(FaceId, Leg)>,
    /// The forwarding policy's latest, until it fires.
    pub timer: Option<TimerKey>,
    /// In its bucket, or among the unused entries.
    #[serde(skip)]
    pub(super) next: Option<EntryId>,
}

impl Entry {
    pub(super) fn new(interest: &Interest) -> Self {
        Self {
            interest: interest.clone(),
            leg: Leg::ROUTE,
            made: Time(0),
            lead: 0,
            led_since: Time(0),
            repeats: 0,
            onward: PolicyHeader::default(),
            downstreams: Downstreams::default(),
            upstreams: Vec::new(),
            refused: Vec::new(),
            timer: None,
            next: None,
        }
    }

    /// The request that Nacks and timers are about.
    #[inline(always)]
    pub(super) fn prefetch(&self) {
        prefetch(self);
        prefetch(self.downstreams.as_ptr());
        prefetch(self.upstreams.as_ptr());
    }

    pub fn lead(&self) -> &Downstream {
        &self.downstreams[self.lead]
    }

    #[inline]
    pub fn awaits_answer(&self, now: Time) -> bool {
        self.timer.is_some() || self.upstreams.iter().any(|upstream| upstream.expiry > now)
    }

    /// Whether an Interest is out on the entry's own leg, and not only probes.
    pub fn is_sent_on(&self, now: Time) -> bool {
        self.upstreams.iter().any(|it| it.leg == self.leg && it.expiry > now)
    }

    #[inline]
    pub fn asked(&self, face: FaceId, leg: Leg) -> Option<usize> {
        self.upstreams.iter().position(|it| it.face == face && it.leg == leg)
    }

    #[inline]
    pub fn record_upstream(&mut self, upstream: Upstream) {
        match self.asked(upstream.face, upstream.leg) {
            Some(index) => self.upstreams[index] = upstream,
            None => self.upstreams.push(upstream),
        }
    }
}
