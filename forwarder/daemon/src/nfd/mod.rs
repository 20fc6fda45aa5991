//! A node that runs NFD. This process starts it and stands for it toward the supervisor: it takes
//! the same commands as a forwarder, and writes the same log. No link's packet passes through it.

mod client;
mod process;
mod tables;
mod tap;

use std::collections::VecDeque;
use std::io::Write;
use std::os::fd::{AsFd, OwnedFd};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use emu_core::{
    DaemonConfig, FRAME_HEADER_BYTES, FaceCounters, LogLine, NodeChange, NodeCounters, NodeId,
    Phase, PhaseTotals, Time,
};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, ppoll};

use crate::control::{Command, Control, Traffic};
use crate::flow::FaceFlows;
use crate::log::{LOG_FAILURE, Log, free_standard_streams, start_log};
use crate::programs::lobby::Lobby;
use crate::{clock, privilege};
use client::Client;
pub use process::NFD;
use process::Process;
use tables::Tables;
use tap::Tap;

struct Steward<'a> {
    node: NodeId,
    process: &'a Process,
    tables: Tables,
    tap: Option<Tap>,
    control: Control,
    log: Log,
    events: VecDeque<(Duration, NodeChange)>,
    measured_since: Option<Time>,
    /// NFD's counters never start again, so a phase's are those less these.
    before: Counts,
}

#[derive(Default)]
struct Counts {
    faces: Vec<FaceFlows>,
    programs: FaceFlows,
    hits: u64,
}

pub fn run(config: DaemonConfig, control: Control) -> Result<()> {
    privilege::drop_capabilities()?;
    let log = free_standard_streams()?;
    let folder = config.nfd_folder.as_ref().context("NFD has no folder")?;
    let mut process = Process::start(&config.node, folder)?;
    let ended = process.connect().and_then(|socket| {
        let tables = Tables::new(Client::new(socket)?, &config.sockets)?;
        Steward::start(config, control, &process, tables, log)?.run()
    });
    ended.map_err(|error| process.explain(error))
}

impl<'a> Steward<'a> {
    fn start(
        config: DaemonConfig,
        control: Control,
        process: &'a Process,
        mut tables: Tables,
        log: OwnedFd,
    ) -> Result<Self> {
        tables.configure(&config.node, true)?;
        let (node, events) = (config.node.id, config.node.events.clone().into());
        let (log, (tap, measured_since, before)) = (start_log(log, config)?, Default::default());
        let mut steward =
            Self { node, process, tables, tap, control, log, events, measured_since, before };
        steward.before = steward.count()?.0;
        steward.control.send(&Traffic::default())?;
        Ok(steward)
    }

    fn run(mut self) -> Result<()> {
        loop {
            let ready = self.wait()?;
            ensure!(!ready[1], "NFD has hung up");
            self.serve_programs(&ready[2..])?;
            while self.next_event().is_some_and(|it| it <= clock::now())
                && let Some((_, change)) = self.events.pop_front()
            {
                self.change(change)?;
            }
            if ready[0] {
                let Some(command) = self.control.receive()? else {
                    return Ok(());
                };
                self.obey(command)?;
                let faces = self.tables.flows()?;
                let own = Traffic::counting(&self.face_counters(&faces));
                self.control.send(&self.tap.iter().fold(own, |own, it| it.lobby.report(own)))?;
            }
        }
    }

    fn next_event(&self) -> Option<Time> {
        Some(self.measured_since? + self.events.front()?.0)
    }

    /// Tells which are ready: the control channel, NFD's, then the tap's sources.
    fn wait(&self) -> Result<Vec<bool>> {
        let own = [self.control.as_fd(), self.tables.client.as_fd()];
        let mut sources = Vec::from(own.map(|it| PollFd::new(it, PollFlags::POLLIN)));
        sources.extend(self.tap.iter().flat_map(Tap::sources));
        let expiry = self.tap.as_ref().and_then(|it| it.lobby.rib.next_expiry());
        let deadline = self.next_event().into_iter().chain(expiry).min();
        match ppoll(&mut sources, deadline.map(|it| it.since(clock::now()).into()), None) {
            Ok(_) | Err(Errno::EINTR) => {
                Ok(sources.iter().map(|it| it.any() == Some(true)).collect())
            }
            Err(error) => Err(error.into()),
        }
    }

    fn serve_programs(&mut self, ready: &[bool]) -> Result<()> {
        let Some(tap) = &mut self.tap else { return Ok(()) };
        let due = tap.serve(ready)?;
        let rib = &mut tap.lobby.rib;
        let changed = std::mem::take(&mut rib.changed).into_iter();
        self.tables.set_routes(changed.map(|prefix| {
            let ways = rib.remote.get(&prefix);
            let faces = ways.iter().flat_map(|it| &it.next_hops).map(|it| it.0.face).collect();
            let inheritance = ways.map(|it| it.inheritance).unwrap_or_default();
            (prefix, faces, inheritance)
        }))?;
        due.into_iter().for_each(|it| tap.lobby.release(it));
        tap.lobby.log_requests(&mut self.log, false).context(LOG_FAILURE)
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        if let Some(tap) = &mut self.tap {
            tap.lobby.obey(&command, &mut self.control)?;
        }
        match command {
            Command::Status | Command::Resume(_) | Command::Admit { .. } => {}
            Command::Adopt => bail!("NFD cannot take over a simulated warm-up"),
            Command::Begin(phase, at, _) => {
                self.measured_since = (phase == Phase::Measure).then_some(at)
            }
            Command::Rest => self.measured_since = None,
            Command::End(phase) => self.end_phase(phase)?,
            Command::Open => {
                let lobby = Lobby::open(&mut self.control, self.node, self.before.faces.len())?;
                self.tap = Some(Tap::new(lobby, self.process.socket.clone()));
            }
            Command::Configure { config, keeps_state } => {
                self.tables.configure(&config.node, keeps_state)?;
                (self.events, self.before) = (config.node.events.clone().into(), self.count()?.0);
                self.log = start_log(self.control.receive_descriptor()?, *config)?;
            }
            Command::Change(changes) => changes.into_iter().try_for_each(|it| self.change(it))?,
        }
        Ok(())
    }

    /// NFD takes no notice of a link's carrier, and a lab that stops one is refused.
    fn change(&mut self, change: NodeChange) -> Result<()> {
        match change {
            NodeChange::Reroute(routes) => self.tables.route_to_origins(&routes.to_origins),
            NodeChange::Link { .. } | NodeChange::Stop | NodeChange::Restart => Ok(()),
        }
    }

    /// With the packets that are stored.
    fn count(&mut self) -> Result<(Counts, usize)> {
        let (faces, store) = (self.tables.flows()?, self.tables.store()?);
        let programs = self.tap.iter().map(|it| it.lobby.flows()).sum();
        Ok((Counts { faces, programs, hits: store.hits }, store.entries))
    }

    fn face_counters(&self, faces: &[FaceFlows]) -> Vec<FaceCounters> {
        let in_phase = faces.iter().zip(&self.before.faces).map(|(now, then)| now.since(*then));
        in_phase.map(|it| it.to_counters(FRAME_HEADER_BYTES as u64)).collect()
    }

    fn end_phase(&mut self, phase: Phase) -> Result<()> {
        let (now, cached) = self.count()?;
        let all = |it: &Counts| it.faces.iter().copied().chain([it.programs]).sum::<FaceFlows>();
        let (received, hits) =
            (all(&now).since(all(&self.before)).received, now.hits - self.before.hits);
        // NFD's own count of misses includes the commands that it was sent.
        let counters = NodeCounters {
            interests: received.interests,
            hits,
            misses: received.interests.saturating_sub(hits),
            data: received.data,
            ..NodeCounters::default()
        };
        let (faces, (pending, junk, policy_numbers)) =
            (self.face_counters(&now.faces), Default::default());
        let totals = PhaseTotals { phase, counters, faces, cached, pending, junk, policy_numbers };
        self.before = now;
        let mut write = || {
            self.tap.iter_mut().try_for_each(|it| it.lobby.log_requests(&mut self.log, true))?;
            LogLine::PhaseEnd(totals.clone()).write_to(&mut self.log)?;
            self.log.flush()
        };
        write().context(LOG_FAILURE)
    }
}
