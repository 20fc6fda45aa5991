//! Edge lists: `a b`, `a b delay_ms`, NetworkX's `a b {'weight': 1}`, or a table with a header.

use super::attributes::{Attributes, is_link_key, key_of};
use super::delays::cells;
use super::listing::{Listing, Parsed, Spot};
use super::node_link;
use crate::text_file::TextFile;

/// What a header may call the two ends.
const ENDS: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["from", "to"],
    ["src", "dst"],
    ["node1", "node2"],
    ["node_1", "node_2"],
    ["node_a", "node_b"],
    ["router1", "router2"],
];
/// Names that routers have too, so that they make a header only beside another column's.
const SHORT_ENDS: &[[&str; 2]] = &[["a", "b"], ["u", "v"]];

struct Columns {
    keys: Vec<String>,
    ends: [usize; 2],
}

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let mut listing = Listing { is_directed: true, ..Listing::default() };
    // Untrimmed, since a leading tab is an empty cell.
    let is_filled = |text: &str| {
        text.contains(char::is_alphanumeric) && !text.trim_start().starts_with(['#', '%'])
    };
    let mut lines = (1..).zip(file.text.lines()).filter(|it| is_filled(it.1)).peekable();
    let separator = lines.peek().and_then(|it| separator(it.1));
    let header = lines.peek().and_then(|it| header(&split(it.1, separator).0));
    if let Some(Columns { keys, ends }) = &header {
        lines.next();
        let unread = keys
            .iter()
            .enumerate()
            .filter(|(at, key)| !ends.contains(at) && !key.is_empty() && !is_link_key(key));
        listing.warnings.extend(unread.map(|(_, key)| format!("the column {key} is not read")));
    }
    let has_header = header.is_some();
    let Columns { keys, ends } = header
        .unwrap_or(Columns { keys: ["", "", "delay"].map(String::from).into(), ends: [0, 1] });
    for (line, text) in lines {
        let (spot, (cells, dictionary)) = (Spot::Line(line), split(text, separator));
        let [Some(a), Some(b)] = ends.map(|it| cells.get(it).filter(|_| cells.len() <= keys.len()))
        else {
            return Err(spot.fault(match has_header {
                true => "this row does not fit the header; give it two routers, and no more cells than that",
                false => "expected two routers and perhaps a delay; for more, start with a header such as source,target,delay_ms,rate",
            }));
        };
        let mut attributes =
            match dictionary.map(|it| serde_json::from_str(&it.replace('\'', "\""))) {
                None => Attributes::default(),
                Some(Ok(object)) => node_link::attributes(&object),
                Some(Err(_)) => {
                    return Err(spot.fault("expected plain values, as in: a b {'delay': 5}"));
                }
            };
        keys.iter().zip(&cells).for_each(|(key, cell)| attributes.add(key, cell));
        listing.add_described_link([a, b], &attributes, &Attributes::default(), spot)?;
    }
    Ok(listing)
}

/// `None` for spaces. Rocketfuel's names hold commas, so those count only where spaces split nothing.
fn separator(first_line: &str) -> Option<u8> {
    let line = first_line.split(" {").next().unwrap_or(first_line).trim();
    let is_spaced = matches!(line.split_whitespace().collect::<Vec<_>>()[..], [a, b, delay]
        if !a.ends_with(',') && !b.ends_with(',') && crate::units::number(delay).is_ok());
    b"\t;|,".iter().copied().find(|&it| line.contains(char::from(it)) && !(it == b',' && is_spaced))
}

/// The cells, and a dictionary after them.
fn split(line: &str, separator: Option<u8>) -> (Vec<String>, Option<&str>) {
    let line = line.split(" #").next().unwrap_or(line);
    let start = line.find('{').filter(|_| line.trim_end().ends_with('}'));
    let (plain, dictionary) = start.map_or((line, None), |at| (&line[..at], Some(&line[at..])));
    let cells = match separator {
        Some(separator) => cells(plain, separator),
        None => {
            cells(&plain.replace('\t', " "), b' ').into_iter().filter(|it| !it.is_empty()).collect()
        }
    };
    (cells.into_iter().map(|it| it.trim_matches('"').to_owned()).collect(), dictionary)
}

fn header(cells: &[String]) -> Option<Columns> {
    let keys: Vec<String> = cells.iter().map(|it| key_of(it)).collect();
    let has_values = keys.iter().any(|it| is_link_key(it));
    let position = |name: &str| keys.iter().position(|it| it == name);
    let mut pairs = ENDS.iter().chain(SHORT_ENDS.iter().filter(|_| has_values));
    let named = pairs.find_map(|[a, b]| Some([position(a)?, position(b)?]));
    let by_position =
        (has_values && keys.iter().take(2).all(|it| !is_link_key(it))).then_some([0, 1]);
    named.or(by_position).map(|ends| Columns { keys, ends })
}
