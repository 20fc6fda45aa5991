//! The explanation of a request.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::str::FromStr;

use anyhow::{Result, ensure};
use emu_core::{Phase, PolicyKind};
use emu_model::error::{BadInput, Checked};
use emu_model::files::REQUESTS;
use emu_model::table::Text;
use emu_model::units::tidied;
use emu_model::words::{counted, listed};
use emu_model::workload::first_serial;
use emu_simulator::{Fate, RequestRow};
use serde_json::{Value, json};

use super::journey::Follower;
use super::narration::Narration;
use super::step::{self, Event, Step};
use super::{Explanation, StoredRun};
use crate::monitor::{self, Monitor};
use crate::results::read_rows;

/// Each journey is kept in memory.
const MOST_REQUESTS: usize = 100_000;
const MOST_IDS_LISTED: usize = 5;
const USES_OF_TIME: [(Event, &str); 6] = [
    (Event::Link, "in links' delays"),
    (Event::Queue, "in queues"),
    (Event::Transmission, "in transmission"),
    (Event::WaitForAnother, "waiting for another request's answer"),
    (Event::WaitForTimer, "waiting for a router's timer"),
    (Event::Timeout, "waiting for the consumer's time-out"),
];

#[derive(Clone)]
pub enum Selection {
    Ids(RangeInclusive<u64>),
    Slowest,
    All,
}

impl FromStr for Selection {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        match (text.to_lowercase().as_str(), first.parse(), last.parse()) {
            ("slowest", ..) => Ok(Self::Slowest),
            ("all", ..) => Ok(Self::All),
            (_, Ok(first), Ok(last)) if first <= last => Ok(Self::Ids(first..=last)),
            _ => Err("give an id of requests.csv, a range such as 10..19, slowest or all"),
        }
    }
}

/// A closed loop's ids depend on the network, but each consumer's sequence of requests does not.
#[derive(Default)]
struct Ordinals(HashMap<Text, u64>);

impl Ordinals {
    fn of(&mut self, row: &RequestRow) -> (Text, u64) {
        let count = self.0.entry(row.consumer.clone()).or_default();
        *count += 1;
        (row.consumer.clone(), *count)
    }
}

/// The rows of `requests.csv` that are chosen, by id, each with its place in its consumer's sequence.
fn chosen_rows(
    run: &StoredRun,
    selections: &[Selection],
) -> Checked<Vec<(RequestRow, (Text, u64))>> {
    let (path, mut ordinals) = (run.folder.join(REQUESTS), Ordinals::default());
    let (mut chosen, mut slowest, mut last_id) = (BTreeMap::new(), None::<(RequestRow, _)>, 0);
    read_rows(&path, |row: RequestRow| {
        let (ordinal, id) = (ordinals.of(&row), row.id);
        if slowest.as_ref().is_none_or(|it| row.latency_ms > it.0.latency_ms) {
            slowest = Some((row.clone(), ordinal.clone()));
        }
        let takes = |it: &Selection| match it {
            Selection::Ids(ids) => ids.contains(&id),
            other => matches!(other, Selection::All),
        };
        if chosen.len() <= MOST_REQUESTS && selections.iter().any(takes) {
            chosen.insert(id, (row, ordinal));
        }
        last_id = id;
    })?;
    if chosen.len() > MOST_REQUESTS {
        let problem = format!("names over {MOST_REQUESTS} requests; give a range such as 0..999");
        return Err(BadInput::at("--request", problem));
    }
    for selection in selections {
        match selection {
            Selection::Ids(ids) if chosen.range(ids.clone()).next().is_none() => {
                let problem =
                    format!("has no request {}; its ids run from 0 to {last_id}", ids.start());
                return Err(BadInput::at(path.display(), problem));
            }
            Selection::Slowest => chosen.extend(slowest.take().map(|it| (it.0.id, it))),
            _ => {}
        }
    }
    Ok(chosen.into_values().collect())
}

/// Gives `show` the explanation of each, in order of id.
pub fn explain_requests(
    run: &StoredRun,
    selections: &[Selection],
    monitor: &Monitor,
    mut show: impl FnMut(Explanation) -> Result<()>,
) -> Result<()> {
    let chosen = chosen_rows(run, selections)?;
    let mut simulated: HashMap<_, _> = chosen.iter().map(|it| (it.1.clone(), None)).collect();
    let mut ordinals = Ordinals::default();
    run.read_simulated(|row| {
        if let Some(slot) = simulated.get_mut(&ordinals.of(&row)) {
            *slot = Some(row);
        }
    })?;
    let (mut pairs, mut unpaired) = (Vec::new(), Vec::new());
    for (row, ordinal) in &chosen {
        match simulated[ordinal]
            .as_ref()
            .filter(|it| (it.object, it.chunk) == (row.object, row.chunk))
        {
            Some(simulated) => pairs.push((row, simulated)),
            None => unpaired.push(row.id.to_string()),
        }
    }
    if !unpaired.is_empty() {
        let ids = listed(unpaired.into_iter(), MOST_IDS_LISTED);
        let problem =
            format!("cannot explain request {ids}, which the twin's consumers did not get to");
        ensure!(!pairs.is_empty(), "{problem}; choose an earlier one");
        monitor.tell(monitor::Event::Warning(&problem));
    }
    let first = first_serial(&run.words().plan.workload, Phase::Measure);
    let mut follower = Follower::of(pairs.iter().map(|it| first + it.1.id));
    run.replay(&mut follower, monitor)?;
    pairs.into_iter().try_for_each(|(row, simulated)| {
        let journey = &follower.journeys[&(first + simulated.id)];
        let narration =
            Narration::of(journey, &row.consumer, simulated.latency_ms.is_some(), run.words());
        show(Explanation {
            text: text(run, row, simulated, &narration),
            json: json(run, row, simulated, &narration),
        })
    })
}

fn time_spent(steps: &[Step], event: Event) -> f64 {
    tidied(steps.iter().filter(|it| it.event == event).map(|it| it.duration_ms).sum())
}

fn rule_of<'a>(run: &'a StoredRun, (kind, name): &(PolicyKind, String)) -> Option<&'a str> {
    run.words().lab.registry.info(*kind, name).map(|it| it.rule).filter(|it| !it.is_empty())
}

fn ending(row: &RequestRow) -> String {
    let attempts = counted(row.attempts, "attempt");
    match (row.latency_ms, row.hops, row.outcome) {
        (Some(latency), Some(hops), _) => {
            format!(
                "was answered by {} after {latency:.3} ms, over {}",
                row.served_by,
                counted(hops, "hop")
            )
        }
        (Some(latency), ..) => format!("was answered after {latency:.3} ms"),
        (None, _, Fate::Nack) => format!("ended with a Nack, after {attempts}"),
        (None, ..) => format!("timed out, after {attempts}"),
    }
}

fn text(
    run: &StoredRun,
    row: &RequestRow,
    simulated: &RequestRow,
    narration: &Narration,
) -> String {
    let RequestRow { id, consumer, object, chunk, sent_ms, .. } = row;
    let part = run.words().plan.workload.has_many_chunks().then(|| format!("chunk {chunk} of "));
    let mut lines = vec![format!(
        "Request {id}: {consumer} asked for {}object {object}, {sent_ms:.3} ms into the measurement.",
        part.unwrap_or_default()
    )];
    if run.is_emulated() {
        let excess = row.excess_ms.map(|it| format!(" The machine added {it:.3} ms of that."));
        lines.push(format!("On real packets it {}.{}", ending(row), excess.unwrap_or_default()));
        lines.push(format!(
            "In the simulated twin it {}. The steps below are the twin's.",
            ending(simulated)
        ));
        if (row.hops, &row.served_by) != (simulated.hops, &simulated.served_by)
            && row.outcome != Fate::Answered
        {
            lines.push(
                "The real request took ANOTHER COURSE, which these steps do not explain.".into(),
            );
        }
    } else {
        lines.push(format!("It {}.", ending(row)));
    }
    lines.push(format!("\n{}\n", step::table(&narration.steps)));
    let spent = USES_OF_TIME.map(|(event, words)| (time_spent(&narration.steps, event), words));
    let spent: Vec<_> = spent
        .iter()
        .filter(|it| it.0 > 0.0)
        .map(|(ms, words)| format!("{ms:.3} ms {words}"))
        .collect();
    if simulated.latency_ms.is_some() && !spent.is_empty() {
        lines.push(format!("Time spent: {}.", spent.join(", ")));
    }
    if narration.steps.iter().any(|it| it.side_branch) {
        lines
            .push("Steps in brackets are on side branches, and add nothing to the latency.".into());
    }
    if !narration.later_steps.is_empty() {
        let count = counted(narration.later_steps.len(), "step");
        lines.push(format!(
            "Side branches went on for {count} after the answer; --json lists them."
        ));
    }
    let rules =
        narration.policies.iter().filter_map(|it| Some(format!("{}: {}", it.1, rule_of(run, it)?)));
    lines.into_iter().chain(rules).collect::<Vec<_>>().join("\n")
}

fn json(run: &StoredRun, row: &RequestRow, simulated: &RequestRow, narration: &Narration) -> Value {
    let key = |event| json!(event).as_str().unwrap_or_default().to_owned();
    let spent = USES_OF_TIME.map(|(event, _)| (key(event), time_spent(&narration.steps, event)));
    let policy = |it: &(PolicyKind, String)| json!({"kind": it.0.name(), "name": it.1, "rule": rule_of(run, it)});
    let real = run.is_emulated().then(|| {
        json!({
            "outcome": row.outcome,
            "latency_ms": row.latency_ms,
            "excess_ms": row.excess_ms,
            "served_by": *row.served_by,
            "hops": row.hops,
        })
    });
    json!({
        "request": row.id,
        "source": run.source(),
        "consumer": *row.consumer,
        "object": row.object,
        "chunk": row.chunk,
        "sent_ms": simulated.sent_ms,
        "outcome": simulated.outcome,
        "latency_ms": simulated.latency_ms,
        "served_by": *simulated.served_by,
        "hops": simulated.hops,
        "real": real,
        "spent_ms": BTreeMap::from(spent),
        "steps": narration.steps,
        "later_steps": narration.later_steps,
        "policies": Vec::from_iter(narration.policies.iter().map(policy)),
    })
}
