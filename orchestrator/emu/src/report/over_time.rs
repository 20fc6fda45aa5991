//! What the plots over time share: their axis, and the marks of the lab's events.

use anyhow::Result;
use plotters::style::text_anchor::HPos;

use super::canvas::{Axis, Backend, Canvas, Chart, GREY, INK, shortened};
use super::run::Run;

const LABEL_ROWS: usize = 4;
const ROW: f64 = 17.0;
const LABEL_SIZE: f64 = 13.0;
const DASHES: u32 = 40;

impl Run {
    pub fn time_axis(&self) -> Axis<'static> {
        let end = self.timeline.spans().last().map_or(0.0, |([_, end], _)| end);
        Axis::up_to("Time since the warm-up (s)", end)
    }

    /// The plot's area, below a strip for the labels if there are events.
    pub fn below_labels<B: Backend>(&self, canvas: &Canvas<B>) -> Canvas<B> {
        let strip = self.summary.events.len().min(LABEL_ROWS) as f64 * ROW;
        canvas.below(strip)
    }

    /// Every event gets a line. A label that has no room is left out.
    pub fn mark_events<B: Backend>(&self, canvas: &Canvas<B>, chart: &Chart<B>) -> Result<()> {
        let (font, top) = (canvas.font(LABEL_SIZE, INK), chart.y_range().end);
        let mut rows = vec![f64::MIN; self.summary.events.len().min(LABEL_ROWS)];
        for together in self.summary.events.chunk_by(|a, b| a.at_ms == b.at_ms) {
            let seconds = together[0].at_ms / 1e3;
            if !chart.x_range().contains(&seconds) {
                continue;
            }
            for dash in 0..DASHES {
                let ends = [0.4, 1.0]
                    .map(|part| (seconds, top * (f64::from(dash) + part) / f64::from(DASHES)));
                canvas.curve(chart, &ends, INK, 1.0)?;
            }
            let more = (together.len() > 1).then(|| format!(", and {} more", together.len() - 1));
            let most = if canvas.is_print() { 36 } else { 48 };
            let label = shortened(&together[0].what, most) + &more.unwrap_or_default();
            let ((x, y), width) =
                (canvas.position(chart, (seconds, top)), canvas.width_of(&label, &font)?);
            let left = (x - 2.0).min(canvas.size().0 - width - 4.0);
            if let Some(row) = rows.iter().position(|&taken_to| taken_to < left) {
                let top_of_row = y - ROW * (row as f64 + 0.2);
                canvas.rectangle([(x, y), (x + 0.5, top_of_row)], GREY)?;
                rows[row] = left + width + 12.0;
                canvas.text(&label, (left, y - ROW * (row as f64 + 0.6)), HPos::Left, &font)?;
            }
        }
        Ok(())
    }
}
