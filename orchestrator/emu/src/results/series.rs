//! The files that only plots need: the time series, the warm-up's course and the map's layout.

use anyhow::Result;
use emu_emulator::OwnedFolder;
use emu_model::files::{LAYOUT, LINK_SERIES, NODE_SERIES, WARMUP};
use emu_model::lab::{Lab, Place};
use emu_model::plan::Plan;
use emu_model::table::Text;
use emu_model::workload::{PhaseReport, WarmupRow};
use emu_simulator::{LinkStep, NodeStep, Totals};
use serde::{Deserialize, Serialize};

use super::ledger::{CsvFile, to_csv};

#[derive(Default, Serialize, Deserialize)]
pub struct LayoutRow {
    pub router: Text,
    pub x: f64,
    pub y: f64,
}

pub fn write_time_series(
    folder: &OwnedFolder,
    totals: &Totals,
    plan: &Plan,
    measurement: Option<&PhaseReport>,
) -> Result<()> {
    let mut nodes = CsvFile::create::<NodeStep>(folder, NODE_SERIES, "")?;
    let mut links = CsvFile::create::<LinkStep>(folder, LINK_SERIES, "")?;
    totals.series.for_each_step(plan, measurement, |of_nodes, of_links| {
        of_nodes.iter().try_for_each(|row| nodes.write(row))?;
        of_links.iter().try_for_each(|row| links.write(row))
    })?;
    nodes.flush().and(links.flush())
}

/// Each is left out if it would have no rows.
pub fn write_warmup_and_layout(
    folder: &OwnedFolder,
    warmup: &[WarmupRow],
    lab: &Lab,
) -> Result<()> {
    if !warmup.is_empty() {
        folder.write(WARMUP, to_csv(warmup)?)?;
    }
    let row = |it: &Place| LayoutRow { router: it.router.as_str().into(), x: it.x, y: it.y };
    let layout: Vec<_> = lab.provenance.layout.iter().map(row).collect();
    if !layout.is_empty() {
        folder.write(LAYOUT, to_csv(&layout)?)?;
    }
    Ok(())
}
