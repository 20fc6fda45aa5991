//! The tables and the methods paragraph of one run.

use emu_model::metrics::{Metrics, Unit};

use super::figure::Subject;
use super::paper::{Paper, Table, in_words, methods};
use super::run::Run;
use crate::results::{Summary, shown, shown_with_ends};

/// What most papers report.
const MAIN_METRICS: [&str; 9] = [
    "satisfied_ratio",
    "hit_ratio",
    "node_hit_ratio",
    "origin_load",
    "latency_mean_ms",
    "latency_p50_ms",
    "latency_p95_ms",
    "hops_mean",
    "stretch",
];

const BY_SIZE: [&str; 2] = ["byte_hit_ratio", "object_hit_ratio"];

/// A row for each metric that is wanted and has a value, and a column for each run.
fn metric_rows(
    runs: &[(&str, &Metrics, Option<&Summary>)],
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<Vec<String>> {
    let header = std::iter::once("metric").chain(runs.iter().map(|it| it.0)).map(String::from);
    let has_value = |name: &str| runs.iter().any(|(_, metrics, _)| metrics.get(name).is_some());
    let metrics = Metrics::ALL.iter().filter(|it| is_wanted(it.name) && has_value(it.name));
    let rows = metrics.map(|metric| {
        let digits = match metric.unit {
            Unit::Count => 0,
            Unit::Milliseconds => 2,
            Unit::Number | Unit::Ratio => 3,
        };
        let cells = runs.iter().map(|(_, metrics, summary)| {
            let value = metrics.get(metric.name);
            let ends = summary.and_then(|it| it.intervals.of(metric.name));
            value.zip(ends).map_or(shown(value, digits, ""), |(value, ends)| {
                let [value, low, high] = shown_with_ends(value, ends, digits);
                format!("{value} [{low}, {high}]")
            })
        });
        std::iter::once(in_words(metric.name)).chain(cells).collect()
    });
    std::iter::once(header.collect()).chain(rows).collect()
}

/// `results` has the main metrics, and `metrics` has all.
pub fn add_metrics(
    paper: &mut Paper,
    runs: &[(&str, &Metrics, Option<&Summary>)],
    subject: &str,
    notes: &[String],
) {
    let sizes_matter = runs.iter().any(|(_, metrics, _)| metrics.sizes_matter());
    let is_main =
        |name: &str| MAIN_METRICS.contains(&name) || (sizes_matter && BY_SIZE.contains(&name));
    for (name, has_all) in [("results", false), ("metrics", true)] {
        let which = if has_all { "All metrics" } else { "Results" };
        paper.add_table(&Table {
            name: name.into(),
            caption: format!("{which} of {subject}. Brackets hold 95% intervals."),
            rows: metric_rows(runs, |it| has_all || is_main(it)),
            key_columns: 1,
            notes: notes.into(),
        });
    }
}

pub fn add_run(paper: &mut Paper, run: &Run) {
    let summary = &run.summary;
    let mut columns = vec![(summary.mode.name(), &summary.metrics, Some(summary))];
    columns.extend(summary.twin.as_ref().map(|it| ("simulated", &it.metrics, None)));
    let alerts = run.alerts_about("latency").into_iter().map(String::from);
    add_metrics(paper, &columns, &run.caption(), &alerts.chain(run.notes()).collect::<Vec<_>>());

    let mut sentences = methods::apparatus(&[summary]);
    sentences.extend(methods::set_up(&summary.description));
    let warmup =
        summary.warmup.filter(|_| sentences.iter().any(|it| it.contains("an automatic warm-up")));
    sentences.extend(warmup.map(|it| format!("The warm-up had {} requests.", it.requests)));
    sentences.push(methods::BATCH_MEANS.into());
    sentences.extend(summary.doubts());
    paper.add_paragraph(&sentences);
}
