//! `nfdc` and ndn-tools, on this forwarder and on NFD alike.

use super::{CHAIN, Detached};
use crate::harness::{Sandbox, wait_until};

fn start(setting: &str) -> Option<Detached> {
    let lab = Detached(Sandbox::privileged(CHAIN)?);
    lab.add_nfd()?;
    // Tools that start at once would lock each other out of a new key store.
    lab.write(".ndn/client.conf", "pib=pib-memory:\ntpm=tpm-memory:\n");
    lab.start_on("auto", &[setting]);
    Some(lab)
}

/// Returns what it printed.
fn shell(lab: &Detached, node: &str, script: &str) -> String {
    lab.exec(node, &["timeout", "60", "sh", "-ec", script]).succeeded().stdout
}

fn await_route(lab: &Detached, prefix: &str) {
    wait_until(prefix, || shell(lab, "a", "nfdc fib").contains(&format!(" {prefix} ")));
}

fn tools_work_and_exit(setting: &str) {
    let Some(lab) = start(setting) else { return };
    let in_background =
        |name, script| lab.spawn(name, &["exec", "lab", "d", "--", "sh", "-ec", script]);
    let poke = in_background("poke", "echo hello | ndnpoke /poked");
    await_route(&lab, "/poked");
    assert_eq!(shell(&lab, "a", "ndnpeek -p /poked"), "hello\n");
    poke.wait().succeeded();

    let server = in_background("ping", "ndnpingserver -p 3 /host");
    await_route(&lab, "/host/ping");
    assert!(shell(&lab, "a", "ndnping -c 3 -i 100 /host").contains("3 received"));
    server.wait().succeeded();

    lab.write("file", (0..1_u32 << 18).flat_map(u32::to_be_bytes).collect::<Vec<_>>());
    let _chunks = in_background("chunks", "ndnputchunks /file < file");
    await_route(&lab, "/file");
    shell(&lab, "a", "ndncatchunks -q /file | cmp - file");

    // NFD answers from its last list of routes for a second.
    let queries = "nfdc status; nfdc face list; nfdc route list; nfdc cs info; nfdc strategy list; \
        nfdc status report; nfdc strategy set /sync /localhost/nfd/strategy/multicast; \
        nfdc route add /x udp4://198.18.0.1:6363; nfdc face create udp4://198.18.0.1:6363; \
        sleep 2; nfdc route show /x; nfdc route remove /x udp4://198.18.0.1:6363";
    let shown = shell(&lab, "a", queries);
    for part in
        ["capacity=200", "prefix=/emu/0", "strategy-set", "face-exists", "prefix=/x nexthop"]
    {
        assert!(shown.contains(part), "no {part} in:\n{shown}");
    }
    assert!(!shown.contains("nInInterests=0") && !shown.contains("nEntries=0"), "{shown}");
}

#[test]
fn they_work_on_this_forwarder_and_exit() {
    tools_work_and_exit("forwarder=emu");
}

#[test]
fn they_work_on_a_detached_lab_of_nfds_with_no_routes_typed() {
    tools_work_and_exit("forwarder=nfd");
}

#[test]
fn each_run_on_a_detached_lab_of_nfds_starts_afresh() {
    let Some(lab) = start("forwarder=nfd") else { return };
    let cached = |out, size| {
        let settings = ["workload.warmup=0".to_owned(), format!("cache.size={size}")];
        lab.emu(&["run", "lab", "--out", out, "--set", &settings[0], "--set", &settings[1]])
            .succeeded();
        ["cached_at_start", "cached"].map(|it| lab.results(out).node("a").number(it))
    };
    assert_eq!([cached("first", 30), cached("second", 20)], [[0.0, 30.0], [0.0, 20.0]]);
    assert_eq!(lab.show("a")["forwarder"], "nfd");
    lab.emu(&["run", "lab", "--set", "forwarder=emu"]).ended(2, &["or forwarders"]);
}
