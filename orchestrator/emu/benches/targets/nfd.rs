//! Our forwarder beside NFD, where that is on the PATH.

use std::fs;
use std::process::{Child, Command, Stdio};

use nix::unistd::{Pid, geteuid};

use crate::common::harness::{Ran, Sandbox, wait_until};
use crate::common::{Bench, megabytes, on_path};
use crate::one_link::{REQUESTS, UPSTREAM, across, start_forwarder};
use crate::{Sample, row};

const RUNS: usize = 5;
const CACHED: u32 = 50_000;
const CONFIGURATION: &str = "
tables { cs_max_packets CACHED }
face_system { unix { path SOCKET } udp { mcast no enable_v6 no } }
authorizations { authorize { certfile any privileges { faces \"\" fib \"\" } } }
rib { localhost_security { trust-anchor { type any } } }
";

/// Its processor microseconds for each request, and its megabytes afterwards.
fn cost(child: &Child, run_client: &dyn Fn() -> f64) -> [f64; 2] {
    let nanoseconds = || -> f64 {
        let threads = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap();
        let counts =
            threads.map(|it| fs::read_to_string(it.unwrap().path().join("schedstat")).unwrap());
        counts.map(|it| it.split(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    };
    let before = nanoseconds();
    run_client();
    let memory = megabytes(Pid::from_raw(child.id().cast_signed()), "smaps_rollup", "Pss:");
    [(nanoseconds() - before) / 1e3 / f64::from(REQUESTS), memory.unwrap()]
}

fn ours(run_client: &dyn Fn() -> f64) -> [f64; 2] {
    let (mut child, control) = start_forwarder(CACHED);
    let cost = cost(&child, run_client);
    drop(control);
    child.wait().unwrap();
    cost
}

fn nfds(run_client: &dyn Fn() -> f64) -> [f64; 2] {
    let sandbox = Sandbox::new("");
    let socket = sandbox.path("nfd.sock").display().to_string();
    let configuration =
        CONFIGURATION.replace("CACHED", &CACHED.to_string()).replace("SOCKET", &socket);
    sandbox.write("nfd.conf", configuration);
    let command = |name: &str| -> Command {
        let mut command = sandbox.command(on_path(name).unwrap());
        command.env("NDN_CLIENT_TRANSPORT", format!("unix://{socket}"));
        // Programs that start at once would lock each other out of a new key store.
        command.envs([("NDN_CLIENT_PIB", "pib-memory:"), ("NDN_CLIENT_TPM", "tpm-memory:")]);
        command
    };
    let mut nfd =
        command("nfd").args(["--config", "nfd.conf"]).stderr(Stdio::null()).spawn().unwrap();
    let origin = format!("udp4://{UPSTREAM}");
    wait_until("NFD takes a route", || {
        Ran::of(command("nfdc").args(["route", "add", "/emu", &origin])).code == Some(0)
    });
    let cost = cost(&nfd, run_client);
    nfd.kill().and_then(|()| nfd.wait()).unwrap();
    cost
}

pub fn one_forwarder(_: &Bench) {
    if !geteuid().is_root() || on_path("nfd").and(on_path("nfdc")).is_none() {
        return row("one forwarder beside NFD", "", "needs root, nfd and nfdc");
    }
    let pairs: Vec<_> = (0..RUNS).map(|_| [across(false, ours), across(false, nfds)]).collect();
    let measures =
        ["one forwarder, processor µs for a miss", "its memory with 50,000 packets of 1 KB, MB"];
    for (figure, measure) in measures.into_iter().enumerate() {
        let [ours, nfds] =
            [0, 1].map(|side| Sample::from_iter(pairs.iter().map(|it| it[side][figure])));
        row(measure, format!("{ours:.1}"), &format!("NFD: {nfds:.1}"));
    }
}

/// The warm-up is live, so the catalog is small and the rate is one that NFD can carry.
pub fn on_every_router(bench: &Bench) {
    let Some(nfd) = on_path("nfd") else { return row("Tiscali on NFD", "", "needs nfd") };
    fs::create_dir(bench.sandbox.path("bin")).unwrap();
    std::os::unix::fs::symlink(nfd, bench.sandbox.path("bin/nfd")).unwrap();
    let workload = "workload={catalog: 10000, rate: 200, warmup: 6000, requests: 6000}";
    let results = bench.up(&["forwarder=nfd", workload]);
    let summary = &results.summary;
    let twins_hits = summary["twin"]["gaps"][1]["simulated"].as_f64().unwrap();
    let (latency, twins_latency) =
        (results.metric("latency_mean_ms"), results.twin_metric("latency_mean_ms"));
    row(
        "Tiscali on NFD, up, s",
        format!("{:.1}", summary["seconds"]["setup"].as_f64().unwrap()),
        "",
    );
    row(
        "its requests that were answered",
        &summary["satisfied"],
        &format!("of {}", summary["requests"]),
    );
    row(
        "its hit ratio",
        format!("{:.4}", results.metric("hit_ratio")),
        &format!("its twin: {twins_hits:.4}"),
    );
    row("its mean latency, ms", format!("{latency:.2}"), &format!("its twin: {twins_latency:.2}"));
}
