//! An NFD process and its configuration file. It ends with the lab's PID namespace.

use std::fs::{self, File};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use emu_core::NodeConfig;

use crate::face::PORT;

/// The program, which is looked up on the PATH.
pub const NFD: &str = "nfd";
pub const POLL: Duration = Duration::from_millis(25);
/// The supervisor gives up sooner, unless the lab has very many.
pub const START_PATIENCE: Duration = Duration::from_secs(300);
const DEATH_PATIENCE: Duration = Duration::from_millis(500);

pub struct Process {
    child: Child,
    pub socket: PathBuf,
    log: PathBuf,
}

/// Only the lab's links are faces, and whoever reaches the socket may manage it.
fn configuration(node: &NodeConfig, socket: &Path) -> String {
    let policy = if node.replacement.name == "fifo" { "priority_fifo" } else { "lru" };
    let socket = socket.display().to_string().replace('\\', "\\\\").replace('"', "\\\"");
    format!(
        "log\n{{\n default_level WARN\n}}\n\
         tables\n{{\n cs_max_packets {}\n cs_policy {policy}\n}}\n\
         face_system\n{{\n unix\n {{\n  path \"{socket}\"\n }}\n\
          udp\n {{\n  port {PORT}\n  enable_v6 no\n  mcast no\n }}\n}}\n\
         authorizations\n{{\n authorize\n {{\n  certfile any\n\
           privileges\n  {{\n   faces\n   fib\n   cs\n   strategy-choice\n  }}\n }}\n}}\n\
         rib\n{{\n localhost_security\n {{\n  trust-anchor\n  {{\n   type any\n  }}\n }}\n}}\n",
        node.cache_chunks
    )
}

impl Process {
    pub fn start(node: &NodeConfig, folder: &Path) -> Result<Self> {
        let [socket, file, log] = ["direct", "nfd.conf", "nfd.log"].map(|it| folder.join(it));
        fs::write(&file, configuration(node, &socket))?;
        let output = File::create(&log)?;
        let child = Command::new(NFD)
            .arg("--config")
            .arg(&file)
            // Its keys stay off the disk.
            .envs([("NDN_CLIENT_PIB", "pib-memory:"), ("NDN_CLIENT_TPM", "tpm-memory:")])
            .stdout(output.try_clone()?)
            .stderr(output)
            .spawn()
            .context("cannot start nfd")?;
        Ok(Self { child, socket, log })
    }

    /// Waits until it listens.
    pub fn connect(&mut self) -> Result<UnixStream> {
        let start = Instant::now();
        loop {
            if let Ok(socket) = UnixStream::connect(&self.socket) {
                return Ok(socket);
            }
            let may_come = self.child.try_wait()?.is_none() && start.elapsed() < START_PATIENCE;
            ensure!(may_come, "NFD has not opened its socket");
            sleep(POLL);
        }
    }

    /// If it has died, that is the cause of whatever went wrong.
    pub fn explain(&mut self, error: anyhow::Error) -> anyhow::Error {
        let start = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && start.elapsed() < DEATH_PATIENCE {
            sleep(POLL);
        }
        let Ok(Some(status)) = self.child.try_wait() else { return error };
        let log = fs::read_to_string(&self.log).unwrap_or_default();
        let fatal = log.lines().rfind(|it| it.contains("FATAL"));
        let last_words = fatal.or(log.lines().rfind(|it| !it.trim().is_empty()));
        anyhow!("NFD died ({status}){}", last_words.map(|it| format!(": {it}")).unwrap_or_default())
    }
}
