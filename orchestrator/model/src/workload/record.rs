//! How one request for a chunk ended.

use std::time::Duration;

use emu_core::{NodeId, Tracking};
use serde::{Deserialize, Serialize};

use super::stream::Download;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub download: Download,
    pub chunk: u64,
    /// Of the first attempt, from the start of the phase.
    pub due: Duration,
    /// How long after that it left.
    pub late: Duration,
    pub attempts: u8,
    /// The attempts that got neither Data nor a Nack in time.
    pub timeouts: u8,
    pub outcome: Outcome,
}

impl Record {
    pub fn id(&self) -> u64 {
        self.download.first_id + self.chunk
    }

    pub fn ends_download(&self) -> bool {
        self.chunk + 1 == self.download.chunks
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Answered(Answer),
    Timeout,
    Nack,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    /// From when the first attempt was due, so that a late send cannot hide a delay.
    pub latency: Duration,
    /// `None` for Data that came through an NFD, which drops the fields that tell this.
    pub journey: Option<Journey>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Journey {
    /// The real arrival less the ideal one.
    pub excess_nanos: i64,
    pub served_by: NodeId,
    pub from_origin: bool,
    pub hops: u16,
    pub aggregated: bool,
    pub off_path: bool,
    /// The attempt that it answers, from 0.
    pub attempt: u8,
}

impl Answer {
    /// False too if that is unknown.
    #[inline]
    pub fn is_hit(&self) -> bool {
        self.journey.is_some_and(|it| !it.from_origin)
    }
}

impl Journey {
    #[inline]
    pub fn of(tracking: &Tracking, excess_nanos: i64) -> Option<Self> {
        let Tracking { served_by, from_origin, hops, aggregated, off_path, attempt, .. } =
            *tracking;
        Some(Self {
            excess_nanos,
            served_by: served_by?,
            from_origin,
            hops,
            aggregated,
            off_path,
            attempt,
        })
    }
}
