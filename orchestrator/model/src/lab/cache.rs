//! The `cache`, `forwarding` and `nodes` sections: what each router runs.

use std::time::Duration;

use emu_core::{AllNeeds, Name, PolicyKind, Registry, Value};

use super::cache_size::Unit;
use super::keys::kinds::{choice, duration, one_or_more, section, whole};
use super::keys::schemas::see;
use super::keys::{Flattened, Keys, keys};
use super::policy::{self, ChosenPolicy};
use super::router_set::Selector;
use super::yaml::{Field, Section};
use super::{Forwarder, Workload, cache_size, forwarders};
use crate::error::{BadInput, Checked};
use crate::lab::Catalog;
use crate::topology::Roles;

/// No PIT holds more Interests.
const MAX_PIT_SIZE: usize = 1 << 18;

keys! {
    #[derive(Default)]
    pub struct RouterCache {
        /// Chunks in each router, or bytes such as `10MB`.
        size = cache_size::size_schema(),
        /// The placement policy.
        placement = see("placement"),
        /// The replacement policy.
        replacement = see("replacement"),
    }

    pub struct CacheKeys {
        each: RouterCache = Flattened,
        /// With `object`, each cache keeps and evicts whole objects, in a capacity of bytes.
        pub keeps_objects as "unit": bool = choice(&[("chunk", false), ("object", true)]).or(false),
        /// Instead of `size`: a share of the catalog's chunks, for the whole network.
        pub total: Option<f64> = cache_size::total().optional(),
        /// Splits the total in proportion to this centrality.
        pub proportional_to: Option<usize> = cache_size::centrality_name().optional(),
    }

    #[derive(Clone, Copy, Default, PartialEq)]
    pub struct PitKeys {
        /// The most names that may be pending at a router. An Interest for another gets a Nack.
        pub size: Option<usize> = whole(1..=MAX_PIT_SIZE).optional(),
        /// How long a pending Interest holds back others for its name, before one goes upstream
        /// again. Default: 10ms for programs and on NFD, and otherwise its whole lifetime.
        pub suppression: Option<Duration> =
            duration("ms", Duration::ZERO..=Workload::MAX_TIMEOUT).optional(),
    }

    /// An entry of `nodes`.
    #[derive(Default)]
    pub struct NodeKeys {
        /// Its own cache.
        cache = RouterCache::schema(),
        /// Its own forwarding policy.
        forwarding = see("forwarding"),
        /// Its own table of pending Interests.
        pub pit: Option<PitKeys> = section().optional(),
        /// Its own forwarder.
        pub forwarder: Option<Forwarder> = forwarders::forwarder().optional(),
        /// With no forwarder: the prefixes that the other routers route to it.
        pub prefixes: Option<Vec<Name>> = one_or_more(forwarders::prefix()).optional(),
    }
}

impl NodeKeys {
    pub fn of_forwarder(forwarder: Option<Forwarder>, prefixes: Option<&Vec<Name>>) -> Self {
        Self {
            forwarder,
            prefixes: prefixes.filter(|it| !it.is_empty()).cloned(),
            ..Self::default()
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct RouterSettings {
    pub cache_chunks: usize,
    /// The capacity of a cache of whole objects, of which `cache_chunks` is rounded up.
    pub cache_bytes: Option<u64>,
    pub pit: PitKeys,
    pub placement: ChosenPolicy,
    pub replacement: ChosenPolicy,
    pub forwarding: ChosenPolicy,
}

impl RouterSettings {
    /// With the default policies.
    pub fn with_cache(cache_chunks: usize) -> Self {
        let [placement, replacement, forwarding] = PolicyKind::ALL.map(ChosenPolicy::default_of);
        let (cache_bytes, pit) = Default::default();
        Self { cache_chunks, cache_bytes, pit, placement, replacement, forwarding }
    }

    /// In chunks or, where whole objects are kept, in bytes.
    pub fn space(&self) -> u64 {
        self.cache_bytes.unwrap_or(self.cache_chunks as u64)
    }

    pub fn policies(&self) -> [&ChosenPolicy; 3] {
        [&self.placement, &self.replacement, &self.forwarding]
    }
}

/// Returns the usual settings, and those of each router.
pub fn read(
    top: &Section,
    selector: &Selector,
    catalog: &Catalog,
    roles: &Roles,
    registry: &Registry,
) -> Checked<(RouterSettings, Vec<RouterSettings>)> {
    let cache = top.section("cache", CacheKeys::names())?;
    let given = CacheKeys::from_section(&cache)?;
    let unit = Unit { is_byte: given.keeps_objects, chunk_bytes: catalog.chunk_bytes };
    let for_all = Changes::read(top, &cache, unit, registry)?;
    let overrides = read_overrides(top, selector, unit, registry)?;
    let count = selector.map.routers.len();
    let sizes_all =
        for_all.size.is_some() || given.total.is_some() || given.proportional_to.is_some();
    let of_map = |name| match roles.cacheless.contains(name) {
        true => Some(0),
        false => roles.cache_chunks.get(name).map(|&it| unit.of_chunks(it)).filter(|_| !sizes_all),
    };
    let mut own_sizes: Vec<_> = selector.map.routers.iter().map(of_map).collect();
    for (routers, changes) in &overrides {
        routers.iter().for_each(|&it| own_sizes[it] = changes.size.or(own_sizes[it]));
    }
    let (usual_size, sizes) = cache_size::read(&given, &cache, selector.map, catalog, &own_sizes)?;
    let mut plain = RouterSettings::with_cache(0);
    for_all.apply(&mut plain);
    let sized = |size| {
        let (cache_chunks, cache_bytes) = unit.capacity(size);
        RouterSettings { cache_chunks, cache_bytes, ..plain.clone() }
    };
    let mut usual = sized(usual_size);
    let mut settings: Vec<_> = sizes.into_iter().map(sized).collect();
    let mut names_placement = vec![for_all.placement.is_some(); count];
    for (routers, changes) in &overrides {
        for &router in routers {
            changes.apply(&mut settings[router]);
            names_placement[router] |= changes.placement.is_some();
        }
    }
    let named = names_placement.into_iter().chain([for_all.placement.is_some()]);
    for (open, _) in settings.iter_mut().chain([&mut usual]).zip(named).filter(|it| !it.1) {
        if let AllNeeds { placement: Some(brought), placement_choices, .. } = open.forwarding.needs
        {
            let mut spec = brought.with_defaults();
            let choices =
                placement_choices.iter().map(|&(key, it)| (key.into(), Value::Choice(it.into())));
            spec.parameters.extend(choices);
            open.placement =
                ChosenPolicy::new(spec, PolicyKind::Placement, registry).map_err(BadInput::new)?;
        }
    }
    Ok((usual, settings))
}

/// The entries of `nodes` in the order to apply them: sets as written, then single routers, which
/// so win.
pub fn overrides<'a>(
    top: &Section<'a>,
    selector: &Selector,
) -> Checked<Vec<(Vec<usize>, Section<'a>)>> {
    let mut entries = top.read("nodes", Field::entries)?.unwrap_or_default();
    entries.sort_by_key(|(name, _)| selector.map.router(name).is_some());
    let mut overrides = Vec::new();
    for (name, field) in entries {
        let routers = selector.named(name).map_err(|problem| field.error(problem))?;
        if !field.yaml.is_null() {
            overrides.push((routers, field.section(NodeKeys::names())?));
        }
    }
    Ok(overrides)
}

fn read_overrides(
    top: &Section,
    selector: &Selector,
    unit: Unit,
    registry: &Registry,
) -> Checked<Vec<(Vec<usize>, Changes)>> {
    let read = |(routers, keys): (_, Section)| {
        let cache = keys.section("cache", RouterCache::names())?;
        Ok((routers, Changes::read(&keys, &cache, unit, registry)?))
    };
    overrides(top, selector)?.into_iter().map(read).collect()
}

struct Changes {
    size: Option<usize>,
    pit: PitKeys,
    placement: Option<ChosenPolicy>,
    replacement: Option<ChosenPolicy>,
    forwarding: Option<ChosenPolicy>,
}

impl Changes {
    fn read(outer: &Section, cache: &Section, unit: Unit, registry: &Registry) -> Checked<Self> {
        let policy = |keys: &Section, kind: PolicyKind| {
            keys.read(kind.name(), |it| policy::read(it, kind, registry))
        };
        Ok(Self {
            size: cache.read("size", |it| cache_size::read_size(it, unit))?,
            pit: outer.read("pit", PitKeys::from_field)?.unwrap_or_default(),
            placement: policy(cache, PolicyKind::Placement)?,
            replacement: policy(cache, PolicyKind::Replacement)?,
            forwarding: policy(outer, PolicyKind::Forwarding)?,
        })
    }

    /// All but the size.
    fn apply(&self, settings: &mut RouterSettings) {
        settings.pit.size = self.pit.size.or(settings.pit.size);
        settings.pit.suppression = self.pit.suppression.or(settings.pit.suppression);
        for (new, old) in [
            (&self.placement, &mut settings.placement),
            (&self.replacement, &mut settings.replacement),
            (&self.forwarding, &mut settings.forwarding),
        ] {
            if let Some(new) = new {
                old.clone_from(new);
            }
        }
    }
}
