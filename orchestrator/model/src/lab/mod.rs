//! A lab: its YAML, its validation and its defaults.

mod advice;
mod cache;
mod cache_size;
mod catalog;
mod compatibility;
mod contents;
mod describe;
mod endpoints;
mod events;
pub mod expect;
mod forwarders;
mod generator;
pub mod keys;
mod layers;
pub mod library;
mod links;
mod merge;
mod nfd;
mod policy;
mod programs;
mod router_set;
pub mod schema;
mod script;
mod script_copies;
mod sheet;
mod time_step;
mod topology;
mod utility;
mod workload;
pub mod write;
pub mod yaml;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use emu_core::{AllNeeds, Name, PolicyKind, Registry};

use crate::error::{BadInput, Checked};
use crate::maps::{MapFolders, PublicMap};
use crate::topology::routes::Routing;
use crate::topology::{Map, Pieces, Shape};
use keys::kinds::{choice, name, one_or_more, section, whole};
use keys::schemas::{list, named, see, text};
use keys::{Keys, Kind, keys};
use router_set::Selector;
use yaml::Field;

pub use cache::RouterSettings;
pub use catalog::Catalog;
pub use contents::Contents;
pub use endpoints::{Consumers, Origins, consumer_name, origin_name};
pub use events::{Change, Events, LinkChange};
pub use forwarders::Forwarder;
pub use layers::Document;
pub use links::UNLIMITED;
pub use merge::Setting;
pub use policy::ChosenPolicy;
pub use programs::Program;
pub use script_copies::ScriptCopies;
pub use topology::{Place, Provenance};
pub use workload::{
    Fetch, Length, Load, Locality, ObjectSize, ShotNoise, Spread, Trace, WarmupMode, Weibull,
    Window, Workload, chunk_frames,
};

const FORMAT: u64 = 1;

keys! {
    /// The top level of a lab.
    #[derive(Clone)]
    pub struct LabKeys {
        /// The version of this format.
        format: u64 = whole(1..=FORMAT).or(FORMAT),
        /// Names the results and the plots. Default: the file's stem.
        name: Option<String> = name().optional(),
        /// Another lab to start from.
        extends = text(),
        /// Decides the requests and every random choice.
        seed: u64 = seed(),
        /// Link keys for whatever the map or an origin leaves out.
        link_defaults = links::defaults_schema(),
        /// What the routes keep least.
        routing: Routing = choice(Routing::NAMES).or(Routing::Delay),
        /// Each router's cache.
        cache = cache::CacheKeys::schema(),
        /// The forwarding policy.
        forwarding = see("forwarding"),
        /// Each router's table of pending Interests.
        pit = cache::PitKeys::schema(),
        /// What the routers run: `emu`'s forwarder, NFD, or with `none` whatever you start there.
        forwarder: Forwarder = forwarders::forwarder().or(Forwarder::Emu),
        /// The prefixes of programs whose Interests go to every producer, as sync protocols need.
        pub multicast: Vec<Name> =
            one_or_more(forwarders::prefix()).or_default().written_if(|it| !it.is_empty()),
        /// The requests. Beside `programs`, they are background load.
        workload = Workload::schema(),
        /// Your own NDN programs, whose requests are then the ones that are measured.
        programs = list(Program::schema()),
        /// Who publishes.
        origins = Origins::schema(),
        /// Who asks.
        consumers = Consumers::schema(),
        /// Named sets of routers. Each may use the ones above it.
        groups = named(see("routers")),
        /// What differs on a router or a set. A router's own entry wins.
        nodes = named(cache::NodeKeys::schema()),
        /// What fails or changes during the measurement.
        events = list(events::EventKeys::schema()),
        /// How long after an event the routes follow it, or `never`.
        reconverge: Option<Duration> = events::reconvergence().or(None),
        /// Has the metric `utility` worked out, with these weights.
        utility: Option<utility::Weights> = section().optional(),
        /// The step of the time series. Default: about a fiftieth of the measurement.
        time_step: Option<Duration> = time_step::kind().optional(),
        /// Ranges that the metrics must fall in.
        expect = expect::schema(),
        /// The map: one of `map`, `file`, `generate` and `links`.
        topology = topology::TopologyKeys::schema(),
    }
}

fn seed() -> Kind<u64> {
    whole(0..=u64::MAX).or(1)
}

/// What a lab may name besides files.
#[derive(Clone)]
pub struct Resources {
    pub maps: MapFolders,
    pub registry: Registry,
    /// Where a sweep has put the traces that it parsed.
    pub parsed_traces: Option<PathBuf>,
}

impl Resources {
    /// With no public map, as for a stored lab.
    pub fn of(registry: Registry) -> Self {
        Self { maps: MapFolders::default(), registry, parsed_traces: None }
    }
}

/// A valid lab with nothing left open. Routers are positions in `map`.
pub struct Lab {
    /// It has every policy that the routers run.
    pub registry: Registry,
    /// The top level, as the file gave it.
    pub keys: LabKeys,
    pub name: String,
    pub seed: u64,
    pub map: Map,
    pub pieces: Pieces,
    pub provenance: Provenance,
    pub link_defaults: Shape,
    pub routing: Routing,
    pub origins: Origins,
    pub consumers: Consumers,
    pub groups: BTreeMap<String, Vec<usize>>,
    /// What a router has unless `nodes` overrides it.
    pub usual: RouterSettings,
    pub routers: Vec<RouterSettings>,
    pub forwarders: forwarders::Forwarders,
    pub programs: Vec<Program>,
    /// Whether the built-in consumers make requests. Beside programs they do so only if asked to.
    pub has_consumers: bool,
    /// What each router holds from the start.
    pub contents: Vec<contents::Contents>,
    pub workload: Workload,
    pub catalog: Catalog,
    pub events: Events,
    pub expect: Vec<expect::Expectation>,
}

impl Lab {
    /// `warnings` may be filled even on an error, which they often explain.
    pub fn read(
        document: &Document,
        Resources { maps, registry, parsed_traces }: &Resources,
        warnings: &mut Vec<String>,
    ) -> Checked<Self> {
        let root = Field::root(&document.yaml);
        if document.is_experiment() {
            return Err(BadInput::at(
                &root.yaml.place,
                "this is an experiment; run it with emu sweep",
            ));
        }
        root.check_format(FORMAT)?;
        let top = root.section(LabKeys::names())?;
        let keys = LabKeys::from_section(&top)?;
        let seed = keys.seed;
        let defaults = links::read_defaults(&top)?;
        let link_defaults = defaults.shape;
        let fix = "add one, such as topology: {generate: {kind: line, routers: 3}}";
        let topology = top.needed("topology", fix)?;
        let topology::Topology { map, pieces, provenance, groups, roles } =
            topology::read(topology, defaults, maps, warnings)?;
        top.read("routing", |it| links::check_routing(it, keys.routing, &map))?;

        let selector = Selector::new(&top, &map, &pieces, provenance.stand_in, seed, groups)?;
        let mut origins = Origins::read(&top, &selector, link_defaults, &roles)?;
        let consumers = Consumers::read(&top, &selector, seed, &roles)?;
        endpoints::check_names(topology, &map, &origins, &consumers)?;
        let parsed_traces = parsed_traces.as_deref();
        let around =
            workload::Surroundings { map: &map, consumers: &consumers, seed, parsed_traces };
        let mut workload = Workload::read(&top, &around, warnings)?;
        let catalog = Catalog::new(seed, &workload, &origins);
        let (usual, routers) = cache::read(&top, &selector, &catalog, &roles, registry)?;
        let events = Events::read(&top, keys.reconverge, &selector, &origins)?;
        let forwarders = forwarders::Forwarders::read(&top, keys.forwarder, &selector)?;
        let programs = programs::read(&top, &selector, warnings)?;
        let has_consumers = programs.is_empty() || top.get("workload").is_some();
        workload.fit_usual_length(events.last_change(), consumers.total());
        let ends = programs.iter().map(|it| it.start.unwrap_or_default() + it.limit());
        ends.max().into_iter().for_each(|it| workload.last_at_most(it));
        if !has_consumers {
            workload.fix_warmup(0);
            // An origin that nobody asked for would stand idle in every table and plot.
            origins.at.retain(|_| top.get("origins").is_some());
        }
        if !forwarders.nfd.is_empty() {
            // NFD cannot be handed a simulated state.
            workload.warmup_mode = WarmupMode::Live;
        }
        let groups = selector.into_groups();
        if let Some(reason) = pieces.rival.as_ref().map(|it| topology::tie_problem(&map, it)) {
            return Err(topology.error(reason));
        }
        let mut lab = Self {
            registry: registry.clone(),
            name: keys.name.clone().unwrap_or_else(|| document.default_name.clone()),
            routing: keys.routing,
            keys,
            seed,
            map,
            pieces,
            provenance,
            link_defaults,
            origins,
            consumers,
            groups,
            usual,
            routers,
            forwarders,
            programs,
            has_consumers,
            contents: Vec::new(),
            workload,
            catalog,
            events,
            expect: expect::read(&top)?,
        };
        compatibility::check(&lab, &top)?;
        utility::check(&lab, &top)?;
        time_step::check(&lab, &top)?;
        nfd::check(&lab, &top)?;
        programs::check(&lab, &top)?;
        lab.contents = contents::read(&lab)?;
        warnings.extend(advice::warnings(&lab, &top));
        for warning in ScriptCopies::of(&lab).scripts.iter().flat_map(|(_, it)| &it.warnings) {
            warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
        }
        Ok(lab)
    }

    pub fn check_measurable(&self, document: &Document) -> Checked<()> {
        let first = self.forwarders.free.keys().next().map(|&router| &self.map.routers[router]);
        first.map_or(Ok(()), |router| Err(forwarders::refuse_workload(document, router)))
    }

    /// Whether any router's policy has this need.
    pub fn needs(&self, need: fn(&AllNeeds) -> bool) -> bool {
        self.routers.iter().any(|router| router.policies().iter().any(|it| need(&it.needs)))
    }

    pub fn keeps_objects(&self) -> bool {
        self.usual.cache_bytes.is_some()
    }

    /// What the routers know that no real ones could, if anything.
    pub fn idealisation(&self) -> Option<&'static str> {
        let all = [
            (self.needs(|it| it.directory), "routers know of every copy at no cost"),
            (self.needs(|it| it.future), "routers know the future"),
            (self.needs(|it| it.greedy_fill), "the caches are filled offline"),
            (
                self.needs(|it| it.places_without_data),
                "a router stores chunks that no Data brought",
            ),
        ];
        all.into_iter().find_map(|(applies, what)| applies.then_some(what))
    }

    /// Whether any router forwards otherwise than along the routes, and so may want ticks.
    pub fn has_own_forwarding(&self) -> bool {
        let plain = PolicyKind::Forwarding.default_policy();
        self.routers.iter().any(|router| router.forwarding.spec != plain)
    }

    /// Of the map's links, and of the origins'.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        let origin_link = self.origins.link.as_ref().map(|link| &link.shape);
        self.map.links.iter().flat_map(|link| &link.shapes).chain(origin_link)
    }

    pub fn has_rate(&self) -> bool {
        self.shapes().any(|shape| shape.rate.is_some())
    }
}

/// The public map that a lab names, whether or not the machine has it.
pub fn public_map(document: &Document) -> Checked<Option<&'static PublicMap>> {
    let root = Field::root(&document.yaml);
    root.section(LabKeys::names())?;
    let id = root.peek("topology").and_then(|topology| topology.peek("map"));
    id.map(|id| id.parsed(PublicMap::named)).transpose()
}

pub fn seed_of(document: &Document) -> Checked<u64> {
    seed().read_if_given(Field::root(&document.yaml).peek("seed").as_ref())
}
