//! A quantity over seeds, and its confidence interval.

use std::collections::BTreeMap;

use emu_model::statistics::Estimate;

use crate::results::{DRIFTING, LOST_MANY, Verdict, shown_apart_from};

#[derive(Clone, Default)]
pub struct Sample {
    pub by_seed: BTreeMap<u64, f64>,
    /// The seeds that should have a value.
    pub planned: usize,
    /// The worst of its runs.
    pub verdict: Option<Verdict>,
    pub stand_in: bool,
    pub idealised: bool,
    /// Whether any of its runs lost over 1% of its requests, or was still drifting.
    pub lost_many: bool,
    pub drifting: bool,
    /// The largest of its emulated runs.
    pub slowdown: Option<f64>,
    /// By seed: the shortest and the longest time-out of its runs, in milliseconds.
    pub timeouts: BTreeMap<u64, [f64; 2]>,
    /// For a single seed: half the width of the interval that the runs' own batches give.
    pub margin_within: Option<f64>,
    pub has_assumed_delays: bool,
}

#[derive(Clone, Copy)]
pub struct Interval {
    pub mean: f64,
    /// Half its width. One seed gives none.
    pub margin: Option<f64>,
}

impl Sample {
    /// Student's t, with the sample's deviation.
    pub fn interval(&self) -> Option<Interval> {
        let first = *self.by_seed.values().next()?;
        let (values, count) = (self.by_seed.values(), self.by_seed.len() as f64);
        // Taken around the first value, so that equal values have exactly that mean.
        let mean = first + values.clone().map(|it| it - first).sum::<f64>() / count;
        let variance = values.map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0);
        let (standard_error, samples) = ((variance / count).sqrt(), self.by_seed.len());
        Some(Interval { mean, margin: Estimate { mean, standard_error, samples }.margin() })
    }

    /// Over the seeds or, for a single seed, from within its runs.
    pub fn interval_for_claim(&self) -> Option<Interval> {
        self.interval().map(|it| Interval { margin: it.margin.or(self.margin_within), ..it })
    }

    /// Runs of one seed may err together, so the margins within them add up.
    pub fn plus(&self, other: &Self) -> Self {
        let margin_within = self.margin_within.zip(other.margin_within).map(|(a, b)| a + b);
        Self { margin_within, ..self.joined(other, |own, other| own + other) }
    }

    /// Errors that the two share cancel, so to take them as independent is on the safe side.
    pub fn minus(&self, other: &Self) -> Self {
        let margin_within = self.margin_within.zip(other.margin_within).map(|(a, b)| a.hypot(b));
        Self { margin_within, ..self.joined(other, |own, other| own - other) }
    }

    /// Seed by seed, for the seeds that both have.
    fn joined(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let pair =
            |(&seed, &own): (&u64, &f64)| Some((seed, join(own, *other.by_seed.get(&seed)?)));
        Self {
            by_seed: self
                .by_seed
                .iter()
                .filter_map(pair)
                .filter(|(_, it)| it.is_finite())
                .collect(),
            planned: self.planned.max(other.planned),
            verdict: self.verdict.max(other.verdict),
            stand_in: self.stand_in || other.stand_in,
            idealised: self.idealised || other.idealised,
            lost_many: self.lost_many || other.lost_many,
            drifting: self.drifting || other.drifting,
            slowdown: self.slowdown.into_iter().chain(other.slowdown).reduce(f64::max),
            timeouts: widest_timeouts([self, other]),
            margin_within: None,
            has_assumed_delays: self.has_assumed_delays || other.has_assumed_delays,
        }
    }

    /// The ratio of the two means. Its values are those of the delta method, whose spread is the ratio's.
    pub fn over(&self, other: &Self) -> Self {
        let mean = |pick: fn(f64, f64) -> f64| {
            self.joined(other, pick).interval().map_or(f64::NAN, |it| it.mean)
        };
        let (above, below) = (mean(|own, _| own), mean(|_, other| other));
        let ratio = above / below;
        let linear = |own, other| ratio + ((own - above) - ratio * (other - below)) / below;
        // A divisor that may be 0 leaves the ratio unbounded.
        let margins = self.margin_within.zip(other.margin_within.filter(|&it| it < below.abs()));
        let margin_within = margins.map(|(own, other)| own.hypot(ratio * other) / below.abs());
        Self { margin_within, ..self.joined(other, linear) }
    }

    /// Whether these were given different time-outs for one seed.
    pub fn timeouts_differ<'a>(samples: impl IntoIterator<Item = &'a Self>) -> bool {
        widest_timeouts(samples).values().any(|[shortest, longest]| shortest != longest)
    }

    pub fn is_short(&self) -> bool {
        self.by_seed.len() < self.planned
    }

    /// What a reader must know of it: a sign for figures and tables, and its meaning.
    pub fn doubts(&self) -> impl Iterator<Item = (&'static str, &'static str)> + use<> {
        let doubts = [
            (self.verdict == Some(Verdict::Untrusted), ("×", "UNTRUSTED TIMING")),
            (self.verdict == Some(Verdict::Degraded), ("*", "degraded timing")),
            (self.is_short(), ("†", "RUNS ARE MISSING, OR GAVE NO VALUE")),
            (self.lost_many, ("‡", LOST_MANY)),
            (self.drifting, ("~", DRIFTING)),
        ];
        doubts.into_iter().filter_map(|(applies, doubt)| applies.then_some(doubt))
    }

    pub fn signs(&self) -> String {
        self.doubts().map(|(sign, _)| sign).collect()
    }
}

fn widest_timeouts<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> BTreeMap<u64, [f64; 2]> {
    let mut widest = BTreeMap::new();
    for (&seed, &[shortest, longest]) in samples.into_iter().flat_map(|it| &it.timeouts) {
        let ends = widest.entry(seed).or_insert([shortest, longest]);
        *ends = [shortest.min(ends[0]), longest.max(ends[1])];
    }
    widest
}

impl Interval {
    pub fn ends(self) -> [f64; 2] {
        [-1.0, 1.0].map(|side| self.mean + side * self.margin.unwrap_or(0.0))
    }

    /// Such as `0.253 ± 0.004`, with the digits that tell it from each of `bounds`.
    pub fn shown(self, bounds: &[f64]) -> String {
        shown_apart_from(bounds, self.mean, self.margin)
    }

    pub fn bare(mean: f64) -> Self {
        Self { mean, margin: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(values: &[f64]) -> Sample {
        Sample { by_seed: (0..).zip(values.iter().copied()).collect(), ..Sample::default() }
    }

    fn interval(values: &[f64]) -> Option<Interval> {
        sample(values).interval()
    }

    /// The ends are SciPy's `stats.t.interval(0.95, n - 1, mean(x), stats.sem(x))`.
    #[test]
    fn intervals_equal_those_of_scipy() {
        let sample: Vec<f64> = (1..=200).map(|it| f64::from(it * it % 97) / 7.0).collect();
        for (count, ends) in [
            (2, [-2.365615300609, 3.079901014895]),
            (3, [-0.767550909916, 2.10088424325]),
            (5, [-0.143759921781, 3.286617064638]),
            (10, [1.254561828347, 6.974009600224]),
            (30, [4.602743214598, 7.844875833021]),
            (200, [6.108007819269, 7.324849323588]),
        ] {
            let ours = interval(&sample[..count]).unwrap().ends();
            assert!(ours.iter().zip(ends).all(|(a, b)| (a - b).abs() < 1e-9), "{count}: {ours:?}");
        }
    }

    #[test]
    fn a_ratio_is_that_of_the_means_and_noise_that_both_share_cancels() {
        let ratio =
            |a: &[f64], b: &[f64]| sample(a).over(&sample(b)).interval().map(|it| it.shown(&[]));
        assert_eq!(ratio(&[0.01, 0.03], &[0.03, 0.01]).unwrap(), "1.00 ± 12.71");
        assert_eq!(ratio(&[2.0, 4.0, 12.0], &[1.0, 2.0, 6.0]).unwrap(), "2.00 ± 0.00");
        assert_eq!(ratio(&[1.0, 2.0], &[0.0, 0.0]), None);
    }

    #[test]
    fn a_figure_is_shown_apart_from_the_bound_that_it_misses() {
        assert_eq!(Interval::bare(0.99996).shown(&[1.0]), "0.99996");
        assert_eq!(Interval { mean: 1.002, margin: Some(0.0004) }.shown(&[]), "1.0020 ± 0.0004");
    }

    #[test]
    fn one_seed_gives_no_interval_and_equal_values_an_empty_one() {
        assert!(interval(&[]).is_none());
        assert_eq!(interval(&[0.3]).map(|it| (it.mean, it.margin)), Some((0.3, None)));
        assert_eq!(interval(&[0.1; 3]).map(Interval::ends), Some([0.1; 2]));
    }
}
