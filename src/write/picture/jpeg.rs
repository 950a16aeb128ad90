//! JPEG, with the same decoder and results as Bevy has through the `image` crate. That crate copies
//! the file first, and so leaves no place at which to give way to a game's frame.

use bevy::math::UVec2;
use zune_jpeg::{
    JpegDecoder,
    errors::DecodeErrors,
    zune_core::{colorspace::ColorSpace, options::DecoderOptions},
};

use super::{
    decoded::{Decoded, Sample, check_claim, cut_short, damaged, unsupported},
    input::Input,
};
use crate::{DdsLimits, EncodeError, write::background};

const END: u8 = 0xd9;
const PROGRESSIVE_FRAME: u8 = 0xc2;

pub fn decode(bytes: &[u8], limits: &DdsLimits) -> Result<Decoded, EncodeError> {
    // The decoder would fill the missing part with grey.
    if !is_whole(bytes) {
        return Err(cut_short());
    }
    let failed = |error| match error {
        DecodeErrors::Unsupported(what) => unsupported("JPEG", format!("{what:?}")),
        error => damaged("JPEG", error),
    };
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let open = |options| JpegDecoder::new_with_options(Input::new(bytes), options);
    let mut header = open(options);
    header.decode_headers().map_err(failed)?;
    let size =
        header.info().map_or(UVec2::ZERO, |it| UVec2::new(it.width.into(), it.height.into()));
    let colors = match header.input_colorspace() {
        Some(own @ (ColorSpace::RGBA | ColorSpace::Luma | ColorSpace::LumaA)) => own,
        _ => ColorSpace::RGB,
    };
    let blocks = Decoded::check(size, Sample::U8, limits)? / (4 * 64);
    check_claim(size, blocks * least_bits_of_a_block(bytes) / 8, bytes)?;
    let mut picture = Decoded::new(size, colors.num_components(), Sample::U8, limits)?;
    picture.check_spare_memory()?;
    open(options.jpeg_set_out_colorspace(colors))
        .decode_into(picture.bytes_mut())
        .map_err(failed)?;
    Ok(picture)
}

/// The markers of the image itself. A thumbnail has its own, within a segment.
fn markers(bytes: &[u8]) -> impl Iterator<Item = u8> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            background::give_way();
            at += bytes.get(at..)?.iter().position(|&byte| byte == 0xff)?;
            let marker = *bytes.get(at + 1)?;
            at += match marker {
                0xff => 1,
                // Coded data, or markers without a length.
                0 | 1 | 0xd0..=END => 2,
                _ => 2 + usize::from(u16::from_be_bytes(*bytes[at + 2..].first_chunk()?)),
            };
            if !matches!(marker, 0 | 0xff) {
                return Some(marker);
            }
        }
    })
}

/// Whether the markers lead to the end of the image. Other data may follow that.
fn is_whole(bytes: &[u8]) -> bool {
    markers(bytes).any(|marker| marker == END)
}

/// Each block of 8x8 texels has a code for its mean, and one for its end unless scans can skip it.
fn least_bits_of_a_block(bytes: &[u8]) -> u64 {
    let frame = markers(bytes).find(|marker| (0xc0..=PROGRESSIVE_FRAME).contains(marker));
    if frame == Some(PROGRESSIVE_FRAME) { 1 } else { 2 }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use image::{DynamicImage, ImageFormat, RgbImage};

    use super::*;

    #[test]
    fn the_texels_are_those_that_bevy_gets() {
        let paint = |x: u32, y: u32| [x * y, x * 5, (x ^ y) * 9].map(|it| it as u8).into();
        let color = DynamicImage::from(RgbImage::from_fn(203, 77, paint));
        for picture in [color.to_luma8().into(), color] {
            let mut file = Cursor::new(Vec::new());
            picture.write_to(&mut file, ImageFormat::Jpeg).unwrap();
            let mut ours = decode(file.get_ref(), &DdsLimits::default()).unwrap();
            let theirs = image::load_from_memory(file.get_ref()).unwrap();
            assert!(ours.bytes_mut() == theirs.as_bytes(), "{:?}", picture.color());
        }
    }
}
