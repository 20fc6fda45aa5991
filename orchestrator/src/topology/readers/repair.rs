//! From a listing to a draft: a name for each router, and one link for each pair.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

use super::listing::{ListedLink, Listing, Node, Parsed, Spot, Values};
use crate::topology::{AsRead, Draft, DraftLink, Shape, check_name};
use crate::units::show_duration;
use crate::words::{counted, nearest};

const EARTH_RADIUS_KM: f64 = 6371.0;
/// Light in fibre.
const KM_PER_MS: f64 = 200.0;

/// Also returns a line for each kind of repair.
pub fn draft(mut listing: Listing, defaults: Shape) -> Parsed<(Draft, Vec<String>)> {
    if listing.links.is_empty() {
        return Err(Spot::Whole.fault("holds no links; check that it is the right file"));
    }
    let nodes = listing.nodes.take().unwrap_or_else(|| implied_nodes(&listing.links));
    let mut positions = HashMap::new();
    if let Some(again) =
        nodes.iter().enumerate().find(|(at, it)| positions.insert(it.id.as_str(), *at).is_some())
    {
        return Err(again
            .1
            .spot
            .fault(format!("the router {:?} is listed twice; keep one", again.1.id)));
    }
    let (names, relabelled) = names(&nodes)?;

    // For each pair, lower name first, the links that leave each of its ends.
    let mut pairs: BTreeMap<[&String; 2], [Vec<Values>; 2]> = BTreeMap::new();
    for ListedLink { ends, values, spot } in &listing.links {
        let position = |id: &String| {
            positions.get(id.as_str()).copied().ok_or_else(|| {
                let near = nearest(id, nodes.iter().map(|it| it.id.as_str()));
                let fix = near.map_or("add it".into(), |it| format!("did you mean {it:?}?"));
                spot.fault(format!("the router {id:?} is not listed; {fix}"))
            })
        };
        let [a, b] = [position(&ends[0])?, position(&ends[1])?];
        let by_distance = || Some(delay_between(nodes[a].coordinates?, nodes[b].coordinates?));
        let values = Values { delay: values.delay.or_else(by_distance), ..*values };
        let [a, b] = [&names[a], &names[b]];
        pairs.entry([a.min(b), a.max(b)]).or_default()[usize::from(listing.is_directed && a > b)]
            .push(values);
    }

    let mut as_read = AsRead {
        routers: nodes.len(),
        links: listing.links.len(),
        distinct_links: pairs.len(),
        without_delay: 0,
    };
    let mut draft = Draft { routers: names.iter().cloned().collect(), ..Draft::default() };
    let (mut loops, mut parallel, mut idle_queues) = (0, 0, 0);
    for ([a, b], sides) in pairs {
        if a == b {
            loops += sides[0].len();
            continue;
        }
        parallel += sides.iter().map(|it| it.len().saturating_sub(1)).sum::<usize>();
        let [out, back] = sides.map(|side| {
            side.into_iter().min_by_key(|it| {
                (it.delay.unwrap_or(Duration::MAX), Reverse(it.rate.map(|it| it.0)))
            })
        });
        let both = [out.or(back), back.or(out)].map(Option::unwrap_or_default);
        as_read.without_delay += usize::from(both.iter().any(|it| it.delay.is_none()));
        idle_queues += usize::from(
            both.iter().any(|it| it.queue.is_some() && it.rate.or(defaults.rate).is_none()),
        );
        draft.links.push(DraftLink {
            ends: [a.clone(), b.clone()],
            shapes: both.map(|it| it.over(defaults)),
        });
    }
    let unplaced = nodes.iter().filter(|it| {
        it.coordinates.is_none() && listing.may_have_coordinates && as_read.without_delay > 0
    });
    let no_delay =
        format!("with no delay: given link_defaults.delay, {}", show_duration(defaults.delay));
    let has_no_rate = |link: &&DraftLink| link.shapes.iter().any(|it| it.rate.is_none());
    let unlimited = draft.links.iter().filter(has_no_rate).count();
    let repairs = [
        (unplaced.count(), "router", "without coordinates"),
        (as_read.without_delay, "link", &no_delay),
        (
            if unlimited < draft.links.len() { unlimited } else { 0 },
            "link",
            "with no rate, though others have one: unlimited, unless you set link_defaults.rate",
        ),
        (relabelled, "repeated label", "told apart by the routers' ids"),
        (
            parallel,
            "parallel link",
            "dropped: the quickest of each pair is kept, and rates are not added",
        ),
        (loops, "self-loop", "dropped"),
        (idle_queues, "link", "with a queue but no rate: it does nothing"),
    ];
    let repairs = repairs
        .into_iter()
        .chain(listing.remarks.iter().map(|(&text, &count)| (count, "link", text)));
    let lines = repairs
        .filter(|it| it.0 > 0)
        .map(|(count, noun, text)| format!("{} {text}", counted(count, noun)));
    if !listing.unread.is_empty() {
        let keys: Vec<&str> = listing.unread.iter().map(String::as_str).take(20).collect();
        let fix = "those that are have names such as delay_ms, rate_mbps and loss_percent";
        listing
            .warnings
            .push(format!("these values of links are not read: {}; {fix}", keys.join(", ")));
    }
    draft.as_read = Some(as_read);
    Ok((draft, lines.chain(listing.warnings).collect()))
}

fn implied_nodes(links: &[ListedLink]) -> Vec<Node> {
    let mut seen = HashSet::new();
    let ends = links.iter().flat_map(|link| link.ends.iter().map(|id| (id, link.spot)));
    ends.filter(|(id, _)| seen.insert(*id)).map(|(id, spot)| Node::plain(id, spot)).collect()
}

/// A router's label, or its id. Also returns how many repeat an earlier one.
fn names(nodes: &[Node]) -> Parsed<(Vec<String>, usize)> {
    let wish = |node: &Node| {
        node.label
            .as_ref()
            .map_or(node.id.clone(), |it| it.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    let mut wishes: HashMap<String, usize> = HashMap::new();
    nodes.iter().for_each(|node| *wishes.entry(wish(node)).or_default() += 1);
    let mut made = HashSet::new();
    let name = |node: &Node| {
        let mut name = wish(node);
        if wishes[&name] > 1 {
            while wishes.contains_key(&name) || !made.insert(name.clone()) {
                name = format!("{name}-{}", node.id);
            }
        }
        check_name(&name).map_err(|it| node.spot.fault(format!("{name:.200?} {it}")))?;
        Ok(name)
    };
    Ok((nodes.iter().map(name).collect::<Parsed<_>>()?, nodes.len() - wishes.len()))
}

/// Along the great circle, to the microsecond.
fn delay_between(a: [f64; 2], b: [f64; 2]) -> Duration {
    let ([north_a, east_a], [north_b, east_b]) = (a.map(f64::to_radians), b.map(f64::to_radians));
    let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
    let share =
        haversine(north_b - north_a) + north_a.cos() * north_b.cos() * haversine(east_b - east_a);
    let kilometres = 2.0 * EARTH_RADIUS_KM * share.sqrt().min(1.0).asin();
    Duration::from_micros((kilometres / KM_PER_MS * 1e3).round() as u64)
}

impl Values {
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
