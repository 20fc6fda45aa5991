//! `workload.trace`: requests from a file, in place of generated ones.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use emu_core::Draw;
use serde::{Deserialize, Serialize};

use super::trace_key::{self, TraceKey};
use super::{Fetch, LENGTHS, Length, ObjectSize, Patterns, Spread, Workload, generator_keys};
use crate::error::{BadInput, Checked};
use crate::lab::sheet::RouterNames;
use crate::lab::yaml::{Field, Section};
use crate::lab::{Consumers, Lab};
use crate::table::Text;
use crate::topology::Map;
use crate::trace::{self, Parsed, Reading, Row, Source};
use crate::units::show_bytes;
use crate::words::counted;

/// A longer trace is referred to by its hash, and not copied to each run's results.
const MOST_ROWS_COPIED: u64 = 200_000;
/// About an hour of simulation.
const NOTABLE_CHUNKS: f64 = 1e9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    /// Absolute.
    pub path: String,
    reading: Reading,
    /// For each of the trace's routers, or else for each consumer: which of `Consumers::at`.
    sites: Arc<[usize]>,
    source: Source,
    dealer: Draw,
    /// The requests a second of a trace with no times.
    rate: Option<f64>,
    /// Another process gets it as an open file.
    #[serde(skip)]
    parsed: Option<Arc<Parsed>>,
}

/// What a trace needs of the rest of its lab.
pub struct Surroundings<'a> {
    pub map: &'a Map,
    pub consumers: &'a Consumers,
    pub seed: u64,
    /// Where a sweep has put the traces that it parsed.
    pub parsed_traces: Option<&'a Path>,
}

impl Trace {
    pub(super) fn read(key: TraceKey, rate: f64, lab: &Surroundings) -> Checked<Self> {
        let TraceKey { file: field, sha256, reading } = key;
        let path = field.yaml.place.source.folder.join(field.text()?);
        let shared = lab.parsed_traces.zip(sha256.as_ref()).and_then(|(folder, sha256)| {
            Parsed::open(File::open(folder.join(shared_name(&reading, sha256))).ok()?).ok()
        });
        let names = RouterNames::of(lab.map);
        let parsed = match shared {
            Some(parsed) => Arc::new(parsed),
            None => trace::read(&field.file()?, &reading, &|it| lab.map.router(it).is_some())?,
        };
        if let Some(wanted) = sha256.filter(|it| *it != parsed.sha256) {
            return Err(field.value_error(format!(
                "is another file than the one with the SHA-256 {wanted}; name that one, or remove \
                 the key sha256"
            )));
        }
        let site_of = |(name, line): &(String, usize)| {
            let error = |problem| BadInput::at(format!("{}:{line}", path.display()), problem);
            let shown: String = name.chars().take(200).collect();
            let router =
                names.find(name).map_err(|it| error(format!("router: \"{shown}\" {it}")))?;
            lab.consumers.at.binary_search(&router).map_err(|_| {
                error(format!(
                    "{} has no consumer; add it to consumers.at",
                    lab.map.routers[router]
                ))
            })
        };
        let each_consumer = lab.consumers.counts.iter().enumerate();
        let sites = match parsed.source {
            Source::Routers => parsed.routers.iter().map(site_of).collect::<Checked<_>>()?,
            _ => {
                each_consumer.flat_map(|(site, &count)| std::iter::repeat_n(site, count)).collect()
            }
        };
        Ok(Self {
            path: std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned(),
            reading,
            sites,
            source: parsed.source,
            dealer: Draw::seeded(lab.seed).about("trace"),
            rate: (!parsed.is_timed).then_some(rate),
            parsed: Some(parsed),
        })
    }

    pub fn parsed(&self) -> &Arc<Parsed> {
        self.parsed.as_ref().expect("a trace that was sent has been given its file")
    }

    /// After it was sent to another process.
    pub fn attach(&mut self, parsed: Parsed) {
        self.parsed = Some(Arc::new(parsed));
    }

    /// Which of `Consumers::at` makes the request in the row at `position`.
    #[inline]
    pub fn site_of(&self, row: &Row, position: u64) -> usize {
        self.sites[match self.source {
            Source::Routers => row.source as usize,
            Source::Clients => self.dealer.with(row.source.into()).below(self.sites.len()),
            Source::Requests => self.dealer.with(position).below(self.sites.len()),
        }]
    }

    #[inline]
    pub fn time_of(&self, row: &Row) -> Duration {
        Duration::from_nanos(
            self.rate.map_or(row.time, |rate| (row.time as f64 * 1e9 / rate).round() as u64),
        )
    }

    /// When the measurement starts: at the last row of the warm-up.
    pub fn start_after(&self, warmup: u64) -> io::Result<Duration> {
        warmup.checked_sub(1).map_or(Ok(Duration::ZERO), |last| self.time_at(last))
    }

    fn time_at(&self, position: u64) -> io::Result<Duration> {
        self.parsed().row(position).map(|row| self.time_of(&row))
    }

    pub(super) fn replaced_keys(&self) -> Vec<&'static str> {
        let (rate, size) = (self.rate.is_none(), self.parsed().has_sizes);
        [
            generator_keys(),
            Vec::from_iter(rate.then_some("rate")),
            Vec::from_iter(size.then_some("object_size")),
        ]
        .concat()
    }

    pub fn is_copied(&self) -> bool {
        self.parsed().rows <= MOST_ROWS_COPIED || !self.parsed().can_be_read_again
    }

    /// For a sweep's copy of the parsed form of one that is not copied otherwise.
    pub fn shared_name(&self) -> String {
        shared_name(&self.reading, &self.parsed().sha256)
    }

    pub(super) fn key(&self) -> serde_yaml::Value {
        let sha256 = (!self.is_copied()).then_some(self.parsed().sha256.as_str());
        trace_key::to_value(&self.path, sha256, &self.reading)
    }

    /// The key that replays the file of `to_csv`, whose times are spread already.
    pub fn key_of_copy(&self, file: &str) -> serde_yaml::Value {
        let (format, columns, time_unit, source) = Default::default();
        let uses_sizes = self.parsed().has_sizes;
        let reading =
            Reading { format, columns, time_unit, source, uses_sizes, spreads_ties: false };
        trace_key::to_value(file, None, &reading)
    }

    /// With the routers that the requests were dealt to.
    pub fn to_csv(&self, lab: &Lab) -> Result<Vec<u8>> {
        let parsed = self.parsed();
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
        let names = [
            (parsed.is_timed, "time_s"),
            (true, "router"),
            (true, "object"),
            (parsed.has_sizes, "size"),
        ];
        writer.write_record(
            names.into_iter().filter_map(|(is_there, name)| is_there.then_some(name)),
        )?;
        let (mut rows, mut position) = (parsed.rows_from(0), 0);
        while let Some(row) = rows.next_row()? {
            let router = lab.map.routers[lab.consumers.at[self.site_of(&row, position)]].as_str();
            let object = parsed.objects[row.object as usize];
            let time = parsed.is_timed.then(|| self.time_of(&row).as_secs_f64());
            let bytes = parsed.has_sizes.then_some(object.bytes);
            writer.serialize((
                time.as_slice(),
                Text::from(router),
                object.number,
                bytes.as_slice(),
            ))?;
            position += 1;
        }
        Ok(writer.into_inner()?)
    }

    /// For `emu check` and reports.
    pub fn describe(&self) -> String {
        let parsed = self.parsed();
        let mut parts =
            vec![counted(parsed.rows, "request"), counted(parsed.objects.len(), "object")];
        if parsed.has_sizes {
            let (asked, distinct) = self.bytes();
            parts.push(format!(
                "{} requested of {} distinct",
                show_bytes(asked),
                show_bytes(distinct)
            ));
        }
        let share = 100.0 * self.one_timers() as f64 / parsed.objects.len() as f64;
        parts.push(format!(
            "{} ({share:.0}% of the objects)",
            counted(self.one_timers(), "one-timer")
        ));
        parts.push(match trace::zipf_exponent(&parsed.objects) {
            Some(exponent) => format!("Zipf exponent {exponent:.2}"),
            None => "too short for a Zipf exponent".into(),
        });
        parts.extend(
            (parsed.left_out > 0)
                .then(|| format!("{} left out as no reads", counted(parsed.left_out, "row"))),
        );
        parts.extend(match self.source {
            Source::Routers => None,
            Source::Clients => Some("each client at a random consumer".into()),
            Source::Requests => Some("each request at a random consumer".into()),
        });
        parts.extend(Path::new(&self.path).file_name().map(|it| format!("in {}", it.display())));
        parts.join(", ")
    }

    pub fn to_json(&self) -> serde_json::Value {
        let (parsed, (asked, distinct)) = (self.parsed(), self.bytes());
        serde_json::json!({
            "format": parsed.format.name(),
            "sha256": parsed.sha256,
            "requests": parsed.rows,
            "left_out": parsed.left_out,
            "objects": parsed.objects.len(),
            "bytes": parsed.has_sizes.then_some(asked as u64),
            "distinct_bytes": parsed.has_sizes.then_some(distinct as u64),
            "one_timers": self.one_timers(),
            "zipf": trace::zipf_exponent(&parsed.objects),
        })
    }

    /// Of all requests, and of the distinct objects.
    fn bytes(&self) -> (f64, f64) {
        let each = self.parsed().objects.iter().map(|it| (it.bytes as f64, it.requests as f64));
        each.fold((0.0, 0.0), |(asked, distinct), (bytes, times)| {
            (asked + bytes * times, distinct + bytes)
        })
    }

    fn one_timers(&self) -> usize {
        self.parsed().objects.iter().filter(|it| it.requests == 1).count()
    }
}

fn shared_name(reading: &Reading, sha256: &str) -> String {
    format!("{}{}", crate::files::PARSED_TRACE, reading.key(sha256))
}

fn unreadable(error: io::Error) -> BadInput {
    BadInput::new(format!("cannot read a trace's temporary file: {error}"))
}

impl Workload {
    /// `warmup` takes the first rows, and a length that the lab gives cuts the rest.
    pub(super) fn replay(
        &mut self,
        trace: Trace,
        (field, keys): (&Field, &Section),
        warnings: &mut Vec<String>,
    ) -> Checked<()> {
        let parsed = trace.parsed();
        warnings.extend(parsed.warnings.iter().cloned());
        if let Some(warmup) = keys.get("warmup").filter(|_| self.warmup >= parsed.rows) {
            let all = counted(parsed.rows, "row");
            return Err(warmup
                .value_error(format!("leaves none of the trace's {all} to measure; lower it")));
        }
        let (rest, start) =
            (parsed.rows - self.warmup, trace.start_after(self.warmup).map_err(unreadable)?);
        let since_start =
            |row: u64| Ok(trace.time_at(self.warmup + row).map_err(unreadable)? - start);
        let limit = keys.one_of(LENGTHS)?;
        let measured = match self.length {
            _ if limit.is_none() => rest,
            Length::Requests(count) => rest.min(count),
            Length::Duration(span) => count_while(rest, |row| Ok(since_start(row)? < span))?,
        };
        if let Some((_, field)) = limit.filter(|_| measured < rest) {
            if measured == 0 {
                return Err(field.value_error("ends before the trace's first request; raise it"));
            }
            let problem = format!(
                "leaves out the last {} of the trace; to replay all, remove it or set it to null",
                counted(rest - measured, "row")
            );
            warnings.push(field.value_error(problem).to_string());
        }
        // A base lab's rate is there for a trace with no times.
        let is_meant = |it: &Field| {
            let [own, traces] = [it, field].map(|it| &it.yaml.place.source);
            it.path != "workload.rate" || own.label == traces.label || !own.has_lines
        };
        let mut idle = trace.replaced_keys();
        idle.retain(|it| keys.get(it).is_some_and(is_meant));
        if !idle.is_empty() {
            warnings.push(field.error(format!("replaces {}", idle.join(", "))).to_string());
        }
        if parsed.is_timed {
            self.rate = measured as f64 / since_start(measured - 1)?.as_secs_f64().max(0.001);
        }
        if parsed.has_sizes {
            self.take_sizes(&trace, field, warnings)?;
        }
        self.catalog = parsed.objects.len() as u64;
        (self.length, self.think) = (Length::Requests(measured), None);
        (self.patterns, self.trace) = (Patterns::default(), Some(trace));
        Ok(())
    }

    fn take_sizes(
        &mut self,
        trace: &Trace,
        field: &Field,
        warnings: &mut Vec<String>,
    ) -> Checked<()> {
        const FIX: &str = "raise workload.chunk_size, or set workload.fetch: first-chunk with \
            cache.unit: object, or give the trace sizes: ignore";
        let (parsed, chunk_bytes) = (trace.parsed(), u64::from(self.chunk_bytes));
        let ((line, largest), is_whole) = (parsed.largest, self.fetch == Fetch::AllChunks);
        let most =
            if is_whole { ObjectSize::MAX_CHUNKS * chunk_bytes } else { ObjectSize::MAX_BYTES };
        if largest > most {
            let problem = format!("the size {largest} is over {}; {FIX}", show_bytes(most as f64));
            return Err(BadInput::at(format!("{}:{line}", trace.path), problem));
        }
        let of_object =
            |it: &trace::Object| it.bytes.div_ceil(chunk_bytes) as f64 * it.requests as f64;
        let chunks: f64 = parsed.objects.iter().map(of_object).sum();
        if is_whole && chunks > NOTABLE_CHUNKS {
            let problem =
                format!("comes to {chunks:.1e} requests for chunks, which take hours; {FIX}");
            warnings.push(field.error(problem).to_string());
        }
        let mean = chunks / parsed.rows as f64;
        self.object_size =
            ObjectSize { mean, spread: if mean == 1.0 { Spread::Fixed } else { Spread::Traced } };
        Ok(())
    }
}

/// How many of the first `count` numbers `holds` is true of, which must be the lowest ones.
fn count_while(count: u64, holds: impl Fn(u64) -> Checked<bool>) -> Checked<u64> {
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if holds(middle)? { (middle + 1, high) } else { (low, middle) };
    }
    Ok(low)
}
