//! A face's packets since it was made, as NFD counts them.

use std::iter::Sum;

use emu_core::{Body, FaceCounters};

#[derive(Clone, Copy, Default)]
pub struct Flow {
    pub interests: u64,
    pub data: u64,
    pub nacks: u64,
    /// Of NDN's link packets, without the headers below them.
    pub bytes: u64,
}

#[derive(Clone, Copy, Default)]
pub struct FaceFlows {
    pub received: Flow,
    pub sent: Flow,
}

impl Flow {
    pub fn count(&mut self, body: &Body) {
        *match body {
            Body::Interest(_) => &mut self.interests,
            Body::Data(_) | Body::Control(_) => &mut self.data,
            Body::Nack(..) => &mut self.nacks,
        } += 1;
    }

    pub fn packets(self) -> u64 {
        self.interests + self.data + self.nacks
    }

    pub fn values(self) -> [u64; 4] {
        [self.interests, self.data, self.nacks, self.bytes]
    }

    fn combined(self, other: Self, by: fn(u64, u64) -> u64) -> Self {
        std::array::from_fn(|it| by(self.values()[it], other.values()[it])).into()
    }
}

impl From<[u64; 4]> for Flow {
    fn from([interests, data, nacks, bytes]: [u64; 4]) -> Self {
        Self { interests, data, nacks, bytes }
    }
}

impl FaceFlows {
    /// Each packet counts as one frame, with `header_bytes` around it.
    pub fn to_counters(self, header_bytes: u64) -> FaceCounters {
        let Self { received, sent } = self;
        FaceCounters {
            interests_sent: sent.interests,
            data_sent: sent.data,
            nacks_sent: sent.nacks,
            bytes_sent: sent.bytes + header_bytes * sent.packets(),
            frames_sent: sent.packets(),
            frames_received: received.packets(),
            ..FaceCounters::default()
        }
    }

    pub fn since(self, earlier: Self) -> Self {
        self.combined(earlier, u64::saturating_sub)
    }

    fn combined(self, other: Self, by: fn(u64, u64) -> u64) -> Self {
        Self {
            received: self.received.combined(other.received, by),
            sent: self.sent.combined(other.sent, by),
        }
    }
}

impl Sum for FaceFlows {
    fn sum<I: Iterator<Item = Self>>(faces: I) -> Self {
        faces.fold(Self::default(), |sum, face| sum.combined(face, u64::saturating_add))
    }
}
