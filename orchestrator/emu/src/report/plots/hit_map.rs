//! The map, with each router's cache hits as its colour and size.

use std::cmp::Reverse;
use std::collections::HashMap;

use anyhow::Result;
use emu_simulator::{NodeRow, Role};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::report::canvas::{
    ALERT_RED, Backend, Canvas, GREY, INK, ORIGIN_ORANGE, Point, Style, TEXT_SIZE, shortened,
};
use crate::report::figure::Plot;
use crate::report::layout;
use crate::report::paper::Columns;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

/// Light to dark in one hue, which reads the same to everyone and in grey.
const RAMP: [[f64; 3]; 2] = [[222.0, 238.0, 250.0], [0.0, 45.0, 100.0]];
const UNKNOWN: Style = Style { colour: ALERT_RED, pattern: 2 };
const LINK_GREY: RGBColor = RGBColor(0xc4, 0xc4, 0xc4);
const MARGIN: f64 = 34.0;
const PRINTED_MARGIN: f64 = 24.0;
const KEY_WIDTH: f64 = 240.0;
const PRINTED_KEY_HEIGHT: f64 = 160.0;
/// A map of up to this many nodes shows every name.
const SMALL_MAP: usize = 16;
/// Mark the routers with the most hits. Digits would be taken for counts, or for names.
const MARKS: [&str; 8] = ["A", "B", "C", "D", "E", "F", "G", "H"];

pub struct HitMap {
    /// Positions in `Run::nodes`.
    edges: Vec<[usize; 2]>,
    /// From 0 along each axis.
    places: Vec<Point>,
    follows_coordinates: bool,
}

impl HitMap {
    pub fn new(run: &Run) -> Self {
        let position: HashMap<_, usize> = run.nodes.iter().map(|it| &it.node).zip(0..).collect();
        let ends = run
            .links
            .iter()
            .filter_map(|it| Some([*position.get(&it.from)?, *position.get(&it.to)?]));
        let edges: Vec<[usize; 2]> = ends.filter(|[a, b]| a < b).collect();
        let mut given = vec![None; run.nodes.len()];
        for row in &run.layout {
            position.get(&row.router).into_iter().for_each(|&it| given[it] = Some((row.x, row.y)));
        }
        let routers = run.nodes.iter().filter(|it| it.role == Role::Router).count();
        let placed = (2 * given.iter().flatten().count() >= routers)
            .then(|| layout::by_coordinates(given, &edges));
        let placed = placed.flatten();
        let follows_coordinates = placed.is_some();
        let places = placed.unwrap_or_else(|| layout::by_hops(run.nodes.len(), &edges));
        Self { places, edges, follows_coordinates }
    }

    /// Scales the places into a box, keeping their proportions.
    fn fitted(&self, (width, height): Point, margin: f64) -> Vec<Point> {
        let extent = self.places.iter().fold((1e-9, 1e-9), |(x, y), it| (it.0.max(x), it.1.max(y)));
        let (room_x, room_y) = (width - 2.0 * margin, height - 2.0 * margin);
        let scale = (room_x / extent.0).min(room_y / extent.1);
        let centred = |(x, y): &Point| {
            (
                width / 2.0 + (x - extent.0 / 2.0) * scale,
                height / 2.0 + (y - extent.1 / 2.0) * scale,
            )
        };
        self.places.iter().map(centred).collect()
    }
}

fn shade(share: f64) -> RGBColor {
    let [r, g, b] = [0, 1, 2].map(|it| (RAMP[0][it] + share * (RAMP[1][it] - RAMP[0][it])) as u8);
    RGBColor(r, g, b)
}

impl Plot for HitMap {
    const NAME: &str = "map";
    const TITLE: &str = "Cache hits per router";

    fn height(&self, _: &Run) -> u32 {
        720
    }

    fn printed_height(&self, _: &Run, columns: Columns) -> f64 {
        if columns == Columns::One { 250.0 + PRINTED_KEY_HEIGHT } else { 340.0 }
    }

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        let mut legend = vec![(
            "router: darker and larger with more hits".into(),
            Swatch::Marker(shade(0.7).into()),
        )];
        if run.nodes.iter().any(|node| node.role == Role::Origin) {
            legend.push((
                "origin".into(),
                Swatch::Marker(Style { colour: ORIGIN_ORANGE, pattern: 1 }),
            ));
        }
        if run.nodes.iter().any(|node| node.hits.is_none()) {
            legend.push(("no count".into(), Swatch::Marker(UNKNOWN)));
        }
        let layout =
            if self.follows_coordinates { "the map's coordinates" } else { "hops, not geography" };
        legend.push((format!("link (laid out by {layout})"), Swatch::Line(LINK_GREY.into())));
        legend
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let (width, height) = canvas.size();
        let (room, key) = match width < 2.0 * KEY_WIDTH {
            true => (
                (width, height - PRINTED_KEY_HEIGHT),
                ((width - KEY_WIDTH) / 2.0 + 12.0, height - PRINTED_KEY_HEIGHT + 8.0),
            ),
            false => ((width - KEY_WIDTH, height), (width - KEY_WIDTH + 10.0, 30.0)),
        };
        let places = self.fitted(room, if canvas.is_print() { PRINTED_MARGIN } else { MARGIN });
        let size = (room.0 / 660.0).clamp(0.6, 1.0);
        for edge in &self.edges {
            let ends = edge.map(|node| canvas.at(places[node]));
            canvas.area.draw(&PathElement::new(ends, canvas.line(LINK_GREY, 1.0)))?;
        }
        let mut ranking: Vec<(&NodeRow, Point)> = run.nodes.iter().zip(places).collect();
        ranking.sort_by_key(|(node, _)| Reverse(node.hits));
        let most_hits = ranking.first().and_then(|(node, _)| node.hits).unwrap_or(0).max(1);
        let least_radius = (55.0 / (ranking.len() as f64).sqrt()).clamp(1.5, 9.0);
        for (rank, &(node, (x, y))) in ranking.iter().enumerate().rev() {
            let share = node.hits.unwrap_or(0) as f64 / most_hits as f64;
            let mark = MARKS.get(rank).filter(|_| share > 0.0);
            let radius = size * (least_radius + 9.0 * share.sqrt());
            let radius = if mark.is_some() { radius.max(6.0) } else { radius };
            if node.role == Role::Origin {
                canvas.rectangle(
                    [(x - radius, y - radius), (x + radius, y + radius)],
                    ORIGIN_ORANGE,
                )?;
            } else if node.hits.is_none() {
                Swatch::Marker(UNKNOWN).draw(canvas, (x, y))?;
            } else {
                for (radius, colour) in [(radius + 1.0, GREY), (radius, shade(share))] {
                    canvas.area.draw(&Circle::new(
                        canvas.at((x, y)),
                        canvas.pixels(radius),
                        colour.filled(),
                    ))?;
                }
            }
            if ranking.len() <= SMALL_MAP {
                let at = (x, y + radius + 11.0);
                canvas.text(
                    &shortened(&node.node.0, 12),
                    at,
                    HPos::Center,
                    &canvas.font(13.0, INK),
                )?;
            }
            if let Some(mark) = mark {
                let font = canvas.font(13.0, if share > 0.45 { WHITE } else { INK });
                canvas.text(mark, (x, y), HPos::Center, &font)?;
            }
        }
        draw_key(canvas, key, most_hits, &ranking)
    }
}

fn draw_key<B: Backend>(
    canvas: &Canvas<B>,
    (left, top): Point,
    most_hits: u64,
    ranking: &[(&NodeRow, Point)],
) -> Result<()> {
    let (heading, font) = (canvas.font(TEXT_SIZE, INK), canvas.font(13.0, INK));
    let row = if canvas.is_print() { 13.0 } else { 20.0 };
    let (steps, right) = (43, left + 215.0);
    canvas.text("Cache hits (Interests)", (left, top), HPos::Left, &heading)?;
    for step in 0..steps {
        let x = left + 5.0 * f64::from(step);
        let colour = shade(f64::from(step) / f64::from(steps - 1));
        canvas.rectangle([(x, top + 0.7 * row), (x + 5.0, top + 1.4 * row)], colour)?;
    }
    canvas.text("0", (left, top + 2.0 * row), HPos::Left, &font)?;
    canvas.text(&most_hits.to_string(), (right, top + 2.0 * row), HPos::Right, &font)?;
    let busiest =
        ranking.iter().filter_map(|(node, _)| Some((node, node.hits.filter(|&it| it > 0)?)));
    for (rank, (mark, (node, hits))) in (1..).zip(MARKS.iter().zip(busiest)) {
        let y = top + row * (2.7 + f64::from(rank));
        canvas.text(
            &format!("{mark}  {}", shortened(&node.node.0, 24)),
            (left, y),
            HPos::Left,
            &font,
        )?;
        canvas.text(&hits.to_string(), (right, y), HPos::Right, &font)?;
    }
    Ok(())
}
