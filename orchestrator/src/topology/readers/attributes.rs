//! Named values of routers and links, as graph formats and tables have them.

use std::time::Duration;

use super::delays::plain_number;
use super::listing::{Listing, Node, Parsed, Spot, Values};
use crate::topology::{MAX_DELAY, MAX_JITTER, QUEUES, RATES};
use crate::units::{self, BitRate};

/// Keys are in lower case.
#[derive(Clone, Default)]
pub struct Attributes(Vec<(String, String)>);

#[derive(Clone, Copy)]
enum Property {
    Delay,
    Jitter,
    Rate,
    Loss,
    Queue,
    Weight,
}

/// A key, what it gives, and the unit that it implies. The first that a link has counts.
const KEYS: &[(&str, Property, &str)] = &[
    ("delay_ms", Property::Delay, "ms"),
    ("latency_ms", Property::Delay, "ms"),
    ("delay_us", Property::Delay, "us"),
    ("delay_s", Property::Delay, "s"),
    ("delay", Property::Delay, ""),
    ("latency", Property::Delay, ""),
    ("jitter_ms", Property::Jitter, "ms"),
    ("jitter_us", Property::Jitter, "us"),
    ("jitter", Property::Jitter, ""),
    ("linkspeedraw", Property::Rate, "bit"),
    ("rate_mbps", Property::Rate, "Mbit"),
    ("bandwidth_mbps", Property::Rate, "Mbit"),
    ("capacity_mbps", Property::Rate, "Mbit"),
    ("bw", Property::Rate, "Mbit"),
    ("rate", Property::Rate, ""),
    ("bandwidth", Property::Rate, ""),
    ("capacity", Property::Rate, ""),
    ("loss_percent", Property::Loss, "%"),
    ("loss", Property::Loss, ""),
    ("queue", Property::Queue, ""),
    ("max_queue_size", Property::Queue, ""),
    ("weight", Property::Weight, ""),
    ("cost", Property::Weight, ""),
    ("metric", Property::Weight, ""),
];

/// `Delay (ms)` is `delay_ms`.
pub fn key_of(typed: &str) -> String {
    let typed = typed.to_lowercase().replace('%', " percent");
    let words = typed.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
    words.collect::<Vec<_>>().join("_")
}

pub fn is_link_key(key: &str) -> bool {
    KEYS.iter().any(|it| it.0 == key)
}

impl Attributes {
    /// The first value of a key counts, and an empty one is none.
    pub fn add(&mut self, key: &str, value: &str) {
        if !value.trim().is_empty() {
            self.0.push((key_of(key), value.trim().into()));
        }
    }

    pub fn of(pairs: &[(&str, &str)]) -> Self {
        let mut attributes = Self::default();
        pairs.iter().for_each(|(key, value)| attributes.add(key, value));
        attributes
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.iter().find(|it| it.0 == key).map(|it| it.1.as_str())
    }

    pub fn node(&self, id: &str, spot: Spot) -> Parsed<Node> {
        let degrees = |keys: &[&str], most: f64| {
            let Some(text) = keys.iter().find_map(|it| self.get(it)) else { return Ok(None) };
            let degrees = units::number(text).ok().filter(|it| it.abs() <= most);
            let fault = || {
                spot.fault(format!(
                    "the {} {text:?} is no number from -{most} to {most}; mend or remove it",
                    keys[0]
                ))
            };
            degrees.map(Some).ok_or_else(fault)
        };
        let (latitude, longitude) = (
            degrees(&["latitude", "lat"], 90.0)?,
            degrees(&["longitude", "lon", "lng", "long"], 360.0)?,
        );
        let label = self.get("label").or(self.get("name")).map(String::from);
        Ok(Node {
            label,
            coordinates: latitude.zip(longitude).map(Into::into),
            ..Node::plain(id, spot)
        })
    }
}

impl Listing {
    /// `graph` may name the units, as FNSS does.
    pub fn add_described_link(
        &mut self,
        ends: [&str; 2],
        own: &Attributes,
        graph: &Attributes,
        spot: Spot,
    ) -> Parsed<()> {
        let mut values = Values::default();
        for &(key, property, implied) in KEYS.iter().rev() {
            let Some(text) = own.get(key) else { continue };
            let (of_graph, guess) = match property {
                Property::Delay => (
                    graph.get("delay_unit"),
                    Some(("ms", "with a delay that has no unit: taken as ms")),
                ),
                Property::Jitter => {
                    (None, Some(("ms", "with a jitter that has no unit: taken as ms")))
                }
                Property::Rate => (
                    graph.get("capacity_unit"),
                    Some(("Mbit", "with a rate that has no unit: taken as Mbit")),
                ),
                _ => (None, None),
            };
            let text = match (
                plain_number(text, f64::MAX),
                Some(implied).filter(|it| !it.is_empty()).or(of_graph),
                guess,
            ) {
                (Ok(number), Some(unit), _) => format!("{number}{unit}"),
                (Ok(number), None, Some((unit, remark))) => {
                    self.remark(remark);
                    format!("{number}{unit}")
                }
                _ => text.to_owned(),
            };
            let name = key.split('_').next().unwrap_or(key);
            values
                .set(property, &text)
                .map_err(|it| spot.fault(format!("the {name} {text:?} {it}")))?;
        }
        self.add_link(ends, values, spot);
        Ok(())
    }
}

impl Values {
    fn set(&mut self, property: Property, text: &str) -> Result<(), String> {
        let span = |most: Duration| match units::duration(text, "ms")? {
            span if span <= most => Ok(Some(span)),
            _ => Err(format!("is over {}; check its unit", units::show_duration(most))),
        };
        match property {
            Property::Delay => self.delay = span(MAX_DELAY)?,
            Property::Jitter => self.jitter = span(MAX_JITTER)?,
            Property::Loss => self.loss = Some(units::loss(text)?),
            Property::Weight => self.weight = Some(plain_number(text, 1e9)?),
            Property::Rate => {
                let [least, most] = [RATES.start(), RATES.end()].map(|&it| BitRate(it));
                let rate = Some(units::bit_rate(text)?).filter(|it| RATES.contains(&it.0));
                self.rate = Some(rate.ok_or(format!("is out of range; use {least} to {most}"))?);
            }
            Property::Queue => {
                let packets =
                    Some(units::whole_number(text)? as usize).filter(|it| QUEUES.contains(it));
                self.queue =
                    Some(packets.ok_or(format!("is out of range; use 1 to {}", QUEUES.end()))?
                        as u32);
            }
        }
        Ok(())
    }
}
