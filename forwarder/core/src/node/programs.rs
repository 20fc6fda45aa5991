//! What users' programs add to a running node: faces, and routes to their prefixes.

use anyhow::Result;

use super::{Node, Served, Source, Strategy};
use crate::config::{FaceKind, NextHop};
use crate::ids::FaceId;
use crate::packet::{Data, Leg, Name, Tracking};
use crate::tables::{Entry, Inheritance};
use crate::wire;

impl Node {
    /// The face stays when its program leaves, since tables may still name it.
    pub fn admit_program(&mut self, face: FaceId) {
        let faces = &mut self.context.faces;
        while faces.len() <= face.index() {
            self.plain_faces.push(FaceId(faces.len() as u32));
            faces.push(FaceKind::Application);
        }
    }

    /// Takes over the tables and counters of a node with the same policies. This one must be unused.
    pub fn succeed(&mut self, old: &Node) -> Result<()> {
        self.counters = old.counters;
        old.plain_faces.iter().for_each(|&face| self.admit_program(face));
        self.restore(&old.save()?)
    }

    /// Takes over the strategies that programs chose at a node which had these `multicast` prefixes.
    pub fn keep_strategies(&mut self, old: &Node, multicast: &[Name]) {
        let is_chosen =
            |it: &&(Name, Strategy)| it.1 != Strategy::Multicast || !multicast.contains(&it.0);
        for (prefix, strategy) in old.strategies.iter().filter(is_chosen) {
            self.choose_strategy(prefix, Some(*strategy));
        }
    }

    /// Best first. With none, the prefix is forgotten.
    pub fn set_next_hops(&mut self, prefix: &Name, next_hops: &[NextHop], flags: Inheritance) {
        self.context.fib.set(prefix, next_hops, flags);
    }

    /// Makes the program at `face` the origin of its `data`. The time that it took is its own, and
    /// no error of the emulator.
    #[cold]
    pub(super) fn track_produced(&mut self, face: FaceId, data: &Data) -> Option<Tracking> {
        let find = |name: &Name, is_exact: bool| {
            let suits = |it: &Entry| is_exact || it.interest.can_be_prefix;
            self.pit.find(name, |it| it.asked(face, Leg::ROUTE).is_some() && suits(it))
        };
        let entry = find(&data.name, true)
            .or_else(|| data.name.prefixes().iter().find_map(|it| find(it, false)))
            .or_else(|| find(&data.name.with_digest(&wire::digest(data)), true))?;
        let (asked, since) = (self.pit[entry].lead().tracking?, self.pit[entry].led_since);
        self.served.push(Served(asked.request, asked.attempt, Source::Origin));
        let (ideal, served_by) =
            (asked.ideal + self.context.now.since(since), Some(self.context.id));
        Some(Tracking { ideal, served_by, from_origin: true, hops: 0, ..asked })
    }
}
