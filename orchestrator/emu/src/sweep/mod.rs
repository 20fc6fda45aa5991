//! An experiment: a grid of labs and seeds, run anywhere, and gathered into intervals and claims.
//!
//! The file becomes an outline, which the sweep's folder stores. Each run is a job, named by a hash
//! of all that decides its result. Tables and figures follow from the outline and the runs' summaries.

mod baseline;
mod claims;
mod experiment;
mod findings;
mod folder;
mod grid;
mod job;
mod local;
mod means;
mod outline;
mod planning;
mod progress;
mod sample;
mod slurm;
pub mod tables;

pub use claims::Standing;
pub use experiment::{Adjustments, Experiment, MODES, schema};
pub use findings::{Findings, Status};
pub use folder::{JOBS, SweepFolder};
pub use grid::{Axis, Labels, MODE, combinations};
pub use job::{JobId, ProgramHashes, RUN_JOB};
pub use local::run_here;
pub use means::shown_means;
pub use outline::{Figure, Kind, Outline, Quantity, Study};
pub use planning::{Schedule, Shard, Task, VARIES};
pub use sample::{Interval, Sample};
pub use slurm::Slurm;
