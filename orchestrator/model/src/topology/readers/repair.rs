//! From a listing to a draft: one link for each pair of routers, with every value filled in.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Duration;

use super::estimate::{self, Edge, median};
use super::geography::Position;
use super::listing::{Listing, Parsed, Part, Spot, Values};
use super::routers::Routers;
use crate::topology::{AsRead, Draft, DraftLink, LinkDefaults, RATES, Shape};
use crate::units::{BitRate, show_duration};
use crate::words::{counted, listed};

const MOST_UNREAD_SHOWN: usize = 20;
/// A file's own delay may fall this far below that of light, since coordinates are rough.
const LIGHT_TOLERANCE: f64 = 0.9;

/// The links between two routers, as one.
struct Pair {
    ends: [usize; 2],
    /// `sides[side]` is of the direction that leaves `ends[side]`.
    sides: [Values; 2],
}

/// A line for each kind of repair.
#[derive(Default)]
struct Repairs(Vec<String>);

impl Repairs {
    fn add(&mut self, count: usize, noun: &str, text: &str) {
        self.0.extend((count > 0).then(|| format!("{} {text}", counted(count, noun))));
    }
}

/// Also returns the warnings.
pub fn draft(mut listing: Listing, defaults: LinkDefaults) -> Parsed<(Draft, Vec<String>)> {
    let is_one_cache = matches!(listing.nodes.as_deref(), Some([only]) if only.has_origin);
    if listing.links.is_empty() && !is_one_cache {
        return Err(Spot::Whole.fault("holds no links; check that it is the right file"));
    }
    refuse_seconds(&listing)?;
    let routers = Routers::take_from(&mut listing)?;
    let positions = routers.positions(&mut listing)?;
    let mut repairs = Repairs::default();
    let (mut pairs, distinct_links) = merge(&listing, &routers, &positions, &mut repairs);
    let without_delay: Vec<_> =
        pairs.iter().filter(|it| it.sides[0].delay.is_none()).map(|it| it.ends).collect();
    if listing.may_have_coordinates && !without_delay.is_empty() {
        let unplaced = positions.iter().filter(|it| it.is_none()).count();
        repairs.add(unplaced, "router", "without coordinates");
    }
    let outcome = fill_delays(&mut pairs, &positions, defaults);
    repairs.add(without_delay.len(), "link", &format!("with no delay: {outcome}"));
    fill_rates(&mut pairs, &listing, defaults, &mut repairs);

    let queue = listing.usual_queue.filter(|_| !defaults.sets_queue);
    let base = Shape { queue: queue.unwrap_or(defaults.shape.queue), ..defaults.shape };
    let is_idle = |it: &Values| it.queue.is_some() && it.rate.or(base.rate).is_none();
    let idle_queues = pairs.iter().filter(|it| it.sides.iter().any(is_idle)).count();
    repairs.add(idle_queues, "link", "with a queue but no rate: it does nothing");
    repairs.add(routers.relabelled, "repeated label", "told apart by the routers' ids");
    listing.remarks.iter().for_each(|(text, &count)| repairs.add(count, "link", text));

    let names = |ends: [usize; 2]| ends.map(|it| routers.names[it].clone());
    let link = |Pair { ends, sides }| DraftLink {
        ends: names(ends),
        shapes: sides.map(|it| it.over(base)),
    };
    let guessed = without_delay.iter().filter(|_| !defaults.sets_delay);
    let draft = Draft {
        routers: routers.names.iter().cloned().collect(),
        links: pairs.into_iter().map(link).collect(),
        assumed_delays: guessed.copied().map(names).collect(),
        layout: routers.layout(),
        roles: routers.roles(&listing),
        as_read: Some(AsRead {
            routers: routers.names.len(),
            links: listing.links.len(),
            distinct_links,
            without_delay: without_delay.len(),
        }),
    };
    let unread = unread(&listing);
    Ok((draft, repairs.0.into_iter().chain(listing.warnings).chain(unread).collect()))
}

/// Bare delays count as milliseconds, unless they are so small that seconds fit as well.
fn refuse_seconds(listing: &Listing) -> Parsed<()> {
    let delays: Vec<_> = listing.bare_delays.iter().filter(|it| it.0 > 0.0).collect();
    let tiny: Vec<_> = delays.iter().filter(|it| it.0 < 0.1).collect();
    match tiny.first() {
        Some((delay, spot))
            if 2 * tiny.len() >= delays.len() && delays.iter().all(|it| it.0 < 1.0) =>
        {
            Err(spot.fault(format!(
                "the delay {delay} has no unit, and may be {delay} ms or {delay} s; name the \
                 delays delay_ms or delay_s, as in the header source,target,delay_s"
            )))
        }
        _ => Ok(()),
    }
}

/// Also returns the number of distinct pairs, self-loops included.
fn merge(
    listing: &Listing,
    routers: &Routers,
    positions: &[Option<Position>],
    repairs: &mut Repairs,
) -> (Vec<Pair>, usize) {
    let mut merged: BTreeMap<[usize; 2], [Option<Values>; 2]> = BTreeMap::new();
    let (mut loops, mut parallel, mut too_quick) = (0, 0, 0);
    let light = |[a, b]: [usize; 2]| {
        let micros = positions[a]?.fibre_micros_to(positions[b]?);
        Some(Duration::from_micros(micros.round() as u64))
    };
    for link in &listing.links {
        let [a, b] = link.ends.map(|end| routers.of_end[end]);
        let (ends, side) = ([a.min(b), a.max(b)], usize::from(listing.is_directed && a > b));
        let earlier = &mut merged.entry(ends).or_default()[side];
        loops += usize::from(a == b);
        parallel += usize::from(a != b && earlier.is_some());
        let Values { delay, delay_by_length, .. } = link.values;
        let least = light(ends).map(|it| it.mul_f64(LIGHT_TOLERANCE));
        too_quick += usize::from(delay.is_some() && delay < least);
        let own = Values { delay: delay.or(delay_by_length).or(light(ends)), ..link.values };
        *earlier = Some(earlier.map_or(own, |it| it.beside(own)));
    }
    let distinct = merged.len();
    let pair = |(ends, [out, back]): ([usize; 2], [Option<Values>; 2])| {
        let [out, back] = [out.or(back), back.or(out)].map(Option::unwrap_or_default);
        let sides = [(out, back), (back, out)].map(|(own, other)| Values {
            delay: own.delay.or(other.delay),
            rate: own.rate.or(other.rate),
            ..own
        });
        Pair { ends, sides }
    };
    let pairs = merged.into_iter().filter(|([a, b], _)| a != b).map(pair).collect();
    repairs.add(
        parallel,
        "parallel link",
        "merged: the rates are added, and the least delay counts",
    );
    repairs.add(loops, "self-loop", "dropped");
    repairs.add(
        too_quick,
        "link",
        "with a delay that beats light in fibre: kept as the file gives it",
    );
    (pairs, distinct)
}

/// Returns what the links with no delay were given.
fn fill_delays(
    pairs: &mut [Pair],
    positions: &[Option<Position>],
    defaults: LinkDefaults,
) -> String {
    let given = format!("given link_defaults.delay, {}", show_duration(defaults.shape.delay));
    if defaults.sets_delay {
        return given;
    }
    let edge = |it: &Pair| Edge { ends: it.ends, delay: it.sides[0].delay.max(it.sides[1].delay) };
    let edges: Vec<Edge> = pairs.iter().map(edge).collect();
    let mut is_estimated = edges.iter().any(|it| it.delay.is_some());
    for (pair, delay) in
        pairs.iter_mut().zip(estimate::delays(positions, &edges, defaults.shape.delay))
    {
        pair.sides.iter_mut().for_each(|it| it.delay = it.delay.or(Some(delay)));
        is_estimated |= delay != defaults.shape.delay;
    }
    match is_estimated {
        true => "estimated from the rest of the map, unless you set link_defaults.delay".into(),
        false => given + ", which is a guess unless you set it",
    }
}

fn fill_rates(
    pairs: &mut [Pair],
    listing: &Listing,
    defaults: LinkDefaults,
    repairs: &mut Repairs,
) {
    let rates = listing.links.iter().filter_map(|it| Some(it.values.rate?.0));
    let Some(typical) = median(rates).map(BitRate).filter(|_| !defaults.sets_rate) else { return };
    let mut count = 0;
    for pair in pairs.iter_mut().filter(|it| it.sides[0].rate.is_none()) {
        pair.sides.iter_mut().for_each(|it| it.rate = Some(typical));
        count += 1;
    }
    let text = format!(
        "with no rate, though others have one: given their median, {typical}, unless you set \
         link_defaults.rate"
    );
    repairs.add(count, "link", &text);
}

fn unread(listing: &Listing) -> Option<String> {
    let parts = listing.unread.iter().map(|(part, names)| {
        let whose = ["links", "routers", "the map"][*part as usize];
        format!("{} (of {whose})", listed(names.iter().cloned(), MOST_UNREAD_SHOWN))
    });
    let fix = match listing.unread.contains_key(&Part::Links) {
        true => "; values that are read have names such as delay_ms, rate_mbps and loss_percent",
        false => "",
    };
    let parts = parts.collect::<Vec<_>>().join("; ");
    (!parts.is_empty()).then(|| format!("not read: {parts}{fix}"))
}

impl Values {
    /// Two parallel links as one: the quicker, with the rates of both.
    fn beside(self, other: Self) -> Self {
        // The rest of the key only keeps the choice independent of the file's order.
        let rank = |it: &Self| {
            let numbers = [it.weight, it.loss].map(|it| it.map_or(u64::MAX, f64::to_bits));
            (it.delay.unwrap_or(Duration::MAX), numbers, it.jitter, Reverse(it.queue))
        };
        let rates = [self.rate, other.rate].into_iter().flatten();
        let rate = rates.reduce(|a, b| BitRate((a.0 + b.0).min(*RATES.end())));
        Self { rate, ..std::cmp::min_by_key(self, other, rank) }
    }

    fn over(self, defaults: Shape) -> Shape {
        Shape {
            delay: self.delay.unwrap_or(defaults.delay),
            jitter: self.jitter.unwrap_or(defaults.jitter),
            loss: self.loss.unwrap_or(defaults.loss),
            rate: self.rate.or(defaults.rate),
            queue: self.queue.unwrap_or(defaults.queue),
            weight: self.weight.or(defaults.weight),
        }
    }
}
