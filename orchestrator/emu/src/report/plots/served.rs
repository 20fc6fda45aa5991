//! How far from their consumers requests were served, and by what.

use anyhow::Result;
use plotters::style::text_anchor::HPos;

use crate::report::canvas::{
    Axis, Backend, CACHE_BLUE, Canvas, GREY, INK, ORIGIN_ORANGE, Style, TEXT_SIZE,
};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

const MOST_LABELS: usize = 20;
const LABEL_ROOM: f64 = 24.0;
const HALF_BAR: f64 = 0.4;
const PARTS: [Style; 3] = [
    Style { colour: CACHE_BLUE, pattern: 0 },
    Style { colour: ORIGIN_ORANGE, pattern: 1 },
    Style { colour: GREY, pattern: 3 },
];

pub struct Served;

fn percent(count: u64, run: &Run) -> f64 {
    100.0 * count as f64 / run.summary.requests.max(1) as f64
}

fn unanswered(run: &Run) -> u64 {
    run.summary.requests - run.latency.count()
}

impl Plot for Served {
    const NAME: &str = "served";
    const TITLE: &str = "Where requests were served";

    fn legend(&self, run: &Run) -> Vec<(String, Swatch)> {
        let [caches, origins] = run.latency_by_source.each_ref().map(|it| it.count());
        [
            ("a cache", caches, PARTS[0]),
            ("an origin", origins, PARTS[1]),
            ("no answer", unanswered(run), PARTS[2]),
        ]
        .map(|(label, count, style)| {
            (format!("{label} ({:.1}%)", percent(count, run)), Swatch::Block(style))
        })
        .into()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let farthest = run.by_hops.keys().last().copied().unwrap_or(0);
        let label_every = (usize::from(farthest) + 1)
            .div_ceil(((canvas.size().0 / LABEL_ROOM) as usize).min(MOST_LABELS));
        let mut bars: Vec<(String, [u64; 3])> = Vec::new();
        for hops in 0..=farthest {
            let [caches, origins] = run.by_hops.get(&hops).copied().unwrap_or_default();
            let label = (usize::from(hops) % label_every == 0).then(|| hops.to_string());
            bars.push((label.unwrap_or_default(), [caches, origins, 0]));
        }
        bars.extend((unanswered(run) > 0).then(|| ("none".into(), [0, 0, unanswered(run)])));

        let tallest = bars.iter().map(|(_, parts)| parts.iter().sum()).max().unwrap_or(0);
        let title = "Hops from the consumer's router";
        let x =
            Axis { range: -0.6..bars.len() as f64 - 0.4, most_ticks: 0, ..Axis::up_to(title, 1.0) };
        let chart = canvas.chart(&x, &Axis::up_to("Requests (%)", percent(tallest, run) * 1.05))?;
        for (position, (label, parts)) in bars.iter().enumerate() {
            let (middle, mut floor) = (position as f64, 0.0);
            for (&count, style) in parts.iter().zip(PARTS).filter(|it| *it.0 > 0) {
                let corners =
                    [(middle - HALF_BAR, floor), (middle + HALF_BAR, floor + percent(count, run))];
                canvas.block(&chart, corners, style)?;
                floor += percent(count, run);
            }
            let (left, baseline) = canvas.position(&chart, (middle, 0.0));
            canvas.text(
                label,
                (left, baseline + if canvas.is_print() { 9.0 } else { 14.0 }),
                HPos::Center,
                &canvas.font(TEXT_SIZE, INK),
            )?;
        }
        Ok(())
    }
}
