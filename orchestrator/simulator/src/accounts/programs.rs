//! The requests of users' programs. Each stands alone: nobody knows which make up a download.

use std::time::Duration;

use emu_core::{Name, NodeConfig, NodeId, ProgramAnswer, ProgramRequest, Served, Source};
use emu_model::metrics::Metrics;
use emu_model::plan::Plan;
use emu_model::table::Text;
use emu_model::workload::{Answer, Download, Journey, Outcome, Record, Traffic};
use rustc_hash::FxHashMap;

use super::rows::RequestRow;
use super::tally::ratio;
use super::volume::{fairness, megabits_a_second};

pub struct ProgramAccounts {
    /// By serial number.
    ids: FxHashMap<u64, u64>,
    /// By the hash of a name without its segment number: from 1, in order of first request.
    objects: FxHashMap<u64, u64>,
    /// By program.
    transfers: Vec<Option<Transfer>>,
    bytes_from_caches: u64,
    origins_answers: u64,
}

#[derive(Clone, Copy)]
struct Transfer {
    bytes: u64,
    first_request: Duration,
    last_data: Duration,
}

impl Transfer {
    fn joined(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            first_request: self.first_request.min(other.first_request),
            last_data: self.last_data.max(other.last_data),
        }
    }

    fn goodput(self) -> Option<f64> {
        megabits_a_second(self.bytes, self.last_data.saturating_sub(self.first_request))
    }
}

impl ProgramAccounts {
    pub fn new(plan: &Plan) -> Self {
        let (ids, objects, bytes_from_caches, origins_answers) = Default::default();
        Self {
            ids,
            objects,
            transfers: vec![None; plan.programs.len()],
            bytes_from_caches,
            origins_answers,
        }
    }

    /// Requests must come in order of time.
    pub fn add(&mut self, request: &ProgramRequest) -> Record {
        let (id, next_object) = (self.ids.len() as u64, self.objects.len() as u64 + 1);
        self.ids.insert(request.serial, id);
        let object = *self.objects.entry(request.name.object_hash()).or_insert(next_object);
        let (outcome, bytes) = match request.answer {
            None if request.was_refused => (Outcome::Nack, 0),
            None => (Outcome::Timeout, 0),
            Some(ProgramAnswer { latency, content_bytes, tracking }) => {
                let journey = tracking.and_then(|(it, excess)| Journey::of(&it, excess));
                (Outcome::Answered(Answer { latency, journey }), content_bytes)
            }
        };
        let mut own = Transfer { bytes, first_request: request.sent, last_data: Duration::ZERO };
        if let Outcome::Answered(answer) = &outcome {
            own.last_data = request.sent + answer.latency;
            self.bytes_from_caches += bytes * u64::from(answer.is_hit());
        }
        let transfer = &mut self.transfers[request.program as usize];
        *transfer = Some(transfer.map_or(own, |it| it.joined(own)));
        let (site, member, home, is_cut) = Default::default();
        let (number, first_id, traffic) = (id, id, Traffic::Regular);
        let download = Download {
            number,
            first_id,
            site,
            member,
            object,
            chunks: 1,
            bytes,
            home,
            traffic,
            is_cut,
        };
        let ProgramRequest { sent: due, attempts, timeouts, .. } = *request;
        Record { download, chunk: 0, due, late: Duration::ZERO, attempts, timeouts, outcome }
    }

    /// The id of the request that a node answered, unless it has no row.
    pub fn id_of(&mut self, &Served(serial, _, source): &Served) -> Option<u64> {
        let id = *self.ids.get(&serial)?;
        self.origins_answers += u64::from(source == Source::Origin);
        Some(id)
    }

    pub fn add_to(&self, others: Metrics) -> Metrics {
        let all = self.transfers.iter().flatten().copied().reduce(Transfer::joined);
        Metrics {
            byte_hit_ratio: all.and_then(|it| ratio(self.bytes_from_caches, it.bytes)),
            goodput_mbps: all.and_then(Transfer::goodput),
            goodput_fairness: fairness(
                self.transfers.iter().flatten().filter_map(|it| it.goodput()),
            ),
            origin_load: ratio(self.origins_answers, self.ids.len() as u64),
            cache_latency_high_ms: None,
            cache_latency_low_ms: None,
            ..others
        }
    }
}

/// Fills in who asked for what, and who has it.
pub fn describe(row: &mut RequestRow, request: &ProgramRequest, plan: &Plan) {
    let program = &plan.programs[request.program as usize];
    let router = &plan.nodes[program.router.index()];
    (row.consumer, row.router) = (Text(program.name(plan)), router.name.as_str().into());
    (row.name, row.chunk) = (Some(Text(request.name.to_string())), request.name.chunk());
    let (origin, hops) = match request.producer.filter(|_| !request.name.is_lab_content()) {
        Some((node, hops)) => (Some(node), hops),
        None => lab_origin(&request.name, router, plan).unwrap_or_default(),
    };
    row.origin = origin.map(|it| plan.nodes[it.index()].name.as_str().into()).unwrap_or_default();
    row.origin_hops = hops;
}

/// Of a name under `/emu`. Which of several replicas is the nearest, no route tells.
fn lab_origin(name: &Name, router: &NodeConfig, plan: &Plan) -> Option<(Option<NodeId>, u32)> {
    let home = name.origin()?;
    let route = router.routes.iter().find(|it| it.prefix.origin() == Some(home));
    let publishes = |it: &&NodeId| {
        plan.nodes[it.index()].publication.iter().any(|it| it.origins.contains(&home))
    };
    let origin =
        plan.origins.get(home).filter(|_| plan.origins.iter().filter(publishes).count() == 1);
    Some((origin.copied(), route?.next_hop.hops + router.facts.origin_hops))
}
