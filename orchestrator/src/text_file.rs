//! Reads users' text files, however an editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{BadInput, Checked};

pub const MAX_MEGABYTES: u64 = 64;

pub struct TextFile {
    /// What messages call it.
    pub label: String,
    /// Without a byte order mark, and with `\n` line ends.
    pub text: String,
    /// Of the bytes as stored.
    pub sha256: String,
}

impl TextFile {
    pub fn read(path: &Path) -> Checked<Self> {
        Self::read_at_most(path, MAX_MEGABYTES)
    }

    pub fn read_at_most(path: &Path, megabytes: u64) -> Checked<Self> {
        let (label, most) = (path.display().to_string(), megabytes << 20);
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
            .map_err(|error| BadInput::at(&label, format!("cannot read it: {error}")))?;
        if bytes.len() as u64 > most {
            let problem = format!("is over {megabytes} MB; check that it is the right file");
            return Err(BadInput::at(label, problem));
        }
        Self::decode(label, &bytes)
    }

    pub fn decode(label: String, bytes: &[u8]) -> Checked<Self> {
        let text = match bytes {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
        };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        if let Some(at) = text.find([char::REPLACEMENT_CHARACTER, '\0']) {
            let line = text[..at].matches('\n').count() + 1;
            let problem = "this line is not UTF-8 text; save the file as UTF-8";
            return Err(BadInput::at(format!("{label}:{line}"), problem));
        }
        Ok(Self { label, text, sha256: sha256(bytes) })
    }

    /// The lines that are neither blank nor `#` comments, trimmed, each with its number.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let numbered = (1..).zip(self.text.lines().map(str::trim));
        numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    }

    pub fn error(&self, line: usize, problem: impl std::fmt::Display) -> BadInput {
        BadInput::at(format!("{}:{line}", self.label), problem)
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
