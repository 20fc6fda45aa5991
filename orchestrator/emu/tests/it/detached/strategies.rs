//! How programs' Interests are forwarded, where NFD has a rule for it.

use serde_json::{Value, json};

use super::programs::{fetch, produce};
use super::{CAPTURE, CHAIN, CHILD_INHERIT, Detached};
use crate::harness::{GRID, wait_until};

fn python(lab: &Detached, node: &str, interests: Value, own_prefix: &str) -> Value {
    lab.exec(node, &["python", "consumer.py", &interests.to_string(), own_prefix]).json()
}

#[test]
fn a_programs_own_prefix_inherits_the_routes_of_a_shorter_one_unless_it_captures() {
    let Some(lab) = Detached::with_clients(GRID, &["cache.size=0"]) else { return };
    let Some(_producer) = produce(&lab, "r15", "/repo") else { return };
    // In a grid the way back to each of them is often another than the way out.
    for node in ["r0", "r3", "r6", "r12", "r15"] {
        let outcome = python(&lab, node, json!([{"name": "/repo/insert/1"}]), "/repo/insert");
        assert_eq!(outcome[0]["name"], "/repo/insert/1", "at {node}");
    }
    let register = |flags| json!({"command": "rib/register", "name": "/repo/own", "flags": flags});
    let ask = json!({"fetch": "/repo/own/1", "lifetime": 1000});
    let outcomes = lab.ndnts("r0", json!([register(CHILD_INHERIT), ask, register(CAPTURE), ask]));
    assert_eq!([1, 3].map(|it| outcomes[it]["name"].is_string()), [true, false]);
}

#[test]
fn a_forwarding_hint_is_followed_if_it_has_a_route() {
    let Some(lab) = Detached::with_clients(CHAIN, &[]) else { return };
    let (Some(named), Some(hinted)) = (produce(&lab, "a", "/app"), produce(&lab, "d", "/site"))
    else {
        return;
    };
    let ask = |name, hints: &[&str]| json!({"name": name, "forwarding_hint": hints});
    let outcomes =
        fetch(&lab, "b", json!([ask("/app/1", &["/no", "/site/x"]), ask("/app/2", &["/no"])]));
    for (outcome, producer) in [(&outcomes[0], &hinted), (&outcomes[1], &named)] {
        assert!(producer.output().contains(outcome["digest"].as_str().unwrap()));
    }
    assert_eq!(lab.ndnts("b", json!([{"fetch": "/other", "hint": "/site"}]))[0]["name"], "/other");
}

#[test]
fn a_second_consumers_interest_goes_upstream_after_the_suppression_interval() {
    for (setting, is_forwarded) in [("seed=1", true), ("pit.suppression=1min", false)] {
        let Some(lab) = Detached::with_clients(CHAIN, &[setting]) else { return };
        let Some(mut producer) = produce(&lab, "d", "/app") else { return };
        let poll = json!([{"name": "/app/skip%3D1", "lifetime": 60000}]).to_string();
        let first = lab.spawn("first", &["exec", "lab", "a", "--", "python", "consumer.py", &poll]);
        producer.await_output("skipped");
        let second = lab.ndnts("a", json!([{"fetch": "/app/skip%3D1", "lifetime": 2000}]));
        assert_eq!(second[0]["name"].is_string(), is_forwarded, "{second}");
        if is_forwarded {
            assert!(first.wait().succeeded().stderr.contains("digest"));
        }
    }
}

#[test]
fn four_sync_peers_converge_once_the_routers_multicast() {
    let Some(lab) = Detached::with_clients(CHAIN, &[]) else { return };
    let strategy = "/localhost/nfd/strategy/multicast";
    let (nodes, lab) = (["a", "b", "c", "d"], &lab);
    for node in nodes {
        lab.ndnts(
            node,
            json!([{"command": "strategy-choice/set", "name": "/sync", "strategy": strategy}]),
        );
    }
    // A run gives each forwarder a new node, which must keep the choice.
    lab.emu(&["run", "lab", "--out", "out"]).succeeded();
    let peers = nodes.map(|id| {
        let steps = json!([{"sync": "/sync", "id": id, "peers": 4}]).to_string();
        lab.spawn(id, &["exec", "lab", id, "--", "node", "client.mjs", &steps])
    });
    for peer in peers {
        assert_eq!(peer.wait().succeeded().stderr.trim(), r#"[["a","b","c","d"]]"#);
    }
}

#[test]
fn a_multicast_interest_reaches_each_producer_once_and_gets_no_nack() {
    let Some(lab) = Detached::with_clients(GRID, &["multicast=/all"]) else { return };
    let producers = ["r0", "r3", "r12", "r15"].map(|it| produce(&lab, it, "/all").unwrap());
    let outcome = fetch(&lab, "r5", json!([{"name": "/all/skip%3D9", "lifetime": 1500}]));
    assert_eq!(outcome[0], "timeout");
    assert_eq!(producers.map(|it| it.output().matches("skipped").count()), [1; 4]);
}

#[test]
fn localhop_crosses_one_link_and_no_more() {
    let Some(lab) = Detached::with_clients(CHAIN, &["cache.size=0"]) else { return };
    let Some(_producer) = produce(&lab, "c", "/localhop/app") else { return };
    let outcomes = ["a", "b", "c"].map(|it| fetch(&lab, it, json!([{"name": "/localhop/app/1"}])));
    assert_eq!(outcomes[0][0]["nack"], 150);
    assert!(outcomes[1..].iter().all(|it| it[0]["name"] == "/localhop/app/1"));
}

#[test]
fn marks_pass_400_fragments_are_joined_and_junk_is_shown() {
    let free = ["nodes.d={forwarder: none, prefixes: [/free]}"];
    let Some(lab) = Detached::with_clients(CHAIN, &free) else { return };
    let neighbour = lab.serve("d", &["python", "neighbour.py"], "bound");
    assert_eq!(lab.exec("a", &["python", "marked.py", "/free/1"]).succeeded().stdout, "1 4000\n");
    assert!(neighbour.output().contains("mark 7"));
    let junk = || ["a", "b", "c"].map(|it| lab.show(it)["counters"]["junk"].clone());
    wait_until("the junk is counted", || junk() == [1, 0, 1]);
    assert!(lab.emu(&["show", "lab", "c"]).succeeded().stdout.contains("junk"));
}
