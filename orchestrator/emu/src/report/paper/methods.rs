//! Sentences for a paper's methods section.

use std::collections::BTreeSet;

use emu_model::words::counted;

use super::words::in_words;
use crate::results::Summary;
use crate::sweep::{MODE, Study, VARIES};

/// For the lines of a lab's description.
const OPENINGS: [(&str, &str); 14] = [
    ("map", "The network had"),
    ("events", "The events were:"),
    ("routing", "Interests were forwarded by"),
    ("origins", "Content came from"),
    ("consumers", "Requests came from"),
    ("caches", "The caches held"),
    ("catalog", "The catalog had"),
    ("requests", "We measured"),
    ("background", "The background load was"),
    ("programs", "The programs were"),
    ("forwarder", "We ran"),
    ("trace", "The trace had"),
    ("no forwarder", "We ran no forwarder on"),
    ("patterns", "The requests had"),
];
pub const BATCH_MEANS: &str = "Intervals are at 95%, by the method of batch means within a run.";
pub const OVER_SEEDS: &str = "Intervals are at 95%, by Student's t over the seeds.";

/// A stored description is written for a terminal. Each of these changes one of its lines.
const REWORDINGS: [(&str, &str, &str); 8] = [
    ("map", " (from inline links)", ""),
    ("routing", ", by ", ", on routes of least "),
    ("caches", " a router,", " per router,"),
    ("caches", ", placement ", ", with the placement "),
    ("caches", ", replacement ", " and the replacement "),
    ("requests", " a second", " requests per second"),
    ("requests", "after a warm-up of 0,", "from empty caches,"),
    ("requests", ", seed ", ", with the seed "),
];

pub fn set_up<'a>(lines: impl IntoIterator<Item = &'a [String; 2]>) -> Vec<String> {
    lines.into_iter().map(|[label, text]| sentence(label, text)).collect()
}

fn sentence(label: &str, text: &str) -> String {
    let Some((_, opening)) = OPENINGS.iter().find(|(known, _)| *known == label) else {
        let settings = text.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
        return match settings {
            Some("") => format!("The {label} changed no setting."),
            Some(settings) => format!("The {label} had the settings {settings}."),
            None => format!("The {label} was {text}."),
        };
    };
    let (text, opening) = match text.strip_suffix(VARIES) {
        Some(first) => (first, format!("At the first point, {}", opening.to_lowercase())),
        None => (text, (*opening).to_owned()),
    };
    let is_count = |it: &(&str, &str)| label == "requests" && it.0.parse::<u64>().is_ok();
    let text = match (text.split_once(' ').filter(is_count), text.rsplit_once(": ")) {
        (Some((count, rest)), _) => format!("{count} object requests {rest}"),
        (_, Some((source, size))) if label == "map" => format!("{size} (from {source})"),
        _ => text.to_owned(),
    };
    let line = if label == "background" { "requests" } else { label };
    let rewordings = REWORDINGS.iter().filter(|(of, ..)| *of == line);
    let text = rewordings.fold(text, |text, (_, short, long)| text.replace(short, long));
    format!("{opening} {text}.")
}

pub fn grid(study: &Study) -> Vec<String> {
    let axes = study.axes.iter().filter(|it| it.name != MODE);
    let is_of_grid = |label: &str| label == "seeds" || axes.clone().any(|it| it.name == label);
    // The set-up is that of the first run, whose seed is only one of several.
    let first_seed = study.runs.first().map(|it| format!(", seed {}", it.seed)).unwrap_or_default();
    let lines = study.setup.iter().filter(|[label, _]| !is_of_grid(label));
    let lines = lines.map(|[label, text]| [label.clone(), text.replace(&first_seed, "")]);
    let mut sentences = set_up(&lines.collect::<Vec<_>>());
    sentences.extend(axes.map(|axis| match (in_words(&axis.name), &axis.labels[..]) {
        (name, [only]) => format!("The {name} was {only}."),
        (name, labels) => format!("We varied the {name} over {}.", labels.join(", ")),
    }));
    let seeds: BTreeSet<u64> = study.runs.iter().map(|it| it.seed).collect();
    sentences.push(format!("Each point was run with {}.", counted(seeds.len(), "seed")));
    sentences
}

/// The tool, and how the runs were made.
pub fn apparatus(summaries: &[&Summary]) -> Vec<String> {
    let (emulated, simulated): (Vec<&Summary>, Vec<_>) =
        summaries.iter().partition(|it| it.link_backend.is_some());
    let all = |runs: &[&Summary], fact: &dyn Fn(&Summary) -> Option<String>| {
        let facts: BTreeSet<String> = runs.iter().filter_map(|it| fact(it)).collect();
        (!facts.is_empty()).then(|| Vec::from_iter(facts).join(" or "))
    };
    let versions = all(summaries, &|it| Some(it.version.clone()));
    let links = all(&emulated, &|it| Some(it.link_backend?.name().into()));
    let slowdowns = || emulated.iter().filter_map(|it| it.slowdown());
    let clock = |(least, most): (f64, f64)| match most {
        1.0 => "The lab ran in real time.".into(),
        _ if least == most => format!(
            "The lab's clock was slowed by a factor of {most}, and times are by that clock."
        ),
        _ => format!(
            "The lab's clock was slowed by factors of {least} to {most}, and times are by that clock."
        ),
    };
    let sentences = [
        versions.map(|it| format!("We used emu {it}.")),
        (!simulated.is_empty()).then(|| {
            "Simulated results come from its discrete-event simulator, in virtual time.".into()
        }),
        links.map(|it| {
            format!(
                "Emulated results come from real packets: each node was a Linux network namespace, \
             and the links were veth pairs that the {it} back end delayed."
            )
        }),
        all(&emulated, &|it| it.nfd_version.clone()).map(|it| format!("NFD had the version {it}.")),
        all(&emulated, &|it| Some(it.machine.describe()))
            .map(|it| format!("The machine was {it}.")),
        slowdowns().reduce(f64::min).zip(slowdowns().reduce(f64::max)).map(clock),
        all(&emulated, &|it| Some(it.timing.verdict.name().into()))
            .map(|it| format!("The tool rated the timing {it}.")),
        all(summaries, &|it| it.idealised_because.clone())
            .map(|it| format!("Results marked as idealised are so because {it}.")),
    ];
    sentences.into_iter().flatten().collect()
}
