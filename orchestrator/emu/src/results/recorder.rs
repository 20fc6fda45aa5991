//! Writes a run's files: the lab first, `requests.csv` as records come, and the rest at the end.

use anyhow::Result;
use emu_core::Slowdown;
use emu_emulator::Backend;
use emu_model::files::{LINKS, NODES, REQUESTS};
use emu_model::lab::{self, Lab};
use emu_model::plan::{Mark, Plan};
use emu_model::units::millis;
use emu_model::workload::{PhaseReport, moves_within};
use emu_simulator::Totals;

use super::ledger::{Ledger, to_csv};
use super::own_policy::OwnPolicy;
use super::series::write_time_series;
use super::summary::{FORMAT, Machine, Mode};
use super::twin::Twin;
use super::verdict::Timing;
use super::{Check, ResultFolder, Seconds, Summary, Warmup, node_table};
use crate::monitor::{Event, Monitor};

pub struct Recorder<'a> {
    folder: Option<&'a ResultFolder>,
    lab: &'a Lab,
    plan: &'a Plan,
    pub ledger: Ledger<'a>,
}

/// How a run went.
pub struct Ending {
    /// `None` for a simulation.
    pub backend: Option<Backend>,
    pub nfd_version: Option<String>,
    pub slowdown: Slowdown,
    pub warmup: Warmup,
    pub measurement: Option<PhaseReport>,
    pub stopped_by: Option<String>,
    pub seconds: Seconds,
}

/// A run whose files are all written but for the summary.
pub struct Measured<'a> {
    folder: Option<&'a ResultFolder>,
    lab: &'a Lab,
    plan: &'a Plan,
    pub totals: Totals,
    pub ending: Ending,
    warnings: Vec<String>,
}

pub fn store_lab(folder: &ResultFolder, lab: &Lab, plan: &Plan) -> Result<()> {
    let files = lab::write::to_files(lab, Some(plan.timeout))?;
    files.into_iter().try_for_each(|(name, bytes)| folder.root.write(&name, bytes))
}

impl<'a> Recorder<'a> {
    pub fn new(folder: Option<&'a ResultFolder>, lab: &'a Lab, plan: &'a Plan) -> Result<Self> {
        let mut ledger = Ledger::new(folder, REQUESTS, plan)?;
        if plan.workload.has_many_chunks() && plan.programs.is_empty() {
            ledger.list_downloads()?;
        }
        Ok(Self { folder, lab, plan, ledger })
    }

    pub fn close(
        self,
        mut ending: Ending,
        mut warnings: Vec<String>,
        monitor: &Monitor,
    ) -> Result<Measured<'a>> {
        let Self { folder, lab, plan, ledger } = self;
        let totals = ledger.close(ending.measurement.as_ref())?;
        if let Some(folder) = folder {
            folder.root.write(NODES, node_table::to_csv(&totals.nodes)?)?;
            folder.root.write(LINKS, to_csv(&totals.traffic.links)?)?;
            if folder.keeps_records {
                write_time_series(&folder.root, &totals, plan, ending.measurement.as_ref())?;
            }
        }
        if totals.tally.requests == 0 {
            let cause = match plan.programs.is_empty() {
                true => "no request started within workload.duration; raise it, or the rate",
                false => "the programs sent no Interest; their output is in logs/",
            };
            ending.stopped_by.get_or_insert(cause.into());
        }
        let missed = plan.marks.get(ending.past_events(plan));
        if let Some(Mark { what, at_ms }) = missed.filter(|_| ending.stopped_by.is_none()) {
            let warning = format!("the last request ended before \"{what}\" at {} s", at_ms / 1e3);
            monitor.tell(Event::Warning(&warning));
            warnings.push(warning);
        }
        // Events, a flash crowd and a trace change the results on purpose.
        let workload = &plan.workload;
        let is_stationary = plan.marks.is_empty()
            && workload.trace.is_none()
            && workload.patterns.flash_crowd.is_none();
        ending.warmup.steady &= !(is_stationary && moves_within(&totals.batches.all));
        if !plan.programs.is_empty() {
            // Only their background is warmed up.
            ending.warmup = Warmup { requests: 0, steady: false };
        }
        Ok(Measured { folder, lab, plan, totals, ending, warnings })
    }
}

impl Ending {
    /// How many of the lab's events came before the last request ended.
    fn past_events(&self, plan: &Plan) -> usize {
        let measured_ms =
            self.measurement.as_ref().map_or(0.0, |it| millis(self.slowdown.to_lab(it.duration)));
        plan.marks.partition_point(|it| it.at_ms <= measured_ms)
    }
}

impl Measured<'_> {
    pub fn summary(&self, twin: Option<&Totals>, baseline: Option<&Summary>) -> Summary {
        let Self { folder, lab, plan, totals, ending, .. } = self;
        let twin = twin.map(|twin| Twin::compare(totals, twin, plan, ending.slowdown));
        let timing = match (ending.backend, &ending.measurement) {
            (None, _) => Timing::of_simulation(totals),
            (Some(backend), report) => Timing::judge(
                totals,
                report.as_ref(),
                twin.as_ref(),
                plan,
                backend,
                ending.slowdown,
            ),
        };
        let mut summary = Summary {
            format: FORMAT,
            name: lab.name.clone(),
            mode: if ending.backend.is_some() { Mode::Emulated } else { Mode::Simulated },
            link_backend: ending.backend,
            nfd_version: ending.nfd_version.clone(),
            programs: plan.programs.len(),
            complete: ending.stopped_by.is_none(),
            stopped_by: ending.stopped_by.clone(),
            stand_in: lab.provenance.stand_in,
            assumed_delays: lab.provenance.assumed_delays.len(),
            idealised: lab.idealisation().is_some(),
            idealised_because: lab.idealisation().map(str::to_owned),
            records: folder.is_none_or(|it| it.keeps_records),
            routers: lab.map.routers.len(),
            links: lab.map.links.len(),
            requests: totals.tally.requests,
            satisfied: totals.tally.latency.count(),
            unrecorded: ending.measurement.as_ref().map_or(0, |it| it.unrecorded),
            warmup: Some(ending.warmup),
            timeout_ms: plan.programs.is_empty().then(|| millis(plan.timeout)),
            metrics: totals.metrics.clone(),
            intervals: totals.intervals(),
            latency_percentiles_ms: totals.tally.latency.percentiles_ms(),
            timing,
            twin,
            events: plan.marks[..ending.past_events(plan)].into(),
            expect: Vec::new(),
            seconds: ending.seconds,
            seed: lab.seed,
            map: lab.provenance.source.clone(),
            map_sha256: lab.provenance.sha256.clone(),
            description: lab.describe(),
            warnings: self.warnings.clone(),
            version: env!("CARGO_PKG_VERSION").into(),
            own_policies: OwnPolicy::all_of(lab),
            machine: Machine::this(),
        };
        summary.warnings.extend(summary.twin.as_ref().and_then(Twin::doubt_of_hit_ratio));
        summary.description.extend(summary.own_policies.iter().map(OwnPolicy::describe));
        let baseline = baseline.map(|it| it.metrics.defined().collect());
        summary.expect = Check::all(&lab.expect, &summary, baseline.as_ref());
        summary
    }
}
