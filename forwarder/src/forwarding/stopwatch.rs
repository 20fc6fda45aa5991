//! Round trips of Interests. The PIT cannot time them: a slower answer finds its entry gone.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Request;
use crate::draw::Draw;
use crate::ids::FaceId;
use crate::packet::Name;
use crate::placement::Delivery;
use crate::policy::{NameTable, NodeView};
use crate::time::Time;

const MOST_RUNNING: usize = 16_384;

#[derive(Serialize, Deserialize)]
pub struct Stopwatch(NameTable<Time>);

fn key(name: &Name, face: FaceId, leg: u16) -> u64 {
    Draw::seeded(name.stable_hash()).with(face.0.into()).with(leg.into()).bits()
}

impl Stopwatch {
    pub fn new() -> Self {
        Self(NameTable::of_size(MOST_RUNNING))
    }

    /// Starts for each Interest that the policy has just decided to send.
    pub fn start(&mut self, node: &NodeView, request: &Request) {
        for (face, header) in &request.sends {
            self.0.insert(key(request.name, *face, header.leg), node.now);
        }
    }

    pub fn cancel(&mut self, name: &Name, face: FaceId, leg: u16) {
        self.0.remove(key(name, face, leg));
    }

    pub fn stop(&mut self, node: &NodeView, delivery: &Delivery) -> Option<Duration> {
        let sent = self.0.remove(key(&delivery.data.name, delivery.from, delivery.header.leg))?;
        Some(node.now.since(sent))
    }
}
