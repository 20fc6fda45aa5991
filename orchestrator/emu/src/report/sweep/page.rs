//! The page of a sweep.

use std::collections::BTreeSet;

use crate::report::figure::Figure;
use crate::report::html::Page;
use crate::results::{Check, Outcome};
use crate::sweep::{Findings, Standing, Status, shown_means};

const MOST_LISTED: usize = 100;

/// `figures` has a list for each study.
pub fn html(findings: &Findings, checks: &[(String, Check)], figures: &[Vec<Figure>]) -> String {
    let outline = &findings.outline;
    let mut page = Page::titled(&outline.name);
    outline.about.iter().for_each(|about| page.paragraph(about));
    findings.doubts().iter().chain(&outline.warnings).for_each(|doubt| page.alert(doubt));
    if !outline.changes.is_empty() {
        page.alert(&format!("Changed on the command line: {}", outline.changes.join(";  ")));
    }
    if let Some(tally) = Check::tally(checks.iter().map(|it| &it.1)) {
        page.heading(&format!("Expected: {tally}"));
        let failed = checks.iter().filter(|it| it.1.outcome == Outcome::Failed).take(MOST_LISTED);
        failed.for_each(|(run, check)| page.alert(&format!("{run}{}", check.finding)));
    }
    claims(&mut page, findings);
    for (study, figures) in outline.studies.iter().zip(figures) {
        page.heading(if study.name.is_empty() { "Results" } else { &study.name });
        study.about.iter().for_each(|about| page.paragraph(about));
        page.figures(figures);
        page.lines(&study.setup);
        page.folded("Means, with 95% intervals", &shown_means(findings, study));
    }
    let troubled = outline
        .runs()
        .filter(|(_, run)| ![Status::Ok, Status::Missing].contains(&findings.of(run).status));
    let troubled = troubled.map(|(study, run)| {
        vec![study.describe_run(run), findings.of(run).cause.clone().unwrap_or_default()]
    });
    let rows: Vec<_> = [vec!["run".into(), "cause".into()]]
        .into_iter()
        .chain(troubled.take(MOST_LISTED))
        .collect();
    if rows.len() > 1 {
        page.prose_grid("Runs that did not finish", &rows);
    }
    page.facts("Sweep", &about(findings));
    page.finish()
}

fn claims(page: &mut Page, findings: &Findings) {
    let rulings = findings.rulings();
    if rulings.is_empty() {
        return;
    }
    let mut rows =
        vec![["claim", "outcome", "ours", "check", "cause of the gap"].map(String::from).into()];
    rows.extend(rulings.iter().map(|it| {
        vec![
            it.claim.clone(),
            it.finding(),
            it.ours.clone(),
            it.check.clone(),
            it.cause.clone().unwrap_or_default(),
        ]
    }));
    let count = |outcome| rulings.iter().filter(|it| it.outcome == outcome).count();
    let mut title = format!("Claims: {} of {} hold", count(Standing::Holds), rulings.len());
    if let open @ 1.. = count(Standing::Undecided) {
        title += &format!(", {open} undecided");
    }
    page.prose_grid(&title, &rows);
}

fn about(findings: &Findings) -> Vec<[String; 2]> {
    let summaries = || findings.results().filter_map(|it| it.summary.as_ref());
    let listed = |all: BTreeSet<String>| Vec::from_iter(all).join("; ");
    let about = [
        ("runs", findings.tally()),
        ("intervals", "Student's t at 95%, over seeds".into()),
        ("sources", listed(summaries().map(|it| it.source()).collect())),
        ("maps", listed(summaries().map(|it| it.map.clone()).collect())),
        ("machines", listed(summaries().map(|it| it.machine.describe()).collect())),
        ("emu", findings.outline.version.clone()),
    ];
    about.map(|(label, value)| [label.to_owned(), value]).into()
}
