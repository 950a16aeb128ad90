//! What a load tells the world: enough to plan it again without opening its file.

use bevy::{asset::AssetPath, image::ImageLoaderSettings};

use crate::{
    DdsInfo, DdsSettings,
    plan::{NormalUse, Plan, Request},
};

/// Tells which of two things happened first, on whatever threads.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Moment(pub u64);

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

pub enum Report {
    Load(Box<LoadReport>),
    /// A glTF file has started to load this file as a normal map.
    #[cfg_attr(not(feature = "gltf"), expect(dead_code))]
    NormalMap(AssetPath<'static>, NormalUse),
}

/// Sent just before a load returns, if it got as far as a plan.
pub struct LoadReport {
    /// With its label, for an image inside a glTF file.
    pub path: AssetPath<'static>,
    pub info: DdsInfo,
    pub overrides: Overrides,
    /// Absent if the settings or the device refused the file.
    pub plan: Option<Plan>,
    pub started: Moment,
    pub finished: Moment,
}
