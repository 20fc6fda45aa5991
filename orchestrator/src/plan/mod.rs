//! From a lab to what a driver needs: nodes with faces and routes, links, and consumers.

mod events;
mod facts;
mod routing;

use std::time::Duration;

use emu_forwarder::internal::{
    Body, Data, Draw, FRAME_HEADER_BYTES, FaceId, FaceKind, Facts, Name, NodeConfig, NodeId,
    Packet, Payload, Publication, Time, datagram_lengths,
};
use serde::{Deserialize, Serialize};

use crate::lab::{Lab, RouterSettings, Workload, consumer_name, origin_name};
use crate::topology::{LineChange, Shape};
use crate::units::show_duration;
use crate::workload::Catalog;
use events::Condition;
use routing::Surveyor;

pub use events::Mark;

const LEAST_TIMEOUT: Duration = Duration::from_secs(1);
const TIMEOUT_ROUND_TRIPS: u32 = 3;
/// A generous bound on a frame's bytes besides the chunk.
const FRAME_OVERHEAD_BYTES: usize = FRAME_HEADER_BYTES + 160;

#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub seed: u64,
    /// The routers in the map's order, then the origins that are nodes of their own.
    pub nodes: Vec<NodeConfig>,
    pub routers: usize,
    /// The home of each share of the catalog.
    pub origins: Vec<NodeId>,
    /// Of each of those, as a share of the highest.
    pub reputations: Vec<f64>,
    pub consumers: Vec<Consumer>,
    /// The map's links in its order, then those of consumers, then of origins.
    pub links: Vec<PlannedLink>,
    pub workload: Workload,
    pub catalog: Catalog,
    pub has_directory: bool,
    pub reports_replica_counts: bool,
    /// Whether a node acts by the clock of the phase: by events, or by its policy's ticks.
    pub has_schedule: bool,
    pub marks: Vec<Mark>,
    pub timeout: Duration,
    /// From any consumer to any origin, with any detour and every queue empty.
    pub longest_round_trip: Duration,
}

/// The consumers of one router. They share a face, and PIT tokens tell their requests apart.
#[derive(Clone, Serialize, Deserialize)]
pub struct Consumer {
    pub name: String,
    pub count: usize,
    pub router: NodeId,
    /// The router's face toward it.
    pub face: FaceId,
    pub access_link: Option<usize>,
    /// For each share of the catalog: its nearest origin, and the hops from the router.
    pub nearest: Vec<(NodeId, u32)>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PlannedLink {
    pub ends: [End; 2],
    /// `shapes[side]` acts on packets that leave `ends[side]`.
    pub shapes: [Shape; 2],
    /// Likewise, from these times of the measurement on.
    pub changes: [Vec<(Duration, Shape)>; 2],
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum End {
    Node(NodeId, FaceId),
    Consumer(usize),
}

impl Plan {
    pub fn new(lab: &Lab) -> Self {
        let mut plan = Self {
            seed: lab.seed,
            nodes: Vec::new(),
            routers: lab.map.routers.len(),
            origins: Vec::new(),
            consumers: Vec::new(),
            links: Vec::new(),
            workload: lab.workload.clone(),
            reputations: lab.origins.relative_reputations(),
            catalog: lab.catalog,
            has_directory: lab.needs(|it| it.directory),
            reports_replica_counts: lab.needs(|it| it.replica_counts),
            has_schedule: !lab.events.list.is_empty() || lab.needs(|it| it.ticks),
            marks: Vec::new(),
            timeout: Duration::ZERO,
            longest_round_trip: Duration::ZERO,
        };
        for (name, settings) in lab.map.routers.iter().zip(&lab.routers) {
            plan.add_node(name.clone(), settings.clone());
        }
        for link in &lab.map.links {
            plan.add_link(link.ends.map(router_id), link.shapes);
        }
        for (&router, &count) in lab.consumers.at.iter().zip(&lab.consumers.counts) {
            plan.add_consumer(router, count, lab.consumers.delay);
        }
        let logs_names = lab.needs(|it| it.producer_counts);
        lab.origins.at.iter().for_each(|&router| plan.add_origin(lab, router, logs_names));
        plan.add_publications(lab);
        plan.add_events(lab);
        plan.add_routes(lab);
        plan.add_facts(lab);
        plan.add_contents(lab);
        let patience = (plan.longest_round_trip * TIMEOUT_ROUND_TRIPS).max(LEAST_TIMEOUT);
        // An Interest's lifetime is whole milliseconds.
        let millis = lab.workload.timeout.unwrap_or(patience).as_nanos().div_ceil(1_000_000);
        plan.timeout = Duration::from_millis(millis as u64).min(Workload::MAX_TIMEOUT);
        plan
    }

    /// A warning, if the lab's own time-out will change its results.
    pub fn short_timeout(&self, lab: &Lab) -> Option<String> {
        let for_searches = self.longest_round_trip * TIMEOUT_ROUND_TRIPS;
        let [timeout, longest, enough] =
            [self.timeout, self.longest_round_trip, for_searches].map(show_duration);
        if self.timeout <= self.longest_round_trip {
            return Some(format!(
                "workload.timeout is {timeout}, but a round trip takes up to {longest}; raise it, or \
                 some requests will time out by design"
            ));
        }
        (self.timeout < for_searches && lab.needs(|it| it.detours)).then(|| {
            format!(
                "workload.timeout is {timeout}, which may cut searches short; use at least {enough}"
            )
        })
    }

    pub fn name_of(&self, end: End) -> &str {
        match end {
            End::Node(node, _) => &self.nodes[node.index()].name,
            End::Consumer(consumer) => &self.consumers[consumer].name,
        }
    }

    /// Each link's two directions, in order, as they start. These are the lab's lines.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.links.iter().flat_map(|link| &link.shapes)
    }

    /// Those that a line has at any time.
    pub fn shapes_of(&self, line: usize) -> impl Iterator<Item = &Shape> {
        let (link, side) = (&self.links[line / 2], line % 2);
        [&link.shapes[side]].into_iter().chain(link.changes[side].iter().map(|it| &it.1))
    }

    /// Those that any line has at any time.
    pub fn every_shape(&self) -> impl Iterator<Item = &Shape> {
        (0..2 * self.links.len()).flat_map(|line| self.shapes_of(line))
    }

    /// Whether every packet of the whole run takes the same time on this line.
    pub fn is_steady(&self, line: usize) -> bool {
        let delay = self.links[line / 2].shapes[line % 2].delay;
        self.shapes_of(line).all(|shape| shape.is_steady() && shape.delay == delay)
    }

    /// In order of time, for a measurement that begins at `start`.
    pub fn line_changes(&self, start: Time) -> Vec<LineChange> {
        let lines = self.links.iter().flat_map(|link| &link.changes).enumerate();
        let timed =
            |line, &(at, shape): &(Duration, Shape)| LineChange { at: start + at, line, shape };
        let mut all: Vec<_> =
            lines.flat_map(|(line, own)| own.iter().map(move |it| timed(line, it))).collect();
        all.sort_by_key(|change| change.at);
        all
    }

    /// The two routers of each of the map's links.
    pub fn inner_links(&self) -> impl Iterator<Item = [(NodeId, FaceId); 2]> {
        self.links.iter().filter_map(|link| match link.ends {
            [End::Node(a, at_a), End::Node(b, at_b)] if b.index() < self.routers => {
                Some([(a, at_a), (b, at_b)])
            }
            _ => None,
        })
    }

    /// Of the frames of one chunk, at most.
    pub fn chunk_frame_bytes(&self) -> usize {
        let content = self.workload.chunk_bytes;
        usize::from(content) + FRAME_OVERHEAD_BYTES * chunk_frames(content)
    }

    fn add_node(&mut self, name: String, settings: RouterSettings) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        let RouterSettings { cache_chunks, placement, replacement, forwarding } = settings;
        self.nodes.push(NodeConfig {
            id,
            name,
            seed: self.seed,
            faces: Vec::new(),
            routes: Vec::new(),
            facts: Facts::default(),
            publication: None,
            cache_chunks,
            preload: Vec::new(),
            placement,
            replacement,
            forwarding,
            events: Vec::new(),
        });
        id
    }

    fn add_face(&mut self, node: NodeId, kind: FaceKind) -> FaceId {
        let faces = &mut self.nodes[node.index()].faces;
        faces.push(kind);
        FaceId(faces.len() as u32 - 1)
    }

    fn add_link(&mut self, nodes: [NodeId; 2], shapes: [Shape; 2]) {
        let ends = nodes.map(|node| End::Node(node, self.add_face(node, FaceKind::Link)));
        self.links.push(PlannedLink { ends, shapes, changes: Default::default() });
    }

    fn add_consumer(&mut self, router: usize, count: usize, delay: Option<Duration>) {
        let (name, router) = (consumer_name(&self.nodes[router].name), router_id(router));
        let face = self.add_face(router, FaceKind::Application);
        let access_link = delay.map(|delay| {
            let ends = [End::Consumer(self.consumers.len()), End::Node(router, face)];
            let shapes = [Shape { delay, ..Shape::default() }; 2];
            self.links.push(PlannedLink { ends, shapes, changes: Default::default() });
            self.links.len() - 1
        });
        self.consumers.push(Consumer {
            name,
            count,
            router,
            face,
            access_link,
            nearest: Vec::new(),
        });
    }

    fn add_origin(&mut self, lab: &Lab, router: usize, logs_names: bool) {
        let mut publisher = router_id(router);
        if let Some(link) = &lab.origins.link {
            let name = origin_name(&lab.map.routers[router]);
            let spread = (link.longest_delay - link.shape.delay).as_micros() as usize;
            let extra =
                Draw::seeded(self.seed).about("origin delay").about(&name).below(spread + 1);
            let delay = link.shape.delay + Duration::from_micros(extra as u64);
            publisher = self.add_node(name, RouterSettings::with_cache(0));
            self.add_link([router_id(router), publisher], [Shape { delay, ..link.shape }; 2]);
        }
        let (prefixes, chunk_bytes) = (Vec::new(), self.workload.chunk_bytes);
        self.nodes[publisher.index()].publication =
            Some(Publication { prefixes, chunk_bytes, logs_names });
        self.origins.push(publisher);
    }

    /// `None` where routers publish.
    fn link_of_origin(&self, origin: usize) -> Option<usize> {
        let has_own_nodes = self.nodes.len() > self.routers;
        has_own_nodes.then(|| self.links.len() - self.origins.len() + origin)
    }

    /// A share's holders are its home and the next origins in a seeded circle.
    fn holders(&self, lab: &Lab) -> Vec<Vec<usize>> {
        let count = self.origins.len();
        let mut circle: Vec<usize> = (0..count).collect();
        circle.sort_by_key(|&origin| {
            Draw::seeded(self.seed).about("replicas").with(origin as u64).bits()
        });
        let mut holders = vec![Vec::new(); count];
        for (place, &home) in circle.iter().enumerate() {
            holders[home]
                .extend((place..place + lab.origins.replicas).map(|it| circle[it % count]));
        }
        holders
    }

    fn add_publications(&mut self, lab: &Lab) {
        for (home, holders) in self.holders(lab).into_iter().enumerate() {
            for holder in holders {
                let publication = self.nodes[self.origins[holder].index()].publication.as_mut();
                publication.into_iter().for_each(|it| it.prefixes.push(Name::of_origin(home)));
            }
        }
    }

    fn add_routes(&mut self, lab: &Lab) {
        let survey = Surveyor::new(self, lab).survey(&Condition::at_start(self));
        self.longest_round_trip = survey.longest_round_trip;
        let origin_hops = u32::from(lab.origins.link.is_some());
        for of_share in survey.nearest {
            // The map starts whole, so every consumer has an origin.
            for (consumer, (origin, hops)) in
                self.consumers.iter_mut().zip(of_share.into_iter().flatten())
            {
                consumer.nearest.push((self.origins[origin], hops + origin_hops));
            }
        }
        self.add_reconvergence(lab, &survey.routes);
        for (node, routes) in self.nodes.iter_mut().zip(survey.routes) {
            node.routes = routes.to_origins;
            (node.facts.ways_to_routers, node.facts.second_paths) =
                (routes.to_routers, routes.second_paths);
        }
    }
}

fn router_id(router: usize) -> NodeId {
    NodeId(router as u32)
}

/// How many frames carry a chunk, give or take one for a size within a header's length of a step.
pub fn chunk_frames(content_bytes: u16) -> usize {
    let data =
        Data { name: Name::of_chunk(0, 1, 0), payload: Payload::Generated { content_bytes } };
    datagram_lengths(&Packet::bare(Body::Data(data))).len()
}
