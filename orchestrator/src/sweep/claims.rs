//! Holds a paper's claims against the results.

use serde::Serialize;

use super::findings::Findings;
use super::grid::{Axis, Labels, combinations, narrowed};
use super::outline::{Claim, Range, Relation, Study};
use super::sample::{Interval, Sample};
use crate::results::Verdict;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Standing {
    Holds,
    Fails,
    /// The grid lacks its points, or some have no value and the rest hold.
    Undecided,
}

/// Field names are columns of `claims.csv`, and are promised to users.
#[derive(Serialize)]
pub struct Ruling {
    pub study: String,
    pub claim: String,
    pub outcome: Standing,
    /// What is worked out, and the range that it must be in at every point.
    pub check: String,
    pub ours: String,
    pub points: usize,
    pub points_holding: usize,
    /// Whether the outcome stays, wherever in their intervals the true values lie.
    /// `None` with no intervals.
    pub certain: Option<bool>,
    pub verdict: Option<Verdict>,
    pub stand_in: bool,
    pub quick: bool,
    pub cause: Option<String>,
}

impl Standing {
    pub fn words(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails => "does not hold",
            Self::Undecided => "undecided",
        }
    }
}

impl Findings {
    pub fn rulings(&self) -> Vec<Ruling> {
        let studies = self.outline.studies.iter();
        studies.flat_map(|study| study.claims.iter().map(|claim| self.rule(study, claim))).collect()
    }

    fn rule(&self, study: &Study, claim: &Claim) -> Ruling {
        let samples = self.samples(study, claim);
        let whole = samples.iter().filter(|it| !it.is_short());
        let intervals: Vec<Interval> = whole.filter_map(Sample::interval).collect();
        let range = &claim.range;
        let points_holding = intervals.iter().filter(|it| range.holds(it.mean)).count();
        let mut spans =
            intervals.iter().filter(|it| it.margin.is_some()).map(|it| it.ends()).peekable();
        let is_outside = |[low, high]: [f64; 2]| {
            range.least.is_some_and(|it| high < it) || range.most.is_some_and(|it| low > it)
        };
        let has_intervals = spans.peek().is_some();
        let (outcome, certain) = if points_holding < intervals.len() {
            (Standing::Fails, has_intervals.then(|| spans.any(is_outside)))
        } else if samples.is_empty() || intervals.len() < samples.len() {
            (Standing::Undecided, None)
        } else {
            (Standing::Holds, has_intervals.then(|| spans.flatten().all(|it| range.holds(it))))
        };
        Ruling {
            study: study.name.clone(),
            claim: claim.says.clone(),
            check: describe(claim),
            ours: if samples.is_empty() {
                "not in this grid".into()
            } else {
                spread(&intervals, range)
            },
            points: samples.len(),
            verdict: samples.iter().filter_map(|it| it.verdict).max(),
            stand_in: samples.iter().any(|it| it.stand_in),
            cause: claim.cause.clone().filter(|_| outcome == Standing::Fails),
            quick: self.outline.quick,
            outcome,
            points_holding,
            certain,
        }
    }

    /// One for each point that the claim is about, paired by seed with each that it is held against.
    fn samples(&self, study: &Study, claim: &Claim) -> Vec<Sample> {
        let others = claim.against.as_ref().map_or(&[][..], |(_, others)| others);
        let is_in_grid = |it: &Axis| {
            study.axes.iter().any(|axis| {
                axis.name == it.name && it.labels.iter().all(|it| axis.label(it).is_some())
            })
        };
        if !claim.of.iter().chain(others).all(is_in_grid) {
            return Vec::new();
        }
        let (apart, averaged) = study.split_axes(&claim.of, &claim.mean_over);
        let sample =
            |labels: &Labels, averaged: &[Axis]| self.sample(study, labels, averaged, &claim.value);
        let Some((relation, _)) = claim.against else {
            return combinations(&apart).iter().map(|it| sample(it, &averaged)).collect();
        };
        let join = |own: &Sample, other: Sample| match relation {
            Relation::Over => own.over(&other),
            Relation::Minus => own.joined(&other, |own, other| own - other),
        };
        let is_named = |it: &Axis| others.iter().any(|other| other.name == it.name);
        let changed = narrowed(&study.axes, others).into_iter().filter(is_named);
        let (changed_averaged, changed): (Vec<_>, Vec<_>) =
            changed.partition(|it| claim.mean_over.contains(&it.name));
        let is_alike = changed_averaged.is_empty();
        let other_averaged: Vec<Axis> =
            averaged.iter().filter(|it| !is_named(it)).cloned().chain(changed_averaged).collect();
        let mut samples = Vec::new();
        for point in combinations(&apart) {
            let own = sample(&point, &averaged);
            for change in combinations(&changed) {
                let other: Labels = point.clone().into_iter().chain(change).collect();
                if other != point || !is_alike {
                    samples.push(join(&own, sample(&other, &other_averaged)));
                }
            }
        }
        samples
    }
}

impl Ruling {
    /// Such as `does not hold (at 3 of 8 points it does)`.
    pub fn finding(&self) -> String {
        let Self { points, points_holding, outcome, .. } = *self;
        let remarks = [
            (outcome == Standing::Fails && points_holding > 0)
                .then(|| format!("at {points_holding} of {points} points it does")),
            match (outcome, self.certain) {
                (Standing::Undecided, _) if points > 0 => {
                    Some("a run is missing, a metric undefined or a divisor 0".into())
                }
                (Standing::Undecided, _) | (_, Some(true)) => None,
                (_, Some(false)) => Some("within the noise".into()),
                (_, None) => Some("on one seed".into()),
            },
            self.verdict
                .filter(|&it| it != Verdict::Trusted)
                .map(|it| format!("{} timing", it.name())),
            self.stand_in.then(|| "on a stand-in map".into()),
        ];
        match remarks.into_iter().flatten().collect::<Vec<String>>().join("; ") {
            remarks if remarks.is_empty() => outcome.words().into(),
            remarks => format!("{} ({remarks})", outcome.words()),
        }
    }
}

fn spread(intervals: &[Interval], range: &Range) -> String {
    let bounds: Vec<f64> = range.least.into_iter().chain(range.most).collect();
    let end = |pick: fn(f64, f64) -> f64| {
        Some(Interval::bare(intervals.iter().map(|it| it.mean).reduce(pick)?).shown(&bounds))
    };
    match (intervals, end(f64::min).zip(end(f64::max))) {
        ([only], _) => only.shown(&bounds),
        (_, Some((least, most))) => format!("{least} to {most}"),
        (_, None) => "no value".into(),
    }
}

fn describe(claim: &Claim) -> String {
    let shown = |axes: &[Axis]| {
        let parts = axes.iter().map(|it| format!("{}={}", it.name, it.labels.join("|")));
        parts.collect::<Vec<_>>().join(", ")
    };
    let of = (!claim.of.is_empty()).then(|| format!(" of {}", shown(&claim.of)));
    let against = claim.against.as_ref().map(|(relation, others)| match relation {
        Relation::Over => format!(" over that of {}", shown(others)),
        Relation::Minus => format!(" minus that of {}", shown(others)),
    });
    let mean = (!claim.mean_over.is_empty())
        .then(|| format!(", as means over {},", claim.mean_over.join(" and ")));
    let middle: String = [of, against, mean].into_iter().flatten().collect();
    format!("{}{middle} is {}", claim.value.name(), claim.range.text)
}
