//! What the nodes' logs add up to.

use std::collections::BTreeMap;

use emu_core::{LogLine, Name, NodeConfig, NodeId, Phase, PhaseTotals, PolicyNumbers};
use emu_model::files::{LOGS, log_name};
use emu_model::plan::Plan;
use rustc_hash::FxHashSet;

use super::network_metrics::add_ratios;
use super::rows::{NodeRow, Role};
use super::unknowns;

/// What the logs say of the nodes.
pub struct Logs {
    /// Of the measurement. `None` for a node that did not live to log them.
    pub totals: Vec<Option<PhaseTotals>>,
    cached_at_start: Vec<Option<usize>>,
    pub cached: FxHashSet<Name>,
    /// At the end, by origin.
    copies: Vec<u64>,
    /// Whether a real NFD wrote any of them, and not its simulation.
    pub has_nfd: bool,
}

impl Logs {
    pub fn new(plan: &Plan) -> Self {
        let count = plan.nodes.len();
        Self {
            totals: vec![None; count],
            cached_at_start: vec![None; count],
            cached: FxHashSet::default(),
            copies: vec![0; plan.origins.len()],
            has_nfd: false,
        }
    }

    pub fn add(&mut self, node: NodeId, line: LogLine) {
        match line {
            LogLine::Start(config) => {
                self.has_nfd |= config.node.is_nfd && !config.sockets.is_empty()
            }
            LogLine::Cached { names } => {
                for origin in names.iter().filter_map(Name::origin) {
                    self.copies.get_mut(origin).into_iter().for_each(|count| *count += 1);
                }
                self.cached.extend(names);
            }
            LogLine::PhaseEnd(ended) => match ended.phase {
                Phase::Warmup => self.cached_at_start[node.index()] = Some(ended.cached),
                Phase::Measure => self.totals[node.index()] = Some(ended),
            },
            _ => {}
        }
    }

    /// A chunk's copies each have 1 ÷ their number for scarcity, and so 1 together.
    pub fn utility(&self, plan: &Plan) -> Option<f64> {
        let [lambda, beta, gamma] = plan.utility_weights?;
        let popularity: f64 =
            self.totals.iter().flatten().filter_map(|it| it.counters.stored_popularity).sum();
        let reputation: f64 =
            self.copies.iter().zip(&plan.reputations).map(|(&count, it)| count as f64 * it).sum();
        Some(lambda * popularity + beta * self.cached.len() as f64 + gamma * reputation)
    }

    pub fn rows(&self, plan: &Plan) -> Vec<NodeRow> {
        let counted = self.totals.iter().flatten().flat_map(|it| it.policy_numbers.counted.keys());
        // A router that never counted something has counted none of it.
        let zeros: BTreeMap<_, _> = counted.map(|name| (name.clone(), 0.0)).collect();
        let row = |(index, node): (usize, &NodeConfig)| {
            let totals = self.totals[index].as_ref();
            let counters = totals.map(|it| it.counters);
            let mut policy_numbers = BTreeMap::new();
            if let Some(PolicyNumbers { counted, published }) = totals.map(|it| &it.policy_numbers)
            {
                policy_numbers.extend(zeros.clone().into_iter().filter(|_| index < plan.routers));
                policy_numbers.extend(counted.clone().into_iter().chain(published.clone()));
            }
            let row = NodeRow {
                policy_numbers,
                node: node.name.as_str().into(),
                role: if index < plan.routers { Role::Router } else { Role::Origin },
                interests: counters.map(|it| it.interests),
                hits: counters.map(|it| it.hits),
                misses: counters.map(|it| it.misses),
                insertions: counters.map(|it| it.insertions),
                evictions: counters.map(|it| it.evictions),
                cached: totals.map(|it| it.cached),
                cached_at_start: self.cached_at_start[index],
                capacity: node.cache_chunks,
                published: counters.map(|it| it.published),
                aggregated: counters.map(|it| it.aggregated),
                refused: counters.map(|it| it.refused),
                expired: counters.map(|it| it.expired),
                unsolicited: counters.map(|it| it.unsolicited),
                log: format!("{LOGS}/{}", log_name(node)),
                probes: counters.map(|it| it.probes),
                probes_answered: counters.map(|it| it.probes_answered),
                data: counters.map(|it| it.data),
                ignored: counters.map(|it| it.ignored),
                wiped: counters.map(|it| it.wiped),
                absorption_s: counters
                    .filter(|it| it.evictions > 0)
                    .map(|it| it.residence_s / it.evictions as f64),
                ..NodeRow::default()
            };
            if node.is_nfd && self.has_nfd { unknowns::of_nfd(row) } else { row }
        };
        let mut rows: Vec<NodeRow> = plan.nodes.iter().enumerate().map(row).collect();
        add_ratios(&mut rows);
        rows
    }
}
