//! Horizontal bars, each with a label and made of stacked parts.

use anyhow::Result;
use plotters::style::text_anchor::HPos;

use super::canvas::{Axis, Backend, Canvas, INK, PRINT_LINE, Style, wrapped};
use super::paper::{Columns, printed_width};

const HALF_BAR: f64 = 0.36;
const NOTE_ROOM: f64 = 1.12;
const PRINTED_NOTE_ROOM: f64 = 1.35;
/// Of a printed figure's width. Longer labels take more lines.
const LABEL_SHARE: f64 = 0.5;

pub struct Bar {
    pub label: String,
    pub parts: Vec<(f64, Style)>,
    /// Drawn as a whisker.
    pub interval: Option<[f64; 2]>,
    /// Written at its end.
    pub note: Option<String>,
}

impl Bar {
    /// Of the bar or its whisker, whichever reaches further.
    fn end(&self) -> f64 {
        let length: f64 = self.parts.iter().map(|part| part.0).sum();
        self.interval.map_or(length, |[_, high]| high.max(length))
    }
}

pub fn printed_height(labels: impl ExactSizeIterator<Item = String>, columns: Columns) -> f64 {
    let (count, room) = (labels.len(), columns.pixels() * LABEL_SHARE);
    let lines = labels.map(|it| wrapped(&it, room, printed_width).len()).fold(1, usize::max);
    50.0 + (lines as f64 * PRINT_LINE + 4.0) * count.max(2) as f64
}

pub fn draw<B: Backend>(canvas: &Canvas<B>, axis_title: &str, bars: &[Bar]) -> Result<()> {
    let font = canvas.font(13.0, INK);
    let (lines, note_room, most_ticks) = match canvas.is_print() {
        true => {
            let room = canvas.size().0 * LABEL_SHARE;
            let lines = bars.iter().map(|it| wrapped(&it.label, room, printed_width));
            (lines.collect::<Vec<_>>(), PRINTED_NOTE_ROOM, 4)
        }
        false => (bars.iter().map(|it| vec![it.label.clone()]).collect(), NOTE_ROOM, 7),
    };
    let mut widest: f64 = 0.0;
    for line in lines.iter().flatten() {
        widest = widest.max(canvas.width_of(line, &font)?);
    }
    let reach = |bar: &Bar| bar.end() * if bar.note.is_some() { note_room } else { 1.0 };
    let longest = bars.iter().map(reach).fold(0.0, f64::max);
    let x = Axis { most_ticks, ..Axis::up_to(axis_title, longest) };
    let range = 0.4 - bars.len().max(1) as f64..0.6;
    let y = Axis { title: "", range, most_ticks: 0, margin: widest.min(600.0) + 14.0 };
    let chart = canvas.chart(&x, &y)?;
    for (rank, (bar, lines)) in bars.iter().zip(&lines).enumerate() {
        let (middle, mut start) = (-(rank as f64), 0.0);
        for &(length, style) in bar.parts.iter().filter(|part| part.0 > 0.0) {
            canvas.block(
                &chart,
                [(start, middle - HALF_BAR), (start + length, middle + HALF_BAR)],
                style,
            )?;
            start += length;
        }
        if let Some(ends) = bar.interval {
            canvas.whisker(ends.map(|it| canvas.position(&chart, (it, middle))), INK)?;
        }
        let (left, height) = canvas.position(&chart, (0.0, middle));
        for (position, line) in lines.iter().enumerate() {
            let shift = (position as f64 - (lines.len() - 1) as f64 / 2.0) * PRINT_LINE;
            canvas.text(line, (left - 8.0, height + shift), HPos::Right, &font)?;
        }
        if let Some(note) = &bar.note {
            let (right, _) = canvas.position(&chart, (bar.end(), middle));
            canvas.text(note, (right + 6.0, height), HPos::Left, &font)?;
        }
    }
    Ok(())
}
