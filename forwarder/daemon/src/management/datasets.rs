//! The types of the elements in NFD's status datasets, and the names of its strategies.

use emu_core::{Name, Strategy};

use super::Fields;
use crate::flow::{FaceFlows, Flow};

/// A face, a prefix, a strategy choice or the content store, as its dataset lists it.
pub const ENTRY: u64 = 128;
/// A next hop of a FIB entry, or a route of a RIB entry.
pub const PART: u64 = 129;
pub const HITS: u64 = 129;
pub const MISSES: u64 = 130;
pub const CS_ENTRIES: u64 = 135;
/// Of Interests, Data, Nacks and bytes.
pub const RECEIVED: [u64; 4] = [144, 145, 151, 148];
pub const SENT: [u64; 4] = [146, 147, 152, 149];

const STRATEGIES: [(&str, Strategy); 2] =
    [("best-route", Strategy::BestRoute), ("multicast", Strategy::Multicast)];

fn unversioned(word: &str) -> String {
    format!("/localhost/nfd/strategy/{word}")
}

/// `parameters` are further components, as a URI.
pub fn strategy_name(strategy: Strategy, parameters: &str) -> Name {
    let uri = format!("{}/v=5/{parameters}", unversioned(STRATEGIES[strategy as usize].0));
    Name::try_from(uri).expect("the words are plain")
}

/// `None` for one with parameters too.
pub fn strategy_named(name: &Name) -> Option<Strategy> {
    let uri = name.to_string();
    let plain = uri.rsplit_once("/v=").filter(|it| !it.1.contains('/')).map_or(&*uri, |it| it.0);
    STRATEGIES.into_iter().find(|(word, _)| unversioned(word) == plain).map(|it| it.1)
}

/// Of an entry of `faces/list`.
pub fn flows_in(face: Fields) -> FaceFlows {
    let flow = |kinds: [u64; 4]| Flow::from(kinds.map(|it| face.integer(it).unwrap_or(0)));
    FaceFlows { received: flow(RECEIVED), sent: flow(SENT) }
}
