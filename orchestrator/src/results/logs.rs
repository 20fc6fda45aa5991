//! Reads the forwarders' logs.

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result};
use emu_forwarder::internal::{LogLine, Name, NodeConfig, Phase, PhaseTotals};

use super::rows::{NodeRow, Role};
use crate::plan::Plan;
use crate::words::file_stem;

/// The number keeps apart names that differ only in what a file name cannot hold.
pub fn log_name(node: &NodeConfig) -> String {
    format!("{:03}-{}.jsonl", node.id.0, file_stem(&node.name))
}

pub struct Logs {
    /// Of the measurement. `None` for a node that did not live to log them.
    pub totals: Vec<Option<PhaseTotals>>,
    cached_at_start: Vec<Option<usize>>,
    pub distinct_cached: usize,
}

impl Logs {
    pub fn read(folder: &Path, plan: &Plan) -> Result<Self> {
        let count = plan.nodes.len();
        let (mut totals, mut cached_at_start) = (vec![None; count], vec![None; count]);
        let mut cached: HashSet<Name> = HashSet::new();
        for (index, node) in plan.nodes.iter().enumerate() {
            let path = folder.join(log_name(node));
            let failure = || format!("cannot read {}", path.display());
            for line in BufReader::new(File::open(&path).with_context(failure)?).split(b'\n') {
                match serde_json::from_slice(&line.with_context(failure)?) {
                    Ok(LogLine::Cached { names }) => cached.extend(names),
                    Ok(LogLine::PhaseEnd(ended)) => match ended.phase {
                        Phase::Warmup => cached_at_start[index] = Some(ended.cached),
                        Phase::Measure => totals[index] = Some(ended),
                    },
                    Ok(_) => {}
                    // A killed forwarder leaves half a line.
                    Err(error) if error.is_eof() => break,
                    Err(error) => return Err(error).with_context(failure),
                }
            }
        }
        Ok(Self { totals, cached_at_start, distinct_cached: cached.len() })
    }

    pub fn rows(&self, plan: &Plan) -> Vec<NodeRow> {
        let row = |(index, node): (usize, &NodeConfig)| {
            let totals = self.totals[index].as_ref();
            let counters = totals.map(|it| it.counters);
            NodeRow {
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
                log: format!("logs/{}", log_name(node)),
            }
        };
        plan.nodes.iter().enumerate().map(row).collect()
    }
}
