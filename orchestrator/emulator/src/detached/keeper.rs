//! The one thread that changes a detached lab: its links, its routes, and a run of its workload.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use emu_core::Registry;
use emu_core::{NodeChange, NodeConfig, Phase, Slowdown};
use emu_daemon::{Command, Control, clock};
use emu_model::files::LAB;
use emu_model::lab::Resources;
use emu_model::lab::{Document, Lab, LinkChange};
use emu_model::plan::{Condition, Plan};

use super::known_scripts::KnownScripts;
use super::reception::{self, Answer, Job, Noticeboard, Refusal};
use super::{Activity, Description};
use crate::OwnedFolder;
use crate::Programs;
use crate::addresses::Port;
use crate::caller::Caller;
use crate::guests::LabFolder;
use crate::setup::Running;
use crate::{Backend, Event, Order, phases};

/// How often the processes are checked.
const TICK: Duration = Duration::from_millis(200);

pub struct Keeper<'a> {
    lab: Lab,
    plan: &'a Plan,
    running: Running<'a>,
    condition: Condition,
    /// The condition that the routes are those of, if it is not the first.
    converged: Option<Condition>,
    /// Those that the routes are yet to follow, and when.
    unconverged: VecDeque<(Instant, Condition)>,
    board: Noticeboard,
    jobs: Receiver<(Job, Control)>,
}

impl<'a> Keeper<'a> {
    pub fn start(order: &'a Order, programs: &'a Programs, registry: &Registry) -> Result<Self> {
        let (plan, folder) = (&order.plan, LabFolder(order.folder.clone().into()));
        let document = Document::load(&folder.0.join(LAB), &[])?;
        let mut resources = Resources::of(registry.clone());
        resources.registry.script_reader = Some(Arc::new(KnownScripts::of(plan)));
        let lab = Lab::read(&document, &resources, &mut Vec::new())?;
        let running = Running::start(order, programs, None)?;
        let (description, condition) =
            (Description::new(plan, running.backend()), Condition::at_start(plan));
        let (board, (inbox, jobs)) = (Noticeboard::new(description), mpsc::channel());
        let (converged, unconverged) = Default::default();
        let mut keeper =
            Self { lab, plan, running, condition, converged, unconverged, board, jobs };
        keeper.idle()?;
        reception::open(&folder, &keeper.running.network, keeper.board.clone(), inbox)?;
        Ok(keeper)
    }

    pub fn backend(&self) -> Backend {
        self.running.backend()
    }

    /// A lab that has lost a process stays up, so that its user can look into it.
    pub fn keep(mut self) -> ! {
        loop {
            let due =
                self.unconverged.front().map(|it| it.0.saturating_duration_since(Instant::now()));
            let done = match self.jobs.recv_timeout(due.map_or(TICK, |it| it.min(TICK))) {
                Ok((Job::Link(change), channel)) => self.on_link(&change, &channel),
                Ok((Job::Run, channel)) => self.on_run(channel),
                Err(_) => Ok(()),
            };
            let kept = done
                .and_then(|()| self.converge())
                .and_then(|()| self.running.check_alive().map(drop));
            self.note(&kept);
        }
    }

    fn note(&self, outcome: &Result<()>) {
        let activity = &mut self.board.open().activity;
        if let (Err(error), Activity::Idle | Activity::Running) = (outcome, &activity) {
            *activity = Activity::Broken(format!("{error:#}"));
        }
    }

    /// Lets lab time and the policies' periodic messages run. Events wait for a measurement.
    fn idle(&mut self) -> Result<()> {
        let now = clock::now();
        self.running.ask_forwarders(&Command::Resume(now))?;
        self.running
            .ask_forwarders(&Command::Begin(Phase::Warmup, now, self.plan.sampling))
            .map(drop)
    }

    fn on_link(&mut self, change: &LinkChange, channel: &Control) -> Result<()> {
        let (answer, made): (Answer, _) = match self.find_link(change) {
            Err(problem) => (Err(Refusal::BadInput(problem)), Ok(())),
            Ok(place) => match self.change_link(place, change) {
                Ok(()) => (Ok(()), Ok(())),
                Err(error) => (Err(Refusal::Failed(format!("{error:#}"))), Err(error)),
            },
        };
        let _ = channel.send(&answer);
        made
    }

    fn change_link(&mut self, (link, side): (usize, usize), change: &LinkChange) -> Result<()> {
        self.condition.change_link((link, side), change);
        self.board.open().links[link].shapes = self.condition.shapes[link];
        self.board.open().links[link].is_down = self.condition.is_down[link];
        let due = self.lab.events.reconverge.map(|lag| Instant::now() + lag);
        self.unconverged.extend(due.map(|due| (due, self.condition.clone())));
        self.apply(&[link])?;
        self.converge()
    }

    fn find_link(&self, change: &LinkChange) -> Result<(usize, usize), String> {
        let ([a, b], description) = (&change.ends, self.board.open());
        let (link, first) = description.link([a, b]).map_err(|it| it.to_string())?;
        if description.links[link].ends.iter().any(|end| end.face.is_none()) {
            return Err("a consumer's link cannot change; name two routers, or an origin".into());
        }
        let mut sides = [first, 1 - first].into_iter().take(if change.is_one_way { 1 } else { 2 });
        let checked = sides.try_for_each(|side| change.check(self.condition.shapes[link][side]));
        checked.map(|()| (link, first)).map_err(|it| format!("the link from {a} to {b} then {it}"))
    }

    /// Gives these links their present condition, and tells their nodes.
    fn apply(&mut self, links: &[usize]) -> Result<()> {
        let ports = || links.iter().flat_map(|&link| [0, 1].map(|side| Port { link, side }));
        let condition = &self.condition;
        self.running.reshape(ports().map(|it| (it.line(), condition.shape(it.link, it.side))))?;
        let mut notices = vec![Vec::new(); self.plan.nodes.len()];
        for (node, notice) in ports().filter_map(|it| condition.notice(self.plan, it.link, it.side))
        {
            notices[node.index()].push(notice);
        }
        self.tell_nodes(notices)
    }

    fn tell_nodes(&mut self, mut by_node: Vec<Vec<NodeChange>>) -> Result<()> {
        let told = self.running.ask_each(|node, forwarder| {
            let own = by_node.get_mut(node.index()).map(std::mem::take);
            forwarder.tell(&Command::Change(own.unwrap_or_default()));
            Ok(())
        });
        told.map(drop)
    }

    fn converge(&mut self) -> Result<()> {
        let now = Instant::now();
        let due = std::iter::from_fn(|| self.unconverged.pop_front_if(|it| it.0 <= now));
        let Some((_, condition)) = due.last() else {
            return Ok(());
        };
        self.running.reroute_programs(&condition)?;
        self.converged = Some(condition);
        self.reroute_to_origins()
    }

    fn reroute_to_origins(&mut self) -> Result<()> {
        let routes = self.converged.iter().flat_map(|it| self.plan.routes_under(&self.lab, it));
        self.tell_nodes(routes.map(|it| vec![NodeChange::Reroute(it)]).collect())
    }

    fn on_run(&mut self, mut channel: Control) -> Result<()> {
        let mut receive = || -> Result<(Order, OwnedFolder)> {
            channel.send(&Answer::Ok(()))?;
            let mut order: Order = channel.receive()?.context("no order")?;
            let logs = order.receive_files(&mut channel)?;
            Ok((order, logs))
        };
        let Ok((order, logs)) = receive() else {
            self.board.open().activity = Activity::Idle;
            return Ok(());
        };
        Caller::serve(
            channel,
            || (),
            |caller| {
                let ran = self.run(&order, &logs, caller);
                // Before the caller hears of the end, so that its next command finds the lab ready.
                let restored = self.restore_after(&order.plan);
                self.board.open().activity = Activity::Idle;
                self.note(&restored);
                ran.and(restored)
            },
        )
    }

    /// From the state in which `emu up` would start, so that the stored lab gives the same results.
    fn run(&mut self, order: &Order, logs: &OwnedFolder, caller: &Caller) -> Result<()> {
        let plan = &order.plan;
        ensure!(plan.is_wired_like(self.plan), "the run needs another network than the lab has");
        let from_outsiders = |running: &mut Running, command| -> Result<u64> {
            Ok(running.ask_forwarders(command)?.iter().map(|it| it.from_outsiders).sum())
        };
        from_outsiders(&mut self.running, &Command::Rest)?;
        if self.lab.has_own_forwarding() {
            // The last periodic messages must not reach the new forwarders.
            thread::sleep(self.plan.longest_round_trip);
        }
        self.running.slowdown = order.slowdown;
        self.running.reshape(plan.shapes().copied().enumerate())?;
        let before = from_outsiders(&mut self.running, &Command::Status)?;
        self.running.reconfigure(plan, Some(logs), false)?;
        if !plan.programs.is_empty() {
            self.running.reroute_programs(&Condition::at_start(plan))?;
        }
        phases::run(plan, &mut self.running, logs, caller)?;
        match from_outsiders(&mut self.running, &Command::Status)? - before {
            0 => {}
            packets => caller.report(Event::Disturbed(packets)),
        }
        Ok(())
    }

    /// The caches keep what the run left in them, unless it had other policies.
    fn restore_after(&mut self, run: &Plan) -> Result<()> {
        let recipe =
            |it: &NodeConfig| (it.cache_chunks, it.cache_bytes, it.policies().map(Clone::clone));
        let keeps_state = run.nodes.iter().map(recipe).eq(self.plan.nodes.iter().map(recipe));
        self.running.slowdown = Slowdown::NONE;
        self.running.reconfigure(self.plan, None, keeps_state)?;
        self.apply(&Vec::from_iter(0..self.plan.links.len()))?;
        self.reroute_to_origins()?;
        if !run.programs.is_empty() {
            let at_start = Condition::at_start(self.plan);
            self.running.reroute_programs(self.converged.as_ref().unwrap_or(&at_start))?;
        }
        self.idle()
    }
}
