//! Writes a run's files: the lab first, `requests.csv` as records come, and the rest at the end.

use anyhow::Result;

use super::folder::{LINKS, NODES, REQUESTS};
use super::ledger::{Ledger, Totals};
use super::summary::{FORMAT, Machine, Mode};
use super::twin::Twin;
use super::verdict::Timing;
use super::{Check, ResultFolder, Seconds, Summary, rows};
use crate::console;
use crate::emulator::Backend;
use crate::lab::{self, Lab, ObjectSize};
use crate::plan::Plan;
use crate::units::millis;
use crate::workload::PhaseReport;

pub struct Recorder<'a> {
    folder: &'a ResultFolder,
    lab: &'a Lab,
    plan: &'a Plan,
    pub ledger: Ledger<'a>,
}

/// How a run went.
pub struct Ending {
    /// `None` for a simulation.
    pub backend: Option<Backend>,
    pub measurement: Option<PhaseReport>,
    pub stopped_by: Option<String>,
    pub seconds: Seconds,
    pub twin: Option<Totals>,
}

impl<'a> Recorder<'a> {
    pub fn new(folder: &'a ResultFolder, lab: &'a Lab, plan: &'a Plan) -> Result<Self> {
        for (name, bytes) in lab::write::to_files(lab, Some(plan.timeout))? {
            folder.root.write(name, bytes)?;
        }
        let mut ledger = Ledger::new(folder, REQUESTS, plan)?;
        if folder.keeps_records && plan.workload.object_size != ObjectSize::ONE_CHUNK {
            ledger.list_downloads()?;
        }
        Ok(Self { folder, lab, plan, ledger })
    }

    pub fn finish(
        self,
        ending: Ending,
        baseline: Option<&Summary>,
        mut warnings: Vec<String>,
    ) -> Result<Summary> {
        let Self { folder, lab, plan, ledger } = self;
        let totals = ledger.close(ending.measurement.as_ref())?;
        folder.root.write(NODES, rows::to_csv(&totals.nodes)?)?;
        folder.root.write(LINKS, rows::to_csv(&totals.traffic.links)?)?;
        let twin = ending.twin.map(|twin| Twin::compare(&totals, twin, plan));
        let timing = match (ending.backend, &ending.measurement) {
            (None, _) => Timing::of_simulation(&totals),
            (Some(backend), report) => {
                Timing::judge(&totals, report.as_ref(), twin.as_ref(), plan, backend)
            }
        };
        let (is_complete, baseline) = (ending.stopped_by.is_none(), baseline.map(|it| &it.metrics));
        let measured_ms = ending.measurement.as_ref().map_or(0.0, |it| millis(it.duration));
        let (past, missed) =
            plan.marks.split_at(plan.marks.partition_point(|it| it.at_ms <= measured_ms));
        if let Some(first) = missed.first() {
            let warning = format!(
                "the last request ended before \"{}\" at {} s",
                first.what,
                first.at_ms / 1e3
            );
            console::warn(&warning);
            warnings.push(warning);
        }
        let summary = Summary {
            expect: Check::all(&lab.expect, &totals.metrics, is_complete, baseline),
            format: FORMAT,
            name: lab.name.clone(),
            mode: if ending.backend.is_some() { Mode::Emulated } else { Mode::Simulated },
            link_backend: ending.backend,
            complete: is_complete,
            stopped_by: ending.stopped_by,
            stand_in: lab.provenance.stand_in,
            assumed_delays: lab.provenance.assumed_delays.len(),
            idealised: plan.has_directory,
            records: folder.keeps_records,
            routers: lab.map.routers.len(),
            links: lab.map.links.len(),
            requests: totals.tally.requests,
            satisfied: totals.tally.latency.count(),
            unrecorded: ending.measurement.map_or(0, |it| it.unrecorded),
            metrics: totals.metrics,
            timing,
            twin,
            events: past.into(),
            seconds: ending.seconds,
            seed: lab.seed,
            map: lab.provenance.source.clone(),
            map_sha256: lab.provenance.sha256.clone(),
            description: lab.describe(),
            warnings,
            version: env!("CARGO_PKG_VERSION").into(),
            machine: Machine::this(),
        };
        folder.finish(&(serde_json::to_string_pretty(&summary)? + "\n"))?;
        Ok(summary)
    }
}
