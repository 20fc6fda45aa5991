//! The size of a sweep's figure, and the words above its panels.

use emu_model::words::counted;

use super::chart::{Chart, Mark, style};
use super::ranking;
use crate::report::canvas::{GREY, shortened, wrapped};
use crate::report::figure::{ASSUMED_DELAYS, Heading, ROW, WIDTH};
use crate::report::swatch::Swatch;
use crate::results::TIMEOUTS_DIFFER;
use crate::sweep::{Axis, Kind, MODE, Sample};

const WIDE: u32 = 1200;

impl Chart<'_> {
    pub fn heading(&self) -> Heading {
        let (alerts, legend) = (self.alerts(), self.legend());
        let width = if self.columns > 2 || (self.columns > 1 && self.figure.kind == Kind::Ranked) {
            WIDE
        } else {
            WIDTH
        };
        // The lines that these take, by a rough width of their letters.
        let lines = |letters: usize| (letters as f64 * 9.0 / f64::from(width)).ceil();
        let extra = lines(alerts.iter().map(|it| it.len() + 4).sum())
            + lines(legend.iter().map(|it| it.0.len() + 5).sum());
        let caption =
            wrapped(&self.caption(), f64::from(width * 2 / 15), |it| it.chars().count() as f64);
        let extra = extra + caption.len() as f64 - 1.0;
        let panel_height = match (self.figure.kind, self.columns) {
            (Kind::Ranked, _) => ranking::height(self.x.labels.len()),
            (_, 1) => 440.0,
            (_, 2) => 340.0,
            _ => 290.0,
        };
        let rows = self.panels.len().div_ceil(self.columns) as f64;
        Heading {
            name: self.figure.stem(),
            title: shortened(&self.title(), width as usize / 11),
            caption,
            size: (width, (60.0 + extra * ROW + rows * panel_height) as u32),
            alerts,
            legend,
        }
    }

    pub fn title(&self) -> String {
        let quantities = match self.figure.kind {
            Kind::Cdf => vec!["latency up to the 99th percentile".into()],
            _ => self.figure.y.iter().map(|it| self.title_of(&it.name())).collect(),
        };
        let usual = format!("{} by {}", quantities.join(", "), self.title_of(&self.x.name));
        self.figure.title.clone().unwrap_or(usual)
    }

    pub fn caption(&self) -> String {
        let modes = self.axes.iter().filter(|it| it.name == MODE).map(|it| it.labels.join(" and "));
        let seeds = match self.samples().map(|it| it.planned).max().unwrap_or(0) {
            1 => "1 seed, so no intervals".into(),
            count if self.figure.kind == Kind::Cdf => {
                format!("each percentile's mean over {count} seeds")
            }
            count => format!("means of {} with 95% intervals", counted(count, "seed")),
        };
        let averaged =
            self.figure.mean_over.iter().map(|it| format!("averaged over {}", self.title_of(it)));
        let fixed = self
            .axes
            .iter()
            .filter(|it| it.labels.len() == 1 && it.name != MODE && !self.figure.places(&it.name));
        let changes = self.findings.outline.changes.iter().map(|it| format!("--set {it}"));
        let details = averaged.chain(fixed.flat_map(|it: &Axis| self.described(it))).chain(changes);
        let slowdown = self.samples().filter_map(|it| it.slowdown).reduce(f64::max);
        let slowdown = slowdown.map(|it| format!("slowdown up to {it}"));
        let parts: Vec<String> = modes.chain(slowdown).chain([seeds]).chain(details).collect();
        format!("{}: {}", shortened(&self.findings.outline.name, 40), parts.join("; "))
    }

    pub fn alerts(&self) -> Vec<String> {
        let has_no_logarithm = |it: &Mark| it.interval.is_some_and(|it| it.mean <= 0.0);
        let shows_time = self.figure.y.iter().any(|it| it.has_a_latency());
        let general = [
            (shows_time && self.samples().any(|it| it.has_assumed_delays), ASSUMED_DELAYS),
            (self.samples().any(|it| it.stand_in), "STAND-IN MAP, not the real network"),
            (self.findings.outline.quick, "QUICK FORM"),
            (Sample::timeouts_differ(self.samples()), TIMEOUTS_DIFFER),
            (
                self.figure.log_y && self.marks().any(has_no_logarithm),
                "0 is drawn at the foot of the log axis",
            ),
        ];
        let mut doubts: Vec<_> = self.samples().flat_map(Sample::doubts).collect();
        doubts.sort_unstable();
        doubts.dedup();
        let general = general.into_iter().filter(|it| it.0).map(|it| it.1.to_owned());
        general
            .chain(doubts.into_iter().map(|(sign, meaning)| format!("{sign} {meaning}")))
            .collect()
    }

    pub fn legend(&self) -> Vec<(String, Swatch)> {
        let is_lines = matches!(self.figure.kind, Kind::Lines | Kind::Cdf);
        let swatch = if is_lines { Swatch::MarkedLine } else { Swatch::Block };
        let labels =
            self.shown(&self.series, 48, |series, it| it.series == series).into_iter().enumerate();
        let modes = [
            ("simulated".into(), swatch(GREY.into())),
            ("emulated, on real packets".into(), Swatch::Ring(GREY)),
        ];
        let modes = modes.into_iter().filter(|_| self.has_overlay);
        labels.map(|(series, label)| (label, swatch(style(series)))).chain(modes).collect()
    }
}
