//! A sweep's tables. Their columns are promised to users.

use anyhow::Result;
use emu_emulator::OwnedFolder;
use emu_model::metrics::Metrics;
use emu_model::table::Text;
use serde_json::{Value, json};

use super::findings::Findings;
use super::folder::run_dir;
use super::grid::{Labels, MODE, UNITS, Unit, combinations};
use super::outline::{Quantity, Study};
use super::sample::Sample;
use crate::results::Summary;

pub const RUNS: &str = "runs.csv";
pub const FILES: [&str; 4] = [RUNS, "summary.csv", "claims.csv", "costs.csv"];
pub const STUDY: &str = "study";
const RUN_COLUMNS: [&str; 6] = ["run_dir", "status", "verdict", "stand_in", MODE, "seed"];
const MEAN_COLUMNS: [&str; 13] = [
    "metric",
    "n",
    "mean",
    "ci_low",
    "ci_high",
    MODE,
    "verdict",
    "stand_in",
    "idealised",
    "quick",
    "lost_many",
    "drifting",
    "slowdown",
];
const LAST_RUN_COLUMNS: [&str; 8] = [
    "idealised",
    "quick",
    "map_sha256",
    "lost_many",
    "drifting",
    "warmup_requests",
    "timeout_ms",
    "slowdown",
];
const CLAIM_COLUMNS: [&str; 17] = [
    STUDY,
    "claim",
    "outcome",
    "check",
    "ours",
    "points",
    "points_holding",
    "certain",
    "verdict",
    "stand_in",
    "quick",
    "cause",
    "undecided_because",
    "lost_many",
    "drifting",
    "timeouts_differ",
    "slowdown",
];

/// A quantity at a point.
pub struct Mean<'a> {
    pub study: &'a Study,
    pub labels: Labels,
    pub quantity: Quantity,
    pub sample: Sample,
}

/// It tells the study, or an axis's label, or the number in a label that has a unit.
#[derive(Clone)]
pub struct VariedColumn {
    pub axis: String,
    unit: Option<&'static Unit>,
}

impl VariedColumn {
    fn name(&self) -> String {
        self.unit.map_or(self.axis.clone(), |unit| format!("{}_{}", self.axis, unit.suffix))
    }
}

pub struct Table {
    columns: Vec<String>,
    rows: Vec<Vec<Value>>,
}

pub fn is_reserved(column: &str) -> bool {
    let fixed =
        [&RUN_COLUMNS[..], &LAST_RUN_COLUMNS, &MEAN_COLUMNS, &[STUDY, Quantity::COST]].concat();
    fixed.contains(&column) || Metrics::names().iter().any(|it| it == column)
}

pub fn write_all(findings: &Findings, folder: &OwnedFolder) -> Result<()> {
    let tables = [runs(findings), summary(findings), claims(findings)?, costs(findings)];
    FILES.iter().zip(tables).try_for_each(|(name, table)| folder.write(name, table.to_csv()?))
}

/// `study`, if there are any, and every axis but the mode, each with its numbers beside it.
pub fn varied_columns<'a>(studies: impl IntoIterator<Item = &'a Study>) -> Vec<VariedColumn> {
    let studies: Vec<&Study> = studies.into_iter().collect();
    let axes = || studies.iter().flat_map(|it| &it.axes).filter(|it| it.name != MODE);
    let has_names = studies.iter().any(|it| !it.name.is_empty());
    let mut columns: Vec<VariedColumn> = Vec::new();
    for name in has_names.then_some(STUDY).into_iter().chain(axes().map(|it| it.name.as_str())) {
        if columns.iter().any(|it| it.axis.eq_ignore_ascii_case(name)) {
            continue;
        }
        let labels =
            axes().filter(|it| it.name.eq_ignore_ascii_case(name)).flat_map(|it| &it.labels);
        let units = UNITS.iter().filter(|unit| labels.clone().any(|it| unit.is_of(it)));
        let is_free =
            |name: &str| !is_reserved(name) && axes().all(|it| !it.name.eq_ignore_ascii_case(name));
        let numbers = units.map(|unit| VariedColumn { axis: name.into(), unit: Some(unit) });
        columns.push(VariedColumn { axis: name.into(), unit: None });
        columns.extend(numbers.filter(|it| is_free(&it.name())));
    }
    columns
}

fn varied_cells<'a>(
    columns: &'a [VariedColumn],
    study: &'a Study,
    labels: &'a Labels,
) -> impl Iterator<Item = Value> {
    columns.iter().map(move |VariedColumn { axis, unit }| {
        let label = labels.iter().find(|(name, _)| name.eq_ignore_ascii_case(axis)).map(|it| it.1);
        match unit {
            Some(unit) => json!(label.and_then(|it| unit.value(it))),
            None if axis == STUDY => json!(study.name),
            None => json!(label),
        }
    })
}

fn runs(findings: &Findings) -> Table {
    let varied = varied_columns(&findings.outline.studies);
    let metrics: Vec<Quantity> = Metrics::names().iter().map(|it| Quantity::of(it)).collect();
    let rows = findings.outline.runs().map(|(study, run)| {
        let result = findings.of(run);
        let summary = result.summary.as_ref();
        let fixed = [
            json!(run_dir(&run.job)),
            json!(result.status.name()),
            json!(summary.map(|it| it.timing.verdict)),
            json!(run.stand_in),
            json!(run.labels.get(MODE)),
            json!(run.seed),
        ];
        let values = metrics.iter().map(|it| json!(result.value(it)));
        let cells =
            fixed.into_iter().chain(varied_cells(&varied, study, &run.labels)).chain(values);
        cells
            .chain([
                json!(summary.map(|it| it.idealised)),
                json!(findings.outline.quick),
                json!(run.map_sha256),
                json!(summary.map(Summary::has_lost_many)),
                json!(summary.map(Summary::is_drifting)),
                json!(summary.and_then(|it| Some(it.warmup?.requests))),
                json!(summary.and_then(|it| it.timeout_ms)),
                json!(summary.and_then(Summary::slowdown)),
            ])
            .collect()
    });
    let columns = RUN_COLUMNS
        .map(String::from)
        .into_iter()
        .chain(varied.iter().map(VariedColumn::name))
        .chain(Metrics::names());
    Table {
        rows: rows.collect(),
        columns: columns.chain(LAST_RUN_COLUMNS.map(String::from)).collect(),
    }
}

pub fn summary(findings: &Findings) -> Table {
    let metrics: Vec<Quantity> = Metrics::names().iter().map(|it| Quantity::of(it)).collect();
    let mut all = Vec::new();
    for study in &findings.outline.studies {
        for labels in combinations(&study.axes) {
            all.extend(metrics.iter().map(|quantity| {
                let sample = findings.sample(study, &labels, &[], quantity);
                Mean { study, labels: labels.clone(), quantity: quantity.clone(), sample }
            }));
        }
    }
    means(findings, varied_columns(&findings.outline.studies), &all)
}

pub fn means<'a>(
    findings: &Findings,
    varied: Vec<VariedColumn>,
    means: impl IntoIterator<Item = &'a Mean<'a>>,
) -> Table {
    let rows = means.into_iter().map(|Mean { study, labels, quantity, sample }| {
        let interval = sample.interval();
        let ends = interval.and_then(|it| it.margin.map(|_| it.ends()));
        let own = [
            json!(quantity.name()),
            json!(sample.by_seed.len()),
            json!(interval.map(|it| it.mean)),
            json!(ends.map(|it| it[0])),
            json!(ends.map(|it| it[1])),
            json!(labels.get(MODE)),
            json!(sample.verdict),
            json!(sample.stand_in),
            json!(sample.idealised),
            json!(findings.outline.quick),
            json!(sample.lost_many),
            json!(sample.drifting),
            json!(sample.slowdown),
        ];
        varied_cells(&varied, study, labels).chain(own).collect()
    });
    Table {
        rows: rows.collect(),
        columns: varied
            .iter()
            .map(VariedColumn::name)
            .chain(MEAN_COLUMNS.map(String::from))
            .collect(),
    }
}

fn claims(findings: &Findings) -> Result<Table> {
    let row = |ruling| {
        serde_json::to_value(ruling).map(|it| CLAIM_COLUMNS.map(|key| it[key].clone()).into())
    };
    let rows = findings.rulings().into_iter().map(row).collect::<Result<_, _>>()?;
    Ok(Table { columns: CLAIM_COLUMNS.map(String::from).into(), rows })
}

/// What differs from one time to the next, and so is kept out of `runs.csv`.
fn costs(findings: &Findings) -> Table {
    let rows = findings.outline.runs().map(|(_, run)| {
        vec![json!(run_dir(&run.job)), json!(findings.of(run).value(&Quantity::of(Quantity::COST)))]
    });
    Table { columns: ["run_dir", Quantity::COST].map(String::from).into(), rows: rows.collect() }
}

impl Table {
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        writer.serialize(self.columns.iter().map(|it| Text(it.clone())).collect::<Vec<_>>())?;
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => Text::escaped(text).into_owned(),
            Value::Number(number) if number.is_f64() => {
                number.as_f64().unwrap_or_default().to_string()
            }
            other => other.to_string(),
        };
        self.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(cell)))?;
        Ok(writer.into_inner()?)
    }

    /// An object for each row.
    pub fn into_json(self) -> Value {
        let object =
            |row: Vec<Value>| Value::Object(self.columns.iter().cloned().zip(row).collect());
        self.rows.into_iter().map(object).collect()
    }
}
