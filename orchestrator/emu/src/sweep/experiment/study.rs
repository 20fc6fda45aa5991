//! One grid of an experiment: the file's keys, the study's own over those, then the quick forms.

use emu_model::error::{BadInput, Checked};
use emu_model::lab::keys::kinds::{choice, whole};
use emu_model::lab::keys::schemas::{list, named, text, with_default};
use emu_model::lab::keys::{Flattened, Json, Keys, Kind, keys};
use emu_model::lab::yaml::{Field, Section, Value};
use emu_model::lab::{Document, Setting, expect};
use serde_json::json;

use super::names::{self, Names};
use super::points::{Factor, Level};
use super::{MODES, Reading, claims, figures};
use crate::results::Mode;
use crate::sweep::grid::{Axis, MODE};
use crate::sweep::outline::Study;
use crate::sweep::tables;

pub const OVERRIDDEN_KEYS: &[&str] = &["lab", "mode", "seeds", "vary", "cases"];
pub const MAX_RUNS: usize = 50_000;

keys! {
    /// A later layer may replace these, so each is read only from the layers in effect.
    struct GridKeys {
        /// Where it runs. A lab with programs is emulated by default.
        mode = modes().schema,
        /// How many seeds, from the lab's own on, or a list of them.
        seeds = Seeds::schema(),
        /// Key paths of the lab, and their values.
        set = named(true.into()),
        /// Key paths of the lab, each with a list of values.
        vary = named(list(true.into())),
        /// Named axes. Each has labels, and each label the keys that it sets.
        cases = named(named(named(true.into()))),
    }

    pub struct StudyKeys {
        /// A paragraph for the page.
        pub about: Option<String> = names::prose().optional(),
        /// The lab, relative to this file, or a built-in one, or the keys of one.
        lab = json!({"anyOf": [text(), named(true.into())]}),
        grid: GridKeys = Flattened,
        /// Ranges that the metrics of every run must fall in.
        expect = expect::schema(),
        /// What to draw.
        figures = list(figures::FigureKeys::schema()),
        /// What a paper says, as checks.
        claims = list(claims::ClaimKeys::schema()),
        /// What `--quick` changes.
        quick = GridKeys::schema(),
    }
}

fn modes() -> Kind<&'static [Mode]> {
    choice(MODES).or(MODES[0].1)
}

pub struct Design {
    /// With no runs or set-up yet.
    pub study: Study,
    pub modes: &'static [Mode],
    pub(super) seeds: Seeds,
    /// With the settings that all points share.
    pub(super) lab: Document,
    pub(super) shared_settings: Vec<Setting>,
    pub(super) factors: Vec<Factor>,
    /// From the command line.
    pub(super) last_settings: Vec<Setting>,
}

pub enum Seeds {
    /// From the lab's own on.
    Count(usize),
    Listed(Vec<u64>),
}

impl Design {
    pub(super) fn read(
        name: String,
        whole: &Field,
        own: &[&Section],
        reading: &Reading,
    ) -> Checked<Self> {
        let quick = own
            .iter()
            .map(|it| it.section("quick", GridKeys::names()))
            .collect::<Checked<Vec<_>>>()?;
        let overrides = Field::root(reading.overrides).section(OVERRIDDEN_KEYS)?;
        let later: Vec<&Section> =
            quick.iter().filter(|_| reading.adjustments.is_quick).chain([&overrides]).collect();
        let layers = [own, &later].concat();
        let last = |key: &str| layers.iter().rev().find_map(|it| it.get(key));

        let Some(lab) = last("lab") else {
            return Err(BadInput::at(
                &whole.yaml.place,
                "no lab is named; add one, as in lab: tiscali.yaml",
            ));
        };
        let mut lab = Document::named_by(lab, reading.files)?;
        let mut shared_settings = Vec::new();
        for layer in &layers {
            let expect = layer.read("expect", |it| Setting::of_entry("expect", it.yaml))?;
            for setting in layer.read("set", settings)?.into_iter().flatten().chain(expect) {
                setting.apply(&mut lab.yaml)?;
                shared_settings.push(setting);
            }
        }
        let has_programs = lab.yaml.entry("programs").is_some_and(|it| !it.is_null());
        let modes = match last("mode") {
            None if has_programs => &[Mode::Emulated],
            given => modes().read_if_given(given)?,
        };
        let modes = reading.adjustments.modes.unwrap_or(modes);
        let seeds = last("seeds").map_or(Ok(Seeds::Count(1)), Seeds::read)?;
        let first_seed =
            reading.lab_settings.iter().find(|it| it.keys[0].eq_ignore_ascii_case("seed"));
        if let (Some(first), Seeds::Listed(_)) = (first_seed, &seeds) {
            return Err(BadInput::at(
                &first.value.place,
                "the experiment lists its seeds; use --set seeds=[1,2]",
            ));
        }
        let factors = stacked_factors(own, &later)?;

        let mode =
            Axis { name: MODE.into(), labels: modes.iter().map(|it| it.name().into()).collect() };
        let axes: Vec<Axis> = factors.iter().map(Factor::axis).chain([mode]).collect();
        if run_count(&seeds, &axes) > MAX_RUNS {
            let problem = format!("this makes over {MAX_RUNS} runs; use fewer seeds or values");
            return Err(BadInput::at(&whole.yaml.place, problem));
        }
        let names = Names { axes: &axes, checks_labels: reading.is_as_written };
        let listed = |key: &str| -> Checked<Vec<Field>> {
            let lists = own.iter().filter_map(|it| it.get(key)).map(Field::items);
            Ok(lists.collect::<Checked<Vec<_>>>()?.concat())
        };
        let study = Study {
            figures: figures::read_all(&listed("figures")?, &name, &names)?,
            claims: listed("claims")?
                .iter()
                .map(|it| claims::read(it, &names))
                .collect::<Checked<Vec<_>>>()?
                .concat(),
            about: own
                .get(1)
                .map(|it| StudyKeys::from_section(it))
                .transpose()?
                .and_then(|it| it.about),
            setup: Vec::new(),
            runs: Vec::new(),
            name,
            axes,
        };
        Ok(Self {
            study,
            modes,
            seeds,
            lab,
            shared_settings,
            factors,
            last_settings: reading.lab_settings.into(),
        })
    }

    pub fn run_count(&self) -> usize {
        run_count(&self.seeds, &self.study.axes)
    }
}

fn run_count(seeds: &Seeds, axes: &[Axis]) -> usize {
    axes.iter().fold(seeds.count(), |runs, it| runs.saturating_mul(it.labels.len()))
}

impl Seeds {
    fn schema() -> Json {
        let forms = [whole(1..=MAX_RUNS).schema, list(whole(0..=u64::MAX).schema)];
        with_default(json!({"anyOf": forms}), 1)
    }

    fn read(field: &Field) -> Checked<Self> {
        if !matches!(field.yaml.value, Value::List(_)) {
            return field.count(1..=MAX_RUNS).map(Self::Count);
        }
        let mut seeds = std::collections::BTreeSet::new();
        for item in field.one_or_more()? {
            if !seeds.insert(item.whole_number(0..=u64::MAX)?) {
                return Err(item.value_error("is given twice; keep one"));
            }
        }
        Ok(Self::Listed(seeds.into_iter().collect()))
    }

    fn count(&self) -> usize {
        match self {
            Self::Count(count) => *count,
            Self::Listed(seeds) => seeds.len(),
        }
    }
}

/// A later layer replaces an axis of the same name. Only `own` layers add one.
fn stacked_factors(own: &[&Section], later: &[&Section]) -> Checked<Vec<Factor>> {
    let mut stacked: Vec<Factor> = Vec::new();
    for (index, layer) in own.iter().chain(later).enumerate() {
        for (factor, _) in factors(layer)? {
            match stacked.iter_mut().find(|it| it.name.eq_ignore_ascii_case(&factor.name)) {
                Some(earlier) => earlier.levels = factor.levels,
                None if index < own.len() => stacked.push(factor),
                None => {}
            }
        }
    }
    // A policy is chosen before its parameters are.
    stacked.sort_by_key(|it| it.varied.as_ref().map_or(0, |setting| setting.keys.len()));
    Ok(stacked)
}

/// Refuses an axis of a quick form that no study has, since it would change nothing.
pub fn check_quick_axes(top: &Section, designs: &[Design]) -> Checked<()> {
    let studies = top.read("studies", Field::entries)?.unwrap_or_default();
    let own =
        studies.iter().zip(designs.chunks(1)).map(|((_, it), design)| (it.peek("quick"), design));
    for (quick, designs) in own.chain([(top.get("quick").cloned(), designs)]) {
        let Some(quick) = quick else { continue };
        for (factor, field) in factors(&quick.section(GridKeys::names())?)? {
            let mut known = designs.iter().flat_map(|it| &it.factors);
            if !known.any(|it| it.name.eq_ignore_ascii_case(&factor.name)) {
                return Err(field.error("is not varied in the full form; move it to quick.set"));
            }
        }
    }
    Ok(())
}

fn factors<'a>(layer: &Section<'a>) -> Checked<Vec<(Factor, Field<'a>)>> {
    let entries = |key| Ok(layer.read(key, Field::entries)?.unwrap_or_default());
    let mut factors: Vec<(Factor, Field)> = Vec::new();
    for (key, read) in [("cases", read_cases as fn(&str, &Field) -> _), ("vary", read_varied)] {
        for (name, field) in entries(key)?.into_iter().filter(|(_, it)| !it.yaml.is_null()) {
            let factor: Factor = read(name, &field)?;
            let column = factor.name.to_lowercase();
            if factors.iter().any(|(it, _)| it.name.to_lowercase() == column) {
                return Err(field.error("is given twice; keep one"));
            }
            if tables::is_reserved(&column) {
                let fix = match column.as_str() {
                    "seed" => "list them under seeds",
                    MODE => "write mode: both beside lab",
                    _ => "name the cases otherwise",
                };
                return Err(field.error(format!("is a column of every sweep; {fix}")));
            }
            factors.push((factor, field));
        }
    }
    Ok(factors)
}

fn read_cases<'a>(name: &str, field: &Field<'a>) -> Checked<Factor> {
    let level = |(label, case): &(&str, Field<'a>)| {
        let settings = settings(case)?;
        if settings.iter().any(|it| it.keys[0].eq_ignore_ascii_case("seed")) {
            return Err(case.error("sets the seed; list those under seeds, for all cases"));
        }
        Ok((Level { label: names::label(label, case)?, settings }, case.clone()))
    };
    let cases = field.entries()?;
    let levels = cases.iter().filter(|(_, it)| !it.yaml.is_null()).map(level);
    Factor::new(names::label(name, field)?, None, levels.collect::<Checked<_>>()?, field)
}

fn read_varied<'a>(key: &str, field: &Field<'a>) -> Checked<Factor> {
    let level = |item: Field<'a>| {
        let settings = vec![Setting::of_entry(key, item.yaml)?];
        Ok((Level { label: names::label(&item.yaml.to_string(), &item)?, settings }, item))
    };
    let levels = field.items()?.into_iter().map(level).collect::<Checked<_>>()?;
    Factor::new(names::label(key, field)?, Some(Setting::of_entry(key, field.yaml)?), levels, field)
}

fn settings(field: &Field) -> Checked<Vec<Setting>> {
    field.entries()?.iter().map(|(path, value)| Setting::of_entry(path, value.yaml)).collect()
}
