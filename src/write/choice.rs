//! From an image and the settings to: what it holds, the format, the size, and where its mips come from.

use bevy::math::{UVec3, Vec3, Vec4Swizzles};
use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, blocks, source::Source, surface::Meaning,
};
use crate::{Shape, layout::Layout};

pub struct Choice {
    pub format: T,
    pub meaning: Meaning,
    pub layout: Layout,
    /// The mip of the source that becomes the top, or that the top is made from.
    pub first_mip: u32,
    /// Levels that keep their size keep their bytes.
    pub is_copy: bool,
    /// New levels are made from `first_mip`. Otherwise each is one of the source's.
    pub filters: bool,
}

const FORMATS: [(EncodeFormat, T); 6] = [
    (EncodeFormat::Bc1, T::Bc1RgbaUnorm),
    (EncodeFormat::Bc3, T::Bc3RgbaUnorm),
    (EncodeFormat::Bc4, T::Bc4RUnorm),
    (EncodeFormat::Bc5, T::Bc5RgUnorm),
    (EncodeFormat::Bc6h, T::Bc6hRgbUfloat),
    (EncodeFormat::Bc7, T::Bc7RgbaUnorm),
];

impl Choice {
    pub fn new(source: &Source, settings: &EncodeSettings) -> Result<Self, EncodeError> {
        check(settings)?;
        let (given, stored) = (source.layout, source.format.remove_srgb_suffix());
        let content = content(source, settings)?;
        let format = format(source, settings.format, content)?;
        let size = size(given.size, source.shape, format, settings);
        let same_size = (0..given.mips).find(|&mip| given.level(mip).size == size);
        // Blocks that pass through get no new mips, and integers cannot be filtered.
        let is_final =
            stored == format && (stored.is_compressed() || blocks::codec(stored).is_err());
        let (mips, filters) = match same_size {
            _ if !settings.mips => (1, same_size.is_none()),
            Some(first) if given.mips > 1 || is_final => (given.mips - first, false),
            // wgpu has no mips for a row.
            _ if source.shape == Shape::D1 => (1, same_size.is_none()),
            _ => (Layout::full_chain(size), true),
        };
        let format = match format {
            T::Bc6hRgbFloat if filters => T::Rgba16Float,
            T::Astc { .. } if filters => T::Bc7RgbaUnorm,
            _ => format,
        };

        let srgb = format.add_srgb_suffix();
        let meaning = match content {
            Content::NormalMap => Meaning::Normals,
            Content::Color if srgb.is_srgb() => Meaning::Srgb,
            Content::Color if format.components() > 2 => Meaning::Light,
            _ => Meaning::Data,
        };
        Ok(Self {
            format: if meaning == Meaning::Srgb { srgb } else { format },
            meaning,
            layout: Layout {
                layers: given.layers,
                mips,
                ..Layout::single(blocks::block_of(format)?, size)
            },
            first_mip: same_size.unwrap_or(0),
            is_copy: format == stored,
            filters,
        })
    }

    /// The mips of a stack of squares are also those of each square, for as long as every square
    /// halves exactly and is whole blocks.
    pub fn end_chain_for_squares(&mut self) {
        let Layout { size, block, mips, .. } = self.layout;
        if size.y > size.x && size.y.is_multiple_of(size.x) {
            // Partial blocks are decoded on every device.
            let unit = if size.x.is_multiple_of(block.width) { block.width } else { 1 };
            self.layout.mips = mips.min((size.x / unit).trailing_zeros() + 1);
        }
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

fn content(source: &Source, settings: &EncodeSettings) -> Result<Content, EncodeError> {
    let could_be_normals = source.format.components() >= 3
        && !source.format.is_compressed()
        && blocks::codec(source.format).is_ok()
        && !source.is_hdr();
    Ok(match settings.content {
        Content::Auto if could_be_normals && looks_like_normals(source)? => Content::NormalMap,
        Content::Auto if source.format.is_srgb() || source.is_hdr() => Content::Color,
        Content::Auto => Content::Data,
        told => told,
    })
}

/// Whether nearly all texels are opaque directions of length one that, on the whole, point out of the surface.
fn looks_like_normals(source: &Source) -> Result<bool, EncodeError> {
    let texels = source.surface(0, 0, Meaning::Data)?.texels;
    // An odd step does not stay in one column.
    let samples =
        (0..texels.len()).step_by((texels.len() / 4096) | 1).map(|index| texels.at(index));
    let (mut count, mut sound, mut sum) = (0.0, 0.0, Vec3::ZERO);
    for texel in samples {
        let normal = texel.xyz() * 2.0 - 1.0;
        sound +=
            f32::from((normal.length() - 1.0).abs() < 0.1 && normal.z > -0.05 && texel.w == 1.0);
        (count, sum) = (count + 1.0, sum + normal);
    }
    let mean = sum / count;
    Ok(sound / count > 0.95 && mean.truncate().length() < 0.15 && mean.z > 0.5)
}

/// The linear one of its twins.
fn format(source: &Source, told: EncodeFormat, content: Content) -> Result<T, EncodeError> {
    let stored = source.format.remove_srgb_suffix();
    if let Some(&(_, format)) = FORMATS.iter().find(|(name, _)| *name == told) {
        return Ok(format);
    }
    let (is_hdr, is_signed) = (source.is_hdr(), format!("{stored:?}").ends_with("Snorm"));
    let plain = match stored {
        T::Bc4RUnorm => T::R8Unorm,
        T::Bc4RSnorm => T::R8Snorm,
        T::Bc5RgUnorm => T::Rg8Unorm,
        T::Bc5RgSnorm => T::Rg8Snorm,
        _ if stored.is_compressed() && is_hdr => T::Rgba16Float,
        _ if stored.is_compressed() => T::Rgba8Unorm,
        _ if content == Content::Color && !is_hdr && !stored.add_srgb_suffix().is_srgb() => {
            T::Rgba8Unorm
        }
        _ => stored,
    };
    Ok(match (content, stored.components()) {
        _ if told == EncodeFormat::Uncompressed => plain,
        _ if stored.is_compressed() || blocks::codec(stored).is_err() => stored,
        _ if source.shape == Shape::D1 => plain,
        (Content::NormalMap, _) => T::Bc5RgUnorm,
        (Content::Color, 3..) if is_hdr && fits_bc6h(source)? => T::Bc6hRgbUfloat,
        _ if is_hdr || is_signed => plain,
        (Content::Data, 1) => T::Bc4RUnorm,
        (Content::Data, 2) => T::Bc5RgUnorm,
        _ => T::Bc7RgbaUnorm,
    })
}

/// BC6H has no alpha and no sign.
fn fits_bc6h(source: &Source) -> Result<bool, EncodeError> {
    for layer in 0..source.layout.layers {
        let texels = source.surface(layer, 0, Meaning::Data)?.texels;
        if texels.iter().any(|texel| texel.w < 1.0 || texel.min_element() < 0.0) {
            return Ok(false);
        }
    }
    Ok(true)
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
