//! `emu sweep`.

mod conclusion;
mod dry_run;

use std::collections::HashSet;
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use clap::builder::PossibleValuesParser;
use emu_model::error::{BadInput, Checked};
use emu_model::words::counted;

use super::guards::{GuardOptions, Judge, idle_baseline};
use super::up::{BackendOption, SlowdownOption};
use super::{Exit, signals};
use crate::console;
use crate::installation::{Installation, resources};
use crate::report::{self, Paper};
use crate::sweep::{
    Adjustments, Experiment, JobId, MODES, Outline, Schedule, Shard, Slurm, SweepFolder, Task,
    run_here,
};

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
    /// Where the results go. On an earlier sweep's folder, only the missing and the
    /// untrusted runs are done
    /// [default: results/<name>-<UTC time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the summary as JSON on standard output, and nothing else
    #[arg(long)]
    json: bool,
    /// Run the smaller grid that the experiment's quick key describes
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
    /// How many simulations run at once [default: one for each core; under Slurm, no limit]
    #[arg(long, value_name = "N")]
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
    slowdown: SlowdownOption,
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

    /// Stores what decides the exit code, so that `emu report` can come to the same.
    fn add_guards(&self, outline: &mut Outline) -> Checked<()> {
        let real = |path: &Option<PathBuf>| path.as_ref()?.canonicalize().ok();
        if real(&self.out).is_some_and(|out| Some(out) == real(&self.guards.baseline)) {
            return Err(BadInput::at(
                "--baseline",
                "the results would replace it; name another folder with --out",
            ));
        }
        outline.strict = self.guards.strict;
        let folder = self.guards.baseline.as_ref();
        let doubts = folder.map(|it| outline.take_baseline(it)).transpose()?.into_iter().flatten();
        let is_wanted = outline.runs().flat_map(|it| &it.1.expect).any(|it| it.uses_baseline());
        doubts.chain(idle_baseline(is_wanted, folder.is_some())).for_each(console::warn);
        self.guards.check_junit()
    }

    fn lanes(&self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

pub fn run(options: &Options, Installation { registry, programs }: &Installation) -> Result<Exit> {
    let resources = resources(registry, options.maps.clone())?;
    let adjustments = options.adjustments();
    let mut experiment = Experiment::load(&options.experiment, &adjustments)?;
    experiment.keeps_records &= !options.no_records;
    let mut schedule = Schedule::of(
        &experiment,
        &adjustments,
        &resources,
        programs,
        options.backend.chosen(),
        options.slowdown.chosen(),
    )?;
    schedule.outline.warnings.iter().for_each(console::warn);
    options.add_guards(&mut schedule.outline)?;
    let outline = &schedule.outline;

    let is_own = |position| options.shard.is_none_or(|it| it.takes(position));
    let own: Vec<&Task> =
        schedule.tasks.iter().enumerate().filter(|it| is_own(it.0)).map(|it| it.1).collect();
    if options.dry_run {
        return dry_run::list(&own, options).map(|()| Exit::Done);
    }
    let slurm =
        options.slurm.then(|| Slurm::find(&options.sbatch, programs, options.jobs)).transpose()?;
    let cancel = signals::catch()?;
    let folder = SweepFolder::claim(options.out.as_deref(), outline)?;
    let judge = options.guards.judge(&outline.name)?;
    folder.set_aside_untrusted(own.iter().map(|it| &it.id))?;
    let missing: Vec<&Task> = own.iter().copied().filter(|it| !folder.is_done(&it.id)).collect();
    let (runs, done) = (counted(own.len(), "run"), own.len() - missing.len());
    console::note(format!(
        "{}: {runs} in {}, {done} done already",
        outline.name,
        folder.root.path.display()
    ));
    match slurm {
        _ if missing.is_empty() => {}
        Some(slurm) => slurm.run(&outline.name, &missing, &folder, &cancel)?,
        None => run_here(&missing, programs, &folder, options.lanes(), &cancel)?,
    }

    let own = own.iter().map(|it| it.id.clone()).collect();
    let exit = conclude(&folder, outline.clone(), &own, &judge, options.json, None)?;
    Ok(signals::exit_of(&cancel).unwrap_or(exit))
}

/// For `emu report`: gathers the runs that a folder has, and does none.
pub fn redraw(path: &Path, paper: Option<Paper>) -> Result<Exit> {
    let folder = SweepFolder::open(path)?;
    let outline = folder.outline()?;
    let all: HashSet<JobId> = outline.runs().map(|(_, run)| run.job.clone()).collect();
    let used = all.iter().filter(|id| folder.run_path(id).exists()).count();
    if let unused @ 1.. = folder.run_count().saturating_sub(used) {
        let runs = counted(unused, "run");
        console::warn(format!(
            "left out {runs} that another experiment, other flags or another build made"
        ));
    }
    let judge = Judge::without_junit(outline.strict);
    conclude(&folder, outline, &all, &judge, false, paper)
}

/// Gathers every run, and answers for the `own` ones.
fn conclude(
    folder: &SweepFolder,
    outline: Outline,
    own: &HashSet<JobId>,
    judge: &Judge,
    is_json: bool,
    paper: Option<Paper>,
) -> Result<Exit> {
    let (findings, (checks, page)) = folder.gather(outline, |findings| {
        let checks = conclusion::checks(own, findings);
        report::draw_sweep(findings, &checks, &folder.root, paper).map(|page| (checks, page))
    })?;
    conclusion::show(&findings, &checks, &page, is_json)?;
    conclusion::rule(judge, own, &findings, &checks, &folder.root.path)
}
