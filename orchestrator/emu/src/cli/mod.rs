//! The command line. Commands, flags and exit codes are promised to users.

mod check;
mod conclusion;
mod detached;
mod doctor;
mod download;
mod explain;
mod guards;
mod helpers;
mod init;
mod job;
mod maps;
mod policies;
mod progress;
mod report;
mod signals;
mod sim;
mod sweep;
mod up;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use emu_emulator as emulator;
use emu_emulator::guests::entry;
use emu_model::error::{BadInput, Checked};
use emu_model::lab::{Document, Lab};
use emu_model::plan::{self, Plan};

use crate::console;
use crate::installation::{Installation, resources};
use crate::results::{Mode, ResultFolder};
use crate::run::try_policies;

/// In-network caching (ICN/NDN) experiments on real packets.
#[derive(Parser)]
#[command(version, after_help = "Try: sudo emu up tiscali.yaml")]
#[command(name = "emu")]
pub struct Invocation {
    #[command(subcommand)]
    command: Command,
    /// Send notes and progress as JSON, for the Python package
    #[arg(long, global = true, hide = true)]
    events: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run a lab on real packets, and write its results
    Up(up::Options),
    /// Run a lab in the simulator, which needs no privileges
    Sim(sim::Options),
    /// Run a grid of labs with several seeds, and draw figures with confidence intervals
    Sweep(sweep::Options),
    /// Draw the plots of stored results, compare runs, or write figures for a paper
    Report(report::Options),
    /// Show what happened to one request, or to the copies of one object
    Explain(explain::Options),
    /// Check a lab or a map file for mistakes, and describe it
    Check(check::Options),
    /// Write a commented lab, experiment or policy to edit
    Init(init::Options),
    /// List every policy with its parameters, defaults and source
    Policies(policies::Options),
    /// List the public maps, or download some
    Maps(maps::Options),
    /// Check that this machine can run labs, and suggest fixes
    Doctor(doctor::Options),
    /// List your detached labs, which `up --detach` leaves running
    Ls(detached::ls::Options),
    /// Run the workload of a detached lab, and write the results
    Run(detached::run::Options),
    /// Run a command or a shell inside a node of a detached lab
    Exec(detached::exec::Options),
    /// Change a link of a detached lab
    Link(detached::link::Options),
    /// Capture the packets on a link of a detached lab
    Capture(detached::capture::Options),
    /// Show a detached lab's nodes and links, or one node's faces, tables and counters
    Show(detached::show::Options),
    /// Watch the busiest nodes of a detached lab
    Top(detached::top::Options),
    /// Remove detached labs, and end every program in them
    Down(detached::down::Options),
    #[command(flatten)]
    Helper(helpers::Helper),
    #[command(name = emulator::GUEST, hide = true)]
    Guest(entry::Options),
    #[command(name = emulator::LAUNCH, hide = true)]
    Launcher,
    #[command(name = emulator::SUPERVISE, hide = true)]
    Supervisor,
    #[command(name = emulator::RELAY, hide = true)]
    Relay,
    #[command(name = crate::sweep::RUN_JOB, hide = true)]
    Job(job::Options),
}

#[derive(Clone, Copy)]
pub enum Exit {
    Done,
    Failed,
    BadInput,
    /// An `expect` line failed.
    Unexpected,
    /// `--strict` met an untrusted verdict, a stand-in map or a skipped line.
    NotStrict,
    Signal(u8),
    /// That of a user's command.
    PassedOn(u8),
}

impl From<Exit> for u8 {
    fn from(exit: Exit) -> Self {
        match exit {
            Exit::Done => 0,
            Exit::Failed => 1,
            Exit::BadInput => 2,
            Exit::Unexpected => 3,
            Exit::NotStrict => 4,
            Exit::Signal(number) => 128 + number,
            Exit::PassedOn(code) => code,
        }
    }
}

/// Does what `arguments` say, which begin with the program's name, and shows any error.
pub fn main(installation: &Installation, arguments: Vec<OsString>) -> Exit {
    let invocation = Invocation::parse_from(arguments);
    if invocation.events {
        console::send_events();
    }
    invocation.run(installation).unwrap_or_else(|error| show(&error))
}

pub fn show(error: &anyhow::Error) -> Exit {
    console::note(format_args!("error: {error:#}"));
    if error.is::<BadInput>() { Exit::BadInput } else { Exit::Failed }
}

impl Invocation {
    fn run(
        self,
        installation @ Installation { registry, programs }: &Installation,
    ) -> Result<Exit> {
        match self.command {
            Command::Up(options) => return up::run(&options, installation),
            Command::Sim(options) => return sim::run(&options, installation),
            Command::Sweep(options) => return sweep::run(&options, installation),
            Command::Report(options) => return report::run(&options),
            Command::Explain(options) => return explain::run(&options, registry),
            Command::Job(options) => return job::run(&options, installation),
            Command::Run(options) => return detached::run::run(&options, installation),
            Command::Exec(options) => {
                return detached::exec::run(&options, programs).map(Exit::PassedOn);
            }
            Command::Guest(options) => {
                let (cause, code) = entry::settle(&options)?;
                console::note(format!("error: {cause}"));
                return Ok(Exit::PassedOn(code));
            }
            Command::Doctor(options) => return doctor::run(&options, programs),
            Command::Ls(options) => detached::ls::run(&options)?,
            Command::Link(options) => detached::link::run(&options)?,
            Command::Capture(options) => detached::capture::run(&options)?,
            Command::Show(options) => detached::show::run(&options)?,
            Command::Top(options) => detached::top::run(&options)?,
            Command::Down(options) => detached::down::run(&options)?,
            Command::Helper(helper) => helpers::run(&helper, registry)?,
            Command::Check(options) => check::run(&options, installation)?,
            Command::Init(options) => init::run(&options)?,
            Command::Policies(options) => policies::run(&options, registry)?,
            Command::Maps(options) => maps::run(options)?,
            Command::Launcher => emulator::launcher::run(programs)?,
            Command::Supervisor => emulator::supervisor::run(programs, registry)?,
            Command::Relay => emulator::relay::run()?,
        }
        Ok(Exit::Done)
    }
}

#[derive(Args)]
struct LabOptions {
    /// A lab file, or - for standard input. A bare name is also looked up in topologies/, then among the built-in labs
    lab: PathBuf,
    /// Change a key of the lab, as in --set cache.placement=lcd (repeatable)
    #[arg(long = "set", value_name = "KEY.PATH=YAML")]
    settings: Vec<String>,
    /// A folder of public maps, searched before the download cache [default: $EMU_MAPS]
    #[arg(long, value_name = "DIR")]
    maps: Option<PathBuf>,
}

#[derive(Args)]
struct RunOptions {
    /// The folder for the results. It must be new or empty [default: results/<name>-<UTC time>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print only the summary, as JSON
    #[arg(long)]
    json: bool,
    /// Draw no plots now. `emu report` can draw them later
    #[arg(long)]
    no_plots: bool,
    #[command(flatten)]
    guards: guards::GuardOptions,
}

impl RunOptions {
    /// The folder comes last, so that it is untouched if anything else is refused.
    fn claim(
        &self,
        lab: &Lab,
        plan: &Plan,
        mode: Mode,
        warnings: &mut Vec<String>,
    ) -> Checked<(ResultFolder, guards::Guards)> {
        let baseline = self.guards.baseline_for(lab, plan, mode, warnings)?;
        self.guards.check_junit()?;
        let folder = ResultFolder::claim(self.out.as_deref(), &lab.name)?;
        folder.note.iter().for_each(console::note);
        let judge = self.guards.judge(&lab.name).inspect_err(|_| folder.discard())?;
        console::note(format!("{}: {}", lab.name, lab.describe_map()));
        Ok((folder, guards::Guards { judge, baseline }))
    }
}

impl LabOptions {
    /// Also returns the warnings, which it has shown. Policies in Python are tried for `mode`.
    fn load(
        &self,
        installation: &Installation,
        mode: Mode,
        is_measured: bool,
    ) -> Result<(Lab, Plan, Vec<String>)> {
        let document = Document::load(&self.lab, &self.settings)?;
        let (resources, mut warnings) =
            (resources(&installation.registry, self.maps.clone())?, Vec::new());
        let planned = plan::read(&document, &resources, is_measured, &mut warnings);
        warnings.iter().for_each(console::warn);
        let (lab, plan) = planned?;
        let found = try_policies(&lab, &plan, mode)?;
        warnings.extend(found.into_iter().inspect(|it| console::warn(it)));
        Ok((lab, plan, warnings))
    }
}
