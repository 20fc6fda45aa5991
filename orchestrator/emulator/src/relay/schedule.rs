//! When each frame leaves the relay.
//!
//! Every time here counts from the kernel's arrival stamp, so a late relay does not stay late.

use std::collections::BTreeMap;

use emu_core::{Phase, Time};
use emu_model::topology::{Line, LineChange, Shape};

use super::ring::OFFLOAD_HEADER_BYTES;

/// Beyond this a frame is lost, and counts as a drop that no link explains.
const MAX_HELD_BYTES: usize = 1 << 30;

pub struct Frame {
    pub direction: usize,
    pub due: Time,
    pub bytes: Vec<u8>,
    has_passed_queue: bool,
}

pub struct Schedule {
    lines: Vec<Line>,
    /// By due time, then in order of coming.
    held: BTreeMap<(Time, u64), Frame>,
    serial: u64,
    held_bytes: usize,
    spare_buffers: Vec<Vec<u8>>,
}

impl Schedule {
    pub fn new(seed: u64, shapes: impl Iterator<Item = Shape>) -> Self {
        let lines = Line::all(seed, Phase::Measure, shapes);
        Self { lines, held: BTreeMap::new(), serial: 0, held_bytes: 0, spare_buffers: Vec::new() }
    }

    pub fn change(&mut self, change: &LineChange) {
        self.lines[change.line].change(change.at, change.shape);
    }

    pub fn drops(&self) -> Vec<u64> {
        self.lines.iter().map(|line| line.drops).collect()
    }

    pub fn queued(&self, now: Time) -> Vec<u32> {
        self.lines.iter().map(|line| line.queued_at(now)).collect()
    }

    pub fn next_deadline(&self) -> Option<Time> {
        self.held.first_key_value().map(|(key, _)| key.0)
    }

    pub fn admit(&mut self, direction: usize, arrival: Time, received: &[u8]) {
        let line = &mut self.lines[direction];
        let has_passed_queue = !line.has_queue;
        if let Some(due) = line.propagate(arrival)
            && self.held_bytes < MAX_HELD_BYTES
        {
            let mut bytes = self.spare_buffers.pop().unwrap_or_default();
            bytes.extend_from_slice(received);
            self.held_bytes += bytes.len();
            self.hold(Frame { direction, due, bytes, has_passed_queue });
        }
    }

    pub fn take_due(&mut self, now: Time) -> Option<Frame> {
        loop {
            let frame = self.held.first_entry().filter(|entry| entry.key().0 <= now)?.remove();
            if frame.has_passed_queue {
                return Some(frame);
            }
            let wire_bytes = frame.bytes.len() - OFFLOAD_HEADER_BYTES;
            match self.lines[frame.direction].enqueue(frame.due, wire_bytes) {
                Some(due) => self.hold(Frame { due, has_passed_queue: true, ..frame }),
                None => self.recycle(frame),
            }
        }
    }

    pub fn recycle(&mut self, mut frame: Frame) {
        self.held_bytes -= frame.bytes.len();
        frame.bytes.clear();
        self.spare_buffers.push(frame.bytes);
    }

    fn hold(&mut self, frame: Frame) {
        self.serial += 1;
        self.held.insert((frame.due, self.serial), frame);
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use emu_model::units::BitRate;

    /// When, in microseconds, the frames of a burst at time 0 leave, and how many are dropped.
    fn burst(shape: Shape, frames: usize) -> (Vec<u64>, u64) {
        let mut schedule = Schedule::new(1, [shape].into_iter());
        (0..frames).for_each(|_| schedule.admit(0, Time(0), &[0; OFFLOAD_HEADER_BYTES + 125]));
        let left = std::iter::from_fn(|| schedule.take_due(Time(u64::MAX)));
        (left.map(|frame| frame.due.0 / 1000).collect(), schedule.drops()[0])
    }

    #[test]
    fn the_queue_counts_only_frames_that_wait_for_the_rate() {
        let slow = Shape { rate: Some(BitRate(1_000_000)), queue: 2, ..Shape::default() };
        assert_eq!(burst(slow, 5), (vec![2000, 3000, 4000], 2));
        assert_eq!(burst(Shape { rate: None, ..slow }, 5000), (vec![1000; 5000], 0));
    }

    #[test]
    fn jitter_is_uniform_around_the_delay() {
        let (times, _) =
            burst(Shape { jitter: Duration::from_micros(400), ..Shape::default() }, 8001);
        for (rank, expected) in [(0, 600), (2000, 800), (4000, 1000), (6000, 1200), (8000, 1400)] {
            assert!(times[rank].abs_diff(expected) < 20, "{} at {rank}", times[rank]);
        }
    }
}
