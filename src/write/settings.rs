//! What a game can choose about the files that it writes.

use bevy::reflect::prelude::*;
use serde::{Deserialize, Serialize};
use wgpu_types::TextureFormat as T;

use crate::DdsLimits;

/// Raised whenever a picture's bytes change, so that stored results are made again.
const REVISION: u32 = 7;

/// How to write a DDS file.
///
/// ```
/// use bevy_dds::{EncodeFormat, EncodeSettings};
///
/// let mut settings = EncodeSettings::default();
/// settings.format = EncodeFormat::Bc1;
/// settings.max_size = Some(2048);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EncodeSettings {
    /// How the texels are stored.
    pub format: EncodeFormat,
    /// How long to search for the best blocks, and to pack them.
    pub quality: EncodeQuality,
    /// What the texels stand for, which decides how mips are filtered.
    pub content: Content,
    /// Keeps the image's mips, or makes a full chain if it has none. On by default.
    pub mips: bool,
    /// The cutoff of an `AlphaMode::Mask`. Each mip that is made then has as much of its area above
    /// it as the picture has, so that leaves and fences do not thin out in the distance.
    pub alpha_cutoff: Option<f32>,
    /// Scales a larger picture down until no side is longer than this. BC comes out as whole blocks.
    pub max_size: Option<u32>,
    /// Stretches the width and height to multiples of four. BC of any other size is decoded on every
    /// device, and so saves no memory.
    pub resize_to_blocks: bool,
    /// Inverts green, which turns a normal map made for DirectX into one for Bevy, and back.
    pub flip_green: bool,
    /// Multiplies colour by alpha, for `AlphaMode::Premultiplied`, and marks the file so.
    pub premultiply_alpha: bool,
    /// Packs the file in Zstandard, which makes it smaller on disk but not on the GPU. Writing and
    /// loading it need the feature `zstd`.
    pub zstd: bool,
    /// The largest picture to accept. `max_side` is 16,384 here by default, and `max_bytes` counts
    /// the decoded picture with four channels.
    pub limits: DdsLimits,
    /// One of texconv's formats, with its colour space, which only the command can name.
    #[serde(skip)]
    #[reflect(ignore)]
    pub(crate) exact_format: Option<T>,
}

impl Default for EncodeSettings {
    fn default() -> Self {
        Self {
            format: EncodeFormat::Auto,
            quality: EncodeQuality::Default,
            content: Content::Auto,
            mips: true,
            alpha_cutoff: None,
            max_size: None,
            resize_to_blocks: false,
            flip_green: false,
            premultiply_alpha: false,
            zstd: false,
            limits: DdsLimits { max_side: 16_384, ..DdsLimits::default() },
            exact_format: None,
        }
    }
}

impl EncodeSettings {
    /// The format that they ask for by name, without an sRGB suffix.
    pub(crate) fn named_format(&self) -> Option<T> {
        self.exact_format.map(|format| format.remove_srgb_suffix()).or(match self.format {
            EncodeFormat::Bc1 => Some(T::Bc1RgbaUnorm),
            EncodeFormat::Bc3 => Some(T::Bc3RgbaUnorm),
            EncodeFormat::Bc4 => Some(T::Bc4RUnorm),
            EncodeFormat::Bc5 => Some(T::Bc5RgUnorm),
            EncodeFormat::Bc6h => Some(T::Bc6hRgbUfloat),
            EncodeFormat::Bc7 => Some(T::Bc7RgbaUnorm),
            EncodeFormat::Auto | EncodeFormat::Uncompressed => None,
        })
    }

    /// Whether they ask for other texels than the picture has.
    pub(crate) fn change_texels(&self) -> bool {
        self.named_format().is_some()
            || self.max_size.is_some()
            || self.flip_green
            || self.premultiply_alpha
    }

    /// Stands for them and for the encoder, in a hash that is stored.
    pub(crate) fn fingerprint(&self) -> String {
        crate::hash::fingerprint(&(self, self.exact_format, env!("CARGO_PKG_VERSION"), REVISION))
    }

    /// How hard to pack a file in Zstandard, if at all.
    pub(crate) fn packing(&self) -> Option<EncodeQuality> {
        self.zstd.then_some(self.quality)
    }
}

/// How the texels of a new file are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum EncodeFormat {
    /// BC7 for colour and data, BC5 for normal maps, BC4 for one channel, BC6H for HDR. Blocks stay as they are,
    /// and pixel art and palettes stay uncompressed.
    #[default]
    Auto,
    /// Colour at 4 bits a texel. Texels with less alpha than the cutoff, or than half, are cut out.
    Bc1,
    /// Colour and alpha at 8 bits a texel, for engines without BC7.
    Bc3,
    /// Red alone, at 4 bits a texel.
    Bc4,
    /// Red and green, at 8 bits a texel.
    Bc5,
    /// HDR colour without alpha or negative values, at 8 bits a texel.
    Bc6h,
    /// The best colour and alpha, at 8 bits a texel.
    Bc7,
    /// No compression, and as many bits as the picture has.
    Uncompressed,
}

/// How long to search for the best blocks. The size of the file is the same, unless it is packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum EncodeQuality {
    /// Several times as fast, for work in progress.
    Quick,
    /// Good enough to ship.
    #[default]
    Default,
    /// A little better, and several times as slow.
    Best,
}

/// What the texels of a picture stand for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// What a word of its name says. Else a normal map if it looks like one, colour if it is a
    /// picture file, sRGB or HDR, and else data.
    #[default]
    Auto,
    /// Colour, with alpha as opacity: it weights the mips, and the colours that it hides may be
    /// replaced. It is sRGB unless it is HDR.
    Color,
    /// Plain numbers, such as roughness or height. A grey picture is one channel, in red, except in
    /// the asset processor and in a model.
    Data,
    /// Directions of length one.
    NormalMap,
}
