//! Off-path discovery along the trails that Data leaves: Ascigil, Sourlas, Psaras and Pavlou,
//! sections 3.3 and 3.4.
//!
//! This file holds what the four strategies share. They differ only in what an Interest does on
//! its way to the origin.

mod budget;
mod costs;
mod multicast;
mod stop_and_wait;
mod trails;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Forwarding, Needs, Pending, Refusal, Request};
use crate::ids::FaceId;
use crate::packet::{Name, PolicyHeader};
use crate::placement::{Delivery, cache_once};
use crate::policy::{NodeView, PolicySpec};
use trails::{OFF_PATH, Trails};

pub use budget::{DYNAMIC, STATIC};
pub use multicast::MULTICAST;
pub use stop_and_wait::STOP_AND_WAIT;

const SOURCE: &str = "Ascigil, Sourlas, Psaras and Pavlou, \"A native content discovery \
                      mechanism for the information-centric networks\", 2017";

trait Strategy: Serialize + DeserializeOwned + 'static {
    /// Whether an origin-bound Interest waits for an earlier one.
    fn waits(&mut self, _: &NodeView, _: &Request, _: &Pending) -> bool {
        true
    }

    fn on_path(&mut self, node: &NodeView, trails: &Trails, request: &mut Request);

    /// A probe that this router launched found nothing. Its trail is gone already.
    fn on_vain_probe(&mut self, _: &NodeView, _: &Trails, _: &mut Request) {}

    /// A probe's Data came back along the trail at this position of the table.
    fn on_proven(&mut self, _position: u32) {}

    /// A Nack erased the trail at this position of the table.
    fn on_erased(&mut self, _position: u32) {}

    fn on_give_up(&mut self, _: &NodeView, _: &Name, _asker: FaceId) {}
}

#[derive(Serialize, Deserialize)]
struct Discovery<S> {
    trails: Trails,
    strategy: S,
}

fn build(spec: &PolicySpec, strategy: impl Strategy) -> anyhow::Result<Box<dyn Forwarding>> {
    Ok(Box::new(Discovery { trails: Trails::new(spec)?, strategy }))
}

/// The paper's links never fail. Here a trail may lead over a dead one, and every attempt would
/// follow it. So a request that rests on probes alone gives them half of its time-out.
fn guard_against_silence(request: &mut Request) {
    let sent = request.sends.iter().map(|it| it.1.leg);
    let least_leg = sent.chain(request.awaited.iter().map(|it| it.1)).min();
    match least_leg {
        None | Some(0) => request.cancel_timer(),
        Some(_) if request.sends.is_empty() => {}
        Some(_) => request.wake_after(request.lifetime / 2),
    }
}

impl<S: Strategy> Forwarding for Discovery<S> {
    fn needs(&self) -> Needs {
        Needs { placement: Some(&cache_once::POLICY.info), trails: true, ..Needs::default() }
    }

    fn waits(&mut self, node: &NodeView, request: &Request, pending: &Pending) -> bool {
        match (request.header.get(OFF_PATH), pending.header.get(OFF_PATH)) {
            (None, None) => self.strategy.waits(node, request, pending),
            // Trails can cross, and two probes that waited for each other would both time out.
            (Some(launched), Some(earlier)) => earlier < launched,
            _ => false,
        }
    }

    fn on_interest(&mut self, node: &NodeView, request: &mut Request) {
        if request.header.get(OFF_PATH).is_none() {
            self.strategy.on_path(node, &self.trails, request);
            return guard_against_silence(request);
        }
        let freshest = self.trails.leading_on(request).next();
        if let Some(trail) = freshest {
            request.forward(trail.face);
        }
    }

    fn on_nack(&mut self, node: &NodeView, request: &mut Request, refusal: Refusal) {
        if refusal.leg == 0 {
            return;
        }
        if let Some(position) = self.trails.erase(request.name, refusal.face) {
            self.strategy.on_erased(position);
        }
        if refusal.leg != request.header.leg {
            self.strategy.on_vain_probe(node, &self.trails, request);
            guard_against_silence(request);
        }
    }

    fn on_timer(&mut self, node: &NodeView, request: &mut Request) {
        for &(face, _) in &request.awaited {
            self.trails.erase(request.name, face);
        }
        request.follow_route(node);
    }

    fn on_give_up(&mut self, node: &NodeView, name: &Name, asker: FaceId) {
        self.strategy.on_give_up(node, name, asker);
    }

    fn on_answer(&mut self, node: &NodeView, name: &Name, _: FaceId, reply: &mut PolicyHeader) {
        cache_once::mark_cache_hit(node, name, reply);
    }

    fn on_data(&mut self, node: &NodeView, delivery: &mut Delivery) {
        if delivery.header.leg != 0
            && let Some(position) = self.trails.position(&delivery.data.name, delivery.from)
        {
            self.strategy.on_proven(position);
        }
        self.trails.lay(node, delivery);
    }
}
