//! What it takes to plan a load again without opening its file.

use bevy::{
    asset::{AssetPath, RenderAssetUsages},
    image::ImageLoaderSettings,
};

use super::{FileUse, SharedConfig};
#[cfg(feature = "gltf")]
use crate::read::plan::NormalUse;
#[cfg(feature = "encode")]
use crate::write::KnownUse;
use crate::{
    DdsConfig, DdsError, DdsInfo, DdsSettings, DeviceSupport,
    read::plan::{Plan, Request},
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
        let usage = shared.use_of(&self.path);
        let request = self.overrides.request(|| config.settings_for(&self.path), &usage);
        Plan::new(&self.info, &request, device)
    }

    /// Whether it is a picture that was compressed before all of its uses were known.
    #[cfg_attr(not(feature = "encode"), expect(unused_variables))]
    pub fn has_new_use(&self, shared: &SharedConfig) -> bool {
        #[cfg(feature = "encode")]
        if let (Overrides::Compressed { known, .. }, Some((material, _))) =
            (&self.overrides, shared.use_of(&self.path).material)
        {
            return *known != KnownUse::Material(material);
        }
        false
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
    /// For a picture that was made into DDS as it loaded, with what its own load was given.
    #[cfg(feature = "encode")]
    Compressed {
        given: Box<Self>,
        known: KnownUse,
        is_linear: bool,
    },
}

impl Overrides {
    /// `configured` gives the config's settings for the file.
    pub fn request(&self, configured: impl FnOnce() -> DdsSettings, usage: &FileUse) -> Request {
        let settings =
            if let Self::Meta(settings) = self { settings.clone() } else { configured() };
        let mut request = self.over(settings, usage);
        if usage.is_picked {
            request.settings.always_decode = true;
            request.settings.asset_usage |= RenderAssetUsages::MAIN_WORLD;
        }
        request
    }

    fn over(&self, settings: DdsSettings, usage: &FileUse) -> Request {
        match self {
            Self::Meta(_) => Request::from(settings).used_as(usage.normal),
            Self::Bevy(bevy) => Request::new(settings, bevy).used_as(usage.normal),
            #[cfg(feature = "gltf")]
            Self::Embedded { chosen, normal, .. } => {
                let mut request = Request::new(settings, chosen);
                // Rules match the glTF's path, so `normal_map` would also reach its colour textures.
                if *normal == NormalUse::None {
                    request.settings.normal_map = crate::NormalMap::No;
                }
                request.used_as(*normal)
            }
            #[cfg(feature = "encode")]
            Self::Compressed { given, is_linear, .. } => {
                // The other settings describe DDS files that other tools wrote.
                let DdsSettings {
                    sampler,
                    asset_usage,
                    always_decode,
                    max_size,
                    skip_mips,
                    single_rgba8,
                    limits,
                    ..
                } = settings;
                let color_space =
                    if *is_linear { crate::ColorSpace::Linear } else { crate::ColorSpace::Auto };
                let kept = DdsSettings {
                    sampler,
                    asset_usage,
                    always_decode,
                    max_size,
                    skip_mips,
                    single_rgba8,
                    limits,
                    ..DdsSettings::default()
                };
                given.over(DdsSettings { color_space, recompress: true, ..kept }, usage)
            }
        }
    }

    /// The number of the image, if it is inside a glTF file.
    pub fn embedded_image(&self) -> Option<usize> {
        match self {
            #[cfg(feature = "gltf")]
            Self::Embedded { image, .. } => Some(*image),
            #[cfg(feature = "encode")]
            Self::Compressed { given, .. } => given.embedded_image(),
            _ => None,
        }
    }
}
