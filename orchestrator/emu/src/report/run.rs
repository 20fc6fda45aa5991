//! A stored run, boiled down to what the plots need.

use std::collections::{BTreeMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use emu_model::error::{BadInput, Checked};
use emu_model::files::{LAYOUT, LINKS, NODES, REQUESTS, TWIN, WARMUP};
use emu_model::workload::WarmupRow;
use emu_simulator::{Distribution, Fate, LinkRow, NodeRow, RequestRow, Role};
use serde::de::DeserializeOwned;

use super::figure::Subject;
use super::timeline::Timeline;
use crate::results::{DRIFTING, LOST_MANY, LayoutRow, Summary, Verdict, damaged, read_rows};

const MOST_WINDOWS: u64 = 80;
const REQUESTS_PER_WINDOW: u64 = 150;
/// What an event does is plain from few requests, but only if the windows are short.
const REQUESTS_PER_WINDOW_WITH_EVENTS: u64 = 25;

pub struct Run {
    pub summary: Summary,
    pub nodes: Vec<NodeRow>,
    pub links: Vec<LinkRow>,
    pub latency: Distribution,
    /// Of the requests that caches answered, then of those that origins did.
    pub latency_by_source: [Distribution; 2],
    /// Answers from caches and from origins, by the hops that they took.
    pub by_hops: BTreeMap<u16, [u64; 2]>,
    pub timeline: Timeline,
    pub twin_latency: Option<Distribution>,
    /// This and the next are empty if the folder has no such file.
    pub warmup: Vec<WarmupRow>,
    pub layout: Vec<LayoutRow>,
    /// Of who asked for what.
    stream: DefaultHasher,
}

impl Run {
    pub fn read(folder: &Path) -> Checked<Self> {
        let summary = Summary::read(folder)?;
        if !summary.records {
            let problem = "was run without per-request records; rerun its lab.yaml to plot them";
            return Err(BadInput::at(folder.display(), problem));
        }
        let each = if summary.events.is_empty() {
            REQUESTS_PER_WINDOW
        } else {
            REQUESTS_PER_WINDOW_WITH_EVENTS
        };
        let windows = (summary.requests / each).clamp(1, MOST_WINDOWS);
        let mut run = Self {
            summary,
            nodes: Vec::new(),
            links: Vec::new(),
            latency: Distribution::default(),
            latency_by_source: Default::default(),
            by_hops: BTreeMap::new(),
            timeline: Timeline::new(windows as usize),
            twin_latency: None,
            warmup: rows_if_any(&folder.join(WARMUP))?,
            layout: rows_if_any(&folder.join(LAYOUT))?,
            stream: DefaultHasher::new(),
        };
        read_rows(&folder.join(NODES), |row| run.nodes.push(row))?;
        read_rows(&folder.join(LINKS), |row| run.links.push(row))?;
        let mut rows = 0;
        read_rows(&folder.join(REQUESTS), |row| {
            run.add(&row);
            rows += 1;
        })?;
        if run.summary.twin.is_some() {
            let latency = run.twin_latency.insert(Distribution::default());
            read_rows(&folder.join(TWIN), |row: RequestRow| {
                row.latency_ms.into_iter().for_each(|millis| latency.add_ms(millis));
            })?;
        }
        match run.file_at_odds(rows) {
            Some(file) => Err(damaged(&folder.join(file), "its rows disagree with the summary")),
            None => Ok(run),
        }
    }

    /// A plot of edited or missing rows would still carry the summary's caption and verdict.
    fn file_at_odds(&self, request_rows: u64) -> Option<&'static str> {
        let summary = &self.summary;
        let routers = self.nodes.iter().filter(|node| node.role == Role::Router);
        let routers: HashSet<_> = routers.map(|node| &node.node).collect();
        let inner_links =
            self.links.iter().filter(|it| routers.contains(&it.from) && routers.contains(&it.to));
        let requests_agree = request_rows == summary.requests
            && self.latency.mean_ms() == summary.metrics.latency_mean_ms;
        let twin = summary.twin.as_ref().zip(self.twin_latency.as_ref());
        let checks = [
            (NODES, routers.len() == summary.routers),
            (LINKS, inner_links.count() / 2 == summary.links),
            (REQUESTS, requests_agree),
            (TWIN, twin.is_none_or(|(twin, rows)| rows.mean_ms() == twin.metrics.latency_mean_ms)),
        ];
        checks.into_iter().find(|(_, agrees)| !agrees).map(|(file, _)| file)
    }

    fn add(&mut self, row: &RequestRow) {
        (&row.consumer, row.object, row.chunk).hash(&mut self.stream);
        self.timeline.add(row);
        row.latency_ms.into_iter().for_each(|it| self.latency.add_ms(it));
        if let (Some(latency), Some(hops)) = (row.latency_ms, row.hops) {
            let source = usize::from(row.outcome == Fate::Origin);
            self.latency_by_source[source].add_ms(latency);
            self.by_hops.entry(hops).or_default()[source] += 1;
        }
    }

    /// Whether the source of every answer is known, which NFD does not tell.
    pub fn has_sources(&self) -> bool {
        self.latency_by_source.iter().map(Distribution::count).sum::<u64>() == self.latency.count()
    }

    pub fn has_the_requests_of(&self, other: &Self) -> bool {
        self.stream.finish() == other.stream.finish()
    }
}

fn rows_if_any<Row: DeserializeOwned>(path: &Path) -> Checked<Vec<Row>> {
    let mut rows = Vec::new();
    if path.exists() {
        read_rows(path, |row| rows.push(row))?;
    }
    Ok(rows)
}

impl Subject for Run {
    fn notes(&self) -> Vec<String> {
        let summary = &self.summary;
        let notes = [
            summary.slowdown().filter(|&it| it > 1.0).map(|it| format!("clock slowed {it}×")),
            (summary.timing.verdict == Verdict::Degraded).then(|| "degraded timing".into()),
            summary.idealised.then(|| "idealised".into()),
        ];
        notes.into_iter().flatten().collect()
    }

    fn has_assumed_delays(&self) -> bool {
        self.summary.assumed_delays > 0
    }

    fn caption(&self) -> String {
        let summary = &self.summary;
        let verdict =
            summary.link_backend.map(|_| format!(", timing {}", summary.timing.verdict.name()));
        let (name, requests) = (super::canvas::shortened(&summary.name, 40), summary.requests);
        let unanswered = requests.saturating_sub(summary.satisfied);
        let lost = (unanswered > 0).then(|| format!(" ({unanswered} unanswered)"));
        let [lost, verdict] = [lost, verdict].map(Option::unwrap_or_default);
        format!("{name}: {requests} requests{lost}, {}{verdict}", summary.source())
    }

    fn alerts(&self) -> Vec<&'static str> {
        let alerts = [
            (self.summary.stand_in, "STAND-IN MAP, not the real network"),
            (!self.summary.complete, "INCOMPLETE RUN"),
            (self.summary.timing.verdict == Verdict::Untrusted, "UNTRUSTED TIMING"),
            (self.summary.has_lost_many(), LOST_MANY),
            (self.summary.is_drifting(), DRIFTING),
        ];
        alerts.into_iter().filter_map(|(applies, alert)| applies.then_some(alert)).collect()
    }
}
