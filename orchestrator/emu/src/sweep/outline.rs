//! `sweep.json`: an experiment with its runs spelled out. Later versions must read it.

use std::collections::BTreeMap;

use emu_model::lab::expect::Expectation;
use emu_model::metrics::{Metric, Unit};
use emu_model::units::tidied;
use serde::{Deserialize, Serialize};

use super::grid::{Axis, Labels, narrowed};
use super::job::JobId;

pub const FORMAT: u32 = 1;

#[derive(Clone, Serialize, Deserialize)]
pub struct Outline {
    pub format: u32,
    pub name: String,
    pub about: Option<String>,
    pub quick: bool,
    /// The `--set` arguments.
    pub changes: Vec<String>,
    /// What figures call a metric or an axis.
    pub titles: BTreeMap<String, String>,
    pub warnings: Vec<String>,
    pub version: String,
    /// Whether it ran with `--strict`.
    #[serde(default)]
    pub strict: bool,
    pub studies: Vec<Study>,
}

/// One grid.
#[derive(Clone, Serialize, Deserialize)]
pub struct Study {
    /// Empty for an experiment with no `studies`.
    pub name: String,
    pub about: Option<String>,
    pub axes: Vec<Axis>,
    pub setup: Vec<[String; 2]>,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    pub runs: Vec<Run>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub labels: Labels,
    pub seed: u64,
    /// Runs of one lab share a job, in any study.
    pub job: JobId,
    pub stand_in: bool,
    pub map_sha256: String,
    pub timeout_ms: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Expectation>,
    /// With `--baseline`: its values of the metrics that those lines name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<BTreeMap<String, f64>>,
}

/// A sum of metrics.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Quantity(pub Vec<String>);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Lines,
    Bars,
    Stacked,
    Ranked,
    /// Of latency, with a curve for each label of x.
    Cdf,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: Option<String>,
    pub kind: Kind,
    pub x: String,
    pub y: Vec<Quantity>,
    pub series: Option<String>,
    /// Every axis that has a choice of labels and no other part.
    pub panels: Vec<String>,
    pub log_x: bool,
    pub log_y: bool,
    /// Whether each panel has a scale of its own.
    pub free_y: bool,
    pub only: Vec<Axis>,
    pub mean_over: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Claim {
    pub says: String,
    pub value: Quantity,
    pub of: Vec<Axis>,
    /// The points that it is held against differ from its own in these labels.
    pub against: Option<(Relation, Vec<Axis>)>,
    pub mean_over: Vec<String>,
    pub range: Range,
    /// Why it does not hold, where it does not.
    pub cause: Option<String>,
    /// Why no result can settle it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub undecided: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Relation {
    Over,
    Minus,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Range {
    pub text: String,
    pub least: Option<f64>,
    pub most: Option<f64>,
}

impl Outline {
    pub fn runs(&self) -> impl Iterator<Item = (&Study, &Run)> {
        self.studies.iter().flat_map(|study| study.runs.iter().map(move |run| (study, run)))
    }
}

impl Study {
    /// Such as `fig5, scheme=EFIB, mode=simulated`.
    pub fn describe(&self, labels: &Labels) -> String {
        let parts = self
            .axes
            .iter()
            .filter_map(|it| Some(format!("{}={}", it.name, labels.get(&it.name)?)));
        let name = (!self.name.is_empty()).then(|| self.name.clone());
        name.into_iter().chain(parts).collect::<Vec<_>>().join(", ")
    }

    pub fn describe_run(&self, run: &Run) -> String {
        format!("{}, seed {}", self.describe(&run.labels), run.seed)
    }

    /// Cut to `only`: the axes that stay apart, then those to take the mean over.
    pub fn split_axes(&self, only: &[Axis], mean_over: &[String]) -> (Vec<Axis>, Vec<Axis>) {
        narrowed(&self.axes, only).into_iter().partition(|it| !mean_over.contains(&it.name))
    }
}

impl Quantity {
    /// Processor time for each measured request. No two runs agree on it, so it is no metric.
    pub const COST: &str = "cost_us";

    pub fn of(metric: &str) -> Self {
        Self(vec![metric.into()])
    }

    pub fn latency_percentile(percent: usize) -> Self {
        Self::of(&format!("latency_p{percent}_ms"))
    }

    /// Whether less is better.
    pub fn is_a_cost(&self) -> bool {
        let is_cost = |name| Metric::named(name).is_some_and(|it| it.is_cost);
        self.0.iter().all(|name| name == Self::COST || is_cost(name))
    }

    pub fn has_a_latency(&self) -> bool {
        self.0.iter().filter_map(|name| Metric::named(name)).any(|it| it.unit == Unit::Milliseconds)
    }

    pub fn name(&self) -> String {
        self.0.join(" + ")
    }
}

impl Range {
    pub fn holds(&self, value: f64) -> bool {
        let value = tidied(value);
        self.least.is_none_or(|it| value >= it) && self.most.is_none_or(|it| value <= it)
    }
}

impl Figure {
    /// Whether the axis is its x, its series or that of its panels.
    pub fn places(&self, axis: &str) -> bool {
        self.series.iter().chain(&self.panels).chain([&self.x]).any(|it| it == axis)
    }

    /// Of its files, whatever an edited outline says.
    pub fn stem(&self) -> String {
        self.name.trim_start_matches(['.', '-']).replace(['/', '\0'], "_")
    }
}
