//! Places a graph's nodes on the page: by their coordinates, or so that distances follow hop counts.

use std::collections::{HashMap, VecDeque};

use emu_core::Draw;
use emu_model::topology::graph_of;
use petgraph::algo::dijkstra;

use super::canvas::Point;

/// A larger map keeps its distances only to this many nodes, and to neighbours.
const MOST_PIVOTS: usize = 200;
const ROUNDS: i32 = 40;
const LAST_STEP: f64 = 0.05;

/// Of the map's size: how far apart nodes with the same place are drawn.
const SPREAD: f64 = 0.025;
/// In radians. Turns by it never line up.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// Both axes start at 0, and north is at the top. A node without coordinates goes amid its
/// neighbours. `None` if the coordinates span no area, or do not lead to every node.
pub fn by_coordinates(mut given: Vec<Option<Point>>, edges: &[[usize; 2]]) -> Option<Vec<Point>> {
    let graph = graph_of(given.len(), edges.iter().copied());
    let neighbours = |node: usize| graph.neighbors((node as u32).into()).map(|it| it.index());
    let placed = (0..given.len()).filter(|&it| given[it].is_some());
    let mut waiting: VecDeque<usize> = placed.flat_map(neighbours).collect();
    while let Some(node) = waiting.pop_front() {
        if given[node].is_none() {
            let known: Vec<Point> = neighbours(node).filter_map(|it| given[it]).collect();
            let mean =
                |of: fn(&Point) -> f64| known.iter().map(of).sum::<f64>() / known.len() as f64;
            given[node] = Some((mean(|it| it.0), mean(|it| it.1)));
            waiting.extend(neighbours(node));
        }
    }
    let mut places: Vec<Point> =
        given.into_iter().map(|it| it.map(|(x, y)| (x, -y))).collect::<Option<_>>()?;
    move_to_corner(&mut places);
    let size = Some(places.iter().map(|it| it.0.max(it.1)).fold(0.0, f64::max))
        .filter(|it| it.is_normal())?;
    let mut crowds: HashMap<[u64; 2], u32> = HashMap::new();
    for (x, y) in &mut places {
        let earlier = crowds.entry([x.to_bits(), y.to_bits()]).or_default();
        let (sin, cos) = (f64::from(*earlier) * GOLDEN_ANGLE).sin_cos();
        let reach = SPREAD * f64::from(*earlier).sqrt();
        (*x, *y, *earlier) = (*x / size + reach * cos, *y / size + reach * sin, *earlier + 1);
    }
    move_to_corner(&mut places);
    Some(places)
}

/// The wider extent lies along x, and both axes start at 0.
///
/// This is stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman): pairs
/// are moved to their right distance in turn, ever more gently.
pub fn by_hops(nodes: usize, edges: &[[usize; 2]]) -> Vec<Point> {
    let graph = graph_of(nodes, edges.iter().copied());
    let mut pairs: Vec<(usize, usize, f64)> = edges.iter().map(|&[a, b]| (a, b, 1.0)).collect();
    for pivot in graph.node_indices().step_by(nodes.div_ceil(MOST_PIVOTS).max(1)) {
        let hops = dijkstra(&graph, pivot, None, |_| 1.0);
        let others = graph.node_indices().filter(|&other| other != pivot);
        pairs.extend(others.filter_map(|it| Some((pivot.index(), it.index(), *hops.get(&it)?))));
    }
    let draw = Draw::seeded(0);
    pairs.sort_by_cached_key(|&(a, b, _)| draw.with(a as u64).with(b as u64).bits());
    let scatter =
        |node: u64| (draw.about("x").with(node).unit(), draw.about("y").with(node).unit());
    let mut places: Vec<Point> = (0..nodes as u64).map(scatter).collect();

    let first_step = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    let decay = (LAST_STEP / first_step).powf(1.0 / f64::from(ROUNDS - 1));
    for step in (0..ROUNDS).map(|round| first_step * decay.powi(round)) {
        for &(a, b, hops) in &pairs {
            let (dx, dy) = (places[a].0 - places[b].0, places[a].1 - places[b].1);
            let distance = (dx * dx + dy * dy).sqrt().max(1e-9);
            let pull = (step / (hops * hops)).min(1.0) * (distance - hops) / (2.0 * distance);
            places[a] = (places[a].0 - pull * dx, places[a].1 - pull * dy);
            places[b] = (places[b].0 + pull * dx, places[b].1 + pull * dy);
        }
    }
    lay_flat(&mut places);
    places
}

fn lay_flat(places: &mut [Point]) {
    let mean =
        |of: &dyn Fn(&Point) -> f64| places.iter().map(of).sum::<f64>() / places.len() as f64;
    let (x, y) = (mean(&|it| it.0), mean(&|it| it.1));
    let covariance = mean(&|it| (it.0 - x) * (it.1 - y));
    let surplus = mean(&|it| (it.0 - x).powi(2) - (it.1 - y).powi(2));
    let (sin, cos) = (0.5 * (2.0 * covariance).atan2(surplus)).sin_cos();
    places.iter_mut().for_each(|it| *it = (it.0 * cos + it.1 * sin, it.1 * cos - it.0 * sin));
    move_to_corner(places);
}

fn move_to_corner(places: &mut [Point]) {
    let corner = places.iter().fold((f64::MAX, f64::MAX), |(x, y), it| (it.0.min(x), it.1.min(y)));
    places.iter_mut().for_each(|it| *it = (it.0 - corner.0, it.1 - corner.1));
}
