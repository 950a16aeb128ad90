//! A loader's link to the world. Loads run on other threads, so the world writes what they go by, and
//! they send reports back. Systems take only the resource that they need.

use std::sync::mpsc::{self, Receiver, Sender};

use bevy::{asset::AssetPath, platform::cell::SyncCell, prelude::*};

use super::{FileUse, ImagesInUse, LoadRecord, Moment, Servers, SharedConfig};
use crate::read::plan::Plan;

#[derive(Clone)]
pub struct LoaderLink {
    pub config: SharedConfig,
    pub images_in_use: ImagesInUse,
    pub servers: Servers,
    pub reports: Sender<Report>,
    #[cfg(feature = "encode")]
    pub compressor: Option<std::sync::Arc<crate::plugin::compress::Compressor>>,
}

pub enum Report {
    Load(Box<LoadReport>),
    /// A glTF file has started to load this file, for this use.
    Use(AssetPath<'static>, FileUse),
}

/// Sent just before a load returns, if it got as far as a plan.
pub struct LoadReport {
    pub record: LoadRecord,
    /// Absent if the settings or the device refused the file.
    pub plan: Option<Plan>,
    pub started: Moment,
    pub finished: Moment,
}

#[derive(Resource)]
pub struct Reports {
    pub sender: Sender<Report>,
    receiver: SyncCell<Receiver<Report>>,
}

impl Default for Reports {
    fn default() -> Self {
        let (sender, receiver) = mpsc::channel();
        Self { sender, receiver: SyncCell::new(receiver) }
    }
}

impl Reports {
    pub fn take(&mut self) -> impl Iterator<Item = Report> {
        self.receiver.get().try_iter()
    }
}
