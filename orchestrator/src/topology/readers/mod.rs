//! Map files, as other tools write them.

mod attributes;
mod brite;
mod caida;
mod cch;
mod delays;
mod edges;
mod gml;
mod graphml;
mod listing;
mod minindn;
mod ndnsim;
mod node_link;
mod repair;

use std::path::Path;

use super::{Draft, Shape};
use crate::error::Checked;
use crate::text_file::TextFile;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Rocketfuel,
    Ned,
    GraphMl,
    Gml,
    MiniNdn,
    NdnSim,
    Brite,
    Cch,
    Caida,
    NodeLink,
    Edges,
}

impl Format {
    pub const NAMES: &[(&str, Self)] = &[
        ("rocketfuel", Self::Rocketfuel),
        ("ned", Self::Ned),
        ("graphml", Self::GraphMl),
        ("gml", Self::Gml),
        ("minindn", Self::MiniNdn),
        ("ndnsim", Self::NdnSim),
        ("brite", Self::Brite),
        ("cch", Self::Cch),
        ("caida", Self::Caida),
        ("node-link", Self::NodeLink),
        ("edges", Self::Edges),
    ];

    /// `None` for an ending that a lab may have too.
    pub fn of_ending(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_lowercase().as_str() {
            "intra" => Self::Rocketfuel,
            "ned" => Self::Ned,
            "graphml" => Self::GraphMl,
            "gml" => Self::Gml,
            "brite" => Self::Brite,
            "cch" => Self::Cch,
            "csv" | "tsv" | "edges" | "edgelist" => Self::Edges,
            _ => return None,
        })
    }

    fn of_content(file: &TextFile) -> Self {
        let first = file.lines().next().map_or(String::new(), |it| it.1.to_lowercase());
        match first.split_whitespace().collect::<Vec<_>>()[..] {
            _ if first.starts_with('<') => Self::GraphMl,
            _ if first.starts_with('{') => Self::NodeLink,
            _ if first.starts_with(['[', ';']) => Self::MiniNdn,
            ["router"] => Self::NdnSim,
            ["topology:", ..] => Self::Brite,
            ["graph" | "graph["] | ["graph", "[", ..] | ["creator", ..] => Self::Gml,
            _ if first.contains("->") && first.contains('@') => Self::Cch,
            _ if first.starts_with(char::is_numeric) && has_relations(file) => Self::Caida,
            _ => Self::Edges,
        }
    }
}

/// Small delays could pass for relations, but none is -1 or 0.
fn has_relations(file: &TextFile) -> bool {
    file.lines().any(|(_, line)| matches!(line.split('|').nth(2).map(str::trim), Some("-1" | "0")))
}

/// Returns the map and the SHA-256 of its file. With no format, the content decides.
pub fn read(
    path: &Path,
    format: Option<Format>,
    defaults: Shape,
    warnings: &mut Vec<String>,
) -> Checked<(Draft, String)> {
    let file = TextFile::read(path)?;
    let format = format.or(Format::of_ending(path)).unwrap_or_else(|| Format::of_content(&file));
    let listing = match format {
        Format::Rocketfuel => return Ok((delays::rocketfuel(path, &file, defaults)?, file.sha256)),
        Format::Ned => return Ok((delays::ned(&file, defaults)?, file.sha256)),
        Format::GraphMl => graphml::read(&file),
        Format::Gml => gml::read(&file),
        Format::MiniNdn => minindn::read(&file),
        Format::NdnSim => ndnsim::read(&file),
        Format::Brite => brite::read(&file),
        Format::Cch => cch::read(&file),
        Format::Caida => caida::read(&file),
        Format::NodeLink => node_link::read(&file),
        Format::Edges => edges::read(&file),
    };
    let draft = listing.and_then(|it| repair::draft(it, defaults));
    let (draft, repairs) = draft.map_err(|fault| fault.in_file(&file))?;
    warnings.extend(repairs.iter().map(|it| format!("{}: {it}", file.label)));
    Ok((draft, file.sha256))
}
