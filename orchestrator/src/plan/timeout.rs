//! How long a consumer waits.

use std::time::Duration;

use super::Plan;
use crate::lab::{Lab, Workload};
use crate::units::show_duration;

const LEAST_TIMEOUT: Duration = Duration::from_secs(1);
const TIMEOUT_ROUND_TRIPS: u32 = 3;

impl Plan {
    pub(super) fn set_timeout(&mut self, lab: &Lab) {
        let patience = (self.longest_round_trip * TIMEOUT_ROUND_TRIPS).max(LEAST_TIMEOUT);
        // An Interest's lifetime is whole milliseconds.
        let millis = lab.workload.timeout.unwrap_or(patience).as_nanos().div_ceil(1_000_000);
        self.timeout = Duration::from_millis(millis as u64).min(Workload::MAX_TIMEOUT);
    }

    /// A warning, if the lab's own time-out will change its results.
    pub fn short_timeout(&self, lab: &Lab) -> Option<String> {
        let for_searches = self.longest_round_trip * TIMEOUT_ROUND_TRIPS;
        let [timeout, longest, enough] =
            [self.timeout, self.longest_round_trip, for_searches].map(show_duration);
        if self.timeout <= self.longest_round_trip {
            return Some(format!(
                "workload.timeout is {timeout}, but a round trip takes up to {longest}; raise it, or \
                 some requests will time out by design"
            ));
        }
        (self.timeout < for_searches && lab.needs(|it| it.detours)).then(|| {
            format!(
                "workload.timeout is {timeout}, which may cut searches short; use at least {enough}"
            )
        })
    }
}
