//! Takes a forwarder's samples. It sets no timer: between two inputs, no count changes.

use emu_core::{FaceCounters, LogLine, Node, Sample, SampleClock, Time};

#[derive(Default)]
pub struct Sampler {
    /// Only during a measurement.
    clock: Option<SampleClock>,
    latest: Sample,
    /// They are written once the packet in hand has left.
    pub unwritten: Vec<LogLine>,
}

impl Sampler {
    pub fn new(clock: SampleClock) -> Self {
        Self { clock: Some(clock), ..Self::default() }
    }

    /// Call it before the node gets any input of the time `now`.
    #[inline]
    pub fn catch_up(&mut self, now: Time, node: &Node, faces: &[FaceCounters]) {
        while self.clock.is_some_and(|it| it.due() <= now) {
            self.end_step(node, faces);
        }
    }

    /// Ends the current step early, and takes no more.
    pub fn finish(&mut self, now: Time, node: &Node, faces: &[FaceCounters]) {
        self.catch_up(now, node, faces);
        self.end_step(node, faces);
        self.clock = None;
    }

    #[cold]
    fn end_step(&mut self, node: &Node, faces: &[FaceCounters]) {
        let Some(clock) = &mut self.clock else { return };
        if self.latest.update(clock, node, faces) {
            self.unwritten.push(LogLine::Sample(Box::new(self.latest.clone())));
        }
        clock.advance();
    }
}
