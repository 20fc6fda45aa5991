//! Checks every run of an experiment before the first starts, and lists the work.

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use anyhow::{Result, anyhow, ensure};
use emu_core::Slowdown;
use emu_emulator::Programs;
use emu_emulator::{self as emulator, Backend};
use emu_model::error::{BadInput, Checked};
use emu_model::lab::write::LabFiles;
use emu_model::lab::{
    self, Document, Lab, Length, Resources, ScriptCopies, Trace, WarmupMode, Window,
};
use emu_model::plan::{self, Plan};
use emu_model::units::millis;

use super::experiment::{Adjustments, Design, Experiment, MAX_RUNS};
use super::grid::{Labels, MODE};
use super::job::{Job, JobId, ProgramHashes};
use super::outline::{FORMAT, Outline, Run, Study};
use crate::results::Mode;
use crate::run::{check_simulable, try_policies};

/// Of one core on an ISP map. The time left is corrected by what runs really take.
const CHUNKS_A_SECOND: f64 = 60_000.0;
const USUAL_AUTO_WARMUP_CHUNKS: f64 = 500_000.0;
const USUAL_ROUND_TRIP_S: f64 = 0.03;
const USUAL_PROGRAM_S: f64 = 10.0;
const MOST_WARNINGS: usize = 20;

pub struct Schedule<'a> {
    pub outline: Outline,
    /// Emulated ones first, so that a lack of privilege shows at once; then seed by seed.
    pub tasks: Vec<Task<'a>>,
}

pub struct Task<'a> {
    pub id: JobId,
    pub job: Job,
    pub name: String,
    pub estimated_seconds: f64,
    seed: u64,
    design: &'a Design,
    point: Labels,
    resources: &'a Resources,
}

/// `I/N`: every Nth task, from the Ith.
#[derive(Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

struct Planner<'a> {
    resources: &'a Resources,
    backend: Option<Backend>,
    slowdown: Option<Slowdown>,
    keeps_records: bool,
    programs: ProgramHashes<'a>,
    nfd_version: Option<String>,
    known: HashSet<JobId>,
    /// Whether for real packets, and the policies in Python, of each lab that had a trial.
    tried: HashSet<(bool, Vec<[String; 3]>)>,
    schedule: Schedule<'a>,
}

impl<'a> Schedule<'a> {
    pub fn of(
        experiment: &'a Experiment,
        adjustments: &Adjustments,
        resources: &'a Resources,
        programs: &'a Programs,
        backend: Option<Backend>,
        slowdown: Option<Slowdown>,
    ) -> Result<Self> {
        if experiment.designs.iter().map(Design::run_count).sum::<usize>() > MAX_RUNS {
            let problem = format!("has over {MAX_RUNS} runs; choose some with --study");
            return Err(BadInput::at(&experiment.name, problem).into());
        }
        let outline = Outline {
            format: FORMAT,
            name: experiment.name.clone(),
            about: experiment.about.clone(),
            quick: adjustments.is_quick,
            changes: adjustments.settings.clone(),
            titles: experiment.titles.clone(),
            warnings: Vec::new(),
            version: env!("CARGO_PKG_VERSION").into(),
            strict: false,
            studies: Vec::new(),
        };
        let mut planner = Planner {
            resources,
            backend,
            slowdown,
            keeps_records: experiment.keeps_records,
            programs: ProgramHashes::of(programs),
            nfd_version: None,
            known: HashSet::new(),
            tried: HashSet::new(),
            schedule: Self { outline, tasks: Vec::new() },
        };
        experiment.designs.iter().try_for_each(|design| planner.add_study(design))?;
        planner.schedule.tasks.sort_by_key(|it| (it.job.mode == Mode::Simulated, it.seed));
        Ok(planner.schedule)
    }
}

impl<'a> Planner<'a> {
    fn add_study(&mut self, design: &'a Design) -> Result<()> {
        let mut study = design.study.clone();
        let mut descriptions = Vec::new();
        let mut points_by_job: HashMap<JobId, Labels> = HashMap::new();
        let mut seeds = Vec::new();
        for point in design.points() {
            let whose = design.study.describe(&point);
            let in_context = |error: BadInput| match whose.is_empty() {
                true => error,
                false => BadInput::new(format!("{error}\n  in the run of {whose}")),
            };
            let document = design.lab_at(&point).map_err(in_context)?;
            design.dropped_parameters(&point, &document).into_iter().for_each(|it| self.warn(it));
            seeds = design.seeds(&document)?;
            let first_run = study.runs.len();
            for &seed in &seeds {
                let mut warnings = Vec::new();
                let (lab, plan) = read(document.clone(), seed, self.resources, &mut warnings)
                    .map_err(in_context)?;
                if design.modes.contains(&Mode::Emulated) {
                    emulator::check_size(&plan)
                        .and_then(|()| emulator::check_slowdown(&plan, self.slowdown))
                        .and_then(|()| self.find_nfd(&plan))
                        .map_err(|it| in_context(BadInput::at(&lab.name, it)))?;
                }
                if design.modes.contains(&Mode::Simulated) {
                    check_simulable(&lab).map_err(in_context)?;
                }
                let tried = self.try_new_policies(design, &lab, &plan);
                warnings.extend(tried.map_err(|error| match error.downcast() {
                    Ok(bad_input) => in_context(bad_input).into(),
                    Err(error) => {
                        anyhow!(in_context(BadInput::new(format!("{error:#}"))).to_string())
                    }
                })?);
                warnings.into_iter().for_each(|it| self.warn(it));
                descriptions.extend((seed == seeds[0]).then(|| lab.describe()));
                self.add_runs(design, &mut study, &point, lab, &plan)?;
            }
            let own = design.in_effect(&point);
            let first =
                points_by_job.entry(study.runs[first_run].job.clone()).or_insert(own.clone());
            if *first != own {
                self.warn(format!("{} and {whose} are the same lab", study.describe(first)));
            }
        }
        let seeds: Vec<String> = seeds.iter().map(u64::to_string).collect();
        study.setup = shared_lines(&descriptions).chain(design.describe_grid()).collect();
        study.setup.push(["seeds".into(), seeds.join(", ")]);
        self.schedule.outline.studies.push(study);
        Ok(())
    }

    fn find_nfd(&mut self, plan: &Plan) -> Result<(), String> {
        if self.nfd_version.is_none() {
            self.nfd_version = emulator::nfd_version(plan)?;
        }
        Ok(())
    }

    fn try_new_policies(&mut self, design: &Design, lab: &Lab, plan: &Plan) -> Result<Vec<String>> {
        let scripts = ScriptCopies::of(lab).scripts.into_iter();
        let is_real = design.modes.contains(&Mode::Emulated);
        if !self
            .tried
            .insert((is_real, scripts.map(|it| it.1.identity().map(Clone::clone)).collect()))
        {
            return Ok(Vec::new());
        }
        try_policies(lab, plan, if is_real { Mode::Emulated } else { Mode::Simulated })
    }

    fn add_runs(
        &mut self,
        design: &'a Design,
        study: &mut Study,
        point: &Labels,
        mut lab: Lab,
        plan: &Plan,
    ) -> Result<()> {
        let expectations = std::mem::take(&mut lab.expect);
        let files = lab::write::to_files(&lab, Some(plan.timeout))?;
        for &mode in design.modes {
            let job = Job {
                mode,
                backend: self.backend.filter(|_| mode == Mode::Emulated),
                slowdown: self.slowdown.filter(|_| mode == Mode::Emulated),
                keeps_records: self.keeps_records,
                programs: self.programs.hash(mode)?,
            };
            let mut labels = point.clone();
            labels.insert(MODE.into(), mode.name().into());
            let run = Run {
                labels,
                seed: lab.seed,
                job: job.id(&files)?,
                stand_in: lab.provenance.stand_in,
                map_sha256: lab.provenance.sha256.clone(),
                timeout_ms: plan.programs.is_empty().then(|| millis(plan.timeout)),
                expect: expectations.clone(),
                baseline: None,
            };
            if self.known.insert(run.job.clone()) {
                self.schedule.tasks.push(Task {
                    id: run.job.clone(),
                    job,
                    name: study.describe_run(&run),
                    estimated_seconds: estimate(&lab, mode, self.slowdown.unwrap_or_default()),
                    seed: lab.seed,
                    design,
                    point: point.clone(),
                    resources: self.resources,
                });
            }
            study.runs.push(run);
        }
        Ok(())
    }

    fn warn(&mut self, warning: String) {
        let warnings = &mut self.schedule.outline.warnings;
        match warnings.len() {
            _ if warnings.contains(&warning) => {}
            ..MOST_WARNINGS => warnings.push(warning),
            MOST_WARNINGS => {
                warnings.push("there are more warnings; mend these to see them".into())
            }
            _ => {}
        }
    }
}

impl Task<'_> {
    /// They are made again, since thousands of maps or traces would fill the memory. It also
    /// returns a trace that is too large to be among them.
    pub fn files(&self) -> Result<(LabFiles, Option<Trace>)> {
        let document = self.design.lab_at(&self.point)?;
        let (mut lab, plan) = read(document, self.seed, self.resources, &mut Vec::new())?;
        lab.expect.clear();
        let files = lab::write::to_files(&lab, Some(plan.timeout))?;
        ensure!(
            self.job.id(&files)? == self.id,
            "a file that its lab reads has changed; start the sweep again"
        );
        Ok((files, lab.workload.trace.filter(|it| !it.is_copied())))
    }
}

fn read(
    lab: Document,
    seed: u64,
    resources: &Resources,
    warnings: &mut Vec<String>,
) -> Checked<(Lab, Plan)> {
    plan::read(&Design::seeded(lab, seed)?, resources, true, warnings)
}

fn estimate(lab: &Lab, mode: Mode, slowdown: Slowdown) -> f64 {
    if let Some(last_start) = lab.programs.iter().map(|it| it.start.unwrap_or_default()).max() {
        return last_start.as_secs_f64() + USUAL_PROGRAM_S;
    }
    let workload = &lab.workload;
    let warmup = match workload.has_auto_warmup {
        true => (USUAL_AUTO_WARMUP_CHUNKS / workload.mean_chunks()) as u64,
        false => workload.warmup,
    };
    let measured = match (workload.think, workload.length) {
        (Some(think), Length::Duration(span)) => {
            let window = if let Window::Fixed(size) = workload.window { size } else { u64::MAX };
            let round_trips = (workload.mean_chunks() / window as f64).max(1.0);
            let turn = think.as_secs_f64() + round_trips * USUAL_ROUND_TRIP_S;
            lab.consumers.total() as f64 * span.as_secs_f64() / turn
        }
        _ => workload.expected_requests() as f64,
    };
    let chunks = (warmup as f64 + measured) * workload.mean_chunks();
    let (simulated, consumers) = (0.1 + chunks / CHUNKS_A_SECOND, lab.consumers.total());
    let live_warmup = if workload.warmup_mode == WarmupMode::Live { warmup } else { 0 };
    let live =
        workload.least_seconds(live_warmup, consumers) + workload.measured_seconds(consumers);
    match mode {
        Mode::Simulated => simulated,
        Mode::Emulated => simulated + 1.0 + live * slowdown.0,
    }
}

/// It ends a line of a study's set-up that is not the same for all points.
pub const VARIES: &str = " (at the first point; it varies)";

/// The first point's, with a remark on those that differ at another.
fn shared_lines(descriptions: &[Vec<[String; 2]>]) -> impl Iterator<Item = [String; 2]> {
    descriptions.iter().take(1).flatten().map(|line| {
        let is_shared = descriptions.iter().all(|lines| lines.contains(line));
        let remark = if is_shared { "" } else { VARIES };
        [line[0].clone(), line[1].clone() + remark]
    })
}

impl Shard {
    pub fn takes(self, position: usize) -> bool {
        position % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("write I/N with I from 1 to N, as in 2/4")
    }
}
