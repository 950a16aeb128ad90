//! The files that are used as they are.

use std::fmt::{self, Display, Formatter};

use bevy::prelude::*;
use wgpu_types::{Features, TextureFormat};

use super::{Plan, describe::Warning};
use crate::{
    Conversion, DdsSettings, DeviceSupport, inspect,
    read::header::mark::Holds,
    write::{
        Content, EncodeFormat, Job,
        facts::Picture,
        usage::material::{Role, Sampling},
    },
};

/// Why a file is not encoded.
#[derive(Clone)]
pub enum Kept {
    /// It is compressed DDS of this format, and no setting asks for a change.
    Dds(String, Option<Warning>),
    SixteenBitGrey,
    NearestFiltering,
    Palette,
    UnknownExtension,
}

/// Bevy refuses a model that requires WebP, so such a picture becomes uncompressed DDS instead.
fn loads_as_it_is(picture: &[u8]) -> bool {
    !picture.starts_with(b"RIFF")
}

impl Kept {
    pub fn before_decoding(bytes: &[u8], job: Job) -> Option<Self> {
        if job.known.role() == Some(Role::Unknown) {
            return Some(Self::UnknownExtension);
        }
        if job.destination.rules().is_always_dds {
            return Self::as_dds(bytes, job);
        }
        // A setting for a file of its own is meant for it, whatever the game's default sampler is.
        let is_set = job.known.file().is_some() && job.settings.change_texels();
        (job.known.sampling() == Sampling::Exact && loads_as_it_is(bytes) && !is_set)
            .then_some(Self::NearestFiltering)
    }

    pub fn after_planning(
        bytes: &[u8],
        Picture { image, facts }: &Picture,
        plan: &Plan,
        job: Job,
    ) -> Option<Self> {
        if plan.is_palette() && job.known.role().is_some() && loads_as_it_is(bytes) {
            return Some(Self::Palette);
        }
        let stays = job.destination.rules().follows_bevy_for_16_bits
            && job.settings.format == EncodeFormat::Auto
            && facts.grey.is_some()
            && image.texture_descriptor.format == TextureFormat::Rgba16Unorm;
        stays.then_some(Self::SixteenBitGrey)
    }

    fn as_dds(bytes: &[u8], Job { known, settings, .. }: Job) -> Option<Self> {
        let (info, loading) =
            (inspect(bytes).ok()?, DdsSettings { limits: settings.limits, ..default() });
        let (outcome, size) =
            (info.outcome(&loading, &DeviceSupport::EVERYTHING).ok()?, info.size());
        let is_partial = outcome.conversion == Some(Conversion::PartialBlocks);
        // Only BC can get mips without a change of format.
        let is_bc = is_partial && info.dxgi_format().is_some()
            || outcome.format.required_features() == Features::TEXTURE_COMPRESSION_BC;
        let has_right_mips = match settings.mips {
            true => info.mips() > 1 || !is_bc || size == UVec3::ONE,
            false => info.mips() == 1,
        };
        // Its levels are roughnesses, which no option for pictures is meant to change.
        if info.mark.holds == Some(Holds::Environment)
            && settings.named_format().is_none()
            && settings.format == EncodeFormat::Auto
        {
            return Some(Self::Dds("an environment map".into(), None));
        }
        let stays = (outcome.format.is_compressed() || is_partial && !settings.resize_to_blocks)
            && info.repairs().is_empty()
            && has_right_mips
            && (settings.format, settings.content, settings.exact_format)
                == (EncodeFormat::Auto, Content::Auto, None)
            && !(settings.flip_green || settings.premultiply_alpha || known.loads_as_linear())
            && settings.max_size.is_none_or(|most| size.max_element() <= most);
        let warning = is_partial.then_some(Warning::PartialBlocks(size.truncate()));
        stays.then(|| Self::Dds(info.format_name().into(), warning))
    }
}

impl Display for Kept {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Dds(format, _) => return write!(f, "it is {format} already"),
            Self::SixteenBitGrey => {
                "16-bit grey is usually a height map that the game reads itself"
            }
            Self::NearestFiltering => "nearest filtering marks it as pixel art or a palette",
            Self::Palette => "it is pixel art or a palette, which compression would change",
            Self::UnknownExtension => "an unknown extension uses it",
        })
    }
}
