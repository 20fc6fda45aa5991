//! What a lab may not ask of NFD.

use emu_core::PolicyKind;

use super::yaml::Section;
use super::{Change, Lab};
use crate::error::{BadInput, Checked};

/// A larger chunk's Data exceeds the largest packet that NFD takes.
const MAX_CHUNK_BYTES: u16 = 8600;
const REPLACEMENTS: [&str; 2] = ["lru", "fifo"];

pub fn check(lab: &Lab, top: &Section) -> Checked<()> {
    let problem_at = |&router: &usize| Some((router, problem_of(lab, router)?));
    let Some((router, problem)) = lab.forwarders.nfd.iter().find_map(problem_at) else {
        return Ok(());
    };
    let problem =
        format!("{} runs NFD, which {problem}, or forwarder: emu", lab.map.routers[router]);
    Err(match ["forwarder", "nodes"].into_iter().find_map(|key| top.get(key)) {
        Some(field) => BadInput::at(&field.yaml.place, problem),
        None => BadInput::new(problem),
    })
}

/// It ends in the fix.
fn problem_of(lab: &Lab, router: usize) -> Option<String> {
    let (own, workload) = (&lab.routers[router], &lab.workload);
    for (kind, policy) in PolicyKind::ALL.into_iter().zip(own.policies()) {
        let usual = kind.default_policy().name;
        let known: &[&str] =
            if kind == PolicyKind::Replacement { &REPLACEMENTS } else { &[&usual] };
        if !known.contains(&policy.name.as_str()) {
            return Some(format!(
                "has no {} {}; use {}",
                kind.name(),
                policy.name,
                known.join(" or ")
            ));
        }
    }
    let is_stopped = lab.events.list.iter().any(|event| {
        matches!(&event.change, Change::Stop(it) | Change::Restart(it) if *it == lab.map.routers[router])
    });
    let publishes = lab.origins.link.is_none() && lab.origins.at.contains(&router);
    let has_odd_suppression =
        own.pit.suppression.is_some_and(|it| it.is_zero() || it.subsec_nanos() % 1_000_000 != 0);
    let problems = [
        (lab.keeps_objects(), "keeps single packets; use cache.unit: chunk"),
        (own.pit.size.is_some(), "has no limit on its PIT; use no pit.size"),
        (has_odd_suppression, "takes a pit.suppression of whole milliseconds; use 1ms or more"),
        (workload.freshness.is_some(), "answers with stale copies too; use no workload.freshness"),
        (
            workload.chunk_bytes > MAX_CHUNK_BYTES,
            "takes chunks of up to 8600B; use a smaller workload.chunk_size",
        ),
        (publishes, "publishes nothing itself; use origins.attach: cached"),
        (is_stopped, "an event cannot stop or restart; use events on its links"),
        (lab.idealisation().is_some(), "takes no part in an idealised policy; use another policy"),
        (lab.utility_weights().is_some(), "does not tell what it stores; use no utility"),
    ];
    problems.into_iter().find_map(|(applies, problem)| applies.then(|| problem.into()))
}
