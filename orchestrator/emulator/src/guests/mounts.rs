//! The files that a program sees in a node: its own `/etc/hosts`, `/run/nfd`, `/proc` and `/sys`.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use nix::mount::{MsFlags, mount};

use super::folder::open_to_all;

/// The host's NFD and its cache of names must not answer in a lab.
const HIDDEN: [&str; 4] = ["nfd", "nfd.sock", "nscd", ".emu-nsswitch.conf"];
const NONE: Option<&str> = None;

pub fn furnish(sockets: &Path, hosts_file: &Path) -> Result<()> {
    // First of all, so that nothing below reaches the host.
    mount(NONE, "/", NONE, MsFlags::MS_SLAVE | MsFlags::MS_REC, NONE)?;
    copy_run_folder()?;
    fs::create_dir("/run/nfd")?;
    bind(sockets, Path::new("/run/nfd"))?;
    // Where older libraries look.
    symlink("nfd/nfd.sock", "/run/nfd.sock")?;
    bind(hosts_file, Path::new("/etc/hosts")).context("/etc/hosts")?;
    if let Ok(sources) = fs::read_to_string("/etc/nsswitch.conf") {
        let others = sources.lines().filter(|it| !it.trim_start().starts_with("hosts:"));
        let own = Path::new("/run/.emu-nsswitch.conf");
        fs::write(own, others.fold("hosts: files\n".to_owned(), |all, it| all + it + "\n"))?;
        open_to_all(own, 0o644)?;
        bind(own, Path::new("/etc/nsswitch.conf"))?;
    }
    // So that they show the lab's processes and the node's interfaces. A container may forbid it.
    let flags = MsFlags::MS_NOSUID | MsFlags::MS_NODEV | MsFlags::MS_NOEXEC;
    for (kind, place) in [("proc", "/proc"), ("sysfs", "/sys")] {
        let _ = mount(Some(kind), place, Some(kind), flags, NONE);
    }
    Ok(())
}

/// Covers `/run` with a folder that has the same entries, so that one more changes nothing outside.
pub fn copy_run_folder() -> Result<()> {
    let covered = File::open("/run")?;
    let old = PathBuf::from(format!("/proc/self/fd/{}", covered.as_raw_fd()));
    mount(
        Some("tmpfs"),
        "/run",
        Some("tmpfs"),
        MsFlags::MS_NOSUID | MsFlags::MS_NODEV,
        Some("mode=755"),
    )?;
    for entry in
        fs::read_dir(old)?.flatten().filter(|it| HIDDEN.iter().all(|name| it.file_name() != *name))
    {
        let (from, to) = (entry.path(), Path::new("/run").join(entry.file_name()));
        // Entries come and go, and some are not ours to see.
        let _ = match entry.file_type() {
            Ok(kind) if kind.is_symlink() => fs::read_link(&from).and_then(|it| symlink(it, &to)),
            Ok(kind) if kind.is_dir() => fs::create_dir(&to).and_then(|()| bind(&from, &to)),
            _ => File::create(&to).and_then(|_| bind(&from, &to)),
        };
    }
    Ok(())
}

fn bind(from: &Path, to: &Path) -> std::io::Result<()> {
    Ok(mount(Some(from), to, NONE, MsFlags::MS_BIND | MsFlags::MS_REC, NONE)?)
}
