//! One run of a lab, simulated or on real packets. It reports to a monitor, and prints nothing.

mod emulation;
mod pacing;
mod progress;
mod simulation;
mod trial;
mod watch;

use emu_model::lab::Lab;
use emu_model::plan::Plan;

pub use emulation::{Venue, emulate};
pub use progress::Stage;
pub use simulation::{Measurement, Simulated, check_simulable, simulate, warm_up};
pub use trial::{limit_hooks, try_policies};
pub use watch::announcement;

use crate::results::Summary;

/// A lab that is ready to run.
pub struct Run<'a> {
    pub lab: Lab,
    pub plan: Plan,
    /// Those of reading it.
    pub warnings: Vec<String>,
    /// For the `expect` lines that name one.
    pub baseline: Option<&'a Summary>,
}
