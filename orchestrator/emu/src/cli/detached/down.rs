//! `emu down`.

use anyhow::Result;
use clap::Args;
use emu_emulator::detached::StateFolder;

use crate::console;

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct Options {
    /// Running labs, as emu ls names them
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Remove all your detached labs
    #[arg(long)]
    all: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let state = StateFolder::locate()?;
    let mut labs = match options.all {
        true => state.labs()?,
        false => options.names.iter().map(|name| state.find(name)).collect::<Result<_>>()?,
    };
    labs.sort_by(|a, b| a.name.cmp(&b.name));
    labs.dedup_by(|a, b| a.name == b.name);
    let ended: Vec<_> = labs
        .iter()
        .map(|lab| lab.end().map(|()| console::note(format!("{} is down", lab.name))))
        .collect();
    // Clears their folders.
    state.labs()?;
    ended.into_iter().collect()
}
