//! What a sweep's runs have given so far.

use std::collections::HashMap;

use emu_model::words::counted;

use super::folder::SweepFolder;
use super::grid::{Axis, Labels, combinations};
use super::job::JobId;
use super::outline::{Outline, Quantity, Run, Study};
use super::sample::Sample;
use crate::results::{Summary, Verdict};

pub struct Findings {
    pub outline: Outline,
    results: HashMap<JobId, RunResult>,
    /// By study's name and point: positions among its runs.
    points: HashMap<String, HashMap<Labels, Vec<usize>>>,
}

pub struct RunResult {
    pub status: Status,
    pub summary: Option<Summary>,
    /// Why it is not `Ok`.
    pub cause: Option<String>,
    /// Only a complete run has any.
    values: HashMap<String, f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Ok,
    /// It ended early, with a summary.
    Incomplete,
    Failed,
    Missing,
}

impl Status {
    pub const ALL: [Self; 4] = [Self::Ok, Self::Incomplete, Self::Failed, Self::Missing];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Incomplete => "incomplete",
            Self::Failed => "failed",
            Self::Missing => "missing",
        }
    }
}

impl RunResult {
    fn read(folder: &SweepFolder, id: &JobId) -> Self {
        let summary = Summary::read(&folder.run_path(id)).ok();
        let (status, cause) = match (&summary, folder.failure(id)) {
            (Some(summary), _) if summary.complete => (Status::Ok, None),
            (Some(summary), _) => (Status::Incomplete, summary.stopped_by.clone()),
            (None, Some(cause)) => (Status::Failed, Some(cause)),
            (None, None) => (Status::Missing, None),
        };
        let values = summary.iter().filter(|it| it.complete).flat_map(|it| {
            let seconds = it.seconds.processor.filter(|_| it.requests > 0);
            let cost = seconds.map(|all| (Quantity::COST.into(), all * 1e6 / it.requests as f64));
            it.metrics.defined().chain(cost)
        });
        Self { values: values.collect(), status, summary, cause }
    }

    pub fn value(&self, Quantity(terms): &Quantity) -> Option<f64> {
        let value =
            |name: &String| self.values.get(name).copied().or_else(|| self.percentile(name));
        terms.iter().map(value).sum()
    }

    /// For a name that `Quantity::latency_percentile` made.
    fn percentile(&self, name: &str) -> Option<f64> {
        let percent: usize = name.strip_prefix("latency_p")?.strip_suffix("_ms")?.parse().ok()?;
        let summary = self.summary.as_ref().filter(|it| it.complete)?;
        summary.latency_percentiles_ms.get(percent.checked_sub(1)?).copied()
    }
}

impl Findings {
    pub fn read(outline: Outline, folder: &SweepFolder) -> Self {
        let (mut results, mut points) = (HashMap::new(), HashMap::new());
        for study in &outline.studies {
            let mut own: HashMap<Labels, Vec<usize>> = HashMap::new();
            for (position, run) in study.runs.iter().enumerate() {
                results.entry(run.job.clone()).or_insert_with(|| RunResult::read(folder, &run.job));
                own.entry(run.labels.clone()).or_default().push(position);
            }
            points.insert(study.name.clone(), own);
        }
        Self { outline, results, points }
    }

    pub fn of(&self, run: &Run) -> &RunResult {
        &self.results[&run.job]
    }

    pub fn of_job(&self, id: &JobId) -> Option<&RunResult> {
        self.results.get(id)
    }

    /// One for each job.
    pub fn results(&self) -> impl Iterator<Item = &RunResult> {
        self.results.values()
    }

    pub fn count(&self, status: Status) -> usize {
        self.results().filter(|it| it.status == status).count()
    }

    /// Such as `10 ok, 2 failed`.
    pub fn tally(&self) -> String {
        let counts =
            Status::ALL.iter().map(|&it| (self.count(it), it.name())).filter(|it| it.0 > 0);
        counts.map(|(count, name)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
    }

    pub fn is_complete(&self) -> bool {
        self.count(Status::Ok) == self.results.len()
    }

    /// What a reader must know before relying on the figures.
    pub fn doubts(&self) -> Vec<String> {
        let among = |doubt: &str, applies: &dyn Fn(&Summary) -> bool| {
            let summaries = self.results().filter_map(|it| it.summary.as_ref());
            let count = summaries.filter(|it| applies(it)).count();
            (count > 0).then(|| format!("{doubt} in {}.", counted(count, "run")))
        };
        let of_runs = [
            among("The timing is untrusted", &|it| it.timing.verdict == Verdict::Untrusted),
            among("The timing is degraded", &|it| it.timing.verdict == Verdict::Degraded),
            among("Over 1% of the requests failed", &Summary::has_lost_many),
            among("The results were still drifting after the warm-up", &Summary::is_drifting),
            among("Many requests waited for another's Data", &Summary::has_much_aggregation),
        ];
        let timeouts_differ = |study: &Study| {
            let whole = self.sample(study, &Labels::new(), &study.axes, &Quantity(Vec::new()));
            Sample::timeouts_differ([&whole])
        };
        let others = [
            (self.outline.quick, "This is the quick form, whose figures are not the experiment's."),
            (!self.is_complete(), "The sweep is incomplete. Only complete runs count in a mean."),
            (
                self.outline.runs().any(|(_, run)| run.stand_in),
                "It ran on a STAND-IN map, not the real network.",
            ),
            (
                self.outline.studies.iter().any(timeouts_differ),
                "The time-outs differ between points. To give all the same, set workload.timeout.",
            ),
        ];
        let others = others.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        others.chain(of_runs.into_iter().flatten()).collect()
    }

    /// Each seed's mean over the `averaged` axes. A seed that lacks any part of that has no value.
    pub fn sample(
        &self,
        study: &Study,
        labels: &Labels,
        averaged: &[Axis],
        quantity: &Quantity,
    ) -> Sample {
        let points = combinations(averaged);
        let count = points.len() as f64;
        let parts = points.into_iter().map(|mut point| {
            point.extend(labels.clone());
            self.at_point(study, &point, quantity)
        });
        let mut sample = parts.reduce(|sum, next| sum.plus(&next)).unwrap_or_default();
        sample.by_seed.values_mut().for_each(|sum| *sum /= count);
        sample.margin_within = sample.margin_within.map(|sum| sum / count);
        sample
    }

    fn at_point(&self, study: &Study, point: &Labels, quantity: &Quantity) -> Sample {
        let positions =
            self.points.get(&study.name).and_then(|it| it.get(point)).into_iter().flatten();
        let mut sample = Sample::default();
        for run in positions.filter_map(|&position| study.runs.get(position)) {
            let result = self.of(run);
            sample.by_seed.extend(result.value(quantity).map(|value| (run.seed, value)));
            sample.timeouts.extend(run.timeout_ms.map(|it| (run.seed, [it; 2])));
            sample.planned += 1;
            sample.stand_in |= run.stand_in;
            if let Some(summary) = &result.summary {
                sample.verdict = sample.verdict.max(Some(summary.timing.verdict));
                sample.idealised |= summary.idealised;
                sample.slowdown =
                    sample.slowdown.into_iter().chain(summary.slowdown()).reduce(f64::max);
                sample.lost_many |= summary.has_lost_many();
                sample.drifting |= summary.is_drifting();
                // An interval that is cut off at 0 or 1 keeps its margin on the other side.
                let margin = |name: &String| {
                    let ([low, high], mean) =
                        (summary.intervals.of(name)?, *result.values.get(name)?);
                    Some((high - mean).max(mean - low))
                };
                sample.margin_within = quantity.0.iter().map(margin).sum();
                sample.has_assumed_delays |= summary.assumed_delays > 0;
            }
        }
        sample
    }
}
