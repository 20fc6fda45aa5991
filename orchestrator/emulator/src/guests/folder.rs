//! The folder of a lab's sockets. A folder above it keeps other users out.

use std::fs::{self, DirBuilder, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::os::unix::net::UnixListener;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::mounts::copy_run_folder;

const PRIVATE: &str = "/run/.emu-lab";
const SOCKET: &str = "nfd.sock";

#[derive(Clone)]
pub struct LabFolder(pub PathBuf);

impl LabFolder {
    /// For a lab that is not detached. Only its own processes see it, and it ends with them.
    pub fn private() -> Result<Self> {
        copy_run_folder().context("cannot mount a folder for the lab's sockets")?;
        DirBuilder::new().mode(0o700).recursive(true).create(PRIVATE)?;
        Ok(Self(PRIVATE.into()))
    }

    pub fn control_socket(&self) -> PathBuf {
        self.0.join("control")
    }

    pub fn hosts_file(&self) -> PathBuf {
        self.0.join("hosts")
    }

    /// What `emu exec` shows as `/run/nfd`.
    pub fn of_host(&self, host: usize) -> PathBuf {
        self.0.join(host.to_string())
    }

    /// What one of the lab's programs sees there.
    pub fn of_program(&self, program: usize) -> PathBuf {
        self.0.join(format!("p{program}"))
    }

    pub fn programs_socket(&self, host: usize) -> PathBuf {
        self.of_host(host).join(SOCKET)
    }

    /// Makes NFD's socket in one of the folders above, in place of any older one.
    pub fn listen(folder: &Path) -> io::Result<UnixListener> {
        let socket = folder.join(SOCKET);
        fs::create_dir_all(folder)?;
        let _ = fs::remove_file(&socket);
        let listener = UnixListener::bind(&socket)?;
        open_to_all(folder, 0o755)?;
        open_to_all(&socket, 0o777).map(|()| listener)
    }
}

/// A program in a node may run as another user.
pub fn open_to_all(path: &Path, mode: u32) -> io::Result<()> {
    fs::set_permissions(path, Permissions::from_mode(mode))
}
