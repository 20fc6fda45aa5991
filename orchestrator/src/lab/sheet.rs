//! A CSV file that a person made: with any usual separator, a title, blank rows, any letter case.

use std::collections::HashMap;

use csv::{ReaderBuilder, StringRecord, Trim};

use crate::error::{BadInput, Checked};
use crate::text_file::TextFile;
use crate::topology::Map;
use crate::units;
use crate::words::nearest;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// Lines above the header.
const LONGEST_TITLE: usize = 50;

pub struct Sheet<'a> {
    file: &'a TextFile,
    map: &'a Map,
    /// `None` where routers differ only in letter case.
    by_lowercase: HashMap<String, Option<usize>>,
    separator: u8,
    header: Vec<String>,
    header_line: usize,
}

pub struct Row<'a> {
    sheet: &'a Sheet<'a>,
    cells: &'a StringRecord,
    line: usize,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All).delimiter(separator);
    builder.from_reader(text.as_bytes())
}

impl<'a> Sheet<'a> {
    /// The header is the first line that has all of `columns`.
    pub fn open(file: &'a TextFile, columns: &[&str], map: &'a Map) -> Checked<Self> {
        let header_in = |line: &str, separator| {
            let cells = reader(line, separator).into_records().next()?.ok()?;
            let names: Vec<String> =
                cells.iter().map(|it| it.trim_matches('"').to_lowercase()).collect();
            columns.iter().all(|column| names.iter().any(|it| it == column)).then_some(names)
        };
        let mut candidates =
            file.lines().take(LONGEST_TITLE).flat_map(|line| SEPARATORS.map(|it| (line, it)));
        let found =
            candidates.find_map(|((number, line), it)| Some((number, it, header_in(line, it)?)));
        let Some((header_line, separator, _)) = found else {
            return Err(
                file.error(1, format!("has no header; start it with {}", columns.join(",")))
            );
        };
        // Again from the untrimmed line, whose leading tabs are empty cells.
        let line = file.text.lines().nth(header_line - 1).unwrap_or_default();
        let header = header_in(line, separator).unwrap_or_default();
        if let Some(twice) =
            columns.iter().find(|&column| header.iter().filter(|it| it == column).count() > 1)
        {
            return Err(
                file.error(header_line, format!("has two columns named {twice}; rename one"))
            );
        }
        let mut by_lowercase = HashMap::new();
        for (router, name) in map.routers.iter().enumerate() {
            by_lowercase
                .entry(name.to_lowercase())
                .and_modify(|it| *it = None)
                .or_insert(Some(router));
        }
        Ok(Self { file, map, by_lowercase, separator, header, header_line })
    }

    pub fn has_column(&self, column: &str) -> bool {
        self.header.iter().any(|it| it == column)
    }

    /// Other columns are passed over, so a slip in an optional one would go unnoticed.
    pub fn refuse_misspelt(&self, column: &str) -> Checked<()> {
        match nearest(column, self.header.iter().map(String::as_str)) {
            Some(typed) if typed != column => Err(self.file.error(
                self.header_line,
                format!("has a column {typed}; did you mean \"{column}\"?"),
            )),
            _ => Ok(()),
        }
    }

    /// Gives `take` each row below the header that is neither blank nor a `#` comment.
    pub fn for_each(&self, mut take: impl FnMut(&Row) -> Checked<()>) -> Checked<()> {
        let text = &self.file.text;
        let start: usize = text.split_inclusive('\n').take(self.header_line).map(str::len).sum();
        let mut reader = reader(&text[start..], self.separator);
        let mut cells = StringRecord::new();
        while reader
            .read_record(&mut cells)
            .map_err(|error| BadInput::at(&self.file.label, error))?
        {
            // The reader's start of a row lies before any blank lines, but its end is exact.
            let end = reader.position();
            let is_past_the_line = text[..start + end.byte() as usize].ends_with('\n');
            let line = self.header_line + end.line() as usize - usize::from(is_past_the_line);
            let breaks = cells.as_slice().matches('\n').count();
            if breaks > 0 {
                return Err(self
                    .file
                    .error(line - breaks, "a quote runs over the end of this line; close it"));
            }
            let row = Row { sheet: self, cells: &cells, line };
            // Not any #: a spreadsheet's errors, such as #N/A, start with one.
            let is_comment =
                cells[0].starts_with("# ") || (cells[0].starts_with('#') && cells.len() == 1);
            if is_comment || cells.iter().all(str::is_empty) {
                continue;
            }
            if cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
                return Err(
                    row.error("has more cells than the header; quote a value that holds a comma")
                );
            }
            take(&row)?;
        }
        Ok(())
    }
}

impl Row<'_> {
    pub fn error(&self, problem: impl std::fmt::Display) -> BadInput {
        self.sheet.file.error(self.line, problem)
    }

    /// `None` if it is empty, or the file has no such column.
    pub fn cell(&self, column: &str) -> Option<&str> {
        let position = self.sheet.header.iter().position(|it| it == column)?;
        self.cells.get(position).filter(|cell| !cell.is_empty())
    }

    pub fn parsed<T>(
        &self,
        column: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Checked<T> {
        let text = self
            .cell(column)
            .ok_or_else(|| self.error(format!("{column} is empty; fill it in")))?;
        parse(text).map_err(|problem| {
            let shown: String = text.chars().take(200).collect();
            self.error(format!("{column}: \"{shown}\" {problem}"))
        })
    }

    /// With a decimal point or comma.
    pub fn number(&self, column: &str) -> Checked<f64> {
        self.parsed(column, |text| units::number(&text.replacen(',', ".", 1)))
    }

    pub fn router(&self) -> Checked<usize> {
        let Sheet { map, by_lowercase, .. } = self.sheet;
        self.parsed("router", |name| {
            // Our own files put a ' before a name that a spreadsheet would run.
            let guarded = name.strip_prefix('\'').and_then(|rest| map.router(rest));
            let exact = guarded.or_else(|| map.router(name));
            exact.or_else(|| *by_lowercase.get(&name.to_lowercase())?).ok_or_else(|| match nearest(
                name,
                map.routers.iter().map(String::as_str),
            ) {
                Some(near) => format!("is not a router; did you mean \"{near}\"?"),
                None => format!(
                    "is not a router; use a name from the map, such as \"{}\"",
                    map.routers[0]
                ),
            })
        })
    }
}

/// An object's or a chunk's number, which a spreadsheet may show as `12.0` or `12,00`. Three
/// digits after the mark are refused: `1.000` may be one or a thousand.
pub fn whole_number(text: &str) -> Result<u64, String> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let is_whole = fraction.len() != 3 && fraction.bytes().all(|digit| digit == b'0');
    whole
        .parse()
        .ok()
        .filter(|_| is_whole)
        .ok_or_else(|| "is not a whole number; write it in plain digits".into())
}
