//! What a figure shows: its panels, their points, and the words around them.

use anyhow::Result;
use plotters::style::RGBColor;

use super::{panels, ranking};
use crate::report::canvas::{self, Backend, Canvas, GREY, shortened};
use crate::report::figure::{Body, Heading, ROW, WIDTH};
use crate::report::swatch::Swatch;
use crate::results::Mode;
use crate::sweep::tables::{self, Mean, Table};
use crate::sweep::{
    Axis, Figure, Findings, Interval, Kind, Labels, MODE, Quantity, Sample, Study, combinations,
};
use crate::words::counted;

const PALETTE: [RGBColor; 7] = [
    canvas::CACHE_BLUE,
    canvas::ORIGIN_ORANGE,
    canvas::GREEN,
    canvas::PURPLE,
    RGBColor(0x44, 0x44, 0x44),
    canvas::SKY_BLUE,
    RGBColor(0xd5, 0x5e, 0x00),
];
const WIDE: u32 = 1200;
const MOST_COLUMNS: usize = 4;

pub struct Chart<'a> {
    findings: &'a Findings,
    study: &'a Study,
    pub figure: &'a Figure,
    /// Cut to the figure's `where`, and without those that it takes the mean over.
    axes: Vec<Axis>,
    pub x: Axis,
    /// Empty for a single one with no name.
    series: Vec<String>,
    /// Whether emulated points lie over simulated ones.
    pub has_overlay: bool,
    pub panels: Vec<Panel<'a>>,
    pub columns: usize,
}

pub struct Panel<'a> {
    pub title: String,
    pub y_title: String,
    pub marks: Vec<Mark<'a>>,
}

pub struct Mark<'a> {
    /// Positions among the labels of x, and among the series or a bar's parts.
    pub x: usize,
    pub series: usize,
    pub is_overlay: bool,
    pub interval: Option<Interval>,
    pub mean: Mean<'a>,
}

/// Past the palette, its colours come again, paler each time.
pub fn colour(series: usize) -> RGBColor {
    let (RGBColor(red, green, blue), round) =
        (PALETTE[series % PALETTE.len()], series / PALETTE.len());
    let [red, green, blue] =
        [red, green, blue].map(|it| 255 - (f64::from(255 - it) / (1.0 + round as f64)) as u8);
    RGBColor(red, green, blue)
}

impl<'a> Chart<'a> {
    /// `None` if this grid has none of its points.
    pub fn new(findings: &'a Findings, study: &'a Study, figure: &'a Figure) -> Option<Self> {
        let (axes, averaged) = study.split_axes(&figure.only, &figure.mean_over);
        let axis = |name: &String| axes.iter().find(|it| it.name == *name);
        if axes.iter().chain(&averaged).any(|it| it.labels.is_empty()) || figure.y.is_empty() {
            return None;
        }
        let has_own_part =
            figure.series.iter().chain(&figure.panels).chain([&figure.x]).any(|it| it == MODE);
        let facets = combinations(figure.panels.iter().filter_map(axis));
        let mut chart = Self {
            x: axis(&figure.x)?.clone(),
            series: figure
                .series
                .iter()
                .filter_map(axis)
                .flat_map(|it| it.labels.clone())
                .collect(),
            has_overlay: !has_own_part && axis(&MODE.into())?.labels.len() > 1,
            panels: Vec::new(),
            columns: 1,
            findings,
            study,
            figure,
            axes,
        };
        let is_stacked = figure.kind == Kind::Stacked;
        for quantities in figure.y.chunks(if is_stacked { figure.y.len() } else { 1 }) {
            let panels: Vec<Panel> =
                facets.iter().map(|it| chart.panel(it, quantities, &averaged)).collect();
            chart.panels.extend(panels);
        }
        if is_stacked {
            chart.series = figure.y.iter().map(|it| chart.title_of(&it.name())).collect();
        }
        chart.columns = match chart.panels.len() {
            count if count > facets.len() && (2..=MOST_COLUMNS).contains(&facets.len()) => {
                facets.len()
            }
            4 => 2,
            count => count.min(3),
        };
        Some(chart)
    }

    fn panel(&self, facet: &Labels, quantities: &[Quantity], averaged: &[Axis]) -> Panel<'a> {
        let free = self.axes.iter().filter(|it| !facet.contains_key(&it.name));
        let position = |labels: &[String], label: Option<String>| {
            labels.iter().position(|it| Some(it) == label.as_ref())
        };
        let mut marks = Vec::new();
        for mut labels in combinations(free) {
            labels.extend(facet.clone());
            for (part, quantity) in quantities.iter().enumerate() {
                let sample = self.findings.sample(self.study, &labels, averaged, quantity);
                let label = |axis: &str| labels.get(axis).cloned();
                let series = self.figure.series.as_deref().and_then(label);
                marks.push(Mark {
                    x: position(&self.x.labels, label(&self.x.name)).unwrap_or(0),
                    series: position(&self.series, series).unwrap_or(part),
                    is_overlay: self.has_overlay && labels[MODE] == Mode::Emulated.name(),
                    interval: sample.interval(),
                    mean: Mean {
                        study: self.study,
                        labels: labels.clone(),
                        quantity: quantity.clone(),
                        sample,
                    },
                });
            }
        }
        let names = self
            .figure
            .panels
            .iter()
            .filter_map(|name| Some(self.describe(name, facet.get(name)?)));
        let y_title = match quantities {
            [only] => self.title_of(&only.name()),
            parts => self
                .given_title(&Quantity(parts.iter().map(Quantity::name).collect()).name())
                .unwrap_or("sum".into()),
        };
        Panel { title: names.collect::<Vec<_>>().join(", "), y_title, marks }
    }

    fn given_title(&self, name: &str) -> Option<String> {
        self.findings.outline.titles.get(name).cloned()
    }

    pub fn title_of(&self, name: &str) -> String {
        self.given_title(name).unwrap_or(name.into())
    }

    /// A word speaks for itself, and a number does not.
    fn describe(&self, axis: &str, label: &str) -> String {
        match label.starts_with(char::is_alphabetic) && !axis.contains('.') {
            true => label.into(),
            false => format!("{}: {label}", self.title_of(axis)),
        }
    }

    pub fn series_count(&self) -> usize {
        self.series.len().max(1)
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark<'a>> + Clone {
        self.panels.iter().flat_map(|it| &it.marks)
    }

    fn samples(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.marks().map(|it| &it.mean.sample)
    }

    /// `label`, marked if all that is drawn under it used the replica directory.
    pub fn qualified(&self, label: &str, is_under: impl Fn(&Mark) -> bool) -> String {
        let is_idealised =
            self.marks().filter(|it| is_under(it)).all(|it| it.mean.sample.idealised);
        shortened(label, 44) + if is_idealised { " (idealised)" } else { "" }
    }

    pub fn table(&self) -> Table {
        let mut columns = tables::varied_columns([self.study]);
        columns.retain(|it| !self.figure.mean_over.contains(it));
        tables::means(columns, self.marks().map(|it| &it.mean))
    }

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
        let panel_height = match (self.figure.kind, self.columns) {
            (Kind::Ranked, _) => ranking::height(self.x.labels.len()),
            (_, 1) => 440.0,
            (_, 2) => 340.0,
            _ => 290.0,
        };
        let rows = self.panels.len().div_ceil(self.columns) as f64;
        let usual_title = || {
            let quantities: Vec<String> =
                self.figure.y.iter().map(|it| self.title_of(&it.name())).collect();
            format!("{} by {}", quantities.join(", "), self.title_of(&self.x.name))
        };
        Heading {
            name: self.figure.stem(),
            title: shortened(
                &self.figure.title.clone().unwrap_or_else(usual_title),
                width as usize / 11,
            ),
            caption: shortened(&self.caption(), width as usize / 7),
            size: (width, (60.0 + extra * ROW + rows * panel_height) as u32),
            alerts,
            legend,
        }
    }

    fn caption(&self) -> String {
        let modes = self.axes.iter().filter(|it| it.name == MODE).map(|it| it.labels.join(" and "));
        let seeds = match self.samples().map(|it| it.planned).max().unwrap_or(0) {
            1 => "1 seed, so no intervals".into(),
            count => format!("means of {} with 95% intervals", counted(count, "seed")),
        };
        let averaged =
            self.figure.mean_over.iter().map(|it| format!("averaged over {}", self.title_of(it)));
        let is_fixed = |it: &&Axis| {
            let has_part = self
                .figure
                .panels
                .iter()
                .chain(&self.figure.series)
                .chain([&self.x.name])
                .any(|name| *name == it.name);
            it.labels.len() == 1 && it.name != MODE && !has_part
        };
        let fixed =
            self.axes.iter().filter(is_fixed).map(|it| self.describe(&it.name, &it.labels[0]));
        let parts: Vec<String> = modes.chain([seeds]).chain(averaged).chain(fixed).collect();
        format!("{}: {}", shortened(&self.findings.outline.name, 40), parts.join("; "))
    }

    fn alerts(&self) -> Vec<String> {
        let has_no_logarithm = |it: &Mark| it.interval.is_some_and(|it| it.mean <= 0.0);
        let general = [
            (self.samples().any(|it| it.stand_in), "STAND-IN MAP, not the real network"),
            (self.findings.outline.quick, "QUICK FORM"),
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

    fn legend(&self) -> Vec<(String, Swatch)> {
        let entry = |(series, label): (usize, &String)| {
            let label = self
                .figure
                .series
                .as_ref()
                .map_or(label.clone(), |axis| self.describe(axis, label));
            let swatch = match self.figure.kind {
                Kind::Lines => Swatch::Marker(colour(series), series),
                _ => Swatch::Block(colour(series)),
            };
            (self.qualified(&label, |it| it.series == series), swatch)
        };
        let overlay =
            self.has_overlay.then(|| ("emulated, on real packets".into(), Swatch::Ring(GREY)));
        self.series.iter().enumerate().map(entry).chain(overlay).collect()
    }
}

impl Body for Chart<'_> {
    fn draw<B: Backend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let areas =
            canvas.area.split_evenly((self.panels.len().div_ceil(self.columns), self.columns));
        for (panel, area) in self.panels.iter().zip(areas) {
            let canvas = Canvas { area, scale: canvas.scale };
            match self.figure.kind {
                Kind::Ranked => ranking::draw(&canvas, self, panel)?,
                _ => panels::draw(&canvas, self, panel)?,
            }
        }
        Ok(())
    }
}
