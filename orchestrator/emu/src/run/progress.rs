//! Counts the records of a phase into progress events.

use emu_core::Phase;
use emu_model::lab::{Length, Workload};
use emu_model::workload::Record;

use crate::monitor::{Event, Monitor, Progress};

const SECONDS: &str = "s";
/// A simulated request takes about as long as an event's listener would.
const RECORDS_BETWEEN_EVENTS: u64 = 512;

/// Dropping it ends the stage.
pub struct Stage<'a, 'm> {
    monitor: &'a Monitor<'m>,
    progress: Progress,
    records: u64,
}

impl<'a, 'm> Stage<'a, 'm> {
    /// `label` names the measurement. `None` for a phase with no requests.
    pub fn begin(
        monitor: &'a Monitor<'m>,
        label: &'static str,
        phase: Phase,
        workload: &Workload,
    ) -> Option<Self> {
        // Results count chunks as requests.
        let whole = if workload.has_many_chunks() { "objects" } else { "requests" };
        let (stage, unit, total) = match (phase, workload.length) {
            (Phase::Warmup, _) => {
                ("warm-up", whole, (!workload.has_auto_warmup).then_some(workload.warmup))
            }
            // Nobody knows how many requests a closed loop makes in that time.
            (Phase::Measure, Length::Duration(span)) if workload.think.is_some() => {
                (label, SECONDS, Some(span.as_secs_f64().ceil() as u64))
            }
            (Phase::Measure, _) => (label, whole, Some(workload.expected_requests())),
        };
        let progress = Progress { stage, unit, done: 0, total };
        (total != Some(0)).then(|| Self { monitor, progress, records: 0 }).inspect(Self::report)
    }

    pub fn count(&mut self, record: &Record) {
        let Progress { unit, done, total, .. } = &mut self.progress;
        if record.ends_download() {
            *done = match (*unit, *total) {
                (SECONDS, Some(all)) => record.due.as_secs().clamp(*done, all),
                _ => *done + 1,
            };
        }
        self.records += 1;
        if self.records.is_multiple_of(RECORDS_BETWEEN_EVENTS) {
            self.report();
        }
    }

    pub fn report(&self) {
        self.monitor.tell(Event::Progress(self.progress));
    }
}

impl Drop for Stage<'_, '_> {
    fn drop(&mut self) {
        self.report();
        self.monitor.tell(Event::StageEnded);
    }
}
