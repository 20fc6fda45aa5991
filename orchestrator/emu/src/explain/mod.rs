//! `emu explain`: replays a stored run in the simulator, and tells what happened to a request or to
//! the copies of an object.

mod copies;
mod journey;
mod narration;
mod replay;
mod request;
mod step;
mod words;

use serde_json::Value;

pub use copies::explain_object;
pub use replay::StoredRun;
pub use request::{Selection, explain_requests};

pub struct Explanation {
    pub text: String,
    /// Its keys are promised to users.
    pub json: Value,
}
