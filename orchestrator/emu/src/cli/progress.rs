//! Shows a run's events: progress as a bar on a terminal, and as a line now and then in a log.

use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use serde_json::json;

use super::signals;
use crate::console::{self, LINE_INTERVAL};
use crate::monitor::{Event, Monitor, Progress};

const EVENT_INTERVAL: Duration = Duration::from_millis(100);

struct Stage {
    bar: Option<ProgressBar>,
    last_line: Option<Instant>,
    last_event: Option<Instant>,
}

/// It prints to the console, and Ctrl-C cancels it.
pub fn monitor() -> std::io::Result<Monitor<'static>> {
    let mut stage = None;
    let show = move |event: Event| match event {
        Event::Progress(progress) => {
            stage.get_or_insert_with(|| Stage::of(progress)).show(progress)
        }
        Event::StageEnded => stage = None,
        Event::Note(text) => console::note(text),
        Event::Warning(text) => console::warn(text),
        Event::Failure(cause) => console::note(format!("error: {cause}")),
    };
    Ok(Monitor::new(signals::catch()?, Box::new(show)))
}

impl Stage {
    fn of(Progress { stage, unit, total, .. }: Progress) -> Self {
        let template = match total {
            Some(_) => format!("{{prefix:10}} {{wide_bar}} {{pos}}/{{len}} {unit}, {{eta}} left"),
            None => format!("{{prefix:10}} {{pos}} {unit} so far; it ends when the results settle"),
        };
        let bar = console::bar(total.unwrap_or(u64::MAX), &template);
        Self { bar: bar.map(|bar| bar.with_prefix(stage)), last_line: None, last_event: None }
    }

    fn show(&mut self, Progress { stage, unit, done, total }: Progress) {
        if let Some(bar) = &self.bar {
            return bar.set_position(done);
        }
        if self.last_event.is_none_or(|it| it.elapsed() >= EVENT_INTERVAL) {
            self.last_event = Some(Instant::now());
            let progress = json!({"stage": stage, "unit": unit, "done": done, "total": total});
            console::event("progress", progress);
        }
        if self.last_line.is_none_or(|it| it.elapsed() >= LINE_INTERVAL) {
            self.last_line = Some(Instant::now());
            console::note(match total {
                Some(all) => format!("{stage}: {done} of {all} {unit}"),
                None => format!("{stage}: {done} {unit} so far; it ends when the results settle"),
            });
        }
    }
}
