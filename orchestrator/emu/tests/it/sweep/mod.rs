//! `emu sweep`.

mod bad_experiments;
mod built_in;
mod cdf;
mod claims;
mod figures;
mod grid;
mod guards;
mod resuming;
mod slurm;

use crate::harness::{LINE, Ran, Row, Sandbox, rows_of};

/// Eight runs of `LINE`, and no figure unless a test adds one.
const EXPERIMENT: &str = "\
lab: lab.yaml
seeds: 2
vary:
  cache.size: [0, 10]
cases:
  scheme:
    everywhere: {cache.placement: lce}
    down: {cache.placement: lcd}
";

/// With `LINE` as its lab.
fn with_experiment(text: &str) -> Sandbox {
    let sandbox = Sandbox::new(LINE);
    sandbox.write("experiment.yaml", text);
    sandbox
}

fn arguments<'a>(out: &'a str, flags: &[&'a str]) -> Vec<&'a str> {
    [&["sweep", "experiment.yaml", "--out", out], flags].concat()
}

impl Sandbox {
    pub fn sweep(&self, out: &str, flags: &[&str]) -> Ran {
        self.emu(&arguments(out, flags))
    }

    pub fn table(&self, relative: &str) -> Vec<Row> {
        rows_of(&self.path(relative))
    }

    pub fn column(&self, relative: &str, name: &str) -> Vec<String> {
        self.table(relative).iter().map(|row| row[name].to_owned()).collect()
    }

    pub fn read(&self, relative: &str) -> String {
        std::fs::read_to_string(self.path(relative)).unwrap()
    }
}
