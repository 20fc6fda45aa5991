//! The rows of the CSV files. Field names are column names, and are promised to users.

#![warn(missing_docs)]

use std::collections::BTreeMap;

use emu_model::table::Text;
use emu_model::workload::Traffic;
use serde::{Deserialize, Serialize};

/// One measured request for a chunk: a row of `requests.csv`. Times are lab time.
///
/// Where the outcome is [`Fate::Answered`], all that concerns the Data's source is unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RequestRow {
    /// From 0. The chunks of one download have consecutive ids.
    pub id: u64,
    /// Who asked.
    pub consumer: Text,
    /// The consumer's router.
    pub router: Text,
    /// The object's number. Under a Zipf workload, 1 is the most popular.
    pub object: u64,
    /// The chunk's number within the object, from 0.
    pub chunk: u64,
    /// The nearest origin that has the object.
    pub origin: Text,
    /// The links from the router to that origin.
    pub origin_hops: u32,
    /// When the first attempt was due, from the start of the measurement.
    pub sent_ms: f64,
    /// From then until the Data came. `None` if it never did.
    pub latency_ms: Option<f64>,
    /// The part of that latency which the machine added. It is 0 in a simulation.
    pub excess_ms: Option<f64>,
    /// The node that answered, or empty.
    pub served_by: Text,
    /// The links that the Data crossed from that node to the router.
    pub hops: Option<u16>,
    /// How many Interests the consumer sent.
    pub attempts: u8,
    /// Whether the Data was fetched by another request's Interest.
    pub aggregated: Option<bool>,
    /// How it ended.
    pub outcome: Fate,
    /// How long after `sent_ms` the first attempt really left.
    pub late_ms: f64,
    /// The attempts that got neither Data nor a Nack in time.
    pub timeouts: u8,
    /// Whether the Interest had left the route to its origin when it was answered.
    pub off_path: Option<bool>,
    /// The number of the download that it is part of.
    pub download: u64,
    /// Which part of the workload made it.
    pub traffic: Traffic,
    /// That of the object's home, as a share of the highest.
    pub reputation: Option<f64>,
    /// The Interest's name, where a lab's programs made the requests.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Text>,
}

/// One request for a whole object: a row of `downloads.csv`.
#[derive(Default, Serialize)]
#[expect(missing_docs, reason = "`emu` does not export it")]
pub struct DownloadRow {
    pub download: u64,
    pub consumer: Text,
    pub router: Text,
    pub object: u64,
    pub chunks: u64,
    /// Empty if the source of a chunk is unknown.
    pub hits: Option<u64>,
    pub start_ms: f64,
    /// Empty unless every chunk came.
    pub download_ms: Option<f64>,
}

/// How a request ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fate {
    /// A router answered from its content store.
    Cache,
    /// An origin answered.
    Origin,
    /// Data came through an NFD, which does not tell from where.
    Answered,
    /// The last attempt got no answer in time.
    #[default]
    Timeout,
    /// The last attempt got a Nack.
    Nack,
}

/// What one node counted during the measurement: a row of `nodes.csv`.
///
/// The counts are `None` for a node whose process died.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeRow {
    /// Its name.
    pub node: Text,
    /// Whether it is a router or an origin.
    pub role: Role,
    /// Interests that arrived: `hits` + `misses` + `published` + `refused`.
    pub interests: Option<u64>,
    /// Interests that its content store answered.
    pub hits: Option<u64>,
    /// Interests that its content store did not answer.
    pub misses: Option<u64>,
    /// Copies that it stored.
    pub insertions: Option<u64>,
    /// Copies that it evicted.
    pub evictions: Option<u64>,
    /// Copies that it held at the end.
    pub cached: Option<usize>,
    /// Copies that it held at the start.
    pub cached_at_start: Option<usize>,
    /// The chunks that its content store can hold.
    pub capacity: usize,
    /// Interests that it answered as an origin.
    pub published: Option<u64>,
    /// Misses that waited for an Interest which had been sent already.
    pub aggregated: Option<u64>,
    /// Interests that had looped, or had no hop left.
    pub refused: Option<u64>,
    /// PIT entries that nobody answered.
    pub expired: Option<u64>,
    /// Data and Nacks that nobody waited for.
    pub unsolicited: Option<u64>,
    /// The path of its log, within a result folder.
    pub log: String,
    /// Interests that it sent off their route, to look for a copy.
    pub probes: Option<u64>,
    /// Those of them that brought Data back, in time or not.
    pub probes_answered: Option<u64>,
    /// Data packets that arrived.
    pub data: Option<u64>,
    /// Its share of the Interests and Data that reached all routers.
    pub load_share: Option<f64>,
    /// Hits for each copy that it held.
    pub caching_efficiency: Option<f64>,
    /// The share of arriving Data that it stored.
    pub caching_frequency: Option<f64>,
    /// The mean time for which its evicted copies had been stored.
    pub absorption_s: Option<f64>,
    /// Packets that came while an event had stopped it.
    pub ignored: Option<u64>,
    /// Copies that it lost by stopping or restarting.
    pub wiped: Option<u64>,
    /// What its policies counted and published, by name. Each is a column `policy_<name>`.
    #[serde(skip)]
    pub policy_numbers: BTreeMap<String, f64>,
}

/// What a node is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// One of the map's routers.
    #[default]
    Router,
    /// An origin that is a node of its own.
    Origin,
}

/// What was sent over one direction of a link: a row of `links.csv`.
///
/// The counts are `None` where a dead node or a restless network leaves them unknown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkRow {
    /// The sender.
    pub from: Text,
    /// The receiver.
    pub to: Text,
    /// The configured delay, at the start of the run.
    pub delay_ms: f64,
    /// Interests.
    pub interests: Option<u64>,
    /// Data packets that were asked for.
    pub data: Option<u64>,
    /// The bytes of all frames, with their Ethernet headers.
    pub bytes: Option<u64>,
    /// Frames that never arrived.
    pub drops: Option<u64>,
    /// Nacks.
    pub nacks: Option<u64>,
    /// The drops that the link's loss and queue do not account for.
    pub unexplained_drops: Option<u64>,
    /// Data packets that nobody asked for.
    pub pushes: Option<u64>,
    /// Frames. A large packet takes several.
    pub frames: Option<u64>,
    /// Control messages.
    pub control: Option<u64>,
    /// Their part of `bytes`.
    pub control_bytes: Option<u64>,
}
