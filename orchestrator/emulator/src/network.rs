//! A plan's namespaces and links.

use std::cell::Cell;
use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use emu_core::{Draw, NodeId, Slowdown};
use emu_model::plan::{Consumer, Plan};
use emu_model::topology::{LineChange, Shape};
use tokio::runtime::{self, Runtime};

use crate::addresses::{PREFIX_LENGTH, Port};
use crate::namespace::Namespace;
use crate::netlink::{Host, LOOPBACK, VethEnd, add_veth};
use crate::{Backend, Order, netem};

pub struct Network<'a> {
    pub plan: &'a Plan,
    /// Whether its links may change in ways that the plan does not know.
    is_open: bool,
    pub runtime: Runtime,
    pub hosts: Vec<Host>,
    /// Where the relay sits in the middle of every link. `None` under netem.
    wire: Option<Host>,
    /// By line.
    netem_changes: Vec<Cell<u64>>,
}

impl<'a> Network<'a> {
    pub fn build(order: &'a Order, is_open: bool) -> Result<Self> {
        let (plan, wanted) = (&order.plan, order.backend);
        let runtime = runtime::Builder::new_current_thread().enable_all().build()?;
        let scratch = Host::new(&runtime)?;
        let has_netem = || runtime.block_on(netem::is_available(&scratch.handle));
        let uses_netem =
            wanted != Some(Backend::Relay) && has_netem().context("cannot try netem")?;
        if wanted == Some(Backend::Netem) && !uses_netem {
            bail!(netem::NO_NETEM);
        }
        let wire = (!uses_netem).then(|| Host::new(&runtime)).transpose()?;
        let hosts = plan.host_names().map(|_| Host::new(&runtime)).collect::<Result<_>>()?;
        let netem_changes = plan.shapes().map(|_| Cell::new(0)).collect();
        let network = Self { plan, is_open, runtime, hosts, wire, netem_changes };
        network.runtime.block_on(network.connect(order.slowdown))?;
        Ok(network)
    }

    pub fn wire(&self) -> Option<&Namespace> {
        self.wire.as_ref().map(|wire| &wire.namespace)
    }

    pub fn of_node(&self, node: NodeId) -> &Namespace {
        &self.hosts[node.index()].namespace
    }

    pub fn of_consumer(&self, consumer: &Consumer) -> &Namespace {
        match consumer.access_link {
            Some(link) => &self.host(Port { link, side: 0 }).namespace,
            None => self.of_node(consumer.router),
        }
    }

    /// What netem has dropped so far, for each direction of each link.
    pub fn netem_drops(&self) -> Result<Vec<u64>> {
        let drops_of = |port: Port| {
            if !self.has_queue(port) && self.plan.shapes_of(port.line()).all(|it| it.loss == 0.0) {
                return Ok(0);
            }
            let drops = self.runtime.block_on(netem::drops(&self.host(port).handle))?;
            drops.get(&port.index()).copied().context("a link has lost its netem")
        };
        Port::all(self.plan).map(drops_of).collect()
    }

    /// Of the lines that leave the same node as `line`.
    pub fn netem_queues_near(&self, line: usize) -> Result<HashMap<usize, u32>> {
        let lengths =
            self.runtime.block_on(netem::queued(&self.host(Port::of_line(line)).handle))?;
        let by_line = |(index, length)| Some((Port::of_index(index)?.line(), length));
        Ok(lengths.into_iter().filter_map(by_line).collect())
    }

    pub fn change_netem(&self, change: &LineChange) -> Result<()> {
        let port = Port::of_line(change.line);
        let qdiscs = self.qdiscs(port, change.shape);
        let changed = netem::change(&self.host(port).handle, port.index(), &qdiscs);
        self.runtime.block_on(changed).context("cannot change a link")
    }

    /// The kernel starts its draws anew at each change, so each gets a seed of its own.
    fn qdiscs(&self, port: Port, shape: Shape) -> netem::Qdiscs {
        let count = &self.netem_changes[port.line()];
        let changes = count.replace(count.get() + 1);
        let draw = Draw::seeded(self.plan.seed).about("netem").with(port.line() as u64);
        let seed = draw.with(changes).below(usize::MAX) as u64;
        netem::Qdiscs { shape, has_queue: self.has_queue(port), seed }
    }

    fn has_queue(&self, port: Port) -> bool {
        self.is_open || self.plan.has_queue(port.line())
    }

    fn host(&self, port: Port) -> &Host {
        &self.hosts[self.plan.host_of(port.end(self.plan))]
    }

    async fn connect(&self, slowdown: Slowdown) -> Result<()> {
        let failure = |port: Port| {
            let [from, to] = [port, port.opposite()].map(|it| self.plan.name_of(it.end(self.plan)));
            format!("cannot make the link from {from} to {to}")
        };
        for host in &self.hosts {
            host.bring_up(LOOPBACK).await.context("cannot configure a namespace")?;
        }
        for port in Port::all(self.plan) {
            self.add_port(port, slowdown).await.with_context(|| failure(port))?;
        }
        for port in Port::all(self.plan) {
            self.host(port).await_running(port.index()).await.with_context(|| failure(port))?;
            if let Some(wire) = &self.wire {
                wire.await_running(port.wire_index()).await.with_context(|| failure(port))?;
            }
        }
        Ok(())
    }

    async fn add_port(&self, port: Port, slowdown: Slowdown) -> Result<()> {
        let end = |port: Port| VethEnd {
            host: self.host(port),
            name: port.name(),
            index: port.index(),
            mac: Some(port.mac()),
        };
        let (host, far) = (self.host(port), port.opposite());
        if let Some(wire) = &self.wire {
            let middle =
                VethEnd { host: wire, name: port.name(), index: port.wire_index(), mac: None };
            add_veth(&end(port), &middle).await?;
        } else {
            if port.side == 0 {
                add_veth(&end(port), &end(far)).await?;
            }
            let shape = port.shape(self.plan).slowed(slowdown);
            netem::attach(&host.handle, port.index(), &self.qdiscs(port, shape)).await?;
        }
        host.add_address(port.index(), port.address(), PREFIX_LENGTH).await?;
        host.add_neighbour(port.index(), far.address(), &far.mac()).await
    }
}
