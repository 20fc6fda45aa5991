//! One run on real packets: the simulated warm-up, the measurement, and its twin.

use std::time::Instant;

use anyhow::{Result, anyhow, bail};

use super::simulation::{self, Measurement, WarmNetwork};
use super::watch::{self, Course};
use crate::console;
use crate::emulator::{Order, Site};
use crate::interrupt::Interrupt;
use crate::lab::{Lab, WarmupMode};
use crate::plan::Plan;
use crate::results::{Ending, Ledger, Recorder, ResultFolder, Summary, TWIN, Totals, read_logs};
use crate::simulator::{Simulator, WarmState};
use crate::workload::Stop;

/// Also tells whether the run failed. `None` if it was interrupted before the lab was up.
pub fn emulate(
    mut lab: Lab,
    mut plan: Plan,
    site: &Site,
    folder: &ResultFolder,
    interrupt: &Interrupt,
    baseline: Option<&Summary>,
    mut warnings: Vec<String>,
) -> Result<Option<(Summary, bool)>> {
    let mut warm_up = || {
        if plan.workload.warmup > 0 {
            site.check()?;
        }
        let WarmNetwork { simulator, warmup, seconds, .. } =
            simulation::warm_up(&mut lab, &mut plan, folder, interrupt)?;
        anyhow::Ok((simulator.into_warm_state()?, warmup, seconds))
    };
    let (warm_state, warmup, warmup_seconds) = warm_up().inspect_err(|_| folder.discard())?;

    let backend = if let Site::New(backend) = site { *backend } else { None };
    let order =
        Order { plan, backend, folder: folder.logs.path.clone().into(), owner: folder.root.owner };
    let plan = &order.plan;
    let mut recorder = Recorder::new(folder, &lab, plan).inspect_err(|_| folder.discard())?;
    let Course { backend, measurement, failure, mut seconds, disturbance } =
        watch::run_lab(site, &order, &warm_state, &folder.logs, &mut recorder.ledger, interrupt);
    if backend.is_none() {
        folder.discard();
        let cause = failure.unwrap_or("the lab did not come up".into());
        return interrupt.received().map(|_| None).ok_or_else(|| anyhow!(cause));
    }
    if plan.workload.warmup_mode == WarmupMode::Simulated {
        seconds.warmup = warmup_seconds;
    }
    warnings.extend(disturbance.inspect(|it| console::warn(it)));
    failure.iter().for_each(|cause| console::note(format!("error: {cause}")));
    let stop = measurement.as_ref().map_or(Some(Stop::Asked), |report| report.stopped);
    let stopped_by = failure.clone().or(stop.and_then(|stop| interrupt.explain(stop)));
    read_logs(&folder.logs, plan, |node, line| recorder.ledger.add_log(node, line))?;
    let ending = Ending { backend, warmup, measurement, stopped_by, seconds };
    let mut measured = recorder.close(ending, warnings)?;
    if measured.ending.stopped_by.is_some() {
        return Ok(Some((measured.save(None, baseline)?, failure.is_some())));
    }

    // The measurement is saved first, so that it outlasts whatever befalls its twin.
    measured.ending.stopped_by = Some("the measurement is whole, but its twin was cut off".into());
    measured.save(None, baseline)?;
    let stopwatch = Instant::now();
    let twin = simulate_twin(plan, warm_state, folder, interrupt);
    measured.ending.seconds.twin = stopwatch.elapsed().as_secs_f64();
    measured.ending.stopped_by = twin.as_ref().err().map(|error| {
        folder.root.remove(TWIN);
        let cause = format!("the measurement is whole, but its twin failed: {error:#}");
        console::note(format!("error: {cause}"));
        cause
    });
    let has_failed = twin.is_err();
    Ok(Some((measured.save(twin.ok(), baseline)?, has_failed)))
}

fn simulate_twin(
    plan: &Plan,
    warm_state: WarmState,
    folder: &ResultFolder,
    interrupt: &Interrupt,
) -> Result<Totals> {
    let mut ledger = Ledger::new(folder, TWIN, plan)?;
    let mut simulator = Simulator::restored(plan, warm_state)?;
    let report = Measurement::new(plan, interrupt, &mut ledger, None).run(&mut simulator)?;
    if let Some(cause) = report.stopped.and_then(|stop| interrupt.explain(stop)) {
        bail!(cause);
    }
    ledger.close(Some(&report))
}
