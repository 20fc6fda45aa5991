//! `emu explain`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgGroup, Args};
use emu_core::Registry;
use serde_json::json;

use super::{Exit, progress, signals};
use crate::console;
use crate::explain::{Explanation, Selection, StoredRun, explain_object, explain_requests};

#[derive(Args)]
#[command(group = ArgGroup::new("subject").required(true))]
pub struct Options {
    /// A folder that `emu sim` or `emu up` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// An id of requests.csv, a range such as 10..19, slowest or all (repeatable)
    #[arg(long = "request", value_name = "ID", group = "subject", value_delimiter = ',')]
    requests: Vec<Selection>,
    /// Show when copies of this object were stored, hit and evicted
    #[arg(long, value_name = "N", group = "subject", value_parser = object_number)]
    object: Option<u64>,
    /// Show only this router's copies
    #[arg(long, value_name = "R", conflicts_with = "requests")]
    router: Option<String>,
    /// Print each explanation as one line of JSON
    #[arg(long)]
    json: bool,
}

fn object_number(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| {
        "give a number from the column object of requests.csv; if a trace names its objects, they \
         are numbered by popularity, from 1"
    })
}

pub fn run(options: &Options, registry: &Registry) -> Result<Exit> {
    let run = StoredRun::open(&options.folder, registry)?;
    let monitor = progress::monitor()?;
    let mut separator = "";
    let mut show = |Explanation { text, json }| {
        if console::event("explanation", json!({"text": text, "json": json})) {
            return Ok(());
        }
        let gap = std::mem::replace(&mut separator, "\n");
        Ok(console::print(if options.json { json.to_string() } else { format!("{gap}{text}") })?)
    };
    let explained = match options.object {
        Some(object) => {
            explain_object(&run, object, options.router.as_deref(), &monitor).and_then(&mut show)
        }
        None => explain_requests(&run, &options.requests, &monitor, show),
    };
    explained.map(|()| Exit::Done).or_else(|error| signals::after_failure(error, &monitor.cancel))
}
