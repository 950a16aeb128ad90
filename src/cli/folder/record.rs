//! The list of a folder's outputs, which alone says what a run may replace or remove.
//!
//! After [`HEADER`], each line has the hash of a file, its [`Origin`] and its path. A later line
//! overrides an earlier one. A file is the command's only while it has that hash.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use crate::{
    cli::{
        Error,
        files::{self, about},
    },
    hash::Digest,
};

/// Bevy passes over hidden files.
const NAME: &str = ".bevy-dds-outputs";
/// A list without this line may lack outputs: earlier releases listed only models and copies.
const HEADER: &str = "# Every file that bevy-dds wrote here. It replaces or removes no other.";

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// `-` in the list.
    Written,
    /// A model, with the hash of all that it was made from.
    Model(Digest),
    /// `?` in the list. The file had the command's stamp before the folder had a complete list, so it
    /// may come from another folder. It is replaced if a source accounts for it, and never pruned.
    Found,
}

#[derive(Clone, Copy, PartialEq)]
struct Entry {
    content: Digest,
    origin: Origin,
}

type Entries = BTreeMap<String, Entry>;

pub struct Record {
    out: PathBuf,
    is_dry_run: bool,
    /// Whether earlier runs have listed all their outputs.
    pub is_complete: bool,
    /// As it was when the run began.
    old: Entries,
    changes: Mutex<Entries>,
}

fn parse(text: &str) -> Entries {
    let digest = |text| u128::from_str_radix(text, 16).ok().map(Digest);
    let entries = text.lines().filter_map(|line| {
        let (content, rest) = line.split_once(' ')?;
        let (origin, path) = rest.split_once(' ')?;
        let origin = match origin {
            "-" => Origin::Written,
            "?" => Origin::Found,
            made_from => Origin::Model(digest(made_from)?),
        };
        Some((path.into(), Entry { content: digest(content)?, origin }))
    });
    entries.collect()
}

fn line(key: &str, Entry { content, origin }: Entry) -> String {
    match origin {
        Origin::Written => format!("{content} - {key}\n"),
        Origin::Found => format!("{content} ? {key}\n"),
        Origin::Model(made_from) => format!("{content} {made_from} {key}\n"),
    }
}

impl Record {
    pub fn read(out: &Path, is_dry_run: bool) -> Self {
        let text = fs::read_to_string(out.join(NAME)).unwrap_or_default();
        let is_complete = text.lines().next() == Some(HEADER);
        let (out, old, changes) = (out.into(), parse(&text), Mutex::default());
        Self { out, is_dry_run, is_complete, old, changes }
    }

    fn key(&self, path: &Path) -> String {
        let parts =
            path.strip_prefix(&self.out).unwrap_or(path).iter().map(|it| it.to_string_lossy());
        Vec::from_iter(parts).join("/").replace('\n', " ")
    }

    fn changes(&self) -> MutexGuard<'_, Entries> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn entry(&self, key: &str) -> Option<Entry> {
        self.changes().get(key).or(self.old.get(key)).copied()
    }

    /// The origin of a file that is listed and has not changed since.
    pub fn origin_of(&self, path: &Path) -> Option<Origin> {
        let Entry { content, origin } = self.entry(&self.key(path))?;
        files::digest(path).is_ok_and(|found| found == content).then_some(origin)
    }

    /// Whether the file has an entry, even if it has changed since.
    pub fn lists(&self, path: &Path) -> bool {
        self.entry(&self.key(path)).is_some()
    }

    /// The files that this run has listed as [`Origin::Found`].
    pub fn found(&self) -> Vec<PathBuf> {
        let changes = self.changes();
        let found = changes.iter().filter(|(_, entry)| entry.origin == Origin::Found);
        found.map(|(key, _)| self.out.join(key)).collect()
    }

    /// Lists a file. The entry is on disk at once, so a run that is killed still knows its outputs.
    pub fn add(&self, path: &Path, content: Digest, origin: Origin) -> Result<(), Error> {
        let (key, entry) = (self.key(path), Entry { content, origin });
        let is_new = self.entry(&key) != Some(entry);
        let mut changes = self.changes();
        if is_new && !self.is_dry_run {
            let list = self.out.join(NAME);
            append(&list, &line(&key, entry)).map_err(about(&list))?;
        }
        changes.insert(key, entry);
        Ok(())
    }

    /// Writes the list anew, without the files that are gone, and with what another run has added
    /// meanwhile. There is no file for an empty list.
    pub fn save(&self) -> Result<(), Error> {
        let path = self.out.join(NAME);
        let before = fs::read_to_string(&path).unwrap_or_default();
        let mut entries = parse(&before);
        entries.extend(self.changes().clone());
        entries.retain(|key, _| self.out.join(key).exists());
        let mut text = format!("{HEADER}\n");
        text.extend(entries.iter().map(|(key, entry)| line(key, *entry)));
        let saved = match entries.is_empty() {
            _ if self.is_dry_run || text == before => Ok(()),
            true => files::remove(&path),
            false => files::write(&path, text.as_bytes()),
        };
        saved.map_err(about(&path))
    }
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    fs::File::options().append(true).create(true).open(path)?.write_all(text.as_bytes())
}
