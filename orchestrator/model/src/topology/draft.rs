//! A map as its source gave it, and the cut that makes it connected.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use serde::Serialize;

use super::{Link, Map, Roles, Shape};

const MAX_NAME_BYTES: usize = 200;

/// No link joins a router to itself, and no two join the same pair.
#[derive(Default)]
pub struct Draft {
    pub routers: BTreeSet<String>,
    pub links: Vec<DraftLink>,
    /// The ends of the links whose delay is a guess.
    pub assumed_delays: Vec<[String; 2]>,
    /// The x and y at which to draw the routers that have coordinates.
    pub layout: Vec<(String, [f64; 2])>,
    pub roles: Roles,
    /// For a file that may have been repaired.
    pub as_read: Option<AsRead>,
}

/// Field names are keys of `emu check --json`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct AsRead {
    pub routers: usize,
    pub links: usize,
    /// Pairs of routers, self-loops included.
    pub distinct_links: usize,
    /// Of the links that are kept.
    pub without_delay: usize,
}

pub struct DraftLink {
    pub ends: [String; 2],
    pub shapes: [Shape; 2],
}

/// How a draft fell apart.
#[derive(Clone, Debug)]
pub struct Pieces {
    pub count: usize,
    pub dropped_routers: Vec<String>,
    pub dropped_links: usize,
    /// A router of another piece that is as large as the kept one.
    pub rival: Option<String>,
    pub as_read: Option<AsRead>,
}

pub fn check_name(name: &str) -> Result<(), &'static str> {
    if name.trim().is_empty() {
        Err("is empty; give a name")
    } else if name.len() > MAX_NAME_BYTES {
        Err("is over 200 bytes long; shorten the name")
    } else if name.contains(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}')) {
        Err("holds a control character; remove it")
    } else {
        Ok(())
    }
}

impl Draft {
    pub fn add(&mut self, link: DraftLink) {
        self.routers.extend(link.ends.clone());
        self.links.push(link);
    }

    pub fn largest_piece(self) -> (Map, Pieces) {
        let mut whole = Map { routers: self.routers.into_iter().collect(), links: Vec::new() };
        let mut joined = UnionFind::new(whole.routers.len());
        for link in &self.links {
            if let [Some(a), Some(b)] = link.ends.each_ref().map(|name| whole.router(name)) {
                joined.union(a, b);
            }
        }
        let piece_of = joined.into_labeling();
        let mut sizes = vec![0; piece_of.len()];
        piece_of.iter().for_each(|&piece| sizes[piece] += 1);
        let largest = sizes.iter().max().copied();
        let is_largest = |piece: &usize| Some(sizes[*piece]) == largest;
        let kept = piece_of.iter().copied().find(is_largest);
        let rival = piece_of.iter().position(|piece| is_largest(piece) && Some(*piece) != kept);
        let rival = rival.map(|router| whole.routers[router].clone());

        let mut dropped_routers = Vec::new();
        for (name, piece) in std::mem::take(&mut whole.routers).into_iter().zip(&piece_of) {
            let side = if Some(*piece) == kept { &mut whole.routers } else { &mut dropped_routers };
            side.push(name);
        }
        let mut links: Vec<Link> = self.links.iter().filter_map(|it| it.within(&whole)).collect();
        links.sort_by_key(|link| link.ends);
        let pieces = Pieces {
            count: sizes.iter().filter(|&&size| size > 0).count(),
            dropped_routers,
            dropped_links: self.links.len() - links.len(),
            rival,
            as_read: self.as_read,
        };
        (Map { links, ..whole }, pieces)
    }
}

impl DraftLink {
    fn within(&self, map: &Map) -> Option<Link> {
        let (a, b) = (map.router(&self.ends[0])?, map.router(&self.ends[1])?);
        let [out, back] = self.shapes;
        Some(if a < b {
            Link { ends: [a, b], shapes: [out, back] }
        } else {
            Link { ends: [b, a], shapes: [back, out] }
        })
    }
}
