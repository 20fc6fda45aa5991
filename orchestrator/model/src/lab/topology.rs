//! The `topology` section: where the map comes from.

use std::collections::BTreeSet;
use std::mem::take;

use serde_yaml::Value;

use super::keys::kinds::{choice, list, name, number, section, yes_or_no};
use super::keys::schemas::{self, see, text};
use super::keys::{Keys, Kind, keys};
use super::links::InlineLink;
use super::router_set::Groups;
use super::yaml::{Field, Section};
use super::{Lab, generator, links};
use crate::error::Checked;
use crate::maps::{MapFolders, PublicMap};
use crate::text_file::sha256;
use crate::topology::readers::{self, Format};
use crate::topology::{
    Draft, LinkDefaults, MAX_LINKS, MAX_ROUTERS, Map, Pieces, Roles, Shape, access_trees, too_large,
};
use crate::words::{counted, listed};

pub const SOURCES: &[&str] = &["map", "file", "generate", "links"];
pub const COMPANIONS: &[&str] = &["stand_in", "format", "routers", "provenance"];
/// The group of the routers that access trees hang from.
const ROOTS: &str = "roots";
const FARTHEST: f64 = 1e15;
const INLINE: &str = "inline links";
/// The source that each of `COMPANIONS` goes with.
const COMPANION_OF: [&str; 4] = ["map", "file", "links", "links"];

keys! {
    #[derive(Default)]
    pub struct TopologyKeys {
        /// A public map, such as `rocketfuel:3257`.
        map = text(),
        /// The map to generate on a machine that lacks the public one.
        stand_in = see("generator"),
        /// A map file, relative to this one.
        file = text(),
        /// The file's format, in place of what its ending and content suggest.
        format: Option<Format> = choice(Format::NAMES).optional(),
        /// A generated map.
        generate = see("generator"),
        /// Where the map of a stored lab came from.
        provenance: Option<Provenance> = section().optional(),
        /// Routers with no link.
        routers: Vec<String> = list(name()).or_default().written_if(|it| !it.is_empty()),
        /// The links, written out.
        links = schemas::list(InlineLink::schema()),
        /// Hangs a tree under each router of the map.
        access_trees: Option<AccessTrees> = section().optional(),
    }

    #[derive(Clone, Copy)]
    struct AccessTrees {
        /// The children of each router.
        arity: usize = generator::size(1),
        /// The levels below the core.
        depth: usize = generator::size(1),
    }

    #[derive(Clone, Debug)]
    pub struct Provenance {
        /// The public map, the file or the generator.
        pub source: String = name().or(INLINE.into()),
        /// The hash of the map's file if it had one, and otherwise equal to `links_sha256`.
        pub sha256: String = name().or_default(),
        /// The hash of the routers, links and delays as they are used.
        pub links_sha256: String = name().or_default(),
        /// Whether a generated map took the place of a public one.
        pub stand_in: bool = yes_or_no().or(false),
        /// The ends of the links whose delay is a guess, in the map's order.
        pub assumed_delays: Vec<[String; 2]> =
            list(ends()).or_default().written_if(|it| !it.is_empty()),
        /// Where to draw the routers that have coordinates.
        pub layout: Vec<Place> = list(section()).or_default().written_if(|it| !it.is_empty()),
    }

    #[derive(Clone, Debug)]
    pub struct Place {
        /// Its name.
        pub router: String = name().needed("name one"),
        /// To the right.
        pub x: f64 = number(-FARTHEST..=FARTHEST).or(0.0),
        /// Upward.
        pub y: f64 = number(-FARTHEST..=FARTHEST).or(0.0),
    }
}

fn ends() -> Kind<[String; 2]> {
    let read = |link: &Field| match &link.items()?[..] {
        [a, b] => Ok([a.name()?, b.name()?]),
        _ => Err(link.error("must be the two ends of a link; write it as [a, b]")),
    };
    Kind::new(schemas::pair(text()), read, |ends| ends.to_vec().into())
}

pub struct Topology {
    pub map: Map,
    pub pieces: Pieces,
    pub provenance: Provenance,
    pub groups: Groups,
    pub roles: Roles,
}

/// Where a draft came from, before its links are final.
#[derive(Default)]
struct Claim {
    source: String,
    sha256: Option<String>,
    /// What a stored lab's links were when `source` and `sha256` were written.
    links_sha256: Option<String>,
    stand_in: bool,
}

pub fn read(
    field: &Field,
    defaults: LinkDefaults,
    maps: &MapFolders,
    warnings: &mut Vec<String>,
) -> Checked<Topology> {
    let keys = field.section(TopologyKeys::names())?;
    let Some((kind, source)) = keys.one_of(SOURCES)? else {
        return Err(field.error(format!("has no source; give one of: {}", SOURCES.join(", "))));
    };
    for (companion, owner) in COMPANIONS.iter().zip(COMPANION_OF) {
        if let Some(stray) = keys.get(companion).filter(|_| kind != owner) {
            return Err(stray.error(format!("goes only with {owner}; remove it")));
        }
    }
    let given = TopologyKeys::from_section(&keys)?;
    let (mut draft, mut claim) = match kind {
        "map" => read_public(source, &keys, defaults, maps, warnings)?,
        "file" => read_file(source, given.format, defaults, warnings)?,
        "generate" => generate(source, defaults.shape)?,
        _ => read_inline(source, &given, defaults.shape, warnings)?,
    };
    let mut roots = BTreeSet::new();
    if let Some((trees, AccessTrees { arity, depth })) =
        keys.get("access_trees").zip(given.access_trees)
    {
        roots.clone_from(&draft.routers);
        access_trees::add(&mut draft, arity, depth, defaults.shape)
            .map_err(|problem| trees.error(problem))?;
        claim.source += &format!(" with access trees, arity {arity}, depth {depth}");
        (claim.sha256, claim.links_sha256) = (None, None);
    }
    check_draft(&draft).map_err(|problem| source.error(problem))?;
    let (roles, assumed_delays) = (take(&mut draft.roles), take(&mut draft.assumed_delays));
    let layout = take(&mut draft.layout);
    let (map, pieces) = draft.largest_piece();
    if pieces.count > 1 && pieces.rival.is_none() {
        warnings.push(format!(
            "{}: the map is in {} pieces; the largest is kept, and {} and {} are dropped",
            source.yaml.place,
            pieces.count,
            counted(pieces.dropped_routers.len(), "router"),
            counted(pieces.dropped_links, "link"),
        ));
    }
    let sites = roles.origins.named.iter().chain(&roles.consumers.named);
    let lost: BTreeSet<&String> = sites.filter(|it| map.router(it).is_none()).collect();
    if !lost.is_empty() {
        let (place, names) = (&source.yaml.place, listed(lost.into_iter().cloned(), 5));
        warnings
            .push(format!("{place}: the map's origins or consumers at {names} are dropped too"));
    }
    let is_drawn = |(router, place): &(String, [f64; 2])| {
        map.router(router).is_some() && place.iter().all(|it| it.abs() <= FARTHEST)
    };
    let layout = layout.into_iter().filter(is_drawn).map(|(router, [x, y])| Place { router, x, y });
    let provenance = Provenance { layout: layout.collect(), ..claim.settle(&map, &assumed_delays) };
    let roots: Vec<usize> = roots.iter().filter_map(|name| map.router(name)).collect();
    let groups =
        (!roots.is_empty() && map.router(ROOTS).is_none()).then(|| (ROOTS.to_owned(), roots));
    Ok(Topology { map, pieces, provenance, groups: groups.into_iter().collect(), roles })
}

/// As inline links, whatever the map came from.
pub fn write(Lab { map, provenance, link_defaults, .. }: &Lab) -> Value {
    let routers = if map.links.is_empty() { map.routers.clone() } else { Vec::new() };
    let keys = TopologyKeys { provenance: Some(provenance.clone()), routers, ..Default::default() };
    let links = map.links.iter().map(|link| links::write_inline(link, map, *link_defaults));
    keys.entries().set("links", links.collect::<Value>()).into()
}

/// Completes "topology …" for a map with no one largest piece.
pub fn tie_problem(map: &Map, rival: &str) -> String {
    format!(
        "falls into pieces of equal size, so any origin is unreachable from much of it; add a \
         link, such as one from {} to {rival}",
        map.routers[0]
    )
}

fn check_draft(draft: &Draft) -> Result<(), String> {
    if draft.routers.is_empty() {
        return Err("gives no routers; add a link, as in {a: r1, b: r2}".into());
    }
    if draft.routers.len() > MAX_ROUTERS || draft.links.len() > MAX_LINKS {
        return Err(too_large());
    }
    draft.links.iter().try_for_each(|link| {
        let [a, b] = &link.ends;
        let problem = |it| format!("gives the link {a} to {b}, which with link_defaults {it}");
        link.shapes.iter().try_for_each(links::check_jitter).map_err(problem)
    })
}

impl Claim {
    fn settle(self, map: &Map, assumed_delays: &[[String; 2]]) -> Provenance {
        let assumed: BTreeSet<_> =
            assumed_delays.iter().map(|[a, b]| [a.min(b), a.max(b)]).collect();
        let ends = map.links.iter().map(|link| link.ends.map(|end| &map.routers[end]));
        let assumed_delays = ends.filter(|it| assumed.contains(it)).map(|it| it.map(String::clone));
        let mut listing = map.routers.join("\n");
        for link in &map.links {
            let ([a, b], [out, back]) = (link.ends, link.shapes.map(|it| it.delay.as_nanos()));
            listing += &format!("\n{a} {b} {out} {back}");
        }
        let links_sha256 = sha256(listing.as_bytes());
        let is_edited = self.links_sha256.is_some_and(|stored| stored != links_sha256);
        Provenance {
            source: if is_edited { self.source + ", edited" } else { self.source },
            sha256: self.sha256.filter(|_| !is_edited).unwrap_or_else(|| links_sha256.clone()),
            links_sha256,
            stand_in: self.stand_in,
            assumed_delays: assumed_delays.collect(),
            layout: Vec::new(),
        }
    }
}

fn read_public(
    id: &Field,
    keys: &Section,
    defaults: LinkDefaults,
    maps: &MapFolders,
    warnings: &mut Vec<String>,
) -> Checked<(Draft, Claim)> {
    let map = id.parsed(PublicMap::named)?;
    // Read even when unused, so that a mistake in it shows on every machine.
    let stand_in = keys.read("stand_in", |it| generate(it, defaults.shape))?;
    if let Some(stored) = maps.find(map) {
        let (draft, sha256) = readers::read(&stored.path, Some(stored.format), defaults, warnings)?;
        if stored.pinned_sha256.is_some_and(|pinned| pinned != sha256) {
            let (path, id) = (stored.path.display(), map.id());
            warnings.push(format!("{path} differs from the published {id}; it is used as it is"));
        }
        return Ok((draft, Claim { source: map.id(), sha256: Some(sha256), ..Claim::default() }));
    }
    let searched: Vec<String> = maps.searched().map(|it| it.display().to_string()).collect();
    let fix = format!(
        "run `emu maps fetch {}`, or name its folder with --maps DIR (sudo drops EMU_MAPS)",
        map.id()
    );
    let Some((draft, generated)) = stand_in else {
        return Err(id.value_error(format!("is not in {}; {fix}", searched.join(" or "))));
    };
    warnings.push(format!(
        "STAND-IN MAP: {} ({}) is not on this machine, so a generated map takes its place.\n  \
         Its results are NOT those of the real network.\n  For the real one, {fix}",
        map.id(),
        map.network
    ));
    let source = format!("stand-in for {} ({})", map.id(), generated.source);
    Ok((draft, Claim { source, stand_in: true, ..generated }))
}

fn read_file(
    file: &Field,
    format: Option<Format>,
    defaults: LinkDefaults,
    warnings: &mut Vec<String>,
) -> Checked<(Draft, Claim)> {
    let path = file.file()?;
    let (draft, sha256) = readers::read(&path, format, defaults, warnings)?;
    let source =
        path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, "_");
    Ok((draft, Claim { source, sha256: Some(sha256), ..Claim::default() }))
}

fn read_inline(
    links: &Field,
    given: &TopologyKeys,
    defaults: Shape,
    warnings: &mut Vec<String>,
) -> Checked<(Draft, Claim)> {
    let mut draft = links::read_inline(links, defaults)?;
    draft.routers.extend(given.routers.iter().cloned());
    let Some(stored) = given.provenance.clone() else {
        return Ok((draft, Claim { source: INLINE.into(), ..Claim::default() }));
    };
    draft.assumed_delays = stored.assumed_delays;
    draft.layout = stored.layout.into_iter().map(|it| (it.router, [it.x, it.y])).collect();
    let [sha256, links_sha256] =
        [stored.sha256, stored.links_sha256].map(|it| (!it.is_empty()).then_some(it));
    let claim = Claim { source: stored.source, sha256, links_sha256, stand_in: stored.stand_in };
    if claim.stand_in {
        warnings.push(format!(
            "STAND-IN MAP: these links are a {}.\n  Its results are NOT those of the real network.",
            claim.source
        ));
    }
    Ok((draft, claim))
}

fn generate(field: &Field, defaults: Shape) -> Checked<(Draft, Claim)> {
    let generator = generator::read(field)?;
    let draft = generator.draft(defaults).map_err(|problem| field.error(problem))?;
    Ok((draft, Claim { source: generator.to_string(), ..Claim::default() }))
}
