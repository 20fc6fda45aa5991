//! Result folders that released versions wrote. Every later version must open them whole.

use std::path::Path;

use serde_json::Value;

use crate::harness::{Ran, Sandbox};

fn keys(value: &Value, path: &str) -> Vec<String> {
    let below = |(key, child): (&String, &Value)| keys(child, &format!("{path}/{key}"));
    value.as_object().map_or(vec![path.to_owned()], |it| it.iter().flat_map(below).collect())
}

#[test]
fn a_format_1_folder_redraws_and_reruns_with_the_same_requests_and_columns() {
    let Some(sandbox) = Sandbox::privileged("extends: old/lab.yaml") else { return };
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1");
    Ran::of(sandbox.command("cp").arg("-r").arg(stored).arg("old")).succeeded();
    sandbox.emu(&["report", "old"]).succeeded();
    let (old, new) = (sandbox.results("old"), sandbox.up(&[]));
    assert!(old.text("report.html").contains("<svg"));
    assert_eq!(new.stream(), old.stream());
    assert_eq!(new.link("origin-r3", "r3")["delay_ms"], old.link("origin-r3", "r3")["delay_ms"]);
    for file in ["requests.csv", "nodes.csv", "links.csv"] {
        assert!(new.text(file).starts_with(old.text(file).lines().next().unwrap()), "{file}");
    }
    for key in keys(&old.summary, "") {
        assert!(new.summary.pointer(&key).is_some(), "{key}");
    }
}
