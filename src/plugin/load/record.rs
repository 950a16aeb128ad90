//! What it takes to plan a load again without opening its file.

use bevy::{asset::AssetPath, image::ImageLoaderSettings};

use super::SharedConfig;
#[cfg(feature = "encode")]
use crate::plugin::compress::Recipe;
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
    fn request(&self, Wanted { config, shared, .. }: Wanted) -> Request {
        self.overrides.request(|| config.settings_for(&self.path), &self.path, shared)
    }

    pub fn plan(&self, wanted: Wanted) -> Result<Plan, DdsError> {
        Plan::new(&self.info, &self.request(wanted), wanted.device)
    }

    /// Whether it is a picture that was compressed as it loaded, and would now be encoded otherwise.
    #[cfg_attr(not(feature = "encode"), expect(unused_variables))]
    pub fn needs_encoding_again(&self, wanted: Wanted) -> bool {
        #[cfg(feature = "encode")]
        if let Overrides::Compressed { recipe, .. } = &self.overrides {
            let (request, usage) = (self.request(wanted), wanted.shared.use_of(&self.path));
            let new = Recipe::new(usage.over(recipe.known.clone()), &request, wanted.device);
            return !new.would_make(&self.info, recipe);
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
    /// Bevy's settings for a DDS file under the name of a picture, as the asset processor writes it.
    StandIn(ImageLoaderSettings),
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
        recipe: Recipe,
        is_linear: bool,
    },
}

impl Overrides {
    /// `configured` gives the config's settings for the file.
    pub fn request(
        &self,
        configured: impl FnOnce() -> DdsSettings,
        path: &AssetPath<'static>,
        shared: &SharedConfig,
    ) -> Request {
        let settings =
            if let Self::Meta(settings) = self { settings.clone() } else { configured() };
        let usage = shared.use_of(path);
        let mut request = self.over(settings, usage.normal).shown_as(usage.shown);
        request.default_sampler = Some(shared.default_sampler());
        request
    }

    fn over(&self, settings: DdsSettings, normal: NormalUse) -> Request {
        match self {
            Self::Meta(_) => Request::from(settings).used_as(normal),
            Self::Bevy(bevy) => Request::new(settings, bevy).used_as(normal),
            Self::StandIn(bevy) => Request::new(settings, bevy).used_as(normal).into_stand_in(),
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
                let kept = DdsSettings {
                    color_space: if *is_linear {
                        crate::ColorSpace::Linear
                    } else {
                        crate::ColorSpace::Auto
                    },
                    sampler: settings.sampler,
                    anisotropy: settings.anisotropy,
                    keep_mips: settings.keep_mips,
                    asset_usage: settings.asset_usage,
                    always_decode: settings.always_decode,
                    max_size: settings.max_size,
                    skip_mips: settings.skip_mips,
                    single_rgba8: settings.single_rgba8,
                    recompress: true,
                    limits: settings.limits,
                    ..DdsSettings::default()
                };
                given.over(kept, normal).into_stand_in()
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
