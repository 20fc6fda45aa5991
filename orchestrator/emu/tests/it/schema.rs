//! The JSON Schemas, against the readers and a real validator.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::detached::script;
use crate::harness::{LINE, Ran, Sandbox};
use crate::prerequisites::python_tool;

const LAB: &str = include_str!("../../../../schema/lab.json");
const EXPERIMENT: &str = include_str!("../../../../schema/experiment.json");
const STRANGER: &str = "qqqqqq";

fn files_in(folder: &str) -> impl Iterator<Item = PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    fs::read_dir(folder).unwrap().map(|it| it.unwrap().path())
}

/// A line for each place where a file does not fit, which starts with the file's name.
fn misfits(sandbox: &Sandbox, python: &Path, schema: &str, files: Vec<PathBuf>) -> String {
    sandbox.write("schema.json", schema);
    let mut validator = sandbox.command(python);
    Ran::of(validator.args([&script("validate"), "schema.json"]).args(files)).succeeded().stdout
}

#[test]
fn the_published_files_are_current() {
    for (subject, published) in [("lab", LAB), ("experiment", EXPERIMENT)] {
        assert!(Sandbox::new("").emu(&["schema", subject]).stdout == published, "run `make docs`");
    }
}

#[test]
fn every_lab_and_experiment_that_we_ship_or_store_fits_and_a_typo_does_not() {
    let (sandbox, Some(python)) =
        (Sandbox::new("cache: {placement: {name: fixed, q: 1}}"), python_tool("python"))
    else {
        return;
    };
    let misfits = |schema, files| misfits(&sandbox, &python, schema, files);
    let stored = files_in("tests/stored").map(|it| it.join("lab.yaml")).filter(|it| it.exists());
    assert_eq!(misfits(LAB, files_in("../../topologies").chain(stored).collect()), "");
    assert_eq!(misfits(EXPERIMENT, files_in("../../experiments").collect()), "");
    assert!(misfits(LAB, vec!["lab.yaml".into()]).contains("'q' was unexpected"));
}

/// A line of a lab with a gap, values that are valid there, and values that are not.
const VALUES: &[(&str, &str, &str)] = &[
    ("seed: _", "0 | 1e6 | 1_000 | '7' | null", "-1 | 1.5 | many | true | [1]"),
    ("format: _", "1", "0 | 2"),
    ("routing: _", "hops", "shortest | 1"),
    ("reconverge: _", "0s | 2min | never | Never", "1 | soon"),
    ("link_defaults: {delay: _}", "5ms | 2.5 MS | 1e3us | 40µs | null", "5 | 5m | fast"),
    ("link_defaults: {loss: _}", "0 | 0.1% | 100 %", "0.1 | half"),
    ("link_defaults: {rate: _}", "1Gbit | 2.5Mbps | 64 kbit/s | unlimited", "100 | 10MB"),
    ("link_defaults: {queue: _}", "1 | 1000000", "0 | 1000001"),
    ("origins: {delay: _}", "5ms | 15ms..35ms | 1ms .. 1s", "15..35ms | 15ms.."),
    ("origins: {reputation: _}", "2 | [1, 0.001]", "0 | [1, 0] | high"),
    ("origins: {at: {random: _}}", "1 | 3", "0 | 20001 | some"),
    ("consumers: {per_router: _}", "3 | 100..300", "0 | 1.5 | 1..many"),
    ("cache: {size: _}", "0 | 1e3 | 10MB | 1.5 GiB", "-1 | 1.5 | 10Tbit | 1000000001"),
    ("cache: {total: _}", "0.3 | 30% | 200%", "2 | 30MB"),
    ("cache: {placement: {name: fixed, p: _}}", "0 | 1 | 5e-1", "1.1 | half"),
    ("nodes: {r1: {forwarder: none, prefixes: _}}", "/a | [/a, /b/c]", "a | [/a, 1]"),
    ("workload: {zipf: _}", "0 | 1000 | 8e-1", "-0.1 | 1000.5 | steep"),
    ("workload: {retries: _}", "0 | 15", "16"),
    ("workload: {warmup: _}", "0 | 1e4 | auto", "-1 | long"),
    ("workload: {chunk_size: _}", "1 | 61440 | 1KB", "0 | 61441 | 1Kbit"),
    (
        "workload: {object_size: _}",
        "3 | 1MB | {distribution: geometric, mean: 2.5}",
        "100001 | big",
    ),
    ("workload: {pollution: _}", "0.5 | 50%", "50"),
    ("workload: {locality: {depth: _}}", "1 | 1000000", "0 | 1000001"),
    ("events: [{at: 1s, link: [r1, r2], down: _}]", "true | no | 'Yes'", "maybe | 1"),
    ("events: [{at: 1s, link: _, down: true}]", "[r1, r2]", "[r1] | [r0, r1, r2] | r1"),
    ("topology: {generate: {kind: ring, routers: _}}", "3", "2 | 20001"),
];

#[test]
fn the_schema_and_the_reader_agree_on_types_units_and_ranges() {
    let (sandbox, Some(python)) = (Sandbox::new(""), python_tool("python")) else {
        return;
    };
    sandbox.write("base.yaml", "topology: {generate: {kind: line, routers: 3}}");
    let mut cases = Vec::new();
    for (line, valid, invalid) in VALUES {
        for (values, is_valid) in [(valid, true), (invalid, false)] {
            for line in values.split(" | ").map(|it| line.replace(" _", &format!(" {it}"))) {
                let file = format!("case-{}.yaml", cases.len());
                sandbox.write(&file, format!("extends: base.yaml\n{line}"));
                cases.push((file, line, is_valid));
            }
        }
    }
    let misfits = misfits(&sandbox, &python, LAB, cases.iter().map(|it| (&it.0).into()).collect());
    for (file, line, is_valid) in cases {
        assert_eq!(!misfits.contains(&file), is_valid, "the schema, on {line}");
        let code = sandbox.emu(&["check", "--yaml", &file]).code;
        assert_eq!(code, Some(if is_valid { 0 } else { 2 }), "the reader, on {line}");
    }
}

#[test]
fn the_schemas_defaults_are_what_a_lab_gets() {
    let sandbox = Sandbox::new(LINE);
    let settings = ["workload=null", "cache=null", "topology.links.0.rate=1Gbit"];
    let printed = sandbox.on_lab(&["check", "--yaml"], &settings).succeeded().stdout;
    let lab: Value = serde_yaml::from_str(&printed).unwrap();
    let schema: Value = serde_json::from_str(LAB).unwrap();
    for (section, keys) in [
        ("", "format seed routing"),
        ("/link_defaults", "delay jitter loss rate queue"),
        ("/origins", "replicas shares reputation"),
        ("/consumers", "per_router"),
        ("/cache", "size"),
        ("/workload", "catalog zipf rate loop warmup object_size window chunk_size retries"),
    ] {
        for path in keys.split(' ').map(|key| format!("{section}/{key}")) {
            let default = schema.pointer(&(path.replace('/', "/properties/") + "/default"));
            assert_eq!(default, Some(lab.pointer(&path).unwrap()), "{path}");
        }
    }
}

/// For each mapping with fixed keys: a document that has an unknown one there, and the known ones.
fn probes(schema: &Value, root: &Value, depth: usize) -> Vec<(Value, Vec<String>)> {
    if let Some(name) = schema["$ref"].as_str() {
        return if depth > 0 {
            probes(root.pointer(&name[1..]).unwrap(), root, depth - 1)
        } else {
            Vec::new()
        };
    }
    let under = |inner: &Value, wrap: &dyn Fn(Value) -> Value| -> Vec<_> {
        let found = if inner.is_object() { probes(inner, root, depth) } else { Vec::new() };
        found.into_iter().map(|(document, keys)| (wrap(document), keys)).collect()
    };
    let mut all = under(&schema["then"], &|mut document| {
        for (tag, value) in schema["if"]["properties"].as_object().into_iter().flatten() {
            document[tag] = value["const"].clone();
        }
        document
    });
    all.extend(schema["allOf"].as_array().into_iter().flatten().flat_map(|it| under(it, &|it| it)));
    all.extend(under(&schema["items"], &|it| json!([it])));
    if let (Some(keys), false) =
        (schema["properties"].as_object(), schema["additionalProperties"] != false)
    {
        all.push((json!({STRANGER: 1}), keys.keys().cloned().collect()));
        all.extend(keys.iter().flat_map(|(key, inner)| under(inner, &|it| json!({key: it}))));
    }
    all.extend(under(&schema["additionalProperties"], &|it| json!({"r1": it})));
    all
}

#[test]
fn the_readers_take_exactly_the_schemas_keys() {
    let sandbox = Sandbox::new("topology: {links: [{a: r2, b: r3}]}");
    for (schema, command, least) in [(LAB, "check", 100), (EXPERIMENT, "sweep", 10)] {
        let schema: Value = serde_json::from_str(schema).unwrap();
        let probes = probes(&schema, &schema, 1);
        assert!(probes.len() >= least);
        for (mut document, mut keys) in probes {
            complete(&mut document, command);
            sandbox.write("probe.yaml", document.to_string());
            let error = sandbox.emu(&[command, "probe.yaml"]).ended(2, &[STRANGER]).stderr;
            let mut taken: Vec<_> = error
                .split_once("use one of: ")
                .unwrap()
                .1
                .lines()
                .next()
                .unwrap()
                .split(", ")
                .collect();
            taken.sort_unstable();
            keys.sort();
            assert_eq!(keys, taken, "{document}");
        }
    }
}

/// Adds what is read before the unknown key is met.
fn complete(document: &mut Value, command: &str) {
    if command == "sweep" {
        return document["lab"] = "lab.yaml".into();
    }
    let router = if document["groups"].is_object() { "r2" } else { "r1" };
    let topology = &mut document["topology"];
    if topology["stand_in"].is_object() {
        topology["map"] = "rocketfuel:3257".into();
    } else if topology["links"].is_null() && topology["generate"].is_null() {
        topology["links"] = json!([{"a": router, "b": "r3"}]);
    } else if let Some(link) = topology.get_mut("links").map(|it| &mut it[0]) {
        (link["a"], link["b"]) = ("r1".into(), "r2".into());
    }
    if let Some(program) = document.pointer_mut("/programs/0") {
        program["run"] = "true".into();
    }
    if let Some(event) = document.pointer_mut("/events/0") {
        (event["at"], event["stop"]) = ("1s".into(), true.into());
    }
}
