//! The Rust library, called as a user's program calls it.

use std::cell::Cell;
use std::collections::HashSet;

use emu::policy::*;
use emu::{App, CancelToken, Error, Event, Results, RunOptions, checks};
use serde::{Deserialize, Serialize};

use crate::harness::{GRID, Sandbox, assert_near};

const EMU: &str = env!("CARGO_BIN_EXE_emu");

/// A placement with one of three faults, or with none.
#[derive(Serialize, Deserialize)]
struct Flawed {
    flaw: String,
    seen: HashSet<Name>,
    #[serde(skip)]
    unsaved: HashSet<Name>,
}

impl Policy for Flawed {
    const INFO: PolicyInfo = PolicyInfo {
        name: "flawed",
        parameters: &[Parameter {
            name: "flaw",
            meaning: "what is wrong with it",
            domain: Domain::Choice(&["none", "hash-order", "unsaved", "victim"]),
        }],
        ..policy_info!()
    };

    fn new(spec: &PolicySpec) -> PolicyResult<Self> {
        let (seen, unsaved) = Default::default();
        Ok(Self { flaw: spec.choice("flaw")?.into(), seen, unsaved })
    }
}

impl Placement for Flawed {
    fn on_data(&mut self, _: &Context, data: &mut Delivery) -> Admission {
        let is_known = !self.seen.insert(data.name.clone());
        match self.flaw.as_str() {
            "hash-order" => Admission::when(self.seen.iter().next() < Some(data.name)),
            "unsaved" => Admission::when(!self.unsaved.insert(data.name.clone())),
            "victim" => Admission::Replace(data.name.clone()),
            _ => Admission::when(is_known),
        }
    }
}

fn with_flaw(flaw: &str) -> (App, String) {
    (App::new().placement::<Flawed>(), format!("cache.placement={{name: flawed, flaw: {flaw}}}"))
}

fn failure<T>(result: Result<T, Error>) -> String {
    result.err().expect("it succeeded").to_string()
}

#[test]
fn results_in_memory_are_those_of_the_command() {
    let sandbox = Sandbox::new(GRID);
    let settings = ["cache.placement=lcd", "origins.loss=1%"];
    let lab = || App::new().load(sandbox.path("lab.yaml"), &settings).unwrap();
    let in_memory = lab().simulate(RunOptions::new()).unwrap();
    assert_eq!(sandbox.listing(""), ["lab.yaml"]);
    let saved = lab().simulate(RunOptions::new().out(sandbox.path("saved"))).unwrap();
    let command = sandbox.run("sim", &[], &settings);
    assert_eq!(in_memory.metrics.hit_ratio, Some(command.metric("hit_ratio")));
    assert_eq!((in_memory.requests.len(), in_memory.slowdown), (600, None));
    for other in [saved, Results::read(&command.folder).unwrap()] {
        assert!(other.metrics == in_memory.metrics && other.requests == in_memory.requests);
        assert!(other.nodes == in_memory.nodes && other.links == in_memory.links);
    }
    assert_eq!(sandbox.listing("saved"), sandbox.listing("out0"));
}

#[test]
fn bad_input_comes_with_its_place() {
    let sandbox = Sandbox::new(&format!("{GRID}routng: hops\n"));
    let path = sandbox.path("lab.yaml");
    let Err(Error::BadInput { place, problem }) = App::new().load(&path, &[]) else { panic!() };
    assert_eq!(place, Some(format!("{}:6", path.display())));
    assert!(problem.contains("did you mean \"routing\""), "{problem}");
    let twice = App::new().placement::<Flawed>().placement::<Flawed>();
    assert!(failure(twice.load("starter.yaml", &[])).contains("\"flawed\" exists already"));
    let (_, setting) = with_flaw("none");
    assert!(failure(App::new().load("starter.yaml", &[&setting])).contains("is unknown"));
}

#[test]
fn what_could_mislead_is_among_the_warnings() {
    let settings = ["origins.loss=30%", "workload.retries=0", "expect.hit_ratio=0.99..1"];
    let lab = App::new().load("starter.yaml", &settings).unwrap();
    let warnings = lab.simulate(RunOptions::new()).unwrap().warnings.join("\n");
    assert!(warnings.contains("failed") && warnings.contains("hit_ratio is"), "{warnings}");
}

#[test]
fn a_listener_sees_progress_and_can_cancel() {
    let sandbox = Sandbox::new(GRID);
    let (token, furthest) = (CancelToken::new(), Cell::new(0));
    let listener = |event: Event| match event {
        Event::Progress(progress) if progress.stage == "simulating" => {
            assert_eq!((progress.unit, progress.total), ("requests", Some(1_000_000_000)));
            furthest.set(progress.done);
            if progress.done > 2000 {
                token.cancel();
            }
        }
        _ => {}
    };
    let lab = App::new().load(sandbox.path("lab.yaml"), &["workload.requests=1e9"]).unwrap();
    let options = RunOptions::new().cancel_with(&token).on_event(listener).out(sandbox.path("cut"));
    assert_eq!(lab.simulate(options).err(), Some(Error::Cancelled));
    assert!((2000..4000).contains(&furthest.get()), "{furthest:?}");
    assert_eq!(sandbox.results("cut").summary["stopped_by"], "cancelled");
    assert!(failure(Results::read(sandbox.path("cut"))).contains("ended early"));
}

#[test]
fn the_checks_pass_a_sound_policy_and_name_each_flaw() {
    let (app, sound) = with_flaw("none");
    assert_eq!(checks::repeatable(&app, &[&sound]), Ok(()));
    assert_eq!(checks::warm_start(&app, &[&sound]), Ok(()));
    assert!(failure(checks::repeatable(&app, &[&with_flaw("hash-order").1])).contains("HashMap"));
    let unsaved = with_flaw("unsaved").1;
    assert_eq!(checks::repeatable(&app, &[&unsaved]), Ok(()));
    assert!(failure(checks::warm_start(&app, &[&unsaved])).contains("serialised"));
}

#[test]
fn every_built_in_policy_passes_the_checks_that_need_no_lab() {
    for policy in Sandbox::new(GRID).every_policy(&["placement", "replacement", "forwarding"]) {
        assert_eq!(checks::repeatable(&App::new(), &[&policy]), Ok(()), "{policy}");
        assert_eq!(checks::warm_start(&App::new(), &[&policy]), Ok(()), "{policy}");
    }
}

#[test]
fn a_policy_that_fails_is_named_and_leaves_no_folder() {
    let (sandbox, (app, setting)) = (Sandbox::new(GRID), with_flaw("victim"));
    let lab = app.load(sandbox.path("lab.yaml"), &[&setting]).unwrap();
    let cause = failure(lab.simulate(RunOptions::new().out(sandbox.path("out"))));
    assert!(
        cause.starts_with("on r") && cause.contains("the placement flawed chose /emu/"),
        "{cause}"
    );
    assert_eq!(sandbox.listing(""), ["lab.yaml"]);
}

#[test]
fn results_name_the_crate_of_an_own_policy() {
    let (app, setting) = with_flaw("none");
    let results = app.load("starter.yaml", &[&setting]).unwrap().simulate(RunOptions::new());
    let summary: serde_json::Value = serde_json::from_str(&results.unwrap().summary_json).unwrap();
    let (package, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    let own = serde_json::json!([
        {"kind": "placement", "name": "flawed", "package": package, "version": version}
    ]);
    assert_eq!(summary["own_policies"], own);
}

#[test]
fn real_packets_need_a_helper_that_has_the_policies() {
    let (app, setting) = with_flaw("none");
    let emulate = |app: App| {
        failure(app.load("starter.yaml", &[&setting]).unwrap().emulate(RunOptions::new()))
    };
    assert!(emulate(app.clone()).contains("real packets need a helper"));
    assert!(emulate(app.clone().helper("/nowhere/emu")).contains("cannot be run"));
    assert!(emulate(app.helper(EMU)).contains("lacks the placement flawed"));
}

#[test]
fn a_program_runs_a_lab_on_real_packets() {
    let Some(sandbox) = Sandbox::privileged(GRID) else { return };
    let app = App::new().helper(EMU);
    let lab = || app.load(sandbox.path("lab.yaml"), &[]).unwrap();
    let emulated = lab().emulate(RunOptions::new().slowdown(2.0)).unwrap();
    let simulated = lab().simulate(RunOptions::new()).unwrap();
    assert!(emulated.twin.as_ref() == Some(&simulated.metrics) && emulated.slowdown == Some(2.0));
    assert!(emulated.requests.iter().all(|row| row.excess_ms > Some(0.0)));
    assert_near(emulated.metrics.hit_ratio.unwrap(), simulated.metrics.hit_ratio.unwrap(), 0.03);
    assert_eq!(checks::twin(&app, &["cache.placement=lcd"]), Ok(()));
    let unanswered = ["origins.loss=50%", "workload={retries: 0, timeout: 200ms}"];
    assert!(failure(checks::twin(&app, &unanswered)).contains("never answered"));
}
