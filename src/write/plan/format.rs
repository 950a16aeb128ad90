//! The format of a new file.

use wgpu_types::TextureFormat as T;

use super::describe::Warning;
use crate::{
    Shape,
    kernels::{Number, resample::Row},
    read::header::Grey,
    write::{
        Content, EncodeError, EncodeFormat, Job,
        source::Source,
        usage::{Reason, Usage, material::Channels, names},
    },
};

/// A filter leaves floats a trace below 1. The next 16-bit float is below this.
const OPAQUE: f32 = 0.9997;

/// It has no sRGB suffix.
pub fn choose(
    source: &Source,
    usage: &Usage,
    job: Job,
    warnings: &mut Vec<Warning>,
) -> Result<T, EncodeError> {
    let (settings, stored) = (job.settings, source.format.remove_srgb_suffix());
    if let Some(format) = settings.named_format() {
        return Ok(format);
    }
    let Ok(texels) = source.plain() else { return Ok(stored) };
    let (is_auto, is_deep) = (settings.format == EncodeFormat::Auto, texels.bits[0] == 16);
    let is_grey = source.is_grey_file(Grey::Opaque) && !texels.is_float();
    let narrows = job.destination.rules().narrows_grey.applies(!is_auto)
        && is_grey
        && settings.content == Content::Data;
    let plain = match usage.content {
        Content::Color if texels.is_float() || source.decoded.add_srgb_suffix().is_srgb() => {
            source.decoded
        }
        Content::Color if is_deep => T::Rgba16Unorm,
        Content::Color => T::Rgba8Unorm,
        _ if narrows && is_deep => T::R16Unorm,
        _ if narrows => T::R8Unorm,
        _ => source.decoded,
    };
    let has_alpha = || {
        let is_seen_through = |row: &Row| row.alpha().iter().any(|&alpha| alpha < OPAQUE);
        Ok::<_, EncodeError>(texels.bits.len() == 4 && source.any_row(is_seen_through)?)
    };
    // Eight bits would turn a terrain into terraces.
    let is_height = matches!(&usage.reason, Reason::Word(word) if names::means_height(word));
    Ok(match (usage.content, if narrows { 1 } else { texels.bits.len() }) {
        _ if !is_auto => plain,
        _ if stored.is_compressed() => stored,
        _ if source.shape == Shape::D1 => plain,
        _ if usage.channels == Some(Channels::Red) => T::Bc4RUnorm,
        _ if usage.channels == Some(Channels::RedAndGreen) => T::Bc5RgUnorm,
        _ if usage.channels == Some(Channels::All) => T::Bc7RgbaUnorm,
        _ if is_height && is_grey && is_deep => T::R16Unorm,
        (Content::NormalMap, _) if has_alpha()? => T::Bc7RgbaUnorm,
        (Content::NormalMap, _) => T::Bc5RgUnorm,
        (Content::Color, 3..) if texels.is_float() => {
            // Filters leave traces below zero, which nobody would miss.
            let is_negative =
                |row: &Row| (0..row.width()).flat_map(|x| row.texel(x)).any(|value| value < -1e-4);
            let lacking = match has_alpha()? {
                true => Some("alpha values"),
                false => source.any_row(is_negative)?.then_some("negative values"),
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
