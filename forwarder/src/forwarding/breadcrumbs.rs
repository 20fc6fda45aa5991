//! Breadcrumbs: a request follows the way that the chunk last went.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Refusal, Request, detour};
use crate::config::FaceKind;
use crate::ids::FaceId;
use crate::packet::{Name, PolicyHeader};
use crate::placement::Delivery;
use crate::policy::{Domain, NAMES, NameTable, NodeView, Parameter, PolicyInfo, Registration};
use crate::time::Time;

pub const POLICY: Registration<dyn Forwarding> = Registration {
    info: PolicyInfo {
        name: "breadcrumbs",
        rule: "A router notes the neighbour that it last sent each chunk to, and when. A request \
               that meets a fresh crumb follows the trail toward that user. At a dead end a Nack \
               returns and erases the trail, and the request goes on toward the origin.",
        source: "Rosensweig and Kurose, \"Breadcrumbs: efficient, best-effort content location in \
                 cache networks\", 2009",
        state: Some("A crumb for up to `names` names."),
        parameters: &[
            Parameter {
                name: "fresh_s",
                meaning: "the seconds for which a crumb is followed",
                domain: Domain::Number { default: 3600.0, least: 0.001, most: 1e9 },
            },
            NAMES,
        ],
    },
    build: |spec| {
        let fresh = Duration::from_secs_f64(spec.number("fresh_s")?);
        Ok(Box::new(Breadcrumbs { fresh, crumbs: NameTable::new(spec)? }))
    },
};

#[derive(Serialize, Deserialize)]
struct Breadcrumbs {
    fresh: Duration,
    crumbs: NameTable<(FaceId, Time)>,
}

impl Breadcrumbs {
    fn drop_crumb(&mut self, node: &NodeView, name: &Name, to: FaceId) {
        if node.faces[to.index()] == FaceKind::Link {
            self.crumbs.insert(name.stable_hash(), (to, node.now));
        }
    }

    fn erase(&mut self, name: &Name, face: FaceId) {
        if self.crumbs.get(name.stable_hash()).is_some_and(|crumb| crumb.0 == face) {
            self.crumbs.remove(name.stable_hash());
        }
    }
}

impl Forwarding for Breadcrumbs {
    fn needs(&self) -> Needs {
        detour::needs()
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        let crumb = self.crumbs.get(request.name.stable_hash());
        let fresh = crumb.filter(|(_, dropped)| node.now.since(*dropped) <= self.fresh);
        detour::follow(node, request, fresh.map(|crumb| crumb.0));
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        self.erase(request.name, refusal.face);
        if detour::has_failed(request, refusal) {
            detour::resume(node, request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        request.awaited.iter().for_each(|&(face, _)| self.erase(request.name, face));
        detour::resume(node, request);
    }

    fn on_answer(&mut self, node: &NodeView, name: &Name, to: FaceId, _: &mut PolicyHeader) {
        self.drop_crumb(node, name, to);
    }

    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) {
        delivery.requests.iter().for_each(|it| self.drop_crumb(node, &delivery.data.name, it.0));
    }
}
