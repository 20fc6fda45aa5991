//! The end of a sweep: its checks, what it tells the user, and its exit code.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use emu_model::words::counted;
use serde_json::json;

use crate::cli::Exit;
use crate::cli::guards::Judge;
use crate::console;
use crate::results::Check;
use crate::sweep::{Findings, JobId, Status, combinations, shown_means, tables};

/// The means of a larger grid would push the rest off the screen.
const MOST_POINTS_SHOWN: usize = 30;

/// The `expect` lines of each of the `own` runs, after the words that name the run.
pub fn checks(own: &HashSet<JobId>, findings: &Findings) -> Vec<(String, Check)> {
    let mut checks = Vec::new();
    for (study, run) in findings.outline.runs().filter(|(_, run)| own.contains(&run.job)) {
        if let Some(summary) = &findings.of(run).summary {
            let all = Check::all(&run.expect, summary, run.baseline.as_ref());
            checks.extend(all.into_iter().map(|it| (study.describe_run(run) + ": ", it)));
        }
    }
    checks
}

pub fn show(
    findings: &Findings,
    checks: &[(String, Check)],
    page: &Path,
    is_json: bool,
) -> Result<()> {
    if is_json {
        findings.doubts().iter().for_each(console::warn);
        console::note(format!("report: {}", page.display()));
        let counts: serde_json::Map<_, _> =
            Status::ALL.iter().map(|&it| (it.name().into(), findings.count(it).into())).collect();
        let check =
            |(run, it): &(String, Check)| json!({"run": run.trim_end_matches(": "), "check": it});
        let summary = json!({
            "name": findings.outline.name,
            "quick": findings.outline.quick,
            "complete": findings.is_complete(),
            "runs": counts,
            "summary": tables::summary(findings).into_json(),
            "claims": findings.rulings(),
            "expect": checks.iter().map(check).collect::<Vec<_>>(),
        });
        return Ok(console::print(serde_json::to_string_pretty(&summary)?)?);
    }
    if let [study] = &findings.outline.studies[..]
        && combinations(&study.axes).len() <= MOST_POINTS_SHOWN
    {
        let means = console::table(&shown_means(findings, study));
        console::print(format!("Means over seeds, with 95% intervals:\n{means}\n"))?;
    }
    let claims = findings
        .rulings()
        .into_iter()
        .map(|it| ["claim".into(), format!("{}: {}; ours: {}", it.claim, it.finding(), it.ours)]);
    let mut rows: Vec<[String; 2]> = claims.collect();
    rows.push(["runs".into(), findings.tally()]);
    let slowdowns = || findings.results().filter_map(|it| it.summary.as_ref()?.slowdown());
    let ends = slowdowns().reduce(f64::min).zip(slowdowns().reduce(f64::max));
    let span = |(least, most)| {
        if least == most { format!("{most}") } else { format!("{least} to {most}") }
    };
    rows.extend(ends.map(|it| ["slowdown".into(), span(it)]));
    rows.extend(Check::tally(checks.iter().map(|it| &it.1)).map(|it| ["expect".into(), it]));
    rows.extend(findings.doubts().into_iter().map(|it| ["NOTE".into(), it]));
    rows.push(["report".into(), page.display().to_string()]);
    Ok(console::print(console::table(&rows))?)
}

pub fn rule(
    judge: &Judge,
    own: &HashSet<JobId>,
    findings: &Findings,
    checks: &[(String, Check)],
    folder: &Path,
) -> Result<Exit> {
    let summaries: Vec<_> =
        own.iter().filter_map(|id| findings.of_job(id)?.summary.as_ref()).collect();
    let unfinished = own.len() - summaries.iter().filter(|it| it.complete).count();
    let fault = (unfinished > 0).then(|| format!("{} did not finish", counted(unfinished, "run")));
    let checks: Vec<_> = checks.iter().map(|(run, check)| (run.clone(), check)).collect();
    let exit = judge.rule(&summaries, fault.as_deref(), &checks)?;
    Ok(fault.map_or(exit, |fault| {
        console::note(format!(
            "error: {fault}; to do only those, run the sweep again with --out {}",
            folder.display()
        ));
        Exit::Failed
    }))
}
