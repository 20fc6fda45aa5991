//! Reads a result folder's files, also after an editor or a spreadsheet has saved them again.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Result, ensure};
use csv::{ReaderBuilder, StringRecord, Trim};
use emu_model::error::{BadInput, Checked};
use emu_model::text_file::TextFile;
use serde::de::DeserializeOwned;

/// The columns that hold fixed words, whose letter case does not matter.
const WORD_COLUMNS: [&str; 5] = ["aggregated", "off_path", "outcome", "role", "traffic"];

pub fn damaged(path: &Path, problem: impl std::fmt::Display) -> BadInput {
    BadInput::at(path.display(), format!("{problem}; restore the file as emu wrote it"))
}

/// Of a file whose key `format` may be up to `newest`.
pub fn read_json<T: DeserializeOwned>(path: &Path, newest: u32) -> Checked<T> {
    let bytes = std::fs::read(path).map_err(|it| damaged(path, it))?;
    let file = TextFile::decode(path.display().to_string(), &bytes)?;
    let problem = |error: serde_json::Error| damaged(path, error);
    let any: serde_json::Value = serde_json::from_str(&file.text).map_err(problem)?;
    if any["format"].as_u64().is_some_and(|format| format > newest.into()) {
        return Err(BadInput::at(&file.label, "is newer than this version reads; upgrade emu"));
    }
    serde_json::from_str(&file.text).map_err(problem)
}

pub fn read_rows<Row: DeserializeOwned>(path: &Path, take: impl FnMut(Row)) -> Checked<()> {
    read(path, take).map_err(|error| damaged(path, error))
}

fn read<Row: DeserializeOwned>(path: &Path, mut take: impl FnMut(Row)) -> Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    let separator = file.fill_buf()?.iter().copied().find(|byte| b",;\t".contains(byte));
    let mut reader = ReaderBuilder::new()
        .delimiter(separator.unwrap_or(b','))
        .trim(Trim::Headers)
        .flexible(true)
        .from_reader(file);
    let columns: StringRecord = reader.headers()?.iter().map(str::to_lowercase).collect();
    for record in reader.records() {
        let record = record?;
        if record.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        // The reader lets any length through, for the sake of blank rows.
        let (line, found) = (record.position().map_or(0, |it| it.line()), record.len());
        ensure!(found == columns.len(), "line {line} has {found} cells, not {}", columns.len());
        let cell = |(column, cell): (&str, &str)| match WORD_COLUMNS.contains(&column) {
            true => cell.trim().to_lowercase(),
            false if is_padded_number(cell) => cell.trim().to_owned(),
            false => cell.to_owned(),
        };
        let mut cells: StringRecord = columns.iter().zip(&record).map(cell).collect();
        cells.set_position(record.position().cloned());
        take(cells.deserialize(Some(&columns))?);
    }
    Ok(())
}

/// Spaces around a name are part of it.
fn is_padded_number(cell: &str) -> bool {
    cell.trim().len() < cell.len() && cell.trim().parse::<f64>().is_ok()
}
