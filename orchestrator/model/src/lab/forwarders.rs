//! The key `forwarder`: routers that run NFD, and routers that are left to another program.

use std::collections::{BTreeMap, BTreeSet};

use emu_core::Name;
use serde::{Deserialize, Serialize};

use super::Document;
use super::cache::{NodeKeys, overrides};
use super::keys::kinds::choice;
use super::keys::{Keys, Kind, schemas};
use super::router_set::Selector;
use super::yaml::{Field, Section};
use crate::error::{BadInput, Checked};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Forwarder {
    Emu,
    Nfd,
    None,
}

#[derive(Default)]
pub struct Forwarders {
    pub nfd: BTreeSet<usize>,
    /// The routers with none, each with the prefixes that the others route to it.
    pub free: BTreeMap<usize, Vec<Name>>,
}

pub fn forwarder() -> Kind<Forwarder> {
    choice(&[("emu", Forwarder::Emu), ("nfd", Forwarder::Nfd), ("none", Forwarder::None)])
}

/// Of a program.
pub fn prefix() -> Kind<Name> {
    Kind::new(schemas::matching("/.*"), read_prefix, |name| name.to_string().into())
}

impl Forwarders {
    pub(super) fn read(top: &Section, usual: Forwarder, selector: &Selector) -> Checked<Self> {
        let mut all = Self::default();
        selector.all().into_iter().for_each(|router| all.set(router, usual));
        for (routers, keys) in overrides(top, selector)? {
            let given = NodeKeys::from_section(&keys)?;
            for router in routers {
                given.forwarder.into_iter().for_each(|it| all.set(router, it));
                if let Some((field, prefixes)) = keys.get("prefixes").zip(given.prefixes.clone()) {
                    let fix = "add forwarder: none, or let a program register them";
                    let misplaced =
                        || field.error(format!("is for a router with no forwarder; {fix}"));
                    *all.free.get_mut(&router).ok_or_else(misplaced)? = prefixes;
                }
            }
        }
        Ok(all)
    }

    fn set(&mut self, router: usize, forwarder: Forwarder) {
        self.nfd.remove(&router);
        let prefixes = self.free.remove(&router).unwrap_or_default();
        match forwarder {
            Forwarder::Emu => {}
            Forwarder::Nfd => drop(self.nfd.insert(router)),
            Forwarder::None => drop(self.free.insert(router, prefixes)),
        }
    }

    pub fn of(&self, router: usize) -> Forwarder {
        match (self.nfd.contains(&router), self.free.contains_key(&router)) {
            (true, _) => Forwarder::Nfd,
            (_, true) => Forwarder::None,
            _ => Forwarder::Emu,
        }
    }
}

fn read_prefix(field: &Field) -> Checked<Name> {
    field.parsed(|uri| match Name::try_from(uri.to_owned()) {
        Ok(name) if name.is_lab_content() || name.is_localhost() => {
            Err("is under /emu or /localhost, which are the lab's own; use another".into())
        }
        Ok(name) if uri.starts_with('/') => Ok(name),
        _ => Err("is no NDN name; write it as in /example/videos".into()),
    })
}

/// An unknown forwarder has no counters that a run could read.
pub fn refuse_workload(document: &Document, router: &str) -> BadInput {
    let fix = "build the lab with `emu up --detach`, or use forwarder: nfd";
    Field::root(&document.yaml)
        .error(format!("has forwarder: none on {router}, so no workload can be measured; {fix}"))
}
