//! The links of a simulated phase, with the frames that are on them.

use std::cell::Cell;
use std::rc::Rc;

use emu_core::wire::datagram_length;
use emu_core::{FRAME_HEADER_BYTES, NodeId, Packet, Phase, Time, datagram_lengths};
use emu_model::plan::{End, Plan};
use emu_model::topology::Line;

use crate::agenda::Agenda;
use crate::wiring::{Crossing, PortId, Wiring};

pub enum Event {
    Arrival(Frame),
    /// The frame has crossed the delay of a line that also has a rate.
    Queueing(Frame),
    Deadline(NodeId),
}

pub struct Frame {
    pub packet: Box<Packet>,
    pub from: PortId,
    pub bytes: u32,
    /// For a fragment: how many of its packet's have not arrived.
    missing: Option<Rc<Cell<usize>>>,
}

pub struct Arrival {
    pub time: Time,
    pub at: End,
    pub packet: Box<Packet>,
}

pub struct Links {
    pub agenda: Agenda<Event>,
    pub wiring: Wiring,
    lines: Vec<Line>,
    frames_under_way: usize,
}

impl Links {
    pub fn new(plan: &Plan, phase: Phase, start: Time) -> Self {
        let mut lines = Line::all(plan.seed, phase, plan.shapes().copied());
        if phase == Phase::Measure {
            plan.line_changes(start).iter().for_each(|it| lines[it.line].change(it.at, it.shape));
        }
        Self {
            agenda: Agenda::new(),
            wiring: Wiring::new(plan, &lines),
            lines,
            frames_under_way: 0,
        }
    }

    pub fn are_empty(&self) -> bool {
        self.frames_under_way == 0
    }

    /// The node that the next event brings a packet to, if that is what it does.
    #[inline(always)]
    pub fn next_arrival(&self) -> Option<(NodeId, &Packet)> {
        let Event::Arrival(frame) = self.agenda.peek()? else { return None };
        match self.wiring[self.wiring[frame.from].peer].end {
            End::Node(node, _) => Some((node, &frame.packet)),
            End::Consumer(_) => None,
        }
    }

    pub fn queued_at(&self, line: usize, time: Time) -> u32 {
        self.lines[line].queued_at(time)
    }

    /// `None` for a port whose frames always take the same time.
    pub fn line_from(&self, port: PortId) -> Option<&Line> {
        match self.wiring[port].crossing {
            Crossing::Modelled(line) => Some(&self.lines[line as usize]),
            Crossing::Fixed(_) => None,
        }
    }

    /// What each line has dropped by its loss or its queue.
    pub fn drops(&self) -> Vec<u64> {
        self.lines.iter().map(|line| line.drops).collect()
    }

    /// A packet that arrives `before` then does so at once, and never enters the agenda. The caller
    /// must know that nothing else happens until then. `announce` is told where any other is bound.
    #[inline(always)]
    pub fn send(
        &mut self,
        now: Time,
        from: End,
        packet: Box<Packet>,
        before: Time,
        announce: impl FnOnce(End, &Packet),
    ) -> Option<Arrival> {
        let from = self.wiring.port_of(from);
        let port = &mut self.wiring[from];
        port.counters.count_packet(&packet);
        match (datagram_length(&packet), port.crossing) {
            (Some(length), Crossing::Fixed(delay)) => {
                let (bytes, time) =
                    (length + FRAME_HEADER_BYTES, Time(now.0.saturating_add(delay)));
                port.counters.count_frame(&packet, bytes);
                if time < before {
                    return Some(self.arrive(time, from, packet));
                }
                announce(self.wiring[self.wiring[from].peer].end, &packet);
                self.frames_under_way += 1;
                let frame = Frame { packet, from, bytes: bytes as u32, missing: None };
                self.agenda.add(time, Event::Arrival(frame));
            }
            (Some(length), _) => self.send_frame(now, from, packet, length, None),
            (None, _) => self.send_fragments(now, from, &packet),
        }
        None
    }

    #[cold]
    fn send_fragments(&mut self, now: Time, from: PortId, packet: &Packet) {
        let lengths = datagram_lengths(packet);
        let missing = Rc::new(Cell::new(lengths.len()));
        for length in lengths {
            self.send_frame(now, from, Box::new(packet.clone()), length, Some(missing.clone()));
        }
    }

    fn send_frame(
        &mut self,
        now: Time,
        from: PortId,
        packet: Box<Packet>,
        datagram_bytes: usize,
        missing: Option<Rc<Cell<usize>>>,
    ) {
        let (port, bytes) = (&mut self.wiring[from], datagram_bytes + FRAME_HEADER_BYTES);
        port.counters.count_frame(&packet, bytes);
        let (crossed, has_queue) = match port.crossing {
            Crossing::Fixed(delay) => (Some(Time(now.0.saturating_add(delay))), false),
            Crossing::Modelled(line) => {
                let line = &mut self.lines[line as usize];
                (line.propagate(now), line.has_queue)
            }
        };
        if let Some(time) = crossed {
            let frame = Frame { packet, from, bytes: bytes as u32, missing };
            self.frames_under_way += 1;
            self.agenda
                .add(time, if has_queue { Event::Queueing(frame) } else { Event::Arrival(frame) });
        }
    }

    pub fn enqueue(&mut self, now: Time, frame: Frame) {
        let sent = match self.wiring[frame.from].crossing {
            Crossing::Modelled(line) => {
                self.lines[line as usize].enqueue(now, frame.bytes as usize)
            }
            Crossing::Fixed(_) => Some(now),
        };
        match sent {
            Some(time) => self.agenda.add(time, Event::Arrival(frame)),
            None => self.frames_under_way -= 1,
        }
    }

    /// `None` if the frame's packet still lacks a fragment.
    #[inline(always)]
    pub fn receive(&mut self, now: Time, frame: Frame) -> Option<Arrival> {
        self.frames_under_way -= 1;
        let arrival = self.arrive(now, frame.from, frame.packet);
        frame.missing.is_none_or(|count| count.replace(count.get() - 1) == 1).then_some(arrival)
    }

    #[inline(always)]
    fn arrive(&mut self, time: Time, from: PortId, mut packet: Box<Packet>) -> Arrival {
        let to = self.wiring[from].peer;
        let port = &mut self.wiring[to];
        port.counters.frames_received += 1;
        if let Some(tracking) = &mut packet.tracking {
            tracking.ideal = time;
        }
        Arrival { time, at: port.end, packet }
    }
}
