//! What each request found: its own record, joined with the answers in every node's log.

use std::io;

use emu_core::{NodeId, Served, Source};
use emu_model::metrics::Metrics;
use emu_model::plan::Plan;
use emu_model::workload::{Outcome, Record};

use super::efib::RouteJoin;
use super::spilling_table::{Row, SpillingTable};
use super::tally::ratio;

const CACHE: u8 = 1;
const ORIGIN: u8 = 2;
const OFF_PATH: u8 = 4;
const SATISFIED: u8 = 8;
const ON_PATH: u8 = 16;
const RECORDED: u8 = 32;
/// A quiet node reports its answers late, so no request is settled before the end.
const REQUESTS_IN_MEMORY: usize = 1 << 20;

struct Finds {
    /// What answered the first attempt, and whether the request was satisfied.
    flags: u8,
    /// To any attempt.
    answers: u16,
}

pub struct Discovery {
    by_id: SpillingTable,
    /// Only where the forwarding follows trails.
    routes: Option<RouteJoin>,
}

impl Finds {
    fn read([flags, _, low, high]: Row) -> Self {
        Self { flags, answers: u16::from_le_bytes([low, high]) }
    }

    fn row(&self) -> Row {
        let [low, high] = self.answers.to_le_bytes();
        [self.flags, 0, low, high]
    }

    fn add(&mut self, attempt: u8, source: Source) {
        self.flags |= match (attempt, source) {
            (1.., _) => 0,
            (0, Source::Origin) => ORIGIN,
            (0, Source::OnPath) => CACHE | ON_PATH,
            (0, Source::OffPath) => CACHE | OFF_PATH,
        };
    }
}

impl Discovery {
    pub fn new(plan: &Plan) -> Self {
        let routes = (plan.has_trails && plan.programs.is_empty())
            .then(|| RouteJoin::new(REQUESTS_IN_MEMORY));
        Self { by_id: SpillingTable::new(REQUESTS_IN_MEMORY), routes }
    }

    fn update(&mut self, id: u64, change: impl FnOnce(&mut Finds)) -> io::Result<()> {
        self.by_id.update(id, |row| {
            let mut finds = Finds::read(*row);
            change(&mut finds);
            *row = finds.row();
        })
    }

    /// No node answers an aggregated request's own Interest, so the Data that it got counts too.
    pub fn add_record(&mut self, record: &Record, plan: &Plan) -> io::Result<()> {
        self.routes.iter_mut().try_for_each(|it| it.add_record(record, plan))?;
        self.update(record.id(), |finds| {
            finds.flags |= RECORDED;
            if let Outcome::Answered(answer) = &record.outcome {
                finds.flags |= SATISFIED;
                if let Some(journey) = answer.journey {
                    finds.add(journey.attempt, Source::of(journey.from_origin, journey.off_path));
                }
            }
        })
    }

    pub fn add_answer(
        &mut self,
        node: NodeId,
        id: u64,
        &Served(_, attempt, source): &Served,
    ) -> io::Result<()> {
        if let Some(routes) =
            self.routes.as_mut().filter(|_| (attempt, source) == (0, Source::OffPath))
        {
            routes.add_finder(id, node)?;
        }
        self.update(id, |finds| {
            finds.answers = finds.answers.saturating_add(1);
            finds.add(attempt, source);
        })
    }

    /// Only the metrics of discovery.
    pub fn metrics(self, plan: &Plan) -> io::Result<Metrics> {
        let (mut by_flags, mut copies, mut charged_ms) = ([0; 2 * RECORDED as usize], 0, 0.0);
        let (mut routes, mut beside) = (self.routes.map(|it| it.into_rows(plan)).transpose()?, 0);
        for row in self.by_id.into_rows()? {
            let Finds { flags, answers } = Finds::read(row?);
            let joined = routes.as_mut().and_then(Iterator::next).transpose()?;
            if flags & RECORDED == 0 {
                continue;
            }
            by_flags[usize::from(flags)] += 1;
            copies += if flags & SATISFIED == 0 { 0 } else { u64::from(answers.max(1)) };
            beside += u64::from(joined.as_ref().is_some_and(|it| it.was_found_beside));
            charged_ms += joined.map_or(0.0, |it| match flags & (CACHE | ORIGIN) {
                0 => it.charge.if_failed,
                CACHE => 0.0,
                _ => it.charge.if_origin_answered,
            });
        }
        let having = |mask: u8, flags: u8| {
            (0..).zip(by_flags).filter(|it| it.0 & mask == flags).map(|it| it.1).sum()
        };
        let recorded: u64 = having(RECORDED, RECORDED);
        let share = |mask, flags| ratio(having(mask, flags), recorded);
        let answers = having(CACHE, CACHE) + having(ORIGIN, ORIGIN);
        let has_trails = routes.is_some() && recorded > 0;
        Ok(Metrics {
            discovery_intra: share(CACHE | ORIGIN, CACHE),
            discovery_both: share(CACHE | ORIGIN, CACHE | ORIGIN),
            discovery_inter: share(CACHE | ORIGIN, ORIGIN),
            discovery_failed: share(CACHE | ORIGIN, 0),
            discovery_off_path: share(OFF_PATH, OFF_PATH),
            discovery_on_path: share(ON_PATH, ON_PATH),
            efib_off_path: ratio(beside, answers).filter(|_| has_trails),
            efib_latency_ms: has_trails.then(|| charged_ms / recorded as f64),
            data_copies: ratio(copies, having(SATISFIED, SATISFIED)),
            ..Metrics::default()
        })
    }
}
