//! Finds a lab, and stacks what it extends, its own text and the `--set` arguments.

use std::path::{Path, PathBuf};

use super::merge;
use super::yaml::{self, Field, Source, Value, Yaml};
use crate::error::{BadInput, Checked};
use crate::text_file::TextFile;
use crate::topology::readers::Format;

const BUILT_IN: &[(&str, &str)] = &[
    ("starter.yaml", include_str!("../../../topologies/starter.yaml")),
    ("tiscali.yaml", include_str!("../../../topologies/tiscali.yaml")),
    ("tiscali-efib.yaml", include_str!("../../../topologies/tiscali-efib.yaml")),
    ("tiscali-efib-authors.yaml", include_str!("../../../topologies/tiscali-efib-authors.yaml")),
    ("diamond-failure.yaml", include_str!("../../../topologies/diamond-failure.yaml")),
    ("congestion.yaml", include_str!("../../../topologies/congestion.yaml")),
];
const MAX_EXTENDS: usize = 16;

/// A lab's YAML with all layers merged, not yet checked.
pub struct Document {
    pub(super) yaml: Yaml,
    pub(super) default_name: String,
}

enum Location {
    File(PathBuf),
    BuiltIn(&'static str, &'static str),
}

impl Document {
    pub fn load(lab: &Path, settings: &[String]) -> Checked<Self> {
        let location = locate(lab, Path::new(""), &[]).ok_or_else(|| not_found(lab))?;
        let mut yaml = match (&location, Format::detect(lab)) {
            (Location::File(path), Some(_)) => around_map(path)?,
            _ => load_with_bases(location, &mut Vec::new())?,
        };
        for setting in settings {
            merge::apply_setting(&mut yaml, setting)?;
        }
        let stem = lab.file_stem().unwrap_or_default().to_string_lossy();
        Ok(Self { yaml, default_name: stem.replace(char::is_control, "_") })
    }
}

/// Passes over the files in `reading`, so that `tiscali.yaml` can extend the built-in one.
fn locate(lab: &Path, folder: &Path, reading: &[PathBuf]) -> Option<Location> {
    let is_bare = lab.parent() == Some(Path::new(""));
    let paths = [Some(folder.join(lab)), is_bare.then(|| Path::new("topologies").join(lab))];
    let is_free = |path: &PathBuf| !path.canonicalize().is_ok_and(|it| reading.contains(&it));
    let file = paths.into_iter().flatten().find(|path| path.exists() && is_free(path));
    let built_in = BUILT_IN.iter().find(|(name, _)| lab == Path::new(name));
    file.map(Location::File).or(built_in.map(|(name, text)| Location::BuiltIn(name, text)))
}

fn not_found(lab: &Path) -> BadInput {
    let names: Vec<&str> = BUILT_IN.iter().map(|(name, _)| *name).collect();
    let fix = format!("give a lab's path, or a built-in one: {}", names.join(", "));
    BadInput::at(lab.display(), format!("no such file; {fix}"))
}

/// A bare map file stands for a lab with every default.
fn around_map(path: &Path) -> Checked<Yaml> {
    let label = path.display().to_string();
    let source = Source { label: label.clone(), folder: PathBuf::new(), has_lines: false };
    let value = Value::Scalar { text: label, is_quoted: true };
    Ok(Yaml { value, ..yaml::parse("", source)? }.under("file").under("topology"))
}

fn load_with_bases(location: Location, reading: &mut Vec<PathBuf>) -> Checked<Yaml> {
    let (file, folder) = match location {
        Location::File(path) => {
            reading.extend(path.canonicalize());
            (TextFile::read(&path)?, path.parent().map(Path::to_owned).unwrap_or_default())
        }
        Location::BuiltIn(name, text) => {
            (TextFile::decode(format!("built-in {name}"), text.as_bytes())?, PathBuf::new())
        }
    };
    let source = Source { label: file.label, folder: folder.clone(), has_lines: true };
    let own = yaml::parse(&file.text, source)?;
    let root = Field::root(&own);
    if !matches!(own.value, Value::Map(_)) {
        let fix = "write keys such as topology:, or name a map under topology.file";
        return Err(root.error(format!("holds no keys; {fix}")));
    }
    let Some(extends) = root.peek("extends") else {
        return Ok(own);
    };
    let wanted = Path::new(extends.text()?);
    let found = locate(wanted, &folder, reading).filter(|_| reading.len() <= MAX_EXTENDS);
    let base = found.ok_or_else(|| match folder.join(wanted).exists() {
        true => extends.value_error("leads in a circle, or over 16 labs deep; remove it"),
        false => extends.value_error("does not exist; give its path relative to this file"),
    })?;
    let mut merged = load_with_bases(base, reading)?;
    // A lab is named after its own file, not after the one that it starts from.
    if let Value::Map(entries) = &mut merged.value {
        entries.retain(|(key, _)| !key.eq_ignore_ascii_case("name"));
    }
    merge::overlay(&mut merged, own, &mut Vec::new());
    Ok(merged)
}
