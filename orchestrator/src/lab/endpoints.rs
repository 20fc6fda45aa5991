//! The `origins` and `consumers` sections.

use std::time::Duration;

use super::links::{self, PHYSICAL_KEYS};
use super::router_set::Selector;
use super::yaml::{Field, Section};
use crate::error::Checked;
use crate::topology::{MAX_DELAY, Map, Shape};
use crate::units;

/// Every router holds a route to every origin.
const MAX_ROUTES: usize = 10_000_000;

pub struct Origins {
    pub at: Vec<usize>,
    /// `None` if the routers publish by themselves.
    pub link: Option<OriginLink>,
}

pub struct OriginLink {
    /// Each origin draws its delay between this one's and `longest_delay`.
    pub shape: Shape,
    pub longest_delay: Duration,
}

pub struct Consumers {
    pub at: Vec<usize>,
    /// Of an access link between each consumer and its router.
    pub delay: Option<Duration>,
}

pub fn origin_name(router: &str) -> String {
    format!("origin-{router}")
}

pub fn consumer_name(router: &str) -> String {
    format!("consumer-{router}")
}

impl Origins {
    pub(super) fn read(top: &Section, selector: &Selector, defaults: Shape) -> Checked<Self> {
        let keys = top.section("origins", &[&["at", "attach"], PHYSICAL_KEYS].concat())?;
        let at = keys.read("at", |field| {
            let at = selector.select_some(field)?;
            let most = MAX_ROUTES / selector.map.routers.len();
            if at.len() > most {
                return Err(
                    field.error(format!("needs over 10 million routes; use up to {most} origins"))
                );
            }
            Ok(at)
        })?;
        let at = at.unwrap_or_else(|| selector.lowest_degree(1));
        if keys.read("attach", |it| it.choice(&[("link", false), ("local", true)]))? == Some(true) {
            return match PHYSICAL_KEYS.iter().find_map(|key| keys.get(key)) {
                Some(stray) => {
                    Err(stray.error("needs a link, and attach: local has none; remove one"))
                }
                None => Ok(Self { at, link: None }),
            };
        }
        let (delay, longest_delay) =
            keys.read("delay", read_delay_range)?.unwrap_or((defaults.delay, defaults.delay));
        let shape = links::read_shape(&keys, Shape { delay, ..defaults })?;
        if let (Err(problem), Some(field)) =
            (links::check_jitter(&shape), top.get("origins").or(top.get("link_defaults")))
        {
            return Err(field.error(format!("gives an origin a link that {problem}")));
        }
        Ok(Self { at, link: Some(OriginLink { shape, longest_delay }) })
    }
}

fn read_delay_range(field: &Field) -> Checked<(Duration, Duration)> {
    let text = field.text()?;
    let (least, most) = text.split_once("..").unwrap_or((text, text));
    let end = |end: &str| {
        let delay = field.parsed(|_| units::duration(end, "ms"))?;
        field.within(delay, Duration::ZERO..=MAX_DELAY, units::show_duration)
    };
    let range = (end(least)?, end(most)?);
    if range.0 > range.1 {
        return Err(field.value_error(format!("runs backwards; write {most}..{least}")));
    }
    Ok(range)
}

impl Consumers {
    pub(super) fn read(top: &Section, selector: &Selector) -> Checked<Self> {
        let keys = top.section("consumers", &["at", "per_router", "delay"])?;
        if let Some(field) = keys.get("per_router").filter(|it| it.yaml.text() != Some("1")) {
            return Err(field.unbuilt("leave it at 1, and raise workload.rate for more load"));
        }
        Ok(Self {
            at: keys.read("at", |it| selector.select_some(it))?.unwrap_or_else(|| selector.all()),
            delay: keys.read("delay", links::read_delay)?,
        })
    }
}

/// Result files know nodes by name alone, so no router may have an origin's or a consumer's.
pub fn check_names(
    topology: &Field,
    map: &Map,
    origins: &Origins,
    consumers: &Consumers,
) -> Checked<()> {
    let own_nodes = origins.at.iter().filter(|_| origins.link.is_some());
    let origin_names = own_nodes.map(|&router| origin_name(&map.routers[router]));
    let mut names =
        origin_names.chain(consumers.at.iter().map(|&it| consumer_name(&map.routers[it])));
    match names.find(|name| map.router(name).is_some()) {
        Some(name) => Err(topology.error(format!(
            "has a router named {name}, the name of a node that the lab adds; rename the router"
        ))),
        None => Ok(()),
    }
}
