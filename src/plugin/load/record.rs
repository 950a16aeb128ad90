//! What it takes to plan a load again without opening its file.

use bevy::{asset::AssetPath, image::ImageLoaderSettings};

use super::{Claim, FileUse, Moment, Origin, SharedConfig};
#[cfg(feature = "encode")]
use crate::plugin::compress::Recipe;
use crate::{
    DdsConfig, DdsError, DdsInfo, DdsSettings, DeviceSupport,
    read::plan::{NormalUse, Plan, Request},
};

pub struct LoadRecord {
    /// With its label, for an image inside another asset.
    pub path: AssetPath<'static>,
    pub info: DdsInfo,
    pub overrides: Overrides,
    pub origin: Origin,
    /// The data of all levels, for a streamed texture that would otherwise be encoded or imported again.
    pub kept: Option<bytes::Bytes>,
}

/// Sent just before a load returns, if it got as far as a plan.
pub struct LoadReport {
    pub record: LoadRecord,
    /// Absent if the settings or the device refused the file.
    pub plan: Option<Plan>,
    pub started: Moment,
    pub finished: Moment,
    pub claim: Option<Claim>,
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

    /// Whether it was encoded as it loaded, and would now be encoded otherwise.
    #[cfg_attr(not(feature = "encode"), expect(unused_variables))]
    pub fn needs_encoding_again(&self, wanted: Wanted) -> bool {
        #[cfg(feature = "encode")]
        if let Overrides::Encoded(encoded) = &self.overrides {
            let Encoded { given, recipe, top, .. } = &**encoded;
            let known = given.usage(&self.path, wanted.shared).over(recipe.known.clone());
            let new = Recipe::new(known, &self.request(wanted), wanted.device);
            let Some(TopLevel { info, plan }) = top else {
                return !new.would_make(&self.info, recipe);
            };
            let request =
                given.request(|| wanted.config.settings_for(&self.path), &self.path, wanted.shared);
            let top = Plan::new(info, &request.for_top_level(), &DeviceSupport::EVERYTHING);
            return !top.is_ok_and(|top| top.makes_same_texture(plan))
                || !new.for_mips().would_make(&self.info, recipe);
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
    /// For an image inside a glTF file, with what Bevy's glTF loader chose for it and the model's use.
    #[cfg(feature = "gltf")]
    InModel(ImageLoaderSettings, FileUse),
    #[cfg(feature = "encode")]
    Encoded(std::sync::Arc<Encoded>),
}

/// How `DdsCompressPlugin` made the DDS file that an image was then loaded from.
#[cfg(feature = "encode")]
pub struct Encoded {
    /// What the load itself was given.
    pub given: Overrides,
    pub recipe: Recipe,
    pub is_linear: bool,
    /// The file's name in the cache, if it is there.
    pub cache_key: Option<crate::hash::Digest>,
    /// Present if it only added mips to a DDS file.
    pub top: Option<TopLevel>,
}

/// A DDS file without mips, and how its one level was loaded.
#[cfg(feature = "encode")]
pub struct TopLevel {
    pub info: DdsInfo,
    pub plan: Plan,
}

impl Overrides {
    pub fn is_encoded(&self) -> bool {
        !std::ptr::eq(self, self.given())
    }

    /// Whether the result of its encoding is in the cache.
    pub fn is_cached(&self) -> bool {
        #[cfg(feature = "encode")]
        if let Self::Encoded(encoded) = self {
            return encoded.cache_key.is_some();
        }
        false
    }

    /// What the load itself was given, before any encoding.
    pub fn given(&self) -> &Self {
        #[cfg(feature = "encode")]
        if let Self::Encoded(encoded) = self {
            return &encoded.given;
        }
        self
    }

    pub fn bevy_settings(&self) -> Option<&ImageLoaderSettings> {
        match self.given() {
            Self::Bevy(settings) | Self::StandIn(settings) => Some(settings),
            #[cfg(feature = "gltf")]
            Self::InModel(settings, _) => Some(settings),
            _ => None,
        }
    }

    /// All that is known of the use of the image at `path`.
    pub fn usage(&self, path: &AssetPath<'static>, shared: &SharedConfig) -> FileUse {
        match self.given() {
            #[cfg(feature = "gltf")]
            Self::InModel(_, usage) => shared.use_of(path).and(usage),
            _ => shared.use_of(path),
        }
    }

    /// `configured` gives the config's settings for the file.
    pub fn request(
        &self,
        configured: impl FnOnce() -> DdsSettings,
        path: &AssetPath<'static>,
        shared: &SharedConfig,
    ) -> Request {
        let settings =
            if let Self::Meta(settings) = self.given() { settings.clone() } else { configured() };
        let usage = self.usage(path, shared);
        let mut request = self.over(settings, usage.normal).shown_as(usage.shown);
        request.default_sampler = Some(shared.default_sampler());
        request.streamed_bytes = shared.streamed_bytes(path, &usage);
        request
    }

    fn over(&self, settings: DdsSettings, normal: NormalUse) -> Request {
        match self {
            Self::Meta(_) => Request::from(settings).used_as(normal),
            Self::Bevy(bevy) => Request::new(settings, bevy).used_as(normal),
            Self::StandIn(bevy) => Request::new(settings, bevy).used_as(normal).into_stand_in(),
            #[cfg(feature = "gltf")]
            Self::InModel(chosen, _) => {
                let mut request = Request::new(settings, chosen);
                // Rules match the glTF's path, so `normal_map` would also reach its colour textures.
                if normal == NormalUse::None {
                    request.settings.normal_map = crate::NormalMap::No;
                }
                request.used_as(normal)
            }
            #[cfg(feature = "encode")]
            Self::Encoded(encoded) => {
                let Encoded { given, is_linear, top, .. } = &**encoded;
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
                    recompress: top.is_none() || settings.recompress,
                    six_layers_as_cube: top.is_some() && settings.six_layers_as_cube,
                    keep_float32: top.is_some() && settings.keep_float32,
                    limits: settings.limits,
                    ..DdsSettings::default()
                };
                given.over(kept, normal).into_stand_in()
            }
        }
    }
}
