//! The queues of the fullest links over time.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use emu_model::error::Checked;
use emu_model::files::LINK_SERIES;
use emu_simulator::LinkStep;

use crate::report::canvas::{
    Axis, Backend, CACHE_BLUE, Canvas, GREEN, ORIGIN_ORANGE, PURPLE, Point, Style, shortened,
};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::report::swatch::Swatch;
use crate::results::read_rows;

const STYLES: [Style; 4] = [
    Style { colour: CACHE_BLUE, pattern: 0 },
    Style { colour: ORIGIN_ORANGE, pattern: 1 },
    Style { colour: GREEN, pattern: 2 },
    Style { colour: PURPLE, pattern: 3 },
];

/// Each link's name, and its packets by the second.
pub struct Queues(Vec<(String, Vec<Point>)>);

impl Queues {
    /// `None` if no packet was seen waiting.
    pub fn read(folder: &Path) -> Checked<Option<Self>> {
        let (path, mut links) = (folder.join(LINK_SERIES), BTreeMap::<_, Vec<_>>::new());
        if path.exists() {
            read_rows(&path, |row: LinkStep| {
                let sample = row.queued.map(|it| (row.time_ms, it));
                links.entry([row.from.0, row.to.0]).or_default().extend(sample);
            })?;
        }
        let sum = |samples: &[(u64, u32)]| samples.iter().map(|it| u64::from(it.1)).sum::<u64>();
        let mut fullest: Vec<_> = links.into_iter().filter(|it| sum(&it.1) > 0).collect();
        fullest.sort_by_cached_key(|it| Reverse(sum(&it.1)));
        let curves = fullest.into_iter().take(STYLES.len()).map(|([from, to], samples)| {
            let points =
                samples.into_iter().map(|(millis, count)| (millis as f64 / 1e3, count.into()));
            (format!("{} → {}", shortened(&from, 20), shortened(&to, 20)), points.collect())
        });
        Ok(Some(Self(curves.collect())).filter(|it| !it.0.is_empty()))
    }
}

impl Plot for Queues {
    const NAME: &str = "queues";
    const TITLE: &str = "The longest queues, sampled at each time step";

    fn legend(&self, _: &Run) -> Vec<(String, Swatch)> {
        self.0
            .iter()
            .zip(STYLES)
            .map(|((name, _), style)| (name.clone(), Swatch::Line(style)))
            .collect()
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let all = self.0.iter().flat_map(|it| &it.1);
        let (end, longest) = all.fold((0.0, 0.0), |(x, y), it| (it.0.max(x), it.1.max(y)));
        let x = Axis::up_to(run.time_axis().title, end);
        let area = run.below_labels(canvas);
        let chart = area.chart(&x, &Axis::up_to("Packets in the queue", longest * 1.05))?;
        for ((_, points), style) in self.0.iter().zip(STYLES) {
            canvas.curve(&chart, points, style, 2.0)?;
        }
        run.mark_events(canvas, &chart)
    }
}
