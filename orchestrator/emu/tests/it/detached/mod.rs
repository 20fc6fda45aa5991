//! Labs that stay up.

mod capture;
mod lifecycle;
mod links;
mod management;
mod ndn_tools;
mod programs;
mod runs;
mod strategies;

use std::ops::Deref;

use serde_json::Value;

use crate::harness::{Ran, Running, Sandbox};
use crate::prerequisites::{python_tool, tool};

/// Four routers, 30 ms from end to end.
pub const CHAIN: &str = "\
topology: {links: [{a: a, b: b, delay: 5ms}, {a: b, b: c, delay: 10ms}, {a: c, b: d, delay: 15ms}]}
origins: {at: [d], delay: 5ms}
consumers: {at: [a]}
cache: {size: 200}
workload: {catalog: 1000, rate: 400, warmup: 200, requests: 200}
";

/// The flags of a route.
const CHILD_INHERIT: u64 = 1;
const CAPTURE: u64 = 2;

/// A lab named `lab`, which is removed when the test ends.
pub struct Detached(pub Sandbox);

pub fn script(name: &str) -> String {
    format!("{}/tests/python/{name}.py", env!("CARGO_MANIFEST_DIR"))
}

fn python() -> Option<String> {
    python_tool("python").map(|it| it.display().to_string())
}

impl Detached {
    pub fn new(lab: &str, settings: &[&str]) -> Option<Self> {
        Self::on("auto", lab, settings)
    }

    fn on(backend: &str, lab: &str, settings: &[&str]) -> Option<Self> {
        let lab = Self(Sandbox::privileged(lab)?);
        lab.start_on(backend, settings);
        Some(lab)
    }

    pub fn start_on(&self, backend: &str, settings: &[&str]) {
        let started = self.on_lab(&["up", "--detach", "--link-backend", backend], settings);
        assert_eq!(started.succeeded().stdout, "lab\n");
    }

    /// With python-ndn and NDNts.
    pub fn with_clients(lab: &str, settings: &[&str]) -> Option<Self> {
        let lab = Self::new(lab, settings)?;
        lab.add_python_ndn().and(lab.add_ndnts()).map(|()| lab)
    }

    /// The outcomes of these steps of `client.mjs`.
    pub fn ndnts(&self, node: &str, steps: Value) -> Value {
        self.exec(node, &["timeout", "60", "node", "client.mjs", &steps.to_string()]).json()
    }

    pub fn exec(&self, node: &str, command: &[&str]) -> Ran {
        self.emu(&[&["exec", "lab", node, "--"], command].concat())
    }

    /// Returns once it has printed `greeting`.
    pub fn serve(&self, node: &str, command: &[&str], greeting: &str) -> Running {
        let log = (0..)
            .map(|it| format!("server{it}"))
            .find(|it| !self.path(&format!("{it}.log")).exists());
        let mut server =
            self.spawn(&log.unwrap(), &[&["exec", "lab", node, "--"], command].concat());
        server.await_output(greeting);
        server
    }

    pub fn link(&self, words: &str) -> Ran {
        self.emu(&["link", "lab"].into_iter().chain(words.split(' ')).collect::<Vec<_>>())
    }

    pub fn show(&self, node: &str) -> Value {
        self.emu(&["show", "lab", node, "--json", "--rows", "1000"]).json()
    }

    /// The round trips of those that came back, in ms, shortest first.
    fn ping(&self, from: &str, to: &str, count: usize, gap_s: f64) -> Option<Vec<f64>> {
        let (ping, count, gap) = (tool("ping")?, count.to_string(), gap_s.to_string());
        let ran = self.exec(from, &[ping.to_str()?, "-n", "-c", &count, "-i", &gap, "-W", "1", to]);
        assert!(ran.code < Some(2), "{}", ran.stderr);
        Some(round_trips(&ran.stdout))
    }
}

fn round_trips(output: &str) -> Vec<f64> {
    let time = |line: &str| line.split_once("time=")?.1.split(' ').next()?.parse().ok();
    let mut times: Vec<f64> = output.lines().filter_map(time).collect();
    times.sort_by(f64::total_cmp);
    times
}

impl Deref for Detached {
    type Target = Sandbox;

    fn deref(&self) -> &Sandbox {
        &self.0
    }
}

impl Drop for Detached {
    fn drop(&mut self) {
        self.emu(&["down", "--all"]);
    }
}
