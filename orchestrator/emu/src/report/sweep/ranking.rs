//! Level bars, the best first.

use anyhow::Result;
use plotters::style::text_anchor::HPos;

use super::chart::{Chart, Mark, Panel, style};
use super::frame::{Frame, Titles};
use super::scale::Scale;
use crate::report::canvas::{Backend, Canvas, INK, SKY_BLUE};
use crate::report::swatch::Swatch;
use crate::sweep::Interval;

const ROW: f64 = 20.0;
const PRINTED_ROW: f64 = 12.0;
const HALF_BAR: f64 = 0.36;
/// For the figure at a bar's end.
const NOTE_ROOM: f64 = 1.2;
const PRINTED_NOTE_ROOM: f64 = 1.5;

pub fn height(bars: usize) -> f64 {
    90.0 + ROW * bars as f64
}

pub fn printed_height(bars: usize) -> f64 {
    64.0 + PRINTED_ROW * bars as f64
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, chart: &Chart, panel: &Panel) -> Result<()> {
    let sign = if panel.marks.iter().all(|it| it.mean.quantity.is_a_cost()) { -1.0 } else { 1.0 };
    let merit = |mark: &Mark| mark.interval.map_or(f64::NEG_INFINITY, |it| sign * it.mean);
    let mut bars: Vec<&Mark> = panel.marks.iter().filter(|it| !it.is_overlay).rev().collect();
    bars.sort_by(|a, b| merit(a).total_cmp(&merit(b)));
    let longest = if canvas.is_print() { 24 } else { 40 };
    let labels = chart.shown(&chart.described(&chart.x), longest, |x, it| it.x == x);
    let label = |bar: &&Mark| labels[bar.x].clone();
    let marks = chart.scaled_with(panel).flat_map(|it| &it.marks);
    let note_room = if canvas.is_print() { PRINTED_NOTE_ROOM } else { NOTE_ROOM };
    let reach = marks.filter_map(|it| Some(it.interval?.ends()[1] * note_room));
    let titles = Titles { panel: &panel.title, x: &panel.y_title, y: "" };
    let frame = Frame::draw(
        canvas,
        Scale::linear(reach, true),
        Scale::of_labels(bars.iter().map(label)),
        &titles,
        false,
    )?;
    for (rank, bar) in bars.iter().enumerate() {
        let (level, mut end, mut signs) = (rank as f64, 0.0_f64, String::new());
        for mark in panel.marks.iter().filter(|it| it.x == bar.x) {
            signs += &mark.mean.sample.signs();
            let Some(interval) = mark.interval else { continue };
            let level = level - if mark.is_overlay { HALF_BAR } else { 0.0 };
            if !mark.is_overlay {
                frame.block(
                    (0.0, level - HALF_BAR),
                    (interval.mean, level + HALF_BAR),
                    SKY_BLUE.into(),
                )?;
            }
            canvas.whisker(interval.ends().map(|it| frame.at(it, level)), INK)?;
            if mark.is_overlay {
                Swatch::Ring(style(0).colour).draw(canvas, frame.at(interval.mean, level))?;
            }
            end = end.max(interval.ends()[1]);
        }
        let note = bar.interval.map_or("n/a".into(), |it| Interval::bare(it.mean).shown(&[]));
        let ((x, y), font) = (frame.at(end, level), canvas.font(13.0, INK));
        canvas.text(&note, (x + 9.0, y), HPos::Left, &font)?;
        frame.signs(&signs, (x + 6.0 + canvas.width_of(&note, &font)?, y + 9.0))?;
    }
    Ok(())
}
