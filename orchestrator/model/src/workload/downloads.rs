//! When each chunk is first asked for: an object's window, and a closed loop's turns.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use emu_core::{Phase, Time};

use super::backlog::Backlog;
use super::chunks::{Chunks, Ended, Open};
use super::record::{Outcome, Record};
use super::stream::{Download, Stream};
use super::window::AdaptiveWindow;
use crate::lab::{Length, Window};
use crate::plan::Plan;

/// A closed loop whose consumers end this many turns at the instant of their start is taken to go
/// on so for ever.
const MOST_INSTANT_TURNS: u64 = 100_000;

struct Progress {
    download: Download,
    /// In a closed loop, the turn that it is.
    turn: Option<u64>,
    began: Time,
    chunks: Chunks,
    /// Chunks that the window has let through, and that have ended.
    released: u64,
    ended: u64,
    adaptive: Option<Box<AdaptiveWindow>>,
}

pub struct Downloads {
    stream: Stream,
    phase: Phase,
    start: Time,
    window: Window,
    is_stopped: bool,
    /// From then on no chunk is asked for.
    cut_at: Time,
    /// The phase's own, in order, from the oldest that has not all been handed over as records.
    known: VecDeque<Progress>,
    /// False only if none of those has a record to hand over. Drivers ask after every event.
    may_have_record: bool,
    /// Chunks of those that have ended, and wait for earlier ones to become records.
    backlog: Backlog,
    /// Chunks of those that have not been asked for yet.
    unsent: u64,
    /// When a download's next chunk is due, with the download's first id.
    releases: BinaryHeap<Reverse<(Time, u64)>>,
    /// When each pausing consumer of a closed loop takes its next turn, with that turn.
    turns: BinaryHeap<Reverse<(Time, u64)>>,
    /// By first id: downloads after the measurement's last. With them a closed loop keeps up its
    /// load for as long as a measured download has chunks to ask for. They get no records.
    unmeasured: BTreeMap<u64, Progress>,
    unmeasured_sent: usize,
    /// When the latest turn that took no time was taken, and how many were taken then.
    instant_turns: (Time, u64),
}

impl Downloads {
    pub fn new(plan: &Plan, stream: Stream, start: Time) -> Self {
        let cut_at = match stream.length {
            Length::Duration(span) if plan.workload.cut_off => start + span,
            _ => Time::NEVER,
        };
        let mut all = Self {
            cut_at,
            phase: stream.phase(),
            stream,
            start,
            window: plan.workload.window,
            is_stopped: false,
            known: VecDeque::new(),
            may_have_record: false,
            backlog: Backlog::new(),
            unsent: 0,
            releases: BinaryHeap::new(),
            turns: BinaryHeap::new(),
            unmeasured: BTreeMap::new(),
            unmeasured_sent: 0,
            instant_turns: (start, 0),
        };
        match plan.workload.think {
            Some(_) => (0..all.stream.consumers() as u64).for_each(|turn| all.pause(turn, start)),
            None => all.schedule_arrival(),
        }
        all
    }

    /// Asks for no more chunks.
    pub fn stop(&mut self) {
        self.is_stopped = true;
        self.releases.clear();
        self.turns.clear();
    }

    /// Shortens the phase to a round number of downloads, just as if it had always been so long.
    pub fn end_soon(&mut self) {
        let issued = self.stream.issued();
        let step = 10_u64.pow(issued.max(100).ilog10() - 2);
        if let Length::Requests(count) = &mut self.stream.length {
            *count = issued.next_multiple_of(step).min(*count);
        }
    }

    /// Whether a phase that ends by the clock is held up by turns that take no time.
    pub fn is_stalled(&self) -> bool {
        self.instant_turns.1 > MOST_INSTANT_TURNS
            && matches!(self.stream.length, Length::Duration(_))
            && self.stream.has_room_at(self.instant_turns.0.since(self.start))
    }

    #[inline]
    pub fn next_due(&self) -> Option<Time> {
        self.next_release().into_iter().chain(self.next_turn()).min()
    }

    /// Opens the request that is due next, and returns its id. That may be one to send again.
    pub fn open_next(&mut self, now: Time) -> Option<u64> {
        if self.next_turn().is_some_and(|due| self.next_release().is_none_or(|it| due < it)) {
            self.take_turn();
        }
        let Reverse((due, first_id)) = self.releases.pop()?;
        let is_measured = self.unmeasured.is_empty() || !self.unmeasured.contains_key(&first_id);
        let progress = progress_of(&mut self.known, &mut self.unmeasured, first_id)?;
        if progress.adaptive.is_some()
            && let ControlFlow::Break(lost) = progress.use_place(first_id)
        {
            return lost;
        }
        let Progress { chunks, turn, .. } = progress;
        let (id, is_arrival) = (first_id + chunks.sent(), chunks.sent() == 0 && turn.is_none());
        let late = now.since(due);
        let (attempts, timeouts, was_refused, is_lost, outcome) = Default::default();
        let open =
            Open { due, late, attempts, timeouts, ideal: due, was_refused, is_lost, outcome };
        chunks.push(open, is_measured.then_some(&mut self.backlog));
        match is_measured {
            true => self.unsent -= 1,
            false => self.unmeasured_sent += 1,
        }
        if is_arrival {
            self.schedule_arrival();
        }
        Some(id)
    }

    /// `None` once it has ended.
    #[inline]
    pub fn find(&mut self, id: u64) -> Option<(&Download, &mut Open)> {
        let Progress { download, chunks, .. } =
            progress_of(&mut self.known, &mut self.unmeasured, id)?;
        let open = chunks.get_mut(id - download.first_id)?;
        open.outcome.is_none().then_some((download, open))
    }

    /// Of this attempt at a request, if its download's window adapts.
    pub fn timer_of(&mut self, id: u64, attempt: u8) -> Option<Duration> {
        let progress = progress_of(&mut self.known, &mut self.unmeasured, id)?;
        Some(progress.adaptive.as_ref()?.timer(attempt))
    }

    /// Under an adaptive window, a request whose timer has run out waits for a place in it.
    pub fn lose(&mut self, now: Time, id: u64) {
        let may_ask = self.may_ask(id);
        let Some(progress) = progress_of(&mut self.known, &mut self.unmeasured, id) else { return };
        let Progress { download, chunks, adaptive, .. } = progress;
        if let Some((open, window)) = chunks.get_mut(id - download.first_id).zip(adaptive.as_mut())
        {
            open.is_lost = true;
            window.on_loss(now, open.ideal);
            window.under_way -= 1;
            window.lost.push_back(id);
        }
        if may_ask {
            progress.fill_window(now, &mut self.releases);
        }
    }

    /// A download that only keeps up the load is given up once the measured ones need no more.
    fn may_ask(&self, id: u64) -> bool {
        let is_measured = self.unmeasured.first_key_value().is_none_or(|(first, _)| id < *first);
        !self.is_stopped && (is_measured || self.unsent > 0)
    }

    /// A chunk that fails frees its place in the window too.
    pub fn end(&mut self, now: Time, id: u64, outcome: Outcome) {
        let goes_on = !self.is_stopped && self.unsent > 0;
        let oldest_id = self.known.front().map(|it| it.download.first_id);
        let may_ask = self.window.adapts() && self.may_ask(id);
        let Some(progress) = progress_of(&mut self.known, &mut self.unmeasured, id) else {
            return;
        };
        if progress.adaptive.is_some() {
            progress.adapt(now, id, &outcome);
            if may_ask {
                progress.fill_window(now, &mut self.releases);
            }
        }
        let Progress { download, turn, began, chunks, released, ended, .. } = progress;
        let (first_id, turn, began) = (download.first_id, *turn, *began);
        let Some(open) = chunks.get_mut(id - first_id) else { return };
        open.outcome = Some(outcome);
        *ended += 1;
        let is_oldest = oldest_id == Some(first_id);
        self.may_have_record |= is_oldest;
        if *released < download.chunks && now >= self.cut_at {
            self.unsent -= download.chunks - *released;
            (download.chunks, download.is_cut) = (*released, true);
        }
        if *released < download.chunks && goes_on {
            *released += 1;
            self.releases.push(Reverse((now, first_id)));
        }
        if *ended < download.chunks {
            return;
        }
        // A single chunk has no allocation to give back.
        let is_worth_packing = download.chunks > 1 && !is_oldest;
        if is_worth_packing
            && !self.unmeasured.contains_key(&first_id)
            && let Some(waiting) = progress_of(&mut self.known, &mut self.unmeasured, id)
        {
            waiting.chunks.close(&mut self.backlog);
        }
        if let Some(turn) = turn {
            if began == now {
                let (instant, count) = self.instant_turns;
                self.instant_turns = (now, if instant == now { count + 1 } else { 1 });
            }
            self.unmeasured.remove(&first_id);
            self.pause(turn + self.stream.consumers() as u64, now);
        }
    }

    /// Records come in order of id, so those of a run cut short favour no quick answers.
    #[inline]
    pub fn next_record(&mut self) -> Result<Option<Record>> {
        if self.may_have_record { self.take_record() } else { Ok(None) }
    }

    fn take_record(&mut self) -> Result<Option<Record>> {
        self.backlog.check()?;
        self.stream.check()?;
        self.may_have_record = false;
        let Some(Progress { download, chunks, .. }) = self.known.front_mut() else {
            return Ok(None);
        };
        let chunk = chunks.taken();
        let Some(Ended { due, late, attempts, timeouts, outcome }) =
            chunks.take_next(&mut self.backlog)?
        else {
            return Ok(None);
        };
        let (download, due) = (*download, due.since(self.start));
        let record = Record { download, chunk, due, late, attempts, timeouts, outcome };
        if record.ends_download() {
            self.known.pop_front();
        }
        self.may_have_record = self.known.front().is_some_and(|it| it.ended > it.chunks.taken());
        Ok(Some(record))
    }

    /// Requests that were sent and have not been handed over as records.
    pub fn unrecorded(&self) -> usize {
        self.unmeasured_sent
            + self.known.iter().map(|it| it.chunks.sent() - it.chunks.taken()).sum::<u64>() as usize
    }

    #[inline]
    fn next_release(&self) -> Option<Time> {
        self.releases.peek().map(|Reverse((due, _))| *due)
    }

    #[inline]
    fn next_turn(&self) -> Option<Time> {
        let Reverse((due, _)) = *self.turns.peek()?;
        let keeps_load = self.phase == Phase::Measure
            && self.unsent > 0
            && due < self.cut_at
            && self.instant_turns.1 <= MOST_INSTANT_TURNS;
        (self.stream.has_room_at(due.since(self.start)) || keeps_load).then_some(due)
    }

    fn schedule_arrival(&mut self) {
        if let Some((due, download)) = self.stream.next_arrival() {
            self.begin(download, self.start + due, None, true);
        }
    }

    fn pause(&mut self, turn: u64, now: Time) {
        if !self.is_stopped {
            self.turns.push(Reverse((now + self.stream.pause_before(turn), turn)));
        }
    }

    fn take_turn(&mut self) {
        let Some(Reverse((due, turn))) = self.turns.pop() else {
            return;
        };
        let is_measured = self.stream.has_room_at(due.since(self.start));
        let download = self.stream.take_turn(turn);
        self.begin(download, due, Some(turn), is_measured);
    }

    fn begin(&mut self, download: Download, due: Time, turn: Option<u64>, is_measured: bool) {
        let (chunks, released, ended) = (Chunks::default(), download.chunks, 0);
        let mut progress =
            Progress { download, turn, began: due, chunks, released, ended, adaptive: None };
        if let Window::Fixed(size) = self.window {
            progress.released = download.chunks.min(size);
            self.releases.extend((0..progress.released).map(|_| Reverse((due, download.first_id))));
        } else {
            progress.adaptive = Some(Box::new(AdaptiveWindow::new(self.window)));
            progress.fill_window(due, &mut self.releases);
        }
        if is_measured {
            self.unsent += download.chunks;
            self.known.push_back(progress);
        } else {
            self.unmeasured.insert(download.first_id, progress);
        }
    }
}

/// Of a download whose window adapts.
impl Progress {
    /// Schedules an Interest for each free place. Which one that is, is settled when it leaves.
    fn fill_window(&mut self, now: Time, releases: &mut BinaryHeap<Reverse<(Time, u64)>>) {
        let Some(window) = &mut self.adaptive else { return };
        let wanted = window.lost.len() as u64 + self.download.chunks - self.chunks.sent();
        while window.has_room() && window.about_to_leave < wanted {
            (window.under_way, window.about_to_leave) =
                (window.under_way + 1, window.about_to_leave + 1);
            releases.push(Reverse((now, self.download.first_id)));
        }
    }

    /// It goes on if the place is for a new chunk. Otherwise it gives any request to send again.
    fn use_place(&mut self, first_id: u64) -> ControlFlow<Option<u64>> {
        // The download that the place was for may have ended, and been forgotten.
        let Some(window) = self.adaptive.as_mut().filter(|_| self.download.first_id == first_id)
        else {
            return ControlFlow::Break(None);
        };
        window.about_to_leave -= 1;
        while let Some(id) = window.lost.pop_front() {
            if let Some(open) = self.chunks.get_mut(id - first_id).filter(|it| it.outcome.is_none())
            {
                (open.is_lost, open.was_refused) = (false, false);
                return ControlFlow::Break(Some(id));
            }
        }
        if self.chunks.sent() < self.download.chunks {
            return ControlFlow::Continue(());
        }
        window.under_way -= 1;
        ControlFlow::Break(None)
    }

    fn adapt(&mut self, now: Time, id: u64, outcome: &Outcome) {
        let open = self.chunks.get_mut(id - self.download.first_id);
        let Some((open, window)) = open.zip(self.adaptive.as_mut()) else { return };
        window.under_way -= u64::from(!open.is_lost);
        match outcome {
            Outcome::Answered(_) => {
                window
                    .on_answer(now, (open.attempts == 1).then(|| now.since(open.due + open.late)));
            }
            _ => window.on_loss(now, open.ideal),
        }
    }
}

/// The download that this request is part of, unless it has been forgotten.
#[inline(always)]
fn progress_of<'a>(
    known: &'a mut VecDeque<Progress>,
    unmeasured: &'a mut BTreeMap<u64, Progress>,
    id: u64,
) -> Option<&'a mut Progress> {
    // Where it is if each download before it has one chunk.
    let index = id.wrapping_sub(known.front().map_or(0, |it| it.download.first_id)) as usize;
    match known.get(index).is_some_and(|it| it.download.first_id == id) {
        true => known.get_mut(index),
        false => search(known, unmeasured, id),
    }
}

#[inline(never)]
fn search<'a>(
    known: &'a mut VecDeque<Progress>,
    unmeasured: &'a mut BTreeMap<u64, Progress>,
    id: u64,
) -> Option<&'a mut Progress> {
    if let Some((_, progress)) = unmeasured.range_mut(..=id).next_back() {
        return Some(progress);
    }
    let index = known.partition_point(|it| it.download.first_id <= id).checked_sub(1)?;
    known.get_mut(index)
}

#[cfg(test)]
mod tests {
    use emu_core::{Draw, NodeId};

    use super::*;
    use crate::workload::plan_of;
    use crate::workload::record::{Answer, Journey};

    fn outcome_of(id: u64) -> Outcome {
        let draw = Draw::seeded(id);
        let journey = Journey {
            excess_nanos: 500 - id as i64,
            served_by: NodeId(draw.below(300) as u32),
            from_origin: draw.about("origin").chance(0.5),
            hops: id as u16,
            aggregated: draw.about("aggregated").chance(0.5),
            off_path: draw.about("off path").chance(0.5),
            attempt: id as u8,
        };
        match draw.about("outcome").below(10) {
            0 => Outcome::Timeout,
            1 => Outcome::Nack,
            _ => Outcome::Answered(Answer {
                latency: Duration::from_nanos(id * 1_234_567),
                journey: Some(journey),
            }),
        }
    }

    /// Ends each chunk after up to 10 ms, and checks each record against what was done to its
    /// chunk. Returns how many chunks got a record, how many none, and the temporary file's size.
    fn play(workload: &str, memory_bytes: usize) -> (u64, usize, u64) {
        let plan = plan_of(workload);
        let mut downloads =
            Downloads::new(&plan, Stream::new(&plan, Phase::Measure).unwrap(), Time(0));
        downloads.backlog.memory_bytes = memory_bytes;
        let (mut ends, mut expected) = (BinaryHeap::new(), BTreeMap::new());
        let mut records = 0;
        loop {
            let next_end = ends.peek().map(|&Reverse((time, _))| time);
            if let Some(due) =
                downloads.next_due().filter(|it| next_end.is_none_or(|end| *it < end))
            {
                let now = due + Duration::from_nanos(ends.len() as u64);
                let (id, late) = (downloads.open_next(now).unwrap(), now.since(due));
                let (&download, open) = downloads.find(id).unwrap();
                let (attempts, timeouts, outcome) = (id as u8, (id / 3) as u8, outcome_of(id));
                (open.attempts, open.timeouts) = (attempts, timeouts);
                let (chunk, due) = (id - download.first_id, due.since(Time(0)));
                expected
                    .insert(id, Record { download, chunk, due, late, attempts, timeouts, outcome });
                let delay = Duration::from_micros(1 + Draw::seeded(id).below(10_000) as u64);
                ends.push(Reverse((now + delay, id)));
            } else if let Some(Reverse((now, id))) = ends.pop() {
                downloads.end(now, id, outcome_of(id));
                assert!(downloads.find(id).is_none());
            } else {
                assert_eq!(downloads.unrecorded(), expected.len());
                return (records, expected.len(), downloads.backlog.file_bytes());
            }
            // Now and then, as on real packets, so that the oldest download has a backlog too.
            if ends.is_empty() || Draw::seeded(expected.len() as u64 + records).chance(0.005) {
                while let Some(record) = downloads.next_record().unwrap() {
                    assert_eq!((record.id(), Some(record)), (records, expected.remove(&records)));
                    records += 1;
                }
                let mut all = downloads.known.iter().chain(downloads.unmeasured.values());
                assert!(all.all(|it| it.chunks.room() <= 64), "more than the window's span");
            }
        }
    }

    #[test]
    fn overlapping_downloads_give_their_records_in_order_from_memory_or_the_file() {
        let workload = "{requests: 20, rate: 5, object_size: 3000, window: 4}";
        assert_eq!(play(workload, usize::MAX), (60_000, 0, 0));
        for memory_bytes in [0, 50_000] {
            let (records, _, file_bytes) = play(workload, memory_bytes);
            assert!(records == 60_000 && file_bytes > 500_000, "{records}, {file_bytes}");
        }
    }

    #[test]
    fn a_closed_loop_keeps_nothing_of_the_downloads_that_only_keep_up_its_load() {
        let workload = "{requests: 1, loop: closed, think: 0ms, object_size: 3000, window: 4}";
        let (records, unrecorded, file_bytes) = play(workload, 0);
        assert!(records == 3_000 && unrecorded > 5_000, "{records}, {unrecorded}");
        assert!(file_bytes <= 8192, "{file_bytes}");
    }
}
