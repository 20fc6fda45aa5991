//! A sweep's folder. Any number of processes may work in one, and any may be killed.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::findings::Findings;
use super::job::{Job, JobId};
use super::outline::{FORMAT, Outline};
use super::planning::Task;
use super::tables;
use crate::console;
use crate::error::Checked;
use crate::invoker::Invoker;
use crate::report::{PAGE, PLOTS};
use crate::results::{OwnedFolder, Summary, claim_with, read_json, refuse_files_but};
use crate::words::counted;

const OUTLINE: &str = "sweep.json";
const RUNS: &str = "runs";
/// Holds a folder for each run that is waiting, under way or failed.
pub const JOBS: &str = "jobs";
const JOB: &str = "job.json";
pub const LOG: &str = "log";
const FAILURE: &str = "failure";

pub struct SweepFolder {
    pub root: OwnedFolder,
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
            let json = serde_json::to_string(outline)? + "\n";
            if !Self::is_at(&folder.root.path) {
                refuse_files_but(&[&format!(".{OUTLINE}.partial")], &folder.root)?;
            } else if fs::read_to_string(folder.root.path.join(OUTLINE))
                .is_ok_and(|old| old == json)
            {
                return Ok(folder);
            } else {
                folder.make_way_for(outline)?;
            }
            folder.root.write(OUTLINE, json)?;
            Ok(folder)
        })
    }

    /// Removes the tables and figures of the earlier outline, and keeps its runs.
    fn make_way_for(&self, new: &Outline) -> Result<()> {
        let (old, shown) = (self.outline()?, self.root.path.display());
        if full_name(&old) != full_name(new) {
            bail!("{shown} holds the sweep {}, and is not overwritten", full_name(&old));
        }
        let wanted: HashSet<&JobId> = new.runs().map(|(_, run)| &run.job).collect();
        let unwanted: HashSet<&JobId> =
            old.runs().map(|(_, run)| &run.job).filter(|it| !wanted.contains(it)).collect();
        let stale = unwanted.into_iter().filter(|it| self.is_done(it)).count();
        if stale > 0 {
            let runs = counted(stale, "earlier run");
            console::note(format!(
                "{shown}: kept but not used, being of another lab or build: {runs}"
            ));
        }
        tables::FILES.into_iter().chain([PAGE]).for_each(|name| self.root.remove(name));
        let (plots, _) = self.root.subfolder(PLOTS)?;
        for figure in old.studies.iter().flat_map(|it| &it.figures) {
            ["svg", "png", "csv"]
                .iter()
                .for_each(|it| plots.remove(&format!("{}.{it}", figure.stem())));
        }
        Ok(())
    }

    fn outline(&self) -> Checked<Outline> {
        read_json(&self.root.path.join(OUTLINE), FORMAT)
    }

    /// Writes the tables from the runs that are there, and has `draw` do the rest.
    pub fn gather<T>(
        &self,
        draw: impl FnOnce(&Findings, &OwnedFolder) -> Result<T>,
    ) -> Result<(Findings, T)> {
        let _lock = lock(&self.root)?;
        let findings = Findings::read(self.outline()?, self);
        tables::write_all(&findings, &self.root)?;
        let _ = fs::remove_dir(self.root.path.join(JOBS));
        let drawn = draw(&findings, &self.root)?;
        Ok((findings, drawn))
    }

    pub fn run_path(&self, id: &JobId) -> PathBuf {
        self.root.path.join(run_dir(id))
    }

    pub fn job_path(&self, id: &JobId) -> PathBuf {
        self.root.path.join(JOBS).join(id.to_string())
    }

    pub fn is_done(&self, id: &JobId) -> bool {
        Summary::read(&self.run_path(id)).is_ok_and(|it| it.complete)
    }

    fn job_folder(&self, id: &JobId) -> Result<OwnedFolder> {
        let _lock = lock(&self.root)?;
        Ok(self.root.subfolder(JOBS)?.0.subfolder(id.to_string())?.0)
    }

    /// Stores all that the job needs, so that it depends on no file of the user's. Returns its log.
    pub fn stage(&self, task: &Task) -> Result<File> {
        let folder = self.job_folder(&task.id)?;
        let handle = folder.handle()?;
        // A job that is under way elsewhere is staged already, and this one will wait for it.
        if matches!(handle.try_lock(), Err(TryLockError::WouldBlock)) {
            return folder.append(LOG);
        }
        folder.remove(FAILURE);
        folder.write(LOG, "")?;
        task.files()?.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
        folder.write(JOB, serde_json::to_string(&task.job)?)?;
        folder.append(LOG)
    }

    /// Waits for any other process that has the job, and holds it for as long as the handle lasts.
    pub fn take_job(&self, id: &JobId) -> Result<Option<(Job, File)>> {
        let handle = lock(&self.job_folder(id)?)?;
        if self.is_done(id) {
            return Ok(None);
        }
        let _ = fs::remove_dir_all(self.run_path(id));
        Ok(Some((read_json(&self.job_path(id).join(JOB), FORMAT)?, handle)))
    }

    pub fn finish_job(&self, id: &JobId) {
        let _ = fs::remove_dir_all(self.job_path(id));
    }

    /// Notes why a job that has ended left no complete run: by its own account, or else `guess`.
    pub fn fail_job(&self, id: &JobId, guess: &str) -> String {
        let log = fs::read(self.job_path(id).join(LOG)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let cause =
            log.lines().find_map(|line| Some(line.split_once("error: ")?.1)).unwrap_or(guess);
        // On a full disk the run then counts as missing.
        let _ = self.job_folder(id).and_then(|it| it.write(FAILURE, cause));
        cause.to_owned()
    }

    pub fn failure(&self, id: &JobId) -> Option<String> {
        fs::read_to_string(self.job_path(id).join(FAILURE)).ok()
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
