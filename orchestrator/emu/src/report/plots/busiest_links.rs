//! The link directions that carried the most bytes.

use std::cmp::Reverse;

use anyhow::Result;
use emu_simulator::{LinkRow, Role};

use crate::report::bars::{self, Bar};
use crate::report::canvas::{Backend, CACHE_BLUE, Canvas, ORIGIN_ORANGE, Style, shortened};
use crate::report::figure::Plot;
use crate::report::paper::Columns;
use crate::report::run::Run;
use crate::report::swatch::Swatch;

const BARS: usize = 15;
const INSIDE: Style = Style { colour: CACHE_BLUE, pattern: 0 };
const OF_ORIGIN: Style = Style { colour: ORIGIN_ORANGE, pattern: 1 };

pub struct BusiestLinks;

impl Plot for BusiestLinks {
    const NAME: &str = "busiest-links";
    const TITLE: &str = "The busiest links, with headers and lost packets";

    fn legend(&self, _: &Run) -> Vec<(String, Swatch)> {
        vec![
            ("inside the network".into(), Swatch::Block(INSIDE)),
            ("to or from an origin".into(), Swatch::Block(OF_ORIGIN)),
        ]
    }

    fn printed_height(&self, run: &Run, columns: Columns) -> f64 {
        bars::printed_height(busiest(run).into_iter().map(|it| it.label), columns)
    }

    fn draw<B: Backend>(&self, canvas: &Canvas<B>, run: &Run) -> Result<()> {
        bars::draw(canvas, "Traffic (MB)", &busiest(run))
    }
}

fn busiest(run: &Run) -> Vec<Bar> {
    let mut links: Vec<&LinkRow> = run.links.iter().filter(|it| it.bytes.is_some()).collect();
    links.sort_by_key(|link| Reverse(link.bytes));
    links.truncate(BARS);
    let origins = run.nodes.iter().filter(|node| node.role == Role::Origin);
    let bar = |link: &LinkRow| {
        let leaves_network = origins.clone().any(|it| [&link.from, &link.to].contains(&&it.node));
        let style = if leaves_network { OF_ORIGIN } else { INSIDE };
        Bar {
            label: format!("{} → {}", shortened(&link.from.0, 28), shortened(&link.to.0, 28)),
            // A total, not a rate: the measurement also lasts through its last time-outs.
            parts: vec![(link.bytes.unwrap_or(0) as f64 / 1e6, style)],
            interval: None,
            note: None,
        }
    };
    links.into_iter().map(bar).collect()
}
