//! The `programs` section: users' own NDN programs, as the measured workload.

use std::fs;
use std::path::Path;
use std::time::Duration;

use emu_core::Name;
use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use super::cache::overrides;
use super::keys::kinds::{duration, one_or_more};
use super::keys::schemas::{self, see};
use super::keys::{Keys, Kind, keys};
use super::router_set::Selector;
use super::workload::{MAX_DURATION, time};
use super::yaml::{Field, Section};
use super::{Lab, forwarders};
use crate::error::Checked;
use crate::text_file::sha256;

const USUAL_LIMIT: Duration = Duration::from_secs(600);
const USUAL_LIMIT_TO_REGISTER: Duration = Duration::from_secs(60);
/// Each takes a socket and a face.
const MOST_PER_ROUTER: usize = 100;
/// Only these are hashed: any other file in a command may be one that it writes.
const SCRIPT_ENDINGS: [&str; 6] = ["py", "js", "mjs", "cjs", "ts", "sh"];

keys! {
    #[derive(Clone, Serialize, Deserialize)]
    pub struct Program {
        /// The routers. Each runs a copy.
        pub at: Vec<usize> = see("routers"),
        /// The program and its arguments. No shell reads them.
        pub run: Vec<String> = command().needed("add one, such as run: [python3, consumer.py]"),
        /// Makes it a producer, which is ready once it has registered this prefix, or these.
        pub serves: Vec<Name> =
            one_or_more(forwarders::prefix()).or_default().written_if(|it| !it.is_empty()),
        /// When it starts, from the start of the measurement. A producer without it starts before.
        pub start: Option<Duration> = time().optional(),
        /// How long a consumer may run, or a producer take to register. Default: 10min, or 1min.
        limit: Option<Duration> = duration("s", Duration::from_millis(1)..=MAX_DURATION).optional(),
        /// Where it runs. Default: the folder of the file that names it.
        pub folder: String = Kind::new(schemas::text(), folder_named_by, |it| it.as_str().into()).or_default(),
        /// In a stored lab: the hash of the scripts that `run` names.
        sha256: Option<String> =
            Kind::new(schemas::text(), |it| Ok(it.text()?.into()), |it: &String| it.as_str().into()).optional(),
    }
}

fn command() -> Kind<Vec<String>> {
    let read = |field: &Field| {
        if field.yaml.text().is_some_and(|it| it.trim().contains(char::is_whitespace)) {
            return Err(
                field.value_error("is one word; write a list, as in [python3, consumer.py]")
            );
        }
        field.one_or_more()?.iter().map(|word| Ok(word.text()?.to_owned())).collect()
    };
    Kind::new(schemas::one_or_more(schemas::text()), read, |it: &Vec<String>| it.clone().into())
}

fn folder_named_by(field: &Field) -> Checked<String> {
    let folder = field.absolute_file()?;
    Path::new(&folder).is_dir().then_some(folder).ok_or_else(|| field.value_error("is no folder"))
}

impl Program {
    pub fn is_producer(&self) -> bool {
        !self.serves.is_empty()
    }

    pub fn without_routers(&self) -> Self {
        Self { at: Vec::new(), ..self.clone() }
    }

    pub fn limit(&self) -> Duration {
        self.limit.unwrap_or(if self.is_producer() { USUAL_LIMIT_TO_REGISTER } else { USUAL_LIMIT })
    }

    fn read(field: &Field, selector: &Selector, warnings: &mut Vec<String>) -> Checked<Self> {
        let keys = field.section(Self::names())?;
        let mut program = Self::from_section(&keys)?;
        program.at = selector.select_some(keys.needed("at", "name a router, or a set of them")?)?;
        if program.folder.is_empty() {
            let beside = Path::new(".").join(&field.yaml.place.source.folder);
            let folder = std::path::absolute(beside)
                .map_err(|it| field.error(format!("has no folder: {it}")))?;
            program.folder = folder.components().as_path().to_string_lossy().into_owned();
        }
        let (stored, now) = (program.sha256.take(), program.hash_scripts());
        if stored.is_some() && stored != now {
            warnings.push(field.error("has changed since this lab was stored").to_string());
        }
        Ok(Self { sha256: now, limit: Some(program.limit()), ..program })
    }

    /// So that a sweep reruns what an edit has changed.
    fn hash_scripts(&self) -> Option<String> {
        let is_code = |&(position, word): &(usize, &String)| {
            let ending = Path::new(word).extension().and_then(|it| it.to_str());
            (position == 0 && word.contains('/'))
                || ending.is_some_and(|it| SCRIPT_ENDINGS.contains(&it))
        };
        let paths = self
            .run
            .iter()
            .enumerate()
            .filter(is_code)
            .map(|it| Path::new(&self.folder).join(it.1));
        let files: Vec<_> = paths.filter(|it| it.is_file()).flat_map(fs::read).collect();
        (!files.is_empty()).then(|| sha256(&files.concat()))
    }

    pub(super) fn to_value(&self, at: Value) -> Value {
        self.entries().set("at", at).into()
    }
}

pub fn read(
    top: &Section,
    selector: &Selector,
    warnings: &mut Vec<String>,
) -> Checked<Vec<Program>> {
    let Some(field) = top.get("programs") else {
        return Ok(Vec::new());
    };
    let (mut programs, mut counts) = (Vec::new(), vec![0; selector.map.routers.len()]);
    for item in field.items()? {
        let program = Program::read(&item, selector, warnings)?;
        program.at.iter().for_each(|&router| counts[router] += 1);
        if program.at.iter().any(|&router| counts[router] > MOST_PER_ROUTER) {
            return Err(item.error(format!("is one too many; a router takes {MOST_PER_ROUTER}")));
        }
        programs.push(program);
    }
    if programs.is_empty() {
        return Ok(programs);
    }
    if programs.iter().all(Program::is_producer) {
        return Err(
            field.error("has only producers, so nothing would end the run; add one with no serves")
        );
    }
    check_cache_sizes(top, selector).map(|()| programs)
}

/// Sizes in bytes are turned into chunks of the built-in workload, which programs do not fetch.
fn check_cache_sizes(top: &Section, selector: &Selector) -> Checked<()> {
    let problem =
        "does not go with programs, whose packets each take one place; give cache.size in packets";
    let nodes = overrides(top, selector)?;
    for cache in nodes.iter().map(|it| &it.1).chain([top]).filter_map(|it| it.get("cache")) {
        let has_word = |key, test: fn(&str) -> bool| {
            cache
                .peek(key)
                .filter(|it| it.text().is_ok_and(|text| test(&text.trim().to_lowercase())))
        };
        let misfit = has_word("size", |it| it.ends_with('b'))
            .or(has_word("unit", |it| it == "object"))
            .or(cache.peek("total").filter(|_| top.get("workload").is_none()));
        misfit.map_or(Ok(()), |it| Err(it.value_error(problem)))?;
    }
    Ok(())
}

pub fn check(lab: &Lab, top: &Section) -> Checked<()> {
    let knows_requests = lab.needs(|it| it.future || it.greedy_fill);
    match top.get("programs").filter(|_| knows_requests && !lab.programs.is_empty()) {
        Some(field) => {
            Err(field.error("make requests that no policy can know beforehand; use another policy"))
        }
        None => Ok(()),
    }
}
