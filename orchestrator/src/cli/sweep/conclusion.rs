//! The end of a sweep: its checks, what it tells the user, and its exit code.

use std::collections::HashSet;
use std::path::Path;

use anyhow::Result;
use serde_json::json;

use crate::cli::Exit;
use crate::cli::guards::Judge;
use crate::console;
use crate::results::{Check, Metrics};
use crate::sweep::{Baseline, Findings, Schedule, Status, Task, tables};
use crate::words::counted;

/// The `expect` lines of each of this shard's runs, after the words that name the run.
pub fn checks(
    schedule: &Schedule,
    own: &[&Task],
    findings: &Findings,
    baseline: Option<&Baseline>,
) -> Vec<(String, Check)> {
    let own: HashSet<_> = own.iter().map(|it| &it.id).collect();
    let (mut checks, undefined) = (Vec::new(), Metrics::default());
    for (position, ((study, run), lines)) in
        schedule.outline.runs().zip(&schedule.expectations).enumerate()
    {
        let summary = findings.of_job(&run.job).and_then(|it| it.summary.as_ref());
        let Some(summary) = summary.filter(|_| own.contains(&run.job)) else { continue };
        let earlier = baseline.map(|it| it.metrics[position].as_ref().unwrap_or(&undefined));
        let all = Check::all(lines, &summary.metrics, summary.complete, earlier);
        checks.extend(all.into_iter().map(|it| (study.describe_run(run) + ": ", it)));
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
    let claims = findings
        .rulings()
        .into_iter()
        .map(|it| ["claim".into(), format!("{}: {}; ours: {}", it.claim, it.finding(), it.ours)]);
    let mut rows: Vec<[String; 2]> = claims.collect();
    rows.push(["runs".into(), findings.tally()]);
    rows.extend(Check::tally(checks.iter().map(|it| &it.1)).map(|it| ["expect".into(), it]));
    rows.extend(findings.doubts().into_iter().map(|it| ["NOTE".into(), it]));
    rows.push(["report".into(), page.display().to_string()]);
    Ok(console::print(console::table(&rows))?)
}

pub fn rule(
    judge: &Judge,
    own: &[&Task],
    findings: &Findings,
    checks: &[(String, Check)],
    folder: &Path,
) -> Result<Exit> {
    let summaries: Vec<_> =
        own.iter().filter_map(|it| findings.of_job(&it.id)?.summary.as_ref()).collect();
    let unfinished = own.len() - summaries.iter().filter(|it| it.complete).count();
    let fault = (unfinished > 0).then(|| format!("{} did not finish", counted(unfinished, "run")));
    let checks: Vec<_> = checks.iter().map(|(run, check)| (run.clone(), check)).collect();
    let exit = judge.rule(&summaries, fault.as_deref(), &checks)?;
    Ok(fault.map_or(exit, |fault| {
        console::note(format!(
            "error: {fault}; to do only those, run it again with --out {}",
            folder.display()
        ));
        Exit::Failed
    }))
}
