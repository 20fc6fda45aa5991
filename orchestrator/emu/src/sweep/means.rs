//! A study's means as a table for people.

use std::collections::BTreeSet;

use super::{Findings, Labels, Quantity, Study, combinations};

/// Of what the figures show, the hit ratio and the latency. The first row names the columns.
pub fn shown_means(findings: &Findings, study: &Study) -> Vec<Vec<String>> {
    let mut quantities: Vec<Quantity> = Vec::new();
    let usual = ["hit_ratio", "latency_mean_ms"].map(Quantity::of);
    for quantity in study.figures.iter().flat_map(|it| &it.y).chain(&usual) {
        quantities.extend((!quantities.contains(quantity)).then(|| quantity.clone()));
    }
    let names =
        study.axes.iter().map(|it| it.name.clone()).chain(quantities.iter().map(Quantity::name));
    let row = |labels: Labels| {
        let samples: Vec<_> =
            quantities.iter().map(|it| findings.sample(study, &labels, &[], it)).collect();
        let values = samples
            .iter()
            .map(|it| it.interval().map_or("n/a".into(), |it| it.shown(&[])) + &it.signs());
        let mut remarks: BTreeSet<String> = samples
            .iter()
            .flat_map(|it| it.doubts())
            .map(|(sign, meaning)| format!("{sign} {meaning}"))
            .collect();
        remarks.extend(samples.iter().any(|it| it.stand_in).then(|| "stand-in map".into()));
        remarks.extend(samples.iter().any(|it| it.idealised).then(|| "idealised".into()));
        remarks.extend(
            samples.iter().filter_map(|it| it.slowdown).map(|it| format!("slowdown up to {it}")),
        );
        let cells = study.axes.iter().filter_map(|it| labels.get(&it.name).cloned()).chain(values);
        cells.chain([Vec::from_iter(remarks).join("; ")]).collect()
    };
    let header = names.chain(["remarks".into()]).collect();
    std::iter::once(header).chain(combinations(&study.axes).into_iter().map(row)).collect()
}
