//! Plays a plan's warm-up and measurement on a lab that is up. Times here are by the machine's
//! clock, but for those of a `LabClock`.

use std::time::Duration;

use anyhow::Result;
use emu_core::{Phase, Time};
use emu_daemon::{Command, Traffic, clock};
use emu_model::lab::WarmupMode;
use emu_model::plan::Plan;
use emu_model::workload::{Consumers, Demand, PhaseReport, Stop};

use crate::caller::Caller;
use crate::lab_clock::LabClock;
use crate::line_sampler::LineSampler;
use crate::player::Player;
use crate::setup::Running;
use crate::steal::StealMeter;
use crate::workload_programs::WorkloadPrograms;
use crate::{Event, OwnedFolder, priority};

/// How often records go to `emu`, and the processes are checked.
const TICK: Duration = Duration::from_millis(100);
/// Lets the processes that were just spoken to fall asleep before the first request.
const HEAD_START: Duration = Duration::from_millis(20);
/// How long requests and packets under way may take once `emu` has asked to stop.
const GRACE: Duration = Duration::from_secs(2);
/// Consumers that are this far behind their schedule give up.
const HOPELESS_LAG: Duration = Duration::from_secs(5);
const DRAIN_POLL: Duration = Duration::from_millis(10);
const SLOW_DRAIN: Duration = Duration::from_secs(2);
const DRAIN_LIMIT: Duration = Duration::from_secs(60);

pub fn run(plan: &Plan, running: &mut Running, logs: &OwnedFolder, caller: &Caller) -> Result<()> {
    let mut lab = Phases {
        plan,
        player: Player::new(plan, running)?,
        programs: WorkloadPrograms::new(plan, logs),
        background: 0,
        sampler: None,
        drops_before: running.configured_drops()?,
        running,
        caller,
        latest_link_change: Duration::ZERO,
        has_failed: false,
        is_overloaded: false,
    };
    priority::raise(priority::CONSUMERS);
    caller.report(Event::Ready(lab.running.backend()));
    // A stopped run goes through both phases too, so that every log has the same lines.
    match plan.workload.warmup_mode {
        WarmupMode::Live => {
            lab.resume();
            lab.run_phase(Phase::Warmup)?;
        }
        WarmupMode::Simulated => {
            lab.adopt();
            lab.resume();
        }
    }
    if !plan.programs.is_empty() {
        lab.start_producers();
    }
    lab.run_phase(Phase::Measure)
}

struct Phases<'a, 'b> {
    plan: &'a Plan,
    player: Player,
    programs: WorkloadPrograms<'a>,
    /// The requests that built-in consumers have ended beside those.
    background: usize,
    sampler: Option<LineSampler>,
    running: &'a mut Running<'b>,
    caller: &'a Caller,
    /// Configured drops before this phase.
    drops_before: Vec<u64>,
    latest_link_change: Duration,
    has_failed: bool,
    is_overloaded: bool,
}

impl Phases<'_, '_> {
    /// A process that fails ends the run, but what the others know is still saved.
    fn survive<T>(&mut self, result: Result<T>) -> Option<T> {
        if let Err(error) = &result
            && !std::mem::replace(&mut self.has_failed, true)
        {
            self.caller.report(Event::Failed(format!("{error:#}")));
        }
        result.ok()
    }

    fn command(&mut self, command: Command) {
        let replies = self.running.ask_forwarders(&command);
        self.survive(replies);
    }

    fn adopt(&mut self) {
        let adopted = self.running.hand_out(self.caller.warm_states.iter());
        self.survive(adopted);
        self.command(Command::End(Phase::Warmup));
    }

    fn resume(&mut self) {
        self.command(Command::Resume(clock::now()));
    }

    /// What they send while they start is no part of the measurement.
    fn start_producers(&mut self) {
        if self.stop_reason().is_none() {
            let started = self.programs.start_producers(self.running, self.caller);
            self.survive(started);
        }
        if self.stop_reason().is_none() {
            let drained = self.drain();
            self.survive(drained);
        }
        self.player.take_counters();
        self.command(Command::End(Phase::Warmup));
    }

    /// Returns a clock that starts when the phase's requests begin.
    fn begin(&mut self, phase: Phase) -> LabClock {
        let slowdown = self.running.slowdown;
        // All forwarders are told of the start before it comes. A first round shows how long that takes.
        let asked = clock::now();
        self.command(Command::Status);
        let start = clock::now() + 2 * (HEAD_START + clock::now().since(asked));
        let lab = LabClock { start, slowdown };
        if phase == Phase::Measure {
            let mut changes = self.plan.line_changes(start);
            changes.iter_mut().for_each(|it| it.at = lab.reading_at(it.at));
            let scheduled = self.running.schedule(changes);
            self.survive(scheduled);
            self.sampler = self.plan.needs_line_samples().then(|| LineSampler::new(self.plan, lab));
        }
        self.command(Command::Begin(phase, start, self.plan.sampling));
        lab
    }

    fn run_phase(&mut self, phase: Phase) -> Result<()> {
        self.caller.report(Event::PhaseStarted(phase));
        let demand = Demand::prepare(self.plan, phase)?;
        let steal = StealMeter::start();
        let lab = self.begin(phase);
        let start = lab.start;
        let mut consumers = Consumers::new(self.plan, demand, start);
        if !self.plan.has_consumers {
            consumers.stop();
        }
        let has_programs = phase == Phase::Measure && !self.plan.programs.is_empty();
        let mut stopped =
            if has_programs { self.play_programs(&mut consumers, lab)? } else { None };
        stopped = self.play(&mut consumers, lab, has_programs)?.or(stopped);
        let (end, stolen_share) = (clock::now(), steal.share());
        let mut unrecorded = consumers.unrecorded() + std::mem::take(&mut self.background);
        let replies = self.running.ask_forwarders(&Command::Rest);
        let replies = self.survive(replies).into_iter().flatten();
        unrecorded += replies.map(|it| it.unfinished_requests).sum::<usize>();
        if has_programs {
            let ended = self.programs.end(self.running);
            self.survive(ended);
        }
        let drained = if self.has_failed { Ok(None) } else { self.drain() };
        let configured_drops = self.survive(drained).flatten();
        let quiet = clock::now();
        self.command(Command::End(phase));
        let counters = self.player.take_counters();
        self.caller.report(Event::PhaseEnded(PhaseReport {
            phase,
            duration: end.since(start),
            drain: quiet.since(end),
            logging: clock::now().since(quiet),
            stopped,
            unrecorded,
            stolen_share,
            latest_link_change: lab.slowdown.to_lab(self.latest_link_change),
            consumers: counters,
            configured_drops,
            line_samples: self.sampler.take().map(|it| it.samples).unwrap_or_default(),
        }));
        Ok(())
    }

    fn stop_reason(&self) -> Option<Stop> {
        let is_asked = self.has_failed || self.caller.wants_to_stop();
        is_asked.then_some(Stop::Asked).or(self.is_overloaded.then_some(Stop::Overloaded))
    }

    /// Until the last consuming program has ended. Returns why that was cut short.
    fn play_programs(&mut self, background: &mut Consumers, lab: LabClock) -> Result<Option<Stop>> {
        let mut reconvergences = self.plan.reconvergences.iter().peekable();
        let mut has_background = self.plan.has_consumers;
        while self.programs.has_consumers_left() && self.stop_reason().is_none() {
            let next_reconvergence = reconvergences.peek().map(|(at, _)| lab.start + *at);
            let deadlines =
                self.programs.next_start(lab.start).into_iter().chain(next_reconvergence);
            let until = self.play_tick(background, lab, deadlines.min(), true)?;
            if background.next_deadline().is_none() {
                if std::mem::take(&mut has_background) {
                    self.caller.report(Event::BackgroundEnded(clock::now().since(lab.start)));
                }
                self.player.drain(until)?;
            }
            let mut attend = || {
                while let Some((_, condition)) =
                    reconvergences.next_if(|(at, _)| lab.start + *at <= clock::now())
                {
                    self.running.reroute_programs(condition)?;
                }
                let ended = self.running.check_alive()?;
                self.programs.check(&ended, self.running)?;
                self.programs.start_due(lab.start, self.running)
            };
            let attended = attend();
            self.survive(attended);
        }
        background.stop();
        Ok(self.stop_reason().filter(|_| self.has_failed || self.programs.has_consumers_left()))
    }

    /// Returns why the phase was cut short.
    fn play(
        &mut self,
        consumers: &mut Consumers,
        lab: LabClock,
        is_background: bool,
    ) -> Result<Option<Stop>> {
        let mut give_up_at: Option<Time> = None;
        while consumers.next_deadline().is_some() {
            let alive = self.running.check_alive();
            self.survive(alive);
            if self.has_failed || give_up_at.is_some_and(|it| clock::now() >= it) {
                return Ok(self.stop_reason());
            }
            if give_up_at.is_none() && self.stop_reason().is_some() {
                consumers.stop();
                give_up_at = Some(clock::now() + GRACE);
            }
            self.play_tick(consumers, lab, None, is_background)?;
        }
        Ok(give_up_at.and(self.stop_reason()))
    }

    /// It ends by the `deadline`, or when every request has. Returns when it would have otherwise.
    fn play_tick(
        &mut self,
        consumers: &mut Consumers,
        lab: LabClock,
        deadline: Option<Time>,
        is_background: bool,
    ) -> Result<Time> {
        let lag = consumers.next_deadline().map(|it| clock::now().since(lab.reading_at(it)));
        self.is_overloaded |= lag > Some(HOPELESS_LAG);
        let until = deadline
            .into_iter()
            .chain(self.running.next_change())
            .chain(self.sampler.as_ref().map(LineSampler::next_deadline))
            .fold(clock::now() + TICK, Time::min);
        self.player.play(consumers, lab, until)?;
        self.latest_link_change = self.latest_link_change.max(self.running.make_due_changes()?);
        let sampled =
            self.sampler.iter_mut().try_for_each(|it| it.attend(&self.player, self.running));
        self.survive(sampled);
        let records = std::iter::from_fn(|| consumers.next_record().transpose());
        let records: Vec<_> = records.collect::<Result<_>>()?;
        match is_background {
            true => self.background += records.len(),
            false => self.caller.report(Event::Records(records)),
        }
        Ok(until)
    }

    /// Waits until no packet is under way. Returns the phase's configured drops, if that came.
    fn drain(&mut self) -> Result<Option<Vec<u64>>> {
        let frame_bytes = self.plan.chunk_frame_bytes();
        let slowest_link = self.plan.every_shape().map(|it| it.slowest_crossing(frame_bytes)).max();
        let slowdown = self.running.slowdown;
        let longest_silence =
            slowdown.to_real(slowest_link.unwrap_or_default()) + Duration::from_secs(1);
        let start = clock::now();
        let (mut previous, mut last_change, mut is_slow) = (None, start, false);
        let mut from_programs_before = None;
        loop {
            let mut traffic = self.running.ask_forwarders(&Command::Status)?;
            traffic.push(Traffic::counting(self.player.counters()));
            let totals = self.running.configured_drops()?;
            let drops: Vec<u64> =
                totals.iter().zip(&self.drops_before).map(|(a, b)| a - b).collect();
            let sent: u64 = traffic.iter().map(|it| it.frames_sent).sum();
            let received: u64 = traffic.iter().map(|it| it.frames_received).sum();
            let ended = received + drops.iter().sum::<u64>();
            let now = clock::now();
            // The counts are not taken at one instant, so only two equal rounds prove anything.
            // Drops are left out, since a user's ping may cause any number.
            let has_changed = previous.replace((sent, received)) != Some((sent, received));
            if has_changed || traffic.iter().any(|it| it.has_timers) {
                last_change = now;
            } else if sent == ended || now.since(last_change) > longest_silence {
                self.drops_before = totals;
                return Ok(Some(drops));
            }
            // While programs keep sending, the network will not fall quiet.
            let from_programs: u64 = traffic.iter().map(|it| it.from_programs).sum();
            let limit = match self.stop_reason() {
                _ if from_programs > *from_programs_before.get_or_insert(from_programs) => {
                    slowdown.to_real(self.plan.longest_round_trip)
                }
                Some(_) => GRACE,
                None => slowdown.to_real(DRAIN_LIMIT),
            };
            if now.since(start) > limit {
                self.drops_before = totals;
                return Ok(None);
            }
            if now.since(start) > SLOW_DRAIN && !std::mem::replace(&mut is_slow, true) {
                self.caller.report(Event::SlowDrain);
            }
            self.player.drain(now + DRAIN_POLL)?;
        }
    }
}
