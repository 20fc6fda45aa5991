//! An earlier sweep, for `expect` lines to be held against. Its `runs.csv` is all that is needed.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Map, Value};

use super::findings::Status;
use super::outline::{Outline, Run, Study};
use super::tables::{RUNS, STUDY};
use crate::error::{BadInput, Checked};
use crate::results::{Metrics, Text, Verdict, damaged, read_rows};
use crate::units;

/// By lower-case column.
type Row = HashMap<String, Text>;

pub struct Baseline {
    /// For each of the outline's runs that it has too.
    pub metrics: Vec<Option<Metrics>>,
    pub doubts: Vec<&'static str>,
}

impl Baseline {
    /// Runs are matched by study, labels, mode and seed.
    pub fn read(folder: &Path, outline: &Outline) -> Checked<Self> {
        let path = folder.join(RUNS);
        if !path.exists() {
            return Err(BadInput::at(
                folder.display(),
                format!("has no {RUNS}; name the folder of a sweep"),
            ));
        }
        let mut rows: Vec<Row> = Vec::new();
        read_rows(&path, |row| rows.push(row))?;
        rows.retain(|row| cell(row, "status").eq_ignore_ascii_case(Status::Ok.name()));
        let (mut metrics, mut doubts) = (Vec::new(), Vec::new());
        for study in &outline.studies {
            let mut by_point: HashMap<Vec<String>, Vec<&Row>> = HashMap::new();
            for (key, row) in rows.iter().filter_map(|row| Some((key_of_row(row, study)?, row))) {
                by_point.entry(key).or_default().push(row);
            }
            for run in &study.runs {
                let row = match by_point.get(&key_of_run(run, study)).map(Vec::as_slice) {
                    Some([row]) => Some(*row),
                    Some(_) => {
                        let problem = format!("has several rows for {}", study.describe_run(run));
                        return Err(BadInput::at(
                            path.display(),
                            format!("{problem}; name a sweep that varies the same keys"),
                        ));
                    }
                    None => None,
                };
                doubts.extend(row.into_iter().flat_map(|row| doubts_of(row, run, outline)));
                doubts.extend(
                    row.is_none()
                        .then_some("the baseline lacks some of these runs, whose lines will fail"),
                );
                metrics.push(
                    row.map(|it| metrics_of(it).map_err(|it| damaged(&path, it))).transpose()?,
                );
            }
        }
        doubts.sort_unstable();
        doubts.dedup();
        Ok(Self { metrics, doubts })
    }
}

fn cell<'a>(row: &'a Row, column: &str) -> &'a str {
    row.get(&Text::escaped(column).to_lowercase()).map_or("", |it| it.0.trim())
}

fn key_of_row(row: &Row, study: &Study) -> Option<Vec<String>> {
    let labels = study.axes.iter().map(|axis| axis.label(cell(row, &axis.name)).cloned());
    let key: Option<Vec<String>> = labels.chain([Some(cell(row, "seed").into())]).collect();
    key.filter(|_| cell(row, STUDY) == study.name)
}

fn key_of_run(run: &Run, study: &Study) -> Vec<String> {
    let labels = study.axes.iter().filter_map(|axis| run.labels.get(&axis.name).cloned());
    labels.chain([run.seed.to_string()]).collect()
}

fn doubts_of(
    row: &Row,
    run: &Run,
    outline: &Outline,
) -> impl Iterator<Item = &'static str> + use<> {
    let is = |column, word: &str| cell(row, column).eq_ignore_ascii_case(word);
    let doubts = [
        (is("verdict", Verdict::Untrusted.name()), "the baseline's timing is untrusted"),
        (!is("map_sha256", &run.map_sha256), "the baseline ran on another map"),
        (
            is("quick", "true") != outline.quick,
            "of this sweep and its baseline, one is the quick form",
        ),
    ];
    doubts.into_iter().filter_map(|(applies, doubt)| applies.then_some(doubt))
}

fn metrics_of(row: &Row) -> Result<Metrics, String> {
    let mut values = Map::new();
    for name in Metrics::names() {
        let value = match cell(row, &name) {
            "" => continue,
            text => match text.parse::<u64>() {
                Ok(count) => count.into(),
                Err(_) => units::number(&text.replace(',', "."))
                    .map_err(|_| format!("{name} \"{text}\" is no number"))?
                    .into(),
            },
        };
        values.insert(name, value);
    }
    serde_json::from_value(Value::Object(values)).map_err(|it| it.to_string())
}
