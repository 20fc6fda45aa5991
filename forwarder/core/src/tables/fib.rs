//! The forwarding information base.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::prefetch;
use crate::config::{NextHop, Route};
use crate::packet::Name;

type NextHops = SmallVec<[NextHop; 1]>;

/// NFD's two flags of a route.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Inheritance {
    /// Whether longer prefixes have these routes too.
    pub child_inherit: bool,
    /// Whether it hides the routes of shorter prefixes.
    pub capture: bool,
}

impl Default for Inheritance {
    fn default() -> Self {
        Self { child_inherit: true, capture: false }
    }
}

#[derive(Default)]
pub struct Fib {
    /// For the prefixes `/emu/<origin>`, which are all that a lab without programs has.
    by_origin: Vec<NextHops>,
    /// By encoded prefix.
    others: FxHashMap<Box<[u8]>, (NextHops, Inheritance)>,
    /// In bytes, of every prefix that `others` has had, shortest first.
    lengths: Vec<usize>,
}

/// The origin whose own prefix this is, unless its number is too large for an array.
fn origin_of(prefix: &Name) -> Option<usize> {
    prefix.origin().filter(|&it| it <= u16::MAX.into() && *prefix == Name::of_origin(it))
}

impl Fib {
    /// Routes for one prefix keep their order, best first.
    pub fn new(routes: &[Route]) -> Self {
        let mut fib = Self::default();
        routes.iter().for_each(|route| fib.entry(&route.prefix).push(route.next_hop));
        fib
    }

    fn entry(&mut self, prefix: &Name) -> &mut NextHops {
        if let Some(origin) = origin_of(prefix) {
            self.by_origin.resize_with(self.by_origin.len().max(origin + 1), NextHops::new);
            return &mut self.by_origin[origin];
        }
        &mut self.other_entry(prefix).0
    }

    fn other_entry(&mut self, prefix: &Name) -> &mut (NextHops, Inheritance) {
        if let Err(place) = self.lengths.binary_search(&prefix.encoded_length()) {
            self.lengths.insert(place, prefix.encoded_length());
        }
        self.others.entry((*prefix.encoded()).into()).or_default()
    }

    /// Of a program's prefix. With no `next_hops`, it is forgotten.
    pub fn set(&mut self, prefix: &Name, next_hops: &[NextHop], inheritance: Inheritance) {
        *self.other_entry(prefix) = (next_hops.into(), inheritance);
        if next_hops.is_empty() {
            self.others.remove(&*prefix.encoded());
        }
    }

    /// Replaces the routes to origins, and keeps those to programs.
    pub fn reroute(&mut self, to_origins: &[Route]) {
        let old = std::mem::replace(self, Self::new(to_origins));
        for (key, (next_hops, inheritance)) in &old.others {
            if let Some(prefix) = Name::decode(key).ok().filter(|it| !it.is_lab_content()) {
                self.set(&prefix, next_hops, *inheritance);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.by_origin.iter().filter(|it| !it.is_empty()).count() + self.others.len()
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = (Name, &[NextHop])> {
        let origins = self.by_origin.iter().enumerate().filter(|(_, it)| !it.is_empty());
        let others =
            self.others.iter().filter_map(|(key, it)| Some((Name::decode(key).ok()?, &it.0)));
        let all = origins.map(|(origin, it)| (Name::of_origin(origin), it)).chain(others);
        all.map(|(prefix, next_hops)| (prefix, &next_hops[..]))
    }

    /// The next hops of the longest prefix that matches, best first.
    #[inline(always)]
    pub fn next_hops(&self, name: &Name) -> &[NextHop] {
        let of_origin =
            name.origin().and_then(|it| self.by_origin.get(it)).map_or(&[][..], |it| it);
        if self.others.is_empty() { of_origin } else { self.longest_match(name, of_origin) }
    }

    #[inline(always)]
    pub fn prefetch(&self, name: &Name) {
        name.origin().and_then(|it| self.by_origin.get(it)).inspect(|it| prefetch(*it));
    }

    #[cold]
    fn longest_match<'a>(&'a self, name: &Name, of_origin: &'a [NextHop]) -> &'a [NextHop] {
        let origin = name.origin().filter(|_| !of_origin.is_empty());
        let least = origin.map_or(0, |it| Name::of_origin(it).encoded_length());
        let (encoded, longer) = (name.encoded(), self.lengths.iter().filter(|&&it| it >= least));
        // Each component states its length, so bytes that match are whole components.
        let found = longer.rev().find_map(|&length| self.others.get(encoded.get(..length)?));
        found.map_or(of_origin, |(next_hops, _)| next_hops)
    }

    /// The next hops of the longest matching prefix of at most `most_bytes`, then those that it
    /// inherits. Each inherited one comes with the length of its prefix.
    pub fn with_inherited(&self, name: &Name, most_bytes: usize) -> Vec<(NextHop, Option<usize>)> {
        if name.is_lab_content() {
            return self.next_hops(name).iter().map(|&it| (it, None)).collect();
        }
        let (encoded, mut all) = (name.encoded(), Vec::new());
        for &length in self.lengths.iter().rev().filter(|&&it| it <= most_bytes) {
            let Some((next_hops, flags)) = encoded.get(..length).and_then(|it| self.others.get(it))
            else {
                continue;
            };
            let inherited_from = (!all.is_empty()).then_some(length);
            if inherited_from.is_none() || flags.child_inherit {
                all.extend(next_hops.iter().map(|&it| (it, inherited_from)));
            }
            if flags.capture {
                break;
            }
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::FaceId;

    #[test]
    fn the_longest_run_of_whole_components_wins() {
        let name = |uri: &str| Name::try_from(uri.to_owned()).unwrap();
        let next_hop =
            |face| NextHop { face: FaceId(face), hops: 0, round_trip: Default::default() };
        let route = |uri, face| Route { prefix: name(uri), next_hop: next_hop(face) };
        let fib = Fib::new(&[route("/emu/1", 1), route("/emu", 0), route("/emu/1/5", 2)]);
        let faces = |uri| fib.next_hops(&name(uri)).iter().map(|it| it.face.0).collect::<Vec<_>>();
        assert_eq!(faces("/emu/1/5/seg=0"), [2]);
        assert_eq!(faces("/emu/1/55"), [1]);
        assert_eq!(faces("/emu/10/5"), [0]);
        assert!(faces("/other").is_empty());
    }
}
