//! A sweep's folder. Any number of processes may work in one, and any may be killed.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use emu_emulator::Invoker;
use emu_emulator::OwnedFolder;
use emu_model::error::Checked;
use emu_model::files::{PAGE, PAPER, PARSED_TRACE, PLOTS};
use emu_model::lab::Trace;
use emu_model::words::counted;

use super::findings::Findings;
use super::job::{Job, JobId};
use super::outline::{FORMAT, Outline};
use super::planning::Task;
use super::tables;
use crate::console;
use crate::results::{Summary, Verdict, claim_with, fresh_folder, read_json, refuse_files_but};

const OUTLINE: &str = "sweep.json";
const RUNS: &str = "runs";
/// Holds a folder for each run that is waiting, under way or failed.
pub const JOBS: &str = "jobs";
const EARLIER: &str = "earlier";
const JOB: &str = "job.json";
pub const LOG: &str = "log";
const FAILURE: &str = "failure";

pub struct SweepFolder {
    pub root: OwnedFolder,
}

pub struct Attempt {
    pub job: Job,
    /// Holds the job's lab.
    pub folder: OwnedFolder,
    /// An empty folder for its results.
    pub out: PathBuf,
    _held: File,
}

pub fn run_dir(id: &JobId) -> PathBuf {
    Path::new(RUNS).join(id.to_string())
}

impl SweepFolder {
    pub fn is_at(path: &Path) -> bool {
        path.join(OUTLINE).exists()
    }

    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { root: OwnedFolder::open(path, Invoker::behind_sudo())? })
    }

    /// Takes an empty folder, or that of an earlier sweep of the same name.
    pub fn claim(out: Option<&Path>, outline: &Outline) -> Checked<Self> {
        claim_with(out, &full_name(outline), |root, _| {
            let folder = Self { root };
            let _lock = lock(&folder.root)?;
            folder.adopt(outline).map(|()| folder)
        })
    }

    fn adopt(&self, outline: &Outline) -> Result<()> {
        let json = serde_json::to_string(outline)? + "\n";
        if !Self::is_at(&self.root.path) {
            refuse_files_but(&[&format!(".{OUTLINE}.partial")], &self.root)?;
        } else if fs::read_to_string(self.root.path.join(OUTLINE)).is_ok_and(|old| old == json) {
            return Ok(());
        } else {
            self.make_way_for(outline)?;
        }
        self.root.write(OUTLINE, json)
    }

    /// Clears away the earlier outline's tables and figures. Any that the new one cannot give
    /// again are kept.
    fn make_way_for(&self, new: &Outline) -> Result<()> {
        let (old, shown) = (self.outline()?, self.root.path.display());
        if (&old.name, old.quick) != (&new.name, new.quick) {
            let form = if old.quick { "with" } else { "without" };
            bail!(
                "{shown} holds the sweep {}, run {form} --quick, and is not overwritten",
                old.name
            );
        }
        let wanted: HashSet<&JobId> = new.runs().map(|(_, run)| &run.job).collect();
        let names = tables::FILES.into_iter().chain([PAGE]);
        let drops_runs =
            old.runs().any(|(_, run)| !wanted.contains(&run.job) && self.is_done(&run.job));
        if drops_runs || self.root.path.join(PAPER).exists() {
            let kept = fresh_folder(&self.root.subfolder(EARLIER)?.0, "sweep")?;
            kept.write(OUTLINE, io::read_to_string(self.root.read(OUTLINE)?)?)?;
            let mut present =
                names.chain([PLOTS, PAPER]).filter(|it| self.root.path.join(it).exists());
            present.try_for_each(|name| self.root.move_to(name, &kept, name))?;
            let what = match drops_runs {
                true => "runs that this sweep does not use. They stay, and their tables",
                false => "printed figures of another grid. They and their tables",
            };
            console::note(format!("{shown} had {what} are now in {}", kept.path.display()));
            return Ok(());
        }
        names.for_each(|name| self.root.remove(name));
        let (plots, _) = self.root.subfolder(PLOTS)?;
        for figure in old.studies.iter().flat_map(|it| &it.figures) {
            ["svg", "png", "csv"]
                .iter()
                .for_each(|it| plots.remove(&format!("{}.{it}", figure.stem())));
        }
        Ok(())
    }

    pub fn outline(&self) -> Checked<Outline> {
        read_json(&self.root.path.join(OUTLINE), FORMAT)
    }

    /// Writes the tables from the runs that are there, and has `draw` do the rest.
    pub fn gather<T>(
        &self,
        outline: Outline,
        draw: impl FnOnce(&Findings) -> Result<T>,
    ) -> Result<(Findings, T)> {
        let _lock = lock(&self.root)?;
        // Another sweep may have taken the folder in the meantime.
        self.adopt(&outline)?;
        // A job that is killed just after its run is in place leaves its folder.
        let is_left_over = |id: &&JobId| self.job_path(id).exists() && self.is_done(id);
        outline.runs().map(|it| &it.1.job).filter(is_left_over).for_each(|id| self.remove_job(id));
        let findings = Findings::read(outline, self);
        tables::write_all(&findings, &self.root)?;
        self.remove_shared_traces();
        let _ = fs::remove_dir(self.root.path.join(JOBS));
        let drawn = draw(&findings)?;
        Ok((findings, drawn))
    }

    /// How many runs it holds, of any outline.
    pub fn run_count(&self) -> usize {
        fs::read_dir(self.root.path.join(RUNS)).map_or(0, Iterator::count)
    }

    pub fn run_path(&self, id: &JobId) -> PathBuf {
        self.root.path.join(run_dir(id))
    }

    fn job_path(&self, id: &JobId) -> PathBuf {
        self.root.path.join(JOBS).join(id.to_string())
    }

    /// Its text goes into the tables, so it must not be a link to one of root's.
    fn job_file(&self, id: &JobId, name: &str) -> Option<Vec<u8>> {
        let (folder, mut bytes) =
            (OwnedFolder::open(&self.job_path(id), self.root.owner).ok()?, Vec::new());
        folder.read(name).ok()?.read_to_end(&mut bytes).ok().map(|_| bytes)
    }

    pub fn is_done(&self, id: &JobId) -> bool {
        Summary::read(&self.run_path(id)).is_ok_and(|it| it.complete)
    }

    pub fn is_untrusted(&self, id: &JobId) -> bool {
        let summary = Summary::read(&self.run_path(id));
        summary.is_ok_and(|it| it.complete && it.timing.verdict == Verdict::Untrusted)
    }

    /// Moves those of these runs whose timing is untrusted to `earlier/`, to be done again.
    pub fn set_aside_untrusted<'a>(&self, ids: impl Iterator<Item = &'a JobId>) -> Result<()> {
        let _lock = lock(&self.root)?;
        let names: Vec<_> = ids.filter(|id| self.is_untrusted(id)).map(JobId::to_string).collect();
        if names.is_empty() {
            return Ok(());
        }
        let (runs, _) = self.root.subfolder(RUNS)?;
        let kept = fresh_folder(&self.root.subfolder(EARLIER)?.0, "untrusted")?;
        names.iter().try_for_each(|name| runs.move_to(name, &kept, name))?;
        console::note(format!(
            "doing {} again, whose timing was untrusted; the old results are now in {}",
            counted(names.len(), "run"),
            kept.path.display()
        ));
        Ok(())
    }

    fn job_folder(&self, id: &JobId) -> Result<OwnedFolder> {
        self.kept_job_folder(id).map(|(folder, _)| folder)
    }

    /// With a lock that keeps another process, which may just have done the job, from removing it.
    fn kept_job_folder(&self, id: &JobId) -> Result<(OwnedFolder, File)> {
        let lock = lock(&self.root)?;
        Ok((self.root.subfolder(JOBS)?.0.subfolder(id.to_string())?.0, lock))
    }

    /// Stores all that the job needs, so that it depends on no file of the user's. Returns its log.
    pub fn stage(&self, task: &Task) -> Result<File> {
        let (folder, _lock) = self.kept_job_folder(&task.id)?;
        let handle = folder.handle()?;
        // A job that is under way elsewhere is staged already, and this one will wait for it.
        if matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) {
            return folder.append(LOG);
        }
        folder.remove(FAILURE);
        folder.write(LOG, "")?;
        let (files, large_trace) = task.files()?;
        files.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
        large_trace.map_or(Ok(()), |trace| self.share(&trace))?;
        folder.write(JOB, serde_json::to_string(&task.job)?)?;
        folder.append(LOG)
    }

    /// So that no job parses it again. One that does not find it reads the trace itself.
    fn share(&self, trace: &Trace) -> Result<()> {
        let (jobs, name, partial) =
            (self.root.subfolder(JOBS)?.0, trace.shared_name(), format!("{PARSED_TRACE}partial"));
        if jobs.read(&name).is_ok() {
            return Ok(());
        }
        jobs.remove(&partial);
        let copied = trace.parsed().copy_to(&mut jobs.create(&partial)?);
        jobs.explain(Path::new(&name), copied).inspect_err(|_| jobs.remove(&partial))?;
        jobs.move_to(&partial, &jobs, &name)
    }

    fn remove_shared_traces(&self) {
        let Ok((jobs, _)) = self.root.subfolder(JOBS) else { return };
        let names =
            fs::read_dir(&jobs.path).into_iter().flatten().flatten().map(|it| it.file_name());
        let names = names.filter_map(|it| it.into_string().ok());
        names.filter(|it| it.starts_with(PARSED_TRACE)).for_each(|it| jobs.remove(&it));
    }

    /// Waits for any other process that has the job. `None` if that has done it.
    pub fn take_job(&self, id: &JobId) -> Result<Option<Attempt>> {
        let folder = self.job_folder(id)?;
        let _held = lock(&folder)?;
        if self.is_done(id) {
            return Ok(None);
        }
        let job = read_json(&folder.path.join(JOB), FORMAT)?;
        Ok(Some(Attempt { job, out: fresh_folder(&folder, "attempt")?.path, folder, _held }))
    }

    /// A run appears whole or not at all, and never in place of a complete one. That holds where
    /// locks do not reach other machines, too.
    pub fn publish(&self, id: &JobId, attempt: &Attempt) -> Result<()> {
        if self.is_done(id) {
            return Ok(());
        }
        let (runs, _) = self.root.subfolder(RUNS)?;
        runs.remove_tree(&id.to_string());
        let name = attempt.out.file_name().unwrap_or_default().to_string_lossy();
        attempt.folder.move_to(&name, &runs, &id.to_string())
    }

    pub fn finish_job(&self, id: &JobId) {
        let _lock = lock(&self.root);
        self.remove_job(id);
    }

    fn remove_job(&self, id: &JobId) {
        self.root.subfolder(JOBS).iter().for_each(|(jobs, _)| jobs.remove_tree(&id.to_string()));
    }

    /// Notes why a job that has ended left no complete run: by its own account, or else `guess`.
    pub fn fail_job(&self, id: &JobId, guess: &str) -> String {
        let cause = self.logged_error(id).unwrap_or(guess.into());
        // On a full disk the run then counts as missing.
        let _ = self.job_folder(id).and_then(|it| it.write(FAILURE, &cause));
        cause
    }

    pub fn logged_error(&self, id: &JobId) -> Option<String> {
        let log = self.job_file(id, LOG)?;
        String::from_utf8_lossy(&log)
            .lines()
            .find_map(|it| Some(it.split_once("error: ")?.1.into()))
    }

    /// That of a policy in Python, with the line end before it.
    pub fn logged_traceback(&self, id: &JobId) -> Option<String> {
        let log = String::from_utf8_lossy(&self.job_file(id, LOG)?).into_owned();
        let after_error = log.split_once("error: ")?.1;
        let start = after_error.find("\nTraceback (")?;
        after_error[start..].split("\nerror: ").next().map(|it| it.trim_end().to_owned())
    }

    pub fn failure(&self, id: &JobId) -> Option<String> {
        self.job_file(id, FAILURE).map(|it| String::from_utf8_lossy(&it).into())
    }
}

fn full_name(outline: &Outline) -> String {
    outline.name.clone() + if outline.quick { "-quick" } else { "" }
}

/// Some network file systems have no locks, and a sweep is worth running there too.
fn lock(folder: &OwnedFolder) -> Result<File> {
    let handle = folder.handle()?;
    let _ = handle.lock();
    Ok(handle)
}
