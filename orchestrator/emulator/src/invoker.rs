//! The person behind `sudo`, who should own what `emu` writes.

use std::ffi::OsString;
use std::os::fd::AsFd;
use std::path::PathBuf;
use std::str::FromStr;
use std::{env, fmt};

use nix::unistd::{
    Gid, Uid, User, fchown, getegid, geteuid, setegid, seteuid, setgid, setgroups, setuid,
};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Invoker {
    uid: u32,
    gid: u32,
}

impl Invoker {
    /// `None` unless `sudo` made this process root.
    pub fn behind_sudo() -> Option<Self> {
        let id = |name| env::var(name).ok()?.parse().ok();
        let invoker = Self { uid: id("SUDO_UID")?, gid: id("SUDO_GID")? };
        geteuid().is_root().then_some(invoker)
    }

    pub fn is(self, uid: u32) -> bool {
        self.uid == uid
    }

    pub fn home(self) -> Option<PathBuf> {
        Some(User::from_uid(Uid::from_raw(self.uid)).ok()??.dir)
    }

    /// Those that `sudo` has changed to root's.
    pub fn variables(self) -> Vec<(&'static str, OsString)> {
        let user = User::from_uid(Uid::from_raw(self.uid)).ok().flatten();
        let of = |it: User| {
            [("HOME", it.dir.into()), ("USER", it.name.clone().into()), ("LOGNAME", it.name.into())]
        };
        user.into_iter().flat_map(of).collect()
    }

    /// Some file systems have no owners, and results are worth having there too.
    pub fn hand_over(self, file: impl AsFd) {
        let _ = fchown(file, Some(Uid::from_raw(self.uid)), Some(Gid::from_raw(self.gid)));
    }

    /// Whether `test` holds with their rights. The process is root again afterwards.
    pub fn passes(self, test: impl FnOnce() -> bool) -> nix::Result<bool> {
        let own_group = getegid();
        let became =
            setegid(Gid::from_raw(self.gid)).and_then(|()| seteuid(Uid::from_raw(self.uid)));
        let holds = became.is_ok() && test();
        seteuid(Uid::from_raw(0)).and_then(|()| setegid(own_group)).map(|()| holds)
    }

    /// Gives up root for good.
    pub fn become_them(self) -> nix::Result<()> {
        setgroups(&[Gid::from_raw(self.gid)])?;
        setgid(Gid::from_raw(self.gid))?;
        setuid(Uid::from_raw(self.uid))
    }
}

/// `UID:GID`.
impl fmt::Display for Invoker {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.uid, self.gid)
    }
}

impl FromStr for Invoker {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (uid, gid) = text.split_once(':').unwrap_or_default();
        Ok(Self { uid: uid.parse()?, gid: gid.parse()? })
    }
}
