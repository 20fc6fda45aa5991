//! The tables of a comparison.

use std::collections::BTreeSet;

use anyhow::Result;
use emu_model::metrics::Metrics;
use emu_model::table::Text;

use super::{Comparison, Entry};
use crate::results::{Summary, shown, shown_with_margin};

const LAST_CSV_COLUMNS: [&str; 4] = ["lost_many", "drifting", "timeout_ms", "slowdown"];
const CSV_COLUMNS: [&str; 8] =
    ["run", "name", "mode", "verdict", "complete", "stand_in", "idealised", "requests"];

impl Entry {
    /// What kind of figures these are, and what to beware of.
    pub(super) fn standing(&self) -> String {
        let summary = &self.run.summary;
        let Summary { mode, link_backend, timing, idealised, stand_in, complete, .. } = summary;
        let satisfied = summary.metrics.satisfied_ratio.unwrap_or(0.0);
        let aggregated = summary.metrics.aggregated_ratio.unwrap_or(0.0);
        let aggregation = format!("{:.0}% aggregated", aggregated * 100.0);
        let losses = format!("{:.0}% unanswered", (1.0 - satisfied) * 100.0);
        let slowdown = format!("slowdown {}", timing.slowdown);
        let words = [
            (true, mode.name()),
            (link_backend.is_some(), &slowdown),
            (link_backend.is_some(), timing.verdict.name()),
            (*idealised, "idealised"),
            (*stand_in, "stand-in map"),
            (!complete, "incomplete"),
            (summary.has_lost_many(), &losses),
            (summary.is_drifting(), "still drifting"),
            (summary.has_much_aggregation(), &aggregation),
        ];
        let applying = words.into_iter().filter_map(|(applies, word)| applies.then_some(word));
        applying.collect::<Vec<_>>().join(", ")
    }
}

impl Comparison {
    /// A row of column names, then one for each run.
    pub fn overview(&self) -> Vec<[String; 7]> {
        let names = ["run", "figures", "satisfied", "hit ratio", "mean latency", "95th", "hops"];
        let row = |entry: &Entry| {
            let Summary { metrics, intervals, .. } = &entry.run.summary;
            let with_margin = |metric: &str, usual: usize, unit: &str| {
                let margin = intervals.of(metric).map(|[low, high]| (high - low) / 2.0);
                metrics
                    .get(metric)
                    .map_or("n/a".into(), |it| shown_with_margin(it, margin, usual) + unit)
            };
            [
                entry.label.clone(),
                entry.standing(),
                shown(metrics.satisfied_ratio, 4, ""),
                with_margin("hit_ratio", 3, ""),
                with_margin("latency_mean_ms", 2, " ms"),
                shown(metrics.latency_p95_ms, 2, " ms"),
                shown(metrics.hops_mean, 2, ""),
            ]
        };
        std::iter::once(names.map(String::from)).chain(self.entries.iter().map(row)).collect()
    }

    /// A row of run names, then one for each key whose value is not the same in all labs.
    pub(super) fn differences(&self) -> Vec<Vec<String>> {
        let keys: BTreeSet<&String> =
            self.entries.iter().flat_map(|it| it.settings.keys()).collect();
        let row = |key: &str, cell: &dyn Fn(&Entry) -> String| -> Vec<String> {
            std::iter::once(key.to_owned()).chain(self.entries.iter().map(cell)).collect()
        };
        let rows = keys
            .into_iter()
            .map(|key| row(key, &|it| it.settings.get(key).cloned().unwrap_or_default()));
        let differing = rows.filter(|cells| cells[2..].iter().any(|cell| *cell != cells[1]));
        std::iter::once(row("key", &|it| it.label.clone())).chain(differing).collect()
    }

    pub(super) fn shared_description(&self) -> Vec<[String; 2]> {
        let descriptions = || self.entries.iter().map(|it| &it.run.summary.description);
        let first = descriptions().take(1).flatten();
        first.filter(|line| descriptions().all(|lines| lines.contains(line))).cloned().collect()
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.serialize((CSV_COLUMNS, Metrics::names(), LAST_CSV_COLUMNS))?;
        for Entry { label, run, .. } in &self.entries {
            let it = &run.summary;
            let names = [label, &it.name].map(|name| Text::from(name.as_str()));
            let flags = [it.complete, it.stand_in, it.idealised];
            let cell = |(_, value): (_, Option<f64>)| value.map(|it| it.to_string());
            let metrics: Vec<_> = it.metrics.named().into_iter().map(cell).collect();
            let first = (names, it.mode, it.timing.verdict, flags, it.requests);
            let last = (it.has_lost_many(), it.is_drifting(), it.timeout_ms, it.slowdown());
            writer.serialize((first, metrics, last))?;
        }
        Ok(writer.into_inner()?)
    }
}
