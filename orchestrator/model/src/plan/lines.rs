//! The shapes of each direction of each link, over the whole run.

use std::time::Duration;

use emu_core::Time;

use super::Plan;
use crate::topology::{LineChange, Shape};

impl Plan {
    /// Each link's two directions, in order, as they start. These are the lab's lines.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.links.iter().flat_map(|link| &link.shapes)
    }

    /// Those that a line has at any time.
    pub fn shapes_of(&self, line: usize) -> impl Iterator<Item = &Shape> {
        let (link, side) = (&self.links[line / 2], line % 2);
        [&link.shapes[side]].into_iter().chain(link.changes[side].iter().map(|it| &it.1))
    }

    /// Those that any line has at any time.
    pub fn every_shape(&self) -> impl Iterator<Item = &Shape> {
        (0..2 * self.links.len()).flat_map(|line| self.shapes_of(line))
    }

    /// Whether a line has a rate at any time.
    pub fn has_queue(&self, line: usize) -> bool {
        self.shapes_of(line).any(|shape| shape.rate.is_some())
    }

    pub fn lines_with_queues(&self) -> Vec<usize> {
        (0..2 * self.links.len()).filter(|&line| self.has_queue(line)).collect()
    }

    /// Whether the forwarders' logs lack something that the links' time series need.
    pub fn needs_line_samples(&self) -> bool {
        self.every_shape().any(|shape| shape.rate.is_some())
            || self.consumers.iter().any(|it| it.access_link.is_some())
    }

    /// Whether every packet of the whole run takes the same time on this line.
    pub fn is_steady(&self, line: usize) -> bool {
        let delay = self.links[line / 2].shapes[line % 2].delay;
        self.shapes_of(line).all(|shape| shape.is_steady() && shape.delay == delay)
    }

    /// In order of time, for a measurement that begins at `start`.
    pub fn line_changes(&self, start: Time) -> Vec<LineChange> {
        let lines = self.links.iter().flat_map(|link| &link.changes).enumerate();
        let timed =
            |line, &(at, shape): &(Duration, Shape)| LineChange { at: start + at, line, shape };
        let mut all: Vec<_> =
            lines.flat_map(|(line, own)| own.iter().map(move |it| timed(line, it))).collect();
        all.sort_by_key(|change| change.at);
        all
    }
}
