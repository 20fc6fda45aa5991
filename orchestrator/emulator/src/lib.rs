//! Runs a plan on real packets.
//!
//! `emu` starts a launcher, which enters new namespaces and starts the supervisor as their first
//! process. The supervisor builds the network, starts the forwarders and plays the consumers. It
//! exits when its channel from `emu` closes, and the kernel then removes everything else. The
//! supervisor of a detached lab stays, and takes requests.
//!
//! It is for Linux. Depend on `emu` instead of this crate, which promises nothing.

mod addresses;
mod alarm;
mod caller;
mod children;
pub mod detached;
mod directory;
pub mod guests;
mod invoker;
mod lab_clock;
pub mod launcher;
mod line_sampler;
mod name_matching;
mod namespace;
mod netem;
mod netlink;
mod network;
mod nfd;
mod owned_folder;
mod phases;
mod player;
mod priority;
mod probe;
mod programs;
mod protocol;
pub mod relay;
mod safe_path;
mod session;
mod setup;
mod steal;
pub mod supervisor;
mod workload_programs;

use emu_core::Slowdown;
use emu_model::plan::Plan;
use emu_model::topology::{MAX_JITTER, Shape};

use addresses::MAX_LINKS;
pub use invoker::Invoker;
pub use nfd::nfd_version;
pub use owned_folder::OwnedFolder;
pub use programs::{FORWARD, GUEST, LAUNCH, Programs, RELAY, SUPERVISE};
pub use protocol::{Abilities, Backend, Event, Order};
pub use session::{Session, Site};
pub use setup::SPARE_DESCRIPTORS;

pub const MAX_SLOWDOWN: f64 = 1000.0;

/// The problem continues the name of the lab.
pub fn check_size(plan: &Plan) -> Result<(), String> {
    match plan.links.len() {
        ..=MAX_LINKS => Ok(()),
        links => Err(format!("has {links} links, and {MAX_LINKS} fit; use a smaller map")),
    }
}

/// The most that every link of the plan can be slowed. netem takes only so much jitter, and it
/// takes a rate in whole bytes a second, which must be within 0.5%.
pub fn highest_slowdown(plan: &Plan) -> f64 {
    const LEAST_BITS_A_SECOND: f64 = 1600.0;
    let of_shape = |shape: &Shape| {
        let by_rate = shape.rate.map_or(f64::INFINITY, |it| it.0 as f64 / LEAST_BITS_A_SECOND);
        by_rate.min(MAX_JITTER.div_duration_f64(shape.jitter))
    };
    let most = if plan.needs_real_clock() { 1.0 } else { MAX_SLOWDOWN };
    plan.every_shape().map(of_shape).fold(most, f64::min).max(1.0)
}

/// The problem continues the name of the lab.
pub fn check_slowdown(plan: &Plan, wanted: Option<Slowdown>) -> Result<(), String> {
    let most = highest_slowdown(plan);
    match wanted.filter(|it| it.0 > most) {
        None => Ok(()),
        Some(_) if plan.needs_real_clock() => {
            Err("has programs or NFD, which read the real clock; leave out --slowdown".into())
        }
        Some(_) => Err(format!(
            "has a link whose rate is too low, or whose jitter is too large, to be slowed that much; \
             use --slowdown {} at most",
            (most * 10.0).floor() / 10.0
        )),
    }
}
