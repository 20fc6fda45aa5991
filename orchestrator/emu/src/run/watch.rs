//! Follows a running lab to its end, reporting progress and recording what it reports.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use emu_core::Phase;
use emu_emulator::OwnedFolder;
use emu_emulator::{Backend, Event, Order, Session, Site};
use emu_model::lab::WarmupMode;
use emu_model::words::counted;
use emu_model::workload::PhaseReport;
use emu_simulator::WarmState;

use super::Venue;
use super::pacing::Pilot;
use super::progress::Stage;
use crate::monitor::{self, Monitor};
use crate::results::{Ledger, Seconds};

const SIGNAL_CHECK: Duration = Duration::from_millis(50);
/// Once it is cancelled: longer than the supervisor waits for any one thing.
const PATIENCE: Duration = Duration::from_secs(25);

#[derive(Default)]
pub struct Observed {
    /// `None` if the lab never came up.
    pub backend: Option<Backend>,
    pub measurement: Option<PhaseReport>,
    pub failure: Option<String>,
    pub seconds: Seconds,
    /// Warnings that the load was not the lab's.
    pub disturbances: Vec<String>,
    /// Whether the pilot ended the measurement.
    pub is_broken_off: bool,
}

struct Watcher<'a, 'b, 'm> {
    site: &'a Site,
    monitor: &'a Monitor<'m>,
    order: &'a Order,
    warm_state: &'a WarmState,
    pilot: Option<Pilot>,
    ledger: &'a mut Ledger<'b>,
    observed: Observed,
    phase: Phase,
    stage: Option<Stage<'a, 'm>>,
    /// The start of setup, then of teardown.
    stopwatch: Instant,
}

/// When it returns, nothing of a new lab is left running.
pub fn run_lab(
    Venue { programs, site, .. }: &Venue,
    order: &Order,
    warm_state: &WarmState,
    pilot: Option<Pilot>,
    logs: &OwnedFolder,
    ledger: &mut Ledger,
    monitor: &Monitor,
) -> Observed {
    let (observed, phase, stopwatch) = (Observed::default(), Phase::Warmup, Instant::now());
    let mut watcher = Watcher {
        site,
        monitor,
        order,
        warm_state,
        pilot,
        ledger,
        observed,
        phase,
        stage: None,
        stopwatch,
    };
    let ended =
        Session::start(programs, site, order, logs).and_then(|session| watcher.follow(&session));
    let mut observed = watcher.observed;
    observed.failure = observed.failure.or(ended.err().map(|error| format!("{error:#}")));
    if observed.measurement.is_some() {
        observed.seconds.teardown = watcher.stopwatch.elapsed().as_secs_f64();
    }
    observed
}

pub fn announcement(
    Order { plan, backend: wanted, .. }: &Order,
    backend: Backend,
    seconds: f64,
) -> String {
    let reason = match (wanted, backend) {
        (None, Backend::Relay) => ", since this kernel has no netem",
        _ => "",
    };
    let nodes = counted(plan.nodes.len() - plan.free_nodes.len(), "forwarder");
    let (links, backend) = (counted(plan.links.len(), "link"), backend.name());
    format!("up in {seconds:.2} s: {nodes}, {links}; link back end: {backend}{reason}")
}

impl Watcher<'_, '_, '_> {
    fn follow(&mut self, session: &Session) -> Result<()> {
        let mut stop_asked: Option<Instant> = None;
        loop {
            if stop_asked.is_none() && self.monitor.cancel.is_cancelled() {
                stop_asked = Some(Instant::now());
                self.stage = None;
                self.note("stopping, and saving what was measured");
                session.stop_early();
            }
            if stop_asked.is_some_and(|asked| asked.elapsed() > PATIENCE) {
                bail!("the lab did not stop when it was asked to");
            }
            match session.next_event(SIGNAL_CHECK)? {
                None => {}
                Some(Event::Ready(backend)) => {
                    self.on_ready(backend);
                    // Once it is cancelled the supervisor must not start measuring.
                    let is_wanted = self.order.plan.workload.warmup_mode == WarmupMode::Simulated;
                    if is_wanted && !self.monitor.cancel.is_cancelled() {
                        session.hand_over(self.warm_state);
                    }
                }
                Some(Event::PhaseStarted(phase)) => self.on_phase(phase, stop_asked.is_some()),
                Some(Event::Records(records)) => {
                    if let Some(stage) = &mut self.stage {
                        records.iter().for_each(|record| stage.count(record));
                        stage.report();
                    }
                    if self.phase == Phase::Measure {
                        records.iter().try_for_each(|record| self.ledger.add_record(record))?;
                        if self.pilot.as_mut().is_some_and(|it| it.wants_to_break_off(&records)) {
                            (self.stage, self.observed.is_broken_off) = (None, true);
                            session.stop_early();
                        }
                    }
                }
                Some(Event::SlowDrain) => {
                    self.stage = None;
                    self.note("waiting for the links' queues to empty, for up to a minute");
                }
                Some(Event::PhaseEnded(report)) => self.on_phase_end(report),
                Some(Event::Disturbed(packets)) => {
                    let packets = counted(packets, "packet");
                    self.observed.disturbances.push(format!(
                        "programs sent {packets} during the run, which are in the nodes' and links' \
                         counts, and may be in their caches"
                    ));
                }
                Some(Event::BackgroundEnded(after)) => self.observed.disturbances.push(format!(
                    "the background load ended after {:.1} s, before the programs did; with no \
                     requests or duration in the workload, it lasts as long as they do",
                    after.as_secs_f64()
                )),
                Some(Event::Failed(cause)) => drop(self.observed.failure.get_or_insert(cause)),
                Some(Event::Finished | Event::Probed(_)) => return Ok(()),
            }
        }
    }

    fn note(&self, text: &str) {
        self.monitor.tell(monitor::Event::Note(text));
    }

    fn on_ready(&mut self, backend: Backend) {
        let seconds = self.stopwatch.elapsed().as_secs_f64();
        (self.observed.backend, self.observed.seconds.setup) = (Some(backend), seconds);
        if let Site::New(_) = self.site {
            self.note(&announcement(self.order, backend, seconds));
        }
    }

    fn on_phase(&mut self, phase: Phase, is_stopping: bool) {
        let workload = &self.order.plan.workload;
        let has_work = !is_stopping && self.observed.failure.is_none();
        (self.phase, self.stage) = (phase, None);
        if has_work && phase == Phase::Measure && !self.order.plan.programs.is_empty() {
            return self.note("measuring, until the programs end");
        }
        self.stage =
            has_work.then(|| Stage::begin(self.monitor, "measuring", phase, workload)).flatten();
    }

    fn on_phase_end(&mut self, report: PhaseReport) {
        self.stage = None;
        self.observed.seconds.drain += report.drain.as_secs_f64();
        match report.phase {
            Phase::Warmup => self.observed.seconds.warmup = report.duration.as_secs_f64(),
            Phase::Measure => {
                self.observed.seconds.measure = report.duration.as_secs_f64();
                self.stopwatch =
                    Instant::now().checked_sub(report.logging).unwrap_or(self.stopwatch);
                self.observed.measurement = Some(report);
            }
        }
    }
}
