//! Plots and pages. They are drawn from result folders' files and from nothing else.

mod bars;
mod canvas;
mod cdf;
mod comparison;
mod figure;
mod html;
mod junit;
mod layout;
mod over_time;
mod page;
mod paper;
mod paper_tables;
mod plots;
mod run;
mod swatch;
mod sweep;
mod timeline;

use std::path::{Path, PathBuf};

use anyhow::Result;
use emu_emulator::Invoker;
use emu_emulator::OwnedFolder;
use emu_model::files::{PAGE, PAPER, PLOTS};

use crate::results::folder_for_report;
pub use comparison::Comparison;
use figure::{Album, Figure};
pub use junit::JunitFile;
pub use paper::{Columns, Paper};
use run::Run;
pub use sweep::draw_sweep;

const TABLE: &str = "comparison.csv";

/// Draws a run's report in its own folder. Returns the path of the page.
pub fn draw(folder: &Path) -> Result<PathBuf> {
    draw_run(folder, None)
}

/// Each of these returns the path of the page or, with a `paper`, that of its folder.
pub fn draw_run(folder: &Path, mut paper: Option<Paper>) -> Result<PathBuf> {
    let run = Run::read(folder)?;
    let mut album = Album { subject: &run, figures: Vec::new(), paper: paper.as_mut() };
    if !run.summary.events.is_empty() {
        album.add(&plots::Outcomes)?;
        album.add(&plots::LatencyOverTime)?;
    }
    album.add(&plots::LatencyCdf)?;
    if !run.warmup.is_empty() {
        album.add(&plots::WarmUp)?;
    }
    if run.has_sources() {
        album.add(&plots::HitRatio)?;
        album.add(&plots::Served)?;
    }
    album.add(&plots::BusiestLinks)?;
    plots::Queues::read(folder)?.map_or(Ok(()), |queues| album.add(&queues))?;
    album.add(&plots::HitMap::new(&run))?;
    let figures = album.figures;
    paper.iter_mut().for_each(|paper| paper_tables::add_run(paper, &run));
    let root = OwnedFolder::open(folder, Invoker::behind_sudo())?;
    save(&root, &figures, page::html(&run, &figures), paper)
}

pub fn draw_comparison(
    comparison: &Comparison,
    out: Option<&Path>,
    mut paper: Option<Paper>,
) -> Result<PathBuf> {
    let (figures, table) = (comparison.figures(paper.as_mut())?, comparison.csv()?);
    paper.iter_mut().for_each(|paper| comparison.add_tables_and_methods(paper));
    let is_comparison = out.is_some_and(|folder| folder.join(TABLE).exists());
    // Printed figures that are not drawn again would be of other runs.
    let own_names = [TABLE, PLOTS, PAGE].into_iter().chain(paper.is_some().then_some(PAPER));
    let root = folder_for_report(out, &own_names.filter(|_| is_comparison).collect::<Vec<_>>())?;
    root.write(TABLE, table)?;
    save(&root, &figures, comparison.html(&figures), paper)
}

fn save(
    root: &OwnedFolder,
    figures: &[Figure],
    page: String,
    paper: Option<Paper>,
) -> Result<PathBuf> {
    let (plots, _) = root.subfolder(PLOTS)?;
    for figure in figures {
        plots.write(&format!("{}.svg", figure.name), &figure.svg)?;
        plots.write(&format!("{}.png", figure.name), &figure.png)?;
    }
    root.write(PAGE, page)?;
    paper.map_or(Ok(root.path.join(PAGE)), |paper| paper.save(root))
}
