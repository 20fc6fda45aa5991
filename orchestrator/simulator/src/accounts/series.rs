//! The time series: the differences between the samples of each node and link.

use std::collections::HashMap;

use anyhow::Result;
use emu_core::{NodeId, Sample, Sent};
use emu_model::plan::{End, Plan};
use emu_model::table::Text;
use emu_model::workload::PhaseReport;
use serde::{Deserialize, Serialize};

/// A row of `timeseries.csv`. Field names are column names, and are promised to users.
#[derive(Default, Serialize)]
pub struct NodeStep {
    /// The end of the step.
    pub time_ms: u64,
    pub node: Text,
    pub interests: Option<u64>,
    pub hits: Option<u64>,
    pub misses: Option<u64>,
    pub insertions: Option<u64>,
    pub evictions: Option<u64>,
    pub cached: Option<usize>,
    pub pending: Option<usize>,
    /// This and the next are sums over the links that leave the node.
    pub bytes: Option<u64>,
    pub queued: Option<u32>,
}

/// A row of `timeseries-links.csv`.
#[derive(Default, Serialize, Deserialize)]
pub struct LinkStep {
    pub time_ms: u64,
    pub from: Text,
    pub to: Text,
    pub interests: Option<u64>,
    pub data: Option<u64>,
    pub bytes: Option<u64>,
    /// Its cells may be empty, but a file without the column is damaged.
    #[serde(deserialize_with = "Option::deserialize")]
    pub queued: Option<u32>,
}

/// Each node's samples, in order. `None` for a node whose counts over time are unknown.
pub struct Series(Vec<Option<Vec<Sample>>>);

/// The whole network at the end of a step.
struct State<'a> {
    nodes: Vec<Option<&'a Sample>>,
    consumers: Option<Vec<Sent>>,
}

impl State<'_> {
    fn sent_from(&self, end: End) -> Option<Sent> {
        let (all, position) = match end {
            End::Node(node, face) => (&self.nodes[node.index()]?.sent, face.index()),
            End::Consumer(consumer) => (self.consumers.as_ref()?, consumer),
        };
        Some(all.get(position).copied().unwrap_or_default())
    }
}

impl Series {
    pub(super) fn new(plan: &Plan) -> Self {
        Self(vec![Some(vec![Sample::default()]); plan.nodes.len()])
    }

    pub(super) fn add(&mut self, node: NodeId, sample: Sample) {
        self.0[node.index()].get_or_insert_default().push(sample);
    }

    pub(super) fn forget(&mut self, node: usize) {
        self.0[node] = None;
    }

    /// Gives `take` the rows of each step in turn.
    pub fn for_each_step(
        &self,
        plan: &Plan,
        report: Option<&PhaseReport>,
        mut take: impl FnMut(&[NodeStep], &[LinkStep]) -> Result<()>,
    ) -> Result<()> {
        let last_samples = self.0.iter().flatten().filter_map(|it| it.last());
        let end_ms = last_samples.map(|it| it.phase_ms).max().unwrap_or(0);
        let step_ms = plan.sampling.step_until(end_ms);
        let mut before = self.state_at(0, false, report);
        for time_ms in (1..=end_ms.div_ceil(step_ms)).map(|step| step * step_ms) {
            let is_last = time_ms >= end_ms;
            let now = self.state_at(time_ms, is_last, report);
            let queues = queues_at(time_ms, is_last, plan, report);
            let (nodes, links) = rows(plan, time_ms, [&before, &now], &queues);
            take(&nodes, &links)?;
            before = now;
        }
        Ok(())
    }

    fn state_at(&self, time_ms: u64, is_last: bool, report: Option<&PhaseReport>) -> State<'_> {
        let nodes = self.0.iter().map(|samples| {
            let samples = samples.as_ref()?;
            samples[..samples.partition_point(|it| it.phase_ms <= time_ms)].last()
        });
        let consumers = report.map(|report| {
            let past = report.line_samples.partition_point(|it| it.phase_ms <= time_ms);
            match report.line_samples[..past].last() {
                _ if is_last => report.consumers.iter().map(|it| it.sent()).collect(),
                sample => sample.map(|it| it.consumers.clone()).unwrap_or_default(),
            }
        });
        State { nodes: nodes.collect(), consumers }
    }
}

/// By line.
fn queues_at(
    time_ms: u64,
    is_last: bool,
    plan: &Plan,
    report: Option<&PhaseReport>,
) -> Vec<Option<u32>> {
    let is_drained = is_last && report.is_some_and(|it| it.configured_drops.is_some());
    let samples = report.map_or(&[][..], |it| &it.line_samples);
    let found = samples.binary_search_by_key(&time_ms, |it| it.phase_ms).ok();
    let read: HashMap<_, _> = found.iter().flat_map(|&it| &samples[it].queued).copied().collect();
    let length = |line| match plan.has_queue(line) && !is_drained {
        // As in a link's `queue`, the frame that is being sent does not count.
        true => read.get(&line).map(|it| it.saturating_sub(1)),
        false => Some(0),
    };
    (0..2 * plan.links.len()).map(length).collect()
}

fn rows(
    plan: &Plan,
    time_ms: u64,
    [before, now]: [&State; 2],
    queues: &[Option<u32>],
) -> (Vec<NodeStep>, Vec<LinkStep>) {
    let of_node = |index: usize| {
        let (before, now) = (before.nodes[index], now.nodes[index]);
        let gain = |count: fn(&Sample) -> u64| count(now?).checked_sub(count(before?));
        NodeStep {
            time_ms,
            node: plan.nodes[index].name.as_str().into(),
            interests: gain(|it| it.counters.interests),
            hits: gain(|it| it.counters.hits),
            misses: gain(|it| it.counters.misses),
            insertions: gain(|it| it.counters.insertions),
            evictions: gain(|it| it.counters.evictions),
            cached: now.map(|it| it.cached),
            pending: now.map(|it| it.pending),
            bytes: Some(0),
            queued: Some(0),
        }
    };
    let mut nodes: Vec<NodeStep> = (0..plan.nodes.len()).map(of_node).collect();
    let mut links = Vec::new();
    for (line, &queued) in queues.iter().enumerate() {
        let [from, to] = [line, line + 1].map(|it| plan.links[line / 2].ends[it % 2]);
        let gain =
            |kind: usize| now.sent_from(from)?[kind].checked_sub(before.sent_from(from)?[kind]);
        let [interests, data, bytes] = [0, 1, 2].map(gain);
        if let End::Node(node, _) = from {
            let row = &mut nodes[node.index()];
            row.bytes = row.bytes.zip(bytes).map(|(sum, more)| sum + more);
            row.queued = row.queued.zip(queued).map(|(sum, more)| sum + more);
        }
        let [from, to] = [from, to].map(|end| plan.name_of(end).into());
        links.push(LinkStep { time_ms, from, to, interests, data, bytes, queued });
    }
    (nodes, links)
}
