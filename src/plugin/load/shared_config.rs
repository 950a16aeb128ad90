//! What loads plan by, as the world last handed it to them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::{asset::AssetPath, platform::collections::HashMap, prelude::*};

use crate::{DdsConfig, DeviceSupport, read::plan::NormalUse};

pub struct Snapshot {
    pub config: DdsConfig,
    pub device: DeviceSupport,
}

#[derive(Resource, Clone)]
pub struct SharedConfig(Arc<Mutex<Shared>>);

struct Shared {
    snapshot: Arc<Snapshot>,
    /// What glTF materials use files for. Bevy has no setting that could tell their loader.
    normal_maps: HashMap<AssetPath<'static>, NormalUse>,
}

impl Default for SharedConfig {
    fn default() -> Self {
        let snapshot = Snapshot { config: default(), device: DeviceSupport::MINIMAL }.into();
        Self(Arc::new(Mutex::new(Shared { snapshot, normal_maps: default() })))
    }
}

impl SharedConfig {
    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.lock().snapshot.clone()
    }

    pub fn set(&self, config: &DdsConfig, device: &DeviceSupport) {
        self.lock().snapshot = Snapshot { config: config.clone(), device: device.clone() }.into();
    }

    pub fn use_of(&self, path: &AssetPath<'static>) -> NormalUse {
        self.lock().normal_maps.get(path).copied().unwrap_or_default()
    }

    pub fn add_use(&self, path: &AssetPath<'static>, normal: NormalUse) {
        let mut shared = self.lock();
        let known = shared.normal_maps.entry(path.clone()).or_default();
        *known = normal.max(*known);
    }

    pub fn forget_use(&self, path: &AssetPath<'static>) {
        self.lock().normal_maps.remove(path);
    }
}
