//! Output for people. A closed pipe or terminal must not stop a run, so it is no error here.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

/// Between the lines that show progress where there is no bar.
pub const LINE_INTERVAL: Duration = Duration::from_secs(5);

/// Whether the Python package has started this command, and wants events instead of text.
static SENDS_EVENTS: AtomicBool = AtomicBool::new(false);

pub fn send_events() {
    SENDS_EVENTS.store(true, Ordering::Relaxed);
}

/// Returns whether events are wanted. ASCII's record separator tells one from a policy's prints.
pub fn event(kind: &str, content: Value) -> bool {
    let is_wanted = SENDS_EVENTS.load(Ordering::Relaxed);
    if is_wanted {
        let _ = io::stderr().write_all(format!("\x1e{}\n", json!({kind: content})).as_bytes());
    }
    is_wanted
}

/// Writes a command's result to standard output.
pub fn print(text: impl Display) -> io::Result<()> {
    if SENDS_EVENTS.load(Ordering::Relaxed) {
        return Ok(());
    }
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// Output quotes users' files, which must not be able to drive the terminal.
fn harmless(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n', "\u{fffd}")
}

/// Writes a line for people to standard error.
pub fn note(text: impl Display) {
    let text = harmless(&text.to_string());
    if !event("note", text.as_str().into()) {
        let _ = writeln!(io::stderr(), "{text}");
    }
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// `None` unless a person is watching.
pub fn bar(total: u64, template: &str) -> Option<ProgressBar> {
    let is_watched = io::stderr().is_terminal() && std::env::var_os("CI").is_none();
    let bar = ProgressBar::new(total).with_style(ProgressStyle::with_template(template).ok()?);
    (is_watched && !bar.is_hidden()).then_some(bar)
}

/// Left-aligned columns, two spaces apart.
pub fn table<Row: AsRef<[String]>>(rows: &[Row]) -> String {
    let width = |column: usize| rows.iter().map(|row| row.as_ref()[column].chars().count()).max();
    let columns = rows.first().map_or(0, |row| row.as_ref().len());
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Row| {
        let cells = row.as_ref().iter().zip(&widths);
        let cells = cells.map(|(cell, width)| format!("{:width$}", harmless(cell)));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// These keys of each object, under a heading.
pub fn json_table<const N: usize>(keys: [&str; N], objects: &[Value]) -> String {
    fn cell(value: &Value) -> String {
        match value {
            Value::Null => "-".into(),
            Value::String(text) => text.clone(),
            Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join("; "),
            other => other.to_string(),
        }
    }
    let rows = objects.iter().map(|object| keys.map(|key| cell(&object[key])));
    table(&[keys.map(str::to_owned)].into_iter().chain(rows).collect::<Vec<_>>())
}
