//! Drives the consumers with real sockets and the real clock.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, Result};
use emu_core::{FaceCounters, FaceId, Packet, Time};
use emu_daemon::{Faces, Scratch, Wait, clock};
use emu_model::plan::Plan;
use emu_model::workload::Consumers;
use nix::errno::Errno;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};

use crate::addresses::consumer_socket;
use crate::alarm::{Alarm, spin_until};
use crate::lab_clock::LabClock;
use crate::name_matching::NameMatcher;
use crate::setup::Running;

const ALARM: u64 = u64::MAX;
/// Sends and receives take turns of this many, so that neither can starve the other.
const TURN: usize = 64;
const LEAD: Duration = Duration::from_micros(60);
const LONG_SLEEP: Duration = Duration::from_micros(400);
const TO_ROUTER: FaceId = FaceId(0);

pub struct Player {
    /// One for each consumer, each in its own namespace.
    sockets: Vec<Faces>,
    /// For each whose router runs NFD.
    matchers: Vec<Option<NameMatcher>>,
    /// Those that hold packets which `epoll` does not show.
    backlogged: BTreeSet<usize>,
    epoll: Epoll,
    alarm: Alarm,
    scratch: Scratch,
}

impl Player {
    pub fn new(plan: &Plan, running: &Running) -> Result<Self> {
        let Running { network, slowdown, spare_descriptors, .. } = running;
        let descriptors = 1 + spare_descriptors / plan.consumers.len();
        let (epoll, alarm) = (Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?, Alarm::new()?);
        epoll.add(&alarm, EpollEvent::new(EpollFlags::EPOLLIN, ALARM))?;
        let mut sockets = Vec::new();
        for (index, consumer) in (0..).zip(&plan.consumers) {
            let (local, router) = consumer_socket(plan, consumer);
            let opened = network
                .of_consumer(consumer)
                .enter(|| Ok(Faces::open(local, vec![router], *slowdown, descriptors)?));
            let socket =
                opened.with_context(|| format!("cannot open the socket of {}", consumer.name))?;
            epoll.add(&socket, EpollEvent::new(EpollFlags::EPOLLIN, index))?;
            sockets.push(socket);
        }
        let is_nfd = plan.consumers.iter().map(|it| plan.nodes[it.router.index()].is_nfd);
        let matchers = is_nfd.map(|it| it.then(NameMatcher::default)).collect();
        Ok(Self {
            sockets,
            matchers,
            backlogged: BTreeSet::new(),
            epoll,
            alarm,
            scratch: Scratch::default(),
        })
    }

    /// Returns at `until` by the machine's clock, or as soon as every request has ended.
    pub fn play(&mut self, consumers: &mut Consumers, lab: LabClock, until: Time) -> Result<()> {
        while let Some(deadline) = consumers.next_deadline().map(|it| lab.reading_at(it))
            && clock::now() < until
        {
            // Waking takes time, so a long sleep ends early, and the clock is watched for the rest.
            let is_far = deadline.since(clock::now()) > LONG_SLEEP;
            let wake = if is_far { deadline - LEAD } else { deadline };
            self.receive(wake.min(until), |packet| consumers.on_packet(lab.now(), packet))?;
            if clock::now() >= wake {
                spin_until(deadline);
            }
            for _ in 0..TURN {
                let now = lab.now();
                if consumers.next_deadline().is_none_or(|deadline| deadline > now) {
                    break;
                }
                self.send(consumers.on_time(now));
            }
        }
        Ok(())
    }

    /// Counts what still arrives, and drops it.
    pub fn drain(&mut self, until: Time) -> Result<()> {
        while clock::now() < until {
            self.receive(until, |_| None)?;
        }
        Ok(())
    }

    pub fn counters(&self) -> impl Iterator<Item = &FaceCounters> {
        self.sockets.iter().flat_map(|socket| &socket.counters)
    }

    pub fn take_counters(&mut self) -> Vec<FaceCounters> {
        self.sockets.iter_mut().flat_map(Faces::take_counters).collect()
    }

    /// Waits for packets or the `deadline`, and sends what `react` makes of each packet.
    fn receive(
        &mut self,
        deadline: Time,
        mut react: impl FnMut(&Packet) -> Option<(usize, Packet)>,
    ) -> Result<()> {
        self.alarm.set(Some(deadline))?;
        let mut events = [EpollEvent::empty(); TURN];
        let backlogged = std::mem::take(&mut self.backlogged);
        let patience = if backlogged.is_empty() { EpollTimeout::NONE } else { EpollTimeout::ZERO };
        let count = match self.epoll.wait(&mut events, patience) {
            Err(Errno::EINTR) => 0,
            other => other?,
        };
        let ready = events[..count].iter().map(EpollEvent::data).filter(|&it| it != ALARM);
        for consumer in ready.map(|it| it as usize).chain(backlogged) {
            for _ in 0..TURN {
                let Some((_, packet)) =
                    self.sockets[consumer].receive(&mut self.scratch, Wait::No)?
                else {
                    break;
                };
                match self.matchers[consumer].as_mut().map(|it| it.copies(&packet)) {
                    Some(copies) => copies.iter().for_each(|it| self.send(react(it))),
                    None => self.send(react(&packet)),
                }
            }
            if self.sockets[consumer].has_backlog() {
                self.backlogged.insert(consumer);
            }
        }
        Ok(())
    }

    fn send(&mut self, outgoing: Option<(usize, Packet)>) {
        if let Some((consumer, packet)) = outgoing {
            self.matchers[consumer].iter_mut().for_each(|it| it.on_sent(&packet));
            self.sockets[consumer].send(TO_ROUTER, packet, &mut self.scratch);
        }
    }
}
