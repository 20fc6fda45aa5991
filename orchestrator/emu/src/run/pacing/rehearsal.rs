//! Simulates the start of a measurement, to learn what it will ask of the machine.

use anyhow::Result;
use emu_core::{FaceKind, LogLine, NodeId};
use emu_model::lab::{Length, WarmupMode};
use emu_model::plan::Plan;
use emu_model::units::millis;
use emu_model::workload::{Outcome, Record};
use emu_simulator::{Observer, Simulator};

use crate::monitor::CancelToken;

/// About a second's work.
const MOST_REQUESTS: u64 = 100_000;

#[derive(Clone, Copy)]
pub struct Demand {
    /// Of lab time: the measurement, and a warm-up on real packets.
    pub seconds: f64,
    pub warmup_seconds: f64,
    /// That cross links during the measurement.
    pub frames: f64,
    /// Means over the answered requests, or 0 with none.
    pub latency_ms: f64,
    pub frames_on_path: f64,
}

struct Rehearsal<'a> {
    plan: &'a Plan,
    cancel: &'a CancelToken,
    requests: u64,
    answers: u64,
    latency_ms: f64,
    hops: u64,
    frames: u64,
}

impl Demand {
    pub fn of(plan: &Plan, mut warm: Simulator, cancel: &CancelToken) -> Result<Self> {
        let mut seen = Rehearsal {
            plan,
            cancel,
            requests: 0,
            answers: 0,
            latency_ms: 0.0,
            hops: 0,
            frames: 0,
        };
        let report = warm.measure(plan, &mut seen)?;
        let (workload, played) = (&plan.workload, report.duration.as_secs_f64());
        let sent = (seen.requests + report.unrecorded as u64).max(1) as f64;
        let planned = workload.expected_requests() as f64 * workload.mean_chunks();
        // How long the whole is, and how many times as many frames it has.
        let (seconds, scale) = match (report.stopped, workload.think, workload.length) {
            (None, ..) => (played, 1.0),
            (_, None, _) => (workload.measured_seconds(1).max(played), planned / sent),
            (_, _, Length::Requests(_)) => (played * (planned / sent).max(1.0), planned / sent),
            (_, _, Length::Duration(span)) => (span.as_secs_f64(), span.as_secs_f64() / played),
        };
        let objects = sent * scale.max(1.0) / workload.mean_chunks();
        let warmup_seconds = match (workload.warmup_mode, workload.think) {
            (WarmupMode::Simulated, _) => 0.0,
            (WarmupMode::Live, None) => workload.least_seconds(workload.warmup, 1),
            (WarmupMode::Live, Some(_)) => seconds * workload.warmup as f64 / objects,
        };
        let answers = seen.answers.max(1) as f64;
        Ok(Self {
            seconds: seconds.max(1e-6),
            warmup_seconds,
            frames: if played > 0.0 { seen.frames as f64 * scale.max(1.0) } else { 0.0 },
            latency_ms: seen.latency_ms / answers,
            frames_on_path: 2.0 * (seen.hops as f64 / answers + 1.0),
        })
    }

    pub fn live_seconds(&self) -> f64 {
        self.warmup_seconds + self.seconds
    }

    pub fn frames_a_second(&self) -> f64 {
        self.frames / self.seconds
    }
}

impl Observer for Rehearsal<'_> {
    fn on_record(&mut self, record: &Record) -> Result<()> {
        self.requests += 1;
        if let Outcome::Answered(answer) = &record.outcome {
            self.answers += 1;
            self.latency_ms += millis(answer.latency);
            self.hops += answer.journey.map_or(0, |it| it.hops.into());
        }
        Ok(())
    }

    fn on_log(&mut self, node: NodeId, line: LogLine) -> Result<()> {
        if let LogLine::PhaseEnd(totals) = line {
            let faces = totals.faces.iter().zip(&self.plan.nodes[node.index()].faces);
            let links = faces.filter(|(_, kind)| **kind != FaceKind::Application);
            self.frames += links.map(|(face, _)| face.frames_sent).sum::<u64>();
        }
        Ok(())
    }

    fn wants_to_stop(&self) -> bool {
        self.requests >= MOST_REQUESTS
            || !self.plan.programs.is_empty()
            || self.cancel.is_cancelled()
    }
}
