//! `emu report --paper`: figures as PDF, tables as LaTeX, and a methods paragraph.

mod folder;
mod latex;
pub mod methods;
mod pdf;
mod sheet;
mod table;
mod typeface;
mod words;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use anyhow::Result;
use emu_emulator::OwnedFolder;
use unicode_normalization::UnicodeNormalization;

use latex::escaped;
pub use sheet::{Columns, Sheet, printed_width};
pub use table::Table;
pub use words::in_words;

use super::figure::Body;

/// LaTeX holds only so many floats that wait for a place.
const FLOATS_AT_ONCE: usize = 12;
const LISTS: [&str; 3] = ["figures", "tables", "methods"];
/// So that the lists work from any folder.
const OWN_FOLDER: &str = r"\edef\emufolder{\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi}";
const PREVIEW: &str = r"% Shows all files of this folder. Run: pdflatex preview.ltx
\documentclass[twocolumn]{article}
\usepackage[textwidth=7.05in, textheight=9.25in, columnsep=0.35in]{geometry}
\usepackage{booktabs, graphicx}
\begin{document}
\section*{Methods}
\sloppy
\input{methods}
\input{figures}
\input{tables}
\end{document}
";

pub struct Paper {
    /// What the user has asked for. Otherwise each figure has the width that suits it.
    pub columns: Option<Columns>,
    files: BTreeMap<String, Vec<u8>>,
    /// In lower case, with their endings.
    taken: HashSet<String>,
    figures: Vec<String>,
    tables: Vec<String>,
    methods: Vec<String>,
}

impl Paper {
    pub fn new(columns: Option<Columns>) -> Self {
        let taken = LISTS.map(|it| format!("{it}.tex")).into_iter().chain(["preview.pdf".into()]);
        let (files, figures, tables, methods) = Default::default();
        Self { columns, taken: taken.collect(), files, figures, tables, methods }
    }

    pub fn add_figure(
        &mut self,
        name: &str,
        caption: &str,
        sheet: &Sheet,
        body: &impl Body,
    ) -> Result<()> {
        let stem = self.add_file(name, "pdf", sheet.print(body)?);
        let content = format!(r"\includegraphics{{\emufolder {stem}.pdf}}");
        self.figures.push(float(
            "figure",
            sheet.columns,
            [content, captioned(caption, "fig", &stem)],
        ));
        Ok(())
    }

    pub fn add_table(&mut self, table: &Table) {
        let parts = table.parts();
        for (position, part) in parts.iter().enumerate() {
            let stem = self.add_file(&table.name, "tex", part.latex.clone().into());
            let caption = captioned(&part_of(&table.caption, position, parts.len()), "tab", &stem);
            let content = format!(r"\smallskip\input{{\emufolder {stem}.tex}}");
            self.tables.push(float("table", part.columns, [caption, content]));
        }
    }

    pub fn add_paragraph(&mut self, sentences: &[String]) {
        self.methods.push(sentences.iter().map(|it| escaped(it) + "\n").collect());
    }

    /// Returns the path of the folder.
    pub fn save(mut self, root: &OwnedFolder) -> Result<PathBuf> {
        let list = |floats: &[String]| {
            let batches: Vec<String> = floats.chunks(FLOATS_AT_ONCE).map(<[_]>::concat).collect();
            format!(
                "% Needs booktabs and graphicx.\n{OWN_FOLDER}\n{}",
                batches.join("\\clearpage\n")
            )
        };
        let texts = [list(&self.figures), list(&self.tables), self.methods.join("\n")];
        self.files.extend(
            LISTS.iter().zip(texts).map(|(name, text)| (format!("{name}.tex"), text.into())),
        );
        self.files.insert("preview.ltx".into(), PREVIEW.into());
        folder::replace(root, &self.files)
    }

    /// Returns a stem that is free, and safe in any LaTeX command.
    fn add_file(&mut self, name: &str, ending: &str, bytes: Vec<u8>) -> String {
        let safe = |it: char| if it.is_ascii_alphanumeric() || it == '_' { it } else { '-' };
        let plain: String = name.nfd().filter(char::is_ascii).map(safe).collect();
        let plain = Some(plain.trim_matches('-')).filter(|it| !it.is_empty()).unwrap_or("figure");
        let (mut stem, mut rivals) = (plain.to_owned(), 1);
        while !self.taken.insert(format!("{stem}.{ending}").to_lowercase()) {
            rivals += 1;
            stem = format!("{plain}-{rivals}");
        }
        self.files.insert(format!("{stem}.{ending}"), bytes);
        stem
    }
}

pub fn part_of(caption: &str, position: usize, count: usize) -> String {
    match count {
        1 => caption.into(),
        _ => format!("{caption} Part {} of {count}.", position + 1),
    }
}

fn captioned(caption: &str, kind: &str, stem: &str) -> String {
    format!("\\caption{{{}}}\n\\label{{{kind}:{stem}}}", escaped(caption))
}

fn float(kind: &str, columns: Columns, [first, second]: [String; 2]) -> String {
    let star = if columns == Columns::Two { "*" } else { "" };
    format!("\\begin{{{kind}{star}}}\n\\centering\n{first}\n{second}\n\\end{{{kind}{star}}}\n")
}
