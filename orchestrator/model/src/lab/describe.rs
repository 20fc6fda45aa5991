//! A lab in a few lines, for `emu check` and reports.

use std::time::Duration;

use super::{Fetch, Lab, Length, Load, ObjectSize, Program, Spread};
use crate::units::{millis, show_bytes, show_duration, show_percent};
use crate::words::{counted, listed};

const MOST_EVENTS_SHOWN: usize = 4;
const MOST_ROUTERS_SHOWN: usize = 4;

impl Lab {
    pub fn describe(&self) -> Vec<[String; 2]> {
        let consumers = counted(self.consumers.total(), "consumer");
        let (sites, patterns) = (self.consumers.at.len(), self.describe_patterns());
        let (free, nfd) = (self.forwarders.free.len(), self.forwarders.nfd.len());
        let of_consumers = ["origins", "consumers", "catalog", "requests", "background"];
        let crowded =
            (self.consumers.total() > sites).then(|| format!(" on {}", counted(sites, "router")));
        let access = self.consumers.delay.map(|it| format!(", {} away", show_duration(it)));
        [
            ("map", self.describe_map()),
            ("routing", self.describe_routing()),
            ("origins", self.describe_origins()),
            ("consumers", consumers + &crowded.unwrap_or_default() + &access.unwrap_or_default()),
            ("caches", self.describe_caches()),
            ("catalog", self.describe_catalog()),
            (
                if self.programs.is_empty() { "requests" } else { "background" },
                self.describe_requests(),
            ),
        ]
        .into_iter()
        .filter(|(label, _)| self.has_consumers || !of_consumers.contains(label))
        .chain((!self.programs.is_empty()).then(|| ("programs", self.describe_programs())))
        .chain((nfd > 0).then(|| ("forwarder", format!("NFD on {}", counted(nfd, "router")))))
        .chain(self.workload.trace.as_ref().map(|it| ("trace", it.describe())))
        .chain((!patterns.is_empty()).then_some(("patterns", patterns)))
        .chain((!self.events.list.is_empty()).then(|| ("events", self.describe_events())))
        .chain((free > 0).then(|| ("no forwarder", counted(free, "router"))))
        .map(|(label, value)| [label.to_owned(), value])
        .collect()
    }

    pub fn describe_map(&self) -> String {
        let (routers, links) = (&self.map.routers, &self.map.links);
        let size =
            format!("{}, {}", counted(routers.len(), "router"), counted(links.len(), "link"));
        let delays = || links.iter().flat_map(|link| link.shapes).map(|shape| shape.delay);
        let range = delays().min().zip(delays().max()).map(|ends| format!(" of {}", span(ends)));
        let guessed = match self.provenance.assumed_delays.len() {
            0 => String::new(),
            count => format!(", {count} with a guessed delay"),
        };
        format!("{}: {size}{}{guessed}", self.provenance.source, range.unwrap_or_default())
    }

    fn describe_programs(&self) -> String {
        let describe = |it: &Program| {
            let routers =
                listed(it.at.iter().map(|&it| self.map.routers[it].clone()), MOST_ROUTERS_SHOWN);
            format!("{} on {routers}", it.run.join(" "))
        };
        self.programs.iter().map(describe).collect::<Vec<_>>().join("; ")
    }

    fn describe_routing(&self) -> String {
        let caveat = match self.needs(|it| it.directory) {
            true => "; idealised, since routers know of every copy at no cost",
            false => "",
        };
        format!("{}, by {}{caveat}", self.usual.forwarding.spec, self.routing.name())
    }

    fn describe_origins(&self) -> String {
        let origins = counted(self.origins.at.len(), "origin");
        let mut text = match &self.origins.link {
            Some(_) if self.origins.hops() == 0 => {
                format!("{origins}, in the routers themselves, behind their caches")
            }
            Some(link) => {
                format!("{origins}, {} away", span((link.shape.delay, link.longest_delay)))
            }
            None => format!("{origins}, in the routers themselves"),
        };
        if self.origins.replicas > 1 {
            text += &format!(", each object on {}", self.origins.replicas);
        }
        if self.origins.has_equal_shares {
            text += ", with equal shares";
        }
        if self.needs(|it| it.reputations) {
            text += &format!(", reputations {:?} in turn", self.origins.reputations);
        }
        text
    }

    fn describe_caches(&self) -> String {
        let usual = &self.usual;
        let sizes = || self.routers.iter().map(|it| it.space());
        let size = match (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0)) {
            (least, most) if self.keeps_objects() => {
                let from = (least < most).then(|| show_bytes(least as f64) + " to ");
                format!("whole objects in {}{}", from.unwrap_or_default(), show_bytes(most as f64))
            }
            (least, most) if least == most => counted(most, "chunk"),
            (least, most) => format!("{least} to {most} chunks"),
        };
        let mut plain = format!("{size} a router, placement {}", usual.placement.spec);
        if usual.forwarding.needs.places {
            plain = format!("{size} a router, placed by {}", usual.forwarding.name);
        }
        if !usual.placement.needs.evicts {
            plain += &format!(", replacement {}", usual.replacement.spec);
        }
        plain.extend(usual.pit.size.map(|size| format!(", a PIT of {size}")));
        plain.extend(
            usual.pit.suppression.map(|it| format!(", suppression for {}", show_duration(it))),
        );
        plain.extend(
            self.workload.freshness.map(|it| format!(", copies fresh for {}", show_duration(it))),
        );
        if let Some(what) = self.idealisation().filter(|_| !self.needs(|it| it.directory)) {
            plain += &format!("; idealised, since {what}");
        }
        match self.routers.iter().filter(|it| it.policies() != usual.policies()).count() {
            0 => plain,
            others => format!("{plain}; other policies on {}", counted(others, "router")),
        }
    }

    fn describe_catalog(&self) -> String {
        let workload = &self.workload;
        let (objects, bytes) = (counted(workload.catalog, "object"), workload.chunk_bytes);
        let ObjectSize { mean, spread } = workload.object_size;
        let size = match spread {
            Spread::Fixed if mean == 1.0 => format!("{bytes} B"),
            Spread::Fixed => format!("{mean} chunks of {bytes} B"),
            Spread::Geometric => format!("{mean:.1} chunks (geometric) of {bytes} B"),
            Spread::Traced => format!("{mean:.1} chunks (the mean of a request) of {bytes} B"),
            Spread::Lognormal { deviation } => {
                format!("{mean:.1} ± {deviation:.1} chunks (lognormal) of {bytes} B")
            }
            Spread::Pareto { shape } => format!("{mean:.1} chunks (Pareto {shape}) of {bytes} B"),
            Spread::Normal { deviation } => {
                format!("{mean:.1} ± {deviation:.1} chunks of {bytes} B")
            }
        };
        let popularity = match workload.plateau {
            _ if workload.trace.is_some() => "from a trace".into(),
            0.0 => format!("Zipf {}", workload.zipf),
            plateau => format!("Zipf {} with plateau {plateau}", workload.zipf),
        };
        let classes = workload.patterns.classes.map(|it| format!(" over {it} classes"));
        let popularity = popularity + &classes.unwrap_or_default();
        let window = match workload.fetch {
            Fetch::FirstChunk => Some("; latencies and traffic are of first chunks only".into()),
            _ => workload.has_many_chunks().then(|| format!(", window {}", workload.window)),
        };
        format!("{objects} of {size}, {popularity}{}", window.unwrap_or_default())
    }

    fn describe_requests(&self) -> String {
        let workload = &self.workload;
        let length = match workload.length {
            Length::Requests(count) => count.to_string(),
            Length::Duration(span) if !self.programs.is_empty() => {
                format!("up to {}", show_duration(span))
            }
            Length::Duration(span) => show_duration(span),
        };
        let pace = match workload.think {
            Some(think) => format!("in a closed loop with {} to think", show_duration(think)),
            None if workload.trace.is_some() => format!("at {:.1} a second", workload.rate),
            None => format!("at {} a second", workload.rate),
        };
        let warmup = match workload.has_auto_warmup {
            true => "an automatic warm-up".into(),
            false => format!("a warm-up of {}", workload.warmup),
        };
        format!("{length} after {warmup}, {pace}, seed {}", self.seed)
    }

    fn describe_events(&self) -> String {
        let (shown, others) =
            self.events.list.split_at(self.events.list.len().min(MOST_EVENTS_SHOWN));
        let timed = shown.iter().map(|it| format!("{} at {}", it.describe(), show_duration(it.at)));
        let more = (!others.is_empty()).then(|| format!("{} more", others.len()));
        let routes = match self.events.reconverge {
            Some(span) => format!("routes reconverge after {}", show_duration(span)),
            None => "routes stay as they are".into(),
        };
        timed.chain(more).chain([routes]).collect::<Vec<_>>().join("; ")
    }

    fn describe_patterns(&self) -> String {
        let patterns = &self.workload.patterns;
        let share =
            |share: f64, what| (share > 0.0).then(|| format!("{} {what}", show_percent(share)));
        let state = |it: &Load| format!("{} for {}", it.load, show_duration(it.lasts));
        let states: Vec<String> = patterns.modulation.iter().map(state).collect();
        let parts = [
            (!states.is_empty()).then(|| format!("loads of {}", states.join(" or "))),
            share(patterns.one_timers, "one-timers".to_owned()),
            share(patterns.pollution, "pollution".to_owned()),
            share(
                patterns.locality.temporal,
                format!("repeats of the last {}", patterns.locality.depth),
            ),
            share(
                patterns.locality.spatial,
                format!("from a region of {}", patterns.locality.routers),
            ),
            patterns
                .shot_noise
                .map(|it| format!("shot noise with a lifetime of {}", show_duration(it.lifetime))),
            patterns.weibull.map(|it| format!("Weibull outside ranks {} to {}", it.head, it.tail)),
            patterns
                .flash_crowd
                .and_then(|it| share(it.share, format!("flash crowd at {}", show_duration(it.at)))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

fn span((least, most): (Duration, Duration)) -> String {
    if least == most {
        format!("{} ms", millis(least))
    } else {
        format!("{} to {} ms", millis(least), millis(most))
    }
}
