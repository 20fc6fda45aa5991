//! Least-cost routes.
//!
//! Of equally cheap paths the one with the fewest hops wins, then the one with the least delay,
//! then the one whose next hop has the first name in byte order. All sums are in integers, so a
//! tie is exact.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;
use std::time::Duration;

use petgraph::algo::dijkstra;
use petgraph::graph::{EdgeReference, NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;

use serde::{Deserialize, Serialize};

use super::{Link, Map, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Routing {
    /// There and back, since Data returns along its Interest's path.
    Delay,
    Hops,
    /// In the Interest's direction.
    Weight,
}

impl Routing {
    pub const NAMES: &[(&str, Routing)] =
        &[("delay", Routing::Delay), ("hops", Routing::Hops), ("weight", Routing::Weight)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// A router's way to one destination.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// `None` at the destination.
    pub exit: Option<Exit>,
    /// In the routing's own unit: nanoseconds, for delay.
    pub cost: u128,
    pub hops: u32,
    pub round_trip: Duration,
}

/// Compared field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Length {
    shunned: u32,
    cost: u128,
    hops: u32,
    round_trip_nanos: u128,
}

impl Length {
    fn by(self, exit: Option<Exit>) -> Step {
        let round_trip = Duration::from_nanos(self.round_trip_nanos as u64);
        Step { exit, cost: self.cost, hops: self.hops, round_trip }
    }
}

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            shunned: self.shunned + other.shunned,
            cost: self.cost + other.cost,
            hops: self.hops + other.hops,
            round_trip_nanos: self.round_trip_nanos + other.round_trip_nanos,
        }
    }
}

/// A link, and the side of it that an Interest leaves.
pub type Exit = (usize, usize);

/// A place where routes may end.
pub struct Goal {
    pub router: usize,
    /// The link from there to the goal itself, and its round trip.
    pub beyond: Option<(Exit, Duration)>,
    /// Of equally near goals, the one with the lowest wins.
    pub id: usize,
}

pub struct RouteFinder {
    /// Of the links that are in use. An edge holds its position in the map.
    graph: UnGraph<(), usize>,
    links: Vec<Link>,
    routing: Routing,
}

impl RouteFinder {
    /// `shapes` gives those of each of the map's links, or `None` for one that is out of use.
    pub fn new(map: &Map, routing: Routing, shapes: impl Fn(usize) -> Option<[Shape; 2]>) -> Self {
        let mut links = map.links.clone();
        let graph = map.graph().filter_map(
            |_, ()| Some(()),
            |edge, ()| {
                links[edge.index()].shapes = shapes(edge.index())?;
                Some(edge.index())
            },
        );
        Self { graph, links, routing }
    }

    /// A step for each router that has a way there.
    pub fn toward(&self, destination: usize) -> Vec<Option<Step>> {
        self.toward_shunning(destination, &[])
    }

    /// Each router's step to the nearest of `goals`, and that one's id. All routers break ties
    /// alike, so the routers of a path agree on its end.
    pub fn toward_nearest(&self, goals: impl Iterator<Item = Goal>) -> Vec<Option<(Step, usize)>> {
        let start = |Goal { router, beyond, id }| {
            let round_trip_nanos = beyond.map_or(0, |it| it.1.as_nanos());
            let cost = if self.routing == Routing::Delay { round_trip_nanos } else { 0 };
            let length = Length { cost, round_trip_nanos, ..Length::default() };
            Reverse((length, id, router, beyond.map(|it| it.0), router))
        };
        // Dijkstra's search from all goals at once. An item has the next hop before the router.
        let mut frontier: BinaryHeap<_> = goals.map(start).collect();
        let mut nearest = vec![None; self.graph.node_count()];
        while let Some(Reverse((length, id, _, exit, router))) = frontier.pop() {
            if nearest[router].is_some() {
                continue;
            }
            nearest[router] = Some((length.by(exit), id));
            for edge in self.graph.edges(NodeIndex::new(router)) {
                if nearest[edge.target().index()].is_none() {
                    let (first, exit) = self.leaving(edge.target(), edge);
                    frontier.push(Reverse((
                        first + length,
                        id,
                        router,
                        Some(exit),
                        edge.target().index(),
                    )));
                }
            }
        }
        nearest
    }

    /// Over as few of the `shunned` links as can be, whatever that costs.
    pub fn toward_shunning(&self, destination: usize, shunned: &[Exit]) -> Vec<Option<Step>> {
        let leaving = |router, edge: EdgeReference<usize>| {
            let (length, exit) = self.leaving(router, edge);
            (Length { shunned: shunned.iter().any(|it| it.0 == exit.0).into(), ..length }, exit)
        };
        // The search spreads out from the destination, against the Interests' direction.
        let inward = |edge: EdgeReference<usize>| leaving(edge.target(), edge).0;
        let length = dijkstra(&self.graph, NodeIndex::new(destination), None, inward);
        let step = |router: NodeIndex| {
            let own = length.get(&router)?;
            let ways = self.graph.edges(router).map(|edge| {
                let (first, exit) = leaving(router, edge);
                (first + length[&edge.target()], edge.target(), exit)
            });
            let best = ways.min().filter(|_| router.index() != destination);
            Some(own.by(best.map(|(.., exit)| exit)))
        };
        self.graph.node_indices().map(step).collect()
    }

    /// A step by each neighbour that has one of its own in `steps`, cheapest first.
    pub fn by_each_neighbour(&self, router: usize, steps: &[Option<Step>]) -> Vec<Step> {
        let router = NodeIndex::new(router);
        let ways = self.graph.edges(router).filter_map(|edge| {
            let Step { cost, hops, round_trip, .. } = steps[edge.target().index()]?;
            let rest = Length { shunned: 0, cost, hops, round_trip_nanos: round_trip.as_nanos() };
            let (first, exit) = self.leaving(router, edge);
            Some((first + rest, edge.target(), exit))
        });
        let mut ways: Vec<_> = ways.collect();
        ways.sort();
        ways.into_iter().map(|(length, _, exit)| length.by(Some(exit))).collect()
    }

    /// The length of a link for an Interest that leaves `router`.
    fn leaving(&self, router: NodeIndex, edge: EdgeReference<usize>) -> (Length, Exit) {
        let Link { ends, shapes } = &self.links[*edge.weight()];
        let side = usize::from(ends[1] == router.index());
        let round_trip_nanos = (shapes[0].delay + shapes[1].delay).as_nanos();
        let cost = match self.routing {
            Routing::Delay => round_trip_nanos,
            Routing::Hops => 1,
            Routing::Weight => (shapes[side].weight.unwrap_or(1.0) * 1e9).round() as u128,
        };
        (Length { shunned: 0, cost, hops: 1, round_trip_nanos }, (*edge.weight(), side))
    }
}
