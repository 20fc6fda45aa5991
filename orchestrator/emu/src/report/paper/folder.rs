//! Replaces what an earlier `--paper` wrote, but never a file that the user has edited or added.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::PathBuf;

use anyhow::Result;
use emu_emulator::OwnedFolder;
use emu_model::error::BadInput;
use emu_model::files::PAPER;
use emu_model::text_file::sha256;

/// The SHA-256 of each file as it was written.
const MANIFEST: &str = ".written.json";

pub fn replace(root: &OwnedFolder, files: &BTreeMap<String, Vec<u8>>) -> Result<PathBuf> {
    let (folder, _) = root.subfolder(PAPER)?;
    let content = |name: &str| {
        let mut bytes = Vec::new();
        folder.read(name).ok()?.read_to_end(&mut bytes).ok().map(|_| bytes)
    };
    let earlier: BTreeMap<String, String> =
        content(MANIFEST).and_then(|it| serde_json::from_slice(&it).ok()).unwrap_or_default();
    let is_ours = |name: &str, bytes: &[u8]| earlier.get(name) == Some(&sha256(bytes));
    for (name, new) in files {
        if content(name).is_some_and(|old| old != *new && !is_ours(name, &old)) {
            let problem =
                "has been edited, and is not overwritten; move it elsewhere, or delete it";
            return Err(BadInput::at(folder.path.join(name).display(), problem).into());
        }
    }
    let outdated = earlier.keys().filter(|it| !files.contains_key(*it) && !it.contains('/'));
    outdated
        .filter(|name| content(name).is_some_and(|old| is_ours(name, &old)))
        .for_each(|name| folder.remove(name));
    files.iter().try_for_each(|(name, bytes)| folder.write(name, bytes))?;
    let hashes: BTreeMap<_, _> = files.iter().map(|(name, bytes)| (name, sha256(bytes))).collect();
    folder.write(MANIFEST, serde_json::to_vec(&hashes)?)?;
    Ok(folder.path)
}
