//! How the bits of each wgpu format without compression are read.

use wgpu_types::TextureFormat as T;

use crate::kernels::{
    Narrow,
    Number::{self, *},
};

/// Each row has a kind of number, the bits of each channel, and the formats with one, two and four
/// channels. A packed format stands alone.
#[rustfmt::skip]
const NUMBERS: [(Number, &[u32; 4], &[T]); 16] = [
    (Unorm, &[8; 4], &[T::R8Unorm, T::Rg8Unorm, T::Rgba8Unorm, T::Bgra8Unorm]),
    (Snorm, &[8; 4], &[T::R8Snorm, T::Rg8Snorm, T::Rgba8Snorm]),
    (Uint, &[8; 4], &[T::R8Uint, T::Rg8Uint, T::Rgba8Uint]),
    (Sint, &[8; 4], &[T::R8Sint, T::Rg8Sint, T::Rgba8Sint]),
    (Unorm, &[16; 4], &[T::R16Unorm, T::Rg16Unorm, T::Rgba16Unorm]),
    (Snorm, &[16; 4], &[T::R16Snorm, T::Rg16Snorm, T::Rgba16Snorm]),
    (Uint, &[16; 4], &[T::R16Uint, T::Rg16Uint, T::Rgba16Uint]),
    (Sint, &[16; 4], &[T::R16Sint, T::Rg16Sint, T::Rgba16Sint]),
    (Float, &[16; 4], &[T::R16Float, T::Rg16Float, T::Rgba16Float]),
    (Uint, &[32; 4], &[T::R32Uint, T::Rg32Uint, T::Rgba32Uint]),
    (Sint, &[32; 4], &[T::R32Sint, T::Rg32Sint, T::Rgba32Sint]),
    (Float, &[32; 4], &[T::R32Float, T::Rg32Float, T::Rgba32Float]),
    (Unorm, &[10, 10, 10, 2], &[T::Rgb10a2Unorm]),
    (Uint, &[10, 10, 10, 2], &[T::Rgb10a2Uint]),
    (Float, &[11, 11, 10, 0], &[T::Rg11b10Ufloat]),
    (SharedExponent, &[9, 9, 9, 5], &[T::Rgb9e5Ufloat]),
];

/// The kind of number, and the bits of each field, lowest first. `format` has no sRGB suffix.
pub fn numbers_of(format: T) -> Option<(Number, &'static [u32])> {
    let &(number, bits, _) = NUMBERS.iter().find(|row| row.2.contains(&format))?;
    Some((
        number,
        if number == SharedExponent { bits } else { &bits[..format.components().into()] },
    ))
}

/// The format with this kind of number, these bits in each channel, and at least these channels.
pub fn format_of(number: Number, bits: u32, channels: u8) -> Option<T> {
    let (.., formats) = NUMBERS.iter().find(|row| (row.0, *row.1) == (number, [bits; 4]))?;
    formats.iter().copied().find(|format| format.components() >= channels)
}

/// What a shader reads from one texel of a format that has no sRGB suffix and no integers.
pub fn sampled(format: T) -> Option<impl Fn(&[u8]) -> [f32; 4]> {
    let (number, bits) = numbers_of(format).filter(|(number, _)| !matches!(number, Uint | Sint))?;
    let layout = Narrow { bits, number, is_srgb: false };
    Some(move |texel: &[u8]| {
        let mut values = layout.values(texel);
        if number == Snorm {
            values[..bits.len()].iter_mut().for_each(|it| *it = (2.0 * *it - 1.0).max(-1.0));
        } else if format == T::Bgra8Unorm {
            values.swap(0, 2);
        }
        values
    })
}

/// The layout of a format whose texels can be filtered, which integers cannot.
#[cfg(feature = "encode")]
pub fn plain_of(format: T) -> Option<crate::kernels::resample::Plain> {
    let (number, bits) = numbers_of(format).filter(|(number, _)| !matches!(number, Uint | Sint))?;
    Some(crate::kernels::resample::Plain { bits, number, is_bgra: format == T::Bgra8Unorm })
}
