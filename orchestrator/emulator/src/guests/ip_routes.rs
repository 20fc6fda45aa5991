//! IP between the hosts of a lab that programs run in, along the lab's own routes.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use anyhow::{Context, Result};
use emu_model::topology::routes::RouteFinder;

use crate::addresses::{self, HOSTS, Port};
use crate::netlink::LOOPBACK;
use crate::network::Network;

/// The gateways in force, by host and then by destination.
pub struct IpRoutes(Vec<Vec<Option<Ipv4Addr>>>);

fn gateways(hosts: usize, finder: &RouteFinder) -> Vec<Vec<Option<Ipv4Addr>>> {
    let mut table = vec![Vec::with_capacity(hosts); hosts];
    for steps in (0..hosts).map(|destination| finder.toward(destination)) {
        for (own, step) in table.iter_mut().zip(steps) {
            let exit = step.and_then(|it| it.exit);
            own.push(exit.map(|(link, side)| Port { link, side }.opposite().address()));
        }
    }
    table
}

impl IpRoutes {
    /// One route covers all hosts, by the gateway that most have. So few need one of their own.
    pub fn install(network: &Network, finder: &RouteFinder) -> Result<Self> {
        let wanted = gateways(network.hosts.len(), finder);
        let mut routes = Self(Vec::new());
        for (index, (host, own)) in network.hosts.iter().zip(&wanted).enumerate() {
            let mut counts = BTreeMap::<_, usize>::new();
            own.iter().flatten().for_each(|gateway| *counts.entry(*gateway).or_default() += 1);
            let usual = counts.into_iter().max_by_key(|it| it.1).map(|it| it.0);
            let address = addresses::of_host(index);
            host.become_router()?;
            network.runtime.block_on(host.add_address(LOOPBACK, address, 32))?;
            network.runtime.block_on(host.set_route(HOSTS, usual, address))?;
            routes.0.push(vec![usual; own.len()]);
        }
        routes.change_to(network, wanted).map(|()| routes)
    }

    pub fn follow(&mut self, network: &Network, finder: &RouteFinder) -> Result<()> {
        self.change_to(network, gateways(network.hosts.len(), finder))
    }

    fn change_to(&mut self, network: &Network, wanted: Vec<Vec<Option<Ipv4Addr>>>) -> Result<()> {
        let old = std::mem::replace(&mut self.0, wanted);
        let changed = network.runtime.block_on(async {
            for (from, host) in network.hosts.iter().enumerate() {
                let differs = |&to: &usize| to != from && old[from][to] != self.0[from][to];
                for to in (0..old.len()).filter(differs) {
                    let [source, destination] = [from, to].map(addresses::of_host);
                    host.set_route((destination, 32), self.0[from][to], source).await?;
                }
            }
            anyhow::Ok(())
        });
        changed.context("cannot set an IP route")
    }
}
