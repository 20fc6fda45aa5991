//! How requests ended, by when they were sent.

use anyhow::Result;
use plotters::style::RGBColor;

use crate::report::canvas::{ALERT_RED, Axis, Backend, Canvas, ORIGIN_ORANGE, PURPLE, Style};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

/// Pale, so that failures stand out in grey too.
const PALE_GREEN: RGBColor = RGBColor(0xa8, 0xde, 0xcf);
const KINDS: [(&str, Style); 4] = [
    ("answered at the first attempt", Style { colour: PALE_GREEN, pattern: 0 }),
    ("at a later one", Style { colour: ORIGIN_ORANGE, pattern: 1 }),
    ("timed out", Style { colour: ALERT_RED, pattern: 0 }),
    ("got a Nack", Style { colour: PURPLE, pattern: 3 }),
];

pub struct Outcomes;

impl Plot for Outcomes {
    const NAME: &str = "outcomes";
    const TITLE: &str = "Outcomes over time";

    fn legend(&self, _: &Run) -> Vec<(String, Swatch)> {
        KINDS.map(|(label, style)| (label.into(), Swatch::Block(style))).into()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let area = run.below_labels(canvas);
        let chart =
            area.chart(&run.time_axis(), &Axis::up_to("Share of the requests sent", 1.0))?;
        for ([start, end], it) in run.timeline.spans() {
            let counts = [it.answered - it.retried, it.retried, it.timed_out, it.refused];
            let (all, mut below) = (counts.iter().sum::<u64>() as f64, 0.0);
            for (count, (_, style)) in counts.into_iter().zip(KINDS).filter(|it| it.0 > 0) {
                let above = below + count as f64 / all;
                canvas.block(&chart, [(start, below), (end, above)], style)?;
                below = above;
            }
        }
        run.mark_events(canvas, &chart)
    }
}
