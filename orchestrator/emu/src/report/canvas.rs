//! The look that all plots share. Lengths are in SVG pixels, whatever the back end's scale.

use std::cell::Cell;
use std::rc::Rc;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// The font that the binary carries, and the fallback for a viewer of the SVG.
pub const FONT: &str = "DejaVu Sans, sans-serif";
pub const TEXT_SIZE: f64 = 15.0;
/// All printed text has this size, which comes to 7.5 pt.
pub const PRINT_SIZE: f64 = 13.0;
pub const PRINT_LINE: f64 = 13.0;
const MOST_PRINTED_TICKS: usize = 6;
const WHISKER_CAP: f64 = 3.0;

// Okabe and Ito's palette, which stays distinct under colour blindness.
pub const CACHE_BLUE: RGBColor = RGBColor(0x00, 0x72, 0xb2);
pub const ORIGIN_ORANGE: RGBColor = RGBColor(0xe6, 0x9f, 0x00);
pub const ALERT_RED: RGBColor = RGBColor(0xb5, 0x45, 0x00);
pub const GREEN: RGBColor = RGBColor(0x00, 0x9e, 0x73);
pub const PURPLE: RGBColor = RGBColor(0xcc, 0x79, 0xa7);
pub const SKY_BLUE: RGBColor = RGBColor(0x56, 0xb4, 0xe9);
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub const GREY: RGBColor = RGBColor(0x99, 0x99, 0x99);
pub const FAINT: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);

/// A plotters back end whose errors anyhow can carry.
pub trait Backend: DrawingBackend<ErrorType: 'static> {}
impl<B: DrawingBackend<ErrorType: 'static>> Backend for B {}

pub type Chart<'a, B> = ChartContext<'a, B, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Point = (f64, f64);

pub struct Canvas<B: Backend> {
    pub area: DrawingArea<B, Shift>,
    pub scale: f64,
    /// In print, it tells the back end the pattern of what is drawn next.
    pub pattern: Option<Rc<Cell<usize>>>,
}

/// What tells a series from the others: its colour and, in print, its dashes or hatching.
#[derive(Clone, Copy)]
pub struct Style {
    pub colour: RGBColor,
    /// 0 is solid.
    pub pattern: usize,
}

impl From<RGBColor> for Style {
    fn from(colour: RGBColor) -> Self {
        Self { colour, pattern: 0 }
    }
}

pub struct Axis<'a> {
    pub title: &'a str,
    pub range: std::ops::Range<f64>,
    /// 0 for none.
    pub most_ticks: usize,
    /// Room for the labels and the title.
    pub margin: f64,
}

impl<'a> Axis<'a> {
    /// From 0 to a little past `most`.
    pub fn up_to(title: &'a str, most: f64) -> Self {
        let end = if most.is_normal() && most > 0.0 { most * 1.02 } else { 1.0 };
        Self { title, range: 0.0..end, most_ticks: 11, margin: 56.0 }
    }
}

impl<B: Backend> Canvas<B> {
    pub fn is_print(&self) -> bool {
        self.pattern.is_some()
    }

    pub fn part(&self, area: DrawingArea<B, Shift>) -> Self {
        Self { area, scale: self.scale, pattern: self.pattern.clone() }
    }

    pub fn below(&self, top: f64) -> Self {
        self.part(self.area.split_vertically(self.pixels(top)).1)
    }

    fn in_pattern(&self, pattern: usize, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        self.pattern.iter().for_each(|it| it.set(pattern));
        let drawn = draw();
        self.pattern.iter().for_each(|it| it.set(0));
        drawn
    }

    pub fn pixels(&self, length: f64) -> u32 {
        (length * self.scale).round() as u32
    }

    pub fn at(&self, (x, y): Point) -> (i32, i32) {
        ((x * self.scale).round() as i32, (y * self.scale).round() as i32)
    }

    pub fn size(&self) -> Point {
        let (width, height) = self.area.dim_in_pixel();
        (f64::from(width) / self.scale, f64::from(height) / self.scale)
    }

    pub fn font(&self, size: f64, colour: RGBColor) -> TextStyle<'static> {
        let size = if self.is_print() { PRINT_SIZE } else { size };
        (FONT, size * self.scale).into_font().color(&colour)
    }

    pub fn line(&self, colour: RGBColor, width: f64) -> ShapeStyle {
        colour.stroke_width(self.pixels(width))
    }

    /// Centred on `at` vertically.
    pub fn text(&self, text: &str, at: Point, side: HPos, font: &TextStyle) -> Result<()> {
        Ok(self.area.draw_text(text, &font.pos(Pos::new(side, VPos::Center)), self.at(at))?)
    }

    pub fn width_of(&self, text: &str, font: &TextStyle) -> Result<f64> {
        Ok(f64::from(self.area.estimate_text_size(text, font)?.0) / self.scale)
    }

    /// Between any two opposite corners.
    pub fn rectangle(&self, corners: [Point; 2], style: impl Into<Style>) -> Result<()> {
        let Style { colour, pattern } = style.into();
        let shape = Rectangle::new(corners.map(|corner| self.at(corner)), colour.filled());
        self.in_pattern(pattern, || Ok(self.area.draw(&shape)?))
    }

    pub fn segment(&self, ends: [Point; 2], style: impl Into<Style>, width: f64) -> Result<()> {
        self.path(&ends, style.into(), width)
    }

    /// An interval between two places, upright or level.
    pub fn whisker(&self, ends @ [a, b]: [Point; 2], colour: RGBColor) -> Result<()> {
        if a == b {
            return Ok(());
        }
        let (dx, dy) = if a.0 == b.0 { (WHISKER_CAP, 0.0) } else { (0.0, WHISKER_CAP) };
        self.segment(ends, colour, 1.0)?;
        ends.iter()
            .try_for_each(|(x, y)| self.segment([(x - dx, y - dy), (x + dx, y + dy)], colour, 1.0))
    }

    pub fn path(
        &self,
        points: &[Point],
        Style { colour, pattern }: Style,
        width: f64,
    ) -> Result<()> {
        let (points, line) =
            (points.iter().map(|&it| self.at(it)).collect::<Vec<_>>(), self.line(colour, width));
        if self.scale == 1.0 || self.is_print() || points.len() == 2 {
            return self
                .in_pattern(pattern, || Ok(self.area.draw(&PathElement::new(points, line))?));
        }
        // A bitmap's wide polyline has spikes at sharp turns, so it is drawn piece by piece.
        for piece in points.windows(2) {
            self.area.draw(&PathElement::new(piece, line))?;
            self.area.draw(&Circle::new(piece[1], self.pixels(width / 2.0), colour.filled()))?;
        }
        Ok(())
    }

    /// Where a chart's `point` is on this canvas.
    pub fn position(&self, chart: &Chart<B>, point: Point) -> Point {
        let ((x, y), (left, top)) = (chart.backend_coord(&point), self.area.get_base_pixel());
        (f64::from(x - left) / self.scale, f64::from(y - top) / self.scale)
    }

    pub fn curve(
        &self,
        chart: &Chart<B>,
        points: &[Point],
        style: impl Into<Style>,
        width: f64,
    ) -> Result<()> {
        let points: Vec<Point> = points.iter().map(|&it| self.position(chart, it)).collect();
        self.path(&points, style.into(), width)
    }

    pub fn block(&self, chart: &Chart<B>, corners: [Point; 2], style: Style) -> Result<()> {
        self.rectangle(corners.map(|it| self.position(chart, it)), style)
    }

    pub fn chart(&self, x: &Axis, y: &Axis) -> Result<Chart<'_, B>> {
        let (edge, right, below, beside) = match self.is_print() {
            true => (2.0, 16.0, x.margin - 22.0, y.margin - 6.0),
            false => (10.0, 36.0, x.margin - 10.0, y.margin + 10.0),
        };
        let most_ticks = if self.is_print() { MOST_PRINTED_TICKS } else { usize::MAX };
        let mut chart = ChartBuilder::on(&self.area)
            .margin(self.pixels(edge))
            .margin_top(self.pixels(10.0))
            .margin_right(self.pixels(right))
            .x_label_area_size(self.pixels(below))
            .y_label_area_size(self.pixels(beside))
            .build_cartesian_2d(x.range.clone(), y.range.clone())?;
        let font = self.font(TEXT_SIZE, INK);
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(self.line(FAINT, 1.0))
            .axis_style(self.line(GREY, 1.0))
            .set_all_tick_mark_size(self.pixels(4.0))
            .label_style(font.clone())
            .axis_desc_style(font)
            .x_desc(x.title)
            .y_desc(y.title)
            .x_labels(x.most_ticks.min(most_ticks))
            .y_labels(y.most_ticks.min(most_ticks))
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .draw()?;
        Ok(chart)
    }
}

fn tick(value: &f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}

/// Cuts the middle, since names often differ only at their ends.
pub fn shortened(text: &str, most: usize) -> String {
    let letters: Vec<char> = text.chars().filter(|it| !it.is_control()).collect();
    if letters.len() <= most {
        return letters.into_iter().collect();
    }
    let (head, tail) = (&letters[..most - 8], &letters[letters.len() - 7..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// Lines of no more than `room`. A word that is wider by itself is broken.
pub fn wrapped(text: &str, room: f64, width_of: impl Fn(&str) -> f64) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), String::new());
    for word in text.split_whitespace() {
        match line.is_empty() {
            true => {}
            false if width_of(&format!("{line} {word}")) > room => {
                lines.push(std::mem::take(&mut line))
            }
            false => line.push(' '),
        }
        for letter in word.chars() {
            if !line.is_empty() && width_of(&format!("{line}{letter}")) > room {
                lines.push(std::mem::take(&mut line));
            }
            line.push(letter);
        }
    }
    lines.extend((!line.is_empty()).then_some(line));
    lines
}
