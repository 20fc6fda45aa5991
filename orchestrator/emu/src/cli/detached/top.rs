//! `emu top`.

use std::cmp::Reverse;
use std::io::{self, IsTerminal, Write};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use emu_daemon::Status;
use emu_model::lab::Forwarder;
use serde_json::{Value, json};

use super::LabName;
use crate::console;

const INTERVAL: Duration = Duration::from_secs(1);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";
const COLUMNS: [&str; 8] =
    ["node", "interests/s", "hits/s", "data/s", "sent_kbit/s", "pending", "cached", "capacity"];

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// How many nodes to show
    #[arg(long, value_name = "N", default_value_t = 20)]
    rows: usize,
    /// Stop after this many tables [default: 1, or on a terminal at Ctrl-C]
    #[arg(long, value_name = "N")]
    count: Option<u64>,
}

pub fn run(options: &Options) -> Result<()> {
    let (lab, description) = options.lab.open()?;
    let nodes: Vec<_> = description
        .hosts
        .iter()
        .enumerate()
        .filter(|it| it.1.forwarder == Forwarder::Emu)
        .collect();
    let look =
        || nodes.iter().map(|it| (lab.status(it.0, 0).ok(), Instant::now())).collect::<Vec<_>>();
    let is_watched = io::stdout().is_terminal();
    let mut before = look();
    for _ in 0..options.count.unwrap_or(if is_watched { u64::MAX } else { 1 }) {
        thread::sleep(INTERVAL);
        let now = look();
        let pairs = nodes.iter().zip(before.iter().zip(&now));
        let mut rows: Vec<Value> = pairs
            .map(|(node, (old, new))| row(&node.1.name, &old.0, &new.0, new.1 - old.1))
            .collect();
        if now.iter().all(|it| it.0.is_none()) {
            lab.describe()?;
        }
        // A node that does not answer comes first.
        rows.sort_by_key(|it| it["interests/s"].as_u64().map(Reverse));
        rows.truncate(options.rows);
        let start = if is_watched { CLEAR_SCREEN } else { "" };
        if writeln!(io::stdout(), "{start}{}\n", console::json_table(COLUMNS, &rows)).is_err() {
            break;
        }
        before = now;
    }
    Ok(())
}

fn row(name: &str, old: &Option<Status>, new: &Option<Status>, span: Duration) -> Value {
    let (Some(old), Some(new)) = (old, new) else {
        return json!({"node": name});
    };
    // A run starts the counters again from zero, and programs' faces come and go.
    let gain = |before: u64, now: u64| now.checked_sub(before).unwrap_or(now);
    let rate = |gain: u64| (gain as f64 / span.as_secs_f64()).round() as u64;
    let bytes = new.faces.iter().map(|(face, now)| {
        gain(
            old.faces.iter().find(|it| it.0 == *face).map_or(0, |it| it.1.bytes_sent),
            now.bytes_sent,
        )
    });
    json!({
        "node": name,
        "interests/s": rate(gain(old.counters.interests, new.counters.interests)),
        "hits/s": rate(gain(old.counters.hits, new.counters.hits)),
        "data/s": rate(gain(old.counters.data, new.counters.data)),
        "sent_kbit/s": rate(bytes.sum::<u64>() / 125),
        "pending": new.tables.pending,
        "cached": new.tables.cached,
        "capacity": new.tables.capacity,
    })
}
