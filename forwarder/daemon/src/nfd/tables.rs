//! Gives an NFD the faces, routes, store and strategies of its node, and reads its counters.

use std::thread::sleep;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use emu_core::{
    FaceId, FaceSocket, Inheritance, NFD_SUPPRESSION, Name, NodeConfig, Route, Strategy,
};
use rustc_hash::FxHashMap;

use super::client::Client;
use super::process::{POLL, START_PATIENCE};
use crate::flow::FaceFlows;
use crate::management::Fields;
use crate::management::datasets::{CS_ENTRIES, ENTRY, HITS, PART, flows_in, strategy_name};
use crate::management::parameters::{
    CAPACITY, FACE_ID, FROM_ROUTING, PERMANENT, Parameters, STATIC, route_flags,
};

/// The flag of `cs/config` that lets the content store take new packets.
const ADMIT: u64 = 1;

pub struct Tables {
    pub client: Client,
    /// NFD's number for each of the node's faces.
    face_ids: Vec<u64>,
    /// What the lab has registered, best first.
    routes: FxHashMap<Name, (Vec<FaceId>, Inheritance)>,
    multicast: Vec<Name>,
}

pub struct Store {
    pub hits: u64,
    pub entries: usize,
}

fn name(uri: &str) -> Name {
    Name::try_from(uri.to_owned()).expect("the words are plain")
}

impl Tables {
    pub fn new(client: Client, sockets: &[FaceSocket]) -> Result<Self> {
        let (face_ids, routes, multicast) = Default::default();
        let mut tables = Self { client, face_ids, routes, multicast };
        // Its RIB starts later, on another thread, and misses the commands that come before.
        tables.await_fib(|fib| fib.contains_key(&name("/localhost/nfd/rib")))?;
        for FaceSocket { peer, .. } in sockets {
            let uri = Some(format!("udp4://{peer}"));
            let wanted = Parameters { uri, persistency: Some(PERMANENT), ..Parameters::default() };
            let made = tables.client.command("faces/create", &wanted)?;
            // A neighbour's packet may have made it first, as a face that would time out.
            if made.persistency != Some(PERMANENT) {
                let update = Parameters { face_id: made.face_id, uri: None, ..wanted };
                tables.client.command("faces/update", &update)?;
            }
            tables.face_ids.push(made.face_id.context("NFD has not numbered a face")?);
        }
        Ok(tables)
    }

    pub fn configure(&mut self, node: &NodeConfig, keeps_store: bool) -> Result<()> {
        self.without_caching(|tables| {
            tables.choose_policies(node, keeps_store)?;
            tables.set_routes(tables.changed_routes(&node.routes).into_iter())
        })
    }

    /// NFD caches its responses to commands, which would evict the lab's copies.
    fn without_caching(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let admit =
            |flags| Parameters { flags: Some(flags), mask: Some(ADMIT), ..Parameters::default() };
        self.client.command("cs/config", &admit(0))?;
        work(self)?;
        self.client.command("cs/config", &admit(ADMIT)).map(drop)
    }

    fn choose_policies(&mut self, node: &NodeConfig, keeps_store: bool) -> Result<()> {
        for chunks in (!keeps_store).then_some(0).into_iter().chain([node.cache_chunks as u64]) {
            let capacity = Some(chunks);
            self.client.command("cs/config", &Parameters { capacity, ..Parameters::default() })?;
        }
        for prefix in std::mem::replace(&mut self.multicast, node.multicast.clone()) {
            let choice = Parameters { name: Some(prefix), ..Parameters::default() };
            if choice.name != Some(name("/")) {
                self.client.command("strategy-choice/unset", &choice)?;
            }
        }
        let first = node.suppression.unwrap_or(NFD_SUPPRESSION[0]);
        let [first, most] = [first, first.max(NFD_SUPPRESSION[1])].map(|it| it.as_millis());
        let intervals = format!("retx-suppression-initial~{first}/retx-suppression-max~{most}");
        let best_route = [name("/"), name("/emu")].map(|it| (it, Strategy::BestRoute));
        let multicast = node.multicast.iter().map(|it| (it.clone(), Strategy::Multicast));
        for (prefix, strategy) in best_route.into_iter().chain(multicast) {
            let (name, strategy) = (Some(prefix), Some(strategy_name(strategy, &intervals)));
            let choice = Parameters { name, strategy, ..Parameters::default() };
            self.client.command("strategy-choice/set", &choice)?;
        }
        Ok(())
    }

    pub fn route_to_origins(&mut self, routes: &[Route]) -> Result<()> {
        match self.changed_routes(routes) {
            changed if changed.is_empty() => Ok(()),
            changed => self.without_caching(|tables| tables.set_routes(changed.into_iter())),
        }
    }

    /// Only the best of each prefix's routes, since NFD would try the others too.
    fn changed_routes(&self, routes: &[Route]) -> Vec<(Name, Vec<FaceId>, Inheritance)> {
        let old = self.routes.keys().filter(|it| it.is_lab_content());
        let mut wanted: FxHashMap<_, _> = old.map(|it| (it.clone(), Vec::new())).collect();
        wanted.extend(routes.iter().rev().map(|it| (it.prefix.clone(), vec![it.next_hop.face])));
        wanted.retain(|prefix, faces| self.routes.get(prefix).is_none_or(|it| it.0 != *faces));
        wanted.into_iter().map(|(prefix, faces)| (prefix, faces, Inheritance::default())).collect()
    }

    /// Returns once they are in force. A prefix with no faces is removed.
    pub fn set_routes(
        &mut self,
        wanted: impl Iterator<Item = (Name, Vec<FaceId>, Inheritance)>,
    ) -> Result<()> {
        let mut added = Vec::new();
        for (prefix, faces, inheritance) in wanted {
            let old = self.routes.remove(&prefix).unwrap_or_default();
            let origin = Some(if prefix.is_lab_content() { STATIC } else { FROM_ROUTING });
            let route = |face: &FaceId| {
                let (name, face_id) = (Some(prefix.clone()), Some(self.face_ids[face.index()]));
                Parameters { name, face_id, origin, ..Parameters::default() }
            };
            let is_new = (&old.0, old.1) != (&faces, inheritance);
            // A program on this node registers at cost 0, and so comes first.
            for (cost, face) in (1..).zip(&faces).filter(|_| is_new) {
                let (cost, flags) = (Some(cost), Some(route_flags(inheritance)));
                self.client.command("rib/register", &Parameters { cost, flags, ..route(face) })?;
                added.push((prefix.clone(), self.face_ids[face.index()]));
            }
            for face in old.0.iter().filter(|it| !faces.contains(it)) {
                self.client.command("rib/unregister", &route(face))?;
            }
            self.routes.extend((!faces.is_empty()).then_some((prefix, (faces, inheritance))));
        }
        // NFD answers a registration before it has changed its FIB.
        added.retain(|(prefix, _)| self.routes.contains_key(prefix));
        match added.is_empty() {
            true => Ok(()),
            false => self.await_fib(|fib| {
                added
                    .iter()
                    .all(|(prefix, face)| fib.get(prefix).is_some_and(|it| it.contains(face)))
            }),
        }
    }

    fn await_fib(&mut self, is_ready: impl Fn(&FxHashMap<Name, Vec<u64>>) -> bool) -> Result<()> {
        let start = Instant::now();
        loop {
            let dataset = self.client.dataset("fib/list")?;
            let faces =
                |entry: Fields| entry.all(PART).filter_map(|it| it.integer(FACE_ID)).collect();
            let entries =
                Fields(&dataset).all(ENTRY).filter_map(|it| Some((it.name()?, faces(it))));
            if is_ready(&entries.collect()) {
                return Ok(());
            }
            ensure!(start.elapsed() < START_PATIENCE, "NFD has not taken its routes");
            sleep(POLL);
        }
    }

    /// Of each of the node's faces.
    pub fn flows(&mut self) -> Result<Vec<FaceFlows>> {
        let dataset = self.client.dataset("faces/list")?;
        let by_id: FxHashMap<_, _> =
            Fields(&dataset).all(ENTRY).map(|it| (it.integer(FACE_ID), flows_in(it))).collect();
        let flows = self.face_ids.iter().map(|&id| by_id.get(&Some(id)).copied());
        flows.collect::<Option<_>>().context("NFD has lost the face of a link")
    }

    /// Its entries leave out NFD's own responses. In a full store, those are soon evicted.
    pub fn store(&mut self) -> Result<Store> {
        let (mut store, capacity) = self.store_info()?;
        if store.entries < capacity {
            let erase = Parameters { name: Some(name("/localhost")), ..Parameters::default() };
            // One command erases a limited number, and leaves its own response.
            while self.client.command("cs/erase", &erase)?.count > Some(1) {}
            store.entries = self.store_info()?.0.entries.saturating_sub(1);
        }
        Ok(store)
    }

    /// With its capacity.
    fn store_info(&mut self) -> Result<(Store, usize)> {
        let dataset = self.client.dataset("cs/info")?;
        let figure = |kind| Fields(&dataset).first(ENTRY)?.integer(kind);
        let [Some(hits), Some(entries), Some(capacity)] = [HITS, CS_ENTRIES, CAPACITY].map(figure)
        else {
            bail!("NFD's cs/info is malformed");
        };
        Ok((Store { hits, entries: entries as usize }, capacity as usize))
    }
}
