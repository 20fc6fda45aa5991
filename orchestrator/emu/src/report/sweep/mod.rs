//! A sweep's figures and its page.

mod cdf;
mod chart;
mod frame;
mod heading;
mod page;
mod panels;
mod paper;
mod printed_table;
mod ranking;
mod scale;

use std::path::PathBuf;

use anyhow::Result;
use emu_emulator::OwnedFolder;

use super::{PLOTS, Paper, save};
use crate::results::Check;
use crate::sweep::Findings;
use chart::{Chart, Panels};

/// A check comes after the words that name its run.
pub fn draw_sweep(
    findings: &Findings,
    checks: &[(String, Check)],
    root: &OwnedFolder,
    mut paper: Option<Paper>,
) -> Result<PathBuf> {
    let (plots, _) = root.subfolder(PLOTS)?;
    let mut by_study = Vec::new();
    for study in &findings.outline.studies {
        let mut figures = Vec::new();
        for chart in
            study.figures.iter().filter_map(|figure| Chart::new(findings, study, figure, false))
        {
            let body = Panels { chart: &chart, panels: &chart.panels, columns: chart.columns };
            let figure = chart.heading().render(&body)?;
            plots.write(&format!("{}.csv", figure.name), chart.table().to_csv()?)?;
            figures.push(figure);
        }
        by_study.push(figures);
    }
    paper.iter_mut().try_for_each(|paper| paper::add_all(paper, findings))?;
    let page = page::html(findings, checks, &by_study);
    save(root, &by_study.into_iter().flatten().collect::<Vec<_>>(), page, paper)
}
