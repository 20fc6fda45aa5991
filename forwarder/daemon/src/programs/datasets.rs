//! This forwarder's tables as NFD's status datasets, which `nfdc` reads.

use std::collections::{BTreeMap, VecDeque};
use std::time::SystemTime;

use emu_core::wire::tlv::{put, put_integer, put_nested};
use emu_core::wire::{self, NAME};
use emu_core::{Data, FaceId, Inheritance, Name, NextHop, Strategy};

use super::lobby::Lobby;
use super::{Host, face_id};
use crate::clock;
use crate::flow::FaceFlows;
use crate::management::datasets::{
    CS_ENTRIES, ENTRY, HITS, MISSES, PART, RECEIVED, SENT, strategy_name,
};
use crate::management::parameters::{
    CAPACITY, COST, EXPIRATION_PERIOD, FACE_ID, FLAGS, FROM_ROUTING, LOCAL_URI, ON_DEMAND, ORIGIN,
    PERMANENT, PERSISTENCY, STATIC, STRATEGY, URI, route_flags,
};
use crate::management::{Call, Fields, SEGMENT, VERSION};

const SEGMENT_BYTES: usize = 8000;
/// `nfdc status report` fetches seven at once.
const MOST_KEPT: usize = 16;
const UDP_CHANNEL: &str = "udp4://0.0.0.0:6363";
const UNIX_CHANNEL: &str = "unix:///run/nfd/nfd.sock";
const FORWARDER_VERSION: u64 = 128;
/// The start and the present, then the sizes of the name tree, FIB, PIT, measurements and store.
const GENERAL_FIGURES: std::ops::RangeFrom<u64> = 129..;
const SATISFIED: u64 = 153;
const UNSATISFIED: u64 = 154;
const CHANNEL: u64 = 130;
const URI_SCHEME: u64 = 131;
const FACE_SCOPE: u64 = 132;
const LINK_TYPE: u64 = 134;
const FACE_FILTER: u64 = 150;
const POINT_TO_POINT: u64 = 0;
const ADMITS_AND_SERVES: u64 = 3;

pub struct Datasets {
    started_ms: u64,
    last_version: u64,
    /// The segments of the latest datasets. A client may ask for the first one again.
    kept: VecDeque<Vec<Data>>,
}

pub struct Face {
    pub face: FaceId,
    pub uri: String,
    pub local_uri: &'static str,
    flows: FaceFlows,
}

pub fn faces_of(lobby: &Lobby, Host { faces, .. }: &Host) -> Vec<Face> {
    let links = (0..).map(FaceId).zip(faces.peers().iter().zip(&faces.flows));
    let links = links.map(|(face, (socket, &flows))| Face {
        face,
        uri: format!("udp4://{}", socket.peer),
        local_uri: UDP_CHANNEL,
        flows,
    });
    let programs = lobby.guests().map(|(face, guest)| Face {
        face,
        uri: format!("fd://{}", face.0),
        local_uri: UNIX_CHANNEL,
        flows: guest.flows,
    });
    links.chain(programs).collect()
}

fn unix_millis() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64
}

fn put_integers(out: &mut Vec<u8>, fields: impl IntoIterator<Item = (u64, u64)>) {
    fields.into_iter().for_each(|(kind, value)| put_integer(out, kind, value));
}

impl Datasets {
    pub fn new() -> Self {
        Self { started_ms: unix_millis(), last_version: 0, kept: VecDeque::new() }
    }

    /// `None` if `name` asks for no dataset.
    pub fn segment(
        &mut self,
        call: &Call,
        name: &Name,
        lobby: &Lobby,
        host: &Host,
    ) -> Option<Data> {
        if Fields(&name.encoded()).first(VERSION).is_some() {
            return self.kept.iter().flatten().find(|it| it.name.starts_with(name)).cloned();
        }
        let mut content = Vec::new();
        let out = &mut content;
        match call.verb.as_str() {
            "status/general" => self.put_general(out, lobby, host),
            "faces/list" => put_faces(out, Fields(&[]), lobby, host),
            "faces/query" => {
                put_faces(out, Fields(&call.argument).first(FACE_FILTER)?, lobby, host)
            }
            "faces/channels" => put_channels(out),
            "fib/list" => put_fib(out, host),
            "rib/list" => put_rib(out, lobby, host),
            "cs/info" => put_store(out, host),
            "strategy-choice/list" => put_strategies(out, host),
            _ => return None,
        }
        self.publish(name, &content)
    }

    /// Returns the first segment.
    fn publish(&mut self, prefix: &Name, content: &[u8]) -> Option<Data> {
        self.last_version = unix_millis().max(self.last_version + 1);
        let (mut versioned, mut last) = (prefix.encoded().to_vec(), Vec::new());
        let count = content.len().div_ceil(SEGMENT_BYTES).max(1);
        put_integer(&mut versioned, VERSION, self.last_version);
        put_integer(&mut last, SEGMENT, count as u64 - 1);
        let segment = |number: usize| {
            let mut name = versioned.clone();
            put_integer(&mut name, SEGMENT, number as u64);
            let part = content.chunks(SEGMENT_BYTES).nth(number).unwrap_or_default();
            Some(wire::sign_with_digest(Name::decode(&name).ok()?, part, Some(&last)))
        };
        let segments: Vec<Data> = (0..count).map(segment).collect::<Option<_>>()?;
        let first = segments.first().cloned();
        self.kept.truncate(MOST_KEPT - 1);
        self.kept.push_front(segments);
        first
    }

    fn put_general(&self, out: &mut Vec<u8>, lobby: &Lobby, Host { node, faces, .. }: &Host) {
        put(out, FORWARDER_VERSION, concat!("emu ", env!("CARGO_PKG_VERSION")).as_bytes());
        let (tables, counters) = (node.tables(0), node.counters);
        let sizes =
            [tables.prefixes + tables.pending, tables.prefixes, tables.pending, 0, tables.cached];
        let figures = [self.started_ms, unix_millis()].into_iter().chain(sizes.map(|it| it as u64));
        put_integers(out, GENERAL_FIGURES.zip(figures));
        let flows: FaceFlows = faces.flows.iter().copied().chain([lobby.flows()]).sum();
        put_packets(out, flows);
        let brought = counters.data.saturating_sub(counters.unsolicited);
        put_integer(out, SATISFIED, counters.hits + counters.published + brought);
        put_integer(out, UNSATISFIED, counters.expired + flows.sent.nacks);
    }
}

fn put_packets(out: &mut Vec<u8>, FaceFlows { received, sent }: FaceFlows) {
    for (kinds, flow) in [(RECEIVED, received), (SENT, sent)] {
        put_integers(out, kinds.into_iter().zip([flow.interests, flow.data, flow.nacks]));
    }
}

fn put_faces(out: &mut Vec<u8>, filter: Fields, lobby: &Lobby, host: &Host) {
    for Face { face, uri, local_uri, flows } in faces_of(lobby, host) {
        let is_program = local_uri == UNIX_CHANNEL;
        let persistency = if is_program { ON_DEMAND } else { PERMANENT };
        let traits = [
            (FACE_SCOPE, is_program.into()),
            (PERSISTENCY, persistency),
            (LINK_TYPE, POINT_TO_POINT),
        ];
        let has_scheme = |scheme: String| {
            [&*uri, local_uri].iter().any(|it| it.starts_with(&format!("{scheme}:")))
        };
        let mut numbers = traits.into_iter().chain([(FACE_ID, face_id(face))]);
        let is_wanted = numbers.all(|(kind, own)| filter.integer(kind).is_none_or(|it| it == own))
            && filter.text(URI).is_none_or(|it| it == uri)
            && filter.text(LOCAL_URI).is_none_or(|it| it == local_uri)
            && filter.text(URI_SCHEME).is_none_or(has_scheme);
        if is_wanted {
            put_nested(out, ENTRY, |out| {
                put_integer(out, FACE_ID, face_id(face));
                put(out, URI, uri.as_bytes());
                put(out, LOCAL_URI, local_uri.as_bytes());
                put_integers(out, traits);
                put_packets(out, flows);
                put_integers(
                    out,
                    [(RECEIVED[3], flows.received.bytes), (SENT[3], flows.sent.bytes), (FLAGS, 0)],
                );
            });
        }
    }
}

fn put_channels(out: &mut Vec<u8>) {
    for uri in [UDP_CHANNEL, UNIX_CHANNEL] {
        put_nested(out, CHANNEL, |out| put(out, LOCAL_URI, uri.as_bytes()));
    }
}

/// The round trip to the route's end, in milliseconds.
fn cost_of(next_hop: &NextHop) -> u64 {
    next_hop.round_trip.as_millis() as u64
}

/// Each part is a run of integers.
fn put_prefixes(out: &mut Vec<u8>, parts: impl IntoIterator<Item = (Name, Vec<(u64, u64)>)>) {
    let mut by_prefix = BTreeMap::<Name, Vec<_>>::new();
    parts.into_iter().for_each(|(prefix, part)| by_prefix.entry(prefix).or_default().push(part));
    for (prefix, parts) in by_prefix {
        put_nested(out, ENTRY, |out| {
            put(out, NAME, &prefix.encoded());
            parts.into_iter().for_each(|part| put_nested(out, PART, |out| put_integers(out, part)));
        });
    }
}

fn next_hops(host: &Host) -> impl Iterator<Item = (Name, NextHop)> {
    let entries = host.node.fib().into_iter();
    entries.flat_map(|(prefix, all)| all.into_iter().map(move |it| (prefix.clone(), it)))
}

fn put_fib(out: &mut Vec<u8>, host: &Host) {
    let record = |it: NextHop| vec![(FACE_ID, face_id(it.face)), (COST, cost_of(&it))];
    put_prefixes(out, next_hops(host).map(|(prefix, it)| (prefix, record(it))));
}

fn put_rib(out: &mut Vec<u8>, Lobby { rib, .. }: &Lobby, host: &Host) {
    let route = |face, origin, cost, flags| {
        vec![(FACE_ID, face_id(face)), (ORIGIN, origin), (COST, cost), (FLAGS, route_flags(flags))]
    };
    let added = rib.local.iter().map(|it| {
        let mut fields = route(it.face, it.origin, it.cost, it.inheritance);
        let left = it.expiry.map(|expiry| expiry.since(clock::now()).as_millis() as u64);
        fields.extend(left.map(|millis| (EXPIRATION_PERIOD, millis)));
        (it.prefix.clone(), fields)
    });
    let to_programs = rib.remote.iter().flat_map(|(prefix, ways)| {
        let fields =
            move |it: &NextHop| route(it.face, FROM_ROUTING, cost_of(it), ways.inheritance);
        ways.next_hops.iter().map(move |(it, _)| (prefix.clone(), fields(it)))
    });
    let to_origins = next_hops(host).filter(|(prefix, _)| prefix.is_lab_content());
    let to_origins = to_origins
        .map(|(prefix, it)| (prefix, route(it.face, STATIC, cost_of(&it), Inheritance::default())));
    put_prefixes(out, added.chain(to_programs).chain(to_origins));
}

fn put_store(out: &mut Vec<u8>, Host { node, .. }: &Host) {
    let (tables, counters) = (node.tables(0), node.counters);
    put_nested(out, ENTRY, |out| {
        put_integers(out, [(CAPACITY, tables.capacity as u64), (FLAGS, ADMITS_AND_SERVES)]);
        put_integer(out, CS_ENTRIES, tables.cached as u64);
        put_integers(out, [(HITS, counters.hits), (MISSES, counters.misses)]);
    });
}

fn put_strategies(out: &mut Vec<u8>, host: &Host) {
    let mut choices = BTreeMap::from([(Vec::new(), Strategy::BestRoute)]);
    choices
        .extend(host.node.strategies().iter().map(|(prefix, it)| (prefix.encoded().to_vec(), *it)));
    for (prefix, strategy) in choices {
        put_nested(out, ENTRY, |out| {
            put(out, NAME, &prefix);
            put_nested(out, STRATEGY, |out| put(out, NAME, &strategy_name(strategy, "").encoded()));
        });
    }
}
