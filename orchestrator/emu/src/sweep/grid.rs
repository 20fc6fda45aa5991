//! What a study varies, and ways to pick from it.

use std::collections::BTreeMap;

use emu_model::units;
use serde::{Deserialize, Serialize};

/// The last axis of every study.
pub const MODE: &str = "mode";

/// A varied key, a group of cases, or the mode.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    pub labels: Vec<String>,
}

/// A label for each of some axes, by name.
pub type Labels = BTreeMap<String, String>;

/// Reads a label as a number.
pub struct Unit {
    read: fn(&str) -> Result<f64, String>,
    symbol: &'static str,
    /// Of a column that holds such numbers.
    pub suffix: &'static str,
}

pub static UNITS: [Unit; 4] = [
    Unit { read: units::fraction, symbol: "", suffix: "share" },
    Unit { read: |it| units::duration(it, "ms").map(units::millis), symbol: "ms", suffix: "ms" },
    Unit { read: |it| units::bytes(it).map(|bytes| bytes as f64), symbol: "B", suffix: "bytes" },
    Unit {
        read: |it| units::bit_rate(it).map(|rate| rate.0 as f64 / 1e6),
        symbol: "Mbit",
        suffix: "mbps",
    },
];

impl Unit {
    /// A bare number has no unit: beside `1MB`, a cache size of `1000` counts chunks.
    pub fn is_of(&self, label: &str) -> bool {
        units::number(label).is_err() && (self.read)(label).is_ok()
    }

    pub fn value(&self, label: &str) -> Option<f64> {
        let zero = units::number(label).ok().filter(|&it| it == 0.0);
        (self.read)(label).ok().filter(|_| self.is_of(label)).map(units::tidied).or(zero)
    }
}

impl Axis {
    /// The label that `typed` means: `0.3` finds `30%`.
    pub fn label(&self, typed: &str) -> Option<&String> {
        let is_equal = |label: &&String| {
            UNITS
                .iter()
                .any(|Unit { read, .. }| read(typed).is_ok_and(|value| read(label) == Ok(value)))
        };
        let find = |wanted: &dyn Fn(&&String) -> bool| self.labels.iter().find(wanted);
        find(&|it| *it == typed)
            .or_else(|| find(&is_equal))
            .or_else(|| find(&|it| it.eq_ignore_ascii_case(typed)))
    }

    /// The labels as numbers of one unit, if they all are such.
    pub fn numbers(&self) -> Option<(Vec<f64>, &'static str)> {
        UNITS.iter().find_map(|Unit { read, symbol, .. }| {
            Some((self.labels.iter().map(|it| read(it).ok()).collect::<Option<_>>()?, *symbol))
        })
    }
}

/// Every way to take a label from each axis. The last axis changes fastest.
pub fn combinations<'a>(axes: impl IntoIterator<Item = &'a Axis>) -> Vec<Labels> {
    axes.into_iter().fold(vec![Labels::new()], |so_far, axis| {
        let extended = |labels: Labels| {
            axis.labels.iter().map(move |label| {
                let mut labels = labels.clone();
                labels.insert(axis.name.clone(), label.clone());
                labels
            })
        };
        so_far.into_iter().flat_map(extended).collect()
    })
}

/// `axes`, with each that `chosen` names cut to those labels.
pub fn narrowed(axes: &[Axis], chosen: &[Axis]) -> Vec<Axis> {
    let narrow = |axis: &Axis| match chosen.iter().find(|it| it.name == axis.name) {
        Some(it) => {
            let labels = it.labels.iter().filter_map(|typed| axis.label(typed));
            Axis { name: it.name.clone(), labels: labels.cloned().collect() }
        }
        None => axis.clone(),
    };
    axes.iter().map(narrow).collect()
}
