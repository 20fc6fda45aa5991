//! `emu report`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use emu_model::error::BadInput;

use super::Exit;
use crate::console;
use crate::report::{self, Columns, Comparison, Paper};
use crate::sweep::SweepFolder;

/// The plots grow with the runs, and far fewer than this can be told apart.
const MOST_RUNS: usize = 100;

#[derive(Args)]
pub struct Options {
    /// Folders that `emu up`, `sim` or `sweep` wrote. One folder gets its plots drawn again; several are compared
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for a comparison. Results are never overwritten [default: results/comparison-<UTC time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write paper/: each figure as a PDF, each table as LaTeX, and a methods paragraph
    #[arg(long)]
    paper: bool,
    /// The width of the PDFs, in columns of a two-column paper [default: what suits each]
    #[arg(long, requires = "paper")]
    columns: Option<Columns>,
}

pub fn run(Options { folders, out, paper, columns }: &Options) -> Result<Exit> {
    let paper = paper.then(|| Paper::new(*columns));
    let page = match (folders.as_slice(), out) {
        ([folder], None) if SweepFolder::is_at(folder) => {
            return super::sweep::redraw(folder, paper);
        }
        ([folder], None) => report::draw_run(folder, paper)?,
        ([_], Some(_)) => {
            let problem =
                "one run's report is drawn in its own folder; name a second run to compare";
            return Err(BadInput::at("--out", problem).into());
        }
        _ if folders.iter().any(|it| SweepFolder::is_at(it)) => {
            let fix = "to merge shards, copy them into one folder and name that";
            return Err(BadInput::new(format!(
                "a sweep is not compared with other folders; {fix}"
            ))
            .into());
        }
        _ if folders.len() > MOST_RUNS => {
            let count = folders.len();
            return Err(BadInput::new(format!(
                "{count} runs are too many; compare up to {MOST_RUNS}"
            ))
            .into());
        }
        _ => {
            let comparison = Comparison::read(folders)?;
            let page = report::draw_comparison(&comparison, out.as_deref(), paper)?;
            console::print(console::table(&comparison.overview()))?;
            comparison.mismatches().iter().for_each(console::warn);
            page
        }
    };
    console::print(page.display())?;
    Ok(Exit::Done)
}
