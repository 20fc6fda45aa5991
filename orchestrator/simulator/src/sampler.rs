//! Takes the samples of a simulated measurement.

use anyhow::Result;
use emu_core::{LogLine, Node, Sample, SampleClock, Time};
use emu_model::plan::Plan;
use emu_model::workload::LineSample;

use crate::Observer;
use crate::links::Links;

pub struct Sampler {
    pub clock: SampleClock,
    /// By node.
    latest: Vec<Sample>,
    /// `None` if the nodes' samples tell all.
    lines_with_queues: Option<Vec<usize>>,
    pub line_samples: Vec<LineSample>,
}

impl Sampler {
    pub fn new(plan: &Plan, start: Time) -> Self {
        Self {
            clock: SampleClock::new(plan.sampling, start),
            latest: vec![Sample::default(); plan.nodes.len()],
            lines_with_queues: plan.needs_line_samples().then(|| plan.lines_with_queues()),
            line_samples: Vec::new(),
        }
    }

    /// Nothing may have happened since the step's end.
    pub fn end_step(
        &mut self,
        nodes: &[Node],
        links: &Links,
        log: &mut dyn Observer,
    ) -> Result<()> {
        for (node, sample) in nodes.iter().zip(&mut self.latest) {
            if sample.update(&self.clock, node, &links.wiring.node_counters(node.id())) {
                log.on_log(node.id(), LogLine::Sample(Box::new(sample.clone())))?;
            }
        }
        if let Some(lines) = &self.lines_with_queues {
            self.line_samples.push(LineSample {
                phase_ms: self.clock.phase_ms,
                consumers: links.wiring.consumer_counters().iter().map(|it| it.sent()).collect(),
                queued: lines
                    .iter()
                    .map(|&it| (it, links.queued_at(it, self.clock.due())))
                    .collect(),
            });
        }
        self.clock.advance();
        Ok(())
    }
}
