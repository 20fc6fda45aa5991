//! The wake-ups that a forwarding policy has asked for, each tied to one PIT entry.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::packet::{Name, Trace};
use crate::time::Time;

#[derive(Serialize, Deserialize)]
pub struct Timer {
    pub name: Name,
    /// For what the policy sends when it fires.
    pub trace: Option<Trace>,
}

/// A timer's time, and a serial number that makes it unique.
pub type TimerKey = (Time, u64);

#[derive(Default, Serialize, Deserialize)]
pub struct Timers {
    pending: BTreeMap<TimerKey, Timer>,
    started: u64,
}

impl Timers {
    pub fn start(&mut self, at: Time, timer: Timer) -> TimerKey {
        self.started += 1;
        self.pending.insert((at, self.started), timer);
        (at, self.started)
    }

    /// Spares a forwarder a needless wake-up.
    pub fn cancel(&mut self, key: Option<TimerKey>) {
        key.and_then(|key| self.pending.remove(&key));
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.pending.first_key_value().map(|(key, _)| key.0)
    }

    /// Its entry may be gone by now, or have a newer timer.
    pub fn take_due(&mut self, now: Time) -> Option<(TimerKey, Timer)> {
        Some(self.pending.first_entry().filter(|it| it.key().0 <= now)?.remove_entry())
    }
}
