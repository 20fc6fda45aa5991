//! Matches an NFD's answers to requests by name. It drops the tracking, keeps one record for all
//! of a face's Interests for a name, and may answer them under another's PIT token.

use std::collections::HashMap;

use emu_core::{Body, Name, Packet, Tracking};

#[derive(Default)]
pub struct NameMatcher(HashMap<Name, Vec<Tracking>>);

impl NameMatcher {
    pub fn on_sent(&mut self, packet: &Packet) {
        if let (Body::Interest(interest), Some(tracking)) = (&packet.body, packet.tracking) {
            let waiting = self.0.entry(interest.name.clone()).or_default();
            waiting.retain(|it| it.request != tracking.request);
            waiting.push(tracking);
        }
    }

    /// A copy of `answer` for each request that waits for its name.
    pub fn copies(&mut self, answer: &Packet) -> Vec<Packet> {
        let waiting = match &answer.body {
            Body::Data(data) => self.0.remove(&data.name),
            Body::Nack(_, interest) => self.0.remove(&interest.name),
            Body::Interest(_) | Body::Control(_) => None,
        };
        let copy = |tracking| Packet { tracking: Some(tracking), ..answer.clone() };
        waiting.into_iter().flatten().map(copy).collect()
    }
}
