//! What a forwarding policy is shown of a request, and what it can answer.

use std::time::Duration;

use smallvec::SmallVec;

use crate::ids::FaceId;
use crate::packet::{Message, NackReason, Name, PolicyHeader};
use crate::policy::NodeView;

/// An earlier request that still awaits its answer.
pub struct Pending<'a> {
    pub header: &'a PolicyHeader,
    /// Whether it went on along its own leg, and does not rest on probes or a timer alone.
    pub is_sent_on: bool,
}

/// A Nack from upstream.
#[derive(Clone, Copy)]
pub struct Refusal {
    pub face: FaceId,
    pub leg: u16,
    pub reason: NackReason,
}

/// A pending Interest, and what the policy has decided for it so far.
pub struct Request<'a> {
    pub name: &'a Name,
    pub from: FaceId,
    pub header: PolicyHeader,
    /// How long its consumer waits.
    pub lifetime: Duration,
    /// How long it has been pending here.
    pub age: Duration,
    /// If it is pending here on another leg too: the hops that it had made by then.
    pub passed_at: Option<u16>,
    /// The faces and legs that owe an answer.
    pub awaited: SmallVec<[(FaceId, u16); 2]>,
    /// Those that have sent a Nack.
    pub refused: SmallVec<[(FaceId, u16); 2]>,
    /// Whether one runs for its PIT entry, which an earlier request may have made.
    pub has_timer: bool,
    pub outbox: Outbox,
    pub(crate) sends: SmallVec<[(FaceId, PolicyHeader); 1]>,
    pub(crate) wake: Wake,
}

#[derive(Clone, Copy)]
pub enum Wake {
    AsBefore,
    After(Duration),
    Never,
}

#[derive(Default)]
pub struct Outbox {
    pub(crate) messages: Vec<(FaceId, Message)>,
    pub(crate) woken: Vec<Name>,
}

impl Outbox {
    pub fn tell(&mut self, faces: impl IntoIterator<Item = FaceId>, message: &Message) {
        self.messages.extend(faces.into_iter().map(|face| (face, message.clone())));
    }

    /// Calls `on_timer` at once for a request that waits for nothing but its timer.
    pub fn wake(&mut self, name: &Name) {
        self.woken.push(name.clone());
    }
}

impl<'a> Request<'a> {
    pub(crate) fn new(
        name: &'a Name,
        from: FaceId,
        header: PolicyHeader,
        lifetime: Duration,
    ) -> Self {
        let (age, passed_at, awaited, refused, has_timer, outbox, sends) = Default::default();
        let wake = Wake::AsBefore;
        Self {
            name,
            from,
            header,
            lifetime,
            age,
            passed_at,
            awaited,
            refused,
            has_timer,
            outbox,
            sends,
            wake,
        }
    }

    pub fn asked(&self) -> impl Iterator<Item = (FaceId, u16)> {
        self.refused.iter().chain(&self.awaited).copied()
    }

    pub fn has_asked(&self, face: FaceId) -> bool {
        self.asked().any(|it| it.0 == face)
    }

    /// Calls `on_timer` then, unless the request has ended. It replaces an earlier timer.
    pub fn wake_after(&mut self, span: Duration) {
        self.wake = Wake::After(span);
    }

    pub fn cancel_timer(&mut self) {
        self.wake = Wake::Never;
    }

    /// Sends the Interest with the header as it stands. It may be called for several faces.
    pub fn forward(&mut self, face: FaceId) {
        self.sends.push((face, self.header.clone()));
    }

    /// Sends the Interest toward its origin, if a route leads there.
    pub fn follow_route(&mut self, node: &NodeView) {
        if let Some(way) = node.fib.onward(self.name, self.from) {
            self.forward(way.face);
        }
    }
}
