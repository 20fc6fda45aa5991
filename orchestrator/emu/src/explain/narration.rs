//! Turns a request's journey into steps.

use std::time::Duration;

use emu_core::{Decision, Eviction, NackReason, NodeId, PolicyKind, Time};

use super::journey::{Cause, Crossing, Journey, Kind, Loss, Place, Visit};
use super::step::{Event, Step};
use super::words::{Words, span};

pub struct Narration<'a> {
    words: Words<'a>,
    journey: &'a Journey,
    consumer: &'a str,
    /// Until the request ended.
    pub steps: Vec<Step>,
    /// Those of side branches that went on after that.
    pub later_steps: Vec<Step>,
    /// The policies that took a decision, in order.
    pub policies: Vec<(PolicyKind, String)>,
    /// The visit in hand: whether it is off the critical path, and the reasons that no step has taken.
    is_aside: bool,
    reasons: Vec<(PolicyKind, String)>,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Self::Interest => "the Interest",
            Self::Data => "the Data",
            Self::Message => "a control message",
            Self::Nack(NackReason::CONGESTION) => "a Nack for congestion",
            Self::Nack(NackReason::DUPLICATE) => "a Nack for a duplicate",
            Self::Nack(NackReason::DIVERTED) => "a Nack that says the Data takes another path",
            Self::Nack(_) => "a Nack for no route",
        }
    }
}

impl<'a> Narration<'a> {
    pub fn of(
        journey: &'a Journey,
        consumer: &'a str,
        is_answered: bool,
        words: Words<'a>,
    ) -> Self {
        let (steps, later_steps, policies, reasons) = Default::default();
        let mut own = Self {
            words,
            journey,
            consumer,
            steps,
            later_steps,
            policies,
            is_aside: false,
            reasons,
        };
        let brings_data = |it: &Visit| matches!(it.cause, Cause::Own(at) if journey.crossings[at].kind == Kind::Data);
        let answer =
            journey.visits.iter().position(|it| it.place == Place::Consumer && brings_data(it));
        let answer = answer.filter(|_| is_answered);
        let last = answer.or(journey.visits.len().checked_sub(1));
        let critical = last.map(|it| journey.critical_path(it)).unwrap_or_default();
        let end = answer.map_or(Time::NEVER, |it| journey.visits[it].time);
        for position in 0..journey.visits.len() {
            own.is_aside = !critical.contains(&position);
            let before = own.steps.len();
            own.tell_visit(position, answer == Some(position));
            if answer.is_some_and(|it| position > it) {
                own.later_steps.extend(own.steps.drain(before..));
            }
        }
        let end_ms = end.since(own.start()).as_nanos() as f64 / 1e6;
        own.later_steps.extend(own.steps.extract_if(.., |it| it.time_ms > end_ms));
        for steps in [&mut own.steps, &mut own.later_steps] {
            steps.sort_by(|a, b| a.time_ms.total_cmp(&b.time_ms));
        }
        own
    }

    fn start(&self) -> Time {
        self.journey.visits.first().map_or(Time(0), |it| it.time)
    }

    fn name(&self, place: Place) -> String {
        match place {
            Place::Node(node) => self.words.node(node).into(),
            Place::Consumer => self.consumer.into(),
        }
    }

    fn add(&mut self, time: Time, place: Place, event: Event, detail: String) {
        let step = Step::at(time, self.start(), &self.name(place), event, detail);
        self.steps.push(Step { side_branch: self.is_aside, ..step });
    }

    /// Only time on the critical path is part of the latency.
    fn add_span(&mut self, [start, end]: [Time; 2], place: Place, event: Event, detail: String) {
        if end > start && !self.is_aside {
            let step = Step::at(end, self.start(), &self.name(place), event, detail);
            self.steps.push(step.lasting(end.since(start)));
        }
    }

    fn tell_visit(&mut self, position: usize, is_the_answer: bool) {
        let visit = &self.journey.visits[position];
        let since = self.journey.predecessor(position).map(|it| &self.journey.visits[it]);
        if let Some(since) = since {
            self.tell_cause(visit, since, is_the_answer);
        }
        if let Place::Node(node) = visit.place {
            visit.decisions.iter().for_each(|it| self.tell_decision(visit, node, it));
        }
        visit.sends.iter().for_each(|&it| self.tell_send(visit, &self.journey.crossings[it]));
        if let Place::Node(node) = visit.place {
            for (kind, reason) in std::mem::take(&mut self.reasons) {
                let detail = format!("{} notes: {reason}", self.words.policy(node, kind));
                self.add(visit.time, visit.place, Event::Remark, detail);
            }
        }
    }

    fn tell_cause(&mut self, visit: &Visit, since: &Visit, is_the_answer: bool) {
        let (times, place) = ([since.time, visit.time], visit.place);
        match visit.cause {
            Cause::Own(crossing) => {
                let crossing = &self.journey.crossings[crossing];
                self.tell_link(crossing, since, visit);
                let detail =
                    format!("receives {} from {}", crossing.kind.noun(), self.name(since.place));
                let event = if is_the_answer { Event::Answered } else { Event::Received };
                self.add(visit.time, place, event, detail);
            }
            Cause::Another { kind, request, from } => {
                let whose = request.map_or("no request".into(), |it| self.words.request(it));
                self.add_span(
                    times,
                    place,
                    Event::WaitForAnother,
                    format!("has waited for the answer to {whose}"),
                );
                let detail =
                    format!("receives {} from {}, for {whose}", kind.noun(), self.name(from));
                self.add(visit.time, place, Event::Received, detail);
            }
            Cause::Timer if place == Place::Consumer => {
                self.add_span(times, place, Event::Timeout, "has waited until its time-out".into());
            }
            Cause::Timer => {
                self.add_span(
                    times,
                    place,
                    Event::WaitForTimer,
                    "has held the request until its timer ran out".into(),
                );
            }
        }
    }

    /// A packet is delayed, then waits its turn, and is then sent at the rate.
    fn tell_link(&mut self, crossing: &Crossing, sender: &Visit, receiver: &Visit) {
        let (queued, to) = (crossing.queued.unwrap_or(receiver.time), self.name(receiver.place));
        let turn = (receiver.time - crossing.time_to_send).max(queued);
        for (times, event, detail) in [
            ([sender.time, queued], Event::Link, format!("delay of the link to {to}")),
            ([queued, turn], Event::Queue, format!("wait in the queue to {to}")),
            (
                [turn, receiver.time],
                Event::Transmission,
                format!("transmission to {to}, at the link's rate"),
            ),
        ] {
            self.add_span(times, sender.place, event, detail);
        }
    }

    /// As in ": it drew 0.3", or nothing.
    fn take_reasons(&mut self, kind: PolicyKind) -> String {
        let own: Vec<String> =
            self.reasons.extract_if(.., |it| it.0 == kind).map(|it| it.1).collect();
        if own.is_empty() { String::new() } else { format!(": {}", own.join("; ")) }
    }

    /// The policy and its reasons, as in "the placement fixed: it drew 0.3".
    fn verdict(&mut self, node: NodeId, kind: PolicyKind) -> String {
        self.note_policy(node, kind);
        self.words.policy(node, kind) + &self.take_reasons(kind)
    }

    fn note_policy(&mut self, node: NodeId, kind: PolicyKind) {
        let (kind, name) = self.words.deciding(node, kind);
        if !self.policies.iter().any(|it| (it.0, it.1.as_str()) == (kind, name)) {
            self.policies.push((kind, name.into()));
        }
    }

    fn tell_decision(&mut self, visit: &Visit, node: NodeId, decision: &Decision) {
        use PolicyKind::{Forwarding, Placement, Replacement};
        let (event, detail) = match decision {
            Decision::Reason(kind, reason) => {
                return self.reasons.push((*kind, reason.replace(char::is_control, " ")));
            }
            Decision::Wiped(_) => return,
            Decision::Ignored => (Event::Discarded, "is stopped, and ignores it".into()),
            Decision::Looped => (Event::Discarded, "has seen this Interest before".into()),
            Decision::Unsolicited => (Event::Discarded, "has nobody who waits for it".into()),
            Decision::PitFull => (Event::Discarded, "has no room in its PIT".into()),
            Decision::Published => (Event::Published, "answers as the origin".into()),
            Decision::Hit { age, .. } => {
                (Event::Hit, format!("cache hit, on a copy stored {} ago", span(*age)))
            }
            Decision::Miss { has_cache: false } => (Event::Miss, "has no cache".into()),
            Decision::Miss { .. } => {
                (Event::Miss, format!("cache miss{}", self.take_reasons(Placement)))
            }
            Decision::Aggregated(leader) => {
                let whose = leader.map_or("another request".into(), |it| self.words.request(it));
                (Event::Aggregated, format!("aggregates it with the pending Interest of {whose}"))
            }
            Decision::TimerStarted(time) => {
                (Event::TimerStarted, timer(*time, self.words.policy(node, Forwarding)))
            }
            Decision::GaveUp => (
                Event::GaveUp,
                format!("has nothing more to try, by {}", self.verdict(node, Forwarding)),
            ),
            Decision::Stored(_) => {
                (Event::Stored, format!("stores a copy, by {}", self.verdict(node, Placement)))
            }
            Decision::Declined(_) => {
                (Event::NotStored, format!("stores no copy, by {}", self.verdict(node, Placement)))
            }
            Decision::KeptOut(_) => (
                Event::NotStored,
                format!(
                    "stores no copy, for lack of a victim from {}",
                    self.verdict(node, Replacement)
                ),
            ),
            Decision::Evicted { name, residence, cause } => {
                if let Eviction::MakingRoom { chosen_by, .. } = cause {
                    self.note_policy(node, *chosen_by);
                }
                let (what, why) =
                    (self.words.content(name), self.words.eviction(node, *residence, cause));
                (Event::Evicted, format!("evicts {what} {why}{}", self.take_reasons(Replacement)))
            }
        };
        self.add(visit.time, visit.place, event, detail);
    }

    fn tell_send(&mut self, visit: &Visit, crossing: &Crossing) {
        let (what, to) = (crossing.kind.noun(), self.name(crossing.to));
        let manner = match (visit.place, crossing.kind) {
            (Place::Consumer, _) if crossing.attempt > 0 => {
                format!(" again, as attempt {}", crossing.attempt + 1)
            }
            (Place::Node(node), Kind::Interest | Kind::Message) => {
                let aside = if crossing.is_off_path { ", off the route" } else { "" };
                format!("{aside}, by {}", self.verdict(node, PolicyKind::Forwarding))
            }
            _ => String::new(),
        };
        self.add(visit.time, visit.place, Event::Sent, format!("sends {what} to {to}{manner}"));
        let (time, cause) = match crossing.loss {
            Some(Loss::OnLink) => (visit.time, "the link loses it, or is down"),
            Some(Loss::FullQueue(time)) => (time, "the queue is full"),
            None => return,
        };
        self.add(time, visit.place, Event::Lost, format!("{what} never reaches {to}: {cause}"));
    }
}

fn timer(time: Duration, policy: String) -> String {
    format!("starts a timer of {}, for {policy}", span(time))
}
