//! The seeded request stream, and the consumers that play it. Neither has a clock or a socket.

mod arrivals;
mod backlog;
mod batch;
mod chunks;
mod consumers;
mod downloads;
mod drift;
mod foresight;
mod locality;
mod phase;
mod record;
mod replay;
mod shot_noise;
mod stream;
mod timeouts;
mod weibull;
mod window;
mod zipf;

pub use batch::Batch;
pub use consumers::{Consumers, Demand};
pub use drift::{Drift, WarmupRow, moves_within};
pub use phase::{LineSample, PhaseReport, Stop};
pub use record::{Answer, Journey, Outcome, Record};
pub use stream::{Download, Traffic, first_serial};

/// The starter lab's plan, with three consumers and these keys in its workload.
#[cfg(test)]
fn plan_of(workload: &str) -> crate::plan::Plan {
    use crate::lab::{Document, Lab, Resources};

    let settings = ["consumers.per_router=3".to_owned(), format!("workload={workload}")];
    let document = Document::load("starter.yaml".as_ref(), &settings).unwrap();
    let resources = Resources::of(emu_policies::registry());
    crate::plan::Plan::new(&Lab::read(&document, &resources, &mut Vec::new()).unwrap())
}
