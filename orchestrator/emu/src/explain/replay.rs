//! Simulates a stored run again, and holds every request against its stored row.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use emu_core::{LogLine, NodeId, Phase, Registry};
use emu_model::error::{BadInput, Checked};
use emu_model::files::{LAB, REQUESTS, TWIN};
use emu_model::lab::{Document, Lab, Resources};
use emu_model::plan::{self, Plan};
use emu_model::workload::Record;
use emu_simulator::{Accounts, Observer, RequestRow, Simulator, Tracer};

use super::words::Words;
use crate::monitor::Monitor;
use crate::results::{Mode, Summary, read_rows};
use crate::run::Stage;
use crate::sweep::SweepFolder;

pub struct StoredRun {
    pub folder: PathBuf,
    pub summary: Summary,
    lab: Lab,
    plan: Plan,
}

struct Replay<'a, 'm> {
    monitor: &'a Monitor<'m>,
    stage: Option<Stage<'a, 'm>>,
    tracer: Option<&'a mut dyn Tracer>,
    /// `None` in the warm-up.
    accounts: Option<Accounts<'a>>,
    /// The digests of the stored rows that are still to come.
    expected: std::vec::IntoIter<u64>,
    first_difference: Option<RequestRow>,
}

/// Of the columns that every released format has.
fn digest(row: &RequestRow) -> u64 {
    let mut hasher = DefaultHasher::new();
    (row.id, &row.consumer, row.object, row.chunk, &row.served_by, row.hops, row.attempts)
        .hash(&mut hasher);
    (row.sent_ms.to_bits(), row.latency_ms.map(f64::to_bits), row.outcome as u8).hash(&mut hasher);
    hasher.finish()
}

fn describe(row: &RequestRow) -> String {
    let RequestRow { consumer, object, sent_ms, served_by, .. } = row;
    let answer = row.latency_ms.map(|it| format!("is answered by {served_by} after {it} ms"));
    format!(
        "{consumer} asks for object {object} at {sent_ms} ms and {}",
        answer.unwrap_or("gets no answer".into())
    )
}

impl StoredRun {
    pub fn open(folder: &Path, registry: &Registry) -> Result<Self> {
        if SweepFolder::is_at(folder) {
            let problem =
                "is a sweep; name one of its runs, as the column run_dir of runs.csv has them";
            bail!(BadInput::at(folder.display(), problem));
        }
        let summary = Summary::read(folder)?;
        let problems = [
            (
                summary.programs > 0,
                "is a run of programs, which no simulation can replay; their rows and logs/ have all that is known",
            ),
            (
                !summary.complete,
                "is of a run that ended early, so it cannot be replayed; name a complete one",
            ),
            (
                !summary.records,
                "has no rows to check a replay against; run `emu sim` on its lab.yaml, and explain that",
            ),
            (
                summary.mode == Mode::Emulated && summary.twin.is_none(),
                "has no simulated twin; run `emu sim` on its lab.yaml, and explain that",
            ),
        ];
        if let Some((_, problem)) = problems.iter().find(|it| it.0) {
            bail!(BadInput::at(folder.display(), problem));
        }
        let document = Document::load(&folder.join(LAB), &[])?;
        let (lab, plan) =
            plan::read(&document, &Resources::of(registry.clone()), true, &mut Vec::new())?;
        Ok(Self { folder: folder.into(), summary, lab, plan })
    }

    pub(super) fn words(&self) -> Words<'_> {
        Words { lab: &self.lab, plan: &self.plan }
    }

    /// Whether it ran on real packets, so that only its twin can be replayed.
    pub fn is_emulated(&self) -> bool {
        self.summary.mode == Mode::Emulated
    }

    pub(super) fn source(&self) -> &'static str {
        if self.is_emulated() { "twin" } else { "simulation" }
    }

    fn simulated_rows(&self) -> PathBuf {
        self.folder.join(if self.is_emulated() { TWIN } else { REQUESTS })
    }

    pub(super) fn read_simulated(&self, take: impl FnMut(RequestRow)) -> Checked<()> {
        read_rows(&self.simulated_rows(), take)
    }

    /// It fails unless the replay gives the stored rows.
    pub(super) fn replay(&self, tracer: &mut dyn Tracer, monitor: &Monitor) -> Result<()> {
        let (plan, mut digests) = (&self.plan, Vec::new());
        self.read_simulated(|row| digests.push(digest(&row)))?;
        if let Some(interpreter) = &self.lab.registry.interpreter {
            let cancel = monitor.cancel.clone();
            interpreter.stop_hooks_when(Box::new(move || cancel.is_cancelled()));
        }
        let mut simulator = Simulator::cold(plan, &self.lab.registry)?;
        let stage = |phase| Stage::begin(monitor, "simulating", phase, &plan.workload);
        // Only the copies of an object have a history in the warm-up.
        let traces_warmup = tracer.object().is_some();
        let mut replay = Replay {
            monitor,
            stage: stage(Phase::Warmup),
            tracer: Some(tracer),
            accounts: None,
            expected: digests.into_iter(),
            first_difference: None,
        };
        let set_aside = replay.tracer.take_if(|_| !traces_warmup);
        simulator.warm_up(plan, &mut replay)?;
        (replay.stage, replay.accounts) = (None, Some(Accounts::new(plan)));
        (replay.stage, replay.tracer) = (stage(Phase::Measure), set_aside.or(replay.tracer));
        simulator.measure(plan, &mut replay)?;
        if let Some(cause) = monitor.cancel.cause() {
            bail!(cause);
        }
        match (&replay.first_difference, replay.expected.len()) {
            (None, 0) => Ok(()),
            (None, more) => {
                self.report_mismatch(&format!("the file has {more} rows more than the replay"))
            }
            (Some(row), _) => self.report_mismatch(&self.difference_at(row)?),
        }
    }

    fn difference_at(&self, replayed: &RequestRow) -> Checked<String> {
        let mut stored = "there is no such row".to_owned();
        self.read_simulated(|row| {
            if row.id == replayed.id {
                stored = describe(&row);
            }
        })?;
        Ok(format!(
            "request {} differs\n  in the file, {stored}\n  in the replay, {}",
            replayed.id,
            describe(replayed)
        ))
    }

    fn report_mismatch(&self, difference: &str) -> Result<()> {
        bail!(
            "{}: the replay does not match the stored rows, so nothing is explained: {difference}\n  \
             The folder may have been edited, a policy may not repeat, or emu may have changed since \
             the run. Run `emu sim` on its {LAB}, and explain that.",
            self.simulated_rows().display()
        )
    }
}

impl Observer for Replay<'_, '_> {
    fn on_record(&mut self, record: &Record) -> Result<()> {
        self.stage.iter_mut().for_each(|it| it.count(record));
        if let Some(accounts) = self.accounts.as_mut().filter(|_| self.first_difference.is_none()) {
            let (row, _) = accounts.add_record(record, true)?;
            self.first_difference = (self.expected.next() != Some(digest(&row))).then_some(row);
        }
        Ok(())
    }

    fn on_log(&mut self, _: NodeId, _: LogLine) -> Result<()> {
        Ok(())
    }

    fn wants_to_stop(&self) -> bool {
        self.first_difference.is_some() || self.monitor.cancel.is_cancelled()
    }

    fn tracer(&mut self) -> Option<&mut dyn Tracer> {
        self.tracer.as_deref_mut().map(|it| it as _)
    }
}
