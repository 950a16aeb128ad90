//! The format of a new file.

use wgpu_types::{AstcBlock, AstcChannel, TextureFormat as T};

use super::{describe::Warning, size};
use crate::{
    Shape,
    kernels::{
        Number,
        resample::{LARGEST_HALF, Row},
    },
    read::header::Grey,
    write::{
        Content, Destination, EncodeError, EncodeFormat, Job,
        destination::Formats,
        source::Source,
        usage::{
            Reason, Usage,
            material::{Channels, Sampling},
            names,
        },
    },
};

/// One of the cubes of an environment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Map {
    Skybox,
    Diffuse,
    Specular,
}

/// `bc6h` is the setting of that name, which a device overrules.
pub fn environment_format(map: Map, destination: Destination, bc6h: bool) -> T {
    match (map, destination.formats()) {
        // BC6H would show bands in so smooth a map.
        (Map::Diffuse, _) => T::Rgb9e5Ufloat,
        (_, None) if bc6h => T::Bc6hRgbUfloat,
        // A specular map is so small that BC6H would save a device little.
        (_, None) | (Map::Specular, _) => T::Rgba16Float,
        (Map::Skybox, Some(Formats::Bc)) => T::Bc6hRgbUfloat,
        (Map::Skybox, _) => T::Rgb9e5Ufloat,
    }
}

/// The format of a picture's texture, without an sRGB suffix.
pub fn choose(
    source: &Source,
    usage: &Usage,
    job: Job,
    warnings: &mut Vec<Warning>,
) -> Result<T, EncodeError> {
    let format = match job.settings.named_format() {
        // Its one bit of alpha serves one cutoff, and blackens what it cuts out.
        Some(T::Bc1RgbaUnorm) if usage.cutoffs.len() > usize::from(usage.cuts_out) => {
            warnings.push(Warning::Bc3ForBc1);
            T::Bc3RgbaUnorm
        }
        Some(format) => format,
        None => automatic(source, usage, job, warnings)?,
    };
    let format = job
        .destination
        .formats()
        .map_or(format, |formats| for_device(format, formats, source, job));
    let ends_at_half = matches!(
        format,
        T::Bc6hRgbUfloat
            | T::Bc6hRgbFloat
            | T::R16Float
            | T::Rg16Float
            | T::Rgba16Float
            | T::Rg11b10Ufloat
            | T::Rgb9e5Ufloat
    );
    let is_clipped =
        |row: &Row| row.count_colors(|value| value > LARGEST_HALF && value.is_finite()) > 0;
    if ends_at_half
        && source.plain().is_ok_and(|it| it.bits[0] == 32)
        && source.any_row(is_clipped)?
    {
        warnings.push(Warning::Clipped);
    }
    Ok(format)
}

pub const ASTC: T = T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::Unorm };

/// What a device gets in place of `format`. Where that has EAC, the loader makes it of BC4 and BC5.
fn for_device(format: T, formats: Formats, source: &Source, job: Job) -> T {
    if !format.is_compressed() || source.format.is_compressed() {
        return format;
    }
    let is_hdr = matches!(format, T::Bc6hRgbUfloat | T::Bc6hRgbFloat);
    let size = size::top_level(source, format, job);
    let is_whole = size.x.is_multiple_of(4) && size.y.is_multiple_of(4);
    match formats {
        Formats::Bc if is_whole => format,
        Formats::Astc { .. } if is_hdr => T::Rgb9e5Ufloat,
        Formats::Astc { .. } if is_whole && format.components() == 4 => ASTC,
        Formats::Astc { has_eac: true } if is_whole => format,
        _ if is_hdr == source.is_hdr() && (is_hdr || source.decoded.components() < 4) => {
            source.decoded
        }
        _ if is_hdr => T::Rgba16Float,
        _ => T::Rgba8Unorm,
    }
}

fn automatic(
    source: &Source,
    usage: &Usage,
    job: Job,
    warnings: &mut Vec<Warning>,
) -> Result<T, EncodeError> {
    let (settings, stored) = (job.settings, source.format.remove_srgb_suffix());
    let Ok(texels) = source.plain() else { return Ok(stored) };
    let (is_auto, is_grey) =
        (settings.format == EncodeFormat::Auto, source.is_grey_file(Grey::Opaque));
    let narrows = job.destination.rules().narrows_grey.applies(!is_auto)
        && is_grey
        && settings.content == Content::Data;
    let one_channel = match texels.bits[0] {
        32 => T::R32Float,
        16 => T::R16Unorm,
        _ => T::R8Unorm,
    };
    let plain = match usage.content {
        Content::Color if texels.is_float() || source.decoded.add_srgb_suffix().is_srgb() => {
            source.decoded
        }
        Content::Color if texels.bits[0] == 16 => T::Rgba16Unorm,
        Content::Color => T::Rgba8Unorm,
        _ if narrows => one_channel,
        // As Bevy loads it.
        _ if is_grey && texels.bits[0] == 16 && job.known.sampling() == Sampling::Exact => {
            one_channel
        }
        _ => source.decoded,
    };
    // Eight bits would turn a terrain into terraces.
    let is_height = matches!(&usage.reason, Reason::Word(word) if names::means_height(word));
    let is_hdr_color = usage.content == Content::Color && texels.is_float();
    Ok(match (usage.content, if narrows { 1 } else { texels.bits.len() }) {
        _ if !is_auto || job.known.sampling() == Sampling::Exact => plain,
        _ if stored.is_compressed() => stored,
        _ if source.shape == Shape::D1 => plain,
        _ if usage.channels == Some(Channels::Red) => T::Bc4RUnorm,
        _ if usage.channels == Some(Channels::RedAndGreen) => T::Bc5RgUnorm,
        _ if usage.channels == Some(Channels::All) && !is_hdr_color => T::Bc7RgbaUnorm,
        _ if is_height && is_grey && texels.bits[0] > 8 => one_channel,
        (Content::NormalMap, _) if !usage.is_opaque => T::Bc7RgbaUnorm,
        (Content::NormalMap, _) => T::Bc5RgUnorm,
        (Content::Color, 3..) if texels.is_float() => {
            let lacking = match usage.is_opaque {
                true => has_negative_values(source)?.then_some("negative values"),
                false => Some("alpha values"),
            };
            warnings.extend(lacking.map(Warning::BeyondBc6h));
            if lacking.is_some() { plain } else { T::Bc6hRgbUfloat }
        }
        _ if texels.is_float() || texels.number == Number::Snorm => plain,
        (Content::Data, 1) => T::Bc4RUnorm,
        (Content::Data, 2) => T::Bc5RgUnorm,
        _ => T::Bc7RgbaUnorm,
    })
}

/// Sharpening and denoising leave a few values a little below zero, which nobody would miss.
fn has_negative_values(source: &Source) -> Result<bool, EncodeError> {
    let (most, mut count) = (source.layout.size.as_u64vec3().element_product() / 16, 0);
    source.any_row(|row| {
        let slight = row.count_colors(|value| value < -1e-3);
        count += slight as u64;
        count > most * u64::from(source.layout.layers) + 3
            || slight > 0 && row.count_colors(|value| value < -1.0 && value.is_finite()) > 0
    })
}
