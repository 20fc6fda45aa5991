//! The step of a run's time series.

use std::time::Duration;

use emu_core::Sampling;

use super::Lab;
use super::keys::Kind;
use super::keys::kinds::duration;
use super::yaml::Section;
use crate::error::Checked;
use crate::units::show_duration;

const USUAL_STEPS: u64 = 50;
/// A large map gets fewer steps, so that its series have about this many rows.
const USUAL_ROWS: u64 = 200_000;
const MOST_STEPS: u64 = 1000;
/// Nobody knows how long programs will run.
const FIRST_STEP_FOR_PROGRAMS_MS: u64 = 100;

pub fn kind() -> Kind<Duration> {
    duration("ms", Duration::from_millis(1)..=Duration::from_secs(1 << 24))
}

pub fn check(lab: &Lab, top: &Section) -> Checked<()> {
    let Some((field, step)) = top.get("time_step").zip(lab.keys.time_step) else { return Ok(()) };
    if step.subsec_nanos() % 1_000_000 != 0 {
        return Err(field.value_error("is no whole number of milliseconds; round it"));
    }
    let least = Duration::from_millis(lab.expected_ms().unwrap_or(0).div_ceil(MOST_STEPS));
    if step < least {
        let least = show_duration(least);
        return Err(
            field.value_error(format!("gives over {MOST_STEPS} steps; use {least} or more"))
        );
    }
    Ok(())
}

impl Lab {
    pub fn sampling(&self) -> Sampling {
        if let Some(step) = self.keys.time_step {
            return Sampling { step_ms: step.as_millis() as u64, most_steps: 2 * MOST_STEPS };
        }
        let rows_per_step = self.map.routers.len() + 2 * self.map.links.len();
        let steps = (USUAL_ROWS / rows_per_step as u64).clamp(2, USUAL_STEPS);
        let step_ms = self.expected_ms().map(|it| rounded_up(it.div_ceil(steps)));
        Sampling { step_ms: step_ms.unwrap_or(FIRST_STEP_FOR_PROGRAMS_MS), most_steps: 2 * steps }
    }

    fn expected_ms(&self) -> Option<u64> {
        let seconds = self.workload.measured_seconds(self.consumers.total());
        self.programs.is_empty().then(|| (seconds * 1e3).round() as u64)
    }
}

/// To 1, 2 or 5 times a power of ten.
fn rounded_up(number: u64) -> u64 {
    let power = 10_u64.pow(number.max(1).ilog10());
    [1, 2, 5].into_iter().map(|it| it * power).find(|&it| it >= number).unwrap_or(10 * power)
}
