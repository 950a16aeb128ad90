//! What the caller asks of a load: our settings, overlaid with Bevy's.

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageArrayLayout, ImageLoaderSettings, ImageSampler},
};
use wgpu_types::{Features, TextureFormat};

use crate::{
    ColorSpace, DdsError, DdsInfo, DdsSettings, NormalMap, compat,
    format::{Encoding, texel_bytes},
    read::header::{Grey, mark::Holds},
};

#[derive(Clone)]
pub struct Request {
    pub settings: DdsSettings,
    pub texture_format: Option<TextureFormat>,
    pub array_layout: Option<ImageArrayLayout>,
    /// A normal map must have all three channels.
    pub needs_z: bool,
    /// A file that was made from a grey picture must have the channels of that.
    narrows_grey: bool,
}

/// What a glTF material uses a texture for. Each also serves for the ones before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NormalUse {
    #[default]
    None,
    Base,
    /// Bevy rebuilds Z for this one only if the base normal map happens to have two channels too.
    Clearcoat,
}

impl From<DdsSettings> for Request {
    fn from(settings: DdsSettings) -> Self {
        let (texture_format, array_layout) = (None, None);
        Self { settings, texture_format, array_layout, needs_z: false, narrows_grey: false }
    }
}

impl Request {
    /// Each field of `bevy` that is not at its default overrides `settings`.
    pub fn new(mut settings: DdsSettings, bevy: &ImageLoaderSettings) -> Self {
        if !bevy.is_srgb {
            settings.color_space = ColorSpace::Linear;
        }
        if bevy.sampler != ImageSampler::Default {
            settings.sampler = bevy.sampler.clone();
        }
        if bevy.asset_usage != RenderAssetUsages::default() {
            settings.asset_usage = bevy.asset_usage;
        }
        let narrows_grey = compat::keeps_grey_channels(bevy);
        settings.keep_luminance_channels |= narrows_grey;
        let &ImageLoaderSettings { texture_format, array_layout, .. } = bevy;
        Self { texture_format, array_layout, narrows_grey, ..settings.into() }
    }

    pub fn used_as(mut self, normal: NormalUse) -> Self {
        if normal != NormalUse::None && self.settings.normal_map == NormalMap::No {
            self.settings.normal_map = NormalMap::Standard;
        }
        Self { needs_z: normal == NormalUse::Clearcoat, ..self }
    }

    /// Dropping a level of such a map would shift every roughness, and Bevy reads both maps of a light
    /// with the diffuse one's sampler. So the game's quality and sampler do not apply.
    pub(super) fn for_environment_map(&self, info: &DdsInfo) -> Option<Self> {
        (info.mark.holds == Some(Holds::Environment) && !self.settings.single_rgba8).then(|| {
            let settings = DdsSettings {
                max_size: None,
                skip_mips: 0,
                sampler: ImageSampler::linear(),
                ..self.settings.clone()
            };
            Self { settings, ..self.clone() }
        })
    }

    pub(super) fn is_srgb(&self, info: &DdsInfo) -> bool {
        if let Some(format) = self.texture_format {
            return format.is_srgb();
        }
        match self.settings.color_space {
            _ if self.settings.normal_map != NormalMap::No => false,
            ColorSpace::Auto => !info.format.is_vectors && info.mark.holds.is_none(),
            ColorSpace::Srgb => true,
            ColorSpace::Linear => false,
            ColorSpace::FromFile => info.format.is_srgb,
        }
    }

    /// The channels that a file's RGBA is to be narrowed to.
    pub(super) fn grey(&self, info: &DdsInfo) -> Option<Grey> {
        info.mark.grey.filter(|_| self.narrows_grey && !self.settings.single_rgba8)
    }

    pub(super) fn swaps_channels(&self, info: &DdsInfo) -> bool {
        self.settings.ati2_y_first && info.may_have_y_first
    }

    /// Relabels the stored blocks or the decoded texels as `texture_format`. Doing so before the
    /// device is considered gives the new format its own fallback.
    pub(super) fn reinterpret(&self, info: &DdsInfo) -> Result<Encoding, DdsError> {
        let swapped =
            self.swaps_channels(info).then(|| info.format.with_halves_swapped()).flatten();
        let encoding = swapped.as_ref().unwrap_or(&info.format).encoding(&self.settings);
        let narrowed = self.grey(info).map(Grey::format);
        let Some(wanted) = self.texture_format.filter(|&wanted| Some(wanted) != narrowed) else {
            return Ok(encoding);
        };
        let format = wanted.remove_srgb_suffix();
        let relabelled =
            if format.is_compressed() {
                let same_size =
                    Encoding::of_compressed(format).filter(|other| other.block == encoding.block);
                same_size.map(|other| Encoding { mend: encoding.mend, ..other })
            } else {
                let is_usable = format.has_color_aspect()
                    && Features::TEXTURE_FORMAT_16BIT_NORM.contains(format.required_features());
                (is_usable && texel_bytes(format) == texel_bytes(encoding.plain))
                    .then_some(Encoding { compressed: None, plain: format, ..encoding })
            };
        relabelled.ok_or_else(|| DdsError::UnsuitableSetting {
            setting: "texture_format",
            reason: format!(
                "it loads as {:?}, and {wanted:?} is no colour format with texels or blocks of that size",
                encoding.compressed.unwrap_or(encoding.plain)
            ),
        })
    }
}
