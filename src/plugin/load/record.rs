//! What it takes to plan a load again without opening its file.

use bevy::{asset::AssetPath, image::ImageLoaderSettings};

use super::SharedConfig;
use crate::{
    DdsConfig, DdsError, DdsInfo, DdsSettings, DeviceSupport,
    read::plan::{NormalUse, Plan, Request},
};

pub struct LoadRecord {
    /// With its label, for an image inside a glTF file.
    pub path: AssetPath<'static>,
    pub info: DdsInfo,
    pub overrides: Overrides,
}

/// What a load would go by if it started now.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub config: &'a DdsConfig,
    pub device: &'a DeviceSupport,
    pub shared: &'a SharedConfig,
}

impl LoadRecord {
    pub fn plan(&self, Wanted { config, device, shared }: Wanted) -> Result<Plan, DdsError> {
        let normal = shared.use_of(&self.path);
        let request = self.overrides.request(|| config.settings_for(&self.path), normal);
        Plan::new(&self.info, &request, device)
    }
}

/// What a load was given besides the config.
#[derive(Clone)]
pub enum Overrides {
    /// The settings of a `.meta`, which replace the config's.
    Meta(DdsSettings),
    Bevy(ImageLoaderSettings),
    /// For an image inside a glTF file, with what Bevy's glTF loader chose for it.
    #[cfg(feature = "gltf")]
    Embedded {
        image: usize,
        chosen: ImageLoaderSettings,
        normal: NormalUse,
    },
}

impl Overrides {
    /// `configured` gives the config's settings for the file, and `marked` is what glTF files use
    /// it for.
    pub fn request(&self, configured: impl FnOnce() -> DdsSettings, marked: NormalUse) -> Request {
        match self {
            Self::Meta(settings) => Request::from(settings.clone()).used_as(marked),
            Self::Bevy(bevy) => Request::new(configured(), bevy).used_as(marked),
            #[cfg(feature = "gltf")]
            Self::Embedded { chosen, normal, .. } => {
                let mut request = Request::new(configured(), chosen);
                // Rules match the glTF's path, so `normal_map` would also reach its colour textures.
                if *normal == NormalUse::None {
                    request.settings.normal_map = crate::NormalMap::No;
                }
                request.used_as(*normal)
            }
        }
    }
}
