//! NFD's management protocol on this forwarder, as NDNts speaks it.

use serde_json::{Value, json};

use super::programs::{fetch, produce};
use super::{CAPTURE, CHAIN, Detached};

fn entry<'a>(dataset: &'a Value, key: &str, value: &str) -> &'a Value {
    let found = dataset.as_array().unwrap().iter().find(|it| it[key] == value);
    found.unwrap_or_else(|| panic!("no {value} in {dataset}"))
}

fn codes(outcomes: &Value) -> Vec<u64> {
    outcomes.as_array().unwrap().iter().filter_map(|it| it["code"].as_u64()).collect()
}

#[test]
fn responses_have_the_fields_that_ndn_cxx_demands_and_no_others() {
    let Some(lab) = Detached::with_clients(CHAIN, &[]) else { return };
    let multicast = "/localhost/nfd/strategy/multicast";
    let outcomes = lab.ndnts(
        "a",
        json!([
            {"command": "rib/register", "name": "/x"},
            {"command": "rib/unregister", "name": "/x"},
            {"command": "strategy-choice/set", "name": "/x", "strategy": multicast},
            {"command": "strategy-choice/unset", "name": "/x"},
            {"command": "strategy-choice/set", "name": "/x", "strategy": "/localhost/nfd/strategy/asf"},
            {"command": "strategy-choice/set", "name": "/emu", "strategy": multicast},
            {"command": "cs/config", "capacity": 5},
            {"command": "faces/create", "uri": "udp4://198.18.0.1:6363"},
            {"command": "faces/create", "uri": "udp4://198.18.0.5:6363"},
        ]),
    );
    assert_eq!(codes(&outcomes), [200, 200, 200, 200, 404, 403, 501, 409, 406]);
    let types = json!([[7, 105, 111, 106, 108], [7, 105, 111], [7, 107], [7]]);
    assert_eq!(Value::from_iter((0..4).map(|it| outcomes[it]["types"].clone())), types);
}

#[test]
fn the_datasets_show_the_nodes_faces_routes_store_and_counts() {
    let Some(lab) = Detached::with_clients(CHAIN, &["multicast=/sync"]) else { return };
    let Some(_producer) = produce(&lab, "d", "/app") else { return };
    fetch(
        &lab,
        "b",
        json!([{"name": "/app/1"}, {"name": "/app/2"}, {"name": "/app/1"}, {"name": "/no"}]),
    );
    let kinds =
        ["GeneralStatus", "CsInfo", "FaceStatus", "RibEntry", "StrategyChoice", "ChannelStatus"];
    let mut steps = Vec::from(kinds.map(|it| json!({"list": it})));
    steps.push(json!({"list": "", "filter": {"uriScheme": "udp4"}}));
    let all = lab.ndnts("b", steps.into());
    let general =
        ["nInInterests", "nOutInterests", "nInData", "nOutData", "nOutNacks", "nCsEntries"];
    assert_eq!(general.map(|it| &all[0][0][it]), [4, 2, 2, 3, 1, 2]);
    assert_eq!([&all[0][0]["nSatisfiedInterests"], &all[0][0]["nUnsatisfiedInterests"]], [3, 1]);
    assert_eq!(
        ["capacity", "nCsEntries", "nHits", "nMisses"].map(|it| &all[1][0][it]),
        [200, 2, 1, 3]
    );
    let to_c = entry(&all[2], "uri", "udp4://198.18.0.3:6363");
    assert_eq!(["nOutInterests", "nInData", "nInInterests"].map(|it| &to_c[it]), [2, 2, 0]);
    for (prefix, round_trip) in [("/app", 50), ("/emu/0", 60)] {
        let route = &entry(&all[3], "name", prefix)["route"][0];
        assert_eq!([&route["faceId"], &route["cost"]], [&to_c["faceId"], &round_trip.into()]);
    }
    assert!(entry(&all[4], "name", "/sync")["strategy"].as_str().unwrap().contains("multicast"));
    entry(&all[5], "localUri", "unix:///run/nfd/nfd.sock");
    assert_eq!([2, 6].map(|it| all[it].as_array().unwrap().len()), [3, 2]);
}

#[test]
fn a_dataset_of_several_segments_comes_whole() {
    let Some(lab) = Detached::with_clients(CHAIN, &[]) else { return };
    let register = |it| json!({"command": "rib/register", "name": format!("/{it:0>200}")});
    let steps = (0..100).map(register).chain([json!({"list": "RibEntry"})]).collect();
    assert_eq!(lab.ndnts("a", steps)[100].as_array().unwrap().len(), 101);
}

#[test]
fn a_route_for_another_face_works_until_it_is_removed_or_expires_or_else_is_refused() {
    let Some(lab) = Detached::with_clients(CHAIN, &["cache.size=0"]) else { return };
    let Some(_producer) = produce(&lab, "b", "/app") else { return };
    let at_b = lab.ndnts("b", json!([{"list": "RibEntry"}]));
    let producer = &entry(&at_b[0], "name", "/app")["route"][0]["faceId"];
    lab.ndnts("b", json!([{"command": "rib/register", "name": "/alias", "faceId": producer}]));
    assert_eq!(fetch(&lab, "a", json!([{"name": "/alias/1"}]))[0]["name"], "/alias/1");
    let route = |command, name, face| json!({"command": command, "name": name, "faceId": face});
    let (to_b, to_d) = (256, 257);
    let ask = |name| json!({"fetch": name, "lifetime": 1000});
    let mut brief = route("rib/register", "/app/brief", to_d);
    (brief["expirationPeriod"], brief["flags"]) = (1500.into(), CAPTURE.into());
    let outcomes = lab.ndnts(
        "c",
        json!([
            route("rib/register", "/app/astray", to_d), ask("/app/astray/1"),
            route("rib/unregister", "/app/astray", to_d), ask("/app/astray/2"),
            brief, ask("/app/brief/1"), {"sleep": 1600}, ask("/app/brief/2"),
            route("rib/register", "/x", 999), route("rib/unregister", "/app", to_b),
        ]),
    );
    assert_eq!(codes(&outcomes), [200, 200, 200, 410, 403]);
    assert_eq!([1, 3, 5, 7].map(|it| outcomes[it]["name"].is_string()), [false, true, false, true]);
    let to_consumers = lab.ndnts("a", json!([route("rib/register", "/x", 257)]));
    assert_eq!(codes(&to_consumers), [403]);
}
