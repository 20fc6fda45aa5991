//! The one kind of error that has an exit code of its own.

use std::fmt;

/// The user can mend this by changing a file or an argument. Nothing was built.
#[derive(Debug)]
pub struct BadInput(pub String);

pub type Checked<T> = Result<T, BadInput>;

impl BadInput {
    pub fn at(place: impl fmt::Display, problem: impl fmt::Display) -> Self {
        Self(format!("{place}: {problem}"))
    }
}

impl fmt::Display for BadInput {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for BadInput {}
