//! Measures the requests of a lab's programs, from when their first forwarder reads an Interest
//! until it hands over the Data.

use std::time::Duration;

use emu_core::{
    Body, Data, FaceId, Interest, Name, NodeId, Packet, ProgramAnswer, ProgramRequest, Time,
    Tracking, wire,
};
use rustc_hash::FxHashMap;

/// No built-in consumer's serial number is as high.
const FIRST_SERIAL: u64 = 1 << 63;
const SERIALS_PER_NODE: u64 = 1 << 40;
/// A program that asks for a name again this soon after a time-out or a Nack is retransmitting.
const RETRY_WINDOW: Duration = Duration::from_secs(1);

pub struct Meter {
    next_serial: u64,
    /// Of the measurement, while it lasts.
    start: Option<Time>,
    open: FxHashMap<(FaceId, Name), Open>,
    has_had_inexact: bool,
    next_sweep: Time,
    pub ended: Vec<ProgramRequest>,
}

struct Open {
    request: ProgramRequest,
    first_sent: Time,
    last_sent: Time,
    /// When the latest attempt times out, or got its Nack.
    over_at: Time,
    can_be_prefix: bool,
}

impl Open {
    fn end_attempt(&mut self) {
        let request = &mut self.request;
        request.timeouts = request.timeouts.saturating_add((!request.was_refused).into());
    }
}

impl Meter {
    pub fn new(node: NodeId) -> Self {
        let next_serial = FIRST_SERIAL + SERIALS_PER_NODE * u64::from(node.0);
        let (start, open, has_had_inexact, next_sweep, ended) = Default::default();
        Self { next_serial, start, open, has_had_inexact, next_sweep, ended }
    }

    pub fn begin(&mut self, start: Time) {
        self.start = Some(start);
    }

    /// Returns how many requests were still under way. They get no record.
    pub fn finish(&mut self, now: Time) -> usize {
        self.fail_where(|_, open| open.over_at <= now);
        self.start = None;
        std::mem::take(&mut self.open).len()
    }

    /// Outside the measurement an Interest is tracked too, since a measured one may wait behind it.
    pub fn on_interest(
        &mut self,
        now: Time,
        (face, program): (FaceId, u32),
        interest: &Interest,
        producer: Option<(NodeId, u32)>,
    ) -> Tracking {
        let (key, serial) = ((face, interest.name.clone()), self.next_serial);
        self.next_serial += 1;
        let Some(start) = self.start.filter(|&start| start <= now) else {
            return Tracking { request: serial, ideal: now, ..Tracking::default() };
        };
        let is_stale = |open: &Open| open.over_at + RETRY_WINDOW < now;
        if self.next_sweep <= now {
            self.fail_where(|_, open| is_stale(open));
            self.next_sweep = now + RETRY_WINDOW;
        }
        let mut earlier = self.open.remove(&key);
        earlier.iter_mut().for_each(Open::end_attempt);
        self.ended.extend(earlier.take_if(|it| is_stale(it)).map(|it| it.request));
        let (mut request, first_sent) =
            earlier.map(|it| (it.request, it.first_sent)).unwrap_or_else(|| {
                let (name, sent) = (key.1.clone(), now.since(start));
                let (attempts, timeouts, was_refused, answer) = Default::default();
                let request = ProgramRequest {
                    serial,
                    program,
                    name,
                    sent,
                    attempts,
                    timeouts,
                    was_refused,
                    producer,
                    answer,
                };
                (request, now)
            });
        let (serial, attempt) = (request.serial, request.attempts);
        (request.attempts, request.was_refused) = (attempt.saturating_add(1), false);
        let (over_at, can_be_prefix) =
            (now + interest.lifetime_or_default(), interest.can_be_prefix);
        self.has_had_inexact |= interest.is_inexact();
        self.open.insert(key, Open { request, first_sent, last_sent: now, over_at, can_be_prefix });
        Tracking { request: serial, attempt, ideal: now, ..Tracking::default() }
    }

    /// Takes each packet that the program at `face` is given.
    pub fn on_delivery(&mut self, now: Time, face: FaceId, packet: &Packet) {
        match &packet.body {
            _ if self.open.is_empty() => {}
            Body::Data(data) => {
                for open in self.take_answered(face, data) {
                    let tracking = packet.tracking.filter(|it| it.served_by.is_some());
                    let excess = |it: Tracking| now.nanos_after(it.ideal.max(open.last_sent));
                    let answer = Some(ProgramAnswer {
                        latency: now.since(open.first_sent),
                        content_bytes: wire::content(data).len() as u64,
                        tracking: tracking.map(|it| (it, excess(it))),
                    });
                    self.ended.push(ProgramRequest { answer, ..open.request });
                }
            }
            Body::Nack(_, interest) => {
                if let Some(open) = self.open.get_mut(&(face, interest.name.clone())) {
                    (open.request.was_refused, open.over_at) = (true, now);
                }
            }
            Body::Interest(_) | Body::Control(_) => {}
        }
    }

    /// What a program leaves pending has failed it.
    pub fn on_departure(&mut self, face: FaceId) {
        self.fail_where(|asker, _| asker == face);
    }

    fn take_answered(&mut self, face: FaceId, data: &Data) -> Vec<Open> {
        let mut names = vec![data.name.clone()];
        if self.has_had_inexact {
            let is_asked =
                |it: &Name| self.open.get(&(face, it.clone())).is_some_and(|it| it.can_be_prefix);
            names.extend(data.name.prefixes().into_iter().filter(is_asked));
            names.push(data.name.with_digest(&wire::digest(data)));
        }
        names.into_iter().filter_map(|name| self.open.remove(&(face, name))).collect()
    }

    fn fail_where(&mut self, has_failed: impl Fn(FaceId, &Open) -> bool) {
        for (_, mut open) in self.open.extract_if(|(face, _), open| has_failed(*face, open)) {
            open.end_attempt();
            self.ended.push(open.request);
        }
    }
}
