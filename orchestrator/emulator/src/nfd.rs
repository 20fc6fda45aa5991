//! Finds the NFD that a lab's routers will run.

use std::process::{Command, Stdio};

use emu_daemon::NFD;
use emu_model::plan::Plan;

const FIX: &str = "install NFD (https://docs.named-data.net/NFD/), or use forwarder: emu. sudo has a \
    PATH of its own; to keep yours, use `sudo env PATH=\"$PATH\" emu …`";

/// `None` if the lab has no NFD. The problem continues the name of the lab.
pub fn nfd_version(plan: &Plan) -> Result<Option<String>, String> {
    if !plan.has_nfd() {
        return Ok(None);
    }
    let cause = match Command::new(NFD).arg("--version").stdin(Stdio::null()).output() {
        Ok(it) if it.status.success() => {
            return Ok(Some(String::from_utf8_lossy(&it.stdout).trim().into()));
        }
        Ok(it) => format!("fails: {}", String::from_utf8_lossy(&it.stderr).trim()),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => "is not on the PATH".into(),
        Err(error) => format!("cannot be run: {error}"),
    };
    Err(format!("has forwarder: nfd, but {NFD} {cause}; {FIX}"))
}
