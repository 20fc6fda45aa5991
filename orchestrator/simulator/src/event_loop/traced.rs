//! The same steps, told to a tracer. They change no result.

use emu_core::{Decision, Journal, NodeId, Packet, Phase, Time};
use emu_model::plan::End;

use super::EventLoop;
use crate::links::{Arrival, Frame};
use crate::tracing::{Occurrence, number_crossing};
use crate::wiring::PortId;

impl EventLoop<'_> {
    #[inline(always)]
    pub(super) fn is_traced(&self) -> bool {
        self.traced_crossings.is_some()
    }

    #[inline(always)]
    pub(super) fn trace(&mut self, occurrence: Occurrence) {
        if self.is_traced()
            && let Some(tracer) = self.observer.tracer()
        {
            tracer.on_occurrence(self.now, occurrence);
        }
    }

    /// What a static placement holds from the start counts as stored now.
    pub(super) fn begin_trace(&mut self) {
        let Some(object) = self.observer.tracer().map(|it| it.object()) else { return };
        self.trace(Occurrence::Began(self.phase));
        for id in self.node_ids() {
            let node = &mut self.nodes[id.index()];
            *node.journal() = Some(Box::new(Journal { object, ..Journal::default() }));
            if self.phase == Phase::Warmup {
                let held = node.cached_names().filter(|it| it.object() == object);
                let stored = held.cloned().map(Decision::Stored).collect();
                self.trace(Occurrence::Decided(id, stored));
            }
        }
    }

    #[cold]
    pub(super) fn trace_arrival(&mut self, at: End, packet: &Packet) {
        self.trace(Occurrence::Arrived { from: self.links.wiring.peer_of(at), at, packet });
        if let End::Node(node, _) = at {
            self.open_journal(node, Some(packet));
        }
    }

    #[cold]
    pub(super) fn trace_deadline(&mut self, node: NodeId) {
        self.trace(Occurrence::Deadline);
        self.open_journal(node, None);
    }

    fn open_journal(&mut self, node: NodeId, packet: Option<&Packet>) {
        let is_wanted = self.observer.tracer().is_some_and(|it| it.wants_decisions(packet));
        self.nodes[node.index()].journal().iter_mut().for_each(|it| it.is_open = is_wanted);
    }

    #[inline(always)]
    pub(super) fn trace_decisions(&mut self, node: NodeId) {
        if self.is_traced()
            && let Some(journal) = self.nodes[node.index()].journal()
        {
            let decisions = journal.decisions.take();
            self.trace(Occurrence::Decided(node, decisions));
        }
    }

    #[cold]
    pub(super) fn send_traced(
        &mut self,
        from: End,
        mut packet: Box<Packet>,
        before: Time,
    ) -> Option<Arrival> {
        let number = self.traced_crossings.get_or_insert_default();
        *number += 1;
        number_crossing(&mut packet, *number);
        self.trace(Occurrence::Sent { from, to: self.links.wiring.peer_of(from), packet: &packet });
        self.tracing_drops(self.links.wiring.port_of(from), |it| {
            it.links.send(it.now, from, packet, before, |_, _| {})
        })
    }

    #[cold]
    pub(super) fn enqueue_traced(&mut self, frame: Frame) {
        let line = self.links.line_from(frame.from);
        let time_to_send = line.map(|it| it.time_to_send(self.now, frame.bytes as usize));
        self.trace(Occurrence::Queued {
            packet: &frame.packet,
            time_to_send: time_to_send.unwrap_or_default(),
        });
        self.tracing_drops(frame.from, |it| it.links.enqueue(it.now, frame));
    }

    fn tracing_drops<T>(&mut self, from: PortId, step: impl FnOnce(&mut Self) -> T) -> T {
        let drops = |it: &Self| it.links.line_from(from).map(|line| line.drops);
        let (before, result) = (drops(self), step(self));
        if drops(self) != before {
            self.trace(Occurrence::Dropped);
        }
        result
    }
}
