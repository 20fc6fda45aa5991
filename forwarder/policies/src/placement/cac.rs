//! Congestion-aware caching: utility = popularity × size / the least bandwidth.

use std::time::Duration;

use emu_core::{
    Admission, Context, Delivery, Domain, FaceId, Field, Name, Needs, Parameter, Placement, Policy,
    PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::demand::{Demand, Standing};
use super::recent::Times;
use crate::NAMES;

impl Policy for CongestionAware {
    const INFO: PolicyInfo = PolicyInfo {
        name: "cac",
        rule: "A copy's utility is its requests at this router over the least bandwidth on its \
               delivery path. A full store takes a newcomer only in place of a copy of less \
               utility. A link's bandwidth is its rate, divided by the Data packets that came \
               over it while the request was pending. Only routers with a cache measure their \
               links. A copy keeps the bandwidth that it arrived with.",
        source: SOURCE,
        state: Some(
            "A count for each stored copy, and for up to `names` others. The arrival times of \
             the last 2 s of Data.",
        ),
        parameters: &[
            Parameter {
                name: "path",
                meaning: "the whole path to the consumer (end-to-end), or only the part from the \
                          node that answered (upstream)",
                domain: Domain::Choice(&["end-to-end", "upstream"]),
            },
            UNLIMITED,
            NAMES,
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self {
            is_end_to_end: spec.choice("path")? == "end-to-end",
            unlimited_rate: spec.number(UNLIMITED.name)? * 1e6,
            demand: Demand::new(spec)?,
            links: FxHashMap::default(),
        })
    }

    fn needs(&self) -> Needs {
        Needs { evicts: true, ..Needs::default() }
    }
}

pub const SOURCE: &str = "Badov, Seetharam, Kurose, Firoiu and Nanda, \"Congestion-aware caching and \
                 search in information-centric networks\", 2014, as stated in Ioannou and \
                 Weber's survey";

pub const UNLIMITED: Parameter = Parameter {
    name: "unlimited_mbit",
    meaning: "the rate of a link that has none",
    domain: Domain::Number { default: 10000.0, least: 0.001, most: 1e9 },
};

/// The least bandwidth so far: below this router on an Interest, and above it on Data.
const NARROWEST: Field = Field::named("cac.narrowest");
const LONGEST_WAIT: Duration = Duration::from_secs(2);

#[derive(Serialize, Deserialize)]
pub struct CongestionAware {
    is_end_to_end: bool,
    unlimited_rate: f64,
    demand: Demand,
    links: FxHashMap<FaceId, Incoming>,
}

#[derive(Default, Serialize, Deserialize)]
struct Incoming {
    arrivals: Times,
    /// How many shared it, when Data last came.
    flows: usize,
}

fn narrowest(header: &PolicyHeader) -> f64 {
    header.get_real(NARROWEST).unwrap_or(f64::INFINITY)
}

impl CongestionAware {
    fn narrow(&self, header: &mut PolicyHeader, node: &Context, face: FaceId) {
        let flows = self.links.get(&face).map_or(1, |link| link.flows);
        let bandwidth =
            node.incoming_rate(face).map_or(self.unlimited_rate, |bits| bits as f64) / flows as f64;
        header.set_real(NARROWEST, narrowest(header).min(bandwidth));
    }
}

impl Placement for CongestionAware {
    fn on_request(&mut self, _: &Context, name: &Name, _: FaceId) {
        self.demand.on_request(name);
    }

    fn on_miss(&mut self, node: &Context, name: &Name, onward: &mut PolicyHeader) {
        if let Some(next_hop) = node.route(name).filter(|_| self.is_end_to_end) {
            self.narrow(onward, node, next_hop.face);
        }
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let link = self.links.entry(delivery.from).or_default();
        link.arrivals.push(node.now, node.now - LONGEST_WAIT);
        link.flows = link.arrivals.since(delivery.asked);
        self.narrow(delivery.header, node, delivery.from);

        let name = delivery.name;
        let bandwidth = narrowest(delivery.header).min(narrowest(&delivery.requests[0].header));
        let newcomer = Standing { weight: 1.0 / bandwidth, ..self.demand.newcomer(name) };
        self.demand.admit(node, name, newcomer, |demand| {
            let (victim, lowest) = demand.lowest_of_each_class().next()?;
            let (own, least) = (newcomer.score(), lowest.score());
            node.explain(format_args!(
                "its utility is {own:.3e}, and the least stored is {least:.3e}"
            ));
            (least < own).then(|| victim.clone())
        })
    }

    fn on_evict(&mut self, _: &Context, name: &Name, _: Duration) {
        self.demand.on_evict(name);
    }
}
