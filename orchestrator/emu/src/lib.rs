//! In-network caching (ICN/NDN) experiments, simulated or on real packets.
//!
//! This library is all of the `emu` command. It has two uses.
//!
//! # An `emu` with your own policies
//!
//! Implement the traits in [`policy`], and hand them to an [`App`]. The program that results has
//! every command of `emu`, and its labs can name your policy like any other.
//!
//! ```no_run
//! use emu::policy::{Admission, Context, Delivery, Placement};
//! use emu::policy::{Policy, PolicyInfo, PolicyResult, PolicySpec, policy_info};
//!
//! #[derive(serde::Serialize, serde::Deserialize)]
//! struct EvenHops;
//!
//! impl Policy for EvenHops {
//!     const INFO: PolicyInfo = PolicyInfo {
//!         name: "even-hops",
//!         rule: "Every second router on the way back keeps a copy.",
//!         ..policy_info!()
//!     };
//!
//!     fn new(_: &PolicySpec) -> PolicyResult<Self> {
//!         Ok(Self)
//!     }
//! }
//!
//! impl Placement for EvenHops {
//!     fn on_data(&mut self, _: &Context, data: &mut Delivery) -> Admission {
//!         Admission::when(data.header.hops % 2 == 0)
//!     }
//! }
//!
//! fn main() -> std::process::ExitCode {
//!     emu::App::new().placement::<EvenHops>().main()
//! }
//! ```
//!
//! # Experiments from a program
//!
//! [`App::load`] reads a [`Lab`], which can be simulated or emulated to give [`Results`]. These calls
//! print nothing and catch no signal. [`RunOptions`] takes a listener and a [`CancelToken`] instead.
//!
//! ```
//! let lab = emu::App::new().load("starter.yaml", &["cache.placement=lcd"])?;
//! let results = lab.simulate(emu::RunOptions::new())?;
//! assert!(results.metrics.hit_ratio > Some(0.0));
//! # Ok::<(), emu::Error>(())
//! ```

#![warn(missing_docs)]

// Each module uses only those that are declared before it.
mod console;
mod installation;
mod monitor;

mod results;

mod run;
mod sweep;

mod explain;
mod report;

mod cli;

mod api;

#[doc(hidden)]
pub use api::embedding;
pub use api::{App, Error, Lab, Results, RunOptions, checks};
pub use emu_model::metrics::Metrics;
pub use monitor::{CancelToken, Event, Progress};

/// The traits that policies implement, and what they are shown.
///
/// A policy implements [`Policy`](policy::Policy) and one of [`Placement`](policy::Placement),
/// [`Replacement`](policy::Replacement) and [`Forwarding`](policy::Forwarding).
pub mod policy {
    pub use emu_core::{
        Admission, Centrality, Context, Delivery, Domain, Downstream, Draw, FaceId, Field,
        Forwarding, Message, Nack, NackReason, Name, Needs, NextHop, NodeId, Parameter, Placement,
        Policy, PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, Replacement, Request, Slot,
        Time, policy_info,
    };
}

/// The rows of [`Results`], which are those of the CSV files in a result folder.
pub mod rows {
    pub use emu_model::table::Text;
    pub use emu_model::workload::Traffic;
    pub use emu_simulator::{Fate, LinkRow, NodeRow, RequestRow, Role};
}
