//! From an image and the settings to: what it holds, the format, the size, and where its mips come from.

use bevy::math::UVec3;
use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, Origin,
    content::{self, Reason},
    source::Source,
};
use crate::{
    Shape,
    format::{bcn_of, block_of},
    kernels::Number,
    layout::Layout,
};

pub struct Choice {
    /// The linear one of its twins.
    pub format: T,
    /// Never [`Content::Auto`].
    pub content: Content,
    pub reason: Reason,
    pub layout: Layout,
    pub levels: Levels,
    /// Levels that are the source's keep their bytes.
    pub keeps_bytes: bool,
    /// HDR colour has this, which BC6H has not, and so is not compressed.
    pub beyond_bc6h: Option<&'static str>,
}

/// Where the levels of a file come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Levels {
    /// They are the source's, from this one on.
    Stored { first: u32 },
    /// The top is the source's, and the others are filtered from it.
    MadeBelowTop,
    /// All are filtered from the source's top, which has another size.
    AllMade,
}

/// A filter leaves floats a trace below 1. The next 16-bit float is below this.
const OPAQUE: f32 = 0.9997;

const FORMATS: [(EncodeFormat, T); 6] = [
    (EncodeFormat::Bc1, T::Bc1RgbaUnorm),
    (EncodeFormat::Bc3, T::Bc3RgbaUnorm),
    (EncodeFormat::Bc4, T::Bc4RUnorm),
    (EncodeFormat::Bc5, T::Bc5RgUnorm),
    (EncodeFormat::Bc6h, T::Bc6hRgbUfloat),
    (EncodeFormat::Bc7, T::Bc7RgbaUnorm),
];

/// The format that the caller has asked for by name, without an sRGB suffix.
pub fn named_format(settings: &EncodeSettings, origin: &Origin) -> Option<T> {
    let listed =
        FORMATS.iter().find(|(name, _)| *name == settings.format).map(|&(_, format)| format);
    origin.exact_format.map(|format| format.remove_srgb_suffix()).or(listed)
}

impl Choice {
    pub fn new(
        source: &Source,
        settings: &EncodeSettings,
        origin: &Origin,
    ) -> Result<Self, EncodeError> {
        check(settings)?;
        let (given, stored) = (source.layout, source.format.remove_srgb_suffix());
        let (content, reason) = content::decide(source, settings, origin)?;
        let (mut format, beyond_bc6h) = match named_format(settings, origin) {
            Some(format) => (format, None),
            None => format(source, settings.format, content)?,
        };
        let size = size(given.size, source.shape, format, settings);
        let is_unchanged =
            !settings.flip_green && (!settings.premultiply_alpha || origin.is_premultiplied);
        // There is no encoder for ASTC and ETC2, and integers cannot be filtered.
        let has_encoder = !format.is_compressed() || bcn_of(format).is_some();
        let is_final =
            format == stored && is_unchanged && (!has_encoder || source.plain().is_err());
        // wgpu has no mips for a row.
        let gets_chain = settings.mips && source.shape != Shape::D1;

        let (mips, levels) = match (0..given.mips).find(|&mip| given.level(mip).size == size) {
            Some(first) if !settings.mips => (1, Levels::Stored { first }),
            Some(first) if given.mips > 1 || is_final || !gets_chain => {
                (given.mips - first, Levels::Stored { first })
            }
            Some(_) => (Layout::full_chain(size), Levels::MadeBelowTop),
            None => (if gets_chain { Layout::full_chain(size) } else { 1 }, Levels::AllMade),
        };
        if !has_encoder && (!is_final || levels == Levels::AllMade) {
            format = T::Bc7RgbaUnorm;
        }
        let block = block_of(format).ok_or(EncodeError::UnsupportedFormat { format })?;
        let mut layout = Layout { layers: given.layers, mips, ..Layout::single(block, size) };
        if origin.takes_its_place {
            layout.mips = mips.min(mips_of_stacked_squares(&layout));
        }
        let gets_curve_removed =
            content == Content::Color && format == T::Rgba16Unorm && !origin.is_linear_light;
        let keeps_bytes = format == stored && is_unchanged && !gets_curve_removed;
        Ok(Self { format, content, reason, layout, levels, keeps_bytes, beyond_bc6h })
    }

    /// Whether it is colour with sRGB's curve.
    pub fn is_srgb(&self) -> bool {
        self.content == Content::Color && self.format.add_srgb_suffix().is_srgb()
    }

    /// What a user should hear of.
    pub fn warnings(&self, resize_option: &str) -> Vec<String> {
        let (UVec3 { x: width, y: height, .. }, block) = (self.layout.size, self.layout.block);
        let is_partial = width % block.width != 0 || height % block.height != 0;
        let partial = is_partial.then(|| {
            format!("{width}x{height} is not a whole number of blocks, so every device will decode it; change its size, or set {resize_option}")
        });
        let plain = self.beyond_bc6h.map(|what| {
            format!(
                "it stays uncompressed, since BC6H has no {what}; naming that format drops them"
            )
        });
        partial.into_iter().chain(plain).collect()
    }
}

/// The mips of a stack of squares are also those of each square, for as long as every square halves
/// exactly and is whole blocks.
fn mips_of_stacked_squares(&Layout { size, block, .. }: &Layout) -> u32 {
    // Partial blocks are decoded on every device.
    let unit = if size.x.is_multiple_of(block.width) { block.width } else { 1 };
    if size.y > size.x && size.y.is_multiple_of(size.x) {
        (size.x / unit).trailing_zeros() + 1
    } else {
        u32::MAX
    }
}

fn check(settings: &EncodeSettings) -> Result<(), EncodeError> {
    let invalid = |setting, expected| Err(EncodeError::InvalidSetting { setting, expected });
    if settings.max_size == Some(0) {
        invalid("max_size", "at least 1")
    } else if settings.alpha_cutoff.is_some_and(|cutoff| !(cutoff > 0.0 && cutoff <= 1.0)) {
        invalid("alpha_cutoff", "above 0 and at most 1")
    } else {
        Ok(())
    }
}

/// For settings that name none. Also gives [`Choice::beyond_bc6h`].
fn format(
    source: &Source,
    told: EncodeFormat,
    content: Content,
) -> Result<(T, Option<&'static str>), EncodeError> {
    let stored = source.format.remove_srgb_suffix();
    let Ok(texels) = source.plain() else { return Ok((stored, None)) };
    let plain = match content {
        Content::Color if texels.is_float() || source.decoded.add_srgb_suffix().is_srgb() => {
            source.decoded
        }
        Content::Color if texels.bits[0] == 16 => T::Rgba16Unorm,
        Content::Color => T::Rgba8Unorm,
        _ => source.decoded,
    };
    let has_alpha = || {
        Ok::<_, EncodeError>(
            texels.bits.len() == 4
                && source.any_row(|row| row.alpha().iter().any(|&alpha| alpha < OPAQUE))?,
        )
    };
    let format = match (content, texels.bits.len()) {
        _ if told == EncodeFormat::Uncompressed => plain,
        _ if stored.is_compressed() => stored,
        _ if source.shape == Shape::D1 => plain,
        (Content::NormalMap, _) if has_alpha()? => T::Bc7RgbaUnorm,
        (Content::NormalMap, _) => T::Bc5RgUnorm,
        (Content::Color, 3..) if texels.is_float() => {
            if has_alpha()? {
                return Ok((plain, Some("alpha values")));
            }
            // Filters leave traces below zero, which nobody would miss.
            if source.any_row(|row| {
                (0..row.width()).flat_map(|x| row.texel(x)).any(|value| value < -1e-4)
            })? {
                return Ok((plain, Some("negative values")));
            }
            T::Bc6hRgbUfloat
        }
        _ if texels.is_float() || texels.number == Number::Snorm => plain,
        (Content::Data, 1) => T::Bc4RUnorm,
        (Content::Data, 2) => T::Bc5RgUnorm,
        _ => T::Bc7RgbaUnorm,
    };
    Ok((format, None))
}

fn size(given: UVec3, shape: Shape, format: T, settings: &EncodeSettings) -> UVec3 {
    let (longest, most) = (given.max_element(), settings.max_size.unwrap_or(u32::MAX));
    let scale = (f64::from(most) / f64::from(longest)).min(1.0);
    let size = (given.as_dvec3() * scale).round().as_uvec3().max(UVec3::ONE);
    // What is scaled anyway may as well come out as whole blocks.
    if !format.is_compressed()
        || shape == Shape::D1
        || most < 4
        || scale == 1.0 && !settings.resize_to_blocks
    {
        return size;
    }
    let whole = |side: u32| (side.saturating_add(2) / 4).clamp(1, most / 4) * 4;
    UVec3::new(whole(size.x), whole(size.y), size.z)
}
