//! What the models of a folder share, so that no picture is read or encoded twice.

use std::{
    collections::HashMap,
    hash::Hash,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, OnceLock, PoisonError, atomic::AtomicUsize},
};

use super::tasks::{Action, Task, Tasks};
use crate::{cli::files, hash::Digest, model::convert::Encoded, write::Plan};

/// Values that are made once, however many threads ask at the same time.
pub struct Once<Key, Value>(Mutex<HashMap<Key, Arc<OnceLock<Value>>>>);

impl<Key: Hash + Eq, Value: Clone> Once<Key, Value> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    pub fn get(&self, key: Key, make: impl FnOnce() -> Value) -> Value {
        let cell =
            self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        cell.get_or_init(make).clone()
    }

    pub fn forget(&self, key: &Key) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).remove(key);
    }
}

/// A plan and the output that has it, or why the picture is left as it is.
pub type SharedFile = Result<(Plan, PathBuf), String>;

pub struct SharedWork<'a> {
    /// By their inputs.
    pub pictures: HashMap<PathBuf, &'a Task>,
    /// How many each model may use.
    pub threads: usize,
    pub digests: Once<PathBuf, Option<Digest>>,
    /// By the picture's path and its job. There is none if that is for the model to deal with.
    pub files: Once<(PathBuf, String), Option<SharedFile>>,
    pub embedded: Once<Digest, Encoded>,
    pub kept_bytes: AtomicUsize,
}

impl<'a> SharedWork<'a> {
    pub fn new(tasks: &'a Tasks) -> Self {
        let models = tasks.all.iter().filter(|task| task.action == Action::Model).count();
        let pictures = tasks.all.iter().filter(|task| task.action == Action::Picture && models > 0);
        Self {
            pictures: pictures.map(|task| (files::tidied(&task.input), task)).collect(),
            threads: rayon_core::current_num_threads().div_ceil(models.max(1)),
            digests: Once::new(),
            files: Once::new(),
            embedded: Once::new(),
            kept_bytes: AtomicUsize::new(0),
        }
    }

    pub fn digest(&self, path: &Path) -> Option<Digest> {
        self.digests.get(files::tidied(path), || files::digest(path).ok())
    }
}
