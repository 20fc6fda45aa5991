//! Writes a lab with every default and the whole map, so that it reruns by itself.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use emu_core::{NO_FILE, PolicySpec, Script};
use serde_yaml::{Mapping, Value, to_value};

use super::cache::{NodeKeys, PitKeys, RouterCache};
use super::keys::{Entries, Keys};
use super::links::LinkKeys;
use super::script::is_named_by;
use super::yaml::{self, Source};
use super::{Forwarder, Lab, LabKeys, RouterSettings, ScriptCopies, contents, expect, topology};
use crate::error::{BadInput, Checked};
use crate::files::{LAB, PLACEMENT, TRACE};
use crate::text_file;

/// Of a static placement.
pub(super) const MAX_TABLE_MEGABYTES: u64 = 1024;
/// A lab of this size cannot hold as many values as the YAML reader allows.
const SURELY_READABLE_BYTES: usize = 8 << 20;

/// A lab that reruns by itself: its files, by their paths within its folder.
pub type LabFiles = Vec<(String, Vec<u8>)>;
/// What the written lab calls the file of a policy in Python.
type ScriptPath<'a> = &'a dyn Fn(&Script) -> String;

/// The lab, and a copy of each file that it needs. With no `timeout`, that stays a default.
pub fn to_files(lab: &Lab, timeout: Option<Duration>) -> Result<LabFiles> {
    let copies = ScriptCopies::of(lab);
    let mut value = to_value_of(lab, timeout, &|script| copies.main_path_of(script))?;
    let mut files = Vec::new();
    if let Some(trace) = lab.workload.trace.as_ref().filter(|it| it.is_copied()) {
        value["workload"]["trace"] = trace.key_of_copy(TRACE);
        files.push((TRACE.to_owned(), trace.to_csv(lab)?));
    }
    if let Some(rows) = contents::to_csv(lab)? {
        let point_here = |settings: &mut Value| {
            let placement = settings.get_mut("cache").and_then(|it| it.get_mut("placement"));
            let is_built_in = |it: &&mut Value| !it["name"].as_str().is_some_and(is_named_by);
            let file = placement.filter(is_built_in).and_then(|it| it.get_mut("file"));
            file.filter(|it| **it != NO_FILE).into_iter().for_each(|it| *it = PLACEMENT.into());
        };
        point_here(&mut value);
        value["nodes"]
            .as_mapping_mut()
            .into_iter()
            .flat_map(Mapping::values_mut)
            .for_each(point_here);
        files.push((PLACEMENT.to_owned(), rows));
    }
    files.extend(copies.files());
    files.push((LAB.to_owned(), text_of(&value)?.into()));
    files.iter().try_for_each(|(name, bytes)| check_readable(lab, name, bytes))?;
    Ok(files)
}

/// A clean copy can be larger than what it is made from, and a lab that could not rerun must not run.
fn check_readable(lab: &Lab, name: &str, bytes: &[u8]) -> Checked<()> {
    let most = if name == LAB { text_file::MAX_MEGABYTES } else { MAX_TABLE_MEGABYTES };
    let has_too_many_values = || {
        let source = Source { label: name.into(), folder: PathBuf::new(), has_lines: true };
        name == LAB
            && bytes.len() > SURELY_READABLE_BYTES
            && yaml::parse(&String::from_utf8_lossy(bytes), source).is_err()
    };
    if (name != TRACE && bytes.len() as u64 > most << 20) || has_too_many_values() {
        let problem = format!(
            "its results would hold a {name} of {} MB, too large to read again; use a part of it",
            bytes.len() >> 20
        );
        return Err(BadInput::at(&lab.name, problem));
    }
    Ok(())
}

/// It names other files by their absolute paths.
pub fn to_yaml(lab: &Lab, timeout: Duration) -> Result<String> {
    text_of(&to_value_of(lab, Some(timeout), &|script| script.path.clone())?)
}

/// The YAML writer indents after what YAML 1.1 took for a line end, and today's readers keep those
/// spaces. A lab with such a letter in a name is therefore written as JSON, which all read alike.
fn text_of(value: &Value) -> Result<String> {
    const OLD_LINE_ENDS: [char; 3] = ['\u{85}', '\u{2028}', '\u{2029}'];
    let yaml = serde_yaml::to_string(value)?;
    if !yaml.contains(OLD_LINE_ENDS) {
        return Ok(yaml);
    }
    let escape = |text: String, end: char| text.replace(end, &format!("\\u{:04x}", end as u32));
    Ok(OLD_LINE_ENDS.into_iter().fold(serde_json::to_string_pretty(value)?, escape))
}

fn to_value_of(lab: &Lab, timeout: Option<Duration>, path: ScriptPath) -> Result<Value> {
    let names = |routers: &[usize]| -> Value {
        routers.iter().map(|&it| lab.map.routers[it].as_str()).collect()
    };
    let groups = lab.groups.iter().map(|(name, routers)| (name.as_str().into(), names(routers)));
    let defaults =
        LinkKeys::of(lab.link_defaults).entries().without_if(!lab.has_rate(), &["queue"]);
    let is_all = lab.consumers.at.len() == lab.map.routers.len() && lab.map.router("all").is_none();
    let consumers_at = if is_all { "all".into() } else { names(&lab.consumers.at) };
    let (name, reconverge) = (Some(lab.name.clone()), lab.events.reconverge);
    let (seed, routing, forwarder) = (lab.seed, lab.routing, usual_forwarder(lab));
    let keys = LabKeys { name, seed, routing, reconverge, forwarder, ..lab.keys.clone() };
    let programs: Value = lab.programs.iter().map(|it| it.to_value(names(&it.at))).collect();
    let entries = (keys.entries())
        .set("link_defaults", defaults)
        .set("cache", usual_cache(lab, path)?)
        .set("pit", lab.usual.pit.entries())
        .without_if(lab.usual.pit == PitKeys::default(), &["pit"])
        .set("forwarding", policy(&lab.usual.forwarding, path)?)
        .set("workload", lab.workload.to_value(timeout))
        .without_if(!lab.has_consumers, &["workload"])
        .set("programs", programs)
        .without_if(lab.programs.is_empty(), &["programs"])
        .set("origins", lab.origins.write(lab.link_defaults).set("at", names(&lab.origins.at)))
        .without_if(lab.origins.at.is_empty(), &["origins"])
        .set("consumers", lab.consumers.entries().set("at", consumers_at))
        .set("groups", groups.collect::<Mapping>())
        .set("nodes", nodes(lab, path)?)
        .without_if(forwarder == Forwarder::Emu, &["forwarder"])
        .set("events", lab.events.to_value())
        .without_if(lab.events.list.is_empty() && reconverge.is_none(), &["events", "reconverge"])
        .set("expect", expect::to_value(&lab.expect))
        .without_if(lab.expect.is_empty(), &["expect"])
        .set("topology", topology::write(lab));
    Ok(entries.into())
}

/// A router with none has that under `nodes`, beside its prefixes.
fn usual_forwarder(lab: &Lab) -> Forwarder {
    Some(lab.keys.forwarder).filter(|&it| it != Forwarder::None).unwrap_or(Forwarder::Emu)
}

/// Only what differs, so that `--set cache.placement=…` on the stored lab reaches every router.
fn nodes(lab: &Lab, path: ScriptPath) -> Result<Mapping> {
    let (usual_cache, usual, mut nodes) =
        (cache(&lab.usual, path)?, usual_forwarder(lab), Mapping::new());
    for (router, settings) in lab.routers.iter().enumerate() {
        let forwarder = Some(lab.forwarders.of(router)).filter(|&it| it != usual);
        if *settings == lab.usual && forwarder.is_none() {
            continue;
        }
        let entries = (NodeKeys::of_forwarder(forwarder, lab.forwarders.free.get(&router))
            .entries())
        .set("cache", cache(settings, path)?.differing_from(&usual_cache))
        .without_if(*settings == lab.usual, &["cache"])
        .set("pit", settings.pit.entries())
        .without_if(settings.pit == lab.usual.pit, &["pit"])
        .set("forwarding", policy(&settings.forwarding, path)?)
        .without_if(settings.forwarding == lab.usual.forwarding, &["forwarding"]);
        nodes.insert(lab.map.routers[router].as_str().into(), entries.into());
    }
    Ok(nodes)
}

fn usual_cache(lab: &Lab, path: ScriptPath) -> Result<Value> {
    let mut value = Value::from(cache(&lab.usual, path)?);
    if lab.keeps_objects() {
        value["unit"] = "object".into();
    }
    Ok(value)
}

fn cache(settings: &RouterSettings, path: ScriptPath) -> Result<Entries> {
    let bytes = settings.cache_bytes.map(|it| format!("{it}B").into());
    Ok((RouterCache::default().entries())
        .set("size", bytes.unwrap_or(Value::from(settings.cache_chunks)))
        .set("placement", policy(&settings.placement, path)?)
        .set("replacement", policy(&settings.replacement, path)?))
}

fn policy(spec: &PolicySpec, path: ScriptPath) -> Result<Value> {
    let of_script = spec.script.as_ref().map(|it| format!("{}:{}", path(it), it.class));
    let spec =
        PolicySpec { name: of_script.unwrap_or(spec.name.clone()), script: None, ..spec.clone() };
    Ok(if spec.parameters.is_empty() { spec.name.into() } else { to_value(spec)? })
}
