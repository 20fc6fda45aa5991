//! Under `sudo`, without root, and without what a lab needs.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown, symlink};
use std::path::Path;

use nix::unistd::geteuid;

use crate::detached::Detached;
use crate::harness::{EMU, LINE, Ran, Sandbox};
use crate::links::PAIR;
use crate::prerequisites::{need, tool};

const NOBODY: u32 = 65534;
const AS_NOBODY: &str = "setpriv --reuid 65534 --regid 65534 --clear-groups";

/// A sandbox that the user `nobody` can write to, with copies of both programs.
fn open_to_nobody() -> Option<Sandbox> {
    let sandbox = Sandbox::privileged(LINE)?;
    tool("setpriv")?;
    need("privilege", geteuid().is_root(), "root").then_some(())?;
    fs::set_permissions(sandbox.path(""), Permissions::from_mode(0o777)).unwrap();
    // By another process: a file open for writing here could leak into a fork, and be busy.
    Ran::of(sandbox.command("cp").args([EMU, env!("CARGO_BIN_EXE_emu-forwarder"), "."]))
        .succeeded();
    Some(sandbox)
}

fn shell(sandbox: &Sandbox, wrapper: &[&str], script: &str) -> Ran {
    Ran::of(sandbox.command("env").args(wrapper).args(["sh", "-ec", script, EMU]))
}

fn assert_all_owned_by_nobody(path: &Path) {
    let metadata = fs::symlink_metadata(path).unwrap();
    assert_eq!((metadata.uid(), metadata.gid()), (NOBODY, NOBODY), "{}", path.display());
    for entry in fs::read_dir(path).into_iter().flatten() {
        assert_all_owned_by_nobody(&entry.unwrap().path());
    }
}

#[test]
fn under_real_sudo_the_results_belong_to_the_user() {
    let (Some(sandbox), Some(_)) = (open_to_nobody(), tool("sudo")) else { return };
    sandbox.write("sudoers", "Defaults !fqdn\nnobody ALL=(root) NOPASSWD: ALL\n");
    fs::set_permissions(sandbox.path("sudoers"), Permissions::from_mode(0o440)).unwrap();
    // The rule exists only in a mount namespace of this test.
    let script = format!(
        "mount --bind sudoers /etc/sudoers; {AS_NOBODY} sudo ./emu up lab.yaml --slowdown 1"
    );
    assert!(
        shell(&sandbox, &["unshare", "-mn"], &script).succeeded().stdout.contains("100 of 100")
    );
    assert_all_owned_by_nobody(&sandbox.path("results"));
}

#[test]
fn programs_run_as_the_user_behind_sudo_and_need_no_root() {
    let Some(sandbox) = rootless() else { return };
    let script = "id -u; echo $EMU_NODE $(hostname); test -w /run/nfd/nfd.sock; getent hosts r3";
    sandbox.write("lab.yaml", format!("{LINE}programs: [{{at: r2, run: [sh, -ec, '{script}']}}]"));
    let sudo = ["SUDO_UID=65534", "SUDO_GID=65534"];
    let runs = [
        ("sudo", shell(&sandbox, &sudo, "umask 077; ./emu up lab.yaml --out sudo"), "65534"),
        ("plain", as_nobody(&sandbox, "./emu up lab.yaml --out plain"), "0"),
    ];
    for (out, ran, user) in runs {
        ran.ended(1, &["the programs sent no Interest"]);
        let log = sandbox.results(out).text("logs/program0-001-r2.log");
        assert!(log.starts_with(&format!("{user}\nr2 r2\n198.19.0.3")), "{log}");
        assert_all_owned_by_nobody(&sandbox.path(out));
    }
}

/// One download at a time, of 100 large chunks at once.
fn absorb_bursts(backend: &str) {
    let Some(sandbox) = rootless() else { return };
    let bursts = "{chunk_size: 8KB, object_size: 100, window: 100, loop: closed, think: 100ms, requests: 10}";
    sandbox.write("lab.yaml", PAIR);
    let flags = format!("--slowdown 1 --link-backend {backend} --set 'workload={bursts}'");
    as_nobody(&sandbox, &format!("./emu up lab.yaml --out out {flags}")).succeeded();
    let summary = sandbox.results("out").summary;
    assert_eq!([&summary["satisfied"], &summary["timing"]["unexplained_drops"]], [1000, 0]);
}

#[test]
fn without_root_a_burst_loses_nothing() {
    absorb_bursts("relay");
}

#[test]
#[ignore = "needs netem; scripts/test-netem runs it, on a kernel with the stock socket buffers"]
fn without_root_a_burst_loses_nothing_under_netem_or_the_relay() {
    ["netem", "relay"].into_iter().for_each(absorb_bursts);
}

fn as_nobody(sandbox: &Sandbox, command: &str) -> Ran {
    shell(sandbox, &["EMU_STATE=nobodys"], &format!("{AS_NOBODY} {command}"))
}

fn rootless() -> Option<Sandbox> {
    let sandbox = open_to_nobody()?;
    let is_allowed = as_nobody(&sandbox, "unshare -rnmpf true").code == Some(0);
    need("privilege", is_allowed, "user namespaces for ordinary users").then_some(sandbox)
}

#[test]
fn tiscali_runs_with_no_root() {
    let Some(sandbox) = rootless() else { return };
    let short = "--set 'workload={warmup: 1000, rate: 100, requests: 100}'";
    let summary =
        as_nobody(&sandbox, &format!("./emu up tiscali.yaml --slowdown 1 --json {short}")).json();
    assert_eq!([&summary["routers"], &summary["satisfied"]], [161, 100]);
    assert_all_owned_by_nobody(&sandbox.path("results"));
    let findings = as_nobody(&sandbox, "./emu doctor --json").json();
    assert_eq!(findings[1]["found"], "without root, in a user namespace");
}

#[test]
fn a_detached_lab_needs_no_root_and_is_its_owners_alone() {
    let (Some(lab), Some(_)) = (rootless().map(Detached), tool("ping")) else { return };
    lab.on_lab(&["up", "--detach"], &[]).succeeded();
    assert_eq!(as_nobody(&lab, "./emu ls --json").json(), serde_json::json!([]));
    for command in ["ls", "exec lab r1 -- true", "down lab", "down --all"] {
        as_nobody(&lab, &format!("env EMU_STATE=state ./emu {command}")).ended(1, &["yours alone"]);
    }
    as_nobody(&lab, "ls state").ended(2, &["Permission denied"]);
    as_nobody(&lab, "./emu down lab").ended(2, &["no lab of yours", "sudo"]);

    lab.write(
        "script",
        "\
trap './emu down --all' EXIT
./emu up lab.yaml --detach
./emu link lab r1 r2 --delay 6ms
./emu exec lab r1 -- sh -ec 'test -S /run/nfd/nfd.sock; ping -c 1 origin-r3'
./emu capture lab r1 r2 --out results/link.pcap --count 2 2> capture.log &
until grep -q capturing capture.log; do kill -0 $!; sleep 0.05; done
./emu run lab --slowdown 1
wait $!
./emu show lab r2
",
    );
    let output = as_nobody(&lab, "sh -e script").ended(0, &["lab is down"]).stdout;
    assert!(output.contains("100 of 100") && output.contains("1 received"), "{output}");
    assert_all_owned_by_nobody(&lab.path("results"));
    lab.exec("r1", &["true"]).succeeded();
}

#[test]
fn with_no_root_and_no_user_namespaces_the_message_gives_the_fix() {
    let (Some(sandbox), Some(_)) = (Sandbox::privileged(LINE), tool("setpriv")) else { return };
    // The limit is that of the user namespace made here, not the host's.
    let denied = |command: &str| {
        let script = "echo 0 > /proc/sys/user/max_user_namespaces; \
                      setpriv --bounding-set -all --inh-caps -all \"$0\" ";
        shell(&sandbox, &["unshare", "-r"], &(script.to_owned() + command))
    };
    let fixes = ["sudo", "user.max_user_namespaces", "apparmor", "--privileged"];
    denied("up lab.yaml").ended(1, &fixes);
    assert_eq!(sandbox.listing(""), ["lab.yaml"]);
    denied("up lab.yaml --detach").ended(1, &fixes);
    assert!(sandbox.listing("state").is_empty());
    let diagnosis = denied("doctor").ended(1, &["emu sim"]).stdout;
    assert!(diagnosis.contains("user namespaces are off") && diagnosis.contains("fix: use sudo"));
}

#[test]
fn the_file_limit_is_raised_or_the_number_needed_is_named() {
    let lab = "topology: {generate: {kind: line, routers: 40}}\nworkload: {warmup: 0, requests: 5}";
    let Some(sandbox) = Sandbox::privileged(lab) else { return };
    shell(&sandbox, &[], "ulimit -n 64; \"$0\" up lab.yaml")
        .ended(1, &["needs 195 open files", "ulimit -n 195"]);
    assert_eq!(sandbox.listing(""), ["lab.yaml"]);
    shell(&sandbox, &[], "ulimit -n 195; ulimit -Sn 64; \"$0\" up lab.yaml --slowdown 1")
        .succeeded();
}

#[test]
fn a_full_disk_fails_the_run_and_leaves_no_summary() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let script = "mkdir small; mount -t tmpfs -o size=48k none small; \
                  \"$0\" up lab.yaml --slowdown 1 --out small/out --set 'workload={rate: 2000, requests: 9000}' \
                  || { code=$?; ls small/out; exit $code; }";
    let ran =
        shell(&sandbox, &["unshare", "-rm"], script).ended(1, &["cannot write", "No space left"]);
    assert!(ran.stdout.contains("requests.csv") && !ran.stdout.contains("summary.json"));
    assert_eq!(sandbox.processes(), []);
}

#[test]
fn forwarders_and_the_relay_keep_no_capability() {
    let Some(sandbox) = Sandbox::privileged(LINE) else { return };
    let mut running =
        sandbox.start("out", &["--link-backend", "relay"], &["workload.duration=60s"]);
    running.await_output("measuring");
    for process in ["forwarder r1", "forwarder origin-r3", "lab-relay"] {
        let status =
            fs::read_to_string(format!("/proc/{}/status", sandbox.process(process))).unwrap();
        let sets: Vec<&str> = status.lines().filter(|it| it.starts_with("Cap")).collect();
        assert!(
            sets.len() == 5 && sets.iter().all(|it| it.ends_with("0000000000000000")),
            "{status}"
        );
        assert!(status.contains("NoNewPrivs:\t1"));
    }
}

#[test]
fn root_follows_no_link_that_another_user_has_planted() {
    let Some(sandbox) = open_to_nobody() else { return };
    sandbox.write("secret/keep", "root's");
    sandbox.write("experiment.yaml", "lab: lab.yaml");
    let plant = |link: &str, target: &str| {
        let _ = fs::remove_dir_all(sandbox.path(link));
        let _ = fs::remove_file(sandbox.path(link));
        symlink(sandbox.path(target), sandbox.path(link)).unwrap();
        lchown(sandbox.path(link), Some(NOBODY), None).unwrap();
    };
    plant("results", "secret");
    symlink("results", sandbox.path("roots")).unwrap();
    for command in [
        "sim lab.yaml",
        "up lab.yaml --out results/a/b",
        "sweep experiment.yaml --out roots/a",
        "sim lab.yaml --out a --junit results/a.xml",
    ] {
        sandbox
            .emu(&command.split(' ').collect::<Vec<_>>())
            .ended(2, &["results is a link of user 65534"]);
    }
    sandbox.emu(&["sweep", "experiment.yaml", "--out", "sweep"]).succeeded();
    for name in ["runs", "jobs", "plots"] {
        plant(&format!("sweep/{name}"), "secret");
        assert_ne!(
            sandbox.emu(&["sweep", "experiment.yaml", "--out", "sweep"]).code,
            Some(0),
            "{name}"
        );
        fs::remove_file(sandbox.path(&format!("sweep/{name}"))).unwrap();
    }
    sandbox.emu(&["sim", "lab.yaml", "--out", "out"]).succeeded();
    ["out/report.html", "out/.report.html.partial"].iter().for_each(|it| plant(it, "secret/keep"));
    sandbox.emu(&["report", "out"]).succeeded();
    assert_eq!(sandbox.listing("secret"), ["keep"]);
    assert_eq!(fs::read_to_string(sandbox.path("secret/keep")).unwrap(), "root's");
    // The one who ran sudo may lead their own results anywhere.
    shell(&sandbox, &["SUDO_UID=65534", "SUDO_GID=65534"], "./emu sim lab.yaml").succeeded();
}
