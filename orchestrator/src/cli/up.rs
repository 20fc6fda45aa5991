//! `emu up`: the main job.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use clap::{Args, ValueEnum};

use super::interrupt::Interrupt;
use super::watch::{self, Course};
use super::{Exit, LabOptions};
use crate::emulator::{Backend, MAX_LINKS, Order};
use crate::error::BadInput;
use crate::results::{Ending, Recorder, ResultFolder, Summary, Verdict};
use crate::{console, report};

const NOTABLE_STEAL: f64 = 0.005;

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabOptions,
    /// Where the results go; never over other results [default: results/<name>-<UTC time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// What delays the links
    #[arg(long, value_enum, ignore_case = true, default_value = "auto")]
    link_backend: BackendChoice,
    /// Print the summary as JSON on standard output, and nothing else
    #[arg(long)]
    json: bool,
    /// Exit with 4 if the timing is untrusted or the map is a stand-in
    #[arg(long)]
    strict: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackendChoice {
    /// netem if the kernel has it, and otherwise the relay
    Auto,
    /// The kernel's netem qdisc
    Netem,
    /// A process that holds each frame until it is due
    Relay,
}

pub fn run(options: &Options) -> Result<Exit> {
    let (lab, plan, warnings) = options.lab.load()?;
    if plan.links.len() > MAX_LINKS {
        let problem =
            format!("has {} links, and {MAX_LINKS} fit; use a smaller map", plan.links.len());
        return Err(BadInput::at(options.lab.lab.display(), problem).into());
    }
    let interrupt = Interrupt::catch()?;
    let folder = ResultFolder::claim(options.out.as_deref(), &lab.name)?;
    let backend = match options.link_backend {
        BackendChoice::Auto => None,
        BackendChoice::Netem => Some(Backend::Netem),
        BackendChoice::Relay => Some(Backend::Relay),
    };
    let order =
        Order { plan, backend, logs: folder.logs.path.clone().into(), owner: folder.root.owner };
    console::note(format!("{}: {}", lab.name, lab.describe_map()));

    let mut recorder =
        Recorder::new(&folder, &lab, &order.plan).inspect_err(|_| folder.discard())?;
    let Course { backend, measurement, failure, seconds } =
        watch::run_lab(&order, &mut recorder, &interrupt);
    let signal = interrupt.received();
    let interrupted = signal.map(|signal| Exit::Signal(signal as u8));
    let Some(backend) = backend else {
        folder.discard();
        return interrupted
            .ok_or_else(|| anyhow!(failure.unwrap_or("the lab did not come up".into())));
    };
    let was_cut_short = measurement.as_ref().is_none_or(|report| report.stopped);
    let interruption = signal.filter(|_| was_cut_short).map(|it| format!("interrupted by {it}"));
    let stopped_by = failure.clone().or(interruption);
    let ending = Ending { backend, measurement, stopped_by, seconds };
    failure.iter().for_each(|cause| console::note(format!("error: {cause}")));
    let summary = recorder.finish(ending, warnings)?;
    let page = report::draw(&folder.root.path)?;
    show(&summary, &page, options.json, order.plan.workload.rate)?;

    let is_suspect = summary.stand_in || summary.timing.verdict == Verdict::Untrusted;
    Ok(match (interrupted, failure) {
        (Some(interrupted), _) => interrupted,
        (None, Some(_)) => Exit::Failed,
        (None, None) if options.strict && is_suspect => {
            let fault = if summary.stand_in { "a stand-in map" } else { "untrusted timing" };
            console::note(format!("error: --strict does not accept {fault}"));
            Exit::NotStrict
        }
        (None, None) => Exit::Done,
    })
}

fn show(summary: &Summary, page: &Path, as_json: bool, rate: f64) -> Result<()> {
    let text = if as_json {
        console::note(format!("report: {}", page.display()));
        serde_json::to_string_pretty(summary)?
    } else {
        let mut rows = summary.headlines();
        rows.extend(
            summary.stand_in.then(|| ["map".into(), "a STAND-IN, not the real network".into()]),
        );
        rows.extend(summary.stopped_by.iter().map(|cause| ["INCOMPLETE".into(), cause.clone()]));
        rows.push(["report".into(), page.display().to_string()]);
        console::table(&rows)
    };
    let timing = &summary.timing;
    if timing.verdict != Verdict::Trusted && summary.complete {
        let (verdict, reasons) = (timing.verdict.name(), timing.reasons.join("; "));
        console::warn(format!("the timing is {verdict}: {reasons}"));
        if let Some(share) = timing.stolen_share.filter(|&share| share >= NOTABLE_STEAL) {
            let percent = share * 100.0;
            console::note(format!(
                "  This virtual machine's host withheld {percent:.1}% of its time."
            ));
        }
        if timing.verdict == Verdict::Untrusted {
            let achieved = summary.satisfied as f64 / summary.seconds.measure;
            let lower = (achieved.min(rate) / 2.0).ceil().max(1.0);
            console::note(format!(
                "  Stop other work on this machine, or try --set workload.rate={lower}"
            ));
        }
    }
    Ok(console::print(text)?)
}
