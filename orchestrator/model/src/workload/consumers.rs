//! All consumers of a lab for one phase: their Interests, time-outs and retries.

use std::time::Duration;

use anyhow::Result;
use emu_core::{Body, Interest, Name, Packet, Phase, PitToken, PolicyHeader, Time, Tracking};

use super::downloads::Downloads;
use super::foresight::Foresight;
use super::record::{Answer, Journey, Outcome, Record};
use super::stream::{Download, Stream, first_serial};
use super::timeouts::Timeouts;
use crate::lab::Workload;
use crate::plan::Plan;

/// An Interest, and the position in `Plan::consumers` that sends it.
pub type Outgoing = (usize, Packet);

pub struct Consumers {
    downloads: Downloads,
    first_serial: u64,
    timeout: Duration,
    retries: u8,
    /// The earliest is never stale.
    timers: Timeouts,
    adapts: bool,
    states_sizes: bool,
    foresight: Option<Foresight>,
}

/// The requests of a phase. Preparing them may take a while, so that is done before its clock starts.
pub struct Demand {
    stream: Stream,
    foresight: Option<Foresight>,
}

impl Demand {
    pub fn prepare(plan: &Plan, phase: Phase) -> Result<Self> {
        Ok(Self { stream: Stream::new(plan, phase)?, foresight: Foresight::of(plan, phase)? })
    }
}

impl Consumers {
    pub fn new(plan: &Plan, Demand { stream, foresight }: Demand, start: Time) -> Self {
        let adapts = plan.workload.window.adapts();
        Self {
            first_serial: first_serial(&plan.workload, stream.phase()),
            downloads: Downloads::new(plan, stream, start),
            timeout: plan.timeout,
            retries: plan.workload.retries,
            timers: Timeouts::new(adapts),
            adapts,
            states_sizes: plan.keeps_objects,
            foresight,
        }
    }

    /// Issues no more requests. Those under way go on.
    pub fn stop(&mut self) {
        self.downloads.stop();
    }

    /// Shortens a warm-up that has done its work.
    pub fn end_soon(&mut self) {
        self.downloads.end_soon();
    }

    pub fn is_stalled(&self) -> bool {
        self.downloads.is_stalled()
    }

    /// When `on_time` next has work. `None` once every request has ended.
    #[inline]
    pub fn next_deadline(&self) -> Option<Time> {
        self.downloads
            .next_due()
            .into_iter()
            .chain(self.timers.earliest().map(|(deadline, ..)| deadline))
            .min()
    }

    /// Handles the earliest thing that is due, which may or may not send a packet.
    pub fn on_time(&mut self, now: Time) -> Option<Outgoing> {
        let deadline = self.next_deadline().filter(|&deadline| deadline <= now)?;
        if let Some((expiry, id, _)) = self.timers.earliest()
            && expiry == deadline
        {
            let (_, open) = self.downloads.find(id)?;
            open.timeouts += u8::from(!open.was_refused);
            let failure = if open.was_refused { Outcome::Nack } else { Outcome::Timeout };
            let ideal = open.ideal + self.timeout;
            return self.retry(now, id, ideal, failure);
        }
        let id = self.downloads.open_next(now)?;
        self.attempt(now, id, deadline)
    }

    pub fn on_packet(&mut self, now: Time, packet: &Packet) -> Option<Outgoing> {
        let tracking = packet.tracking?;
        let id = tracking.request.checked_sub(self.first_serial)?;
        let (download, open) = self.downloads.find(id)?;
        match &packet.body {
            Body::Data(data)
                if data.name.is_chunk(download.home, download.object, id - download.first_id) =>
            {
                let journey = Journey::of(&tracking, now.nanos_after(tracking.ideal));
                let answer = Answer { latency: now.since(open.due), journey };
                self.downloads.end(now, id, Outcome::Answered(answer));
                self.drop_stale_timers();
                None
            }
            // To ask again at once would only meet the same full PIT, so it waits for its timer.
            Body::Nack(..) if self.adapts => {
                open.was_refused |= tracking.attempt == open.attempts - 1;
                None
            }
            Body::Nack(..) if tracking.attempt == open.attempts - 1 => {
                self.retry(now, id, tracking.ideal, Outcome::Nack)
            }
            _ => None,
        }
    }

    /// The next request in order of id, if it has ended. It fails if a temporary file does.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record>> {
        self.downloads.next_record()
    }

    pub fn unrecorded(&self) -> usize {
        self.downloads.unrecorded()
    }

    fn retry(&mut self, now: Time, id: u64, ideal: Time, failure: Outcome) -> Option<Outgoing> {
        let send = if self.downloads.find(id)?.1.attempts > self.retries {
            self.downloads.end(now, id, failure);
            None
        } else if self.adapts {
            self.downloads.lose(now, id);
            None
        } else {
            self.attempt(now, id, ideal)
        };
        self.drop_stale_timers();
        send
    }

    fn attempt(&mut self, now: Time, id: u64, ideal: Time) -> Option<Outgoing> {
        let own_timer = self.adapts.then(|| {
            let attempt = self.downloads.find(id)?.1.attempts;
            self.downloads.timer_of(id, attempt)
        });
        let timer = own_timer.flatten().map_or(self.timeout, |it| it.min(self.timeout));
        let (download, open) = self.downloads.find(id)?;
        let (serial, attempt) = (self.first_serial + id, open.attempts);
        (open.attempts, open.ideal) = (attempt + 1, ideal);
        self.timers.add((now + timer, id, attempt));
        // Counted, not random: two equal nonces for one name would be taken for a loop.
        let nonce =
            (serial as u32).wrapping_mul(u32::from(Workload::MAX_RETRIES) + 1) + u32::from(attempt);
        let interest = Interest {
            nonce: Some(nonce),
            lifetime: Some(self.timeout),
            ..Interest::new(name_of(download, id))
        };
        let mut packet = Packet {
            pit_token: Some(PitToken::from(serial.to_be_bytes())),
            tracking: Some(Tracking { request: serial, attempt, ideal, ..Tracking::default() }),
            ..Packet::bare(Body::Interest(interest))
        };
        if self.states_sizes && id == download.first_id {
            packet.header.set(PolicyHeader::OBJECT_BYTES, download.bytes);
        }
        if let Some(foresight) = &self.foresight {
            foresight.tell(download, &mut packet.header);
        }
        Some((download.site, packet))
    }

    fn drop_stale_timers(&mut self) {
        while let Some((_, id, attempt)) = self.timers.earliest()
            && self
                .downloads
                .find(id)
                .is_none_or(|(_, open)| open.attempts != attempt + 1 || open.is_lost)
        {
            self.timers.remove_earliest();
        }
    }
}

fn name_of(download: &Download, id: u64) -> Name {
    Name::of_chunk(download.home, download.object, id - download.first_id)
}

#[cfg(test)]
mod tests {
    use emu_core::NackReason;

    use super::*;
    use crate::workload::plan_of;

    fn nack(mut sent: Packet) -> Packet {
        let Body::Interest(interest) = sent.body else { panic!("not an Interest") };
        sent.body = Body::Nack(NackReason::NO_ROUTE, interest);
        sent
    }

    #[test]
    fn a_nack_is_retried_at_once_and_ends_the_request_when_retries_run_out() {
        let plan = plan_of("{requests: 1, retries: 1}");
        let mut consumers =
            Consumers::new(&plan, Demand::prepare(&plan, Phase::Measure).unwrap(), Time(0));
        let now = consumers.next_deadline().unwrap();

        let first = nack(consumers.on_time(now).unwrap().1);
        let second = nack(consumers.on_packet(now, &first).unwrap().1);
        assert_ne!(first.body, second.body, "the nonce was used again");
        assert!(consumers.on_packet(now, &first).is_none());
        assert_eq!(consumers.next_record().unwrap(), None);
        assert!(consumers.on_packet(now, &second).is_none());
        let record = consumers.next_record().unwrap().unwrap();
        assert!(matches!(record, Record { attempts: 2, outcome: Outcome::Nack, .. }));
        assert_eq!(consumers.next_deadline(), None);
    }
}
