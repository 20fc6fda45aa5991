//! One line of an explanation. Field and variant names are keys and values of `--json`.

use std::time::Duration;

use emu_core::Time;
use emu_model::units::millis;
use serde::Serialize;

use crate::console;

#[derive(Serialize)]
pub struct Step {
    /// When it ended.
    pub time_ms: f64,
    pub node: String,
    pub event: Event,
    /// The part of the request's latency that it accounts for.
    pub duration_ms: f64,
    /// Whether it belongs to a search or an attempt that did not bring the answer.
    pub side_branch: bool,
    /// It continues the node's name.
    pub detail: String,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    Sent,
    Received,
    Answered,
    Lost,
    Discarded,
    Hit,
    Miss,
    Published,
    Aggregated,
    TimerStarted,
    GaveUp,
    Stored,
    NotStored,
    Evicted,
    Remark,
    // Only these take time.
    Link,
    Queue,
    Transmission,
    WaitForAnother,
    WaitForTimer,
    Timeout,
}

impl Step {
    /// `origin` is the time that counts as 0.
    pub fn at(time: Time, origin: Time, node: &str, event: Event, detail: String) -> Self {
        let time_ms = time.nanos_after(origin) as f64 / 1e6;
        Self { time_ms, node: node.into(), event, duration_ms: 0.0, side_branch: false, detail }
    }

    pub fn lasting(self, duration: Duration) -> Self {
        Self { duration_ms: millis(duration), ..self }
    }
}

/// A time or a node that is that of the line before is left out.
pub fn table(steps: &[Step]) -> String {
    let mut rows = vec![[
        format!("{:>11}", "time ms"),
        format!("{:>9}", "took ms"),
        "node".into(),
        "event".into(),
    ]];
    let unless = |is_left_out: bool, text: String| if is_left_out { String::new() } else { text };
    for (position, step) in steps.iter().enumerate() {
        let previous = steps[..position].last().filter(|it| it.time_ms == step.time_ms);
        rows.push([
            unless(previous.is_some(), format!("{:11.3}", step.time_ms)),
            unless(step.duration_ms == 0.0, format!("{:9.3}", step.duration_ms)),
            unless(previous.is_some_and(|it| it.node == step.node), step.node.clone()),
            if step.side_branch { format!("({})", step.detail) } else { step.detail.clone() },
        ]);
    }
    match steps.iter().any(|it| it.duration_ms > 0.0) {
        true => console::table(&rows),
        false => console::table(&Vec::from_iter(
            rows.into_iter().map(|[time, _, node, event]| [time, node, event]),
        )),
    }
}
