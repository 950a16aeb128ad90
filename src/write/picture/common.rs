//! The formats that the `image` crate decodes as they should be.

use std::{
    borrow::Cow,
    io::{Cursor, ErrorKind},
};

use bevy::math::UVec2;
use image::{ImageDecoder, ImageError, ImageFormat, ImageReader, codecs::hdr::HdrDecoder};

use super::{
    decoded::{Decoded, Sample, check_claim, cut_short, damaged, unsupported},
    jpeg, tga,
};
use crate::{DdsLimits, EncodeError};

pub fn open<'a>(
    bytes: &'a [u8],
    format: ImageFormat,
    limits: &DdsLimits,
) -> Result<Box<dyn ImageDecoder + 'a>, ImageError> {
    if format == ImageFormat::Hdr {
        // The strict one knows only the signature `#?RADIANCE`.
        return Ok(Box::new(HdrDecoder::new_nonstrict(Cursor::new(bytes))?));
    }
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    let mut theirs = image::Limits::default();
    theirs.max_alloc = Some(limits.max_bytes.max(1 << 26));
    reader.limits(theirs);
    Ok(Box::new(reader.into_decoder()?))
}

pub fn decode(
    bytes: &[u8],
    format: ImageFormat,
    limits: &DdsLimits,
) -> Result<Decoded, EncodeError> {
    let name = format!("{format:?}").to_uppercase();
    let failed = |error: ImageError| match error {
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => cut_short(),
        ImageError::Unsupported(error) => unsupported(&name, error),
        error => damaged(&name, error),
    };
    let mended = if format == ImageFormat::Tga {
        tga::with_true_alpha_bits(bytes)
    } else {
        Cow::from(bytes)
    };
    let decoder = open(&mended, format, limits).map_err(failed)?;
    let (size, color) = (UVec2::from(decoder.dimensions()), decoder.color_type());
    let sample = match color.bytes_per_pixel() / color.channel_count() {
        1 => Sample::U8,
        2 => Sample::U16,
        _ => Sample::F32,
    };
    Decoded::check(size, sample, limits)?;
    check_claim(size, least_bytes(bytes, format, size), bytes)?;
    let mut picture = Decoded::new(size, color.channel_count().into(), sample, limits)?;
    if !matches!(format, ImageFormat::Png | ImageFormat::Hdr) {
        picture.check_spare_memory()?;
    }
    decoder.read_image_boxed(picture.bytes_mut()).map_err(failed)?;
    if matches!(format, ImageFormat::Tga | ImageFormat::Bmp) {
        tga::mend_alpha(&mut picture, (format == ImageFormat::Tga).then_some(bytes));
    }
    Ok(picture)
}

/// The shortest file that could hold a picture of this size.
pub fn least_bytes(file: &[u8], format: ImageFormat, size: UVec2) -> u64 {
    let texels = size.as_u64vec2().element_product();
    match (format, file) {
        // Deflate packs no more than 1,032 bytes into one.
        (ImageFormat::Png, _) => {
            let [bits, kind] = [24, 25].map(|at| file.get(at).copied().unwrap_or(0));
            let channels = [1, 1, 3, 1, 2, 1, 4, 1][usize::from(kind % 8)];
            texels / 1032 * channels * u64::from(bits) / 8
        }
        (ImageFormat::Jpeg, _) => texels / 64 * jpeg::least_bits_of_a_block(file) / 8,
        // A run has up to 128 texels, in two bytes or more. In HDR each of four channels has its own.
        (ImageFormat::Tga, [_, _, 9..=11, ..]) => texels / 64,
        (ImageFormat::Tga, _) => texels,
        (ImageFormat::Hdr, _) if file.windows(3).take(4096).any(|it| it == b"\n\x02\x02") => {
            texels / 16
        }
        (ImageFormat::Hdr, _) => 4 * u64::from(size.y),
        // Unless it has runs, which may skip any number of texels.
        (ImageFormat::Bmp, _) if !matches!(file.get(30), Some(1 | 2)) => texels / 8,
        _ => 0,
    }
}
