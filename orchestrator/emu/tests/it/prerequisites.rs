//! What a test needs from the machine. A test that lacks something says so and is skipped, unless
//! `EMU_TEST_REQUIRE` lists that kind of need (`privilege`, `tools`, `maps`, `data`, `nfd`): then it
//! fails. Kinds in `EMU_TEST_SKIP` count as lacking, and are skipped without a word.

use std::env;
use std::io::Write;
use std::path::{Path, PathBuf};

/// Passes on whether the need is met.
pub fn need(kind: &str, is_met: bool, what: &str) -> bool {
    if env::var("EMU_TEST_SKIP").is_ok_and(|skipped| skipped.contains(kind)) {
        return false;
    }
    if !is_met {
        let required = env::var("EMU_TEST_REQUIRE").unwrap_or_default();
        assert!(!required.contains(kind), "this test needs {what}");
        let test = std::thread::current().name().unwrap_or("a test").to_owned();
        // Not eprintln, which the harness hides when a test passes.
        let _ = writeln!(std::io::stderr(), "SKIPPED {test}: it needs {what}");
    }
    is_met
}

/// Third-party data that is not ours to commit: in `EMU_TEST_DATA`, or `shared` beside the checkout.
pub fn data_folder() -> PathBuf {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
    env::var_os("EMU_TEST_DATA").map_or(beside, PathBuf::from)
}

pub fn reference_data(relative: &str) -> Option<PathBuf> {
    let path = data_folder().join(relative);
    need("data", path.exists(), &format!("{relative} under EMU_TEST_DATA")).then_some(path)
}

pub fn tool(name: &str) -> Option<PathBuf> {
    any_tool(&[name])
}

pub fn any_tool(names: &[&str]) -> Option<PathBuf> {
    let found = names.iter().find_map(|name| on_path(name));
    need("tools", found.is_some(), &format!("the program {}", names.join(" or ")));
    found
}

/// A program of NFD or ndn-tools, which no registry has.
pub fn nfd_tool(name: &str) -> Option<PathBuf> {
    let found = on_path(name);
    need("nfd", found.is_some(), &format!("the program {name}"));
    found
}

pub fn on_path(name: &str) -> Option<PathBuf> {
    let folders = env::var("PATH").unwrap_or_default() + ":/usr/sbin:/sbin";
    env::split_paths(&folders).map(|it| it.join(name)).find(|it| it.is_file())
}

/// A program of the Python environment that `scripts/setup test` makes.
pub fn python_tool(name: &str) -> Option<PathBuf> {
    installed(&format!("test-python/bin/{name}"))
}

/// What `scripts/setup test` has put at this path under the build's folder.
pub fn installed(relative: &str) -> Option<PathBuf> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let target = env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
    let path = workspace.join(target).join(relative);
    need("tools", path.exists(), &format!("{relative}, which `scripts/setup test` installs"))
        .then_some(path)
}
