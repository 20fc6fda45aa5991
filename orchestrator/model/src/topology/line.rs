//! One direction of a link at work. The relay and the simulator both use it, so they cannot differ.
//!
//! The stages are netem's: loss, delay, then the queue.

use std::collections::VecDeque;
use std::time::Duration;

use emu_core::{Draw, Phase, Time};
use serde::{Deserialize, Serialize};

use super::Shape;

/// From `at` on, the line at this position has `shape`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct LineChange {
    pub at: Time,
    pub line: usize,
    pub shape: Shape,
}

pub struct Line {
    shape: Shape,
    /// Each stage goes by the shape at the time when the frame reaches it.
    changes: Vec<(Time, Shape)>,
    /// Whether it has a rate at any time.
    pub has_queue: bool,
    draw: Draw,
    arrivals: u64,
    last_arrival: Time,
    /// When each frame that is queued or being sent will have left.
    departures: VecDeque<Time>,
    pub drops: u64,
}

impl Line {
    /// One for each of `shapes`. Each phase has its own losses and jitter.
    pub fn all(seed: u64, phase: Phase, shapes: impl Iterator<Item = Shape>) -> Vec<Self> {
        let purpose = if phase == Phase::Measure { "link" } else { "link in the warm-up" };
        let line = |(index, shape): (u64, Shape)| Self {
            shape,
            changes: Vec::new(),
            has_queue: shape.rate.is_some(),
            draw: Draw::seeded(seed).about(purpose).with(index),
            arrivals: 0,
            last_arrival: Time(0),
            departures: VecDeque::new(),
            drops: 0,
        };
        (0..).zip(shapes).map(line).collect()
    }

    /// It cancels any that were set for a later time.
    pub fn change(&mut self, at: Time, shape: Shape) {
        self.changes.truncate(self.changes.partition_point(|it| it.0 <= at));
        self.has_queue |= shape.rate.is_some();
        self.changes.push((at, shape));
    }

    /// The time in which every frame crosses, if none is ever lost, shaken or queued.
    pub fn fixed_delay(&self) -> Option<Duration> {
        let Shape { delay, jitter, loss, .. } = self.shape;
        (self.changes.is_empty() && !self.has_queue && loss == 0.0 && jitter.is_zero())
            .then_some(delay)
    }

    fn shape_at(&self, time: Time) -> Shape {
        let past = &self.changes[..self.changes.partition_point(|(at, _)| *at <= time)];
        past.last().map_or(self.shape, |(_, shape)| *shape)
    }

    /// When a frame has crossed the delay, unless it is lost.
    pub fn propagate(&mut self, arrival: Time) -> Option<Time> {
        self.arrivals += 1;
        // Converting a stamp is not exact to the nanosecond, and must not reorder frames.
        self.last_arrival = self.last_arrival.max(arrival);
        let Shape { delay, jitter, loss, .. } = self.shape_at(self.last_arrival);
        if loss == 0.0 && jitter.is_zero() {
            return Some(self.last_arrival + delay);
        }
        let draw = self.draw.with(self.arrivals);
        if draw.about("loss").chance(loss) {
            self.drops += 1;
            return None;
        }
        let spread = draw.about("jitter").below(2 * jitter.as_nanos() as usize + 1);
        Some(self.last_arrival + (delay - jitter) + Duration::from_nanos(spread as u64))
    }

    /// The frames that wait or are being sent at `time`, if no later one has been queued.
    pub fn queued_at(&self, time: Time) -> u32 {
        (self.departures.len() - self.departures.partition_point(|it| *it <= time)) as u32
    }

    /// How long a frame that is queued at `time` takes at the rate, once its turn has come.
    pub fn time_to_send(&self, time: Time, bytes: usize) -> Duration {
        self.shape_at(time).rate.map_or(Duration::ZERO, |rate| rate.time_to_send(bytes))
    }

    /// When a frame has been sent at the rate, unless the queue is full.
    pub fn enqueue(&mut self, now: Time, bytes: usize) -> Option<Time> {
        while self.departures.pop_front_if(|departure| *departure <= now).is_some() {}
        let Shape { rate, queue, .. } = self.shape_at(now);
        // As in netem, frames that wait keep their times, and only with no rate are they overtaken.
        let Some(rate) = rate else {
            return Some(now);
        };
        if self.departures.len() > queue as usize {
            self.drops += 1;
            return None;
        }
        let start = self.departures.back().copied().unwrap_or(now);
        let departure = start + rate.time_to_send(bytes);
        self.departures.push_back(departure);
        Some(departure)
    }
}
