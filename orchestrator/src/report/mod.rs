//! Plots and the page. They are drawn from a result folder's files and from nothing else.

mod canvas;
mod figure;
mod layout;
mod page;
mod plots;
mod run;

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::invoker::Invoker;
use crate::results::OwnedFolder;
use figure::render;
use run::Run;

const PAGE: &str = "report.html";

/// Returns the path of the page.
pub fn draw(folder: &Path) -> Result<PathBuf> {
    let run = Run::read(folder)?;
    let figures = [
        render(&plots::LatencyCdf, &run)?,
        render(&plots::HitRatio, &run)?,
        render(&plots::Served, &run)?,
        render(&plots::BusiestLinks, &run)?,
        render(&plots::HitMap::new(&run), &run)?,
    ];
    let root = OwnedFolder::open(folder, Invoker::behind_sudo())?;
    let (plots, _) = root.subfolder("plots")?;
    for figure in &figures {
        plots.write(&format!("{}.svg", figure.name), &figure.svg)?;
        plots.write(&format!("{}.png", figure.name), &figure.png)?;
    }
    root.write(PAGE, page::html(&run, &figures))?;
    Ok(folder.join(PAGE))
}
