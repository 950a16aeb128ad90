//! One format for the layers of an array, in which a shader reads from each what it did before.

use bevy::math::UVec3;
use half::f16;
use wgpu_types::TextureFormat as T;

use crate::{
    DdsError,
    format::{Encoding, format_of, numbers_of, sampled, texel_bytes},
    kernels::{Number, Strip},
    read::described::Described,
};

/// An image, one of its layers, and a mip of that.
pub type Level<'a> = (&'a Described<'a>, u32, u32);

/// A format whose blocks become those of another with eight constant bytes before or after them.
struct Widening {
    narrow: T,
    wide: T,
    before: &'static [u8],
    after: &'static [u8],
}

/// In EAC, the smallest step down from 0.
const EAC_ZERO: &[u8] = &[0, 0x10, 0, 0, 0, 0, 0, 0];
/// With the table whose fifth step is 0.
const EAC_SIGNED_ZERO: &[u8] = &[0, 0x1d, 0x92, 0x49, 0x24, 0x92, 0x49, 0x24];
const EAC_OPAQUE: &[u8] = &[0xff, 0x1d, 0x92, 0x49, 0x24, 0x92, 0x49, 0x24];

#[rustfmt::skip]
const WIDENINGS: [Widening; 7] = [
    Widening { narrow: T::Bc1RgbaUnorm, wide: T::Bc2RgbaUnorm, before: &[0xff; 8], after: &[] },
    Widening { narrow: T::Bc1RgbaUnorm, wide: T::Bc3RgbaUnorm, before: &[0xff, 0xff, 0, 0, 0, 0, 0, 0], after: &[] },
    Widening { narrow: T::Bc4RUnorm, wide: T::Bc5RgUnorm, before: &[], after: &[0; 8] },
    Widening { narrow: T::Bc4RSnorm, wide: T::Bc5RgSnorm, before: &[], after: &[0; 8] },
    Widening { narrow: T::Etc2Rgb8Unorm, wide: T::Etc2Rgba8Unorm, before: EAC_OPAQUE, after: &[] },
    Widening { narrow: T::EacR11Unorm, wide: T::EacRg11Unorm, before: &[], after: EAC_ZERO },
    Widening { narrow: T::EacR11Snorm, wide: T::EacRg11Snorm, before: &[], after: EAC_SIGNED_ZERO },
];

/// The format for `levels`, which are of `images` and start with `size`.
pub fn common_format<'a>(
    images: &[Described],
    size: UVec3,
    mut levels: impl Iterator<Item = Level<'a>>,
) -> Result<T, DdsError> {
    let first = images[0].format;
    let differs = |layer: usize, how: &str| {
        let reason = format!("it is {:?} but layer 0 is {first:?}; {how}", images[layer].format);
        Err(DdsError::UnsuitableLayer { layer, reason })
    };
    if let Some(layer) = images.iter().position(|it| it.format.is_srgb() != first.is_srgb()) {
        return differs(layer, "load all as sRGB or all as linear");
    }
    let tagged = |format: T| if first.is_srgb() { format.add_srgb_suffix() } else { format };
    let formats = Vec::from_iter(images.iter().map(|image| image.format.remove_srgb_suffix()));
    let (width, height) = first.block_dimensions();
    if size.x.is_multiple_of(width) && size.y.is_multiple_of(height) {
        if formats.iter().all(|&format| format == formats[0]) {
            return Ok(first);
        }
        let suits = |it: &&Widening| formats.iter().all(|of| [it.narrow, it.wide].contains(of));
        if let Some(widening) = WIDENINGS.iter().find(suits)
            && levels.all(can_be_widened)
        {
            return Ok(tagged(widening.wide));
        }
    }

    let decoded = Vec::from_iter(formats.into_iter().map(decoded));
    if decoded.iter().all(|&format| format == decoded[0] && !format.is_compressed()) {
        return Ok(tagged(decoded[0]));
    }
    if let Some(layer) = decoded.iter().position(|&format| sampled(format).is_none()) {
        let other = decoded.iter().position(|&format| format != decoded[0]);
        let layer = if layer == 0 { other.unwrap_or(0) } else { layer };
        return differs(layer, "integers, depth and HDR ASTC go only with their own format");
    }
    Ok(tagged(widest(&decoded)))
}

/// BC2 and BC3 lack the mode of BC1 that has a midpoint and a transparent texel.
fn can_be_widened((image, layer, mip): Level) -> bool {
    let has_four_colors = |&[a, b, c, d, ref indices @ ..]: &[u8; 8]| {
        let (first, second) = (u16::from_le_bytes([a, b]), u16::from_le_bytes([c, d]));
        let indices = u32::from_le_bytes(*indices);
        let of_that_mode = if first == second { indices & indices << 1 } else { indices };
        first > second || of_that_mode & 0xaaaa_aaaa == 0
    };
    image.format.remove_srgb_suffix() != T::Bc1RgbaUnorm
        || image.level(layer, mip).as_chunks().0.iter().all(has_four_colors)
}

fn decoded(format: T) -> T {
    Encoding::of_compressed(format).map_or(format, |encoding| encoding.plain)
}

/// It has 16-bit norms or 32-bit floats only if one of `formats` has, so the device takes it too.
fn widest(formats: &[T]) -> T {
    let numbers = Vec::from_iter(formats.iter().filter_map(|&format| numbers_of(format)));
    let bits = numbers.iter().map(|(_, bits)| bits[0]).max().unwrap_or(8);
    let channels = formats.iter().map(T::components).max().unwrap_or(4);
    let shared = numbers.iter().all(|it| it.0 == numbers[0].0).then(|| numbers[0].0);
    let exact = shared.and_then(|number| format_of(number, bits, channels));
    exact.or(format_of(Number::Float, bits.max(16), channels)).unwrap_or(T::Rgba32Float)
}

/// Appends a level in the format that [`common_format`] has chosen.
pub fn append_as(format: T, (image, layer, mip): Level, data: &mut Vec<u8>) {
    let (from, to) = (image.format.remove_srgb_suffix(), format.remove_srgb_suffix());
    let (stored, level) = (image.level(layer, mip), image.layout.level(mip));
    if from == to {
        return data.extend_from_slice(stored);
    }
    if let Some(it) = WIDENINGS.iter().find(|it| (it.narrow, it.wide) == (from, to)) {
        let parts = stored.chunks(8).flat_map(|block| [it.before, block, it.after]);
        return parts.for_each(|part| data.extend_from_slice(part));
    }
    let Some(encoding) = Encoding::of_compressed(from) else {
        return append_texels(from, to, stored, data);
    };
    let [width, height, pitch] =
        [level.size.x, level.size.y, level.pitch as u32].map(|it| it as usize);
    let mut texels = Vec::new();
    let output = if encoding.plain == to { &mut *data } else { &mut texels };
    encoding.decoder().append(Strip { width, height, pitch }, stored, output).for_each(drop);
    append_texels(encoding.plain, to, &texels, data);
}

fn append_texels(from: T, to: T, texels: &[u8], data: &mut Vec<u8>) {
    let (Some(sample), Some((number, bits))) = (sampled(from), numbers_of(to)) else { return };
    for values in texels.chunks(texel_bytes(from) as usize).map(sample) {
        for (value, &bits) in values.into_iter().zip(bits) {
            let most = u32::MAX >> (32 - bits);
            let word = match (number, bits) {
                (Number::Float, 32) => value.to_bits(),
                (Number::Float, _) => f16::from_f32(value).to_bits().into(),
                (Number::Snorm, _) => ((value * (most / 2) as f32).round() as i32).cast_unsigned(),
                _ => (value * most as f32).round() as u32,
            };
            data.extend_from_slice(&word.to_le_bytes()[..bits as usize / 8]);
        }
    }
}
