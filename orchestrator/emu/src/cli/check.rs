//! `emu check`.

use std::collections::BTreeMap;

use anyhow::Result;
use clap::Args;
use emu_emulator::nfd_version;
use emu_model::lab::{self, WarmupMode};
use emu_model::topology::centrality;
use emu_model::units::{millis, show_duration};
use emu_model::words::listed;
use serde_json::json;

use super::LabOptions;
use crate::console;
use crate::installation::Installation;
use crate::results::Mode;

const MOST_LINKS_SHOWN: usize = 20;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    /// Print counts, origins and each router's centralities as JSON
    #[arg(long)]
    json: bool,
    /// Print the lab with every default and the whole map written out
    #[arg(long, conflicts_with = "json")]
    yaml: bool,
}

pub fn run(options: &Options, installation: &Installation) -> Result<()> {
    let (lab, plan, mut warnings) = options.lab.load(installation, Mode::Emulated, false)?;
    let no_nfd = nfd_version(&plan).err().map(|it| format!("{} {it}", lab.name));
    warnings.extend(no_nfd.inspect(|it| console::warn(it)));
    let assumed = &lab.provenance.assumed_delays;
    let text = if options.json {
        let centrality: BTreeMap<_, _> =
            lab.map.routers.iter().zip(centrality::of(&lab.map)).collect();
        let origins: Vec<_> = plan.origins.iter().map(|it| &plan.nodes[it.index()].name).collect();
        serde_json::to_string_pretty(&json!({
            "name": lab.name,
            "routers": lab.map.routers.len(),
            "links": lab.map.links.len(),
            "components": lab.pieces.count,
            "dropped": {"routers": lab.pieces.dropped_routers.len(), "links": lab.pieces.dropped_links},
            "as_read": lab.pieces.as_read,
            "stand_in": lab.provenance.stand_in,
            "assumed_delays": assumed.len(),
            "assumed_links": assumed,
            "origins": origins,
            "consumers": lab.consumers.total(),
            "longest_round_trip_ms": millis(plan.longest_round_trip),
            "trace": lab.workload.trace.as_ref().map(|it| it.to_json()),
            "centrality": centrality,
            "warnings": warnings,
        }))?
    } else if options.yaml {
        lab::write::to_yaml(&lab, plan.timeout)?.trim_end().to_owned()
    } else {
        let workload = &plan.workload;
        let is_live = workload.warmup_mode == WarmupMode::Live;
        let live_warmup = if is_live && !workload.has_auto_warmup { workload.warmup } else { 0 };
        let consumers = lab.consumers.total();
        let seconds =
            workload.least_seconds(live_warmup, consumers) + workload.measured_seconds(consumers);
        let is_quick = workload.think.is_none() && !workload.has_many_chunks();
        let downloads = if is_quick { "" } else { " plus the downloads" };
        let [longest, timeout] = [plan.longest_round_trip, plan.timeout].map(show_duration);
        let mut rows = lab.describe();
        if !assumed.is_empty() {
            let links =
                listed(assumed.iter().map(|[a, b]| format!("{a} to {b}")), MOST_LINKS_SHOWN);
            let rest = if assumed.len() > MOST_LINKS_SHOWN { ", which --yaml lists" } else { "" };
            rows.insert(1, ["guessed delays".into(), links + rest]);
        }
        if !lab.programs.is_empty() {
            return Ok(console::print(format!(
                "{} is valid\n{}",
                lab.name,
                console::table(&rows)
            ))?);
        }
        rows.push([
            "round trip".into(),
            format!("up to {longest}; a request times out after {timeout}"),
        ]);
        let before = match live_warmup < workload.warmup {
            true => format!(", after a {} warm-up", workload.warmup_mode.name()),
            false => String::new(),
        };
        rows.push(["run time".into(), format!("about {} s{downloads}{before}", seconds.ceil())]);
        format!("{} is valid\n{}", lab.name, console::table(&rows))
    };
    Ok(console::print(text)?)
}
