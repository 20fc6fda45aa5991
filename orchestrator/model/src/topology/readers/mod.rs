//! Map files, as other tools write them.
//!
//! A format's reader gives a `Listing` of what the file says. `repair` makes a draft of that.

mod attributes;
mod brite;
mod caida;
mod cch;
mod drawing;
mod edges;
mod estimate;
mod fnss;
mod format;
mod geography;
mod gml;
mod graphml;
mod link_keys;
mod link_values;
mod listing;
mod minindn;
mod ndnsim;
mod ned;
mod node_link;
mod repair;
mod rocketfuel;
mod routers;
mod sndlib;
mod xml;

use std::path::Path;

use super::{Draft, LinkDefaults};
use crate::error::Checked;
use crate::text_file::{self, TextFile};
pub use format::Format;
use listing::Fault;

/// Returns the map and the SHA-256 of its file. With no format, the name and the content decide.
pub fn read(
    path: &Path,
    format: Option<Format>,
    defaults: LinkDefaults,
    warnings: &mut Vec<String>,
) -> Checked<(Draft, String)> {
    let mut file = open(path)?;
    let format = format.or_else(|| Format::of(path, &file));
    let listing = match format.ok_or_else(|| format::unknown(&file.label))? {
        Format::Rocketfuel => rocketfuel::read(path, &mut file),
        Format::Ned => ned::read(&file),
        Format::GraphMl => graphml::read(&file),
        Format::Gml => gml::read(&file),
        Format::MiniNdn => minindn::read(&file),
        Format::NdnSim => ndnsim::read(&file),
        Format::Brite => brite::read(&file),
        Format::Cch => cch::read(&file),
        Format::Caida => caida::read(&file),
        Format::NodeLink => node_link::read(&file),
        Format::Edges => edges::read(&file, rocketfuel::is_named_for_weights(path)),
        Format::Fnss => fnss::read(&file),
        Format::SndLib => sndlib::read(&file),
    };
    let draft = listing.and_then(|it| repair::draft(it, defaults));
    let (draft, repairs) = draft.map_err(|fault: Fault| fault.in_file(&file))?;
    warnings.extend(repairs.iter().map(|it| format!("{}: {it}", file.label)));
    Ok((draft, file.sha256))
}

fn open(path: &Path) -> Checked<TextFile> {
    let label = path.display().to_string();
    let bytes = text_file::read_bytes(path, text_file::MAX_MEGABYTES)?;
    // A workbook or a picture is no map of ours in any encoding.
    let is_binary = || bytes.contains(&0) && Format::of_ending(path).is_none();
    TextFile::decode(label.clone(), &bytes)
        .map_err(|error| if is_binary() { format::unknown(&label) } else { error })
}
