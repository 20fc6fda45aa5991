//! The `emu-forwarder` process: one node, driven by a real socket and a real clock.

pub mod clock;
pub mod control;
pub mod face;
pub mod log;

use std::net::{Ipv4Addr, SocketAddrV4};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use crate::node::{Node, Sends};
use crate::time::Time;
use control::{Command, Control, DaemonConfig, Phase, Traffic};
use face::{Faces, PORT, Scratch};
use log::{Log, LogLine, PhaseTotals};

const SAMPLE_INTERVAL: Duration = Duration::from_secs(1);
const NAMES_PER_LINE: usize = 1000;
const LOG_FAILURE: &str = "cannot write its log";

/// Takes its orders from standard input and logs to standard output, until the orders end.
pub fn run_daemon() -> Result<()> {
    let mut control = Control::inherited()?;
    ensure!(
        control.socket().local_addr().is_ok(),
        "this program runs inside the nodes of a lab; start one with `emu up LAB`"
    );
    let Some(config) = control.receive::<DaemonConfig>()? else {
        return Ok(());
    };
    let name = config.node.name.clone();
    Daemon::start(config, control).and_then(Daemon::run).context(name)
}

struct Daemon {
    node: Node,
    faces: Faces,
    control: Control,
    log: Log,
    scratch: Scratch,
    sends: Sends,
    phase_start: Time,
    last_sample: Time,
}

impl Daemon {
    fn start(config: DaemonConfig, control: Control) -> Result<Self> {
        ensure!(config.sockets.len() == config.node.faces.len(), "each face needs one peer");
        let node = Node::new(&config.node)?;
        let local = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, PORT);
        let faces = Faces::open(local, config.sockets.clone()).context("cannot open its socket")?;
        let mut log = Log::to_standard_output()?;
        log.write(&LogLine::Start(Box::new(config))).context(LOG_FAILURE)?;
        log.flush().context(LOG_FAILURE)?;
        control.send(&Traffic::default())?;
        let now = clock::now();
        let (scratch, sends) = Default::default();
        Ok(Self { node, faces, control, log, scratch, sends, phase_start: now, last_sample: now })
    }

    fn run(mut self) -> Result<()> {
        loop {
            let patience = self.node.next_deadline().map(|it| it.since(clock::now()).into());
            let mut sources = [self.faces.as_fd(), self.control.as_fd()]
                .map(|source| PollFd::new(source, PollFlags::POLLIN));
            match ppoll(&mut sources, patience, None) {
                Ok(_) | Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
            let [has_packet, has_command] = sources.map(|source| source.any() == Some(true));
            if has_packet {
                self.on_packet()?;
            } else {
                self.node.on_time(clock::now(), &mut self.sends);
                self.send_all();
            }
            if has_command {
                match self.control.receive()? {
                    Some(Command::Status) => {}
                    Some(Command::End(phase)) => self.end_phase(phase).context(LOG_FAILURE)?,
                    None => return Ok(()),
                }
                self.control.send(&Traffic::counting(&self.faces.counters))?;
            }
        }
    }

    fn on_packet(&mut self) -> Result<()> {
        let Some((face, packet)) = self.faces.receive(&mut self.scratch)? else {
            return Ok(());
        };
        let now = clock::now();
        self.node.on_packet(now, face, packet, &mut self.sends);
        self.send_all();
        if now.since(self.last_sample) >= SAMPLE_INTERVAL {
            self.last_sample = now;
            let sample = LogLine::Sample {
                phase_ms: now.since(self.phase_start).as_millis() as u64,
                counters: self.node.counters,
                cached: self.node.cached().len(),
                pending: self.node.pending(),
            };
            self.log.write(&sample).context(LOG_FAILURE)?;
        }
        Ok(())
    }

    fn send_all(&mut self) {
        for (face, packet) in self.sends.drain(..) {
            self.faces.send(face, packet, &mut self.scratch);
        }
    }

    fn end_phase(&mut self, phase: Phase) -> std::io::Result<()> {
        if phase == Phase::Measure {
            for part in self.node.cached().chunks(NAMES_PER_LINE) {
                let names = part.iter().map(|data| data.name.clone()).collect();
                self.log.write(&LogLine::Cached { names })?;
            }
        }
        self.log.write(&LogLine::PhaseEnd(PhaseTotals {
            phase,
            counters: std::mem::take(&mut self.node.counters),
            faces: self.faces.take_counters(),
            cached: self.node.cached().len(),
            pending: self.node.pending(),
            junk: std::mem::take(&mut self.faces.junk),
        }))?;
        self.phase_start = clock::now();
        self.log.flush()
    }
}
