//! A scratch folder to run `emu` in, and readers of what it leaves there.

use std::collections::HashMap;
use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::rc::Rc;
use std::sync::OnceLock;
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use serde_json::Value;
use tempfile::TempDir;

use super::prerequisites::need;

pub const EMU: &str = env!("CARGO_BIN_EXE_emu");
const PATIENCE: Duration = Duration::from_secs(120);

/// Three routers, 35 ms from consumer to origin, that run for a quarter of a second.
pub const LINE: &str = "\
topology:
  links:
    - {a: r1, b: r2, delay: 5ms}
    - {a: r2, b: r3, delay: 10ms}
origins: {at: [r3], delay: 20ms}
consumers: {at: [r1]}
cache: {size: 10}
workload: {catalog: 100, rate: 400, warmup: 0, requests: 100}
";

/// One cache, and no delay, so that no two requests overlap.
pub const ONE_CACHE: &str = "\
topology: {generate: {kind: line, routers: 1}}
origins: {at: all, delay: 0ms}
";

/// Sixteen routers with small caches and two origins, so that every policy has choices to make.
pub const GRID: &str = "\
topology: {generate: {kind: grid, rows: 4, columns: 4}}
link_defaults: {delay: 2ms}
origins: {at: [r0, r14], delay: 15ms..25ms}
cache: {size: 8}
workload: {catalog: 500, zipf: 0.7, rate: 500, warmup: 5000, requests: 600}
";

/// Six links of 50 µs, so the true latency is 0.6 ms.
pub const SHORT_LINKS: &str = "\
topology: {generate: {kind: line, routers: 6}}
link_defaults: {delay: 50us}
origins: {at: [r5]}
consumers: {at: [r0]}
cache: {size: 0}
workload: {rate: 2000, requests: 200}
";

/// The same policy, but with no time-out that a host's stall could reach. `stateful` has one of its
/// own, and rightly leaves its twin's path when all falls silent for a tenth of a second.
pub fn patient(policy: String) -> String {
    policy.replace("=stateful", "={name: stateful, margin_ms: 10000}")
}

pub struct Sandbox(Rc<TempDir>);

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// `emu` in the background. It is killed if the test ends first.
pub struct Running {
    child: Child,
    log: PathBuf,
}

pub struct Results {
    pub folder: PathBuf,
    pub summary: Value,
    _sandbox: Rc<TempDir>,
}

pub struct Row(HashMap<String, String>);

pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !condition() {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        sleep(Duration::from_millis(5));
    }
}

fn has_namespaces() -> bool {
    static ALLOWED: OnceLock<bool> = OnceLock::new();
    let works = |flags| {
        Command::new("unshare").args([flags, "true"]).output().is_ok_and(|it| it.status.success())
    };
    *ALLOWED.get_or_init(|| works("-nmpf") || works("-rnmpf"))
}

impl Sandbox {
    /// With `lab` as `lab.yaml`.
    pub fn new(lab: &str) -> Self {
        let sandbox = Self(Rc::new(TempDir::new().unwrap()));
        sandbox.write("lab.yaml", lab);
        sandbox
    }

    /// For a test that builds a lab.
    pub fn privileged(lab: &str) -> Option<Self> {
        need("privilege", has_namespaces(), "root or user namespaces").then(|| Self::new(lab))
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join(relative)
    }

    pub fn write(&self, relative: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), bytes).unwrap();
    }

    pub fn listing(&self, relative: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(relative)).unwrap();
        let mut names: Vec<_> =
            entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// With none of this machine's maps, proxies or `sudo` variables.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env_clear().stdin(Stdio::null());
        command
            .env("HOME", self.0.path())
            .env("EMU_STATE", self.path("state"))
            .env("TMPDIR", self.0.path())
            .env("PATH", format!("{}:/usr/sbin:/usr/bin:/sbin:/bin", self.path("bin").display()));
        command
    }

    pub fn emu(&self, args: &[&str]) -> Ran {
        Ran::of(self.command(EMU).args(at_full_speed(args)))
    }

    /// Runs `emu` on `lab.yaml`, with each of `settings` as a `--set`.
    pub fn on_lab(&self, args: &[&str], settings: &[&str]) -> Ran {
        self.emu(&with_settings(&[args, &["lab.yaml"]].concat(), settings))
    }

    pub fn check(&self, settings: &[&str]) -> Value {
        self.on_lab(&["check", "--json"], settings).json()
    }

    /// A setting that selects it, for each policy of these kinds.
    pub fn every_policy(&self, kinds: &[&str]) -> Vec<String> {
        let list = self.emu(&["policies", "--json"]).json();
        let setting = |policy: &Value| {
            let [kind, name] = ["kind", "name"].map(|key| policy[key].as_str().unwrap());
            let section = if kind == "forwarding" { "" } else { "cache." };
            kinds.contains(&kind).then(|| format!("{section}{kind}={name}"))
        };
        list.as_array().unwrap().iter().filter_map(setting).collect()
    }

    /// The lab with everything written out.
    pub fn resolved(&self, settings: &[&str]) -> Value {
        serde_yaml::from_str(&self.on_lab(&["check", "--yaml"], settings).succeeded().stdout)
            .unwrap()
    }

    pub fn up(&self, settings: &[&str]) -> Results {
        self.up_with(&[], settings)
    }

    pub fn up_with(&self, flags: &[&str], settings: &[&str]) -> Results {
        self.run("up", flags, settings)
    }

    /// Plots take longer than a small lab, so `Results::text` draws them when it needs one.
    pub fn sim(&self, settings: &[&str]) -> Results {
        self.run("sim", &["--no-plots"], settings)
    }

    /// Into the next free one of `out0`, `out1`, …
    pub fn run(&self, command: &str, flags: &[&str], settings: &[&str]) -> Results {
        let out = (0..).map(|it| format!("out{it}")).find(|it| !self.path(it).exists()).unwrap();
        let printed =
            self.on_lab(&[&[command, "--json", "--out", &out], flags].concat(), settings).json();
        let results = self.results(&out);
        assert_eq!((&printed, &printed["complete"]), (&results.summary, &true.into()));
        results
    }

    /// Starts `emu up lab.yaml --out <out>` in a process group of its own, as a shell would.
    pub fn start(&self, out: &str, flags: &[&str], settings: &[&str]) -> Running {
        self.spawn(
            out,
            &with_settings(&[&["up", "lab.yaml", "--out", out], flags].concat(), settings),
        )
    }

    pub fn spawn(&self, name: &str, args: &[&str]) -> Running {
        let log = self.path(&format!("{name}.log"));
        let file = File::create(&log).unwrap();
        let mut command = self.command(EMU);
        command.args(at_full_speed(args));
        command.stdout(file.try_clone().unwrap()).stderr(file).process_group(0);
        Running { child: command.spawn().unwrap(), log }
    }

    pub fn results(&self, out: &str) -> Results {
        let folder = self.path(out);
        let summary =
            serde_json::from_slice(&fs::read(folder.join("summary.json")).unwrap()).unwrap();
        Results { folder, summary, _sandbox: self.0.clone() }
    }

    /// Every living process that was started here, with its arguments joined by spaces.
    pub fn processes(&self) -> Vec<(Pid, String)> {
        let here = self.0.path().canonicalize().unwrap();
        let ours = |entry: fs::DirEntry| {
            let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?);
            fs::read_link(entry.path().join("cwd")).ok().filter(|cwd| *cwd == here)?;
            Some((pid, fs::read_to_string(entry.path().join("cmdline")).ok()?.replace('\0', " ")))
        };
        fs::read_dir("/proc").unwrap().flatten().filter_map(ours).collect()
    }

    pub fn process(&self, ending: &str) -> Pid {
        let found =
            self.processes().into_iter().find(|(_, args)| args.trim_end().ends_with(ending));
        found.unwrap_or_else(|| panic!("no process ends in {ending}")).0
    }
}

/// Tests run side by side and spoil each other's timing, so `auto` would measure again and again.
/// A test of it names it.
fn at_full_speed<'a>(args: &[&'a str]) -> Vec<&'a str> {
    let measures = matches!(args.first(), Some(&"up" | &"run" | &"sweep"));
    let has_say = args.iter().any(|it| ["--slowdown", "--detach", "-d"].contains(it));
    [args, if measures && !has_say { &["--slowdown", "1"] } else { &[] }].concat()
}

fn with_settings<'a>(args: &[&'a str], settings: &[&'a str]) -> Vec<&'a str> {
    args.iter().copied().chain(settings.iter().flat_map(|it| ["--set", it])).collect()
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|it| String::from_utf8(it).unwrap());
        Self { code: status.code(), stdout, stderr }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        self.ended(0, &[])
    }

    /// Asserts the exit code, and that standard error holds each of `parts`.
    #[track_caller]
    pub fn ended(self, code: i32, parts: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }
}

impl Running {
    pub fn output(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    pub fn await_output(&mut self, text: &str) {
        wait_until(text, || {
            let has_ended = self.has_ended();
            let output = self.output();
            assert!(output.contains(text) || !has_ended, "no {text:?} in:\n{output}");
            output.contains(text)
        });
    }

    pub fn id(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }

    /// To its whole group, as a terminal sends Ctrl-C.
    pub fn signal(&self, signal: Signal) {
        killpg(self.id(), signal).unwrap();
    }

    /// Both outputs are in `stderr`.
    pub fn wait(mut self) -> Ran {
        wait_until("emu ends", || self.has_ended());
        Ran {
            code: self.child.wait().unwrap().code(),
            stdout: String::new(),
            stderr: self.output(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Results {
    pub fn text(&self, file: &str) -> String {
        let is_drawn = file.starts_with("plots/") || file == "report.html";
        if is_drawn && !self.folder.join("plots").exists() {
            Ran::of(Command::new(EMU).env_clear().arg("report").arg(&self.folder)).succeeded();
        }
        fs::read_to_string(self.folder.join(file)).unwrap()
    }

    pub fn rows(&self, file: &str) -> Vec<Row> {
        rows_of(&self.folder.join(file))
    }

    pub fn requests(&self) -> Vec<Row> {
        self.rows("requests.csv")
    }

    pub fn node(&self, name: &str) -> Row {
        self.rows("nodes.csv").into_iter().find(|row| &row["node"] == name).unwrap()
    }

    pub fn link(&self, from: &str, to: &str) -> Row {
        self.rows("links.csv")
            .into_iter()
            .find(|row| (&row["from"], &row["to"]) == (from, to))
            .unwrap()
    }

    pub fn metric(&self, name: &str) -> f64 {
        self.summary["metrics"][name].as_f64().unwrap_or_else(|| panic!("{name} is undefined"))
    }

    pub fn twin_metric(&self, name: &str) -> f64 {
        self.summary["twin"]["metrics"][name].as_f64().unwrap()
    }

    /// Who asked for what, and when.
    pub fn stream(&self) -> Vec<[String; 5]> {
        let columns = ["id", "consumer", "object", "origin", "sent_ms"];
        self.requests().iter().map(|row| columns.map(|it| row[it].to_owned())).collect()
    }
}

pub fn rows_of(file: &Path) -> Vec<Row> {
    csv::Reader::from_path(file).unwrap().deserialize().map(|row| Row(row.unwrap())).collect()
}

impl Row {
    pub fn number(&self, column: &str) -> f64 {
        self[column].parse().unwrap_or_else(|_| panic!("{column} is no number in {:?}", self.0))
    }

    /// What the links account for.
    pub fn ideal_ms(&self) -> f64 {
        self.number("latency_ms") - self.number("excess_ms")
    }

    pub fn is_first_try_alone(&self) -> bool {
        (&self["attempts"], &self["aggregated"]) == ("1", "false") && !self["latency_ms"].is_empty()
    }
}

impl std::ops::Index<&str> for Row {
    type Output = str;

    fn index(&self, column: &str) -> &str {
        &self.0[column]
    }
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

/// How often a seeded test repeats: `usual`, unless the variable of this name asks for more.
pub fn rounds(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |it| it.parse().unwrap())
}
