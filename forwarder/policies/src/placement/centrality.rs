//! A copy at the most central router of the delivery path, by any of six measures.

use emu_core::{
    Admission, Centrality, Context, Delivery, Domain, Field, Name, Needs, Parameter, Placement,
    Policy, PolicyHeader, PolicyInfo, PolicyResult, PolicySpec, policy_info,
};
use serde::{Deserialize, Serialize};

use crate::SURVEY;

impl Policy for MostCentral {
    const INFO: PolicyInfo = PolicyInfo {
        name: "centrality",
        rule: "Of the caches on the way back, the one with the highest value of the metric keeps \
               a copy. The values are those of `emu check --json`. As in the survey, ec too \
               takes the highest, which is the most remote router.",
        source: SURVEY,
        parameters: &[
            Parameter {
                name: "metric",
                meaning: "degree, betweenness, closeness, eccentricity, graph or stress \
                          centrality",
                domain: Domain::Choice(&Centrality::NAMES),
            },
            Parameter {
                name: "ties",
                meaning: "whether a tie goes to all, as in the survey, or to the one nearest the \
                          consumer",
                domain: Domain::Choice(&["all", "nearest"]),
            },
        ],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        Ok(Self::by(spec.choice("metric")?, spec.choice("ties")? == "all"))
    }

    fn needs(&self) -> Needs {
        Needs { centralities: self.metric != Centrality::DEGREE, ..Needs::default() }
    }
}

/// The highest value that this packet has met. The Interest gathers it for the routers below and
/// the Data for those above, so each aggregated request is judged on its own path.
const HIGHEST: Field = Field::named("centrality.highest");

#[derive(Serialize, Deserialize)]
pub struct MostCentral {
    /// A position in `Centrality::NAMES`.
    metric: usize,
    shares_ties: bool,
}

fn highest(header: &PolicyHeader) -> f64 {
    header.get_real(HIGHEST).unwrap_or(f64::NEG_INFINITY)
}

impl MostCentral {
    pub fn by(metric: &str, shares_ties: bool) -> Self {
        Self {
            metric: Centrality::NAMES.iter().position(|it| *it == metric).unwrap_or(0),
            shares_ties,
        }
    }
}

impl Placement for MostCentral {
    fn on_miss(&mut self, node: &Context, _: &Name, onward: &mut PolicyHeader) {
        onward
            .set_real(HIGHEST, highest(onward).max(node.facts().centrality.values()[self.metric]));
    }

    fn on_data(&mut self, node: &Context, delivery: &mut Delivery) -> Admission {
        let (own, above) =
            (node.facts().centrality.values()[self.metric], highest(delivery.header));
        let mut below = delivery.requests.iter().map(|request| highest(&request.header));
        let tops_those_below = below.any(|other| own > other || (self.shares_ties && own == other));
        node.explain(match (own >= above, tops_those_below) {
            (false, _) => "a router upstream is more central",
            (_, false) => "a router downstream is at least as central",
            _ => "it is the most central router of the path",
        });
        delivery.header.set_real(HIGHEST, above.max(own));
        Admission::when(own >= above && tops_those_below)
    }
}
