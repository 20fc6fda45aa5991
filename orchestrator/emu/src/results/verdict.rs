//! How far a run's timing can be trusted. `docs/timing.md` states these limits for users.

use emu_core::Slowdown;
use emu_emulator::Backend;
use emu_model::plan::Plan;
use emu_model::units::millis;
use emu_model::words::counted;
use emu_model::workload::{PhaseReport, Stop};
use emu_simulator::{Distribution, Tally, Totals};
use serde::{Deserialize, Serialize};

use super::Summary;
use super::pace::suggested_rate;
use super::twin::Twin;

/// Of the ideal mean latency: the most that the excess may be on average, and at its 99th percentile.
pub const MEAN_SHARE: f64 = 0.02;
pub const TAIL_SHARE: f64 = 0.07;
/// This many times over a limit, a run is untrusted.
const UNTRUSTED_FACTOR: f64 = 5.0;
/// This many times its noise, a gap to the twin makes a run untrusted.
const UNTRUSTED_GAP: f64 = 3.0;
/// A share of the requests. Any fewer mishaps than this only degrade a run.
const MISHAP_LIMIT: f64 = 0.001;
/// Converting the kernel's stamps is exact to well within this much real time.
const EARLY_LIMIT_MS: f64 = -0.05;

/// Result rows are rounded to this.
const ROUNDING_MS: f64 = 0.001;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Trusted,
    Degraded,
    Untrusted,
}

#[derive(Serialize, Deserialize)]
pub struct Timing {
    pub verdict: Verdict,
    pub reasons: Vec<String>,
    #[serde(default)]
    pub slowdown: Slowdown,
    /// Every time that the lab was measured, in order.
    #[serde(default)]
    pub attempts: Vec<Attempt>,
    pub excess_p50_ms: Option<f64>,
    pub excess_p99_ms: Option<f64>,
    pub excess_mean_ms: Option<f64>,
    pub late_send_p99_ms: Option<f64>,
    pub unexplained_drops: Option<u64>,
    /// Of the processor time, by a hypervisor. It explains a verdict, but has no part in it.
    pub stolen_share: Option<f64>,
    /// What `excess_ms` is measured against.
    pub method: String,
    /// For an untrusted run: requests a second that the machine is more likely to keep up with.
    pub suggested_rate: Option<f64>,
    /// How many times over its limit the worst line is, of those that a slower clock can mend.
    #[serde(skip)]
    pub overrun: Option<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    pub slowdown: Slowdown,
    /// Real time.
    pub seconds: f64,
    /// It is not, if it was broken off for a slower one.
    pub complete: bool,
    pub verdict: Verdict,
    pub excess_mean_ms: Option<f64>,
    /// Whether the folder holds its results.
    pub kept: bool,
}

impl Attempt {
    pub fn of(Summary { timing, seconds, complete, .. }: &Summary, kept: bool) -> Self {
        let Timing { slowdown, verdict, excess_mean_ms, .. } = *timing;
        Self {
            slowdown,
            seconds: seconds.measure,
            complete: *complete,
            verdict,
            excess_mean_ms,
            kept,
        }
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Trusted => "trusted",
            Self::Degraded => "degraded",
            Self::Untrusted => "untrusted",
        }
    }
}

impl Timing {
    /// Virtual time has no error to weigh.
    pub fn of_simulation(totals: &Totals) -> Self {
        let measured = Self::measure(&totals.tally, totals.traffic.unexplained_drops);
        Self { method: "virtual time".into(), ..measured }
    }

    pub fn judge(
        totals: &Totals,
        measurement: Option<&PhaseReport>,
        twin: Option<&Twin>,
        plan: &Plan,
        backend: Backend,
        slowdown: Slowdown,
    ) -> Self {
        let Totals { tally, traffic, .. } = totals;
        // Otherwise a request may well time out on a perfect machine.
        let all_should_arrive = traffic.configured_drops == Some(0)
            && plan.timeout > plan.longest_round_trip
            && plan.every_shape().all(|shape| shape.rate.is_none())
            && !plan.has_stops()
            && plan.programs.is_empty()
            && twin.is_none_or(|twin| twin.timeouts == 0);
        let mut timing = Self::weigh(tally, traffic.unexplained_drops, all_should_arrive, slowdown);
        twin.into_iter().for_each(|twin| timing.weigh_twin(twin));
        if tally.known_excess().is_none() {
            timing.weigh_unknown_excess(tally, twin);
        }
        if let Some(report) = measurement {
            timing.stolen_share = report.stolen_share;
            let lateness = Some(millis(report.latest_link_change));
            timing.limit(
                "the lateness of a link's change",
                lateness,
                tally.ideal_mean_ms() * TAIL_SHARE,
            );
            if report.stopped == Some(Stop::Overloaded) {
                let reason = match plan.workload.follows_rate() {
                    true => {
                        format!("this machine cannot send {} requests a second", plan.workload.rate)
                    }
                    false => "this machine cannot send the requests in time".into(),
                };
                timing.blame_machine(Verdict::Untrusted, reason, 1.0);
            }
            timing.suggested_rate = (timing.verdict == Verdict::Untrusted
                && plan.programs.is_empty()
                && plan.workload.follows_rate())
            .then(|| suggested_rate(totals, report, plan, slowdown));
        }
        let is_steady = (0..plan.shapes().count()).all(|line| plan.is_steady(line));
        timing.method += match (is_steady || tally.known_excess().is_none(), backend) {
            (true, _) => "",
            (false, Backend::Relay) => {
                "; where the time varies, the relay's schedule for each frame"
            }
            (false, Backend::Netem) => {
                "; where it varies, each frame's real time in netem, whose lateness is not seen"
            }
        };
        timing
    }

    fn measure(tally: &Tally, unexplained_drops: Option<u64>) -> Self {
        let excess = tally.known_excess();
        Self {
            verdict: Verdict::Trusted,
            reasons: Vec::new(),
            slowdown: Slowdown::NONE,
            attempts: Vec::new(),
            excess_p50_ms: excess.and_then(|it| it.percentile_ms(50)),
            excess_p99_ms: excess.and_then(|it| it.percentile_ms(99)),
            excess_mean_ms: excess.and_then(Distribution::mean_ms),
            late_send_p99_ms: tally.lateness.percentile_ms(99),
            unexplained_drops,
            stolen_share: None,
            method: "the configured delays".into(),
            suggested_rate: None,
            overrun: None,
        }
    }

    /// NFD drops the fields by which a request's excess is measured.
    fn weigh_unknown_excess(&mut self, tally: &Tally, twin: Option<&Twin>) {
        self.method = "the twin's mean latency".into();
        let ideal =
            twin.filter(|it| it.only_advises.is_none()).and_then(|it| it.metrics.latency_mean_ms);
        match ideal.zip(tally.latency.mean_ms()) {
            Some((ideal, real)) => {
                self.limit(
                    "the mean latency's gap to the twin",
                    Some((real - ideal).abs()),
                    ideal * MEAN_SHARE,
                );
            }
            None => {
                let reason = "the error is unknown, since NFD hides it and no twin can stand in";
                self.object(Verdict::Degraded, reason.into());
            }
        }
    }

    fn weigh_twin(&mut self, twin: &Twin) {
        for gap in twin.gaps.iter().filter(|gap| twin.only_advises.is_none() && gap.size() > 1.0) {
            let is_far_over = gap.size() > UNTRUSTED_GAP;
            let verdict = if is_far_over { Verdict::Untrusted } else { Verdict::Degraded };
            self.blame_machine(verdict, gap.describe(), 1.0);
        }
    }

    fn weigh(
        tally: &Tally,
        unexplained_drops: Option<u64>,
        all_should_arrive: bool,
        slowdown: Slowdown,
    ) -> Self {
        let mut timing = Self { slowdown, ..Self::measure(tally, unexplained_drops) };
        let [mean_limit, tail_limit] =
            [MEAN_SHARE, TAIL_SHARE].map(|it| it * tally.ideal_mean_ms());
        timing.limit("the mean excess", timing.excess_mean_ms, mean_limit);
        timing.limit("the 99th percentile of excess", timing.excess_p99_ms, tail_limit);
        let late_sends = timing.late_send_p99_ms.filter(|_| tally.latency.count() > 0);
        timing.limit("the 99th percentile of late sends", late_sends, tail_limit);
        match unexplained_drops {
            Some(drops) => {
                timing.mishaps(drops, tally, "packet", "got lost, not by any link's setting")
            }
            None => timing.object(Verdict::Degraded, "lost packets could not be counted".into()),
        }
        if all_should_arrive {
            timing.mishaps(
                tally.timeouts,
                tally,
                "attempt",
                "timed out, which the links do not explain",
            );
        }
        match tally.excess.percentile_ms(0) {
            None if tally.untraced > 0 => {}
            None => {
                timing.object(Verdict::Degraded, "no answer came to measure the error on".into())
            }
            Some(least) if least * slowdown.0 < EARLY_LIMIT_MS && least < -ROUNDING_MS => timing
                .object(
                    Verdict::Untrusted,
                    format!("an answer came {:.2} ms early; was the system clock set?", -least),
                ),
            Some(_) => {}
        }
        timing
    }

    fn object(&mut self, verdict: Verdict, reason: String) {
        self.verdict = self.verdict.max(verdict);
        self.reasons.push(reason);
    }

    fn blame_machine(&mut self, verdict: Verdict, reason: String, overrun: f64) {
        self.overrun = Some(self.overrun.map_or(overrun, |it| it.max(overrun)));
        self.object(verdict, reason);
    }

    fn limit(&mut self, what: &str, value_ms: Option<f64>, limit_ms: f64) {
        if let Some(value) = value_ms.filter(|&value| value > limit_ms) {
            let is_far_over = value > limit_ms * UNTRUSTED_FACTOR;
            let verdict = if is_far_over { Verdict::Untrusted } else { Verdict::Degraded };
            let reason = format!("{what} is {value:.3} ms, over the limit of {limit_ms:.3} ms");
            // No clock is slow enough for a latency of 0.
            match limit_ms > ROUNDING_MS * MEAN_SHARE {
                true => self.blame_machine(verdict, reason, value / limit_ms),
                false => self.object(verdict, reason),
            }
        }
    }

    fn mishaps(&mut self, count: u64, tally: &Tally, noun: &str, what: &str) {
        if count > 0 {
            let are_many = count as f64 > tally.requests as f64 * MISHAP_LIMIT;
            let verdict = if are_many { Verdict::Untrusted } else { Verdict::Degraded };
            self.blame_machine(verdict, format!("{} {what}", counted(count, noun)), 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use emu_simulator::{Fate, RequestRow};

    use super::Verdict::*;
    use super::*;

    /// 2,000 requests, of which the first `odd` are changed by `edit`.
    fn tally(latency: f64, excess: f64, odd: usize, edit: fn(&mut RequestRow)) -> Tally {
        let mut tally = Tally::default();
        for index in 0..2000 {
            let mut row = RequestRow::default();
            (row.latency_ms, row.excess_ms) = (Some(latency), Some(excess));
            (row.hops, row.attempts, row.outcome) = (Some(1), 1, Fate::Origin);
            if index < odd {
                edit(&mut row);
            }
            tally.add(&row);
        }
        tally
    }

    fn verdict(tally: &Tally) -> Verdict {
        let timing = Timing::weigh(tally, Some(0), true, Slowdown::NONE);
        assert_eq!(timing.reasons.is_empty(), timing.verdict == Trusted);
        timing.verdict
    }

    #[test]
    fn the_mean_is_held_to_the_ideal_latency_however_short_that_is() {
        for (latency, excess, expected) in [
            (100.0, 1.9, Trusted),
            (100.0, 1.99, Degraded),
            (100.0, 9.1, Untrusted),
            (0.611, 0.011, Trusted),
            (0.613, 0.013, Degraded),
            (0.96, 0.36, Untrusted),
            (0.05, 0.05, Untrusted),
        ] {
            assert_eq!(verdict(&tally(latency, excess, 0, |_| {})), expected, "{latency} {excess}");
        }
    }

    #[test]
    fn a_minority_of_bad_requests_counts() {
        let with = |odd, edit| verdict(&tally(100.0, 0.5, odd, edit));
        assert_eq!(with(20, |row| row.excess_ms = Some(8.0)), Trusted);
        assert_eq!(with(21, |row| row.excess_ms = Some(8.0)), Degraded);
        assert_eq!(with(21, |row| row.excess_ms = Some(36.0)), Untrusted);
        assert_eq!(with(15, |row| row.excess_ms = Some(900.0)), Degraded);
        assert_eq!(with(21, |row| row.late_ms = 8.0), Degraded);
        assert_eq!(with(1, |row| row.excess_ms = Some(-1.0)), Untrusted);
        assert_eq!(with(2, |row| row.timeouts = 1), Degraded);
        assert_eq!(with(500, |row| row.attempts = 2), Trusted, "a Nack is no mishap");
        assert_eq!(with(3, |row| row.timeouts = 1), Untrusted);
    }

    #[test]
    fn drops_count_unless_a_link_caused_them() {
        let retried = tally(100.0, 0.5, 500, |row| row.timeouts = 1);
        for (drops, expected) in
            [(Some(0), Trusted), (Some(2), Degraded), (Some(3), Untrusted), (None, Degraded)]
        {
            assert_eq!(Timing::weigh(&retried, drops, false, Slowdown::NONE).verdict, expected);
        }
        assert_eq!(verdict(&Tally::default()), Degraded);
    }
}
