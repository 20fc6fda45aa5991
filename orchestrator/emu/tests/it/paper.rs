//! `emu report --paper`, read by Poppler and typeset by pdfLaTeX.

use std::fs;

use crate::harness::{LINE, Ran, Sandbox, assert_near};
use crate::prerequisites::tool;

const HOSTILE: &str = r"[a]_b%c$d#e&f~g^h{i\input{x}é東";

fn with_tools(lab: &str) -> Option<Sandbox> {
    tool("pdflatex").and(tool("pdftotext")).map(|_| Sandbox::new(lab))
}

fn output(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> String {
    let ran = Ran::of(sandbox.command(program).args(arguments));
    assert_eq!((ran.code, ran.stderr.as_str()), (Some(0), ""), "{}", ran.stdout);
    ran.stdout
}

fn text_of(sandbox: &Sandbox, pdf: &str) -> String {
    output(sandbox, "pdftotext", &[pdf, "-"]).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Checks each PDF, and returns their widths in points.
fn widths_of_figures(sandbox: &Sandbox, folder: &str) -> Vec<f64> {
    let pdfs =
        sandbox.listing(&format!("{folder}/paper")).into_iter().filter(|it| it.ends_with(".pdf"));
    let check = |name: String| {
        let pdf = format!("{folder}/paper/{name}");
        let fonts = output(sandbox, "pdffonts", &[&pdf]);
        assert!(fonts.lines().skip(2).map(|it| it.contains("yes yes yes")).eq([true]), "{fonts}");
        assert_eq!(output(sandbox, "pdfimages", &["-list", &pdf]).lines().count(), 2);
        let page = output(sandbox, "pdftotext", &["-bbox", &pdf, "-"]);
        let numbers = |line: &str| -> Vec<f64> {
            line.split('"').skip(1).step_by(2).map_while(|it| it.parse().ok()).collect()
        };
        let [width, height] = numbers(page.lines().find(|it| it.contains("<page")).unwrap())[..]
        else {
            panic!()
        };
        for word in page.lines().filter(|it| it.contains("<word")) {
            let [left, top, right, bottom] = numbers(word)[..4] else { panic!() };
            assert!(
                left >= -0.5 && top >= -0.5 && right <= width + 0.5 && bottom <= height + 0.5,
                "{pdf}: {word}"
            );
            // The font's line is 1.164 of its size, whichever way the word is turned. Signs that
            // overlap are read as one word.
            assert!(
                word.contains("~~")
                    || [right - left, bottom - top]
                        .iter()
                        .any(|it| (7.0..8.0).contains(&(it / 1.164))),
                "{pdf}: {word}"
            );
        }
        width
    };
    pdfs.map(check).collect()
}

/// Includes everything in a document of another folder, and returns that document's text.
fn typeset(sandbox: &Sandbox, folder: &str) -> String {
    let preview = sandbox.read(&format!("{folder}/paper/preview.ltx"));
    sandbox.write("main.tex", preview.replace(r"\input{", &format!(r"\input{{{folder}/paper/")));
    let log =
        output(sandbox, "pdflatex", &["-halt-on-error", "-interaction=nonstopmode", "main.tex"])
            .replace('\n', "");
    assert!(
        !log.contains("Overfull") && !log.contains("too large") && !log.contains("pdfTeX warning"),
        "{log}"
    );
    let files = sandbox.listing(&format!("{folder}/paper"));
    assert!(
        files
            .iter()
            .filter(|it| it.ends_with(".pdf") || it.ends_with(".tex"))
            .all(|it| log.contains(it))
    );
    text_of(sandbox, "main.pdf")
}

#[test]
fn a_runs_figures_fit_a_column_and_its_tables_have_the_summarys_intervals() {
    let Some(lab) = with_tools("extends: congestion.yaml") else { return };
    let results = lab.sim(&[]);
    assert_eq!(lab.emu(&["report", "out0", "--paper"]).succeeded().stdout, "out0/paper\n");
    assert!(widths_of_figures(&lab, "out0").iter().map(|it| it.round()).eq([240.0; 9]));
    assert!(!text_of(&lab, "out0/paper/latency-cdf.pdf").contains("congestion"));
    let ends = [0, 1].map(|it| results.summary["intervals"]["hit_ratio"][it].as_f64().unwrap());
    let (text, version) = (typeset(&lab, "out0"), results.summary["version"].as_str().unwrap());
    assert!(
        text.contains(&format!(
            "{:.3} [{:.3}, {:.3}]",
            results.metric("hit_ratio"),
            ends[0],
            ends[1]
        )),
        "{text}"
    );
    assert!(text.contains(&format!("We used emu {version}.")) && text.contains("Zipf 0.8"));

    lab.emu(&["report", "out0", "--paper", "--columns", "2"]).succeeded();
    assert!(widths_of_figures(&lab, "out0").iter().all(|it| it.round() == 504.0));
}

#[test]
fn a_built_in_experiment_typesets_whole() {
    let Some(lab) = with_tools("") else { return };
    let short =
        ["--quick", "--set", "quick.seeds=2", "--set", "workload={warmup: 0, requests: 50}"];
    lab.emu(
        &[&["sweep", "max-utility.yaml", "--mode", "simulated", "--out", "out"], &short[..]]
            .concat(),
    )
    .succeeded();
    for flags in [&[][..], &["--columns", "1"]] {
        lab.emu(&[&["report", "out", "--paper"], flags].concat()).succeeded();
        assert!(widths_of_figures(&lab, "out").len() > 3);
        assert!(typeset(&lab, "out").contains("whether they hold"));
    }
}

#[test]
fn doubts_stay_on_every_figure_and_table() {
    let stand_in = "topology: {map: 'ccnsim:abilene', stand_in: {kind: line, routers: 3}}
link_defaults: {loss: 30%}\nworkload: {warmup: 0, requests: 200, retries: 0}";
    let Some(lab) = with_tools(stand_in) else { return };
    lab.write("experiment.yaml", "lab: lab.yaml\nvary: {cache.size: [1, 2]}");
    lab.sweep("sweep", &[]).succeeded();
    let _runs = [lab.sim(&[]), lab.sim(&["cache.size=5"])];
    for (folder, arguments) in [
        ("out0", &["out0"][..]),
        ("sweep", &["sweep"]),
        ("both", &["out0", "out1", "--out", "both"]),
    ] {
        lab.emu(&[&["report", "--paper"], arguments].concat()).succeeded();
        widths_of_figures(&lab, folder);
        typeset(&lab, folder);
        for name in lab.listing(&format!("{folder}/paper")) {
            let path = format!("{folder}/paper/{name}");
            let text = match name.split_once('.').unwrap() {
                (_, "pdf") => text_of(&lab, &path),
                ("" | "figures" | "tables" | "preview" | "differences", _) => continue,
                _ => lab.read(&path).to_uppercase(),
            };
            assert!(text.contains("STAND-IN") && text.contains(" FAILED"), "{path}: {text}");
        }
    }
}

#[test]
fn untrusted_timing_and_a_slowed_clock_are_printed() {
    let Some(lab) = tool("pdftotext").and(Sandbox::privileged(crate::harness::SHORT_LINKS)) else {
        return;
    };
    lab.up_with(&["--slowdown", "2"], &["link_defaults.delay=1us", "workload.warmup=0"]);
    lab.emu(&["report", "out0", "--paper"]).succeeded();
    assert!(
        text_of(&lab, "out0/paper/latency-cdf.pdf").contains("UNTRUSTED TIMING clock slowed 2×")
    );
    assert!(lab.read("out0/paper/results.tex").contains("UNTRUSTED TIMING"));
    assert!(lab.read("out0/paper/methods.tex").contains("slowed by a factor of 2"));
}

#[test]
fn a_comparison_of_objects_with_sizes_has_the_byte_hit_ratio_among_its_results() {
    let lab = Sandbox::new(LINE);
    lab.write("own.csv", "time_s,object,size\n0,a,100\n1,b,5000\n2,a,100\n");
    let _runs = ["lru", "gdsf"].map(|it| {
        lab.sim(&["workload={trace: own.csv, requests: null}", &format!("cache.replacement={it}")])
    });
    lab.emu(&["report", "out0", "out1", "--out", "both", "--paper"]).succeeded();
    assert!(lab.read("both/paper/results.tex").contains("byte hit ratio & 0.019 & 0.019"));
    assert!(lab.path("both/paper/byte-hit-ratio.pdf").exists());
    let methods = lab.read("both/paper/methods.tex");
    assert!(
        methods.contains("3 object requests from empty caches") && methods.contains("in own.csv"),
        "{methods}"
    );
}

#[test]
fn no_table_rounds_a_rare_hit_or_loss_away() {
    let lab = Sandbox::new(LINE);
    let rare = "workload={catalog: 100000, zipf: 0, requests: 30000, retries: 0}";
    let results = lab.sim(&[rare, "link_defaults.loss=0.005%"]);
    let [hits, satisfied] = ["hit_ratio", "satisfied_ratio"].map(|it| results.metric(it));
    assert!(
        0.0 < hits && hits < 0.0005 && 0.9995 < satisfied && satisfied < 1.0,
        "{hits} {satisfied}"
    );
    lab.emu(&["report", "out0", "--paper"]).succeeded();
    let table = lab.read("out0/paper/results.tex");
    let printed = |metric: &str| -> f64 {
        let (_, cells) = table.split_once(&format!("\n{metric} & ")).unwrap();
        cells.split(' ').next().unwrap().parse().unwrap()
    };
    assert_near(printed("hit ratio"), hits, hits / 20.0);
    assert!(printed("satisfied ratio") < 1.0, "{table}");
}

#[test]
fn a_sweeps_narrow_interval_is_not_printed_as_none() {
    let lab = Sandbox::new(LINE);
    let experiment = "{lab: lab.yaml, seeds: 5, set: {workload: {requests: 20000}, cache.size: 0}, \
        vary: {link_defaults.jitter: [100us]}, figures: [{name: times, y: latency_mean_ms}]}";
    lab.write("experiment.yaml", experiment);
    lab.sweep("out", &["--set", "workload.rate=1"]).succeeded();
    lab.emu(&["report", "out", "--paper"]).succeeded();
    let table = lab.read("out/paper/times.tex");
    let (_, margin) = table.split_once(r"$\pm$ ").unwrap();
    let margin: f64 = margin.split(' ').next().unwrap().parse().unwrap();
    assert!(0.0 < margin && margin < 0.05, "{table}");
}

#[test]
fn users_text_stays_text() {
    let Some(lab) = with_tools(LINE) else { return };
    let experiment = format!(
        "name: '{HOSTILE}'\nlab: lab.yaml\ncases: {{scheme: {{'{HOSTILE}': {{}}, '*': {{cache.size: 2}}}}}}\n\
         figures: [{{name: 'méthods', y: hit_ratio}}, {{name: methods, y: stretch, title: '{HOSTILE}'}}]\n\
         claims: [{{says: '{HOSTILE}', value: hit_ratio, is: 0..}}]"
    );
    lab.write("experiment.yaml", experiment);
    lab.sweep("out", &[]).succeeded();
    lab.emu(&["report", "out", "--paper"]).succeeded();
    assert!(
        text_of(&lab, "out/paper/latency-cdf.pdf").contains(&HOSTILE.replace('東', "[U+6771]"))
    );
    let text = typeset(&lab, "out");
    assert!(
        text.contains("b%c$d#e&f")
            && text.contains(r"h{i\input{x}")
            && text.contains("We used emu"),
        "{text}"
    );
}

#[test]
fn files_that_the_user_edited_or_added_are_never_lost() {
    let lab = Sandbox::new(LINE);
    lab.write("experiment.yaml", "lab: lab.yaml\nvary: {cache.size: [1, 2]}");
    lab.sweep("out", &[]).succeeded();
    lab.emu(&["report", "out", "--paper"]).succeeded();
    lab.write("out/paper/mine.tex", "mine");
    lab.emu(&["report", "out", "--paper", "--columns", "1"]).succeeded();
    lab.write("out/paper/methods.tex", "edited");
    lab.emu(&["report", "out", "--paper"]).ended(2, &["methods.tex", "has been edited"]);
    // They would pass for the figures of the new grid.
    lab.sweep("out", &["--set", "seeds=2"]).succeeded();
    assert!(!lab.path("out/paper").exists());
    let kept = lab.path("out/earlier").join(&lab.listing("out/earlier")[0]).join("paper");
    assert_eq!(
        ["mine.tex", "methods.tex"].map(|it| fs::read_to_string(kept.join(it)).unwrap()),
        ["mine", "edited"]
    );
}
