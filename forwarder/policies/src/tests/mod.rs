//! The pipeline, driven by hand.

mod context;
mod efib;
mod failures;
mod junk;
mod nrr;
mod pipeline;
mod placement;
mod registration;
mod replacement;
mod room;
mod selectors;

use std::sync::LazyLock;
use std::time::Duration;

use emu_core::*;
use serde::{Deserialize, Serialize};

static BUILT_IN: LazyLock<Registry> = LazyLock::new(crate::registry);

/// Makes a `Policy` with no parameters of a type that has a default.
macro_rules! test_policy {
    ($policy:ty, $name:literal) => {
        impl Policy for $policy {
            const INFO: PolicyInfo = PolicyInfo { name: $name, ..policy_info!() };

            fn new(_: &PolicySpec) -> PolicyResult<Self> {
                Ok(Self::default())
            }
        }
    };
}
use test_policy;

/// What a node has sent, out of its boxes.
type Sent = Vec<(FaceId, Packet)>;

const CONSUMER: FaceId = FaceId(0);
const DOWN: FaceId = FaceId(1);
const UP: FaceId = FaceId(2);
const SIDE: FaceId = FaceId(3);

/// A router with a consumer and three links, whose route to origin 0 is `UP`.
fn config(id: u32) -> NodeConfig {
    NodeConfig {
        id: NodeId(id),
        name: format!("r{id}"),
        seed: 1,
        faces: vec![FaceKind::Application, FaceKind::Link, FaceKind::Link, FaceKind::Link],
        routes: vec![Route { prefix: Name::of_origin(0), next_hop: next_hop(UP, 3) }],
        facts: Facts { origin_hops: 1, ..Facts::default() },
        foreign_faces: Vec::new(),
        preload: Vec::new(),
        events: Vec::new(),
        publication: None,
        cache_chunks: 2,
        placement: PolicyKind::Placement.default_policy(),
        cache_bytes: None,
        freshness: None,
        pit_size: None,
        suppression: None,
        multicast: Vec::new(),
        is_nfd: false,
        knows_future: false,
        counts_requests: false,
        preload_bytes: Vec::new(),
        replacement: PolicyKind::Replacement.default_policy(),
        forwarding: PolicyKind::Forwarding.default_policy(),
    }
}

fn spec(kind: PolicyKind, name: &str, parameters: &[(&str, Value)]) -> PolicySpec {
    let mut spec = BUILT_IN.info(kind, name).unwrap().with_defaults();
    for (key, value) in parameters {
        *spec.parameters.get_mut(*key).unwrap() = value.clone();
    }
    spec
}

fn next_hop(face: FaceId, hops: u32) -> NextHop {
    NextHop { face, hops, round_trip: Duration::from_millis(10) * (hops + 1) }
}

fn at(millis: u64) -> Time {
    Time(0) + Duration::from_millis(millis)
}

/// An Interest as a consumer sends it, with a lifetime of one second.
fn interest(object: u64, request: u64, attempt: u8) -> Packet {
    let interest = Interest {
        nonce: Some(request as u32 * 16 + u32::from(attempt)),
        lifetime: Some(Duration::from_secs(1)),
        ..Interest::new(Name::of_chunk(0, object, 0))
    };
    Packet {
        pit_token: Some(PitToken::from(request.to_be_bytes())),
        tracking: Some(Tracking { request, attempt, ..Tracking::default() }),
        ..Packet::bare(Body::Interest(interest))
    }
}

fn unboxed(sends: Sends) -> Sent {
    sends.into_iter().map(|(face, packet)| (face, *packet)).collect()
}

fn handle(node: &mut Node, millis: u64, face: FaceId, packet: Packet) -> Sent {
    let mut sends = Sends::new();
    node.on_packet(at(millis), face, Box::new(packet), &mut sends).unwrap();
    unboxed(sends)
}

fn tick(node: &mut Node, millis: u64) -> Sent {
    let mut sends = Sends::new();
    node.on_time(at(millis), &mut sends).unwrap();
    unboxed(sends)
}

fn only(mut sends: Sent) -> (FaceId, Packet) {
    assert_eq!(sends.len(), 1, "{sends:?}");
    sends.remove(0)
}

fn node_of(config: &NodeConfig) -> Node {
    Node::new(config, &BUILT_IN).unwrap()
}

fn policy_mut(config: &mut NodeConfig, kind: PolicyKind) -> &mut PolicySpec {
    match kind {
        PolicyKind::Placement => &mut config.placement,
        PolicyKind::Replacement => &mut config.replacement,
        PolicyKind::Forwarding => &mut config.forwarding,
    }
}

/// A node that runs a test's own policy in place of the configured one of its kind.
fn node_running(policy: AnyRegistration, mut config: NodeConfig) -> Node {
    let (mut registry, (kind, info)) = (BUILT_IN.clone(), policy.describe());
    registry.add(policy).unwrap();
    *policy_mut(&mut config, kind) = info.with_defaults();
    Node::new(&config, &registry).unwrap()
}

fn router() -> Node {
    node_of(&config(0))
}

fn chunk(object: u64, chunk: u64) -> Name {
    Name::of_chunk(0, object, chunk)
}

/// The objects in the content store, in ascending order.
fn stored_objects(node: &Node) -> Vec<u64> {
    let mut objects: Vec<u64> = node.cached_names().map(|it| it.object().unwrap()).collect();
    objects.sort_unstable();
    objects
}

/// Has the consumer ask for an object that is not stored, and the origin answer.
fn fetch_from_origin(node: &mut Node, millis: u64, object: u64) {
    let (face, sent) = only(handle(node, millis, CONSUMER, interest(object, object, 0)));
    handle(node, millis, face, origin_answer(sent));
}

fn faces(sends: &Sent) -> Vec<FaceId> {
    sends.iter().map(|(face, _)| *face).collect()
}

fn nack(mut sent: Packet, reason: NackReason) -> Packet {
    let Body::Interest(interest) = sent.body else { panic!("not an Interest") };
    sent.body = Body::Nack(reason, interest);
    sent
}

fn origin_config() -> NodeConfig {
    let publication = Publication { origins: vec![0, 1], chunk_bytes: 100, logs_names: false };
    NodeConfig { publication: Some(publication), ..config(99) }
}

fn origin() -> Node {
    node_of(&origin_config())
}

/// What origin 99 answers to an Interest that a router sent.
fn origin_answer(sent: Packet) -> Packet {
    only(handle(&mut origin(), 0, DOWN, sent)).1
}
