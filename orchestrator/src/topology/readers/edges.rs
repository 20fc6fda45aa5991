//! Edge lists: `a b`, `a b delay_ms`, NetworkX's `a b {'weight': 1}`, or a table with a header.

use super::attributes::{Attributes, is_link_key, key_of};
use super::delays::{cells, plain_number};
use super::listing::{Listing, Parsed, Spot};
use super::node_link;
use crate::text_file::TextFile;

/// What a header may call the two ends, alone or as a word of the columns' names.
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
    // Untrimmed, since a leading tab is an empty cell. Excel may start with `sep=`.
    let is_filled = |text: &str| text.contains(char::is_alphanumeric) && !text.starts_with("sep=");
    let is_comment = |text: &str| text.trim_start().starts_with(['#', '%']);
    let filled = || (1..).zip(file.text.lines()).filter(|it| is_filled(it.1));
    let mut lines = filled().filter(|it| !is_comment(it.1)).peekable();
    let separator = lines.peek().and_then(|it| separator(it.1));
    let mut columns = None;
    if let Some(&(line, text)) = lines.peek() {
        let own = header(&split(text, separator).0).map_err(|it| Spot::Line(line).fault(it))?;
        // NumPy writes its header as a comment.
        let comment = filled().take_while(|it| is_comment(it.1)).last();
        let cells = comment.map(|it| split(it.1.trim_start_matches(['#', '%', ' ']), separator).0);
        let fits = |cells: &Vec<String>| cells.len() == split(text, separator).0.len();
        lines.next_if(|_| own.is_some());
        columns = own.or_else(|| header(&cells.filter(fits)?).ok()?);
    }
    let has_header = columns.is_some();
    let Columns { keys, ends } = columns
        .unwrap_or(Columns { keys: ["", "", "delay"].map(String::from).into(), ends: [0, 1] });
    for (line, text) in lines {
        let (spot, (cells, dictionary)) = (Spot::Line(line), split(text, separator));
        let most = if dictionary.is_some() && !has_header { 2 } else { keys.len() };
        let [Some(a), Some(b)] = ends.map(|it| cells.get(it).filter(|_| cells.len() <= most))
        else {
            return Err(spot.fault(match (has_header, dictionary) {
                (true, _) => "this row does not fit the header; give it two routers, and no more cells than that",
                (false, Some(_)) => "expected two routers before the values; put a name with a space in quotes",
                (false, None) => "expected two routers and perhaps a delay; for more, start with a header such as source,target,delay_ms,rate",
            }));
        };
        let mut attributes =
            dictionary.map_or(Ok(Attributes::default()), |it| read_dictionary(it, spot))?;
        let values = keys
            .iter()
            .zip(&cells)
            .enumerate()
            .filter(|(at, it)| !ends.contains(at) && !it.0.is_empty());
        values.for_each(|(_, (key, cell))| attributes.add(key, cell));
        listing.add_described_link([a, b], &attributes, &Attributes::default(), spot)?;
    }
    if let Some((first, rest)) = listing.links.split_first().filter(|_| !has_header)
        && first.ends[1] == rest.len().to_string()
        && first.ends[0].parse::<usize>().is_ok()
        && first.values.delay.is_none()
    {
        let doubt = "the first line is taken as a link; remove it if it counts routers and links";
        listing.warnings.push(doubt.into());
    }
    Ok(listing)
}

/// As Python prints one.
fn read_dictionary(text: &str, spot: Spot) -> Parsed<Attributes> {
    let words = [
        ("'", "\""),
        (": np.True_", ": true"),
        (": np.False_", ": false"),
        (": True", ": true"),
        (": False", ": false"),
        (": None", ": null"),
        (": nan", ": null"),
    ];
    let json =
        words.iter().fold(without_numpy(text), |text, (python, json)| text.replace(python, json));
    serde_json::from_str(&json).map(|it| node_link::attributes(&it)).map_err(|error| {
        let rest: String = json.chars().skip(error.column().saturating_sub(2)).take(20).collect();
        spot.fault(format!("expected plain values, as in {{'delay': 5}}, but found {rest}"))
    })
}

/// NumPy 2 prints a number or a string with its type, as in `np.float64(1.5)`.
fn without_numpy(text: &str) -> String {
    let bare = |value: &str| {
        let (kind, rest) = value.strip_prefix("np.")?.split_once('(')?;
        let is_type = kind.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
        let end = if rest.starts_with('\'') { rest.find("')")? + 1 } else { rest.find(')')? };
        is_type.then(|| format!("{}{}", &rest[..end], &rest[end + 1..]))
    };
    text.split(": ").map(|it| bare(it).unwrap_or_else(|| it.into())).collect::<Vec<_>>().join(": ")
}

/// `None` for spaces and tabs, where those give two routers and a delay. Rocketfuel's names hold
/// commas, and so do decimals in much of the world.
fn separator(first_line: &str) -> Option<u8> {
    let line = uncommented(first_line).split(" {").next().unwrap_or_default().trim();
    let is_spaced = matches!(line.split_whitespace().collect::<Vec<_>>()[..], [a, b, delay]
        if ![a, b].iter().any(|it| it.contains([';', '|']) || it.ends_with(','))
            && plain_number(delay, f64::MAX).is_ok());
    b"\t;|,".iter().copied().find(|&it| line.contains(char::from(it)) && !is_spaced)
}

/// A comment starts with `#` after a space, outside quotes. `Router #1` is a name.
fn uncommented(line: &str) -> &str {
    let starts_one = |&(at, _): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + 1..]);
        before.ends_with([' ', '\t'])
            && !after.starts_with(|it: char| it.is_ascii_digit())
            && before.matches('"').count() % 2 == 0
    };
    line.match_indices('#').find(starts_one).map_or(line, |(at, _)| line[..at].trim_end())
}

/// The cells, and a dictionary after them.
fn split(line: &str, separator: Option<u8>) -> (Vec<String>, Option<&str>) {
    let line = uncommented(line);
    let start = line.find('{').filter(|_| line.trim_end().ends_with('}'));
    let (plain, dictionary) = start.map_or((line, None), |at| (&line[..at], Some(&line[at..])));
    let plain = if dictionary.is_some() {
        plain.trim_end_matches([' ', '\t', ',', ';', '|'])
    } else {
        plain
    };
    let cells = match separator {
        Some(separator) => cells(plain, separator),
        None => {
            cells(&plain.replace('\t', " "), b' ').into_iter().filter(|it| !it.is_empty()).collect()
        }
    };
    (cells.into_iter().map(|it| it.trim_matches('"').to_owned()).collect(), dictionary)
}

fn header(cells: &[String]) -> Result<Option<Columns>, &'static str> {
    let keys: Vec<String> = cells.iter().map(|it| key_of(it)).collect();
    let has_values = keys.iter().any(|it| is_link_key(it));
    let position = |name: &str| {
        let has_word = |key: &String| name.len() > 1 && key.split('_').any(|it| it == name);
        keys.iter().position(|it| it == name).or_else(|| keys.iter().position(has_word))
    };
    let mut pairs = ENDS.iter().chain(SHORT_ENDS.iter().filter(|_| has_values));
    let named =
        pairs.find_map(|[a, b]| Some([position(a)?, position(b)?]).filter(|it| it[0] != it[1]));
    // An empty heading is over the rows' numbers.
    let others: Vec<usize> = (0..keys.len())
        .filter(|&it| !["", "id"].contains(&&*keys[it]) && !is_link_key(&keys[it]))
        .collect();
    match (named, &others[..]) {
        (Some(ends), _) => Ok(Some(Columns { keys, ends })),
        (None, _) if !has_values => Ok(None),
        (None, &[a, b]) => Ok(Some(Columns { keys, ends: [a, b] })),
        (None, _) => {
            Err("it is unclear which columns hold the routers; name them source and target")
        }
    }
}
