//! From a lab to what a driver needs: nodes with faces and routes, links, and consumers.

mod condition;
mod events;
mod facts;
mod greedy;
mod hosts;
mod lines;
mod origins;
mod paths;
mod programs;
mod routing;
mod timeout;

use std::time::Duration;

use emu_core::{
    FRAME_HEADER_BYTES, FaceId, FaceKind, Facts, NFD_SUPPRESSION, Name, NodeConfig, NodeId,
    Sampling,
};
use serde::{Deserialize, Serialize};

use crate::error::{BadInput, Checked};
use crate::lab::{
    Catalog, Document, Lab, Resources, RouterSettings, Workload, chunk_frames, consumer_name,
};
use crate::topology::Shape;
use crate::topology::routes::Routing;

pub use condition::Condition;
pub use events::Mark;
pub use paths::Paths;
pub use programs::PlannedProgram;

/// A generous bound on a frame's bytes besides the chunk.
const FRAME_OVERHEAD_BYTES: usize = FRAME_HEADER_BYTES + 160;

#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub seed: u64,
    /// The routers in the map's order, then the origins that are nodes of their own.
    pub nodes: Vec<NodeConfig>,
    pub routers: usize,
    /// The routers that have no forwarder, each with the prefixes that it serves.
    pub free_nodes: Vec<(NodeId, Vec<Name>)>,
    pub routing: Routing,
    /// If there are any, their requests are the measured ones.
    pub programs: Vec<PlannedProgram>,
    /// When the routes to them follow events, and the network that they then are of.
    pub reconvergences: Vec<(Duration, Condition)>,
    /// Whether the built-in consumers make requests.
    pub has_consumers: bool,
    /// The home of each share of the catalog.
    pub origins: Vec<NodeId>,
    /// Of each of those, as a share of the highest.
    pub reputations: Vec<f64>,
    /// Of popularity, scarcity and reputation, if the metric `utility` is wanted.
    pub utility_weights: Option<[f64; 3]>,
    pub consumers: Vec<Consumer>,
    /// The map's links in its order, then those of consumers, then of origins.
    pub links: Vec<PlannedLink>,
    pub workload: Workload,
    pub catalog: Catalog,
    pub keeps_objects: bool,
    pub has_directory: bool,
    pub has_trails: bool,
    pub reports_replica_counts: bool,
    pub sampling: Sampling,
    /// Whether a policy forwards by the round trips or loads that it measures.
    pub steers_by_time: bool,
    pub marks: Vec<Mark>,
    pub timeout: Duration,
    /// From any consumer to any origin, with any detour and every queue empty.
    pub longest_round_trip: Duration,
    extent: timeout::Extent,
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

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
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
            free_nodes: lab
                .forwarders
                .free
                .iter()
                .map(|(&it, all)| (router_id(it), all.clone()))
                .collect(),
            routing: lab.routing,
            programs: Vec::new(),
            reconvergences: Vec::new(),
            has_consumers: lab.has_consumers,
            origins: Vec::new(),
            consumers: Vec::new(),
            links: Vec::new(),
            workload: lab.workload.clone(),
            reputations: lab.origins.relative_reputations(),
            utility_weights: lab.utility_weights(),
            has_trails: lab.needs(|it| it.trails),
            catalog: lab.catalog.clone(),
            keeps_objects: lab.keeps_objects(),
            has_directory: lab.needs(|it| it.directory),
            reports_replica_counts: lab.needs(|it| it.replica_counts),
            sampling: lab.sampling(),
            steers_by_time: lab.needs(|it| it.round_trips),
            marks: Vec::new(),
            timeout: Duration::ZERO,
            longest_round_trip: Duration::ZERO,
            extent: timeout::Extent::default(),
        };
        for (name, settings) in lab.map.routers.iter().zip(&lab.routers) {
            plan.add_node(name.clone(), settings.clone());
        }
        for &router in &lab.forwarders.nfd {
            let node = &mut plan.nodes[router];
            (node.is_nfd, node.suppression) = (true, node.suppression.or(Some(NFD_SUPPRESSION[0])));
        }
        for link in &lab.map.links {
            plan.add_link(link.ends.map(router_id), link.shapes);
        }
        for (&router, &count) in lab.consumers.at.iter().zip(&lab.consumers.counts) {
            plan.add_consumer(router, count, lab.consumers.delay);
        }
        let logs_names = lab.needs(|it| it.producer_counts);
        lab.origins.at.iter().for_each(|&router| plan.add_origin(lab, router, logs_names));
        plan.nodes.iter_mut().for_each(|node| node.multicast.clone_from(&lab.keys.multicast));
        plan.mark_foreign_faces();
        plan.add_programs(lab);
        plan.add_publications(lab);
        plan.add_events(lab);
        plan.add_routes(lab);
        plan.add_facts(lab);
        plan.add_contents(lab, &lab.contents);
        plan.set_timeout(lab);
        plan
    }

    pub fn name_of(&self, end: End) -> &str {
        match end {
            End::Node(node, _) => &self.nodes[node.index()].name,
            End::Consumer(consumer) => &self.consumers[consumer].name,
        }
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
        let knows_future = settings.policies().iter().any(|it| it.needs.future);
        let RouterSettings { cache_chunks, cache_bytes, pit, placement, replacement, forwarding } =
            settings;
        self.nodes.push(NodeConfig {
            id,
            name,
            seed: self.seed,
            faces: Vec::new(),
            foreign_faces: Vec::new(),
            routes: Vec::new(),
            facts: Facts::default(),
            publication: None,
            cache_chunks,
            cache_bytes,
            freshness: self.workload.freshness.filter(|_| cache_chunks > 0),
            pit_size: pit.size,
            suppression: pit.suppression,
            multicast: Vec::new(),
            is_nfd: false,
            knows_future,
            counts_requests: self.utility_weights.is_some(),
            preload: Vec::new(),
            preload_bytes: Vec::new(),
            placement: placement.spec,
            replacement: replacement.spec,
            forwarding: forwarding.spec,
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
}

fn router_id(router: usize) -> NodeId {
    NodeId(router as u32)
}

/// `warnings` may be filled even on an error, which they often explain.
pub fn read(
    document: &Document,
    resources: &Resources,
    is_measured: bool,
    warnings: &mut Vec<String>,
) -> Checked<(Lab, Plan)> {
    let lab = Lab::read(document, resources, warnings)?;
    if is_measured {
        lab.check_measurable(document)?;
    }
    let mut plan = Plan::new(&lab);
    if lab.needs(|it| it.greedy_fill) {
        let contents = greedy::fill(&lab, &plan).map_err(|error| BadInput::at(&lab.name, error))?;
        plan.add_contents(&lab, &contents);
    }
    plan.check_usual_timeout(&lab)?;
    warnings.extend(plan.short_timeout(&lab));
    Ok((lab, plan))
}
