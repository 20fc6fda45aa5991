//! The explanation of an object: the life of each of its copies.

use std::collections::HashMap;

use anyhow::Result;
use emu_core::{Decision, Name, NodeId, Packet, Phase, PolicyKind, Time};
use emu_model::error::BadInput;
use emu_model::words::{counted, nearest};
use emu_simulator::{Occurrence, Tracer};
use serde_json::json;

use super::step::{self, Event, Step};
use super::words::Words;
use super::{Explanation, StoredRun};
use crate::monitor::Monitor;

struct CachedCopy {
    node: NodeId,
    name: Name,
    /// Each time comes with the serial number of the request in hand, if there was one.
    stored: (Time, Option<u64>),
    warmup_hits: u64,
    hits: Vec<(Time, Option<u64>)>,
    /// With the words for it.
    end: Option<(Time, String)>,
}

struct Chronicler<'a> {
    words: Words<'a>,
    object: u64,
    router: Option<NodeId>,
    measured_since: Option<Time>,
    request_in_hand: Option<u64>,
    held: HashMap<(NodeId, Name), CachedCopy>,
    /// Those that ended during the measurement. Earlier ones are only counted.
    ended: Vec<CachedCopy>,
    ended_in_warmup: u64,
    /// How often its Data passed a cache in the measurement, and was not stored.
    declined: u64,
}

impl Chronicler<'_> {
    fn on_decision(&mut self, now: Time, node: NodeId, decision: &Decision) {
        let Some(name) = decision.copy() else { return };
        // A whole object is stored under its first chunk's name.
        let whole = name.first_chunk().filter(|_| self.words.plan.keeps_objects);
        let (key, moment) = ((node, whole.unwrap_or(name.clone())), (now, self.request_in_hand));
        let is_measured = self.measured_since.is_some();
        let end = match decision {
            Decision::Evicted { residence, cause, .. } => {
                format!(
                    "evicts {} {}",
                    self.words.content(name),
                    self.words.eviction(node, *residence, cause)
                )
            }
            Decision::Wiped(_) => {
                format!("loses {}, by stopping or restarting", self.words.content(name))
            }
            Decision::Stored(_) => {
                let (name, (warmup_hits, hits, end)) = (name.clone(), Default::default());
                return drop(self.held.insert(
                    key,
                    CachedCopy { node, name, stored: moment, warmup_hits, hits, end },
                ));
            }
            Decision::Hit { .. } => {
                return match self.held.get_mut(&key) {
                    Some(copy) if is_measured => copy.hits.push(moment),
                    copy => copy.into_iter().for_each(|it| it.warmup_hits += 1),
                };
            }
            _ => return self.declined += u64::from(is_measured),
        };
        match self.held.remove(&key) {
            Some(copy) if is_measured => {
                self.ended.push(CachedCopy { end: Some((now, end)), ..copy })
            }
            _ => self.ended_in_warmup += 1,
        }
    }

    /// With `merges_hits`, a copy's hits are one step.
    fn steps_of(&self, copy: &CachedCopy, merges_hits: bool) -> Vec<Step> {
        let (words, zero) = (self.words, self.measured_since.unwrap_or_default());
        let step = |time, event, detail| Step::at(time, zero, words.node(copy.node), event, detail);
        let whose = |serial: Option<u64>| {
            serial.map(|it| format!(" for {}", words.request(it))).unwrap_or_default()
        };
        let (what, policy) =
            (words.content(&copy.name), words.policy(copy.node, PolicyKind::Placement));
        let mut detail = format!("stores {what}{}, by {policy}", whose(copy.stored.1));
        if copy.warmup_hits > 0 {
            detail += &format!("; {} in the warm-up", counted(copy.warmup_hits, "hit"));
        }
        let mut steps = vec![step(copy.stored.0, Event::Stored, detail)];
        match copy.hits[..] {
            [(first, serial), .., (last, _)] if merges_hits => {
                let (hits, until) =
                    (counted(copy.hits.len(), "cache hit"), last.nanos_after(zero) as f64 / 1e6);
                steps.push(step(
                    first,
                    Event::Hit,
                    format!("{hits} until {until:.3} ms, the first{}", whose(serial)),
                ));
            }
            _ => steps.extend(copy.hits.iter().map(|&(time, serial)| {
                step(time, Event::Hit, format!("cache hit{}", whose(serial)))
            })),
        }
        steps.extend(copy.end.clone().map(|(time, detail)| step(time, Event::Evicted, detail)));
        steps
    }
}

impl Tracer for Chronicler<'_> {
    fn object(&self) -> Option<u64> {
        Some(self.object)
    }

    fn wants_decisions(&self, _: Option<&Packet>) -> bool {
        false
    }

    fn on_occurrence(&mut self, now: Time, occurrence: Occurrence) {
        match occurrence {
            Occurrence::Began(phase) => {
                self.measured_since = (phase == Phase::Measure).then_some(now)
            }
            Occurrence::Arrived { packet, .. } => {
                self.request_in_hand = packet.tracking.map(|it| it.request)
            }
            Occurrence::Deadline => self.request_in_hand = None,
            Occurrence::Decided(node, decisions) if self.router.is_none_or(|it| it == node) => {
                decisions.iter().for_each(|it| self.on_decision(now, node, it));
            }
            _ => {}
        }
    }
}

fn router_named(words: Words, name: &str) -> Result<NodeId, BadInput> {
    let map = &words.lab.map;
    map.router(name).map(|it| NodeId(it as u32)).ok_or_else(|| {
        let near = nearest(name, map.routers.iter().map(String::as_str));
        let fix =
            near.map_or("nodes.csv lists them".into(), |it| format!("did you mean \"{it}\"?"));
        BadInput::at("--router", format!("the lab has no router \"{name}\"; {fix}"))
    })
}

pub fn explain_object(
    run: &StoredRun,
    object: u64,
    router: Option<&str>,
    monitor: &Monitor,
) -> Result<Explanation> {
    let (words, mut requests) = (run.words(), 0_u64);
    let mut chronicler = Chronicler {
        words,
        object,
        router: router.map(|it| router_named(words, it)).transpose()?,
        measured_since: None,
        request_in_hand: None,
        held: HashMap::new(),
        ended: Vec::new(),
        ended_in_warmup: 0,
        declined: 0,
    };
    run.read_simulated(|row| requests += u64::from(row.object == object && row.chunk == 0))?;
    run.replay(&mut chronicler, monitor)?;
    let Chronicler { held, ended, ended_in_warmup, declined, .. } = &chronicler;
    let mut copies: Vec<&CachedCopy> = held.values().chain(ended).collect();
    copies.sort_by_key(|it| (it.node, it.stored.0, it.name.chunk()));
    let hits: usize = copies.iter().map(|it| it.hits.len()).sum();
    let steps = |merges_hits| {
        Vec::from_iter(copies.iter().flat_map(|it| chronicler.steps_of(it, merges_hits)))
    };

    let place = router.map_or("in all routers".into(), |it| format!("in {it}"));
    let mut lines = vec![format!(
        "Object {object} had {} in the measurement, from all consumers.",
        counted(requests, "request")
    )];
    lines.extend(
        run.is_emulated()
            .then(|| "All that follows is of the simulated twin, not of the real packets.".into()),
    );
    lines.push(format!(
        "Its copies {place}: {} during the measurement, with {}, and {} at the end.",
        copies.len(),
        counted(hits, "hit"),
        held.len()
    ));
    lines.extend(
        (*ended_in_warmup > 0)
            .then(|| format!("{ended_in_warmup} more came and went in the warm-up.")),
    );
    lines.extend((*declined > 0).then(|| {
        format!("Its Data passed a cache {} without being stored.", counted(*declined, "time"))
    }));
    if !copies.is_empty() {
        lines.push(format!(
            "Times count from the start of the measurement.\n\n{}",
            step::table(&steps(true))
        ));
    }
    let mut in_order = steps(false);
    in_order.sort_by(|a, b| a.time_ms.total_cmp(&b.time_ms));
    let json = json!({
        "object": object,
        "router": router,
        "source": run.source(),
        "requests": requests,
        "copies": copies.len(),
        "hits": hits,
        "not_stored": declined,
        "steps": in_order,
    });
    Ok(Explanation { text: lines.join("\n"), json })
}
