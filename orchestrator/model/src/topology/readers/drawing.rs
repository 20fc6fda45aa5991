//! Where to draw the routers that have coordinates. No result depends on it.

use super::geography::Position;
use super::listing::Coordinates;

/// As x and y, with north at the top. Degrees are projected so that shapes are right at the map's
/// middle latitude.
pub fn project(coordinates: &[Coordinates]) -> Vec<[f64; 2]> {
    let positions: Vec<Position> = coordinates
        .iter()
        .map(|&(Coordinates::Named(position) | Coordinates::Unnamed(position))| position)
        .collect();
    if !Position::are_degrees(positions.iter().copied()) {
        return positions.iter().map(|it| [it.longitude, it.latitude]).collect();
    }
    let middle = positions.iter().map(|it| it.latitude).sum::<f64>() / positions.len() as f64;
    let west = western_edge(&positions);
    let place = |it: &Position| {
        let east = (it.longitude.rem_euclid(360.0) - west).rem_euclid(360.0);
        [east * middle.to_radians().cos(), it.latitude].map(|it| (it * 1e4).round() / 1e4)
    };
    positions.iter().map(place).collect()
}

/// The longitude after the widest gap, so that a map across the date line stays in one piece.
fn western_edge(positions: &[Position]) -> f64 {
    let mut all: Vec<f64> = positions.iter().map(|it| it.longitude.rem_euclid(360.0)).collect();
    all.sort_by(f64::total_cmp);
    let previous = all.last().map(|it| it - 360.0).into_iter().chain(all.iter().copied());
    let gaps = all.iter().zip(previous).map(|(&own, previous)| (own - previous, own));
    gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |it| it.1)
}
