//! The accounts of one run, real or simulated: records and log lines go in, rows and totals come out.

mod discovery;
mod distribution;
mod downloads;
mod efib;
mod intervals;
mod logs;
mod network_metrics;
mod programs;
mod rank_error;
mod rows;
mod series;
mod spilling_table;
mod tally;
mod traffic;
mod unknowns;
mod volume;

use std::time::Duration;

use anyhow::{Context, Result};
use emu_core::{LogLine, NodeId, Phase, ProgramRequest};
use emu_model::metrics::Metrics;
use emu_model::plan::Plan;
use emu_model::table::Text;
use emu_model::workload::{Answer, Download, Outcome, PhaseReport, Record, first_serial};

use discovery::Discovery;
pub use distribution::Distribution;
use intervals::Batches;
pub use intervals::Intervals;
use logs::Logs;
use programs::ProgramAccounts;
use rank_error::RankError;
pub use rows::{DownloadRow, Fate, LinkRow, NodeRow, RequestRow, Role};
use series::Series;
pub use series::{LinkStep, NodeStep};
pub use tally::Tally;
use traffic::Traffic;
use volume::Volume;

const NO_SCRATCH: &str = "cannot use a temporary file; name a folder with room in TMPDIR";

pub struct Accounts<'a> {
    plan: &'a Plan,
    first_serial: u64,
    rank_error: RankError,
    tally: Tally,
    batches: Batches,
    logs: Logs,
    series: Series,
    discovery: Discovery,
    volume: Volume,
    /// Where their requests are the measured ones.
    programs: Option<ProgramAccounts>,
}

pub struct Totals {
    pub tally: Tally,
    pub batches: Batches,
    pub nodes: Vec<NodeRow>,
    pub traffic: Traffic,
    pub series: Series,
    pub metrics: Metrics,
}

impl Totals {
    pub fn intervals(&self) -> Intervals {
        let all = self.batches.intervals();
        Intervals { hit_ratio: all.hit_ratio.filter(|_| self.tally.untraced == 0), ..all }
    }
}

impl<'a> Accounts<'a> {
    pub fn new(plan: &'a Plan) -> Self {
        let first_serial = first_serial(&plan.workload, Phase::Measure);
        Self {
            plan,
            first_serial,
            rank_error: RankError::default(),
            tally: Tally::default(),
            batches: Batches::default(),
            logs: Logs::new(plan),
            series: Series::new(plan),
            discovery: Discovery::new(plan),
            volume: Volume::new(plan),
            programs: (!plan.programs.is_empty()).then(|| ProgramAccounts::new(plan)),
        }
    }

    /// Returns the record's row, and that of the download which it ends. They name no node unless
    /// they are `to_be_kept`.
    #[inline]
    pub fn add_record(
        &mut self,
        record: &Record,
        to_be_kept: bool,
    ) -> Result<(RequestRow, Option<DownloadRow>)> {
        let (mut row, Download { site, home, .. }) = (row_of(record), record.download);
        row.origin_hops = self.plan.consumers[site].nearest[home].1;
        row.reputation = Some(self.plan.reputations[home]);
        if to_be_kept {
            name_nodes(&mut row, record, self.plan);
        }
        self.add_row(&row, record)?;
        self.volume.add(record);
        let download = self.tally.downloads.add(&row, &record.download);
        Ok((row, download))
    }

    /// They must come in order of time, and before any other line of the logs.
    pub fn add_program_request(&mut self, request: &ProgramRequest) -> Result<RequestRow> {
        let is_known = (request.program as usize) < self.plan.programs.len();
        let programs = self.programs.as_mut().filter(|_| is_known);
        let record = programs.context("a log names a program that the lab lacks")?.add(request);
        let mut row = RequestRow { served_by: source_of(&record, self.plan), ..row_of(&record) };
        programs::describe(&mut row, request, self.plan);
        self.add_row(&row, &record).map(|()| row)
    }

    #[inline]
    fn add_row(&mut self, row: &RequestRow, record: &Record) -> Result<()> {
        self.tally.add(row);
        self.batches.add(record);
        self.discovery.add_record(record, self.plan).context(NO_SCRATCH)
    }

    pub fn add_log(&mut self, node: NodeId, line: LogLine) -> Result<()> {
        match line {
            LogLine::Served { answers } => {
                for answer in &answers {
                    let id = match &mut self.programs {
                        Some(programs) => programs.id_of(answer),
                        None => answer.0.checked_sub(self.first_serial),
                    };
                    let added = id.map(|id| self.discovery.add_answer(node, id, answer));
                    added.transpose().context(NO_SCRATCH)?;
                }
            }
            LogLine::Popularity { notes } => notes
                .iter()
                .filter(|it| it.0 >= self.first_serial)
                .for_each(|it| self.rank_error.add(node, it)),
            LogLine::Sample(sample) => self.series.add(node, *sample),
            other => self.logs.add(node, other),
        }
        Ok(())
    }

    pub fn close(self, measurement: Option<&PhaseReport>) -> Result<Totals> {
        let Self { plan, mut tally, batches, logs, mut series, .. } = self;
        for (index, node) in plan.nodes.iter().enumerate() {
            // To ask each NFD for its counts at every step would spoil the timing.
            if logs.totals[index].is_none() || (node.is_nfd && logs.has_nfd) {
                series.forget(index);
            }
        }
        let (nodes, traffic) = (logs.rows(plan), Traffic::new(plan, &logs, measurement));
        let has_every_log = logs.totals.iter().all(Option::is_some) && tally.untraced == 0;
        let discovery = has_every_log.then(|| self.discovery.metrics(plan)).transpose();
        let discovery = discovery.context(NO_SCRATCH)?.unwrap_or_default();
        tally.unrecorded = measurement.map_or(0, |it| it.unrecorded as u64);
        let counters: Option<Vec<_>> =
            logs.totals.iter().map(|it| Some(it.as_ref()?.counters)).collect();
        let mut metrics =
            self.volume.add_to(tally.metrics(&nodes, logs.cached.len(), &traffic, discovery));
        if let Some(counters) = counters {
            metrics.pit_max = counters.iter().map(|it| it.pit_max as u64).max();
            metrics.pit_nacks = Some(counters.iter().map(|it| it.pit_nacks).sum());
            metrics.utility = logs.utility(plan);
            metrics =
                efib::add_trail_metrics(&counters, tally.requests + tally.unrecorded, metrics);
            metrics = self.rank_error.add_to(metrics);
        }
        metrics = self.programs.iter().fold(metrics, |others, it| it.add_to(others));
        if logs.has_nfd {
            metrics = unknowns::without_tables(metrics);
        }
        if tally.untraced > 0 {
            // The counters cannot tell programs' hits and answers from the background's.
            let has_programs = !plan.programs.is_empty();
            metrics = Metrics {
                hit_ratio: tally
                    .counted_hit_ratio(&nodes)
                    .filter(|_| !(has_programs && plan.has_consumers)),
                origin_load: metrics.origin_load.filter(|_| !has_programs),
                ..unknowns::without_sources(metrics)
            };
        }
        Ok(Totals { tally, batches, nodes, traffic, series, metrics })
    }
}

/// `f64::round` is a slow library call on processors that the build cannot count on to do better.
fn nearest(number: f64) -> i64 {
    (number + 0.5_f64.copysign(number)) as i64
}

/// To the microsecond.
fn rounded_ms(nanos: f64) -> f64 {
    nearest(nanos / 1e3) as f64 / 1e3
}

#[inline]
fn row_of(record: &Record) -> RequestRow {
    let ms = |span: Duration| rounded_ms(span.as_nanos() as u64 as f64);
    let download = &record.download;
    let mut row = RequestRow {
        id: record.id(),
        object: download.object,
        chunk: record.chunk,
        sent_ms: ms(record.due),
        download: download.number,
        traffic: download.traffic,
        aggregated: Some(false),
        off_path: Some(false),
        attempts: record.attempts,
        late_ms: ms(record.late),
        timeouts: record.timeouts,
        ..RequestRow::default()
    };
    match &record.outcome {
        Outcome::Timeout => row.outcome = Fate::Timeout,
        Outcome::Nack => row.outcome = Fate::Nack,
        Outcome::Answered(answer) => {
            let journey = answer.journey;
            row.outcome = match journey.map(|it| it.from_origin) {
                Some(true) => Fate::Origin,
                Some(false) => Fate::Cache,
                None => Fate::Answered,
            };
            row.latency_ms = Some(ms(answer.latency));
            row.excess_ms = journey.map(|it| rounded_ms(it.excess_nanos as f64));
            (row.hops, row.aggregated) =
                (journey.map(|it| it.hops), journey.map(|it| it.aggregated));
            row.off_path = journey.map(|it| it.off_path);
        }
    }
    row
}

fn name_nodes(row: &mut RequestRow, record @ Record { download, .. }: &Record, plan: &Plan) {
    let name = |node: NodeId| plan.nodes[node.index()].name.as_str().into();
    let site = &plan.consumers[download.site];
    row.consumer = Text(match site.count {
        1 => site.name.clone(),
        _ => format!("{}#{}", site.name, download.member),
    });
    (row.router, row.origin) = (name(site.router), name(site.nearest[download.home].0));
    row.served_by = source_of(record, plan);
}

fn source_of(record: &Record, plan: &Plan) -> Text {
    match &record.outcome {
        Outcome::Answered(Answer { journey: Some(journey), .. }) => {
            plan.nodes[journey.served_by.index()].name.as_str().into()
        }
        _ => Text::default(),
    }
}
