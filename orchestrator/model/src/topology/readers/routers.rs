//! The routers of a listing: their names, positions and roles.

use std::collections::{HashMap, HashSet};

use super::drawing;
use super::geography::Position;
use super::listing::{Coordinates, Listing, Node, Parsed, Part};
use crate::topology::{Roles, Sites, check_name};
use crate::words::{folded, nearest, single_spaced};

/// In order of name, so that the order of a file's lines changes no estimate.
pub struct Routers {
    pub names: Vec<String>,
    nodes: Vec<Node>,
    /// The router of each of `Listing::ends`.
    pub of_end: Vec<usize>,
    /// How many repeat an earlier one's label.
    pub relabelled: usize,
}

impl Routers {
    pub fn take_from(listing: &mut Listing) -> Parsed<Self> {
        if listing.nodes.is_none() {
            refuse_case_twins(listing)?;
            listing.add_unlisted_nodes();
        }
        let nodes = listing.nodes.take().unwrap_or_default();
        let mut ids = HashSet::new();
        if let Some(Node { id, spot, .. }) = nodes.iter().find(|it| !ids.insert(&it.id)) {
            return Err(spot.fault(format!("the router {id:?} is listed twice; keep one")));
        }
        let (names, relabelled) = names(&nodes)?;
        let mut named: Vec<_> = names.into_iter().zip(nodes).collect();
        named.sort_by(|a, b| a.0.cmp(&b.0));
        let (names, nodes): (Vec<String>, Vec<Node>) = named.into_iter().unzip();
        let by_id: HashMap<&String, usize> = nodes.iter().map(|it| &it.id).zip(0..).collect();
        let of_end = listing.ends.iter().map(|(id, spot)| {
            by_id.get(id).copied().ok_or_else(|| {
                let near = nearest(id, nodes.iter().map(|it| it.id.as_str()));
                let fix = near.map_or("add it".into(), |it| format!("did you mean {it:?}?"));
                spot.fault(format!("the router {id:?} is not listed; {fix}"))
            })
        });
        Ok(Self { of_end: of_end.collect::<Parsed<_>>()?, names, nodes, relabelled })
    }

    /// None at all if they are places in a drawing. That is an error only where the file calls them
    /// degrees, and a link has nothing else to give its delay.
    pub fn positions(&self, listing: &mut Listing) -> Parsed<Vec<Option<Position>>> {
        let lacks_delay =
            listing.links.iter().any(|it| it.values.delay.or(it.values.delay_by_length).is_none());
        let (mut named, mut unnamed) = (Vec::new(), Vec::new());
        for (router, node) in self.nodes.iter().enumerate() {
            match node.coordinates {
                Some(Coordinates::Named(position)) => named.push((router, position)),
                Some(Coordinates::Unnamed(position)) => unnamed.push((router, position)),
                None => {}
            }
        }
        if let Some(&(router, Position { latitude, longitude })) =
            named.iter().find(|it| !it.1.is_on_earth())
        {
            if lacks_delay {
                return Err(self.nodes[router].spot.fault(format!(
                    "the latitude {latitude} and longitude {longitude} are no place on Earth; \
                     mend them, or give each link a delay or a dist in km"
                )));
            }
            named.clear();
        }
        let are_degrees = Position::are_degrees(unnamed.iter().map(|it| it.1));
        match (lacks_delay && !unnamed.is_empty(), are_degrees) {
            (true, true) => {
                listing.warnings.push("positions are taken as longitude and latitude".into());
                named.extend(unnamed);
            }
            (true, false) => listing.note_unread(Part::Routers, "positions in a drawing"),
            (false, _) => {}
        }
        let mut positions = vec![None; self.nodes.len()];
        named.into_iter().for_each(|(router, position)| positions[router] = Some(position));
        Ok(positions)
    }

    pub fn layout(&self) -> Vec<(String, [f64; 2])> {
        let placed = self.names.iter().zip(&self.nodes);
        let (names, coordinates): (Vec<String>, Vec<_>) =
            placed.filter_map(|(name, node)| Some((name.clone(), node.coordinates?))).unzip();
        names.into_iter().zip(drawing::project(&coordinates)).collect()
    }

    pub fn roles(&self, listing: &Listing) -> Roles {
        let all = || self.names.iter().cloned().zip(&self.nodes);
        let sites = |has: fn(&Node) -> bool, drawn| Sites {
            named: all().filter(|it| has(it.1)).map(|it| it.0).collect(),
            drawn,
        };
        Roles {
            origins: sites(|it| it.has_origin, listing.drawn_origins),
            consumers: sites(|it| it.has_consumer, listing.drawn_consumers),
            replicas: listing.replicas,
            cacheless: all().filter(|it| it.1.is_cacheless).map(|it| it.0).collect(),
            cache_chunks: all().filter_map(|(name, it)| Some((name, it.cache_chunks?))).collect(),
        }
    }
}

/// With no list of routers, nothing tells a second router from a slip of the shift key.
fn refuse_case_twins(listing: &Listing) -> Parsed<()> {
    let mut first_spelling = HashMap::new();
    for (id, spot) in &listing.ends {
        if let Some(first) = first_spelling.insert(folded(id), id) {
            return Err(spot.fault(format!(
                "{first:.200?} and {id:.200?} differ only in letter case or encoding, so they may be \
                 one router or two; spell them alike, or rename one"
            )));
        }
    }
    Ok(())
}

/// A router's label, or its id. Also returns how many repeat an earlier one.
fn names(nodes: &[Node]) -> Parsed<(Vec<String>, usize)> {
    let wish = |node: &Node| node.label.as_deref().map_or(node.id.clone(), single_spaced);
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
