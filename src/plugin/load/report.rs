//! What a load tells the world.

use bevy::asset::AssetPath;

use super::{Moment, Recipe};
use crate::read::plan::{NormalUse, Plan};

pub enum Report {
    Load(Box<LoadReport>),
    /// A glTF file has started to load this file as a normal map.
    #[cfg_attr(not(feature = "gltf"), expect(dead_code))]
    NormalMap(AssetPath<'static>, NormalUse),
}

/// Sent just before a load returns, if it got as far as a plan.
pub struct LoadReport {
    pub recipe: Recipe,
    /// Absent if the settings or the device refused the file.
    pub plan: Option<Plan>,
    pub started: Moment,
    pub finished: Moment,
}
