//! Several runs side by side.

mod paper;
mod plots;
mod settings;
mod tables;

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use anyhow::Result;
use emu_model::error::Checked;

use super::figure::{Album, Figure, Subject};
use super::html::Page;
use super::paper::Paper;
use super::run::Run;
use crate::results::{TIMEOUTS_DIFFER, side_by_side};

pub struct Comparison {
    entries: Vec<Entry>,
}

struct Entry {
    label: String,
    run: Run,
    settings: settings::Settings,
}

impl Comparison {
    pub fn read(folders: &[PathBuf]) -> Checked<Self> {
        let entry = |folder: &PathBuf| {
            Ok(Entry {
                run: Run::read(folder)?,
                settings: settings::read(folder)?,
                label: label_among(folders, folder),
            })
        };
        Ok(Self { entries: folders.iter().map(entry).collect::<Checked<_>>()? })
    }

    pub fn figures<'a>(&'a self, paper: Option<&'a mut Paper>) -> Result<Vec<Figure>> {
        let mut album = Album { subject: self, figures: Vec::new(), paper };
        album.add(&plots::LatencyCdfs)?;
        album.add(&plots::MeanLatency)?;
        album.add(&plots::HitRatio)?;
        let mut metrics = self.entries.iter().map(|it| &it.run.summary.metrics);
        if metrics.any(|it| it.byte_hit_ratio.is_some_and(|bytes| Some(bytes) != it.hit_ratio)) {
            album.add(&plots::ByteHitRatio)?;
        }
        album.add(&plots::Discovery)?;
        Ok(album.figures)
    }

    pub fn html(&self, figures: &[Figure]) -> String {
        let mut page = Page::titled("Comparison");
        self.mismatches().iter().for_each(|mismatch| page.alert(mismatch));
        for Entry { label, run, .. } in &self.entries {
            run.summary.doubts().iter().for_each(|it| page.alert(&format!("{label}: {it}")));
        }
        page.grid("Runs", &self.overview().into_iter().map(Vec::from).collect::<Vec<_>>());
        match self.differences() {
            rows if rows.len() > 1 => page.grid("What differs", &rows),
            _ => page.paragraph("All runs are of the same lab."),
        }
        page.facts("What they share", &self.shared_description());
        page.figures(figures);
        let columns = self.entries.iter().map(|it| (it.label.as_str(), &it.run.summary.metrics));
        page.grid("Metrics", &side_by_side(&columns.collect::<Vec<_>>()));
        page.finish()
    }

    /// Why a gap between the runs may not be due to what the user meant to vary.
    pub fn mismatches(&self) -> Vec<&'static str> {
        let one_map = self.all_alike(|a, b| a.summary.map_sha256 == b.summary.map_sha256);
        let mismatches = [
            (one_map, "These runs are not all on one map."),
            (
                self.all_alike(Run::has_the_requests_of),
                "These runs did not all get the same requests.",
            ),
            (
                self.has_one_timeout(),
                "These runs' time-outs differ, and a time-out is part of the latency of each \
                 request that was sent again.",
            ),
        ];
        mismatches.into_iter().filter_map(|(alike, text)| (!alike).then_some(text)).collect()
    }

    fn has_one_timeout(&self) -> bool {
        let timeouts = self.entries.iter().map(|it| it.settings.get("workload.timeout"));
        timeouts.collect::<HashSet<_>>().len() == 1
    }

    fn all_alike(&self, alike: impl Fn(&Run, &Run) -> bool) -> bool {
        self.entries.windows(2).all(|pair| alike(&pair[0].run, &pair[1].run))
    }
}

impl Subject for Comparison {
    fn caption(&self) -> String {
        let count = self.entries.len();
        match self.all_alike(Run::has_the_requests_of) {
            true => format!("{count} runs of the same requests"),
            false => format!("{count} runs, not all of the same requests"),
        }
    }

    /// The runs' own are in their labels.
    fn notes(&self) -> Vec<String> {
        let differ = !self.all_alike(Run::has_the_requests_of);
        differ.then(|| "the runs got different requests".into()).into_iter().collect()
    }

    fn has_assumed_delays(&self) -> bool {
        self.entries.iter().any(|it| it.run.has_assumed_delays())
    }

    fn alerts(&self) -> Vec<&'static str> {
        let mut alerts: Vec<_> = self.entries.iter().flat_map(|it| it.run.alerts()).collect();
        alerts.extend((!self.has_one_timeout()).then_some(TIMEOUTS_DIFFER));
        alerts.sort_unstable();
        alerts.dedup();
        alerts
    }
}

/// The shortest ending of its path that tells `folder` from the others.
fn label_among(folders: &[PathBuf], folder: &Path) -> String {
    let absolute = |path: &Path| path.canonicalize().unwrap_or(path.to_owned());
    let own = absolute(folder);
    let others: Vec<PathBuf> =
        folders.iter().map(|it| absolute(it)).filter(|it| *it != own).collect();
    let parts: Vec<Component> = own.components().collect();
    let mut endings =
        (0..parts.len()).rev().map(|first| parts[first..].iter().collect::<PathBuf>());
    let ending = endings.find(|ending| !others.iter().any(|other| other.ends_with(ending)));
    ending.unwrap_or(own.clone()).to_string_lossy().replace(char::is_control, "\u{fffd}")
}
