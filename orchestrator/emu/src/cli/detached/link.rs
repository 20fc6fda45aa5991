//! `emu link`.

use anyhow::Result;
use clap::Args;
use emu_model::lab::LinkChange;

use super::{LabName, show};
use crate::console;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// One end of the link
    a: String,
    /// The other end
    b: String,
    /// The one-way delay, such as 20ms
    #[arg(long, allow_hyphen_values = true)]
    delay: Option<String>,
    /// How far the delay varies in either direction, such as 1ms
    #[arg(long, allow_hyphen_values = true)]
    jitter: Option<String>,
    /// The share of packets to lose, such as 1%
    #[arg(long, allow_hyphen_values = true)]
    loss: Option<String>,
    /// The bit rate, such as 10Mbit, or unlimited
    #[arg(long, allow_hyphen_values = true)]
    rate: Option<String>,
    /// How many packets may wait for transmission
    #[arg(long, allow_hyphen_values = true)]
    queue: Option<String>,
    /// Take the link down. Both routers notice at once
    #[arg(long, conflicts_with_all = ["up", "one_way"])]
    down: bool,
    /// Bring the link up again
    #[arg(long, conflicts_with = "one_way")]
    up: bool,
    /// Change only the direction from A to B
    #[arg(long)]
    one_way: bool,
}

/// Prints the link as it then is. With no flag, that is all.
pub fn run(options: &Options) -> Result<()> {
    let Options { a, b, delay, jitter, loss, rate, queue, down, up, .. } = options;
    let typed =
        [("delay", delay), ("jitter", jitter), ("loss", loss), ("rate", rate), ("queue", queue)];
    let flags: Vec<_> =
        typed.into_iter().filter_map(|(key, it)| Some((key, it.as_deref()?))).collect();
    let mut change = LinkChange::of_flags([a.clone(), b.clone()], &flags)?;
    (change.is_up, change.is_one_way) = ((up | down).then_some(*up), options.one_way);
    let (lab, description) = options.lab.open()?;
    let (link, side) = description.link([a, b])?;
    if change.is_up.is_some() || !flags.is_empty() {
        lab.change_link(change)?;
    }
    let description = lab.describe()?;
    let directions = [side, 1 - side].map(|side| show::direction(&description, (link, side)));
    Ok(console::print(console::json_table(show::LINK_COLUMNS, &directions))?)
}
