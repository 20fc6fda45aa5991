//! A sweep for print: its figures, a table for each, its claims and its methods.

use anyhow::Result;

use super::chart::{Chart, Panels};
use super::ranking;
use crate::report::canvas::PRINT_LINE;
use crate::report::paper::{Columns, Paper, Sheet, Table, methods, part_of, printed_width};
use crate::sweep::{Findings, Kind, shown_means};

/// Of a figure's panels, in pixels. A taller one is cut into parts, to fit on a page.
const MOST_HEIGHT: f64 = 680.0;
const PANEL_HEIGHT: f64 = 190.0;
/// A narrower bar would not show its hatching.
const BAR_WIDTH: f64 = 9.0;
/// Beside a panel's plot.
const AXIS_ROOM: f64 = 60.0;

pub fn add_all(paper: &mut Paper, findings: &Findings) -> Result<()> {
    let summaries: Vec<_> = findings.results().filter_map(|it| it.summary.as_ref()).collect();
    let mut opening = methods::apparatus(&summaries);
    opening.push(methods::OVER_SEEDS.into());
    opening.extend(findings.outline.changes.iter().map(|it| format!("We set {it}.")));
    opening.extend(findings.doubts().into_iter().chain(findings.outline.warnings.clone()));
    paper.add_paragraph(&opening);
    for study in &findings.outline.studies {
        let name = (!study.name.is_empty())
            .then(|| format!("The study {} was set up as follows.", study.name));
        paper.add_paragraph(&name.into_iter().chain(methods::grid(study)).collect::<Vec<_>>());
        for chart in study.figures.iter().filter_map(|it| Chart::new(findings, study, it, true)) {
            chart.print(paper)?;
            paper.add_table(&chart.printed_table());
        }
        if study.figures.iter().all(|it| it.kind == Kind::Cdf) {
            paper.add_table(&Table {
                name: format!("{}-means", study.name),
                caption: format!("Means over seeds, with 95% intervals. {}", study.name),
                rows: shown_means(findings, study),
                key_columns: study.axes.len(),
                notes: findings.doubts(),
            });
        }
    }
    let has_studies = findings.outline.studies.len() > 1;
    let row = |cells: [String; 4]| cells[usize::from(!has_studies)..].to_vec();
    let header = row(["study", "claim", "outcome", "ours"].map(String::from));
    let claims = findings
        .rulings()
        .into_iter()
        .map(|it| row([it.study.clone(), it.claim.clone(), it.finding(), it.ours]));
    paper.add_table(&Table {
        name: "claims".into(),
        caption: format!("The claims of {}, and whether they hold.", findings.outline.name),
        key_columns: header.len(),
        rows: std::iter::once(header).chain(claims).collect(),
        notes: findings.doubts(),
    });
    Ok(())
}

impl Chart<'_> {
    fn print(&self, paper: &mut Paper) -> Result<()> {
        let is_small = self.panels.len() == 1 && self.least_panel_width() <= Columns::One.pixels();
        let columns = paper.columns.unwrap_or(if is_small { Columns::One } else { Columns::Two });
        let fitting = (columns.pixels() / self.least_panel_width()) as usize;
        let across = match (self.columns, fitting) {
            (4, 3) => 2,
            _ => fitting.clamp(1, self.columns),
        };
        let height = self.panel_height(columns.pixels() / across as f64);
        let parts = self.panels.chunks(across * ((MOST_HEIGHT / height) as usize).max(1));
        let (count, caption) = (parts.len(), self.printed_caption());
        for (position, panels) in parts.enumerate() {
            let sheet = Sheet {
                columns,
                plot_height: height * panels.len().div_ceil(across) as f64,
                alerts: self.alerts(),
                notes: self.notes(),
                legend: self.legend(),
            };
            let body = Panels { chart: self, panels, columns: across };
            paper.add_figure(
                &self.figure.stem(),
                &part_of(&caption, position, count),
                &sheet,
                &body,
            )?;
        }
        Ok(())
    }

    fn least_panel_width(&self) -> f64 {
        let labels = self.x.labels.len() as f64;
        let plot = match self.figure.kind {
            Kind::Ranked => 270.0,
            Kind::Bars => labels * (self.series_count() as f64 * BAR_WIDTH).max(PRINT_LINE) / 0.8,
            Kind::Stacked => labels * PRINT_LINE,
            Kind::Lines if self.x.numbers().is_none() => labels * PRINT_LINE,
            Kind::Lines | Kind::Cdf => 0.0,
        };
        AXIS_ROOM + plot.max(110.0)
    }

    fn panel_height(&self, width: f64) -> f64 {
        let titles =
            self.panels.iter().map(|it| (printed_width(&it.title) / (width - AXIS_ROOM)).ceil());
        let title = PRINT_LINE * titles.fold(0.0, f64::max);
        let labels = self.shown(&self.x.labels, 20, |x, it| it.x == x);
        let longest = labels.iter().map(|it| printed_width(it)).fold(0.0, f64::max);
        let are_upright = (longest + 6.0) * labels.len() as f64 > width - AXIS_ROOM;
        title
            + match self.figure.kind {
                Kind::Ranked => ranking::printed_height(labels.len()),
                Kind::Cdf => PANEL_HEIGHT,
                Kind::Lines if self.x.numbers().is_some() => PANEL_HEIGHT,
                _ => PANEL_HEIGHT + if are_upright { longest } else { 0.0 },
            }
    }

    pub fn printed_caption(&self) -> String {
        let title = self.title();
        let mut letters = title.trim_end_matches('.').chars();
        let first = letters.next().map(|it| it.to_ascii_uppercase());
        let study = (!self.study.name.is_empty()).then(|| format!("; study {}", self.study.name));
        let title: String = first.into_iter().chain(letters).collect();
        format!("{title} ({}{}).", self.caption(), study.unwrap_or_default())
    }

    pub fn notes(&self) -> Vec<String> {
        let slowdown = self.samples().filter_map(|it| it.slowdown).reduce(f64::max);
        let clock = slowdown.filter(|&it| it > 1.0).map(|it| format!("clock slowed up to {it}×"));
        let is_idealised = self.samples().all(|it| it.idealised);
        clock.into_iter().chain(is_idealised.then(|| "idealised".into())).collect()
    }
}
