//! Claims the folder of a run, without ever overwriting another's results.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use emu_emulator::Invoker;
use emu_emulator::OwnedFolder;
use emu_model::error::{BadInput, Checked};
use emu_model::files::{
    DOWNLOADS, LAB, LAYOUT, LINK_SERIES, LINKS, LOGS, NODE_SERIES, NODES, PLACEMENT, POLICIES,
    REQUESTS, SUMMARY, TRACE, TWIN, WARMUP,
};
use emu_model::words::file_stem;

use super::Summary;

/// Marks a folder as a run's own until the summary is there.
const MARKER: &str = ".unfinished";
const SPARE: &str = ".next-attempt";
const MEASURED: [&str; 6] = [REQUESTS, NODES, LINKS, DOWNLOADS, NODE_SERIES, LINK_SERIES];
const OWN_FILES: [&str; 13] = [
    LAB,
    REQUESTS,
    NODES,
    LINKS,
    TWIN,
    DOWNLOADS,
    NODE_SERIES,
    LINK_SERIES,
    WARMUP,
    LAYOUT,
    TRACE,
    PLACEMENT,
    SUMMARY,
];

pub struct ResultFolder {
    pub root: OwnedFolder,
    pub logs: OwnedFolder,
    /// Without them, it has no logs and no file with a row for each request.
    pub keeps_records: bool,
    /// What the user should know of how it was claimed.
    pub note: Option<String>,
    /// The folders that were made for it, outermost first.
    made: Vec<PathBuf>,
    /// Held until the process ends, however it ends.
    _lock: File,
}

impl ResultFolder {
    /// Without `out`, the folder is `results/<name>-<UTC time>`.
    pub fn claim(out: Option<&Path>, lab_name: &str) -> Checked<Self> {
        claim_with(out, lab_name, Self::occupy)
    }

    fn occupy(root: OwnedFolder, made: Vec<PathBuf>) -> Result<Self> {
        let shown = root.path.display();
        let lock = root.handle()?;
        // Some network file systems have no locks. The marker still keeps results safe there.
        let is_locked = match lock.try_lock() {
            Err(fs::TryLockError::WouldBlock) => bail!("{shown} is in use by another run"),
            other => other.is_ok(),
        };
        let mut note = None;
        if is_locked && root.path.join(MARKER).exists() && !root.path.join(SUMMARY).exists() {
            let partials = OWN_FILES.map(|name| format!(".{name}.partial"));
            let own = partials
                .iter()
                .map(String::as_str)
                .chain(OWN_FILES)
                .chain([LOGS, POLICIES, SPARE, MARKER]);
            refuse_files_but(&own.collect::<Vec<_>>(), &root)?;
            note = Some(format!("{shown} holds what a killed run left; that is replaced"));
            remove_own_files(&root);
        }
        refuse_files_but(&[], &root)?;
        root.create(MARKER)?;
        let (logs, _) = root.subfolder(LOGS)?;
        Ok(Self { root, logs, keeps_records: true, note, made, _lock: lock })
    }

    /// For measuring again, while this folder keeps a whole measurement.
    pub fn spare(&self) -> Result<Self> {
        self.root.remove_tree(SPARE);
        let spare = Self::occupy(self.root.subfolder(SPARE)?.0, Vec::new())?;
        Ok(Self { keeps_records: self.keeps_records, ..spare })
    }

    /// Replaces the measurement with the one in `spare`. Its summary is still to be written.
    pub fn adopt(&mut self, spare: &Self) -> Result<()> {
        // So that a run which is killed now leaves a folder that can be used again.
        self.root.write(MARKER, "")?;
        self.root.remove(SUMMARY);
        self.clear_measurement()?;
        let mut present =
            MEASURED.into_iter().chain([LOGS]).filter(|it| spare.root.path.join(it).exists());
        present.try_for_each(|name| spare.root.move_to(name, &self.root, name))
    }

    pub fn remove_spare(&self) {
        self.root.remove_tree(SPARE);
    }

    /// The lab and the twin stay.
    pub fn clear_measurement(&mut self) -> Result<()> {
        MEASURED.iter().for_each(|name| self.root.remove(name));
        self.root.remove_tree(LOGS);
        self.logs = self.root.subfolder(LOGS)?.0;
        Ok(())
    }

    /// Writes the summary, in place of any earlier one.
    pub fn finish(&self, summary: &Summary) -> Result<()> {
        if !self.keeps_records {
            self.root.remove_tree(LOGS);
        }
        self.root.write(SUMMARY, serde_json::to_string_pretty(summary)? + "\n")?;
        self.root.remove(MARKER);
        Ok(())
    }

    /// For a lab that never came up: leaves things as they were found.
    pub fn discard(&self) {
        remove_own_files(&self.root);
        remove_empty(&self.made);
    }
}

/// For a report that is drawn outside a run's folder. It may replace an earlier one, which is
/// made of `own_names`.
pub fn folder_for_report(out: Option<&Path>, own_names: &[&str]) -> Checked<OwnedFolder> {
    claim_with(out, "comparison", |root, _| refuse_files_but(own_names, &root).map(|()| root))
}

/// The folder that a file is to go in. It is made if it is missing.
pub fn folder_of_file(file: &Path) -> Result<OwnedFolder> {
    make_path(file.parent().unwrap_or(file), &mut Vec::new())
}

/// A new file, in a folder that is made if it is missing.
pub fn create_file(file: &Path) -> Result<File> {
    let name = file.file_name().and_then(|it| it.to_str());
    folder_of_file(file)?.create(name.with_context(|| format!("{} names no file", file.display()))?)
}

/// Makes the folder, and removes what it made unless `occupy` accepts it.
pub fn claim_with<T>(
    out: Option<&Path>,
    stem: &str,
    occupy: impl FnOnce(OwnedFolder, Vec<PathBuf>) -> Result<T>,
) -> Checked<T> {
    let mut made = Vec::new();
    let root = match out {
        Some(path) => make_path(path, &mut made),
        None => make_fresh(stem, &mut made),
    };
    root.and_then(|root| occupy(root, made.clone())).map_err(|error| {
        remove_empty(&made);
        BadInput::new(format!("{error:#}; name another folder with --out"))
    })
}

pub fn refuse_files_but(allowed: &[&str], root: &OwnedFolder) -> Result<()> {
    for entry in fs::read_dir(&root.path)? {
        let name = entry?.file_name();
        if !allowed.iter().any(|it| name == *it) {
            let (shown, name) = (root.path.display(), name.display());
            bail!("{shown} already holds files, such as {name}, and is not overwritten");
        }
    }
    Ok(())
}

fn remove_own_files(root: &OwnedFolder) {
    [SPARE, LOGS, POLICIES].iter().for_each(|name| root.remove_tree(name));
    for name in OWN_FILES {
        root.remove(&format!(".{name}.partial"));
        root.remove(name);
    }
    root.remove(MARKER);
}

fn remove_empty(folders: &[PathBuf]) {
    folders.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
}

fn make_path(path: &Path, made: &mut Vec<PathBuf>) -> Result<OwnedFolder> {
    if path.exists() || path == Path::new("") {
        return OwnedFolder::open(path, Invoker::behind_sudo());
    }
    let parts = path.parent().zip(path.file_name());
    let (parent, name) = parts.with_context(|| format!("{} names no folder", path.display()))?;
    let (folder, is_new) = make_path(parent, made)?.subfolder(name)?;
    made.extend(is_new.then(|| folder.path.clone()));
    Ok(folder)
}

fn make_fresh(lab_name: &str, made: &mut Vec<PathBuf>) -> Result<OwnedFolder> {
    let results = make_path(Path::new("results"), made)?;
    let folder = fresh_folder(&results, lab_name)?;
    made.push(folder.path.clone());
    Ok(folder)
}

/// `<name>-<UTC time>`.
pub fn fresh_folder(parent: &OwnedFolder, name: &str) -> Result<OwnedFolder> {
    let stem = format!("{}-{}", file_stem(name), jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ"));
    let mut name = stem.clone();
    let mut rivals = 1;
    loop {
        if let (folder, true) = parent.subfolder(&name)? {
            return Ok(folder);
        }
        rivals += 1;
        name = format!("{stem}-{rivals}");
    }
}
