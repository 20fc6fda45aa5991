//! The `workload` section.

mod frames;
mod object_size;
mod patterns;
mod trace;
mod trace_key;
mod transfer;

use std::time::Duration;

use emu_core::MAX_CONTENT_BYTES;
use serde::{Deserialize, Serialize};
use serde_yaml::Value;

use super::keys::kinds::{choice, duration, number, whole, yes_or_no};
use super::keys::{Flattened, Keys, Kind, keys, schemas};
use super::yaml::{Field, Section};
use crate::error::Checked;
use crate::units;

pub use frames::chunk_frames;
pub use object_size::{ObjectSize, Spread};
pub use patterns::{Load, Locality, Patterns, ShotNoise, Weibull};
pub use trace::{Surroundings, Trace};
use trace_key::TraceKey;
use transfer::window;
pub use transfer::{Fetch, Window};

pub const LENGTHS: &[&str] = &["requests", "duration"];
const AUTO: &str = "auto";
const MOST_AUTO_WARMUP_CHUNKS: f64 = 10e6;
/// The defaults of the measurement's length: in all, for each consumer of a closed loop, and after
/// the last event.
const USUAL_REQUESTS: u64 = 1000;
const USUAL_TURNS: u64 = 10;
const USUAL_AFTERMATH: Duration = Duration::from_secs(5);
const MAX_CATALOG: u64 = 10_000_000_000;
const MAX_REQUESTS: u64 = 1_000_000_000_000;
const YEAR_S: f64 = 365.25 * 24.0 * 3600.0;
const MAX_YEARS: f64 = 250.0;
const SHORTEST_SPAN: Duration = Duration::from_millis(1);
pub(super) const MAX_DURATION: Duration = Duration::from_secs(30 * 24 * 3600);

keys! {
    #[derive(Clone, Debug, Serialize, Deserialize)]
    pub struct Workload {
        /// A file of requests, to replay in place of generated requests.
        pub trace: Option<Trace> = trace_key::schema(),
        /// The number of objects.
        pub catalog: u64 = whole(1..=MAX_CATALOG).or(10_000),
        /// The exponent of popularity.
        pub zipf: f64 = number(0.0..=1000.0).or(0.8),
        /// Added to each rank, which makes the popularity Zipf-Mandelbrot.
        pub plateau: f64 = number(0.0..=1e9).or(0.0),
        /// Objects requested in a second, over the whole network.
        pub rate: f64 = number(0.001..=1e7).or(100.0),
        /// With `closed`, each consumer waits for its download before it starts the next.
        is_closed as "loop": bool = choice(&[("open", false), ("closed", true)]).or(false),
        /// In a closed loop: the mean time between the end of a consumer's download and its next.
        /// Default: the consumers ÷ `rate`.
        pub think: Option<Duration> = time().optional(),
        pub patterns: Patterns = Flattened,
        /// The objects that are requested before the measurement, or `auto`.
        given_warmup as "warmup": Option<u64> = warmup().or(None),
        /// Where the warm-up is played.
        pub warmup_mode: WarmupMode = choice(WarmupMode::NAMES).or(WarmupMode::Simulated),
        /// The objects that are requested during the measurement. Default: 1000, or more if
        /// events or a closed loop need that.
        requests: Option<u64> = whole(1..=MAX_REQUESTS).optional(),
        /// Instead of `requests`: how long the measurement lasts.
        duration: Option<Duration> = span().optional(),
        /// With `duration`: whether downloads that are then under way are left unfinished.
        pub cut_off: bool = yes_or_no().or(false).written_if(|&it| it),
        /// In chunks, or in bytes such as `10MB`, or drawn for each object.
        pub object_size: ObjectSize = object_size::schema(),
        /// With `first-chunk`, that chunk stands for its object, which the caches weigh in full.
        pub fetch: Fetch = choice(Fetch::NAMES).or(Fetch::AllChunks).written_if(|it| *it != Fetch::AllChunks),
        /// The chunks of one object that may be under way at once, or the rule that adapts that.
        pub window: Window = window().or(Window::Fixed(1)),
        /// How long a stored copy answers. Default: for ever.
        pub freshness: Option<Duration> = span().optional(),
        /// The content of one Data packet, such as `1KB`.
        pub chunk_bytes as "chunk_size": u16 = chunk_size().or(1024),
        /// Of each attempt. By default it follows from the round trips.
        pub timeout: Option<Duration> =
            duration("ms", SHORTEST_SPAN..=Workload::MAX_TIMEOUT).optional(),
        /// The attempts after the first. With an adaptive window, the default is 15.
        pub retries: u8 = whole(0..=Workload::MAX_RETRIES).or(3),
    }
    + derived {
        /// In objects. With `has_auto_warmup`, the most that it may come to.
        pub warmup: u64,
        pub has_auto_warmup: bool,
        pub length: Length,
        /// Whether the lab gives `think`, and does not leave it to `rate`.
        pub has_own_think: bool,
    }
}

/// What any trace replaces. One with times replaces `rate` too.
pub fn generator_keys() -> Vec<&'static str> {
    [&["catalog", "zipf", "plateau", "loop", "think"], Patterns::names()].concat()
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Length {
    Requests(u64),
    Duration(Duration),
}

impl Default for Length {
    fn default() -> Self {
        Self::Requests(USUAL_REQUESTS)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum WarmupMode {
    Simulated,
    Live,
}

impl WarmupMode {
    const NAMES: &[(&str, Self)] = &[("simulated", Self::Simulated), ("live", Self::Live)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl Workload {
    /// A nonce has room for 16 attempts.
    pub const MAX_RETRIES: u8 = 15;
    pub const MAX_TIMEOUT: Duration = Duration::from_secs(3600);

    pub(super) fn read(
        top: &Section,
        lab @ Surroundings { consumers, .. }: &Surroundings,
        warnings: &mut Vec<String>,
    ) -> Checked<Self> {
        let keys = top.section("workload", Self::names())?;
        keys.one_of(LENGTHS)?;
        let mut workload = Self::from_section(&keys)?;
        let Self { given_warmup: warmup, chunk_bytes, requests, duration, .. } = workload;
        let object_size = keys.read("object_size", |it| ObjectSize::read(it, chunk_bytes))?;
        workload.object_size = object_size.unwrap_or_default();
        workload.patterns.complete(&keys, workload.catalog, workload.rate)?;
        workload.warmup = warmup.unwrap_or(0);
        workload.length =
            requests.map(Length::Requests).or(duration.map(Length::Duration)).unwrap_or_default();
        if workload.window.adapts() && keys.get("retries").is_none() {
            workload.retries = Self::MAX_RETRIES;
        }
        if workload.cut_off
            && (duration.is_none() || workload.window.adapts() || keys.get("trace").is_some())
        {
            keys.refuse(&["cut_off"], "needs a duration, a fixed window and no trace; remove it")?;
        }
        workload.has_own_think = workload.think.is_some();
        workload.think = workload.read_think(&keys, consumers.total())?;
        if let Some(field) = keys.get("trace") {
            let trace = Trace::read(TraceKey::of(field, top)?, workload.rate, lab)?;
            workload.replay(trace, (field, &keys), warnings)?;
        } else if warmup.is_none() {
            workload.warmup = workload.longest_auto_warmup(consumers.total());
            workload.has_auto_warmup = true;
        }
        let years = (workload.least_seconds(workload.warmup, consumers.total())
            + workload.measured_seconds(consumers.total()))
            / YEAR_S;
        match top.get("workload").filter(|_| years > MAX_YEARS) {
            Some(field) => Err(field.error(format!(
                "lasts {years:.0} years, and the clock holds {MAX_YEARS}; raise the rate, or ask \
                 for fewer requests"
            ))),
            None => Ok(workload),
        }
    }

    /// With what the defaults came to.
    pub fn to_value(&self, timeout: Option<Duration>) -> Value {
        let (requests, duration) = match self.length {
            Length::Requests(count) => (Some(count), None),
            Length::Duration(span) => (None, Some(span)),
        };
        let think = self.think.filter(|_| self.has_own_think);
        let given_warmup = (!self.has_auto_warmup).then_some(self.warmup);
        let entries = (Self { think, given_warmup, requests, duration, ..self.clone() }.entries())
            .set("object_size", self.object_size.to_value())
            .set("timeout", timeout.map_or(Value::Null, |it| units::show_duration(it).into()));
        let Some(trace) = &self.trace else {
            return entries.into();
        };
        entries.set("trace", trace.key()).without(&trace.replaced_keys()).into()
    }

    fn read_think(&self, keys: &Section, consumers: usize) -> Checked<Option<Duration>> {
        if !self.is_closed {
            return keys
                .refuse(&["think"], "goes only with loop: closed; remove it")
                .map(|()| None);
        }
        let clash = |why| format!("cannot go with loop: closed, where {why}; remove one");
        keys.refuse(
            &["modulation", "flash_crowd", "shot_noise"],
            clash("arrivals follow no clock"),
        )?;
        keys.refuse(&["locality"], clash("each consumer keeps its own pace"))?;
        let of_rate = || Duration::from_secs_f64(consumers as f64 / self.rate).min(MAX_DURATION);
        Ok(Some(self.think.unwrap_or_else(of_rate)))
    }

    /// How long it takes to start this many objects, if no download takes any time.
    pub fn least_seconds(&self, objects: u64, consumers: usize) -> f64 {
        let gap = self.think.map_or(1.0 / self.rate, |it| it.as_secs_f64() / consumers as f64);
        objects as f64 * gap
    }

    /// How long the measurement lasts, at the least.
    pub fn measured_seconds(&self, consumers: usize) -> f64 {
        match self.length {
            Length::Requests(count) => self.least_seconds(count, consumers),
            Length::Duration(span) => span.as_secs_f64(),
        }
    }

    /// In objects. At a very low rate, it is what half the clock holds.
    fn longest_auto_warmup(&self, consumers: usize) -> u64 {
        let by_clock = MAX_YEARS / 2.0 * YEAR_S / self.least_seconds(1, consumers);
        (MOST_AUTO_WARMUP_CHUNKS / self.mean_chunks()).min(by_clock) as u64
    }

    /// Makes an automatic warm-up the number that it came to.
    pub fn fix_warmup(&mut self, objects: u64) {
        if std::mem::take(&mut self.has_auto_warmup) {
            self.warmup = objects;
        }
    }

    /// Lengthens the measurement of a lab that gives it no length, so that it takes in the
    /// `last_event` and a flash crowd, and gives a closed loop's consumers several turns.
    pub(super) fn fit_usual_length(&mut self, last_event: Option<Duration>, consumers: usize) {
        if self.requests.is_some() || self.duration.is_some() || self.trace.is_some() {
            return;
        }
        let crowd = self.patterns.flash_crowd.map(|it| match it.duration {
            MAX_DURATION => it.at,
            duration => it.at + duration,
        });
        if self.think.is_some() {
            self.length = Length::Requests(USUAL_REQUESTS.max(USUAL_TURNS * consumers as u64));
        }
        if let Some(last) = last_event.max(crowd).filter(|it| !it.is_zero()) {
            let span = (last + USUAL_AFTERMATH).min(MAX_DURATION);
            if span.as_secs_f64() > self.measured_seconds(consumers) {
                self.length = Length::Duration(span);
            }
        }
    }

    /// For background load, which has no end of its own unless the lab gives one.
    pub(super) fn last_at_most(&mut self, span: Duration) {
        if self.requests.is_none() && self.duration.is_none() && self.trace.is_none() {
            self.length = Length::Duration(span.min(MAX_DURATION));
        }
    }

    /// How many objects share each rank of popularity.
    pub fn class_size(&self) -> u64 {
        self.patterns.classes.map_or(1, |classes| self.catalog / classes)
    }

    /// Those that are fetched of an object.
    pub fn mean_chunks(&self) -> f64 {
        if self.has_many_chunks() { self.object_size.mean } else { 1.0 }
    }

    pub fn has_many_chunks(&self) -> bool {
        self.fetch == Fetch::AllChunks && self.object_size != ObjectSize::ONE_CHUNK
    }

    /// Whether the key `rate` sets the pace.
    pub fn follows_rate(&self) -> bool {
        !self.has_own_think && self.trace.is_none()
    }

    /// Of objects. Exact for a count, and the mean for an open loop's duration. For a closed
    /// loop's it is a guess.
    pub fn expected_requests(&self) -> u64 {
        match self.length {
            Length::Requests(count) => count,
            Length::Duration(span) => (span.as_secs_f64() * self.rate).round() as u64,
        }
    }
}

/// Of up to a month.
pub(super) fn time() -> Kind<Duration> {
    duration("s", Duration::ZERO..=MAX_DURATION)
}

/// The same, but not zero.
fn span() -> Kind<Duration> {
    duration("s", SHORTEST_SPAN..=MAX_DURATION)
}

/// `None` for `auto`.
fn warmup() -> Kind<Option<u64>> {
    let read = |field: &Field| match field.text()?.trim() {
        word if word.eq_ignore_ascii_case(AUTO) => Ok(None),
        word if word.starts_with(char::is_alphabetic) => {
            Err(field.value_error("is unknown; write auto, or a number of requests"))
        }
        _ => field.whole_number(0..=MAX_REQUESTS).map(Some),
    };
    let pattern = format!("{}|{}", schemas::NUMBER, schemas::any_case(AUTO));
    let schema = schemas::numeric("integer", 0..=MAX_REQUESTS, &pattern);
    Kind::new(schema, read, |it| it.map_or(AUTO.into(), Value::from))
}

fn chunk_size() -> Kind<u16> {
    let (most, show) = (u64::from(MAX_CONTENT_BYTES), |bytes: u64| format!("{bytes}B"));
    Kind::new(
        schemas::numeric("number", 1..=most, &schemas::size()),
        move |field| Ok(field.within(field.parsed(units::bytes)?, 1..=most, show)? as u16),
        move |&it| show(it.into()).into(),
    )
}
