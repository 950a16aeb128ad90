//! The config and the device, as the world last handed them to the loads.

use std::sync::{Arc, PoisonError, RwLock};

use crate::{DdsConfig, DeviceSupport};

pub struct Snapshot {
    pub config: DdsConfig,
    pub device: DeviceSupport,
}

pub struct LatestSnapshot(RwLock<Arc<Snapshot>>);

impl Default for LatestSnapshot {
    fn default() -> Self {
        let snapshot = Snapshot { config: DdsConfig::default(), device: DeviceSupport::MINIMAL };
        Self(RwLock::new(Arc::new(snapshot)))
    }
}

impl LatestSnapshot {
    pub fn get(&self) -> Arc<Snapshot> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, config: &DdsConfig, device: &DeviceSupport) {
        let snapshot = Snapshot { config: config.clone(), device: device.clone() };
        *self.0.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(snapshot);
    }
}
