//! What users' programs need of a lab: sockets, host names, IP routes, and routes to their prefixes.

pub mod entry;
mod folder;
pub(crate) mod hostnames;
mod ip_routes;
mod mounts;
mod registrar;

use std::fs;
use std::sync::mpsc::Sender;

use anyhow::Result;
use emu_model::plan::Condition;

use crate::network::Network;
use crate::setup::Running;
pub(crate) use folder::LabFolder;
use hostnames::hosts_file;
use ip_routes::IpRoutes;
use registrar::News;

pub(crate) struct Guests {
    ip_routes: IpRoutes,
    registrar: Sender<News>,
}

impl Guests {
    pub fn open(folder: &LabFolder, running: &mut Running) -> Result<Self> {
        let plan = running.network.plan;
        fs::write(folder.hosts_file(), hosts_file(plan))?;
        folder::open_to_all(&folder.hosts_file(), 0o644)?;
        let finder = plan.host_routes(&Condition::at_start(plan));
        let ip_routes = IpRoutes::install(&running.network, &finder)?;
        Ok(Self { ip_routes, registrar: registrar::start(folder, running, finder)? })
    }

    pub fn reroute(&mut self, network: &Network, condition: &Condition) -> Result<()> {
        let finder = network.plan.host_routes(condition);
        self.ip_routes.follow(network, &finder)?;
        let _ = self.registrar.send(News::Reroute(finder));
        Ok(())
    }
}
