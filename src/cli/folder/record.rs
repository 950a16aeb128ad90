//! The list of those outputs that cannot carry a stamp: models, and files that were copied.
//!
//! Each line has the hash of a file, the hash of what a model was made from or `-`, and the path. A
//! file counts as ours only while it has that hash, so one that somebody has changed is never removed.

use std::{
    collections::BTreeMap,
    fs,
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

#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub content: Digest,
    pub made_from: Option<Digest>,
}

pub struct Record {
    out: PathBuf,
    /// As it was when the run began.
    old: BTreeMap<String, Entry>,
    changes: Mutex<BTreeMap<String, Option<Entry>>>,
}

fn read_entries(out: &Path) -> BTreeMap<String, Entry> {
    let digest = |text| u128::from_str_radix(text, 16).ok().map(Digest);
    let text = fs::read_to_string(out.join(NAME)).unwrap_or_default();
    let entries = text.lines().filter_map(|line| {
        let (content, (made_from, path)) =
            line.split_once(' ').and_then(|(it, rest)| Some((it, rest.split_once(' ')?)))?;
        Some((path.into(), Entry { content: digest(content)?, made_from: digest(made_from) }))
    });
    entries.collect()
}

impl Record {
    pub fn read(out: &Path) -> Self {
        Self { out: out.into(), old: read_entries(out), changes: Mutex::default() }
    }

    fn key(&self, path: &Path) -> String {
        let parts =
            path.strip_prefix(&self.out).unwrap_or(path).iter().map(|it| it.to_string_lossy());
        Vec::from_iter(parts).join("/").replace('\n', " ")
    }

    fn changes(&self) -> MutexGuard<'_, BTreeMap<String, Option<Entry>>> {
        self.changes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The entry of a file that is as a run wrote it.
    pub fn get(&self, path: &Path) -> Option<Entry> {
        let key = self.key(path);
        let entry = self.changes().get(&key).copied().unwrap_or(self.old.get(&key).copied())?;
        files::digest(path).is_ok_and(|found| found == entry.content).then_some(entry)
    }

    /// Whether it has an entry, even if the file has changed since.
    pub fn lists(&self, path: &Path) -> bool {
        self.old.contains_key(&self.key(path))
    }

    pub fn has(&self, path: &Path) -> bool {
        self.get(path).is_some()
    }

    /// A file without `content` loses its entry.
    pub fn set(&self, path: &Path, content: Option<Digest>, made_from: Option<Digest>) {
        self.changes().insert(self.key(path), content.map(|content| Entry { content, made_from }));
    }

    /// Keeps what another run has added meanwhile. There is no file for an empty list.
    pub fn save(&self) -> Result<(), Error> {
        let (before, path) = (read_entries(&self.out), self.out.join(NAME));
        let mut entries = before.clone();
        for (key, entry) in std::mem::take(&mut *self.changes()) {
            match entry {
                Some(entry) => entries.insert(key, entry),
                None => entries.remove(&key),
            };
        }
        entries.retain(|key, _| self.out.join(key).exists());
        let line = |(key, Entry { content, made_from }): (&String, &Entry)| {
            format!("{content} {} {key}\n", made_from.map_or("-".into(), |it| it.to_string()))
        };
        let saved = match entries.is_empty() {
            _ if entries == before => Ok(()),
            true => files::remove(&path),
            false => files::write(&path, String::from_iter(entries.iter().map(line)).as_bytes()),
        };
        saved.map_err(about(&path))
    }
}
