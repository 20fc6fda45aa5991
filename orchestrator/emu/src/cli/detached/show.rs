//! `emu show`.

use anyhow::{Context, Result};
use clap::Args;
use emu_core::{FaceId, NextHop};
use emu_daemon::Status;
use emu_emulator::detached::Description;
use emu_model::lab::{Forwarder, UNLIMITED};
use emu_model::units::{show_duration, show_percent};
use serde_json::{Value, json};

use super::LabName;
use crate::console::{self, json_table};

pub const LINK_COLUMNS: [&str; 8] =
    ["from", "to", "state", "delay", "jitter", "loss", "rate", "queue"];
const NODE_COLUMNS: [&str; 4] = ["name", "hostname", "address", "forwarder"];
const END_COLUMNS: [&str; 8] =
    ["to", "interface", "address", "peer_address", "state", "delay", "loss", "rate"];
const FACE_COLUMNS: [&str; 7] =
    ["face", "to", "interests_sent", "data_sent", "nacks_sent", "bytes_sent", "frames_received"];

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    lab: LabName,
    /// The node to show. Without it, the lab's nodes and links are listed
    node: Option<String>,
    /// How many rows of each table to show
    #[arg(long, value_name = "N", default_value_t = 40)]
    rows: u64,
    /// Print the same as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let (lab, description) = options.lab.open()?;
    let (value, to_text): (_, fn(&Value) -> String) = match &options.node {
        None => (of_lab(&description), lab_text),
        Some(node) => {
            let host = description.host(node)?;
            let status = (description.hosts[host].forwarder == Forwarder::Emu)
                .then(|| lab.status(host, options.rows));
            let silence = || format!("the forwarder of {node} does not answer");
            (of_node(&description, host, status.transpose().with_context(silence)?), node_text)
        }
    };
    Ok(console::print(if options.json { format!("{value:#}") } else { to_text(&value) })?)
}

/// The one that leaves that side of the link.
pub fn direction(description: &Description, (link, side): (usize, usize)) -> Value {
    let (link, names) = (&description.links[link], description.names_of(&description.links[link]));
    let shape = link.shapes[side];
    json!({
        "from": names[side],
        "to": names[1 - side],
        "state": if link.is_down { "down" } else { "up" },
        "delay": show_duration(shape.delay),
        "jitter": show_duration(shape.jitter),
        "loss": show_percent(shape.loss),
        "rate": shape.rate.map_or(UNLIMITED.into(), |it| it.to_string()),
        "queue": shape.rate.map(|_| shape.queue),
        "interface": link.ends[side].interface,
        "address": link.ends[side].address,
        "peer_address": link.ends[1 - side].address,
    })
}

fn identity(description: &Description, host: usize) -> Value {
    let host = &description.hosts[host];
    json!({"name": host.name, "hostname": host.hostname, "address": host.address, "forwarder": host.forwarder})
}

fn of_lab(description: &Description) -> Value {
    let hosts = 0..description.hosts.len();
    let links = (0..description.links.len()).flat_map(|link| [(link, 0), (link, 1)]);
    json!({
        "nodes": hosts.map(|it| identity(description, it)).collect::<Value>(),
        "links": links.map(|it| direction(description, it)).collect::<Value>(),
    })
}

fn of_node(description: &Description, host: usize, status: Option<Status>) -> Value {
    let mut node = identity(description, host);
    node["links"] = description.links_of(host).map(|it| direction(description, it)).collect();
    let Some(Status { counters, junk, faces, mut tables }) = status else {
        return node;
    };
    let peer = |face: FaceId| {
        let has_it =
            |&(link, side): &(usize, usize)| description.links[link].ends[side].face == Some(face);
        match description.links_of(host).find(has_it) {
            Some(link) => description.peer(link).name.clone(),
            None if description.hosts[host].consumer_face == Some(face) => "(consumers)".into(),
            None => format!("(program {})", face.0),
        }
    };
    let peers = |faces: &[FaceId]| faces.iter().copied().map(peer).collect::<Value>();
    let face = |&(face, counters): &(FaceId, _)| {
        let mut row = json!(counters);
        (row["face"], row["to"]) = (face.0.into(), peer(face).into());
        row
    };
    let route = |(prefix, next_hops): &(_, Vec<NextHop>)| {
        let faces: Vec<_> = next_hops.iter().map(|it| it.face).collect();
        json!({"prefix": prefix, "next_hops": peers(&faces), "hops": next_hops.first().map(|it| it.hops)})
    };
    tables.fib.sort_by(|a, b| a.0.encoded().cmp(&*b.0.encoded()));
    let pending = tables
        .pit
        .iter()
        .map(|it| json!({"name": it.name, "from": peers(&it.from), "to": peers(&it.to)}));
    node["faces"] = faces.iter().map(face).collect();
    node["fib"] = tables.fib.iter().map(route).collect();
    node["pit"] = pending.collect();
    node["store"] = json!(tables.store);
    node["sizes"] = json!({"fib": tables.prefixes, "pit": tables.pending, "store": tables.cached, "capacity": tables.capacity});
    node["counters"] = json!(counters);
    node["counters"]["junk"] = junk.into();
    node
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn lab_text(lab: &Value) -> String {
    let nodes = json_table(NODE_COLUMNS, items(&lab["nodes"]));
    format!("{nodes}\n\n{}", json_table(LINK_COLUMNS, items(&lab["links"])))
}

fn node_text(node: &Value) -> String {
    let mut parts = vec![
        json_table(NODE_COLUMNS, std::slice::from_ref(node)),
        format!("Links\n{}", json_table(END_COLUMNS, items(&node["links"]))),
    ];
    if let Some(counters) = node["counters"].as_object() {
        let section = |title: String, key: &str, table: String| {
            let (shown, all) =
                (items(&node[key]).len() as u64, node["sizes"][key].as_u64().unwrap_or(0));
            match (shown, all - shown) {
                (0, 0) => format!("{title}: empty"),
                (_, 0) => format!("{title}\n{table}"),
                (_, more) => format!("{title}\n{table}\nand {more} more; --rows shows them"),
            }
        };
        let names: Vec<&str> = items(&node["store"]).iter().filter_map(Value::as_str).collect();
        let store = format!("Store ({} of {})", node["sizes"]["store"], node["sizes"]["capacity"]);
        let counters: Vec<_> =
            counters.iter().map(|(key, it)| [key.clone(), it.to_string()]).collect();
        parts.extend([
            format!("Faces\n{}", json_table(FACE_COLUMNS, items(&node["faces"]))),
            section(
                "FIB".into(),
                "fib",
                json_table(["prefix", "hops", "next_hops"], items(&node["fib"])),
            ),
            section("PIT".into(), "pit", json_table(["name", "from", "to"], items(&node["pit"]))),
            section(store, "store", names.join("\n")),
            format!("Counters\n{}", console::table(&counters)),
        ]);
    }
    if node["forwarder"] == "nfd" {
        parts.push("For NFD's tables, run `nfdc status report` with `emu exec`.".into());
    }
    parts.join("\n\n")
}
