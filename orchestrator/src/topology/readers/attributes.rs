//! Named values of routers and links, as graph formats and tables have them.

use std::time::Duration;

use super::delays::plain_number;
use super::listing::{Listing, Node, Parsed, Spot, Values};
use crate::topology::{MAX_DELAY, MAX_JITTER, QUEUES, RATES};
use crate::units::{self, BitRate};

/// Keys are in lower case.
#[derive(Clone, Default)]
pub struct Attributes(Vec<(String, String)>);

#[derive(Clone, Copy, Debug)]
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
    ("delay", Property::Delay, ""),
    ("latency", Property::Delay, ""),
    ("jitter", Property::Jitter, ""),
    ("linkspeedraw", Property::Rate, "bit"),
    ("bw", Property::Rate, "Mbit"),
    ("rate", Property::Rate, ""),
    ("bandwidth", Property::Rate, ""),
    ("capacity", Property::Rate, ""),
    ("loss", Property::Loss, ""),
    ("queue", Property::Queue, ""),
    ("max_queue_size", Property::Queue, ""),
    ("weight", Property::Weight, ""),
    ("cost", Property::Weight, ""),
    ("metric", Property::Weight, ""),
];
/// They say nothing of how a link behaves.
const LABELS: &[&str] = &[
    "source",
    "target",
    "id",
    "key",
    "label",
    "name",
    "linklabel",
    "linknote",
    "linktype",
    "linkspeed",
    "linkspeedunits",
];

/// `Delay (ms)` is `delay_ms`.
pub fn key_of(typed: &str) -> String {
    let typed = typed.replace("Bps", " bytes").replace("B/s", " bytes").to_lowercase();
    let typed = typed.replace('%', " percent").replace(['µ', 'μ'], "u");
    let words = typed.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// Its place among the keys, with those that name a unit first; what it gives; and its unit.
fn meaning(key: &str) -> Option<((usize, bool), Property, String)> {
    KEYS.iter().enumerate().find_map(|(rank, &(stem, property, implied))| {
        let unit = match (key.strip_prefix(stem)?, property) {
            ("", _) => return Some(((rank, true), property, implied.into())),
            ("_percent", Property::Loss) => "%".into(),
            (ending, Property::Delay | Property::Jitter) => {
                ["_ns", "_us", "_ms", "_s"].contains(&ending).then(|| ending[1..].into())?
            }
            (ending, Property::Rate) => {
                let unit = ending.strip_prefix('_')?.replace('_', "/");
                units::bit_rate(&format!("1{unit}"))
                    .ok()
                    .filter(|_| unit.starts_with(char::is_alphabetic))
                    .map(|_| unit)?
            }
            _ => return None,
        };
        Some(((rank, false), property, unit))
    })
}

pub fn is_link_key(key: &str) -> bool {
    meaning(key).is_some()
}

impl Attributes {
    /// The first value of a key counts, and an empty one is none. So is NaN, unless it is a name.
    pub fn add(&mut self, key: &str, value: &str) {
        let is_missing =
            value.trim().eq_ignore_ascii_case("nan") && !LABELS.contains(&&*key_of(key));
        if !value.trim().is_empty() && !is_missing {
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
            // Exporters write 0, 0 for a place that they do not know.
            coordinates: latitude.zip(longitude).filter(|&it| it != (0.0, 0.0)).map(Into::into),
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
        let mut known = Vec::new();
        for (key, text) in &own.0 {
            match meaning(key) {
                Some(meaning) => known.push((meaning, text)),
                None if LABELS.contains(&key.as_str()) => {}
                None => drop(self.unread.insert(key.clone())),
            }
        }
        known.sort_by_key(|it| it.0.0);
        for &((_, property, ref implied), text) in known.iter().rev() {
            let (of_graph, guess) = match property {
                Property::Delay => (
                    graph.get("delay_unit"),
                    Some(("ms", "with a delay that has no unit: taken as ms")),
                ),
                Property::Jitter => (
                    graph.get("delay_unit"),
                    Some(("ms", "with a jitter that has no unit: taken as ms")),
                ),
                Property::Rate => (
                    graph.get("capacity_unit"),
                    Some(("Mbit", "with a rate that has no unit: taken as Mbit")),
                ),
                _ => (None, None),
            };
            let text = match (
                plain_number(text, f64::MAX),
                Some(implied.as_str()).filter(|it| !it.is_empty()).or(of_graph),
                guess,
            ) {
                (Ok(number), Some(unit), _) => format!("{number}{unit}"),
                (Ok(number), None, Some((unit, remark))) => {
                    self.remark(remark);
                    format!("{number}{unit}")
                }
                _ => text.to_owned(),
            };
            let name = format!("{property:?}").to_lowercase();
            values
                .set(property, &text)
                .map_err(|it| spot.fault(format!("the {name} {text:?} {it}")))?;
        }
        if values.rate.is_some_and(|rate| rate.0 < *RATES.start()) {
            self.remark("with a rate under 1kbit: given that");
            values.rate = Some(BitRate(*RATES.start()));
        }
        if let Some((jitter, delay)) = values.jitter.zip(values.delay).filter(|it| it.0 > it.1) {
            let [jitter, delay] = [jitter, delay].map(units::show_duration);
            return Err(
                spot.fault(format!("the jitter {jitter} is above the delay; use at most {delay}"))
            );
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
                let rate = Some(units::bit_rate(text)?).filter(|it| (1..=most.0).contains(&it.0));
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
