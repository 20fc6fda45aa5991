//! Which consumer asks for which object, and when.
//!
//! One Poisson process deals its arrivals out at random, which gives each consumer an independent
//! Poisson process. A request depends only on the seed, its phase and its number, so changing the
//! warm-up, the rate or a policy leaves who asks for what as it is.

use std::time::Duration;

use emu_forwarder::internal::{Draw, Phase};
use serde::{Deserialize, Serialize};

use super::zipf::Zipf;
use crate::lab::Length;
use crate::plan::Plan;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    /// From 0 in each phase.
    pub id: u64,
    /// From the start of the phase.
    pub due: Duration,
    pub consumer: usize,
    pub object: u64,
    pub origin: usize,
}

pub struct Stream {
    draw: Draw,
    homes: Draw,
    popularity: Zipf,
    rate: f64,
    length: Length,
    consumers: usize,
    origins: usize,
    issued: u64,
    latest: Duration,
}

impl Stream {
    pub fn new(plan: &Plan, phase: Phase) -> Self {
        let workload = &plan.workload;
        let (purpose, length) = match phase {
            Phase::Warmup => ("warm-up", Length::Requests(workload.warmup)),
            Phase::Measure => ("requests", workload.length),
        };
        Self {
            draw: Draw::seeded(plan.seed).about(purpose),
            homes: Draw::seeded(plan.seed).about("homes"),
            popularity: Zipf::new(workload.catalog, workload.zipf, workload.plateau),
            rate: workload.rate,
            length,
            consumers: plan.consumers.len(),
            origins: plan.origins.len(),
            issued: 0,
            latest: Duration::ZERO,
        }
    }
}

impl Iterator for Stream {
    type Item = Request;

    fn next(&mut self) -> Option<Request> {
        let (id, draw) = (self.issued, self.draw.with(self.issued));
        let gap = -(1.0 - draw.about("gap").unit()).ln() / self.rate;
        let due = self.latest + Duration::from_secs_f64(gap.abs());
        let is_over = match self.length {
            Length::Requests(count) => id >= count,
            Length::Duration(span) => due >= span,
        };
        if is_over {
            return None;
        }
        (self.issued, self.latest) = (id + 1, due);
        let object = self.popularity.sample(draw.about("object"));
        let consumer = draw.about("consumer").below(self.consumers);
        Some(Request {
            id,
            due,
            consumer,
            object,
            origin: self.homes.with(object).below(self.origins),
        })
    }
}
