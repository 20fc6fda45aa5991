//! Files that give a delay for each direction: Rocketfuel's `a b delay_ms`, and ccnSim's `.ned`.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use crate::error::{BadInput, Checked};
use crate::text_file::TextFile;
use crate::topology::{Draft, DraftLink, MAX_DELAY, Shape, check_name};
use crate::units;

/// A value for each direction that a file lists, with its line.
type Directions = BTreeMap<[String; 2], (f64, usize)>;

pub fn rocketfuel(path: &Path, file: &TextFile, defaults: Shape) -> Checked<Draft> {
    let stem = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    if stem == "weights.intra" {
        let problem = "holds routing weights, not delays; name latencies.intra, and the weights \
                       beside it are read too";
        return Err(BadInput::at(path.display(), problem));
    }
    let weights_path = path.with_file_name("weights.intra");
    let weights = if stem == "latencies.intra" && weights_path.exists() {
        directions(&TextFile::read(&weights_path)?, triple, "weight")?
    } else {
        Directions::new()
    };
    draft(file, triple, &weights, defaults)
}

pub fn ned(file: &TextFile, defaults: Shape) -> Checked<Draft> {
    draft(file, ned_link, &Directions::new(), defaults)
}

fn draft(
    file: &TextFile,
    split: LineReader,
    weights: &Directions,
    defaults: Shape,
) -> Checked<Draft> {
    let delays = directions(file, split, "delay")?;
    if delays.is_empty() {
        return Err(BadInput::at(&file.label, "holds no links; check that it is the right file"));
    }
    if let Some((_, line)) = delays.values().find(|(ms, _)| *ms > units::millis(MAX_DELAY)) {
        return Err(file.error(*line, "the delay is over 10 s; give it in milliseconds"));
    }
    let mut draft = Draft::default();
    for [a, b] in delays.keys() {
        let (out, back) = ([a.clone(), b.clone()], [b.clone(), a.clone()]);
        if a > b && delays.contains_key(&back) {
            continue;
        }
        // A direction that the file leaves out is like the one that it lists.
        let shapes = [(&out, &back), (&back, &out)].map(|(own, other)| {
            let value = |table: &Directions| table.get(own).or(table.get(other)).map(|it| it.0);
            let delay = value(&delays).map(|ms| Duration::from_nanos((ms * 1e6).round() as u64));
            let weight = value(weights).or(defaults.weight);
            Shape { delay: delay.unwrap_or(defaults.delay), weight, ..defaults }
        });
        draft.add(DraftLink { ends: out, shapes });
    }
    Ok(draft)
}

/// Splits a line into two routers and a value. `Ok(None)` for a line that is no link.
type LineReader = fn(&str) -> Result<Option<[String; 3]>, &'static str>;

fn directions(file: &TextFile, split: LineReader, quantity: &str) -> Checked<Directions> {
    let mut found = Directions::new();
    for (line, text) in file.lines() {
        let Some([a, b, value]) = split(text).map_err(|problem| file.error(line, problem))? else {
            continue;
        };
        for name in [&a, &b] {
            check_name(name).map_err(|it| file.error(line, format!("{name:?} {it}")))?;
        }
        let number = plain_number(&value, 1e9)
            .map_err(|problem| file.error(line, format!("the {quantity} {value:?} {problem}")))?;
        if a == b {
            return Err(file.error(line, format!("links {a} to itself; remove the line")));
        }
        let (first, first_line) = *found.entry([a, b]).or_insert((number, line));
        if first != number {
            let problem = format!("line {first_line} gives this link another {quantity}; keep one");
            return Err(file.error(line, problem));
        }
    }
    Ok(found)
}

/// Takes a decimal comma, except where it could be a thousands separator.
pub fn plain_number(text: &str, most: f64) -> Result<f64, String> {
    let number = match text.split_once(',') {
        Some((whole, rest)) if rest.len() != 3 || whole == "0" => {
            units::number(&format!("{whole}.{rest}"))
        }
        _ => units::number(text),
    }?;
    if (0.0..=most).contains(&number) {
        Ok(number)
    } else {
        Err(format!("is out of range; use 0 to {most:e}"))
    }
}

fn triple(line: &str) -> Result<Option<[String; 3]>, &'static str> {
    if line.chars().all(|it| it.is_whitespace() || ",;".contains(it)) {
        return Ok(None);
    }
    let line = line.split(" #").next().unwrap_or(line);
    // Rocketfuel's names hold commas, so a comma separates only where nothing else does.
    let spaced = || line.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let comma_and_space = |cells: &Vec<String>| cells.iter().any(|it| it.ends_with(','));
    let candidates = [
        Some(cells(line, b'\t')),
        Some(cells(line, b';')),
        Some(spaced()).filter(|it| !comma_and_space(it)),
        Some(cells(line, b',')).filter(|_| spaced().len() == 1 || line.contains(", ")),
    ];
    let mut triples = candidates.into_iter().flatten().filter_map(|mut cells| {
        cells.iter_mut().for_each(|cell| *cell = cell.trim_matches('"').to_owned());
        <[String; 3]>::try_from(cells).ok()
    });
    triples.next().map(Some).ok_or("expected two routers and a number, as in: Paris London 4")
}

pub fn cells(line: &str, separator: u8) -> Vec<String> {
    let unquoted = || {
        let mut builder = csv::ReaderBuilder::new();
        let reader = builder.has_headers(false).delimiter(separator).from_reader(line.as_bytes());
        reader.into_records().next().and_then(Result::ok).unwrap_or_default()
    };
    // Building a reader takes far longer than splitting a line.
    let record: csv::StringRecord =
        if line.contains('"') { unquoted() } else { line.split(char::from(separator)).collect() };
    let mut cells: Vec<String> = record.iter().map(|cell| cell.trim().to_owned()).collect();
    while cells.pop_if(|last| last.is_empty()).is_some() {}
    cells
}

fn ned_link(line: &str) -> Result<Option<[String; 3]>, &'static str> {
    let code = line.split("//").next().unwrap_or(line).to_lowercase();
    if code.contains("/*") {
        return Err("block comments are not read; use // instead");
    }
    if !code.contains("<-->") && !code.contains(".face") {
        return Ok(None);
    }
    let between = |text: &str, start: &str, end: &str| {
        Some(text.split_once(start)?.1.split_once(end)?.0.trim().to_owned())
    };
    let parse = || {
        let [a, channel, b] = code.split("<-->").collect::<Vec<_>>().try_into().ok()?;
        let router = |end| between(end, "node[", "]").filter(|it| it.parse::<u32>().is_ok());
        let delay = between(&channel.replace(char::is_whitespace, ""), "delay=", ";")?;
        let millis = units::millis(units::duration(&delay, "ms").ok()?);
        Some([router(a)?, router(b)?, millis.to_string()])
    };
    parse().map(Some).ok_or("expected node[1].face++ <--> { delay = 5ms; } <--> node[2].face++;")
}
