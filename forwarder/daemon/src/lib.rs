//! The forwarder process of a lab: sockets, the clock, the control channel and users' programs.
//!
//! It is for Linux. Depend on `emu` instead of this crate, which promises nothing.

pub mod clock;
mod control;
mod daemon;
mod directory;
mod doorbell;
mod face;
mod flow;
mod inbox;
mod log;
mod management;
mod nfd;
mod privilege;
mod programs;
mod sampler;

pub use control::{Command, Control, LastWords, Traffic};
pub use daemon::run_daemon;
pub use directory::{directory_address, serve_directory};
pub use face::{Faces, PORT, Scratch};
pub use inbox::Wait;
pub use nfd::NFD;
pub use privilege::drop_capabilities;
pub use programs::rib::{Claim, Ruling, Ways, common_inheritance};
pub use programs::status::Status;
