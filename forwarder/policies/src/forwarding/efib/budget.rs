//! Multicast within a forwarding budget of h + a: section 4.
//!
//! A hop toward the egress router costs 1, and a probe what its trail's position does.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::time::Duration;

use emu_core::{
    Context, Delivery, Domain, FaceId, Field, Leg, Name, Parameter, Pending, Policy, PolicyInfo,
    PolicyResult, PolicySpec, Request, Time, policy_info,
};
use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};

use super::costs::{COST, Costs, DECREASE, INCREASE, RAISE};
use super::trails::{ERASE, FOLLOW, STATE, TABLE_RATIO, TABLE_SIZE, Trails, launch};
use super::{Discovery, SOURCE, Strategy};
use crate::NameTable;

impl Policy for Discovery<Budget<false>> {
    const INFO: PolicyInfo = PolicyInfo {
        name: "efib-static",
        rule: "Like efib-multicast, within a budget of h + a, where h counts the hops to the \
               origin's router. While any is left, a router launches one probe, on its freshest \
               trail, and passes the Interest on for 1. A request that spends it all in vain gets \
               a Nack. The consumer re-issues it, and it then takes the route without probing.",
        source: SOURCE,
        state: STATE,
        parameters: &[EXTRA_BUDGET, FORM, COST, FOLLOW, ERASE, TABLE_RATIO, TABLE_SIZE],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Self::with(spec, Budget::new(spec, Costs::fixed(spec)?)?)
    }
}

impl Policy for Discovery<Budget<true>> {
    const INFO: PolicyInfo = PolicyInfo {
        name: "efib-dynamic",
        rule: "Like efib-static, but each position of the table has a cost of its own. It starts \
               at b, rises by d when a probe is launched from there, and is divided by e, down to \
               b, when a Nack erases the trail there. Only Data refreshes a trail's position.",
        source: SOURCE,
        state: STATE,
        parameters: &[
            EXTRA_BUDGET,
            FORM,
            COST,
            INCREASE,
            DECREASE,
            RAISE,
            FOLLOW,
            ERASE,
            TABLE_RATIO,
            TABLE_SIZE,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Self::with(spec, Budget::new(spec, Costs::adaptive(spec)?)?)
    }
}

const EXTRA_BUDGET: Parameter = Parameter {
    name: "extra_budget",
    meaning: "a, the budget beyond the hops to the origin's router",
    domain: Domain::Number { default: 2.0, least: 0.0, most: 1e6 },
};

const FORM: Parameter = Parameter {
    name: "form",
    meaning: "the paper's budget (published), or that of its authors' simulator (authors): h also \
              counts the consumer's and the origin's links, and an Interest whose probe has \
              spent the rest still reaches the next node",
    domain: Domain::Choice(&["published", "authors"]),
};

/// More than a router has under way at once.
const PROBES_REMEMBERED: usize = 1024;
/// The paper's TFB: what the Interest has left to spend.
const BUDGET: Field = Field::named("efib.budget");
/// Erasing one stale trail does not keep the next from using up the budget too. Without this
/// mark, a re-issued Interest would not always reach the origin, as the paper says that it does.
const REISSUED: Field = Field::named("efib.reissued");
/// A consumer re-issues at once, so this need only cover its access link.
const REISSUE_WITHIN: Duration = Duration::from_secs(4);

#[derive(Serialize, Deserialize)]
pub struct Budget<const IS_DYNAMIC: bool> {
    extra: f64,
    is_authors_form: bool,
    costs: Costs,
    /// What the latest probes cost, for the metrics.
    paid: NameTable<f64>,
    /// The Nacks that went to this router's consumers lately, oldest first.
    refused: VecDeque<(Time, FaceId, Name)>,
}

impl<const IS_DYNAMIC: bool> Budget<IS_DYNAMIC> {
    fn new(spec: &PolicySpec, costs: Costs) -> PolicyResult<Self> {
        let is_authors_form = spec.choice(FORM.name)? == "authors";
        // Of its two more links, the consumer's has been paid for at the first router.
        let extra = spec.number(EXTRA_BUDGET.name)? + f64::from(is_authors_form);
        let (paid, refused) = (NameTable::of_size(PROBES_REMEMBERED), VecDeque::new());
        Ok(Self { extra, is_authors_form, costs, paid, refused })
    }

    fn forget_old_refusals(&mut self, now: Time) {
        while self.refused.pop_front_if(|it| now.since(it.0) > REISSUE_WITHIN).is_some() {}
    }

    fn earlier_refusal(&mut self, node: &Context, request: &Request) -> Option<usize> {
        self.forget_old_refusals(node.now);
        self.refused
            .iter()
            .position(|(_, face, name)| *face == request.from && name == request.name)
    }
}

fn probe_key(name: &Name, leg: Leg) -> u64 {
    FxBuildHasher.hash_one((name.stable_hash(), leg))
}

impl<const IS_DYNAMIC: bool> Strategy for Budget<IS_DYNAMIC> {
    fn waits(&mut self, node: &Context, request: &Request, pending: &Pending) -> bool {
        pending.is_sent_on
            && request.header.get(REISSUED).is_none()
            && self.earlier_refusal(node, request).is_none()
    }

    fn on_path(&mut self, node: &Context, trails: &Trails, request: &mut Request) {
        if let Some(index) = self.earlier_refusal(node, request) {
            self.refused.remove(index);
            request.header.set(REISSUED, 1);
        }
        if request.header.get(REISSUED).is_some() {
            node.explain("a re-issued Interest does not probe");
            return request.follow_route(node);
        }
        let Some(next_hop) = node.onward(request.name, request.from) else {
            return;
        };
        let hops = f64::from(next_hop.hops);
        let mut budget = request.header.get_real(BUDGET).unwrap_or(hops + self.extra);
        // The Interest itself follows a trail that lies along the route.
        let preferred = trails.preferred(request).filter(|trail| trail.face != next_hop.face);
        let had_budget = budget > 0.0;
        if let Some(trail) = preferred.filter(|_| had_budget) {
            let cost = self.costs.on_launch(trail.position);
            budget -= cost;
            self.paid.insert(probe_key(request.name, launch(node, request, trail.face)), cost);
            node.count_trails(|it| it.paid = (it.paid.0 + 1, it.paid.1 + cost));
        }
        node.explain(format_args!("{budget} of the budget is left"));
        // h ends at the egress router, so an Interest that has come this far leaves for nothing.
        let as_published = budget > 0.0 || next_hop.hops == 0;
        let goes_on = if self.is_authors_form { had_budget } else { as_published };
        if goes_on {
            request.header.set_real(BUDGET, (budget - 1.0).max(0.0));
            request.forward(next_hop.face);
        }
    }

    fn on_probe_data(&mut self, node: &Context, delivery: &Delivery) {
        if let Some(cost) = self.paid.remove(probe_key(delivery.name, delivery.header.leg)) {
            node.count_trails(|it| it.answered = (it.answered.0 + 1, it.answered.1 + cost));
        }
    }

    fn on_proven(&mut self, position: u32) {
        self.costs.on_success(position);
    }

    fn on_erased(&mut self, position: u32) {
        self.costs.on_nack(position);
    }

    fn on_give_up(&mut self, node: &Context, name: &Name, downstream: FaceId) {
        if node.is_local(downstream) {
            self.forget_old_refusals(node.now);
            self.refused.push_back((node.now, downstream, name.clone()));
        }
    }
}
