//! What a game can choose about a load.

use bevy::{asset::RenderAssetUsages, image::ImageSampler, reflect::prelude::*};
use serde::{Deserialize, Serialize};

/// How to load a DDS file.
///
/// Set these for a whole game or by path in [`DdsConfig`](crate::DdsConfig), or for one file in a
/// `.meta` that names [`DdsSettingsLoader`](crate::DdsSettingsLoader).
///
/// ```
/// use bevy_dds::{ColorSpace, DdsSettings};
///
/// let mut settings = DdsSettings::default();
/// settings.color_space = ColorSpace::Linear;
/// settings.max_size = Some(1024);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DdsSettings {
    /// Whether 8-bit colour is sRGB or linear.
    pub color_space: ColorSpace,
    /// The image's sampler.
    pub sampler: ImageSampler,
    /// Anisotropic filtering, from 1 (off) to 16, for a texture that has mips and three linear filters.
    /// It replaces the sampler's own.
    ///
    /// With `None`, a texture whose mips this crate made from a picture gets 8, unless its sampler has
    /// some or its mips are for an alpha test. Without it, mips blur floors and stretched sprites.
    ///
    /// ```
    /// let mut config = bevy_dds::DdsConfig::default();
    /// config.settings.anisotropy = Some(16);
    /// ```
    pub anisotropy: Option<u16>,
    /// Keeps the mips that this crate made from a picture even where they would show: on atlases,
    /// slices and tiles, under a nearest sampler, or under another alpha mode than they were made for.
    pub keep_mips: bool,
    /// Whether the pixels stay in main memory after they are uploaded.
    pub asset_usage: RenderAssetUsages,
    /// Decodes compressed blocks even where the GPU could sample them, so that
    /// [`Image::get_color_at`](bevy::image::Image::get_color_at) and sprite picking work.
    pub always_decode: bool,
    /// Skips top mips until no side is longer than this, as far as the file has mips.
    ///
    /// Where that mip is not a whole number of blocks, the next larger one that is becomes the top
    /// instead, so that the texture stays compressed.
    pub max_size: Option<u32>,
    /// Skips at least this many top mips, with the same reservations as [`max_size`](Self::max_size).
    pub skip_mips: u32,
    /// Loads luminance into red and its alpha into green, instead of as grey. For height maps, and
    /// for two-channel data that texconv labels A8L8.
    pub keep_luminance_channels: bool,
    /// Keeps 32-bit floats on a device that cannot filter them, instead of narrowing them to 16
    /// bits. The image must then be bound as a texture that is not filtered.
    pub keep_float32: bool,
    /// Believes the red and blue masks of a legacy 10:10:10:2 file. D3DX and texconv write them
    /// the wrong way round, so they are swapped by default.
    pub trust_10_bit_masks: bool,
    /// Divides colour by alpha in a file that is marked as premultiplied, as sprites and UI expect.
    pub straight_alpha: bool,
    /// Treats the file as a normal map for `StandardMaterial`.
    pub normal_map: NormalMap,
    /// Reads a file with the FourCC `ATI2` as having Y before X, as ATI's own tools wrote it. It
    /// stays compressed. A file with the tag `A2XY` says that X is first, and is believed.
    pub ati2_y_first: bool,
    /// Views an array of six square layers, or a multiple of six, as a cube or an array of cubes.
    pub six_layers_as_cube: bool,
    /// Gives only the top level, as RGBA8 whatever is stored, as cursors, window icons and
    /// `TextureAtlasBuilder` need. [`max_size`](Self::max_size) still picks which mip is the top.
    ///
    /// Signed channels are biased to unsigned, and floats and integers are clamped.
    pub single_rgba8: bool,
    /// Turns each layer, face and slice upside down, for files made for OpenGL or Unity.
    ///
    /// BC1 to BC5 stay compressed if the height of every mip is a multiple of four, or less than
    /// four. Other compressed files are decoded.
    pub flip_vertically: bool,
    /// On a device without BC, packs BC textures into a format that it has, instead of leaving them
    /// as plain pixels. This loses a little quality.
    ///
    /// BC1, BC2, BC3 and BC7 become ASTC 4x4, at a quarter of the memory. BC4, BC5 and DXT5nm normal
    /// maps become EAC, and unsigned BC6H `Rgb9e5Ufloat`, at half. Where the device or the size does
    /// not allow that, a file is decoded as without this setting. [`always_decode`](Self::always_decode)
    /// and [`single_rgba8`](Self::single_rgba8) win over it.
    ///
    /// ```
    /// let mut config = bevy_dds::DdsConfig::default();
    /// config.settings.recompress = true;
    /// ```
    pub recompress: bool,
    /// The largest texture to accept.
    pub limits: DdsLimits,
}

/// Whether 8-bit colour is sRGB or linear. Formats without an sRGB twin in wgpu are always linear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum ColorSpace {
    /// sRGB, as for a PNG, because most tools tag sRGB colour as plain `UNORM`. Files that are
    /// marked as normal maps, or by this crate as data, and bump formats, are linear.
    #[default]
    Auto,
    /// sRGB, whatever the file says.
    Srgb,
    /// Linear, whatever the file says.
    Linear,
    /// sRGB only where the file is tagged as such.
    FromFile,
}

/// Whether a file is a normal map, and where it keeps X.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum NormalMap {
    /// The channels stay as they are stored.
    #[default]
    No,
    /// X is in red, unless a BC2, BC3 or uncompressed file is marked as having it in alpha. The
    /// image is linear, and signed formats become unsigned.
    Standard,
    /// Like [`Standard`](Self::Standard), but BC3 (DXT5) files have X in alpha and Y in green.
    Dxt5nm,
}

/// The largest texture to accept from a file, whatever the device could hold.
///
/// ```
/// let mut settings = bevy_dds::DdsSettings::default();
/// settings.limits.max_bytes = 64 << 20;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Reflect)]
#[reflect(Clone, Debug, Default, PartialEq)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DdsLimits {
    /// The file's width, height and depth in texels. 32,768 by default.
    pub max_side: u32,
    /// The number of layers, six for each cube. 16,384 by default.
    pub max_layers: u32,
    /// The size of the loaded image, and of what a packed file unpacks to. 4 GiB by default.
    pub max_bytes: u64,
}

impl Default for DdsLimits {
    fn default() -> Self {
        Self { max_side: 32_768, max_layers: 16_384, max_bytes: 4 << 30 }
    }
}
