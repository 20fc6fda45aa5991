//! The pending Interest table, keyed by name and leg.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::TimerKey;
use super::downstreams::{Downstream, Downstreams};
use crate::ids::FaceId;
use crate::packet::{Interest, Name, PolicyHeader};
use crate::time::Time;

/// Bounds the table under a flood. It is far above what a lab that keeps time needs.
const MAX_DOWNSTREAMS: usize = 1 << 18;

/// Someone who was asked.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Upstream {
    pub face: FaceId,
    pub leg: u16,
    pub nonce: Option<u32>,
    pub expiry: Time,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// The newest Interest.
    pub interest: Interest,
    pub leg: u16,
    pub made: Time,
    /// The position of the downstream that was last passed on, and when it came.
    lead: (usize, Time),
    /// Its header, with the marks that placement gave it here.
    pub onward: PolicyHeader,
    /// Never empty.
    pub downstreams: Downstreams,
    pub upstreams: SmallVec<[Upstream; 1]>,
    /// The faces and legs that have sent a Nack, since the lead came.
    pub refused: SmallVec<[(FaceId, u16); 2]>,
    /// The forwarding policy's latest, until it fires.
    pub timer: Option<TimerKey>,
    /// When the last downstream gives up, and a serial number that makes the key unique.
    deadline: (Time, u64),
}

impl Entry {
    /// The request that Nacks and timers are about.
    pub fn lead(&self) -> &Downstream {
        &self.downstreams[self.lead.0]
    }

    pub fn led_since(&self) -> Time {
        self.lead.1
    }

    pub fn awaits_answer(&self, now: Time) -> bool {
        self.timer.is_some() || self.upstreams.iter().any(|upstream| upstream.expiry > now)
    }

    /// Whether an Interest is out on the entry's own leg, and not only probes.
    pub fn is_sent_on(&self, now: Time) -> bool {
        self.upstreams.iter().any(|it| it.leg == self.leg && it.expiry > now)
    }

    pub fn still_waiting(&self, now: Time) -> impl Iterator<Item = &Downstream> {
        self.downstreams.iter().filter(move |downstream| downstream.expiry > now)
    }

    pub fn asked(&self, face: FaceId, leg: u16) -> Option<usize> {
        self.upstreams.iter().position(|it| it.face == face && it.leg == leg)
    }

    pub fn record_upstream(&mut self, upstream: Upstream) {
        match self.asked(upstream.face, upstream.leg) {
            Some(index) => self.upstreams[index] = upstream,
            None => self.upstreams.push(upstream),
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct Pit {
    entries: FxHashMap<Name, SmallVec<[Box<Entry>; 1]>>,
    deadlines: BTreeMap<(Time, u64), Name>,
    entries_made: u64,
    downstreams: usize,
    /// Whether it has ever held an Interest that Data of another name may answer.
    pub has_had_inexact: bool,
}

impl Pit {
    pub fn len(&self) -> usize {
        self.deadlines.len()
    }

    pub fn is_full(&self) -> bool {
        self.downstreams >= MAX_DOWNSTREAMS
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values().flatten().map(|entry| &**entry)
    }

    pub fn has_timers(&self) -> bool {
        self.entries().any(|entry| entry.timer.is_some())
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.deadlines.first_key_value().map(|((time, _), _)| *time)
    }

    /// Adds or renews `downstream` in the entry of `leg`, which need not be its own. With a
    /// header to go `onward` with, it takes the lead.
    pub fn record(
        &mut self,
        now: Time,
        interest: Interest,
        leg: u16,
        downstream: Downstream,
        onward: Option<&PolicyHeader>,
    ) {
        self.has_had_inexact |= interest.is_inexact();
        let legs = self.entries.entry(interest.name.clone()).or_default();
        let index = legs.iter().position(|entry| entry.leg == leg).unwrap_or_else(|| {
            self.entries_made += 1;
            legs.push(Box::new(Entry {
                interest: interest.clone(),
                leg,
                made: now,
                lead: (0, now),
                onward: PolicyHeader::default(),
                downstreams: Downstreams::default(),
                upstreams: SmallVec::new(),
                refused: SmallVec::new(),
                timer: None,
                deadline: (Time(0), self.entries_made),
            }));
            legs.len() - 1
        });
        let entry = &mut legs[index];
        self.deadlines.remove(&entry.deadline);
        entry.deadline.0 = entry.deadline.0.max(downstream.expiry);
        self.deadlines.insert(entry.deadline, interest.name.clone());
        entry.interest = interest;
        let before = entry.downstreams.len();
        let position = entry.downstreams.record(downstream);
        self.downstreams += entry.downstreams.len() - before;
        if let Some(onward) = onward {
            entry.lead = (position, now);
            entry.onward.clone_from(onward);
            entry.refused.clear();
        }
    }

    pub fn entries_for(&self, name: &Name) -> &[Box<Entry>] {
        self.entries.get(name).map_or(&[], |legs| legs)
    }

    pub fn find(&mut self, name: &Name, wanted: impl Fn(&Entry) -> bool) -> Option<&mut Entry> {
        let mut legs = self.entries.get_mut(name)?.iter_mut();
        legs.find(|entry| wanted(entry)).map(|entry| &mut **entry)
    }

    /// If another entry is waiting for an answer from `face` on `leg`, the entry of `own_leg` now
    /// waits for it too. Returns whether it does.
    pub fn share(&mut self, now: Time, name: &Name, own_leg: u16, face: FaceId, leg: u16) -> bool {
        let others = self.entries_for(name).iter().filter(|entry| entry.leg != own_leg);
        let mut sent = others.filter_map(|entry| Some(entry.upstreams[entry.asked(face, leg)?]));
        let Some(upstream) = sent.find(|upstream| upstream.expiry > now) else {
            return false;
        };
        self.find(name, |entry| entry.leg == own_leg)
            .map(|own| own.record_upstream(upstream))
            .is_some()
    }

    /// A neighbour takes a second Interest on one leg for a retransmission, and answers only that.
    /// So every entry that asked there must expect its nonce.
    pub fn supersede(&mut self, name: &Name, face: FaceId, leg: u16, nonce: Option<u32>) {
        for entry in self.entries.get_mut(name).into_iter().flatten() {
            if let Some(index) = entry.asked(face, leg) {
                entry.upstreams[index].nonce = nonce;
            }
        }
    }

    pub fn take(&mut self, name: &Name, wanted: impl Fn(&Entry) -> bool) -> Option<Box<Entry>> {
        let legs = self.entries.get_mut(name)?;
        let entry = legs.remove(legs.iter().position(|entry| wanted(entry))?);
        if legs.is_empty() {
            self.entries.remove(name);
        }
        self.deadlines.remove(&entry.deadline);
        self.downstreams -= entry.downstreams.len();
        Some(entry)
    }

    pub fn take_expired(&mut self, now: Time) -> Option<Box<Entry>> {
        let (&deadline, name) = self.deadlines.first_key_value().filter(|(key, _)| key.0 <= now)?;
        self.take(&name.clone(), |entry| entry.deadline == deadline)
    }
}
