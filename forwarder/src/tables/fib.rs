//! The forwarding information base.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::config::{Route, Way};
use crate::ids::FaceId;
use crate::packet::Name;

#[derive(Default)]
pub struct Fib {
    next_hops: FxHashMap<Box<[u8]>, SmallVec<[Way; 1]>>,
    /// In bytes, of every prefix that it has had, shortest first.
    lengths: SmallVec<[usize; 2]>,
}

impl Fib {
    /// Routes for one prefix keep their order, best first.
    pub fn new(routes: &[Route]) -> Self {
        let mut fib = Self::default();
        for route in routes {
            let prefix = route.prefix.encoded();
            fib.next_hops.entry(prefix.into()).or_default().push(route.way);
            fib.note_length(prefix.len());
        }
        fib
    }

    /// With no `ways`, the prefix is forgotten.
    pub fn set(&mut self, prefix: &Name, ways: &[Way]) {
        let prefix = prefix.encoded();
        self.next_hops.remove(prefix);
        self.next_hops.extend((!ways.is_empty()).then(|| (prefix.into(), ways.into())));
        self.note_length(prefix.len());
    }

    fn note_length(&mut self, length: usize) {
        if let Err(place) = self.lengths.binary_search(&length) {
            self.lengths.insert(place, length);
        }
    }

    /// Replaces the routes to origins, and keeps those to programs.
    pub fn reroute(&mut self, to_origins: &[Route]) {
        let old = std::mem::replace(self, Self::new(to_origins));
        old.entries().filter(|it| !it.0.is_lab_content()).for_each(|it| self.set(&it.0, it.1));
    }

    pub fn count(&self) -> usize {
        self.next_hops.len()
    }

    /// In no particular order.
    pub fn entries(&self) -> impl Iterator<Item = (Name, &[Way])> {
        self.next_hops.iter().filter_map(|(key, ways)| Some((Name::decode(key).ok()?, &ways[..])))
    }

    /// The next hops of the longest prefix that matches, best first.
    pub fn next_hops(&self, name: &Name) -> &[Way] {
        // Each component states its length, so bytes that match are whole components.
        let ways_of = |&length: &usize| self.next_hops.get(name.encoded().get(..length)?);
        self.lengths.iter().rev().find_map(ways_of).map_or(&[], |ways| ways)
    }

    /// The best next hop that does not lead back to `from`.
    pub fn onward(&self, name: &Name, from: FaceId) -> Option<Way> {
        self.next_hops(name).iter().find(|way| way.face != from).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_run_of_whole_components_wins() {
        let name = |uri: &str| Name::try_from(uri.to_owned()).unwrap();
        let way = |face| Way { face: FaceId(face), hops: 0, round_trip: Default::default() };
        let route = |uri, face| Route { prefix: name(uri), way: way(face) };
        let fib = Fib::new(&[route("/emu/1", 1), route("/emu", 0), route("/emu/1/5", 2)]);
        let faces = |uri| fib.next_hops(&name(uri)).iter().map(|it| it.face.0).collect::<Vec<_>>();
        assert_eq!(faces("/emu/1/5/seg=0"), [2]);
        assert_eq!(faces("/emu/1/55"), [1]);
        assert_eq!(faces("/emu/10/5"), [0]);
        assert!(faces("/other").is_empty());
    }
}
