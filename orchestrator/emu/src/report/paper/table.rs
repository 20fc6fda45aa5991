//! Tables in booktabs LaTeX. One that would not fit on a page is cut into several.

use super::latex::escaped;
use super::sheet::Columns;

/// Of a letter in `\footnotesize`, in points, on the generous side.
const LETTER: f64 = 4.3;
/// Around a cell.
const PADDING: f64 = 12.0;
/// A column with a longer cell is set as paragraphs.
const LONGEST_IN_A_LINE: usize = 40;
const NARROWEST_PARAGRAPH: f64 = 60.0;
const MOST_LINES: usize = 48;

pub struct Table {
    pub name: String,
    pub caption: String,
    /// The first row names the columns.
    pub rows: Vec<Vec<String>>,
    /// How many columns name the row. They are repeated in every part.
    pub key_columns: usize,
    /// They go below every part, inside its `tabular`, so that they cannot be left behind.
    pub notes: Vec<String>,
}

pub struct Part {
    pub latex: String,
    pub columns: Columns,
}

impl Table {
    pub fn parts(&self) -> Vec<Part> {
        let Some((header, body)) = self.rows.split_first() else { return Vec::new() };
        let mut parts = Vec::new();
        for columns in self.column_groups(header.len()) {
            let lines = |row: &Vec<String>| {
                let of_cell = |&it: &usize| row[it].chars().count().div_ceil(LONGEST_IN_A_LINE);
                columns.iter().map(of_cell).max().unwrap_or(0).max(1)
            };
            let mut taken = 0;
            let pages = body.chunk_by(|row, next| {
                taken += lines(row);
                let fits = taken + lines(next) <= MOST_LINES;
                taken = if fits { taken } else { 0 };
                fits
            });
            parts.extend(pages.map(|rows| self.part(&columns, header, rows)));
        }
        parts
    }

    fn longest(&self, column: usize) -> usize {
        self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    }

    fn width(&self, columns: &[usize]) -> f64 {
        let letters = |&column: &usize| self.longest(column).min(LONGEST_IN_A_LINE) as f64;
        columns.iter().map(|it| letters(it) * LETTER + PADDING).sum::<f64>() - PADDING
    }

    fn column_groups(&self, count: usize) -> Vec<Vec<usize>> {
        let keys: Vec<usize> = (0..self.key_columns).collect();
        let (mut groups, mut group) = (Vec::new(), keys.clone());
        for column in self.key_columns..count {
            let widened = [&group[..], &[column]].concat();
            if group.len() > keys.len() && self.width(&widened) > Columns::Two.points() {
                groups.push(std::mem::replace(&mut group, keys.clone()));
            }
            group.push(column);
        }
        groups.push(group);
        groups
    }

    fn part(&self, columns: &[usize], header: &[String], rows: &[Vec<String>]) -> Part {
        let is_prose = |column: usize| self.longest(column) > LONGEST_IN_A_LINE;
        let is_numeric = |column: usize| {
            let starts_as_number = |it: &str| it.starts_with(|it: char| it.is_ascii_digit());
            column >= self.key_columns && rows.iter().any(|row| starts_as_number(&row[column]))
        };
        // Paragraphs give way where the columns cannot be split up any further.
        let (width, paragraphs) =
            (self.width(columns), columns.iter().filter(|&&it| is_prose(it)).count());
        let excess = (width - Columns::Two.points()).max(0.0) / paragraphs.max(1) as f64;
        let paragraph = (LONGEST_IN_A_LINE as f64 * LETTER - excess).max(NARROWEST_PARAGRAPH);
        let alignment = |&column: &usize| match column {
            _ if is_prose(column) => format!("p{{{paragraph:.0}pt}}"),
            _ if is_numeric(column) => "r".into(),
            _ => "l".into(),
        };
        let line = |row: &[String]| {
            let cell = |&column: &usize| match is_prose(column) {
                true => format!(r"\raggedright {}", escaped(&row[column])),
                false => escaped(&row[column]),
            };
            format!(
                "{} \\tabularnewline\n",
                columns.iter().map(cell).collect::<Vec<_>>().join(" & ")
            )
        };
        let notes = self.notes.iter().map(|note| {
            let (count, width) = (columns.len(), 0.85 * width.min(Columns::Two.points()));
            let text = format!(r"\raggedright {}", escaped(note));
            format!("\\multicolumn{{{count}}}{{@{{}}p{{{width:.0}pt}}@{{}}}}{{{text}}} \\tabularnewline\n")
        });
        let latex = format!(
            "{{\\footnotesize\n\\begin{{tabular}}{{@{{}}{}@{{}}}}\n\\toprule\n{}\\midrule\n{}\\bottomrule\n{}\\end{{tabular}}}}\n",
            columns.iter().map(alignment).collect::<String>(),
            line(header),
            rows.iter().map(|it| line(it)).collect::<String>(),
            notes.collect::<String>(),
        );
        let columns = if width > Columns::One.points() { Columns::Two } else { Columns::One };
        Part { latex, columns }
    }
}
