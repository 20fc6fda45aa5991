//! Starts the programs that a lab names, watches them, and ends them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use emu_core::Time;
use emu_daemon::{Command, Traffic, clock};
use emu_model::files::LOGS;
use emu_model::plan::{Plan, PlannedProgram};
use emu_model::units::show_duration;
use nix::sys::signal::{Signal, killpg};
use nix::sys::wait::WaitStatus;
use nix::unistd::Pid;

use crate::OwnedFolder;
use crate::caller::Caller;
use crate::children::ending;
use crate::guests::hostnames::hostnames_of;
use crate::guests::{LabFolder, entry};
use crate::setup::Running;

const POLL: Duration = Duration::from_millis(20);
/// From SIGTERM to SIGKILL.
const GRACE: Duration = Duration::from_secs(2);
const QUOTED_BYTES: i64 = 400;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    /// A producer is `on_trial` until it has registered, and a consumer until it ends.
    Running {
        group: Pid,
        on_trial_until: Option<Time>,
    },
    /// What it started may still run in its group.
    Ended {
        group: Pid,
    },
}

pub struct WorkloadPrograms<'a> {
    plan: &'a Plan,
    logs: &'a OwnedFolder,
    hostnames: Vec<String>,
    /// In the order of the plan's programs.
    states: Vec<State>,
}

impl<'a> WorkloadPrograms<'a> {
    pub fn new(plan: &'a Plan, logs: &'a OwnedFolder) -> Self {
        let hostnames = if plan.programs.is_empty() { Vec::new() } else { hostnames_of(plan) };
        Self { plan, logs, hostnames, states: vec![State::Waiting; plan.programs.len()] }
    }

    /// Those with no `start`. Each entry has registered before the next starts, which may need it.
    pub fn start_producers(&mut self, running: &mut Running, caller: &Caller) -> Result<()> {
        let early = self.all().filter(|(_, it)| it.keys.is_producer() && it.keys.start.is_none());
        for entry in early.collect::<Vec<_>>().chunk_by(|a, b| a.1.entry == b.1.entry) {
            entry.iter().try_for_each(|&(index, _)| self.start(index, running))?;
            while entry.iter().any(|&(index, _)| self.trial_of(index).is_some()) {
                if caller.wants_to_stop() {
                    return Ok(());
                }
                sleep(POLL);
                let ended = running.check_alive()?;
                self.check(&ended, running)?;
            }
        }
        // Each forwarder hears of the new routes before it takes a command.
        running.ask_forwarders(&Command::Status).map(drop)
    }

    /// When the next one is due, in a measurement that began at `start`.
    pub fn next_start(&self, start: Time) -> Option<Time> {
        let waiting = self.all().filter(|&(index, _)| self.states[index] == State::Waiting);
        waiting.map(|(_, it)| start + it.keys.start.unwrap_or_default()).min()
    }

    pub fn start_due(&mut self, start: Time, running: &mut Running) -> Result<()> {
        for (index, program) in self.all() {
            let is_due = start + program.keys.start.unwrap_or_default() <= clock::now();
            if is_due && self.states[index] == State::Waiting {
                self.start(index, running)?;
            }
        }
        Ok(())
    }

    pub fn has_consumers_left(&self) -> bool {
        let is_left = |index: usize| !matches!(self.states[index], State::Ended { .. });
        self.all().any(|(index, it)| !it.keys.is_producer() && is_left(index))
    }

    /// Fails if one has failed, or has outlasted its limit.
    pub fn check(&mut self, ended: &[WaitStatus], running: &mut Running) -> Result<()> {
        let mut first = Ok(());
        for (index, _) in self.all() {
            first = first.and(self.check_one(index, ended, running));
        }
        first
    }

    fn check_one(
        &mut self,
        index: usize,
        ended: &[WaitStatus],
        running: &mut Running,
    ) -> Result<()> {
        let State::Running { group, mut on_trial_until } = self.states[index] else {
            return Ok(());
        };
        let PlannedProgram { router, keys, .. } = &self.plan.programs[index];
        let status = ended.iter().find(|it| it.pid() == Some(group));
        if keys.is_producer() && on_trial_until.is_some() {
            let forwarder = running.forwarder(*router)?;
            forwarder.tell(&Command::Status);
            let unready = forwarder.reply::<Traffic>()?.unready_programs;
            on_trial_until = on_trial_until.filter(|_| unready.contains(&(index as u32)));
        }
        self.states[index] =
            status.map_or(State::Running { group, on_trial_until }, |_| State::Ended { group });
        let (limit, is_late) =
            (show_duration(keys.limit()), on_trial_until.is_some_and(|it| it < clock::now()));
        let prefixes =
            || keys.serves.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ");
        let problem = match (status, keys.is_producer()) {
            (Some(WaitStatus::Exited(_, 0)), true) if on_trial_until.is_some() => {
                format!("ended before it registered {}", prefixes())
            }
            (Some(WaitStatus::Exited(_, 0)), _) => return Ok(()),
            (Some(&status), _) => format!("failed: {}", ending(status)),
            (None, true) if is_late => {
                format!("did not register {} within its limit of {limit}", prefixes())
            }
            (None, false) if is_late => format!("outlasted its limit of {limit}"),
            (None, _) => return Ok(()),
        };
        bail!("{} {problem}; {}", self.title(index), self.output_of(index))
    }

    /// Ends those that still run, with all that they started.
    pub fn end(&mut self, running: &mut Running) -> Result<()> {
        let group_of = |state: &State| match *state {
            State::Running { group, .. } | State::Ended { group } => Some(group),
            State::Waiting => None,
        };
        let mut groups: Vec<Pid> = self.states.iter().filter_map(group_of).collect();
        let mut alive = Ok(());
        for signal in [Signal::SIGTERM, Signal::SIGKILL] {
            groups.retain(|&group| killpg(group, signal).is_ok());
            let until = clock::now() + GRACE;
            while !groups.is_empty() && clock::now() < until {
                sleep(POLL);
                alive = alive.and(running.check_alive().map(drop));
                groups.retain(|&group| killpg(group, None).is_ok());
            }
        }
        alive
    }

    fn all(&self) -> impl Iterator<Item = (usize, &'a PlannedProgram)> + use<'a> {
        self.plan.programs.iter().enumerate()
    }

    fn trial_of(&self, index: usize) -> Option<Time> {
        let State::Running { on_trial_until, .. } = self.states[index] else { return None };
        on_trial_until
    }

    fn start(&mut self, index: usize, running: &mut Running) -> Result<()> {
        let program @ PlannedProgram { router, keys, .. } = &self.plan.programs[index];
        let folder = running.folder.clone().context("the lab has no folder for sockets")?;
        let (sockets, forwarder) = (folder.of_program(index), running.forwarder(*router)?);
        let listener = LabFolder::listen(&sockets)?;
        forwarder.tell(&Command::Admit { program: index as u32, serves: keys.serves.clone() });
        forwarder.tell_descriptor(listener);
        forwarder.reply::<Traffic>()?;
        let output = self.logs.create(&program.log_name(self.plan))?;
        let names = [&*self.plan.nodes[router.index()].name, &self.hostnames[router.index()]];
        let mut command = entry::command(running.helpers, &folder, &sockets, names);
        command
            .args(["--folder", &keys.folder])
            .args(self.logs.owner.map(|it| format!("--user={it}")))
            .arg("--")
            .args(&keys.run)
            .env("EMU_SEED", self.plan.seed.to_string())
            // Or a producer's output would be lost when it is ended.
            .env("PYTHONUNBUFFERED", "1")
            .process_group(0)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        let child = running.network.of_node(*router).enter(|| Ok(command.spawn()?));
        let child =
            child.map_err(|error| anyhow!("cannot start {}: {error}", self.title(index)))?;
        let (group, on_trial_until) =
            (Pid::from_raw(child.id().cast_signed()), Some(clock::now() + keys.limit()));
        self.states[index] = State::Running { group, on_trial_until };
        Ok(())
    }

    fn title(&self, index: usize) -> String {
        let PlannedProgram { entry, router, keys } = &self.plan.programs[index];
        let words = keys.run.join(" ");
        let start: String = words.lines().next().unwrap_or_default().chars().take(80).collect();
        format!("programs[{entry}] ({start}) on {}", self.plan.nodes[router.index()].name)
    }

    fn output_of(&self, index: usize) -> String {
        let name = self.plan.programs[index].log_name(self.plan);
        match self.logs.read(&name).ok().and_then(last_line) {
            Some(line) => format!("{LOGS}/{name} ends in: {line}"),
            None => format!("{LOGS}/{name} is empty"),
        }
    }
}

fn last_line(mut file: File) -> Option<String> {
    let (_, mut tail) = (file.seek(SeekFrom::End(-QUOTED_BYTES)), Vec::new());
    file.take(QUOTED_BYTES as u64).read_to_end(&mut tail).ok()?;
    let text = String::from_utf8_lossy(&tail);
    Some(text.lines().rfind(|it| !it.trim().is_empty())?.trim().replace(char::is_control, " "))
}
