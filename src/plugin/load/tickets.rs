//! The reloads that this crate runs itself. Bevy would reload the asset that holds such an image along
//! with it, and so respawn its scenes in the middle of a game.

use std::{
    any::TypeId,
    collections::VecDeque,
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak, mpsc::Sender},
};

use bevy::{asset::AssetPath, platform::collections::HashMap, prelude::*};

use super::{
    clock::Moment,
    record::{LoadRecord, LoadReport},
};
use crate::plugin::workarounds::own_context;

/// A request for one image. It is always answered: with a failure, if it is dropped before.
pub struct Ticket {
    pub id: AssetId<Image>,
    /// Of the image that is to be replaced.
    pub record: Arc<LoadRecord>,
    pub since: Moment,
    /// The file may have changed since the record was made, and then its new data is wanted.
    pub is_in_doubt: bool,
    pub outcome: Outcome,
    pub answers: Sender<Answer>,
}

#[derive(Default)]
pub enum Outcome {
    #[default]
    Failed,
    /// The file or the cache no longer has the image's data where it was.
    Moved,
    /// A picture that is now left to Bevy has no report.
    Loaded(Box<Image>, Option<Box<LoadReport>>),
}

pub struct Answer {
    pub id: AssetId<Image>,
    pub record: Arc<LoadRecord>,
    pub since: Moment,
    pub outcome: Outcome,
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let (record, outcome) = (self.record.clone(), std::mem::take(&mut self.outcome));
        // Nobody listens once the app is gone.
        _ = self.answers.send(Answer { id: self.id, record, since: self.since, outcome });
    }
}

/// A run of an asset's loader whose result is thrown away. It serves the tickets of that asset's images.
pub struct Rerun {
    pub path: AssetPath<'static>,
    pub asset_type: Option<TypeId>,
    by_label: Mutex<HashMap<String, Ticket>>,
}

impl Rerun {
    pub fn new(path: &AssetPath, asset_type: Option<TypeId>, tickets: Vec<Ticket>) -> Self {
        let label = |ticket: &Ticket| ticket.record.path.label().unwrap_or_default().to_owned();
        let by_label = Mutex::new(tickets.into_iter().map(|it| (label(&it), it)).collect());
        Self { path: own_context::unique_copy(path), asset_type, by_label }
    }

    /// Those that are not served yet.
    pub fn tickets(&self) -> MutexGuard<'_, HashMap<String, Ticket>> {
        self.by_label.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Default)]
pub struct Reruns(Arc<Mutex<Lists>>);

#[derive(Default)]
struct Lists {
    waiting: VecDeque<Rerun>,
    running: Vec<Weak<Rerun>>,
}

impl Reruns {
    fn lists(&self) -> MutexGuard<'_, Lists> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, rerun: Rerun) {
        self.lists().waiting.push_back(rerun);
    }

    /// The one that has waited longest. It runs for as long as the result is held.
    pub fn begin(&self) -> Option<Arc<Rerun>> {
        let mut lists = self.lists();
        let rerun = Arc::new(lists.waiting.pop_front()?);
        lists.running.retain(|other| other.strong_count() > 0);
        lists.running.push(Arc::downgrade(&rerun));
        Some(rerun)
    }

    /// The one that a load with this path is part of.
    pub fn find(&self, path: &AssetPath) -> Option<Arc<Rerun>> {
        let lists = self.lists();
        let mut running = lists.running.iter().filter_map(Weak::upgrade);
        running.find(|rerun| own_context::is_clone_of(path, &rerun.path))
    }
}
