//! One run on real packets: the simulated warm-up, the attempts at a measurement, and the twin.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
use emu_core::{NodeConfig, Script, Slowdown};
use emu_emulator::{Order, Programs, Site, highest_slowdown, nfd_version};
use emu_model::error::BadInput;
use emu_model::files::TWIN;
use emu_model::lab::{Lab, ScriptCopies, WarmupMode};
use emu_model::plan::Plan;
use emu_model::words::rough_time;
use emu_model::workload::Stop;
use emu_simulator::{Simulator, Totals, WarmState};

use super::Run;
use super::pacing::{Demand, Pacer};
use super::simulation::{Measurement, WarmNetwork, warm_up};
use super::watch::{self, Observed};
use crate::monitor::{Event, Monitor};
use crate::results::{Attempt, Ending, Ledger, Measured, Recorder, ResultFolder, Summary, Warmup};

/// Where a run takes place, and how fast.
pub struct Venue<'a> {
    pub programs: &'a Programs,
    pub site: Site,
    /// `None` for `auto`.
    pub slowdown: Option<Slowdown>,
}

/// What all attempts of a run share.
struct Emulation<'a, 'm> {
    lab: Lab,
    venue: &'a Venue<'a>,
    monitor: &'a Monitor<'m>,
    baseline: Option<&'a Summary>,
    warnings: Vec<String>,
    warm_state: WarmState,
    warmup: Warmup,
    warmup_seconds: f64,
    nfd_version: Option<String>,
}

/// Also tells whether the run failed. `None` if it was cancelled before the lab was up.
pub fn emulate(
    mut run: Run,
    venue @ Venue { programs, site, slowdown }: &Venue,
    folder: &mut ResultFolder,
    monitor: &Monitor,
) -> Result<Option<(Summary, bool)>> {
    let nfd_version = nfd_version(&run.plan).map_err(|it| BadInput::at(&run.lab.name, it));
    let nfd_version = nfd_version.inspect_err(|_| folder.discard())?;
    let mut prepare = || {
        if run.plan.workload.warmup > 0 {
            site.check(programs)?;
        }
        let WarmNetwork { simulator, warmup, seconds, .. } =
            warm_up(&mut run, Some(folder), monitor)?;
        let state = simulator.warm_state()?;
        anyhow::Ok((state, warmup, seconds, Demand::of(&run.plan, simulator, &monitor.cancel)?))
    };
    let (warm_state, warmup, warmup_seconds, demand) =
        prepare().inspect_err(|_| folder.discard())?;
    let Run { lab, mut plan, warnings, baseline } = run;
    read_stored_copies(&lab, &mut plan, &std::path::absolute(&folder.root.path)?);
    let pacer = Pacer::new(demand, *slowdown, highest_slowdown(&plan));
    let order = Order {
        plan,
        backend: if let Site::New(backend) = site { *backend } else { None },
        slowdown: pacer.slowdown,
        folder: folder.logs.path.clone().into(),
        owner: folder.root.owner,
    };
    let emulation = Emulation {
        lab,
        venue,
        monitor,
        baseline,
        warnings,
        warm_state,
        warmup,
        warmup_seconds,
        nfd_version,
    };
    let ran = emulation.run(order, pacer, folder);
    folder.remove_spare();
    ran
}

/// A policy that reads files of its own then finds them as they were hashed, and in a folder that
/// the user behind `sudo` may read.
fn read_stored_copies(lab: &Lab, plan: &mut Plan, folder: &Path) {
    let copies = ScriptCopies::of(lab);
    let policies = plan.nodes.iter_mut().flat_map(NodeConfig::policies_mut);
    for script in policies.filter_map(|it| it.script.as_mut()) {
        if script.files.len() > script.sources.len() {
            let path = folder.join(copies.main_path_of(script)).to_string_lossy().into_owned();
            *script = Arc::new(Script { path, files: BTreeMap::new(), ..Script::clone(script) });
        }
    }
}

impl Emulation<'_, '_> {
    /// Once the folder holds a whole measurement, only a whole one that is no worse replaces it.
    fn run(
        &self,
        mut order: Order,
        mut pacer: Pacer,
        folder: &mut ResultFolder,
    ) -> Result<Option<(Summary, bool)>> {
        let (mut attempts, mut twin) = (Vec::<Attempt>::new(), None);
        let mut kept: Option<Summary> = None;
        loop {
            order.slowdown = pacer.slowdown;
            let spare = kept.is_some().then(|| folder.spare()).transpose()?;
            let (mut measured, mut has_failed) =
                match self.attempt(&order, &pacer, spare.as_ref().unwrap_or(folder)) {
                    Ok(attempt) => attempt,
                    Err(error) => return self.give_up(error, kept),
                };
            if measured.ending.stopped_by.is_none()
                && twin.is_none()
                && order.plan.programs.is_empty()
            {
                twin = self.save_and_simulate_twin(&order.plan, &mut measured, folder)?;
                has_failed |= twin.is_none();
            }
            let is_whole = measured.ending.stopped_by.is_none();
            measured.ending.seconds.twin = twin.as_ref().map_or(0.0, |it: &(Totals, f64)| it.1);
            let summary =
                measured.summary(twin.as_ref().filter(|_| is_whole).map(|it| &it.0), self.baseline);
            let tries_again = !has_failed
                && !self.monitor.cancel.is_cancelled()
                && pacer.tries_again(&measured, &summary);
            let is_better = match &kept {
                Some(earlier) => is_whole && summary.timing.verdict <= earlier.timing.verdict,
                None => is_whole || !tries_again,
            };
            attempts.iter_mut().for_each(|it| it.kept &= !is_better);
            attempts.push(Attempt::of(&summary, is_better));
            if tries_again {
                let why = summary
                    .timing
                    .reasons
                    .first()
                    .map_or("the error is near its limit", String::as_str);
                let note = format!("slowdown {} is not enough: {why}", order.slowdown);
                self.monitor.tell(Event::Note(&note));
            }
            match (is_better, &spare) {
                (true, Some(spare)) => folder.adopt(spare)?,
                (false, None) => folder.clear_measurement()?,
                _ => {}
            }
            kept = is_better.then_some(summary).or(kept);
            if let Some(summary) = &mut kept {
                summary.timing.attempts = attempts.clone();
                folder.finish(summary)?;
            }
            if !tries_again {
                return Ok(kept.map(|summary| (summary, has_failed)));
            }
        }
    }

    /// After an attempt that measured nothing.
    fn give_up(
        &self,
        error: anyhow::Error,
        kept: Option<Summary>,
    ) -> Result<Option<(Summary, bool)>> {
        let Some(summary) = kept else {
            return self.monitor.cancel.is_cancelled().then_some(None).ok_or(error);
        };
        self.monitor.tell(Event::Failure(&format!("{error:#}")));
        Ok(Some((summary, true)))
    }

    /// Also tells whether a process failed. An error means that nothing was measured.
    fn attempt<'b>(
        &'b self,
        order: &'b Order,
        pacer: &Pacer,
        folder: &'b ResultFolder,
    ) -> Result<(Measured<'b>, bool)> {
        let (Self { venue, monitor, warm_state, warmup, .. }, plan) = (self, &order.plan);
        let time = rough_time(pacer.expected_seconds());
        if plan.programs.is_empty() {
            let note = format!("at slowdown {}, this takes about {time}", order.slowdown);
            monitor.tell(Event::Note(&note));
        }
        let mut recorder =
            Recorder::new(Some(folder), &self.lab, plan).inspect_err(|_| folder.discard())?;
        let ledger = &mut recorder.ledger;
        let Observed { backend, measurement, failure, mut seconds, disturbances, is_broken_off } =
            watch::run_lab(venue, order, warm_state, pacer.pilot(), &folder.logs, ledger, monitor);
        if backend.is_none() {
            folder.discard();
            return Err(anyhow!(failure.unwrap_or("the lab did not come up".into())));
        }
        if plan.workload.warmup_mode == WarmupMode::Simulated {
            seconds.warmup = self.warmup_seconds;
        }
        let mut warnings = self.warnings.clone();
        warnings.extend(disturbances.into_iter().inspect(|it| monitor.tell(Event::Warning(it))));
        let stop = measurement.as_ref().map_or(Some(Stop::Asked), |report| report.stopped);
        let has_failed = failure.is_some();
        let broken_off = is_broken_off.then(|| "the machine did not keep time".into());
        // A policy's traceback follows the first line.
        let headline = failure.as_ref().and_then(|it| it.lines().next()).map(str::to_owned);
        let stopped_by =
            headline.or(stop.and_then(|stop| monitor.cancel.explain(stop).or(broken_off)));
        recorder.ledger.add_logs(&folder.logs, plan)?;
        let (slowdown, warmup, nfd_version) = (order.slowdown, *warmup, self.nfd_version.clone());
        let ending =
            Ending { backend, nfd_version, slowdown, warmup, measurement, stopped_by, seconds };
        let measured = recorder.close(ending, warnings, monitor)?;
        failure.inspect(|cause| monitor.tell(Event::Failure(cause)));
        Ok((measured, has_failed))
    }

    /// The measurement is saved first, so that it outlasts whatever befalls its twin. Returns the
    /// twin and its seconds, or else notes in `measured` why there is none.
    fn save_and_simulate_twin(
        &self,
        plan: &Plan,
        measured: &mut Measured,
        folder: &ResultFolder,
    ) -> Result<Option<(Totals, f64)>> {
        measured.ending.stopped_by =
            Some("the measurement is whole, but its twin was cut off".into());
        folder.finish(&measured.summary(None, self.baseline))?;
        let stopwatch = Instant::now();
        let twin = self.simulate_twin(plan, folder);
        measured.ending.stopped_by = twin.as_ref().err().map(|error| {
            folder.root.remove(TWIN);
            let cause = format!("the measurement is whole, but its twin failed: {error:#}");
            self.monitor.tell(Event::Failure(&cause));
            cause
        });
        Ok(twin.ok().map(|totals| (totals, stopwatch.elapsed().as_secs_f64())))
    }

    fn simulate_twin(&self, plan: &Plan, folder: &ResultFolder) -> Result<Totals> {
        let mut ledger = Ledger::new(Some(folder), TWIN, plan)?;
        let mut simulator = Simulator::restored(plan, &self.lab.registry, &self.warm_state)?;
        let report = Measurement::new(plan, self.monitor, &mut ledger, None).run(&mut simulator)?;
        if let Some(cause) = report.stopped.and_then(|stop| self.monitor.cancel.explain(stop)) {
            bail!(cause);
        }
        ledger.close(Some(&report))
    }
}
