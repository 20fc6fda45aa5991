//! Runs jobs as Slurm job arrays. The nodes must see the sweep's folder and this program.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::{Command, Output, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::folder::{JOBS, LOG, SweepFolder};
use super::job::RUN_JOB;
use super::planning::Task;
use super::progress::Progress;
use crate::console;
use crate::error::{BadInput, Checked};
use crate::interrupt::Interrupt;
use crate::results::Mode;
use crate::words::{counted, file_stem};

/// Slurm's default limit is 1,001.
const LONGEST_ARRAY: usize = 1000;
const POLL: Duration = Duration::from_millis(500);
/// A cluster's controller is shared, so it is asked seldom, and ever more seldom.
const QUERY_INTERVALS: [Duration; 2] = [Duration::from_secs(2), Duration::from_secs(60)];
const MOST_FAILED_QUERIES: usize = 60;

pub struct Slurm<'a> {
    /// For `sbatch`, after ours.
    arguments: &'a [OsString],
    arrays: Vec<String>,
    /// The option that names their cluster, if that is not the usual one.
    cluster: Option<String>,
}

impl<'a> Slurm<'a> {
    pub fn find(arguments: &'a [OsString]) -> Checked<Self> {
        match Command::new("sbatch").arg("--help").output() {
            Err(error) if error.kind() == ErrorKind::NotFound => Err(BadInput::at(
                "--slurm",
                "there is no sbatch here; run this on a cluster's login node, or use --shard",
            )),
            _ => Ok(Self { arguments, arrays: Vec::new(), cluster: None }),
        }
    }

    pub fn run(
        mut self,
        name: &str,
        tasks: &[&Task],
        folder: &SweepFolder,
        interrupt: &Interrupt,
    ) -> Result<()> {
        // Its arguments are the program, the folder and the runs.
        let script = format!(
            "#!/bin/sh\nemu=$1 folder=$2\nshift $((2 + SLURM_ARRAY_TASK_ID))\n\
             exec \"$emu\" {RUN_JOB} -- \"$folder\" \"$1\" 2>> \"$folder/{JOBS}/$1/{LOG}\"\n"
        );
        folder.root.write(&script_name(), script)?;
        let batches =
            tasks.chunk_by(|a, b| a.job.mode == b.job.mode).flat_map(|it| it.chunks(LONGEST_ARRAY));
        let mut wanted = batches.take_while(|_| interrupt.received().is_none());
        let submitted = wanted.try_for_each(|batch| self.submit(name, batch, folder));
        folder.root.remove(&script_name());
        let followed = submitted.and_then(|()| self.follow(tasks, folder, interrupt));
        if (followed.is_err() || interrupt.received().is_some()) && !self.arrays.is_empty() {
            output_of(Command::new("scancel").args(&self.cluster).args(&self.arrays))?;
        }
        followed
    }

    fn submit(&mut self, name: &str, batch: &[&Task], folder: &SweepFolder) -> Result<()> {
        batch.iter().try_for_each(|task| folder.stage(task).map(drop))?;
        let path = std::path::absolute(&folder.root.path)?;
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--nodes=1", "--ntasks=1", "--output=/dev/null"]);
        sbatch.arg(format!("--job-name=emu-{}", file_stem(name)));
        sbatch.args((batch[0].job.mode == Mode::Emulated).then_some("--exclusive"));
        sbatch.args(self.arguments).arg(format!("--array=0-{}", batch.len() - 1));
        sbatch.arg(path.join(script_name())).arg(std::env::current_exe()?).arg(&path);
        let Output { status, stdout, stderr } =
            output_of(sbatch.args(batch.iter().map(|it| it.id.to_string())))?;
        let reply = String::from_utf8_lossy(&stdout);
        let mut parts = reply.lines().last().unwrap_or_default().trim().split(';');
        let array = parts.next().and_then(|it| it.parse::<u64>().ok());
        self.cluster = parts.next().map(|it| format!("--clusters={it}")).or(self.cluster.take());
        let refusal = || format!("sbatch took no job: {}", String::from_utf8_lossy(&stderr).trim());
        let array = array.filter(|_| status.success()).with_context(refusal)?;
        console::note(format!(
            "Slurm array {array}: {}",
            counted(batch.len(), &format!("{} run", batch[0].job.mode.name()))
        ));
        self.arrays.push(array.to_string());
        Ok(())
    }

    fn follow(&self, tasks: &[&Task], folder: &SweepFolder, interrupt: &Interrupt) -> Result<()> {
        let (mut progress, mut open) = (Progress::start(tasks, 1), tasks.to_vec());
        let (mut asked, mut interval, mut failures) = (Instant::now(), QUERY_INTERVALS[0], 0);
        while !open.is_empty() && interrupt.received().is_none() {
            sleep(POLL);
            if asked.elapsed() < interval {
                continue;
            }
            (asked, interval) = (Instant::now(), interval.mul_f64(1.1).min(QUERY_INTERVALS[1]));
            let reply = self.have_ended();
            failures = if reply.is_ok() { 0 } else { failures + 1 };
            let is_over = match reply {
                Err(error) if failures < MOST_FAILED_QUERIES => {
                    progress.note(format!("warning: {error:#}"));
                    false
                }
                reply => reply?,
            };
            for task in open.extract_if(.., |it| is_over || folder.is_done(&it.id)) {
                progress.settle(
                    folder,
                    task,
                    "Slurm ended it early; check its limits on time and memory",
                );
            }
        }
        Ok(())
    }

    fn have_ended(&self) -> Result<bool> {
        let jobs = format!("--jobs={}", self.arrays.join(","));
        let reply = output_of(
            Command::new("squeue").args(["--noheader", "--format=%i", &jobs]).args(&self.cluster),
        )?;
        let complaint = String::from_utf8_lossy(&reply.stderr);
        // Slurm forgets a job some minutes after its end.
        ensure!(
            reply.status.success() || complaint.contains("Invalid job id"),
            "squeue: {}",
            complaint.trim()
        );
        Ok(!String::from_utf8_lossy(&reply.stdout)
            .lines()
            .any(|it| it.trim().starts_with(char::is_numeric)))
    }
}

fn script_name() -> String {
    format!(".slurm-{}.sh", std::process::id())
}

fn output_of(command: &mut Command) -> Result<Output> {
    let output = command.stdin(Stdio::null()).output();
    output.with_context(|| format!("cannot run {}", command.get_program().display()))
}
