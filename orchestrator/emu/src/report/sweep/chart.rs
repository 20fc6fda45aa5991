//! What a figure shows: its panels, their points and their labels.

use anyhow::Result;
use plotters::style::RGBColor;

use super::{cdf, panels, ranking};
use crate::report::canvas::{self, Backend, Canvas, Style, shortened};
use crate::report::figure::Body;
use crate::report::paper::in_words;
use crate::results::Mode;
use crate::sweep::tables::{self, Mean, Table};
use crate::sweep::{
    Axis, Figure, Findings, Interval, Kind, Labels, MODE, Quantity, Sample, Study, combinations,
};

const PALETTE: [RGBColor; 7] = [
    canvas::CACHE_BLUE,
    canvas::ORIGIN_ORANGE,
    canvas::GREEN,
    canvas::PURPLE,
    RGBColor(0x44, 0x44, 0x44),
    canvas::SKY_BLUE,
    RGBColor(0xd5, 0x5e, 0x00),
];
const IDEALISED: &str = " (idealised)";
const MOST_COLUMNS: usize = 4;

pub struct Chart<'a> {
    pub findings: &'a Findings,
    pub study: &'a Study,
    pub figure: &'a Figure,
    /// Cut to the figure's `where`, and without those that it takes the mean over.
    pub axes: Vec<Axis>,
    pub x: Axis,
    /// Empty for a single one with no name.
    pub series: Vec<String>,
    /// Whether emulated points lie over simulated ones.
    pub has_overlay: bool,
    pub panels: Vec<Panel<'a>>,
    pub columns: usize,
    pub is_print: bool,
}

/// Some of a chart's panels, in rows of `columns`.
pub struct Panels<'a> {
    pub chart: &'a Chart<'a>,
    pub panels: &'a [Panel<'a>],
    pub columns: usize,
}

pub struct Panel<'a> {
    pub title: String,
    pub y_title: String,
    pub marks: Vec<Mark<'a>>,
}

pub struct Mark<'a> {
    /// Positions among the labels of x, and among the series or a bar's parts. In a CDF, they are
    /// those of the percentile and of the curve.
    pub x: usize,
    pub series: usize,
    pub is_overlay: bool,
    /// In a stacked bar, of its part and all below it.
    pub interval: Option<Interval>,
    /// The top of the part below it.
    pub foot: f64,
    pub mean: Mean<'a>,
}

/// Past the palette, its colours come again, paler each time.
pub fn style(series: usize) -> Style {
    let (RGBColor(red, green, blue), round) =
        (PALETTE[series % PALETTE.len()], series / PALETTE.len());
    let [red, green, blue] =
        [red, green, blue].map(|it| 255 - (f64::from(255 - it) / (1.0 + round as f64)) as u8);
    Style { colour: RGBColor(red, green, blue), pattern: series }
}

/// Whether all that has run of these used the replica directory.
fn is_idealised<'a>(marks: impl Iterator<Item = &'a Mark<'a>>) -> bool {
    let mut known = marks.map(|it| &it.mean.sample).filter(|it| it.verdict.is_some()).peekable();
    known.peek().is_some() && known.all(|it| it.idealised)
}

/// Shortened so that they still differ.
fn apart(labels: &[String], most: usize) -> Vec<String> {
    let shorten = |label: &String| {
        let short = shortened(label, most);
        let rivals = labels.iter().filter(|it| *it != label && shortened(it, most) == short);
        let shared =
            rivals.map(|it| it.chars().zip(label.chars()).take_while(|(a, b)| a == b).count());
        shared.max().map_or(short.clone(), |shared| {
            let window = label.chars().skip(shared.saturating_sub(most / 2)).take(most - 2);
            format!("…{}…", window.collect::<String>())
        })
    };
    labels.iter().map(shorten).collect()
}

impl<'a> Chart<'a> {
    /// `None` if this grid has none of its points, or if it is a CDF of nothing but zeros.
    pub fn new(
        findings: &'a Findings,
        study: &'a Study,
        figure: &'a Figure,
        is_print: bool,
    ) -> Option<Self> {
        let (axes, averaged) = study.split_axes(&figure.only, &figure.mean_over);
        let axis = |name: &String| axes.iter().find(|it| it.name == *name);
        if axes.iter().chain(&averaged).any(|it| it.labels.is_empty()) || figure.y.is_empty() {
            return None;
        }

        let facets = combinations(figure.panels.iter().filter_map(axis));
        let mut chart = Self {
            x: axis(&figure.x)?.clone(),
            series: figure
                .series
                .iter()
                .filter_map(axis)
                .flat_map(|it| it.labels.clone())
                .collect(),
            has_overlay: !figure.places(MODE) && axis(&MODE.into())?.labels.len() > 1,
            panels: Vec::new(),
            columns: 1,
            is_print,
            findings,
            study,
            figure,
            axes,
        };
        let percentiles: Vec<Quantity> = cdf::PERCENTS.map(Quantity::latency_percentile).collect();
        let by_panel = match figure.kind {
            Kind::Stacked => vec![&figure.y[..]],
            Kind::Cdf => vec![&percentiles[..]],
            _ => figure.y.chunks(1).collect(),
        };
        for quantities in by_panel {
            let panels: Vec<Panel> =
                facets.iter().map(|it| chart.panel(it, quantities, &averaged)).collect();
            chart.panels.extend(panels);
        }
        chart.series = match figure.kind {
            Kind::Cdf => chart.described(&chart.x),
            Kind::Stacked => figure.y.iter().map(|it| chart.title_of(&it.name())).collect(),
            _ => figure
                .series
                .iter()
                .filter_map(|it| chart.axis(it))
                .flat_map(|it| chart.described(it))
                .collect(),
        };
        chart.columns = match chart.panels.len() {
            count if count > facets.len() && (2..=MOST_COLUMNS).contains(&facets.len()) => {
                facets.len()
            }
            4 => 2,
            count => count.min(3),
        };
        let is_zero = |it: &Mark| it.interval.is_some_and(|it| it.mean == 0.0);
        let has_no_delays = figure.kind == Kind::Cdf && chart.marks().all(is_zero);
        (!has_no_delays).then_some(chart)
    }

    fn panel(&self, facet: &Labels, quantities: &[Quantity], averaged: &[Axis]) -> Panel<'a> {
        let free = self.axes.iter().filter(|it| !facet.contains_key(&it.name));
        let position = |labels: &[String], label: Option<String>| {
            labels.iter().position(|it| Some(it) == label.as_ref())
        };
        let mut marks = Vec::new();
        for mut labels in combinations(free) {
            labels.extend(facet.clone());
            let mut stack: Option<Sample> = None;
            for (part, quantity) in quantities.iter().enumerate() {
                let sample = self.findings.sample(self.study, &labels, averaged, quantity);
                stack = stack.filter(|_| self.figure.kind == Kind::Stacked);
                let foot = stack.as_ref().and_then(Sample::interval).map_or(0.0, |it| it.mean);
                stack = Some(stack.map_or(sample.clone(), |below| below.plus(&sample)));
                let label = |axis: &str| labels.get(axis).cloned();
                let series = self.figure.series.as_deref().and_then(label);
                let x = position(&self.x.labels, label(&self.x.name)).unwrap_or(0);
                let (x, series) = match self.figure.kind {
                    Kind::Cdf => (part, x),
                    _ => (x, position(&self.series, series).unwrap_or(part)),
                };
                marks.push(Mark {
                    x,
                    series,
                    is_overlay: self.has_overlay && labels[MODE] == Mode::Emulated.name(),
                    interval: stack.as_ref().and_then(Sample::interval),
                    foot,
                    mean: Mean {
                        study: self.study,
                        labels: labels.clone(),
                        quantity: quantity.clone(),
                        sample,
                    },
                });
            }
        }
        let names = self.figure.panels.iter().filter_map(|name| {
            let axis = self.axis(name)?;
            let labels = apart(&self.described(axis), 60);
            Some(labels[position(&axis.labels, facet.get(name).cloned())?].clone())
        });
        let title = names.collect::<Vec<_>>().join(", ");
        let y_title = match quantities {
            _ if self.figure.kind == Kind::Cdf => "cumulative share".into(),
            [only] => self.title_of(&only.name()),
            parts => self
                .given_title(&Quantity(parts.iter().map(Quantity::name).collect()).name())
                .unwrap_or("sum".into()),
        };
        let is_marked = !title.is_empty() && is_idealised(marks.iter());
        Panel { title: title + if is_marked { IDEALISED } else { "" }, y_title, marks }
    }

    fn given_title(&self, name: &str) -> Option<String> {
        self.findings.outline.titles.get(name).cloned()
    }

    pub fn title_of(&self, name: &str) -> String {
        self.given_title(name)
            .unwrap_or_else(|| if self.is_print { in_words(name) } else { name.into() })
    }

    fn axis(&self, name: &str) -> Option<&Axis> {
        self.axes.iter().find(|it| it.name == name)
    }

    /// Its labels. Names speak for themselves, but numbers and `on` or `off` do not.
    pub fn described(&self, axis: &Axis) -> Vec<String> {
        let is_switch = |it: &String| ["on", "off", "true", "false", "null"].contains(&it.as_str());
        match axis.numbers().is_some() || axis.labels.iter().any(is_switch) {
            true => axis
                .labels
                .iter()
                .map(|it| format!("{}: {it}", self.title_of(&axis.name)))
                .collect(),
            false => axis.labels.clone(),
        }
    }

    pub fn series_count(&self) -> usize {
        self.series.len().max(1)
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark<'a>> + Clone {
        self.panels.iter().flat_map(|it| &it.marks)
    }

    pub fn samples(&self) -> impl Iterator<Item = &Sample> + Clone {
        self.marks().map(|it| &it.mean.sample)
    }

    /// `labels`, shortened, and each marked if all that is drawn under it is idealised.
    pub fn shown(
        &self,
        labels: &[String],
        most: usize,
        is_under: impl Fn(usize, &Mark) -> bool,
    ) -> Vec<String> {
        let is_marked = |index| is_idealised(self.marks().filter(|it| is_under(index, it)));
        let mark =
            |(index, label): (usize, String)| label + if is_marked(index) { IDEALISED } else { "" };
        apart(labels, most).into_iter().enumerate().map(mark).collect()
    }

    /// The panels whose scale is that of `panel`.
    pub fn scaled_with(&self, panel: &Panel) -> impl Iterator<Item = &Panel<'a>> {
        let is_free = self.figure.free_y;
        self.panels.iter().filter(move |it| {
            if is_free { std::ptr::eq(*it, panel) } else { it.y_title == panel.y_title }
        })
    }

    pub fn table(&self) -> Table {
        let mut columns = tables::varied_columns([self.study]);
        columns.retain(|it| !self.figure.mean_over.contains(&it.axis));
        tables::means(self.findings, columns, self.marks().map(|it| &it.mean))
    }
}

impl Body for Panels<'_> {
    fn draw<B: Backend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let Self { chart, panels, columns } = *self;
        let areas = canvas.area.split_evenly((panels.len().div_ceil(columns), columns));
        for (panel, area) in panels.iter().zip(areas) {
            let canvas = canvas.part(area);
            match chart.figure.kind {
                Kind::Ranked => ranking::draw(&canvas, chart, panel)?,
                Kind::Cdf => cdf::draw(&canvas, chart, panel)?,
                _ => panels::draw(&canvas, chart, panel)?,
            }
        }
        Ok(())
    }
}
