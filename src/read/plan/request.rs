//! What the caller asks of a load: our settings, overlaid with Bevy's.

use bevy::{
    asset::RenderAssetUsages,
    image::{
        ImageArrayLayout, ImageFilterMode, ImageLoaderSettings, ImageSampler,
        ImageSamplerDescriptor,
    },
};
use wgpu_types::{Features, TextureFormat};

use super::Shown;
use crate::{
    ColorSpace, DdsError, DdsInfo, DdsSettings, NormalMap, compat,
    format::{Encoding, texel_bytes},
    read::header::{
        Grey,
        mark::Holds,
        origin::{ContentFrom, FromPicture, MipAlpha},
    },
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
    shown: Shown,
    /// The file has the name of the picture that it was made from, so the game expects that picture.
    is_stand_in: bool,
    /// What `ImageSampler::Default` stands for, which is known only in an app.
    pub default_sampler: Option<ImageSamplerDescriptor>,
    /// If the texture is streamed, how many bytes it may have.
    pub streamed_bytes: Option<u64>,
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
        Self {
            settings,
            texture_format: None,
            array_layout: None,
            needs_z: false,
            narrows_grey: false,
            shown: Shown::default(),
            is_stand_in: false,
            default_sampler: None,
            streamed_bytes: None,
        }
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

    pub fn into_stand_in(self) -> Self {
        Self { is_stand_in: true, ..self }
    }

    pub fn shown_as(mut self, shown: Shown) -> Self {
        self.settings.always_decode |= shown.is_picked;
        self.settings.single_rgba8 |= shown.is_cursor;
        if shown.is_picked || shown.is_cursor {
            self.settings.asset_usage |= RenderAssetUsages::MAIN_WORLD;
        }
        Self { shown, ..self }
    }

    /// The request for a file's one level with all that the settings say of its texels, and with nothing
    /// that depends on the device or on what shows it.
    pub fn for_top_level(&self) -> Self {
        let settings = DdsSettings {
            sampler: ImageSampler::Default,
            asset_usage: RenderAssetUsages::default(),
            always_decode: false,
            six_layers_as_cube: false,
            single_rgba8: false,
            ..self.settings.clone()
        };
        Self { needs_z: self.needs_z, ..settings.into() }
    }

    /// The sampler that the GPU will use, if that is known.
    pub fn real_sampler(&self) -> Option<&ImageSamplerDescriptor> {
        match &self.settings.sampler {
            ImageSampler::Default => self.default_sampler.as_ref(),
            ImageSampler::Descriptor(descriptor) => Some(descriptor),
        }
    }

    /// Whether the game reads the texels of a picture, or gives them another meaning.
    pub fn is_for_cpu(&self) -> bool {
        self.settings.asset_usage == RenderAssetUsages::MAIN_WORLD || self.texture_format.is_some()
    }

    /// Whether every texel of a picture counts, as it does in pixel art.
    pub fn needs_exact_texels(&self) -> bool {
        let is_nearest = |it: &ImageSamplerDescriptor| it.mag_filter == ImageFilterMode::Nearest;
        self.shown.needs_exact_texels || self.real_sampler().is_some_and(is_nearest)
    }

    /// What is known of the picture that the file was made from, if it was. Stand-ins from earlier
    /// releases do not say so themselves.
    pub(super) fn picture_of(&self, info: &DdsInfo) -> Option<FromPicture> {
        let unmarked =
            FromPicture { content_from: ContentFrom::Other, mip_alpha: MipAlpha::Stated };
        info.mark.from_picture.or(self.is_stand_in.then_some(unmarked))
    }

    /// Whether the mips that were added to a picture would change how it looks or is read.
    pub(super) fn drops_mips(&self, info: &DdsInfo) -> bool {
        let Some(picture) = self.picture_of(info) else { return false };
        // Such a sampler can have no anisotropy. A model's file says itself whether it wants mips.
        let would_blur = self.is_stand_in
            && picture.content_from != ContentFrom::Model
            && !self.real_sampler().is_none_or(is_trilinear);
        let would_show = self.shown.is_in_parts
            || would_blur
            || self.needs_exact_texels()
            || !self.shown.alpha.accept(picture.mip_alpha);
        would_show && !self.settings.keep_mips || self.is_stand_in && self.is_for_cpu()
    }

    /// The request, with what follows from it for this file.
    pub(super) fn for_file(&self, info: &DdsInfo) -> Self {
        let mut request = self.clone();
        let settings = &mut request.settings;
        // Dropping a level of such a map would shift every roughness, and Bevy reads both maps of a light
        // with the diffuse one's sampler. So the game's quality and sampler do not apply.
        if info.mark.holds == Some(Holds::Environment) && !settings.single_rgba8 {
            (settings.max_size, settings.skip_mips, settings.anisotropy) = (None, 0, None);
            settings.sampler = ImageSampler::linear();
        }
        settings.always_decode |= self.is_stand_in && self.is_for_cpu();
        let has_two_channels = info.format.encoding(settings).plain.components() == 2;
        // The game overrules a guess that the picture holds data or normals.
        if self.shown.is_color
            && self
                .picture_of(info)
                .is_some_and(|picture| picture.content_from == ContentFrom::Guess)
            && (settings.color_space, settings.normal_map) == (ColorSpace::Auto, NormalMap::No)
        {
            settings.color_space = ColorSpace::Srgb;
            request.needs_z |= info.is_marked_normal_map();
        } else if self.shown.needs_z && has_two_channels {
            return request.used_as(NormalUse::Clearcoat);
        }
        request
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

pub fn is_trilinear(sampler: &ImageSamplerDescriptor) -> bool {
    [sampler.mag_filter, sampler.min_filter, sampler.mipmap_filter] == [ImageFilterMode::Linear; 3]
}
