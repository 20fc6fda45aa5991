//! A map as its file lists it, before any repair.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::time::Duration;

use crate::error::BadInput;
use crate::text_file::TextFile;
use crate::units::BitRate;

#[derive(Default)]
pub struct Listing {
    /// `None` for a format whose links alone name the routers.
    pub nodes: Option<Vec<Node>>,
    pub links: Vec<ListedLink>,
    /// Whether b to a is the way back of a to b, and not a second link.
    pub is_directed: bool,
    pub may_have_coordinates: bool,
    /// What a reader took for granted or left out, as it continues "N links …", with that N.
    pub remarks: BTreeMap<&'static str, usize>,
    /// The keys of links' values that mean nothing here.
    pub unread: BTreeSet<String>,
    /// Anything else to warn of.
    pub warnings: Vec<String>,
}

pub struct Node {
    pub id: String,
    pub label: Option<String>,
    /// Latitude and longitude, in degrees.
    pub coordinates: Option<[f64; 2]>,
    pub spot: Spot,
}

pub struct ListedLink {
    /// Ids.
    pub ends: [String; 2],
    pub values: Values,
    pub spot: Spot,
}

#[derive(Clone, Copy, Default)]
pub struct Values {
    pub delay: Option<Duration>,
    pub jitter: Option<Duration>,
    pub loss: Option<f64>,
    pub rate: Option<BitRate>,
    pub queue: Option<u32>,
    pub weight: Option<f64>,
}

/// Where something stands in its file.
#[derive(Clone, Copy)]
pub enum Spot {
    Whole,
    Line(usize),
    Byte(usize),
    /// Of a JSON list with this key.
    Item(&'static str, usize),
}

pub struct Fault(Spot, String);

pub type Parsed<T> = Result<T, Fault>;

impl Spot {
    pub fn fault(self, problem: impl Display) -> Fault {
        Fault(self, problem.to_string())
    }
}

impl Fault {
    pub fn in_file(self, file: &TextFile) -> BadInput {
        let Self(spot, problem) = self;
        match spot {
            Spot::Whole => BadInput::at(&file.label, problem),
            Spot::Line(line) => file.error(line, problem),
            Spot::Byte(at) => file
                .error(file.text.bytes().take(at).filter(|&it| it == b'\n').count() + 1, problem),
            Spot::Item(list, index) => {
                BadInput::at(format!("{}: {list}[{index}]", file.label), problem)
            }
        }
    }
}

impl Node {
    pub fn plain(id: &str, spot: Spot) -> Self {
        Self { id: id.into(), label: None, coordinates: None, spot }
    }
}

impl Listing {
    pub fn add_node(&mut self, node: Node) {
        self.nodes.get_or_insert_default().push(node);
    }

    pub fn add_link(&mut self, ends: [&str; 2], values: Values, spot: Spot) {
        self.links.push(ListedLink { ends: ends.map(String::from), values, spot });
    }

    pub fn remark(&mut self, remark: &'static str) {
        *self.remarks.entry(remark).or_default() += 1;
    }
}
