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
mod plots;
mod run;
mod swatch;
mod sweep;
mod timeline;

use std::path::{Path, PathBuf};

use anyhow::Result;
use emu_emulator::Invoker;
use emu_emulator::OwnedFolder;
use emu_model::files::{PAGE, PLOTS};

use crate::results::folder_for_report;
pub use comparison::Comparison;
use figure::{Figure, render};
pub use junit::JunitFile;
use run::Run;
pub use sweep::draw_sweep;

const TABLE: &str = "comparison.csv";

/// Draws a run's report in its own folder. Returns the path of the page.
pub fn draw(folder: &Path) -> Result<PathBuf> {
    let run = Run::read(folder)?;
    let mut figures = Vec::new();
    if !run.summary.events.is_empty() {
        figures.extend([render(&plots::Outcomes, &run)?, render(&plots::LatencyOverTime, &run)?]);
    }
    figures.push(render(&plots::LatencyCdf, &run)?);
    if run.has_sources() {
        figures.extend([render(&plots::HitRatio, &run)?, render(&plots::Served, &run)?]);
    }
    figures.extend([render(&plots::BusiestLinks, &run)?, render(&plots::HitMap::new(&run), &run)?]);
    save(&OwnedFolder::open(folder, Invoker::behind_sudo())?, &figures, page::html(&run, &figures))
}

/// Returns the path of the page.
pub fn draw_comparison(comparison: &Comparison, out: Option<&Path>) -> Result<PathBuf> {
    let (figures, table) = (comparison.figures()?, comparison.csv()?);
    let is_comparison = out.is_some_and(|folder| folder.join(TABLE).exists());
    let root = folder_for_report(out, if is_comparison { &[TABLE, PLOTS, PAGE] } else { &[] })?;
    root.write(TABLE, table)?;
    save(&root, &figures, comparison.html(&figures))
}

fn save(root: &OwnedFolder, figures: &[Figure], page: String) -> Result<PathBuf> {
    let (plots, _) = root.subfolder(PLOTS)?;
    for figure in figures {
        plots.write(&format!("{}.svg", figure.name), &figure.svg)?;
        plots.write(&format!("{}.png", figure.name), &figure.png)?;
    }
    root.write(PAGE, page)?;
    Ok(root.path.join(PAGE))
}
