//! The flags that turn a run into a test, for CI.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use super::Exit;
use crate::console;
use crate::error::{BadInput, Checked};
use crate::lab::Lab;
use crate::report::JunitFile;
use crate::results::{Mode, Outcome, ResultFolder, Summary, Verdict};

#[derive(Args)]
pub struct GuardOptions {
    /// Exit with 4 if the timing is untrusted or the map is a stand-in
    #[arg(long)]
    strict: bool,
    /// An earlier result folder, for expect lines such as `hit_ratio: baseline ± 2%`
    #[arg(long, value_name = "DIR")]
    baseline: Option<PathBuf>,
    /// Write the outcome of the run and of each expect line as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

pub struct Guards {
    is_strict: bool,
    pub baseline: Option<Summary>,
    junit: Option<JunitFile>,
}

impl GuardOptions {
    /// On an error it gives `folder` up.
    pub fn set_up(
        &self,
        lab: &Lab,
        mode: Mode,
        folder: &ResultFolder,
        warnings: &mut Vec<String>,
    ) -> Checked<Guards> {
        let mut set_up = || {
            let baseline = self.read_baseline()?;
            let doubts = doubts(lab, mode, baseline.as_ref());
            warnings.extend(doubts.inspect(|doubt| console::warn(doubt)));
            let junit = self.junit.as_ref().map(|path| JunitFile::start(path, &lab.name));
            Ok(Guards { is_strict: self.strict, baseline, junit: junit.transpose()? })
        };
        set_up().inspect_err(|_| folder.discard())
    }

    fn read_baseline(&self) -> Checked<Option<Summary>> {
        let Some(folder) = &self.baseline else {
            return Ok(None);
        };
        match Summary::read(folder)? {
            summary if summary.complete => Ok(Some(summary)),
            _ => Err(BadInput::at(
                folder.display(),
                "is of a run that ended early; name a complete one",
            )),
        }
    }
}

fn doubts(
    lab: &Lab,
    mode: Mode,
    baseline: Option<&Summary>,
) -> impl Iterator<Item = String> + use<> {
    let is_wanted = lab.expect.iter().any(|line| line.uses_baseline());
    let is = |applies: &dyn Fn(&Summary) -> bool| baseline.is_some_and(applies);
    [
        (
            is_wanted && baseline.is_none(),
            "expect lines that name a baseline are skipped; give one with --baseline",
        ),
        (is(&|_| !is_wanted), "--baseline does nothing, since no expect line names it"),
        (
            is(&|it| it.mode != mode),
            "of this run and its baseline, one is simulated and one emulated",
        ),
        (is(&|it| it.map_sha256 != lab.provenance.sha256), "the baseline ran on another map"),
        (is(&|it| it.timing.verdict == Verdict::Untrusted), "the baseline's timing is untrusted"),
    ]
    .into_iter()
    .filter_map(|(applies, doubt)| applies.then_some(doubt))
    .map(str::to_owned)
}

impl Guards {
    /// Untrusted figures prove no line wrong, so `--strict` comes first.
    pub fn judge(&self, summary: &Summary) -> Result<Exit> {
        let faults = [
            (summary.stand_in, "a stand-in map"),
            (summary.timing.verdict == Verdict::Untrusted, "untrusted timing"),
        ];
        let fault =
            faults.into_iter().find_map(|(applies, it)| (applies && self.is_strict).then_some(it));
        if let Some(junit) = &self.junit {
            junit.finish(summary, self.is_strict.then_some(fault))?;
        }
        let mut exit = Exit::Done;
        for check in summary.expect.iter().filter(|it| it.outcome == Outcome::Failed) {
            console::note(format!("error: {}", check.finding));
            exit = Exit::Unexpected;
        }
        if let Some(fault) = fault {
            console::note(format!("error: --strict does not accept {fault}"));
            exit = Exit::NotStrict;
        }
        Ok(exit)
    }
}
