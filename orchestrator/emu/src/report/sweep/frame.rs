//! The axes of one panel, and the marks that all kinds of figure share.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::scale::Scale;
use crate::report::canvas::{
    ALERT_RED, Backend, Canvas, FAINT, GREY, INK, PRINT_LINE, Point, Style, TEXT_SIZE, shortened,
    wrapped,
};

pub const TICK_SIZE: f64 = 14.0;
const LONGEST_TITLE: usize = 100;

pub struct Frame<'a, B: Backend> {
    pub canvas: &'a Canvas<B>,
    x: Scale,
    y: Scale,
    /// Bottom left, then top right.
    corners: [Point; 2],
}

pub struct Titles<'a> {
    pub panel: &'a str,
    pub x: &'a str,
    pub y: &'a str,
}

impl<'a, B: Backend> Frame<'a, B> {
    /// Names along x all stay, upright if need be. Of numbers, those that fit do.
    pub fn draw(
        canvas: &'a Canvas<B>,
        x: Scale,
        y: Scale,
        titles: &Titles,
        has_names: bool,
    ) -> Result<Self> {
        let (font, title_font) = (canvas.font(TICK_SIZE, INK), canvas.font(TEXT_SIZE, INK));
        let widest = |scale: &Scale| {
            scale
                .ticks
                .iter()
                .try_fold(0.0, |most: f64, it| canvas.width_of(&it.1, &font).map(|it| most.max(it)))
        };
        let (width, height) = canvas.size();
        let (line, edge) = if canvas.is_print() { (PRINT_LINE, 2.0) } else { (18.0, 10.0) };
        let lines = |text: &str, room: f64| {
            let width_of = |it: &str| canvas.width_of(it, &title_font).unwrap_or(0.0);
            wrapped(&shortened(text, LONGEST_TITLE), room, width_of)
        };
        let y_title = lines(titles.y, height - 40.0);
        let left = edge + line * y_title.len() as f64 + widest(&y)? + 12.0;
        let (right, longest) = (width - edge - 8.0, widest(&x)?);
        let middle = (left + right) / 2.0;
        let [heading, x_title] =
            [titles.panel, titles.x].map(|it| lines(it, 2.0 * (width - middle) - 4.0));
        let is_upright = has_names && (longest + 6.0) * x.ticks.len() as f64 > right - left;
        let above_title = height - edge - line * x_title.len() as f64;
        let bottom = above_title - 6.0 - if is_upright { longest + 4.0 } else { line };
        let top = 10.0 + line * heading.len() as f64;
        let frame = Self { canvas, x, y, corners: [(left, bottom), (right, top)] };

        for (value, label) in &frame.y.ticks {
            let (_, level) = frame.at(0.0, *value);
            canvas.segment([(left - 4.0, level), (right, level)], FAINT, 1.0)?;
            canvas.text(label, (left - 8.0, level), HPos::Right, &font)?;
        }
        let mut taken = f64::NEG_INFINITY;
        for (value, label) in &frame.x.ticks {
            let ((place, _), half) = (frame.at(*value, 0.0), canvas.width_of(label, &font)? / 2.0);
            canvas.segment(
                [(place, bottom + 4.0), (place, if has_names { bottom } else { top })],
                FAINT,
                1.0,
            )?;
            if is_upright {
                frame.upright(label, (place, bottom + 8.0 + half), &font)?;
            } else if has_names || place - half > taken {
                canvas.text(label, (place, bottom + 5.0 + line / 2.0), HPos::Center, &font)?;
                taken = place + half + 8.0;
            }
        }
        canvas.segment([(left, top), (left, bottom)], GREY, 1.0)?;
        canvas.segment([(left, bottom), (right, bottom)], GREY, 1.0)?;
        let after = |start: f64, lines: usize| start + line * (lines as f64 + 0.5);
        for (start, text) in [(6.0, heading), (above_title, x_title)] {
            for (position, text) in text.iter().enumerate() {
                canvas.text(text, (middle, after(start, position)), HPos::Center, &title_font)?;
            }
        }
        for (position, text) in y_title.iter().enumerate() {
            let half = canvas.width_of(text, &title_font)? / 2.0;
            let level = ((top + bottom) / 2.0).max(half + 2.0);
            frame.upright(text, (after(edge, position), level), &title_font)?;
        }
        Ok(frame)
    }

    fn upright(&self, text: &str, centre: Point, font: &TextStyle) -> Result<()> {
        self.canvas.text(text, centre, HPos::Center, &font.transform(FontTransform::Rotate270))
    }

    pub fn at(&self, x: f64, y: f64) -> Point {
        let [(left, bottom), (right, top)] = self.corners;
        (left + self.x.share(x) * (right - left), bottom + self.y.share(y) * (top - bottom))
    }

    pub fn block(&self, from: Point, to: Point, style: Style) -> Result<()> {
        self.canvas.rectangle([from, to].map(|(x, y)| self.at(x, y)), style)
    }

    pub fn remark(&self, text: &str) -> Result<()> {
        let [(left, bottom), (right, top)] = self.corners;
        let middle = ((left + right) / 2.0, (top + bottom) / 2.0);
        self.canvas.text(text, middle, HPos::Center, &self.canvas.font(TEXT_SIZE, ALERT_RED))
    }

    /// The signs of what is doubtful, beside a place.
    pub fn signs(&self, signs: &str, (x, y): Point) -> Result<()> {
        if signs.is_empty() {
            return Ok(());
        }
        self.canvas.text(signs, (x + 6.0, y - 9.0), HPos::Left, &self.canvas.font(20.0, ALERT_RED))
    }
}
