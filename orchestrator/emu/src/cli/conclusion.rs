//! The end of a run: its report, what it tells the user, and its exit code.

use anyhow::Result;
use emu_model::files::SUMMARY;

use super::guards::Guards;
use super::{Exit, RunOptions};
use crate::console;
use crate::report;
use crate::results::{ResultFolder, Summary, Verdict};

const NOTABLE_STEAL: f64 = 0.005;

/// `mishap` is the exit of a run that was interrupted or that failed.
pub fn conclude(
    summary: &Summary,
    folder: &ResultFolder,
    options: &RunOptions,
    guards: &Guards,
    mishap: Option<Exit>,
) -> Result<Exit> {
    let root = &folder.root.path;
    let page =
        if summary.records && !options.no_plots { report::draw(root)? } else { root.join(SUMMARY) };
    let text = if options.json {
        summary.cautions().for_each(|[label, text]| console::warn(format!("{label}: {text}")));
        console::note(format!("report: {}", page.display()));
        serde_json::to_string_pretty(summary)?
    } else {
        let mut rows = summary.headlines();
        rows.extend(
            summary.stand_in.then(|| ["map".into(), "a STAND-IN, not the real network".into()]),
        );
        rows.extend(summary.cautions());
        rows.extend(summary.stopped_by.iter().map(|cause| ["INCOMPLETE".into(), cause.clone()]));
        rows.push(["report".into(), page.display().to_string()]);
        console::table(&rows)
    };
    if mishap.is_none() {
        warn_of_timing(summary);
    }
    console::print(text)?;
    // A run that ended early is judged too, for its JUnit report.
    let checks: Vec<_> = summary.expect.iter().map(|it| (String::new(), it)).collect();
    let judged = guards.judge.rule(&[summary], summary.stopped_by.as_deref(), &checks)?;
    Ok(match (mishap, judged, &summary.stopped_by) {
        (Some(exit), ..) => exit,
        (None, Exit::Done, Some(cause)) => {
            console::note(format!("error: the run is incomplete: {cause}"));
            Exit::Failed
        }
        _ => judged,
    })
}

fn warn_of_timing(Summary { timing, programs, nfd_version, .. }: &Summary) {
    if timing.verdict == Verdict::Trusted {
        return;
    }
    let (verdict, reasons) = (timing.verdict.name(), timing.reasons.join("; "));
    console::warn(format!("the timing is {verdict}: {reasons}"));
    if let Some(share) = timing.stolen_share.filter(|&share| share >= NOTABLE_STEAL) {
        let percent = share * 100.0;
        console::note(format!("  This virtual machine's host withheld {percent:.1}% of its time."));
    }
    if timing.overrun.is_some() && (*programs > 0 || nfd_version.is_some()) {
        console::note(
            "  Programs and NFD cannot be slowed. Stop other work, lower the load, or lengthen the links.",
        );
    } else if timing.overrun.is_some() {
        let rate = timing.suggested_rate.map(|it| format!(", or --set workload.rate={it}"));
        console::note(format!(
            "  Stop other work on this machine, or try a --slowdown above {}{}",
            timing.slowdown,
            rate.unwrap_or_default()
        ));
    }
}
