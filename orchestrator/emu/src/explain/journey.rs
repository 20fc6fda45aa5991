//! Follows the packets of some requests through a replay.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use emu_core::{Body, Decision, NackReason, Name, NodeId, Packet, Time};
use emu_model::plan::End;
use emu_simulator::{Occurrence, Tracer, crossing_of};

/// All that happened for one request, in order of time.
#[derive(Default)]
pub struct Journey {
    pub visits: Vec<Visit>,
    pub crossings: Vec<Crossing>,
}

/// What a node or the consumer did for the request at one instant.
pub struct Visit {
    pub time: Time,
    pub place: Place,
    pub cause: Cause,
    pub decisions: Vec<Decision>,
    /// Positions in `Journey::crossings`.
    pub sends: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Node(NodeId),
    Consumer,
}

#[derive(Clone, Copy, Default)]
pub enum Cause {
    /// The arrival of the request's own packet, at this position of `Journey::crossings`.
    Own(usize),
    /// That of Data or a Nack for the same name, perhaps with another request's serial number.
    Another { kind: Kind, request: Option<u64>, from: Place },
    #[default]
    Timer,
}

/// One packet on one link.
pub struct Crossing {
    /// The position of the visit that sent it.
    pub visit: usize,
    pub to: Place,
    pub kind: Kind,
    pub attempt: u8,
    pub is_off_path: bool,
    /// When it had crossed the delay of a link with a rate.
    pub queued: Option<Time>,
    pub time_to_send: Duration,
    pub loss: Option<Loss>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Interest,
    Data,
    Nack(NackReason),
    Message,
}

#[derive(Clone, Copy)]
pub enum Loss {
    OnLink,
    FullQueue(Time),
}

/// The input that the event loop is dealing with.
#[derive(Default)]
struct Input {
    cause: Cause,
    name: Option<Name>,
    decisions: Vec<Decision>,
    /// The requests that have a visit for it.
    visited: Vec<u64>,
}

#[derive(Default)]
pub struct Follower {
    /// By serial number.
    pub journeys: HashMap<u64, Journey>,
    /// Those that the followed requests have asked for so far.
    names: HashSet<Name>,
    input: Input,
    /// By `crossing_of`: a serial number, and a position in its journey.
    under_way: HashMap<u64, (u64, usize)>,
    /// The crossing that has just been sent or queued, and what a drop would now mean.
    latest: Option<((u64, usize), Loss)>,
}

impl From<End> for Place {
    fn from(end: End) -> Self {
        match end {
            End::Node(node, _) => Self::Node(node),
            End::Consumer(_) => Self::Consumer,
        }
    }
}

fn kind_and_name(packet: &Packet) -> (Kind, Option<&Name>) {
    match &packet.body {
        Body::Interest(interest) => (Kind::Interest, Some(&interest.name)),
        Body::Data(data) => (Kind::Data, Some(&data.name)),
        Body::Nack(reason, interest) => (Kind::Nack(*reason), Some(&interest.name)),
        Body::Control(_) => (Kind::Message, None),
    }
}

impl Journey {
    /// The positions of the visits whose chain of causes leads to the one at `last`, latest first.
    pub fn critical_path(&self, last: usize) -> Vec<usize> {
        std::iter::successors(Some(last), |&it| self.predecessor(it)).collect()
    }

    /// The visit that sent its packet, or else the one at which the wait began.
    pub fn predecessor(&self, position: usize) -> Option<usize> {
        let (visit, earlier) = (&self.visits[position], &self.visits[..position]);
        let began_the_wait = |it: &Visit| match (visit.cause, visit.place) {
            (_, Place::Consumer) => !it.sends.is_empty(),
            (Cause::Timer, _) => {
                it.decisions.iter().any(|it| matches!(it, Decision::TimerStarted(_)))
            }
            _ => true,
        };
        match visit.cause {
            Cause::Own(crossing) => Some(self.crossings[crossing].visit),
            _ => (earlier.iter().rposition(|it| it.place == visit.place && began_the_wait(it)))
                .or_else(|| earlier.iter().rposition(|it| it.place == visit.place))
                .or(position.checked_sub(1)),
        }
    }
}

impl Follower {
    pub fn of(serials: impl Iterator<Item = u64>) -> Self {
        Self { journeys: serials.map(|it| (it, Journey::default())).collect(), ..Self::default() }
    }

    fn crossing(&mut self, (serial, position): (u64, usize)) -> Option<&mut Crossing> {
        self.journeys.get_mut(&serial)?.crossings.get_mut(position)
    }

    fn on_arrival(&mut self, time: Time, [from, at]: [End; 2], packet: &Packet) {
        let ((kind, name), request) = (kind_and_name(packet), packet.tracking.map(|it| it.request));
        let cause = Cause::Another { kind, request, from: from.into() };
        self.input = Input { cause, name: name.cloned(), ..Input::default() };
        if let Some((serial, crossing)) =
            crossing_of(packet).and_then(|it| self.under_way.remove(&it))
            && let Some(journey) = self.journeys.get_mut(&serial)
        {
            let (decisions, sends) = Default::default();
            journey.visits.push(Visit {
                time,
                place: at.into(),
                cause: Cause::Own(crossing),
                decisions,
                sends,
            });
            self.input.visited.push(serial);
        }
    }

    fn on_decisions(&mut self, decisions: Vec<Decision>) {
        let own =
            self.input.visited.first().and_then(|it| self.journeys.get_mut(it)?.visits.last_mut());
        own.into_iter().for_each(|visit| visit.decisions.clone_from(&decisions));
        self.input.decisions = decisions;
    }

    fn on_send(
        &mut self,
        time: Time,
        [from, to]: [End; 2],
        packet: &Packet,
    ) -> Option<(u64, usize)> {
        let ((kind, name), tracking) = (kind_and_name(packet), packet.tracking?);
        let (serial, input) = (tracking.request, &mut self.input);
        let journey = self.journeys.get_mut(&serial)?;
        self.names.extend(name.cloned());
        if !input.visited.contains(&serial) {
            // A packet for another name has only made the node look at its timers.
            let is_related = name.is_some() && input.name.as_ref() == name;
            let cause = if is_related { input.cause } else { Cause::Timer };
            let decisions = match is_related || matches!(input.cause, Cause::Timer) {
                true => input.decisions.clone(),
                false => Vec::new(),
            };
            journey.visits.push(Visit {
                time,
                place: from.into(),
                cause,
                decisions,
                sends: Vec::new(),
            });
            input.visited.push(serial);
        }
        let position = journey.crossings.len();
        journey.visits.last_mut()?.sends.push(position);
        journey.crossings.push(Crossing {
            visit: journey.visits.len() - 1,
            to: to.into(),
            kind,
            attempt: tracking.attempt,
            is_off_path: tracking.off_path,
            queued: None,
            time_to_send: Duration::ZERO,
            loss: None,
        });
        self.under_way.insert(crossing_of(packet)?, (serial, position));
        Some((serial, position))
    }

    fn on_queueing(
        &mut self,
        now: Time,
        packet: &Packet,
        time_to_send: Duration,
    ) -> Option<(u64, usize)> {
        let key = *self.under_way.get(&crossing_of(packet)?)?;
        let crossing = self.crossing(key)?;
        (crossing.queued, crossing.time_to_send) =
            (Some(now), crossing.time_to_send + time_to_send);
        Some(key)
    }
}

impl Tracer for Follower {
    fn object(&self) -> Option<u64> {
        None
    }

    fn wants_decisions(&self, packet: Option<&Packet>) -> bool {
        packet.is_none_or(|packet| {
            packet.tracking.is_some_and(|it| self.journeys.contains_key(&it.request))
                || kind_and_name(packet).1.is_some_and(|it| self.names.contains(it))
        })
    }

    fn on_occurrence(&mut self, now: Time, occurrence: Occurrence) {
        match occurrence {
            Occurrence::Began(_) | Occurrence::Deadline => self.input = Input::default(),
            Occurrence::Arrived { from, at, packet } => self.on_arrival(now, [from, at], packet),
            Occurrence::Decided(_, decisions) => self.on_decisions(decisions),
            Occurrence::Sent { from, to, packet } => {
                self.latest = self.on_send(now, [from, to], packet).map(|it| (it, Loss::OnLink));
            }
            Occurrence::Queued { packet, time_to_send } => {
                self.latest = self
                    .on_queueing(now, packet, time_to_send)
                    .map(|it| (it, Loss::FullQueue(now)));
            }
            Occurrence::Dropped => {
                if let Some((key, loss)) = self.latest
                    && let Some(crossing) = self.crossing(key)
                {
                    crossing.loss = Some(loss);
                }
            }
        }
    }
}
