//! iNRR's temporary forwarding table: where a search lately found a chunk of each object.

use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{Refusal, Request, detour};
use crate::ids::FaceId;
use crate::packet::Name;
use crate::policy::{Domain, NameTable, NodeView, Parameter, PolicySpec};
use crate::time::Time;

pub const KEEP: Parameter = Parameter {
    name: "keep_s",
    meaning: "the seconds for which an object's chunks follow what one search found",
    domain: Domain::Number { default: 2.0, least: 0.001, most: 1e9 },
};

#[derive(Serialize, Deserialize)]
pub struct Leads {
    by_object: NameTable<Lead>,
    keep: Duration,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Lead {
    pub face: FaceId,
    pub hops: u16,
    until: Time,
}

impl Leads {
    pub fn new(spec: &PolicySpec) -> Result<Self> {
        let keep = Duration::from_secs_f64(spec.number(KEEP.name)?);
        Ok(Self { by_object: NameTable::new(spec)?, keep })
    }

    pub fn get(&self, now: Time, name: &Name) -> Option<Lead> {
        self.by_object.get(name.object_and_chunk().0).filter(|lead| lead.until > now).copied()
    }

    pub fn set(&mut self, now: Time, name: &Name, face: FaceId, hops: u16) {
        self.by_object
            .insert(name.object_and_chunk().0, Lead { face, hops, until: now + self.keep });
    }

    pub fn follow(&self, node: &NodeView, request: &mut Request) {
        detour::follow(node, request, self.get(node.now, request.name).map(|lead| lead.face));
    }

    pub fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        self.forget(node, request.name, refusal.face);
        if detour::has_failed(request, refusal) {
            detour::resume(node, request);
        }
    }

    pub fn on_silence(&mut self, node: &NodeView, request: &mut Request) {
        request.awaited.iter().for_each(|&(face, _)| self.forget(node, request.name, face));
        detour::resume(node, request);
    }

    fn forget(&mut self, node: &NodeView, name: &Name, face: FaceId) {
        if self.get(node.now, name).is_some_and(|lead| lead.face == face) {
            self.by_object.remove(name.object_and_chunk().0);
        }
    }
}
