//! The printed tables and the methods paragraph of a comparison.

use super::{Comparison, Entry};
use crate::report::figure::Subject;
use crate::report::paper::{Paper, Table, methods};
use crate::report::paper_tables::add_metrics;

impl Comparison {
    pub fn add_tables_and_methods(&self, paper: &mut Paper) {
        let summaries: Vec<_> = self.entries.iter().map(|it| &it.run.summary).collect();
        let labels = self.entries.iter().map(|it| it.label.as_str());
        let columns: Vec<_> =
            labels.zip(&summaries).map(|(label, &it)| (label, &it.metrics, Some(it))).collect();
        let standings = self.entries.iter().map(|it| format!("{}: {}.", it.label, it.standing()));
        let alerts = self.alerts_about("latency").into_iter().map(String::from);
        let notes: Vec<String> =
            alerts.chain(self.notes()).chain([standings.collect::<Vec<_>>().join(" ")]).collect();
        add_metrics(paper, &columns, &self.caption(), &notes);
        paper.add_table(&Table {
            name: "differences".into(),
            caption: "The settings in which the runs differ.".into(),
            rows: self.differences(),
            key_columns: 1,
            notes: Vec::new(),
        });

        let mut sentences = methods::apparatus(&summaries);
        let shared = self.shared_description();
        sentences.extend(methods::set_up(&shared));
        for Entry { label, run, .. } in &self.entries {
            let own =
                methods::set_up(run.summary.description.iter().filter(|it| !shared.contains(it)));
            let own = [own, run.summary.doubts()].concat();
            sentences.extend(
                (!own.is_empty())
                    .then(|| format!("The run {label} differed as follows."))
                    .into_iter()
                    .chain(own),
            );
        }
        sentences.push(methods::BATCH_MEANS.into());
        sentences.extend(self.mismatches().into_iter().map(String::from));
        paper.add_paragraph(&sentences);
    }
}
