//! The copies of a lab's programs, one for each router that runs one.

use emu_core::NodeId;
use serde::{Deserialize, Serialize};

use super::{Plan, router_id};
use crate::lab::{Lab, Program};
use crate::words::file_stem;

#[derive(Clone, Serialize, Deserialize)]
pub struct PlannedProgram {
    /// Its position under `programs`.
    pub entry: usize,
    pub router: NodeId,
    pub keys: Program,
}

impl Plan {
    pub(super) fn add_programs(&mut self, lab: &Lab) {
        for (entry, program) in lab.programs.iter().enumerate() {
            let keys = program.without_routers();
            let copy =
                |&router| PlannedProgram { entry, router: router_id(router), keys: keys.clone() };
            self.programs.extend(program.at.iter().map(copy));
        }
    }

    /// Whether some process of the lab reads the machine's own clock, so that it cannot be slowed.
    pub fn needs_real_clock(&self) -> bool {
        self.has_nfd() || !self.programs.is_empty()
    }

    pub fn has_nfd(&self) -> bool {
        self.nodes.iter().any(|it| it.is_nfd)
    }
}

impl PlannedProgram {
    /// As the consumer of a row.
    pub fn name(&self, plan: &Plan) -> String {
        format!("program{}-{}", self.entry, plan.nodes[self.router.index()].name)
    }

    /// Of the file with its output.
    pub fn log_name(&self, plan: &Plan) -> String {
        let router = file_stem(&plan.nodes[self.router.index()].name);
        format!("program{}-{:03}-{router}.log", self.entry, self.router.0)
    }
}
