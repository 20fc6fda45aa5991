//! `emu init`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use emu_model::error::BadInput;
use emu_model::lab::library::{EXPERIMENTS, LABS};
use emu_model::words::suggestion;

use crate::console;
use crate::results::folder_of_file;

const USUAL: &str = "starter";
const POLICY: &str = include_str!("../../../../examples/python/starter.py");

#[derive(Args)]
pub struct Options {
    /// The file to write. An existing file is never overwritten [default: lab.yaml or experiment.yaml]
    file: Option<PathBuf>,
    /// The built-in lab or experiment to start from
    #[arg(long, value_name = "NAME", default_value = USUAL)]
    from: String,
    /// Write a policy in Python instead
    #[arg(long, value_name = "FILE.py", conflicts_with_all = ["file", "from"])]
    policy: Option<PathBuf>,
    /// List the built-in labs and experiments
    #[arg(long, conflicts_with_all = ["file", "from", "policy"])]
    list: bool,
}

struct Template {
    name: &'static str,
    kind: &'static str,
    command: &'static str,
    text: &'static str,
}

fn templates() -> impl Iterator<Item = Template> {
    [(LABS, "lab", "emu check"), (EXPERIMENTS, "experiment", "emu sweep --dry-run")]
        .into_iter()
        .flat_map(|(library, kind, command)| {
            library.built_in.iter().map(move |(file, text)| Template {
                name: file.trim_end_matches(".yaml"),
                kind,
                command,
                text,
            })
        })
}

pub fn run(Options { file, from, policy, list }: &Options) -> Result<()> {
    if let Some(path) = policy {
        if path.extension().is_none_or(|it| it != "py") {
            return Err(BadInput::at(path.display(), "must end in .py, as mine.py does").into());
        }
        let next = format!("emu sim starter.yaml --set cache.placement={}:Nth", path.display());
        return write(path, POLICY, "--policy another.py", &next);
    }
    if *list {
        let rows = templates().map(|it| {
            [it.name, it.kind, it.text.lines().next().unwrap_or_default().trim_start_matches("# ")]
        });
        return Ok(console::print(console::table(
            &rows.map(|row| row.map(String::from)).collect::<Vec<_>>(),
        ))?);
    }
    let wanted = from.to_lowercase();
    let template =
        templates().find(|it| it.name == wanted.trim_end_matches(".yaml")).ok_or_else(|| {
            let names: Vec<&str> = templates().map(|it| it.name).collect();
            BadInput::at(
                format!("--from {from}"),
                format!("is not built in; {}", suggestion(from, &names)),
            )
        })?;
    let path = file.clone().unwrap_or(format!("{}.yaml", template.kind).into());
    write(&path, template.text, "another.yaml", &format!("{} {}", template.command, path.display()))
}

/// `example` is the arguments of a call that names a new file, and `next` the command to try then.
fn write(path: &Path, text: &str, example: &str, next: &str) -> Result<()> {
    let name =
        path.file_name().and_then(|it| it.to_str()).filter(|_| path.symlink_metadata().is_err());
    let name = name.ok_or_else(|| {
        let problem = format!("is there already; name a new file, as in emu init {example}");
        BadInput::at(path.display(), problem)
    })?;
    let folder = folder_of_file(path)?;
    let written = folder.create(name)?.write_all(text.as_bytes());
    folder.explain(Path::new(name), written).inspect_err(|_| folder.remove(name))?;
    Ok(console::print(format!("wrote {}; edit it, and try: {next}", path.display()))?)
}
