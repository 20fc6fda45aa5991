//! Where a user's detached labs keep their sockets. Nobody else can look inside.
//!
//! A lab's folder is locked for as long as the lab runs, so one that can be locked is a leftover.

use std::env;
use std::fs::{self, DirBuilder, File};
use std::io::ErrorKind;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use emu_model::error::BadInput;
use emu_model::words::nearest;
use nix::unistd::{AccessFlags, access, geteuid};
use sha2::{Digest, Sha256};

use super::DetachedLab;
use crate::guests::LabFolder;

pub const VARIABLE: &str = "EMU_STATE";
/// The path of a socket has 107 bytes at most.
const LONGEST_PATH: usize = 75;
const NAME: &str = "name";
const PREFIX: &str = "lab-";

pub struct StateFolder(pub PathBuf);

impl StateFolder {
    /// Not `XDG_RUNTIME_DIR`, which differs between logins and goes at the last one's end.
    pub fn locate() -> Result<Self> {
        let user = geteuid();
        let path = match env::var_os(VARIABLE).filter(|it| !it.is_empty()) {
            Some(path) => std::path::absolute(path)?,
            None if user.is_root() && access("/run", AccessFlags::W_OK).is_ok() => {
                "/run/emu".into()
            }
            None => format!("/tmp/emu-{user}").into(),
        };
        let (shown, fix) = (path.display(), format!("name another folder in {VARIABLE}"));
        let is_short = path.to_str().is_some_and(|it| it.len() <= LONGEST_PATH);
        ensure!(is_short, "{shown} is too long a path for sockets, or is not text; {fix}");
        let folder = Self(path);
        folder.check().map(|()| folder)
    }

    fn check(&self) -> Result<()> {
        let is_private = |it: fs::Metadata| {
            it.is_dir() && it.uid() == geteuid().as_raw() && it.mode() & 0o077 == 0
        };
        let is_missing = |error: std::io::Error| error.kind() == ErrorKind::NotFound;
        ensure!(
            fs::symlink_metadata(&self.0).map_or_else(is_missing, is_private),
            "{} is not a folder that is yours alone (mode 700); name another in {VARIABLE}",
            self.0.display()
        );
        Ok(())
    }

    /// Keeps others from making or clearing a lab's folder meanwhile.
    fn lock(&self) -> std::io::Result<File> {
        let lock = File::open(&self.0)?;
        lock.lock().map(|()| lock)
    }

    /// By name. It clears what dead labs have left.
    pub fn labs(&self) -> Result<Vec<DetachedLab>> {
        match self.lock() {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
            lock => lock.map_err(Into::into).and_then(|_lock| self.survey()),
        }
    }

    fn survey(&self) -> Result<Vec<DetachedLab>> {
        self.check()?;
        let mut labs = Vec::new();
        for entry in fs::read_dir(&self.0)? {
            let folder = LabFolder(entry?.path());
            let name = fs::read_to_string(folder.0.join(NAME)).unwrap_or_default();
            if folder.0 != self.folder_of(&name).0 {
                continue;
            }
            match File::open(&folder.0)?.try_lock() {
                Ok(()) => fs::remove_dir_all(&folder.0)?,
                Err(_) => labs.push(DetachedLab { name, folder }),
            }
        }
        labs.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(labs)
    }

    pub fn find(&self, name: &str) -> Result<DetachedLab> {
        let labs = self.labs()?;
        let names = || labs.iter().map(|it| it.name.as_str());
        let stem = Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
        let fix = match nearest(&stem, names()) {
            Some(near) => format!("did you mean \"{near}\"?"),
            None if geteuid().is_root() => "start it with `emu up LAB --detach`".into(),
            None => "start it with `emu up LAB --detach`, or use sudo if root did".into(),
        };
        let found = labs.into_iter().find(|it| it.name == name);
        Ok(found
            .ok_or_else(|| BadInput::new(format!("no lab of yours is named \"{name}\"; {fix}")))?)
    }

    /// Makes the folder of a new lab, and returns its lock too.
    pub fn claim(&self, name: &str) -> Result<(PathBuf, File)> {
        let made = DirBuilder::new().recursive(true).mode(0o700).create(&self.0);
        made.with_context(|| {
            format!("cannot make {}; name another in {VARIABLE}", self.0.display())
        })?;
        let _lock = self.lock()?;
        if self.survey()?.iter().any(|it| it.name == name) {
            let fix = "remove it with `emu down`, or add --set name=another";
            return Err(BadInput::new(format!("a lab named \"{name}\" is running; {fix}")).into());
        }
        let LabFolder(path) = self.folder_of(name);
        fs::create_dir_all(&path)?;
        fs::write(path.join(NAME), name)?;
        let lock = File::open(&path)?;
        lock.lock()?;
        Ok((path, lock))
    }

    fn folder_of(&self, name: &str) -> LabFolder {
        let hash: String = Sha256::digest(name)[..5].iter().map(|it| format!("{it:02x}")).collect();
        LabFolder(self.0.join(format!("{PREFIX}{hash}")))
    }
}
