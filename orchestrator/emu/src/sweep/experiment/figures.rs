//! The `figures` key.

use emu_model::error::Checked;
use emu_model::lab::keys::kinds::{choice, one_or_more, yes_or_no};
use emu_model::lab::keys::{Keys, Kind as ValueKind, keys, schemas};
use emu_model::lab::yaml::Field;
use emu_model::words::file_stem;
use serde_json::json;

use super::names::{self, Names};
use crate::sweep::grid::{Axis, MODE, narrowed};
use crate::sweep::outline::{Figure, Kind, Quantity};

const KINDS: &[(&str, Kind)] = &[
    ("lines", Kind::Lines),
    ("line", Kind::Lines),
    ("bars", Kind::Bars),
    ("bar", Kind::Bars),
    ("grouped", Kind::Bars),
    ("stacked", Kind::Stacked),
    ("ranked", Kind::Ranked),
    ("cdf", Kind::Cdf),
];
const LOGS: &[(&str, [bool; 2])] = &[
    ("x", [true, false]),
    ("y", [false, true]),
    ("xy", [true, true]),
    ("both", [true, true]),
    ("true", [false, true]),
    ("false", [false, false]),
];
const MOST_PANELS: usize = 40;
/// Of a latency CDF that nobody has asked for.
const MOST_USUAL_PANELS: usize = 9;
const MOST_SERIES: usize = 21;
const MOST_ALONG_X: usize = 200;

keys! {
    pub struct FigureKeys {
        /// The axis along x. Default: the first one of numbers.
        x = schemas::text(),
        /// A metric, a sum such as `a + b`, or `cost_us`; or a list of those. A `cdf` has none.
        y: Vec<Quantity> = one_or_more(names::quantity()).or_default(),
        /// The axis of the colours.
        series = schemas::text(),
        /// How it is drawn. Default: lines along an axis of numbers, and otherwise bars.
        kind: Option<Kind> = choice(KINDS).optional(),
        /// The axes of the panels.
        panel = names::axes_schema(),
        /// Which axes are logarithmic: `x`, `y` or `both`.
        log: Vec<[bool; 2]> = one_or_more(logarithmic_axes()).or_default(),
        /// The labels to keep, by axis.
        only as "where" = names::selection_schema(),
        /// The axes to average over.
        mean_over = names::axes_schema(),
        /// Whether each panel has its own scale.
        free_y: bool = yes_or_no().or(false),
        /// Its heading.
        title: Option<String> = names::prose().optional(),
        /// The stem of its files.
        name: Option<String> =
            ValueKind::unwritten(schemas::text(), |it| it.text().map(file_stem)).optional(),
    }
}

fn logarithmic_axes() -> ValueKind<[bool; 2]> {
    let mut kind = choice(LOGS);
    // Other YAML readers take two of the names for booleans.
    kind.schema = json!({"anyOf": [kind.schema, {"type": "boolean"}]});
    kind
}

/// Those that are listed, or else the usual one. Then a latency CDF, unless one is listed.
pub fn read_all(fields: &[Field], study: &str, names: &Names) -> Checked<Vec<Figure>> {
    let mut figures: Vec<Figure> = match fields {
        [] => usual(study, names).into_iter().collect(),
        _ => fields.iter().map(|it| read(it, study, names)).collect::<Checked<_>>()?,
    };
    if figures.iter().all(|it| it.kind != Kind::Cdf) {
        let mut figure = cdf(study, usual_curves(names.axes));
        let fits =
            complete(&mut figure, names.axes).is_ok_and(|panels| panels <= MOST_USUAL_PANELS);
        figures.extend(fits.then_some(figure));
    }
    Ok(figures)
}

/// Of the hit ratio and the latency, if the grid fits in one.
fn usual(study: &str, names: &Names) -> Option<Figure> {
    let x = usual_x(names.axes);
    let series =
        names.axes.iter().find(|it| it.name != x && it.name != MODE && it.labels.len() > 1);
    let y = ["hit_ratio", "latency_mean_ms"].map(Quantity::of).into();
    let mut figure =
        Figure { series: series.map(|it| it.name.clone()), ..plain(study, x, y, names.axes) };
    complete(&mut figure, names.axes).ok().map(|_| figure)
}

fn read(field: &Field, study: &str, names: &Names) -> Checked<Figure> {
    let keys = field.section(FigureKeys::names())?;
    let given = FigureKeys::from_section(&keys)?;
    let only = keys.read("where", |it| names.selection(it))?.unwrap_or_default();
    let axes = narrowed(names.axes, &only);
    let (x, mut series) =
        (keys.read("x", |it| names.axis(it))?, keys.read("series", |it| names.axis(it))?);
    let plain = match (given.kind == Some(Kind::Cdf), given.y.is_empty()) {
        (true, true) if x.is_none() => {
            cdf(study, series.take().unwrap_or_else(|| usual_curves(&axes)))
        }
        (true, _) => {
            let fix = "remove x and y, and name the axis of its curves as series";
            return Err(field.error(format!("is a CDF of the latency; {fix}")));
        }
        (false, true) => {
            return Err(field.error("needs the key y; name a metric, as in y: hit_ratio"));
        }
        (false, false) => plain(study, x.unwrap_or_else(|| usual_x(&axes)), given.y, &axes),
    };
    let mut figure = Figure {
        title: given.title,
        series,
        panels: names.axes(&keys, "panel")?,
        mean_over: names.axes(&keys, "mean_over")?,
        free_y: given.free_y,
        log_x: given.log.iter().any(|&[x, _]| x),
        log_y: given.log.iter().any(|&[_, y]| y),
        only,
        ..plain
    };
    figure.kind = given.kind.unwrap_or(figure.kind);
    figure.name = given.name.unwrap_or(figure.name);
    complete(&mut figure, &axes).map_err(|problem| field.error(problem))?;
    Ok(figure)
}

/// The first axis of numbers, or else the first with a choice.
fn usual_x(axes: &[Axis]) -> String {
    let mut varied = axes.iter().filter(|it| it.labels.len() > 1);
    let x = varied.clone().find(|it| it.numbers().is_some()).or(varied.next()).or(axes.first());
    x.map_or(MODE.into(), |it| it.name.clone())
}

/// The first axis of names, such as policies, or else the first with a choice.
fn usual_curves(axes: &[Axis]) -> String {
    let named =
        axes.iter().find(|it| it.labels.len() > 1 && it.name != MODE && it.numbers().is_none());
    named.map_or_else(|| usual_x(axes), |it| it.name.clone())
}

fn cdf(study: &str, curves: String) -> Figure {
    let y = vec![Quantity::latency_percentile(50)];
    Figure {
        name: file_stem(&format!("{study}-latency-cdf")),
        kind: Kind::Cdf,
        ..plain(study, curves, y, &[])
    }
}

fn plain(study: &str, x: String, y: Vec<Quantity>, axes: &[Axis]) -> Figure {
    let is_numeric = axes.iter().any(|it| it.name == x && it.numbers().is_some());
    let first = y.first().map(|it| it.0.join("+")).unwrap_or_default();
    Figure {
        name: file_stem(&format!("{study}-{first}")),
        title: None,
        kind: if is_numeric { Kind::Lines } else { Kind::Bars },
        x,
        y,
        series: None,
        panels: Vec::new(),
        log_x: false,
        log_y: false,
        free_y: false,
        only: Vec::new(),
        mean_over: Vec::new(),
    }
}

/// Gives panels to each axis that has no part yet, so that nothing is averaged unasked.
/// Returns how many panels there are.
fn complete(figure: &mut Figure, axes: &[Axis]) -> Result<usize, String> {
    let mut used = vec![figure.x.clone()];
    for name in figure.series.iter().chain(&figure.panels).chain(&figure.mean_over) {
        if used.contains(name) {
            return Err(format!("uses {name} twice; give it one part"));
        }
        used.push(name.clone());
    }
    if figure.mean_over.iter().any(|it| it == MODE) {
        return Err("would mix simulated and emulated figures; take mode out of mean_over".into());
    }
    if matches!(figure.kind, Kind::Stacked | Kind::Ranked) {
        figure.panels.splice(..0, figure.series.take());
        if figure.log_y {
            return Err("cannot be stacked or ranked on a log axis; use kind: bars".into());
        }
    }
    if figure.kind == Kind::Cdf && figure.log_y {
        return Err("is a CDF, whose shares have no log axis; write log: x, or remove it".into());
    }
    let spare =
        axes.iter().filter(|it| it.labels.len() > 1 && it.name != MODE && !used.contains(&it.name));
    figure.panels.extend(spare.map(|it| it.name.clone()));

    let axis = |name: &String| axes.iter().find(|it| it.name == *name);
    let x = axis(&figure.x).filter(|it| !it.labels.is_empty());
    let is_positive =
        |it: &Axis| it.numbers().is_some_and(|(all, _)| all.iter().all(|&it| it > 0.0));
    let has_logarithms =
        figure.kind == Kind::Cdf || (figure.kind == Kind::Lines && x.is_none_or(is_positive));
    if figure.log_x && !has_logarithms {
        return Err("has a log x axis, which needs lines and numbers above 0; remove it".into());
    }
    let size = |name: &String| axis(name).map_or(1, |it| it.labels.len());
    let (rows, series) = match figure.kind {
        Kind::Stacked => (1, figure.y.len()),
        Kind::Cdf => (1, size(&figure.x)),
        _ => (figure.y.len(), figure.series.as_ref().map_or(1, size)),
    };
    let panels = rows * figure.panels.iter().map(size).product::<usize>();
    let limits = [
        (panels, MOST_PANELS, "panels"),
        (series, MOST_SERIES, "series"),
        (size(&figure.x), MOST_ALONG_X, "values of x"),
    ];
    match limits.into_iter().find(|(count, most, _)| count > most) {
        Some((count, most, what)) => {
            Err(format!("has {count} {what}, and {most} fit; narrow it with where or mean_over"))
        }
        None => Ok(panels),
    }
}
