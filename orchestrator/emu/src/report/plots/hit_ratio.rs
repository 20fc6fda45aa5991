//! The hit ratio over time. A trend shows that the warm-up was too short.

use anyhow::Result;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, INK};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

pub struct HitRatio;

impl Plot for HitRatio {
    const NAME: &str = "hit-ratio";
    const TITLE: &str = "Hit ratio over time";

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        let width = run.timeline.width_ms / 1e3;
        vec![
            (format!("each {width} s"), Swatch::MarkedLine(CACHE_BLUE.into())),
            ("since the start".into(), Swatch::Line(INK.into())),
        ]
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let (mut each, mut so_far) = (Vec::new(), Vec::new());
        let (mut hits, mut answered) = (0.0, 0.0);
        for ([_, end], window) in run.timeline.spans().filter(|it| it.1.answered > 0) {
            (hits, answered) = (hits + window.hits as f64, answered + window.answered as f64);
            each.push((end, window.hits as f64 / window.answered as f64));
            so_far.push((end, hits / answered));
        }
        let highest = each.iter().map(|point| point.1).fold(0.0, f64::max);
        let y = Axis::up_to("Share of answers from caches", (highest * 1.3).min(1.0));
        let area = run.below_labels(canvas);
        let chart = area.chart(&run.time_axis(), &y)?;
        canvas.curve(&chart, &each, CACHE_BLUE, 1.0)?;
        for &point in &each {
            Swatch::Marker(CACHE_BLUE.into()).draw(canvas, canvas.position(&chart, point))?;
        }
        canvas.curve(&chart, &so_far, INK, 2.0)?;
        run.mark_events(canvas, &chart)
    }
}
