//! The link directions that carried the most bytes.

use std::cmp::Reverse;

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::report::canvas::{Axis, Backend, CACHE_BLUE, Canvas, INK, ORIGIN_ORANGE, shortened};
use crate::report::figure::Plot;
use crate::report::run::Run;
use crate::results::{LinkRow, Role};

const BARS: usize = 15;
const HALF_BAR: f64 = 0.36;

pub struct BusiestLinks;

impl Plot for BusiestLinks {
    const NAME: &str = "busiest-links";
    const TITLE: &str = "The busiest links";

    fn legend(&self, _: &Run) -> Vec<(String, RGBColor)> {
        vec![
            ("inside the network".into(), CACHE_BLUE),
            ("to or from an origin".into(), ORIGIN_ORANGE),
        ]
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        let mut links: Vec<&LinkRow> = run.links.iter().filter(|it| it.bytes.is_some()).collect();
        links.sort_by_key(|link| Reverse(link.bytes));
        links.truncate(BARS);
        // A total, not a rate: the measurement also lasts through its last time-outs.
        let megabytes = |link: &LinkRow| link.bytes.unwrap_or(0) as f64 / 1e6;
        let label = |link: &LinkRow| {
            format!("{} → {}", shortened(&link.from.0, 28), shortened(&link.to.0, 28))
        };
        let font = canvas.font(13.0, INK);
        let mut widest: f64 = 0.0;
        for link in &links {
            widest = widest.max(canvas.width_of(&label(link), &font)?);
        }

        let busiest = links.first().map_or(0.0, |link| megabytes(link));
        let x = Axis {
            most_ticks: 7,
            ..Axis::up_to("Sent, with headers and lost packets (MB)", busiest)
        };
        let range = 0.4 - links.len().max(1) as f64..0.6;
        let y = Axis { title: "", range, most_ticks: 0, margin: widest.min(600.0) + 10.0 };
        let chart = canvas.chart(&x, &y)?;
        for (rank, link) in links.iter().enumerate() {
            let origins = run.nodes.iter().filter(|node| node.role == Role::Origin);
            let leaves_network =
                origins.map(|it| &it.node).any(|it| [&link.from, &link.to].contains(&it));
            let colour = if leaves_network { ORIGIN_ORANGE } else { CACHE_BLUE };
            let middle = -(rank as f64);
            let corners = [(0.0, middle - HALF_BAR), (megabytes(link), middle + HALF_BAR)];
            chart.plotting_area().draw(&Rectangle::new(corners, colour.filled()))?;
            let (left, height) = canvas.position(&chart, (0.0, middle));
            canvas.text(&label(link), (left - 8.0, height), HPos::Right, &font)?;
        }
        Ok(())
    }
}
