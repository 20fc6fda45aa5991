//! The forwarding information base.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::config::Route;
use crate::ids::FaceId;
use crate::packet::Name;

pub struct Fib {
    next_hops: FxHashMap<Box<[u8]>, SmallVec<[FaceId; 2]>>,
    longest_prefix_bytes: usize,
}

impl Fib {
    /// Routes for one prefix keep their order, best first.
    pub fn new(routes: &[Route]) -> Self {
        let mut fib = Self { next_hops: FxHashMap::default(), longest_prefix_bytes: 0 };
        for route in routes {
            let prefix = route.prefix.encoded();
            fib.next_hops.entry(prefix.into()).or_default().push(route.face);
            fib.longest_prefix_bytes = fib.longest_prefix_bytes.max(prefix.len());
        }
        fib
    }

    /// The next hops of the longest prefix that matches, best first.
    pub fn next_hops(&self, name: &Name) -> &[FaceId] {
        let ends = name.components().scan(0, |end, component| {
            *end += component.whole.len();
            Some(*end)
        });
        std::iter::once(0)
            .chain(ends)
            .take_while(|&end| end <= self.longest_prefix_bytes)
            .filter_map(|end| self.next_hops.get(&name.encoded()[..end]))
            .last()
            .map_or(&[], |faces| faces)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_run_of_whole_components_wins() {
        let name = |uri: &str| Name::try_from(uri.to_owned()).unwrap();
        let route = |uri, face| Route { prefix: name(uri), face: FaceId(face) };
        let fib = Fib::new(&[route("/emu/1", 1), route("/emu", 0), route("/emu/1/5", 2)]);
        assert_eq!(fib.next_hops(&name("/emu/1/5/seg=0")), [FaceId(2)]);
        assert_eq!(fib.next_hops(&name("/emu/1/55")), [FaceId(1)]);
        assert_eq!(fib.next_hops(&name("/emu/10/5")), [FaceId(0)]);
        assert_eq!(fib.next_hops(&name("/other")), []);
    }
}
