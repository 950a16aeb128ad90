//! What the world and the loads, which run on other threads, both hold. The world writes what loads
//! go by, and they send [`Report`]s back.

use std::sync::{
    Arc,
    mpsc::{self, Receiver, Sender},
};

use bevy::prelude::*;

use super::{
    Report, allowance::FrameAllowance, clock::Clock, images_in_use::ImagesInUse,
    normal_maps::NormalMapFiles, servers::Servers, snapshot::LatestSnapshot,
};

#[derive(Resource, Clone, Deref)]
pub struct LoaderLink(Arc<Parts>);

pub struct Parts {
    pub clock: Clock,
    pub snapshot: LatestSnapshot,
    pub images_in_use: ImagesInUse,
    pub normal_maps: NormalMapFiles,
    /// Bytes of images that replace those in use.
    pub uploads: FrameAllowance,
    pub servers: Servers,
    pub(super) reports: Sender<Report>,
}

impl LoaderLink {
    pub fn new() -> (Self, Receiver<Report>) {
        let (reports, receiver) = mpsc::channel();
        let parts = Parts {
            clock: default(),
            snapshot: default(),
            images_in_use: default(),
            normal_maps: default(),
            uploads: FrameAllowance::new(u64::MAX),
            servers: default(),
            reports,
        };
        (Self(Arc::new(parts)), receiver)
    }
}
