//! The `emu-forwarder` process: one node, driven by a real socket and a real clock.

pub mod clock;
pub mod control;
pub mod face;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use crate::directory::RemoteDirectory;
use crate::log::LogLine;
use crate::node::{Node, Sends};
use crate::time::Time;
use control::{Command, Control, DaemonConfig, Phase, Traffic};
use face::{Faces, PORT, Scratch};

const SAMPLE_INTERVAL: Duration = Duration::from_secs(1);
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
    /// Buffered, so that a disk is seldom in a packet's way.
    log: BufWriter<File>,
    scratch: Scratch,
    sends: Sends,
    /// An instant of the machine's clock, and the lab time that it stands for. `None` until
    /// the lab resumes: lab time stands still while it is set up.
    epoch: Option<(Time, Time)>,
    phase_start: Time,
    last_sample: Time,
}

impl Daemon {
    fn start(config: DaemonConfig, control: Control) -> Result<Self> {
        ensure!(config.sockets.len() == config.node.faces.len(), "each face needs one peer");
        let mut node = Node::new(&config.node)?;
        if config.has_directory {
            node.join(Box::new(RemoteDirectory::connect().context("cannot reach the directory")?));
        }
        let local = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, PORT);
        let faces = Faces::open(local, config.sockets.clone()).context("cannot open its socket")?;
        let mut log = BufWriter::new(File::from(io::stdout().as_fd().try_clone_to_owned()?));
        LogLine::Start(Box::new(config)).write_to(&mut log).context(LOG_FAILURE)?;
        log.flush().context(LOG_FAILURE)?;
        control.send(&Traffic::default())?;
        let (phase_start, last_sample) = (node.now(), node.now());
        let (scratch, sends, epoch) = Default::default();
        Ok(Self { node, faces, control, log, scratch, sends, epoch, phase_start, last_sample })
    }

    fn lab_time(&self) -> Time {
        self.lab_time_at(clock::now())
    }

    fn lab_time_at(&self, reading: Time) -> Time {
        self.epoch.map_or(self.node.now(), |(instant, lab)| lab + reading.since(instant))
    }

    fn run(mut self) -> Result<()> {
        loop {
            let patience = self.node.next_deadline().map(|it| it.since(self.lab_time()).into());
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
                self.node.on_time(self.lab_time(), &mut self.sends);
                self.send_all();
            }
            if has_command {
                match self.control.receive()? {
                    Some(Command::Status) => {}
                    Some(Command::Adopt) => {
                        let state = self.control.receive_bytes()?;
                        self.node.restore(&state).context("cannot take over its warm state")?;
                    }
                    Some(Command::Resume(instant)) => self.epoch = Some((instant, self.node.now())),
                    Some(Command::Begin(phase, at)) => self.node.begin(phase, self.lab_time_at(at)),
                    Some(Command::Rest) => self.node.rest(),
                    Some(Command::End(phase)) => self.end_phase(phase).context(LOG_FAILURE)?,
                    None => return Ok(()),
                }
                let frames = Traffic::counting(&self.faces.counters);
                self.control.send(&Traffic { has_timers: self.node.has_timers(), ..frames })?;
            }
        }
    }

    fn on_packet(&mut self) -> Result<()> {
        let Some((face, packet)) = self.faces.receive(&mut self.scratch)? else {
            return Ok(());
        };
        let now = self.lab_time();
        self.node.on_packet(now, face, packet, &mut self.sends);
        self.send_all();
        if let Some(line) = LogLine::when_full(&mut self.node) {
            line.write_to(&mut self.log).context(LOG_FAILURE)?;
        }
        if now.since(self.last_sample) >= SAMPLE_INTERVAL {
            self.last_sample = now;
            let sample = LogLine::Sample {
                phase_ms: now.since(self.phase_start).as_millis() as u64,
                counters: self.node.counters,
                cached: self.node.cached(),
                pending: self.node.pending(),
            };
            sample.write_to(&mut self.log).context(LOG_FAILURE)?;
        }
        Ok(())
    }

    fn send_all(&mut self) {
        for (face, packet) in self.sends.drain(..) {
            self.faces.send(face, packet, &mut self.scratch);
        }
    }

    fn end_phase(&mut self, phase: Phase) -> io::Result<()> {
        let (faces, junk) = (self.faces.take_counters(), std::mem::take(&mut self.faces.junk));
        for line in LogLine::ending(phase, &mut self.node, faces, junk) {
            line.write_to(&mut self.log)?;
        }
        self.phase_start = self.lab_time();
        self.log.flush()
    }
}
