//! `emu sweep`.

use std::collections::HashSet;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::json;

use super::Exit;
use super::guards::{GuardOptions, Judge, idle_baseline};
use super::up::BackendOption;
use crate::interrupt::Interrupt;
use crate::maps::MapFolders;
use crate::results::{Check, Metrics};
use crate::sweep::{
    Adjustments, Baseline, Experiment, Findings, MODES, Schedule, Shard, Slurm, Status,
    SweepFolder, Task, rough_time, run_here, tables,
};
use crate::words::counted;
use crate::{console, report};

#[derive(Args)]
pub struct Options {
    /// An experiment file. A bare name is also looked up in experiments/, then among the built-in ones
    experiment: PathBuf,
    /// Change a key of every run's lab, or of the experiment, as in --set seeds=10 (repeatable)
    #[arg(long = "set", value_name = "KEY.PATH=YAML")]
    settings: Vec<String>,
    /// A folder of public maps, searched before the download cache [default: $EMU_MAPS]
    #[arg(long, value_name = "DIR")]
    maps: Option<PathBuf>,
    /// Where the results go. On an earlier sweep's folder, only the missing runs are done
    /// [default: results/<name>-<UTC time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the summary as JSON on standard output, and nothing else
    #[arg(long)]
    json: bool,
    /// Run the experiment's small form
    #[arg(long)]
    quick: bool,
    /// Check and list the runs, with an estimate of their time, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Keep only this study (repeatable)
    #[arg(long = "study", value_name = "NAME")]
    studies: Vec<String>,
    /// Run every study in this mode
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(MODES.iter().map(|it| it.0)))]
    mode: Option<String>,
    /// Keep no logs and no row for each request
    #[arg(long)]
    no_records: bool,
    /// How many simulations run at once [default: one for each core]
    #[arg(long, value_name = "N", conflicts_with = "slurm")]
    jobs: Option<NonZeroUsize>,
    /// Do only the Ith of N parts, counted from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Submit the runs as Slurm job arrays, wait for them, and gather them
    #[arg(long)]
    slurm: bool,
    /// An option for sbatch, as in --sbatch=--time=30 (repeatable)
    #[arg(long, value_name = "OPTION", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<OsString>,
    #[command(flatten)]
    backend: BackendOption,
    #[command(flatten)]
    guards: GuardOptions,
}

impl Options {
    fn adjustments(&self) -> Adjustments {
        let is_chosen =
            |name: &str| self.mode.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name));
        Adjustments {
            settings: self.settings.clone(),
            is_quick: self.quick,
            modes: MODES.iter().find(|it| is_chosen(it.0)).map(|it| it.1),
            studies: self.studies.clone(),
        }
    }

    fn lanes(&self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

pub fn run(options: &Options) -> Result<Exit> {
    let (adjustments, maps) = (options.adjustments(), MapFolders::new(options.maps.clone())?);
    let mut experiment = Experiment::load(&options.experiment, &adjustments)?;
    experiment.keeps_records &= !options.no_records;
    let schedule = Schedule::of(&experiment, &adjustments, &maps, options.backend.chosen())?;
    let outline = &schedule.outline;
    outline.warnings.iter().for_each(console::warn);
    let baseline =
        options.guards.baseline.as_ref().map(|it| Baseline::read(it, outline)).transpose()?;
    let is_wanted = schedule.expectations.iter().flatten().any(|it| it.uses_baseline());
    let doubts = baseline.iter().flat_map(|it| it.doubts.clone());
    doubts.chain(idle_baseline(is_wanted, baseline.is_some())).for_each(console::warn);

    let is_own = |position| options.shard.is_none_or(|it| it.takes(position));
    let own: Vec<&Task> =
        schedule.tasks.iter().enumerate().filter(|it| is_own(it.0)).map(|it| it.1).collect();
    if options.dry_run {
        return list(&own, options).map(|()| Exit::Done);
    }
    let slurm = options.slurm.then(|| Slurm::find(&options.sbatch)).transpose()?;
    let interrupt = Interrupt::catch()?;
    let judge = options.guards.judge(&outline.name)?;
    let folder = SweepFolder::claim(options.out.as_deref(), outline)?;
    let missing: Vec<&Task> = own.iter().copied().filter(|it| !folder.is_done(&it.id)).collect();
    let (runs, done) = (counted(own.len(), "run"), own.len() - missing.len());
    console::note(format!(
        "{}: {runs} in {}, {done} done already",
        outline.name,
        folder.root.path.display()
    ));
    match slurm {
        _ if missing.is_empty() => {}
        Some(slurm) => slurm.run(&outline.name, &missing, &folder, &interrupt)?,
        None => run_here(&missing, &folder, options.lanes(), &interrupt)?,
    }

    let (findings, page) = folder.gather(report::draw_sweep)?;
    let checks = checks(&schedule, &own, &findings, baseline.as_ref());
    show(&findings, &checks, &page, options.json)?;
    let exit = rule(&judge, &own, &findings, &checks, &folder.root.path)?;
    Ok(interrupt.exit().unwrap_or(exit))
}

fn list(tasks: &[&Task], options: &Options) -> Result<()> {
    let earlier = options
        .out
        .as_deref()
        .filter(|it| SweepFolder::is_at(it))
        .map(SweepFolder::open)
        .transpose()?;
    let is_done = |task: &Task| earlier.as_ref().is_some_and(|it| it.is_done(&task.id));
    let (lanes, missing) = (options.lanes(), tasks.iter().filter(|it| !is_done(it)));
    let (count, seconds) =
        (missing.clone().count(), missing.map(|it| it.weight(lanes)).sum::<f64>() + 0.0);
    let text = if options.json {
        let run = |it: &&Task| json!({"run": it.name, "done": is_done(it), "estimated_s": it.estimated_seconds});
        serde_json::to_string_pretty(
            &json!({"runs": tasks.iter().map(run).collect::<Vec<_>>(), "estimated_s": seconds}),
        )?
    } else {
        let row = |it: &&Task| {
            [
                if is_done(it) { "done".into() } else { rough_time(it.estimated_seconds) },
                it.name.clone(),
            ]
        };
        let table = console::table(&tasks.iter().map(row).collect::<Vec<_>>());
        let (runs, time) = (counted(count, "run"), rough_time(seconds));
        format!(
            "{table}\n{runs} to do: very roughly {time}, with {} at once",
            counted(lanes, "simulation")
        )
    };
    Ok(console::print(text)?)
}

/// The `expect` lines of each of this shard's runs, after the words that name the run.
fn checks(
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

fn show(findings: &Findings, checks: &[(String, Check)], page: &Path, is_json: bool) -> Result<()> {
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

fn rule(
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
