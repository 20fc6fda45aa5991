//! CAIDA's AS relationships: `AS|AS|relation`.

use super::listing::{Listing, Parsed, Spot, Values};
use crate::text_file::TextFile;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let mut listing = Listing::default();
    listing.warnings.push("routes take any link, whatever its relation".into());
    for (line, text) in file.lines() {
        match text.split('|').map(str::trim).collect::<Vec<_>>()[..] {
            [a, b, "-1" | "0" | "1" | "2", ..] => {
                listing.add_link([a, b], Values::default(), Spot::Line(line))?;
            }
            _ => {
                return Err(Spot::Line(line)
                    .fault("expected two ASes and their relation, as in: 1|3705|-1"));
            }
        }
    }
    Ok(listing)
}
