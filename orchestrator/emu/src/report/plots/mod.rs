//! A file for each plot of a single run.

mod busiest_links;
mod hit_map;
mod hit_ratio;
mod latency_cdf;
mod latency_over_time;
mod outcomes;
mod queues;
mod served;
mod warm_up;

pub use busiest_links::BusiestLinks;
pub use hit_map::HitMap;
pub use hit_ratio::HitRatio;
pub use latency_cdf::LatencyCdf;
pub use latency_over_time::LatencyOverTime;
pub use outcomes::Outcomes;
pub use queues::Queues;
pub use served::Served;
pub use warm_up::WarmUp;
