//! The event loop of one phase.

mod traced;

use std::time::Duration;

use anyhow::Result;
use emu_core::{LogLine, Node, NodeId, Packet, Phase, Sends, Time};
use emu_model::plan::{End, Plan};
use emu_model::workload::{Consumers, Demand, Drift, PhaseReport, Stop};

use crate::Observer;
use crate::links::{Arrival, Event, Links};
use crate::sampler::Sampler;
use crate::tracing::Occurrence;

pub struct EventLoop<'a> {
    nodes: &'a mut [Node],
    observer: &'a mut dyn Observer,
    phase: Phase,
    drift: Option<&'a mut Drift>,
    /// Whether the phase is to end once its results have settled.
    ends_when_settled: bool,
    now: Time,
    consumers: Consumers,
    /// Theirs, as of their last input. `None` once every request has ended.
    consumers_deadline: Option<Time>,
    links: Links,
    /// The earliest `Deadline` that the agenda holds for each node.
    alarms: Vec<Time>,
    sends: Sends,
    sampler: Option<Sampler>,
    /// `Time::NEVER` without a sampler.
    next_sample: Time,
    /// How many packets have been sent. Only an observer with a tracer has them counted.
    traced_crossings: Option<u64>,
}

impl<'a> EventLoop<'a> {
    /// With a `drift` to follow it plays the warm-up, and without one the measurement.
    pub fn new(
        plan: &Plan,
        nodes: &'a mut [Node],
        drift: Option<&'a mut Drift>,
        observer: &'a mut dyn Observer,
    ) -> Result<Self> {
        let phase = if drift.is_some() { Phase::Warmup } else { Phase::Measure };
        let start = nodes.first().map_or(Time(0), Node::now);
        nodes.iter_mut().for_each(|node| node.begin(phase, start));
        let consumers = Consumers::new(plan, Demand::prepare(plan, phase)?, start);
        let takes_samples = phase == Phase::Measure && observer.wants_samples();
        let sampler = takes_samples.then(|| Sampler::new(plan, start));
        Ok(Self {
            next_sample: sampler.as_ref().map_or(Time::NEVER, |it| it.clock.due()),
            sampler,
            traced_crossings: observer.tracer().map(|_| 0),
            alarms: vec![Time::NEVER; nodes.len()],
            nodes,
            observer,
            phase,
            drift,
            ends_when_settled: plan.workload.has_auto_warmup,
            now: start,
            consumers_deadline: consumers.next_deadline(),
            consumers,
            links: Links::new(plan, phase, start),
            sends: Sends::new(),
        })
    }

    pub fn run(mut self) -> Result<PhaseReport> {
        let start = self.now;
        self.begin_trace();
        self.node_ids().for_each(|node| self.set_alarm(node));
        let stopped = self.play_requests()?;
        let end = self.now;
        self.nodes.iter_mut().for_each(Node::rest);
        while !self.links.are_empty()
            || self.links.agenda.next_time() == self.now
            || self.nodes.iter().any(Node::has_timers)
        {
            self.handle_next()?;
        }
        // Nothing is due. This leaves every node at the same time, for the next phase.
        self.nodes.iter_mut().try_for_each(|node| node.on_time(self.now, &mut self.sends))?;
        self.end_step()?;
        for id in self.node_ids() {
            let node = &mut self.nodes[id.index()];
            for line in LogLine::ending(self.phase, node, self.links.wiring.node_counters(id), 0) {
                self.observer.on_log(id, line)?;
            }
        }
        Ok(PhaseReport {
            phase: self.phase,
            duration: end.since(start),
            drain: self.now.since(end),
            logging: Duration::ZERO,
            stopped,
            unrecorded: self.consumers.unrecorded(),
            stolen_share: None,
            consumers: self.links.wiring.consumer_counters(),
            latest_link_change: Duration::ZERO,
            configured_drops: Some(self.links.drops()),
            line_samples: self.sampler.map(|it| it.line_samples).unwrap_or_default(),
        })
    }

    /// Until every request has ended. Returns why they were cut short, if they were.
    fn play_requests(&mut self) -> Result<Option<Stop>> {
        let mut stopped = None;
        while let Some(deadline) = self.consumers_deadline {
            // An answer that comes at the very instant of its time-out is in time.
            if self.links.agenda.next_time() <= deadline {
                self.handle_next()?;
            } else if stopped.is_none()
                && let Some(reason) = self.reason_to_stop()
            {
                stopped = Some(reason);
                self.consumers.stop();
                self.consumers_deadline = self.consumers.next_deadline();
            } else {
                self.advance_to(deadline)?;
                self.trace(Occurrence::Deadline);
                let outgoing = self.consumers.on_time(deadline);
                self.after_consumers(outgoing)?;
            }
        }
        Ok(stopped)
    }

    #[inline(always)]
    fn advance_to(&mut self, time: Time) -> Result<()> {
        self.now = time;
        while time >= self.next_sample && self.sampler.is_some() {
            self.end_step()?;
        }
        Ok(())
    }

    #[cold]
    fn end_step(&mut self) -> Result<()> {
        if let Some(sampler) = &mut self.sampler {
            sampler.end_step(self.nodes, &self.links, self.observer)?;
            self.next_sample = sampler.clock.due();
        }
        Ok(())
    }

    fn reason_to_stop(&self) -> Option<Stop> {
        let asked = self.observer.wants_to_stop().then_some(Stop::Asked);
        asked.or(self.consumers.is_stalled().then_some(Stop::Stalled))
    }

    fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    fn handle_next(&mut self) -> Result<()> {
        let Some((now, event)) = self.links.agenda.take_next() else {
            return Ok(());
        };
        assert!(now >= self.now, "virtual time ran backwards");
        self.advance_to(now)?;
        let mut next = match event {
            Event::Arrival(frame) => self.links.receive(now, frame),
            Event::Queueing(frame) => {
                match self.is_traced() {
                    true => self.enqueue_traced(frame),
                    false => self.links.enqueue(now, frame),
                }
                None
            }
            Event::Deadline(node) => return self.on_deadline(node),
        };
        if let Some((node, packet)) = self.links.next_arrival() {
            self.nodes[node.index()].prefetch_entries(packet);
        }
        while let Some(Arrival { time, at, packet }) = next {
            self.advance_to(time)?;
            if self.is_traced() {
                self.trace_arrival(at, &packet);
            }
            let End::Node(node, face) = at else {
                let outgoing = self.consumers.on_packet(time, &packet);
                return self.after_consumers(outgoing);
            };
            self.nodes[node.index()].on_packet(time, face, packet, &mut self.sends)?;
            self.trace_decisions(node);
            next = self.after_node(node)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn on_deadline(&mut self, node: NodeId) -> Result<()> {
        if self.alarms[node.index()] != self.now {
            return Ok(());
        }
        self.alarms[node.index()] = Time::NEVER;
        if self.is_traced() {
            self.trace_deadline(node);
        }
        self.nodes[node.index()].on_time(self.now, &mut self.sends)?;
        self.trace_decisions(node);
        self.schedule_sends(node)
    }

    /// A packet's next hop is often the very next event. It is then returned, not scheduled.
    #[inline(always)]
    fn after_node(&mut self, id: NodeId) -> Result<Option<Arrival>> {
        let node = &self.nodes[id.index()];
        if self.sends.len() == 1
            && node.next_deadline().is_none()
            && !LogLine::is_due(node)
            && let Some((face, packet)) = self.sends.pop()
        {
            let quiet_until =
                self.links.agenda.next_time().min(self.consumers_deadline.unwrap_or_default());
            return Ok(self.send(End::Node(id, face), packet, quiet_until));
        }
        self.schedule_sends(id).map(|()| None)
    }

    fn schedule_sends(&mut self, node: NodeId) -> Result<()> {
        self.sends.reverse();
        while let Some((face, packet)) = self.sends.pop() {
            self.send(End::Node(node, face), packet, Time(0));
        }
        self.set_alarm(node);
        match LogLine::when_full(&mut self.nodes[node.index()]) {
            Some(line) => self.observer.on_log(node, line),
            None => Ok(()),
        }
    }

    fn after_consumers(&mut self, outgoing: Option<(usize, Packet)>) -> Result<()> {
        if let Some((consumer, packet)) = outgoing {
            self.send(End::Consumer(consumer), Box::new(packet), Time(0));
        }
        while let Some(record) = self.consumers.next_record()? {
            self.observer.on_record(&record)?;
            if let Some(drift) = &mut self.drift {
                drift.add(&record, || self.nodes.iter().map(Node::cached).sum());
                if drift.has_settled && std::mem::take(&mut self.ends_when_settled) {
                    self.consumers.end_soon();
                }
            }
        }
        self.consumers_deadline = self.consumers.next_deadline();
        Ok(())
    }

    #[inline(always)]
    fn set_alarm(&mut self, node: NodeId) {
        if let Some(deadline) = self.nodes[node.index()].next_deadline()
            && deadline < self.alarms[node.index()]
        {
            self.alarms[node.index()] = deadline;
            self.links.agenda.add(deadline, Event::Deadline(node));
        }
    }

    #[inline(always)]
    fn send(&mut self, from: End, packet: Box<Packet>, before: Time) -> Option<Arrival> {
        #[cfg(test)]
        self.observer.on_send(from, &packet);
        if self.is_traced() {
            return self.send_traced(from, packet, before);
        }
        self.links.send(self.now, from, packet, before, |to, packet| {
            if let End::Node(node, _) = to {
                self.nodes[node.index()].prefetch_searches(packet);
            }
        })
    }
}
