//! Which files glTF materials use as normal maps. Bevy has no setting that could tell their loader.

use std::sync::{PoisonError, RwLock};

use bevy::{asset::AssetPath, platform::collections::HashMap};

use crate::read::plan::NormalUse;

#[derive(Default)]
pub struct NormalMapFiles(RwLock<HashMap<AssetPath<'static>, NormalUse>>);

impl NormalMapFiles {
    pub fn use_of(&self, path: &AssetPath<'static>) -> NormalUse {
        let all = self.0.read().unwrap_or_else(PoisonError::into_inner);
        all.get(path).copied().unwrap_or_default()
    }

    pub fn add_use(&self, path: &AssetPath<'static>, normal: NormalUse) {
        let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let known = all.entry(path.clone()).or_default();
        *known = normal.max(*known);
    }

    pub fn forget(&self, path: &AssetPath<'static>) {
        self.0.write().unwrap_or_else(PoisonError::into_inner).remove(path);
    }
}
