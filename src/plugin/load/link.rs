//! A loader's link to the world. Loads run on other threads, so the world writes what they go by, and
//! they send reports back. Systems take only the resource that they need.

use std::sync::mpsc::{self, Receiver, Sender};

use bevy::{asset::AssetPath, platform::cell::SyncCell, prelude::*};

use super::{FileUse, ImagesInUse, LoadReport, Reruns, Room, Servers, SharedConfig};

#[derive(Clone)]
pub struct LoaderLink {
    pub config: SharedConfig,
    pub images_in_use: ImagesInUse,
    pub servers: Servers,
    pub reruns: Reruns,
    pub room: Room,
    pub reports: Sender<Report>,
    #[cfg(feature = "encode")]
    pub compressor: Option<std::sync::Arc<crate::plugin::compress::Compressor>>,
}

pub enum Report {
    Load(Box<LoadReport>),
    /// A load has learnt this of a file, as a glTF file does of those that it starts to load.
    Use(AssetPath<'static>, FileUse),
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
