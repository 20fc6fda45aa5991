//! A sweep's figures and page.

use std::process::Command;

use super::{EXPERIMENT, with_experiment};
use crate::harness::{Ran, Sandbox, assert_near};
use crate::prerequisites::any_tool;

const FIRST_COLOUR: &str = "#0072B2";
const HOSTILE: [&str; 3] = ["<script>document.title='run'</script>", "=1+1", "../x"];

/// These attributes of each such element in the first series' colour.
fn shapes<const N: usize>(svg: &str, tag: &str, attributes: [&str; N]) -> Vec<[f64; N]> {
    let svg = roxmltree::Document::parse(svg).unwrap();
    let own = svg
        .descendants()
        .filter(|it| it.has_tag_name(tag) && it.attribute("fill") == Some(FIRST_COLOUR));
    own.map(|it| attributes.map(|name| it.attribute(name).unwrap().parse().unwrap())).collect()
}

#[test]
fn points_and_bars_stand_where_their_values_say() {
    let sandbox = with_experiment(
        "\
lab: lab.yaml
set: {cache.size: 0, topology.links: [{a: r1, b: r3, delay: 0.5ms}], workload: {rate: 0.01, requests: 3}}
vary: {origins.delay: [0.4995s, 4500us, 49.5ms]}
figures:
  - {name: line, y: latency_mean_ms}
  - {name: log, y: latency_mean_ms, log: y}
  - {name: bars, y: latency_mean_ms, kind: bars}
  - {name: ranked, y: latency_mean_ms, kind: ranked}
  - {name: nothing, y: [hit_ratio, diversity]}
  - {name: zero, y: hit_ratio, log: [x, y]}
",
    );
    sandbox.sweep("out", &[]).succeeded();
    assert_eq!(sandbox.column("out/plots/line.csv", "mean"), ["1000", "10", "100"]);
    let svg = |name: &str| sandbox.read(&format!("out/plots/{name}.svg"));
    let share_of_middle = |name, side: usize| {
        let [a, b, c] = shapes(&svg(name), "circle", ["cx", "cy"]).try_into().unwrap();
        (b[side] - a[side]) / (c[side] - a[side])
    };
    assert_near(share_of_middle("line", 0), 45.0 / 495.0, 0.005);
    assert_near(share_of_middle("line", 1), 90.0 / 990.0, 0.005);
    assert_near(share_of_middle("log", 1), 0.5, 0.005);
    assert_near(share_of_middle("zero", 0), 0.509, 0.005);
    assert!(svg("zero").contains("0 is drawn at the foot"));
    let [[tall], _, [short]] = shapes(&svg("bars"), "rect", ["height"]).try_into().unwrap();
    assert_near(short / tall, 0.1, 0.005);
    let ranked = svg("ranked");
    let from_the_foot = [": 0.4995s", ": 49.5ms", ": 4500us"].map(|it| ranked.find(it).unwrap());
    assert!(from_the_foot.is_sorted());
    assert!(!svg("nothing").contains("e-1") && svg("nothing").contains("no value"));
    assert!(std::fs::read(sandbox.path("out/plots/bars.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_lightest_load_on_the_origins_ranks_first() {
    let sandbox = with_experiment(
        "\
lab: lab.yaml
vary: {cache.size: [0, 1000]}
figures: [{name: ranked, y: origin_load, kind: ranked}]
",
    );
    sandbox.sweep("out", &[]).succeeded();
    let ranked = sandbox.read("out/plots/ranked.svg");
    let from_the_foot = ["size: 0", "size: 1000"].map(|it| ranked.find(it).unwrap());
    assert!(from_the_foot.is_sorted());
}

#[test]
fn nothing_is_averaged_unless_the_figure_says_so() {
    let figures = "\
figures:
  - {name: apart, x: scheme, y: [hit_ratio, server_hit_ratio], kind: stacked}
  - {name: mean, x: scheme, y: hit_ratio, mean_over: cache.size}
  - {name: only, x: scheme, y: hit_ratio, where: {cache.size: 10.0}}
";
    let sandbox = with_experiment(&format!("{EXPERIMENT}{figures}"));
    sandbox.sweep("out", &[]).succeeded();
    let apart = sandbox.read("out/plots/apart.svg");
    assert!(apart.contains("cache.size: 0") && apart.contains("cache.size: 10"));
    assert_eq!(sandbox.table("out/plots/apart.csv").len(), 8);
    // Without caches there are no hits, so each seed's mean is half of its value with them.
    for (mean, only) in
        sandbox.table("out/plots/mean.csv").iter().zip(sandbox.table("out/plots/only.csv"))
    {
        assert_eq!((&mean["n"], &only["cache.size"]), ("2", "10"));
        assert_near(mean.number("ci_high"), only.number("ci_high") / 2.0, 1e-12);
    }
}

fn hostile_sweep() -> Sandbox {
    let [script, formula, path] = HOSTILE;
    let sandbox = with_experiment(&format!(
        r#"
name: "{path}"
about: "{script}"
lab: lab.yaml
set:
  topology.links: [{{a: "{script}", b: "{formula}"}}, {{a: "{formula}", b: "{path}"}}]
  origins.at: ["{path}"]
  consumers.at: ["{script}"]
titles: {{hit_ratio: "{script}"}}
studies:
  "{formula}":
    vary: {{name: ["{script}", "{formula}", "{path}"]}}
    cases: {{"@{script}": {{"{formula}": {{}}}}}}
    figures: [{{name: "{path}", x: name, y: hit_ratio, series: "@{script}"}}, {{title: "{script}", y: hit_ratio, kind: ranked}}]
    claims: [{{says: "{formula}", value: hit_ratio, is: 2.., cause: "{script}"}}]
"#
    ));
    sandbox.emu(&["sweep", "experiment.yaml"]).succeeded();
    let [folder] = sandbox.listing("results").try_into().unwrap();
    std::fs::rename(sandbox.path("results").join(folder), sandbox.path("out")).unwrap();
    sandbox
}

#[test]
fn users_names_stay_text_in_tables_figures_and_paths() {
    let sandbox = hostile_sweep();
    assert_eq!(sandbox.listing(""), ["experiment.yaml", "lab.yaml", "out", "results"]);
    assert_eq!(sandbox.column("out/runs.csv", "name"), [HOSTILE[0], "'=1+1", "../x"]);
    let plots = sandbox.listing("out/plots").into_iter().map(|it| format!("out/plots/{it}"));
    let files: Vec<String> =
        plots.chain(["runs", "summary", "claims"].map(|it| format!("out/{it}.csv"))).collect();
    assert_eq!(files.len(), 12);
    for file in files.iter().filter(|it| it.ends_with(".csv")) {
        let text = sandbox.read(file);
        assert!(
            !text
                .split([',', '\n'])
                .any(|cell| cell.trim_start_matches('"').starts_with(['=', '@'])),
            "{text}"
        );
    }
    for file in files.iter().filter(|it| it.ends_with(".svg")) {
        let svg = sandbox.read(file);
        assert!(svg.contains("&lt;script&gt;") && !svg.contains("<script"));
        roxmltree::Document::parse(&svg).unwrap();
    }
    sandbox
        .sweep("again", &["--baseline", "out", "--set", "expect.hit_ratio=baseline"])
        .succeeded();
}

#[test]
fn chromium_draws_the_page_with_no_network_and_runs_nothing() {
    let Some(browser) = any_tool(&["chromium-headless-shell", "google-chrome", "chromium"]) else {
        return;
    };
    if Sandbox::privileged("").is_none() {
        return;
    }
    let sandbox = hostile_sweep();
    std::fs::rename(sandbox.path("out/report.html"), sandbox.path("alone.html")).unwrap();
    let is_root = Command::new("unshare").args(["-n", "true"]).output().unwrap().status.success();
    let mut command = sandbox.command("timeout");
    command.args(["100", "unshare", if is_root { "-n" } else { "-rn" }]).arg(browser);
    command.args([
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--window-size=1000,2000",
        "--dump-dom",
        "--screenshot=page.png",
    ]);
    let dom = Ran::of(command.arg(format!("file://{}", sandbox.path("alone.html").display())))
        .succeeded()
        .stdout;
    assert!(dom.contains("<title>../x</title>") && dom.contains("&lt;script&gt;"), "{dom}");
    assert!(!["<script", "src=", "href=", "url("].iter().any(|it| dom.contains(it)));

    let file = std::fs::File::open(sandbox.path("page.png")).unwrap();
    let mut reader = png::Decoder::new(std::io::BufReader::new(file)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let samples = reader.next_frame(&mut pixels).unwrap().color_type.samples();
    let in_bars = pixels.chunks(samples).filter(|it| it[..3] == [0x00, 0x72, 0xb2]).count();
    assert!(in_bars > 50_000, "{in_bars}");
}
