//! The signs that tell series apart, in colour and in black and white.

use anyhow::Result;
use plotters::prelude::*;

use super::canvas::{Backend, Canvas, INK, Point, Style};

/// Corners around the centre, for a radius of 1. A circle has none.
const SHAPES: [&[Point]; 5] = [
    &[],
    &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
    &[(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
    &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
    &[(0.0, 1.3), (1.2, -0.9), (-1.2, -0.9)],
];

#[derive(Clone, Copy)]
pub enum Swatch {
    Block(Style),
    Line(Style),
    /// A line through a marker.
    MarkedLine(Style),
    /// Its shape goes by the pattern.
    Marker(Style),
    /// For a point from real packets, over a simulated one.
    Ring(RGBColor),
}

impl Swatch {
    pub fn draw(self, canvas: &Canvas<impl Backend>, centre @ (x, y): Point) -> Result<()> {
        let disc = |radius: f64, colour: RGBColor| {
            canvas.area.draw(&Circle::new(
                canvas.at(centre),
                canvas.pixels(radius),
                colour.filled(),
            ))
        };
        let size = if canvas.is_print() { 3.0 } else { 4.0 };
        let reach = if canvas.is_print() { 13.0 } else { 9.0 };
        match self {
            Self::Block(style) => {
                canvas.rectangle([(x - 9.0, y - 5.0), (x + 9.0, y + 5.0)], style)?
            }
            Self::Line(style) if canvas.is_print() => {
                canvas.segment([(x - reach, y), (x + reach, y)], style, 2.0)?
            }
            Self::Line(style) => canvas.segment([(x - reach, y), (x + reach, y)], style, 4.0)?,
            Self::MarkedLine(style) => {
                canvas.segment([(x - reach, y), (x + reach, y)], style, 2.0)?;
                Self::Marker(style).draw(canvas, centre)?;
            }
            Self::Marker(Style { colour, pattern }) => match SHAPES[pattern % SHAPES.len()] {
                [] => disc(size, colour)?,
                corners => {
                    let corners =
                        corners.iter().map(|(dx, dy)| canvas.at((x + size * dx, y + size * dy)));
                    canvas
                        .area
                        .draw(&Polygon::new(corners.collect::<Vec<_>>(), colour.filled()))?;
                }
            },
            Self::Ring(colour) => [(1.5 * size, INK), (1.25 * size, colour), (0.75 * size, WHITE)]
                .into_iter()
                .try_for_each(|it| disc(it.0, it.1))?,
        }
        Ok(())
    }
}
