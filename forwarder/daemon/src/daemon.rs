//! The `emu-forwarder` process: one node, driven by a real socket and a real clock.

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::os::fd::AsFd;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use emu_core::{
    DaemonConfig, FaceId, LogLine, Name, Node, Packet, Phase, Registry, SampleClock, Sends, Time,
};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};
use smallvec::SmallVec;

use crate::control::{Command, Control, LastWords, Traffic};
use crate::directory::RemoteDirectory;
use crate::face::{Faces, PORT, Scratch};
use crate::inbox::Wait;
use crate::log::{LOG_FAILURE, Log, free_standard_streams, start_log};
use crate::programs::lobby::Lobby;
use crate::programs::{Host, Programs};
use crate::sampler::Sampler;
use crate::{clock, doorbell, nfd, privilege};

const BUSY_GAP: Duration = Duration::from_micros(20);
/// Packets in a row, before commands and programs get their turn.
const BURST: usize = 64;

/// Takes its orders from standard input and logs to standard output, until the orders end.
///
/// It calls `change_user` once its socket is open, and before it makes any policy. It returns an
/// error only if it cannot hand that to its supervisor.
pub fn run_daemon(registry: Registry, change_user: impl FnOnce() -> io::Result<()>) -> Result<u8> {
    let mut control = Control::inherited()?;
    ensure!(
        control.socket().local_addr().is_ok(),
        "this program runs inside the nodes of a lab; start one with `emu up LAB`"
    );
    let Some(config) = control.receive::<DaemonConfig>()? else {
        return Ok(0);
    };
    let (name, supervisor) = (config.node.name.clone(), control.try_clone()?);
    let ended = match config.node.is_nfd {
        true => nfd::run(config, control),
        false => Daemon::start(config, control, registry, change_user).and_then(Daemon::run),
    };
    let Err(error) = ended else {
        return Ok(0);
    };
    let last_words = LastWords { failure: format!("{error:#}") };
    supervisor.send(&last_words).map(|()| 1).map_err(|_| error.context(name))
}

struct Daemon {
    registry: Registry,
    node: Node,
    faces: Faces,
    /// Only in a lab that is detached or has programs.
    programs: Option<Programs>,
    control: Control,
    /// The prefixes that the lab has made multicast.
    multicast: Vec<Name>,
    log: Log,
    scratch: Scratch,
    sends: Sends,
    /// An instant of the machine's clock, and the lab time that it stands for. `None` until
    /// the lab resumes: lab time stands still while it is set up.
    epoch: Option<(Time, Time)>,
    sampler: Sampler,
    last_packet: Time,
}

fn join_directory(node: &mut Node, config: &DaemonConfig) -> Result<()> {
    if config.has_directory {
        node.join(Box::new(RemoteDirectory::connect().context("cannot reach the directory")?));
    }
    Ok(())
}

impl Daemon {
    fn start(
        config: DaemonConfig,
        control: Control,
        registry: Registry,
        change_user: impl FnOnce() -> io::Result<()>,
    ) -> Result<Self> {
        ensure!(config.sockets.len() == config.node.faces.len(), "each face needs one peer");
        let local = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, PORT);
        let faces = Faces::open(local, config.sockets.clone(), config.slowdown, usize::MAX)
            .context("cannot open its socket")?;
        doorbell::install(control.as_fd(), faces.as_fd()).context("cannot listen for commands")?;
        privilege::drop_capabilities_after(change_user)?;
        let log = free_standard_streams()?;
        let mut node = Node::new(&config.node, &registry)?;
        join_directory(&mut node, &config)?;
        let (multicast, log) = (config.node.multicast.clone(), start_log(log, config)?);
        control.send(&Traffic::default())?;
        let (programs, scratch, sends, epoch, sampler, last_packet) = Default::default();
        Ok(Self {
            registry,
            node,
            faces,
            programs,
            control,
            multicast,
            log,
            scratch,
            sends,
            epoch,
            sampler,
            last_packet,
        })
    }

    fn lab_time(&self) -> Time {
        self.lab_time_at(clock::now())
    }

    fn lab_time_at(&self, reading: Time) -> Time {
        self.epoch.map_or(self.node.now(), |(instant, lab)| {
            lab + self.faces.slowdown.to_lab(reading.since(instant))
        })
    }

    fn run(mut self) -> Result<()> {
        let mut had_command = false;
        loop {
            let may_have_command = doorbell::has_rung()? || had_command;
            if !may_have_command && self.waits_only_for_packets() {
                if let Some((face, packet)) = self.faces.receive(&mut self.scratch, Wait::Yes)? {
                    self.on_packet(face, packet)?;
                }
                continue;
            }
            let ready = self.wait(may_have_command)?;
            had_command = ready[1];
            let has_packet = ready[0] || self.faces.has_backlog();
            let (has_command, now) = (ready[1], self.lab_time());
            self.sampler.catch_up(now, &self.node, &self.faces.counters);
            if let Self { programs: Some(programs), node, sends, faces, .. } = &mut self {
                programs.serve(&ready[2..], &mut Host { node, now, sends, faces })?;
                self.send_all();
                self.write_logs().context(LOG_FAILURE)?;
            }
            if has_packet {
                self.on_packets(now)?;
            } else {
                self.node.on_time(now, &mut self.sends)?;
            }
            self.send_all();
            if has_command {
                let Some(command) = self.control.receive()? else {
                    return Ok(());
                };
                self.obey(command)?;
                let has_timers = self.node.has_timers();
                let own = Traffic { has_timers, ..Traffic::counting(&self.faces.counters) };
                self.control
                    .send(&self.programs.iter().fold(own, |own, it| it.lobby.report(own)))?;
            }
        }
    }

    fn waits_only_for_packets(&self) -> bool {
        self.programs.is_none() && self.faces.is_one_socket() && self.node.next_deadline().is_none()
    }

    /// Tells which are ready: the faces, the control channel, then the programs' sources.
    fn wait(&self, only_looks: bool) -> Result<SmallVec<[bool; 16]>> {
        let until = |deadline: Time| self.faces.slowdown.to_real(deadline.since(self.lab_time()));
        let patience = match only_looks || self.faces.has_backlog() {
            true => Some(Duration::ZERO),
            false => {
                let expiry = self.programs.as_ref().and_then(|it| it.lobby.rib.next_expiry());
                let waits =
                    [self.node.next_deadline().map(until), expiry.map(|it| it.since(clock::now()))];
                waits.into_iter().flatten().min()
            }
        };
        let own =
            [self.faces.as_fd(), self.control.as_fd()].map(|it| PollFd::new(it, PollFlags::POLLIN));
        let mut sources: SmallVec<[PollFd; 16]> = own.into_iter().collect();
        self.programs.iter().for_each(|programs| sources.extend(programs.lobby.sources()));
        match ppoll(&mut sources, patience.map(Into::into), None) {
            Ok(_) | Err(Errno::EINTR) => {
                Ok(sources.iter().map(|it| it.any() == Some(true)).collect())
            }
            Err(error) => Err(error.into()),
        }
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        if let Some(programs) = &mut self.programs {
            programs.lobby.obey(&command, &mut self.control)?;
        }
        match command {
            Command::Status | Command::Admit { .. } => {}
            Command::Adopt => {
                let state = self.control.receive_bytes()?;
                self.node.restore(&state).context("cannot take over its warm state")?;
            }
            Command::Resume(instant) => self.epoch = Some((instant, self.node.now())),
            Command::Begin(phase, at, sampling) => {
                let start = self.lab_time_at(at);
                self.node.begin(phase, start);
                if phase == Phase::Measure {
                    self.sampler = Sampler::new(SampleClock::new(sampling, start));
                }
            }
            Command::Rest => self.node.rest(),
            Command::End(phase) => self.end_phase(phase).context(LOG_FAILURE)?,
            Command::Open => {
                let lobby =
                    Lobby::open(&mut self.control, self.node.id(), self.faces.counters.len());
                self.programs =
                    Some(Programs::new(lobby.context("cannot open its programs' socket")?));
            }
            Command::Configure { config, keeps_state } => self.configure(*config, keeps_state)?,
            Command::Change(changes) => {
                changes.into_iter().try_for_each(|it| self.node.on_change(it, &mut self.sends))?;
                self.send_all();
            }
        }
        Ok(())
    }

    fn configure(&mut self, config: DaemonConfig, keeps_state: bool) -> Result<()> {
        let mut node = Node::new(&config.node, &self.registry)?;
        if keeps_state {
            node.succeed(&self.node)?;
        } else {
            self.faces.take_counters();
            self.faces.junk = 0;
        }
        join_directory(&mut node, &config)?;
        node.keep_strategies(&self.node, &self.multicast);
        self.multicast.clone_from(&config.node.multicast);
        self.programs.iter_mut().for_each(|programs| programs.move_to(&mut node));
        self.faces.set_transits(config.sockets.clone(), config.slowdown)?;
        (self.node, self.epoch, self.sampler) = (node, None, Sampler::default());
        self.log = start_log(self.control.receive_descriptor()?, config)?;
        Ok(())
    }

    /// Under load the next packet is likely there, and reading on saves a wait. Otherwise to try
    /// would cost a system call for nothing.
    fn on_packets(&mut self, now: Time) -> Result<()> {
        let is_busy = self.faces.slowdown.to_real(now.since(self.last_packet)) < BUSY_GAP;
        for _ in 0..if is_busy { BURST } else { 1 } {
            let Some((face, packet)) = self.faces.receive(&mut self.scratch, Wait::No)? else {
                break;
            };
            self.on_packet(face, packet)?;
        }
        Ok(())
    }

    fn on_packet(&mut self, face: FaceId, packet: Packet) -> Result<()> {
        let now = self.lab_time();
        self.last_packet = now;
        self.sampler.catch_up(now, &self.node, &self.faces.counters);
        self.node.on_packet(now, face, Box::new(packet), &mut self.sends)?;
        self.send_all();
        self.write_logs().context(LOG_FAILURE)
    }

    fn write_logs(&mut self) -> io::Result<()> {
        if let Some(line) = LogLine::when_full(&mut self.node) {
            line.write_to(&mut self.log)?;
        }
        if let Some(programs) = &mut self.programs {
            programs.lobby.log_requests(&mut self.log, false)?;
        }
        self.sampler.unwritten.drain(..).try_for_each(|it| it.write_to(&mut self.log))
    }

    fn send_all(&mut self) {
        for (face, packet) in self.sends.drain(..) {
            match &mut self.programs {
                Some(programs) if face.index() >= self.faces.counters.len() => {
                    programs.send(face, *packet);
                }
                _ => self.faces.send(face, *packet, &mut self.scratch),
            }
        }
    }

    fn end_phase(&mut self, phase: Phase) -> io::Result<()> {
        if let Some(programs) = &mut self.programs {
            programs.lobby.log_requests(&mut self.log, true)?;
        }
        self.sampler.finish(self.lab_time(), &self.node, &self.faces.counters);
        self.write_logs()?;
        let counted = (self.node.counters, self.faces.counters.clone());
        let (faces, junk) = (self.faces.take_counters(), std::mem::take(&mut self.faces.junk));
        for line in LogLine::ending(phase, &mut self.node, faces, junk) {
            line.write_to(&mut self.log)?;
        }
        if phase == Phase::Measure {
            // For `emu show`.
            (self.node.counters, self.faces.counters) = counted;
        }
        self.log.flush()
    }
}
