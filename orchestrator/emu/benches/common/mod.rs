//! What the benchmarks share. They use the map in `EMU_MAPS`, and otherwise the stand-in.
#![allow(dead_code)]

#[path = "../../tests/it/harness.rs"]
pub mod harness;
#[path = "../../tests/it/prerequisites.rs"]
mod prerequisites;

use std::time::Duration;
use std::{env, thread};

use harness::{Results, Sandbox};
#[allow(unused_imports)]
pub use prerequisites::on_path;

/// The kernel frees a lab's namespaces in the background, which would disturb the next run.
pub const REST: Duration = Duration::from_secs(2);

pub struct Bench {
    pub sandbox: Sandbox,
    maps: Option<String>,
}

impl Bench {
    pub fn of(lab: &str) -> Self {
        Self::with(&format!("extends: {lab}"))
    }

    pub fn with(text: &str) -> Self {
        let sandbox = Sandbox::privileged(text).expect("no lab can be built here");
        Self { sandbox, maps: env::var("EMU_MAPS").ok().filter(|it| !it.is_empty()) }
    }

    pub fn flags(&self) -> Vec<&str> {
        self.maps.iter().flat_map(|folder| ["--maps", folder]).collect()
    }

    /// At full speed.
    pub fn up(&self, settings: &[&str]) -> Results {
        thread::sleep(REST);
        self.sandbox.run("up", &self.flags(), settings)
    }

    pub fn sim(&self, settings: &[&str]) -> Results {
        self.sandbox.run("sim", &self.flags(), settings)
    }
}

/// Its name, whether it runs when no part is named, and what it does with Tiscali.
pub type Part = (&'static str, bool, fn(&Bench));

/// Runs those that the arguments name.
pub fn run_parts(parts: &[Part]) {
    let wanted: Vec<String> = env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let names: Vec<&str> = parts.iter().map(|it| it.0).collect();
    assert!(wanted.iter().all(|it| names.contains(&it.as_str())), "use {names:?}");
    for (name, is_usual, run) in parts {
        if wanted.iter().any(|it| it == name) || (wanted.is_empty() && *is_usual) {
            run(&Bench::of("tiscali.yaml"));
        }
    }
}

/// The `emu` of another build, to measure beside this one.
pub fn baseline() -> Option<String> {
    env::var("EMU_BASELINE").ok().filter(|it| !it.is_empty())
}

pub fn table_head(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

/// A size that `/proc/<pid>/<file>` gives in kB, in MB. `None` once the process is gone.
pub fn megabytes(pid: nix::unistd::Pid, file: &str, key: &str) -> Option<f64> {
    let sizes = std::fs::read_to_string(format!("/proc/{pid}/{file}")).ok()?;
    let kilobytes = sizes.lines().find_map(|line| line.strip_prefix(key))?;
    Some(kilobytes.trim_end_matches("kB").trim().parse::<f64>().ok()? / 1024.0)
}
