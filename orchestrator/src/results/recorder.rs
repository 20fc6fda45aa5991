//! Writes a run's files: `requests.csv` as records come, and the rest at the end.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use emu_forwarder::internal::NodeId;

use super::folder::{LAB, LINKS, NODES, REQUESTS};
use super::logs::Logs;
use super::metrics::Tally;
use super::rows::{self, Fate, RequestRow};
use super::summary::{FORMAT, Machine};
use super::traffic::Traffic;
use super::verdict::Timing;
use super::{ResultFolder, Seconds, Summary};
use crate::emulator::{Backend, PhaseReport};
use crate::lab::{self, Lab};
use crate::plan::Plan;
use crate::workload::{Outcome, Record};

pub struct Recorder<'a> {
    folder: &'a ResultFolder,
    lab: &'a Lab,
    plan: &'a Plan,
    requests: csv::Writer<File>,
    tally: Tally,
}

/// How a run that came up went.
pub struct Ending {
    pub backend: Backend,
    pub measurement: Option<PhaseReport>,
    pub stopped_by: Option<String>,
    pub seconds: Seconds,
}

impl<'a> Recorder<'a> {
    pub fn new(folder: &'a ResultFolder, lab: &'a Lab, plan: &'a Plan) -> Result<Self> {
        folder.root.write(LAB, lab::write::to_yaml(lab, plan.timeout)?)?;
        let started = rows::writer::<RequestRow, _>(folder.root.create(REQUESTS)?);
        let requests = folder.root.explain(Path::new(REQUESTS), started)?;
        Ok(Self { folder, lab, plan, requests, tally: Tally::default() })
    }

    pub fn add(&mut self, record: &Record) -> Result<()> {
        let row = row_of(record, self.plan);
        self.tally.add(&row);
        self.folder.root.explain(Path::new(REQUESTS), self.requests.serialize(row))
    }

    pub fn finish(mut self, ending: Ending, warnings: Vec<String>) -> Result<Summary> {
        let (root, lab, plan, tally) = (&self.folder.root, self.lab, self.plan, &self.tally);
        root.explain(Path::new(REQUESTS), self.requests.flush())?;
        let logs = Logs::read(&self.folder.logs.path, plan)?;
        let nodes = logs.rows(plan);
        let traffic = Traffic::new(plan, &logs, ending.measurement.as_ref());
        root.write(NODES, rows::to_csv(&nodes)?)?;
        root.write(LINKS, rows::to_csv(&traffic.links)?)?;
        let mut timing = Timing::judge(tally, &traffic, plan, ending.backend);
        timing.stolen_share = ending.measurement.as_ref().and_then(|it| it.stolen_share);
        let summary = Summary {
            format: FORMAT,
            name: lab.name.clone(),
            mode: "emulated".into(),
            link_backend: ending.backend,
            complete: ending.stopped_by.is_none(),
            stopped_by: ending.stopped_by,
            stand_in: lab.provenance.stand_in,
            routers: lab.map.routers.len(),
            links: lab.map.links.len(),
            requests: tally.requests,
            satisfied: tally.latency.count(),
            unrecorded: ending.measurement.map_or(0, |it| it.unrecorded),
            metrics: tally.metrics(&nodes, logs.distinct_cached),
            timing,
            seconds: ending.seconds,
            seed: lab.seed,
            map: lab.provenance.source.clone(),
            map_sha256: lab.provenance.sha256.clone(),
            description: lab.describe(),
            warnings,
            version: env!("CARGO_PKG_VERSION").into(),
            machine: Machine::this(),
        };
        self.folder.finish(&(serde_json::to_string_pretty(&summary)? + "\n"))?;
        Ok(summary)
    }
}

/// To the microsecond.
fn rounded_ms(nanos: f64) -> f64 {
    (nanos / 1e3).round() / 1e3 + 0.0
}

fn row_of(record: &Record, plan: &Plan) -> RequestRow {
    let ms = |span: Duration| rounded_ms(span.as_nanos() as f64);
    let name = |node: NodeId| plan.nodes[node.index()].name.as_str().into();
    let (request, consumer) = (&record.request, &plan.consumers[record.request.consumer]);
    let unanswered = RequestRow {
        id: request.id,
        consumer: consumer.name.as_str().into(),
        router: name(consumer.router),
        object: request.object,
        origin: name(plan.origins[request.origin]),
        origin_hops: consumer.origin_hops[request.origin],
        sent_ms: ms(request.due),
        attempts: record.attempts,
        late_ms: ms(record.late),
        ..RequestRow::default()
    };
    match &record.outcome {
        Outcome::Timeout => RequestRow { outcome: Fate::Timeout, ..unanswered },
        Outcome::Nack => RequestRow { outcome: Fate::Nack, ..unanswered },
        Outcome::Answered(answer) => RequestRow {
            outcome: if answer.from_origin { Fate::Origin } else { Fate::Cache },
            latency_ms: Some(ms(answer.latency)),
            excess_ms: Some(rounded_ms(answer.excess_nanos as f64)),
            served_by: name(answer.served_by),
            hops: Some(answer.hops),
            aggregated: answer.aggregated,
            ..unanswered
        },
    }
}
