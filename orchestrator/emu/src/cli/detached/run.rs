//! `emu run`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use emu_core::Slowdown;
use emu_emulator::Site;
use emu_model::error::BadInput;
use emu_model::lab::{Document, Forwarder, Lab};
use emu_model::plan::Plan;

use super::LabName;
use crate::cli::up::SlowdownOption;
use crate::cli::{Exit, LabOptions, RunOptions, up};
use crate::installation::{Installation, resources};
use crate::results::Mode;
use crate::run::Venue;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// Change a key for this run, as in --set workload.rate=200 (repeatable)
    #[arg(long = "set", value_name = "KEY.PATH=YAML")]
    settings: Vec<String>,
    /// A folder of public maps, for a --set that names one [default: $EMU_MAPS]
    #[arg(long, value_name = "DIR")]
    maps: Option<PathBuf>,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    slowdown: SlowdownOption,
}

pub fn run(
    Options { lab: name, settings, maps, run, slowdown }: &Options,
    installation: &Installation,
) -> Result<Exit> {
    let (detached, description) = name.open()?;
    let (file, resources) = (detached.lab_file(), resources(&installation.registry, maps.clone())?);
    let read = |settings| Lab::read(&Document::load(&file, settings)?, &resources, &mut Vec::new());
    if let Some(free) =
        description.hosts[..description.routers].iter().find(|it| it.forwarder == Forwarder::None)
    {
        let problem =
            format!("has forwarder: none on {}, so no workload can be measured", free.name);
        return Err(
            BadInput::new(format!("{} {problem}; build it without that key", name.name)).into()
        );
    }
    let wanted = read(settings)?;
    if !settings.is_empty() && !Plan::new(&wanted).is_wired_like(&Plan::new(&read(&[])?)) {
        let fix = "use `emu up` for other routers, links, origins, consumers or forwarders";
        return Err(BadInput::new(format!(
            "--set changes the network that {} has; {fix}",
            name.name
        ))
        .into());
    }
    // As events, the changes are in the stored lab, the plots and the twin.
    let mut settings = settings.clone();
    let changes = description.changes();
    if !changes.is_empty() {
        settings.push(wanted.events.setting_after(&changes)?);
    }
    let (lab, plan, warnings) = LabOptions { lab: file, settings, maps: maps.clone() }.load(
        installation,
        Mode::Emulated,
        true,
    )?;
    let mut nodes = plan.nodes.iter().zip(&description.hosts);
    if let Some((node, _)) = nodes.find(|(node, host)| node.has_script() && !host.has_interpreter) {
        let (lab, router) = (&name.name, &node.name);
        return Err(BadInput::new(format!(
            "{lab} started no Python on {router}; build it again with a policy in Python there, \
             which --set can then replace"
        ))
        .into());
    }
    // Users' programs read the real clock.
    let has_programs = plan.nodes.iter().filter(|it| !it.is_nfd).any(|node| {
        detached.status(node.id.index(), 0).is_ok_and(|it| it.faces.len() > node.faces.len())
    });
    let slowdown = match slowdown.chosen() {
        Some(factor) if has_programs && factor > Slowdown::NONE => {
            let problem =
                "NDN programs are connected, and they read the real clock; end them first";
            return Err(BadInput::at("--slowdown", problem).into());
        }
        chosen => chosen.or(has_programs.then_some(Slowdown::NONE)),
    };
    let venue =
        Venue { programs: &installation.programs, site: Site::Detached(detached), slowdown };
    up::measure(lab, plan, &venue, run, warnings)
}
