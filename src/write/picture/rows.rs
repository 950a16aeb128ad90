//! A PNG of 8 bits or a baseline JPEG as RGBA, a few rows at a time.
//!
//! Nothing here names an error. A file that fails is read again as a whole, which does.

use std::{
    io::Cursor,
    panic::{AssertUnwindSafe, catch_unwind},
};

use bevy::math::UVec2;
use fearless_simd::Level;
use image::ImageFormat;
use png::{BitDepth, Transformations};
use wgpu_types::TextureFormat::Rgba8UnormSrgb;
use zune_jpeg::{
    JpegDecoder, ScanlineReadStatus,
    zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions},
};

use super::{
    common::least_bytes,
    decoded::{Decoded, Sample, check_claim, image_of, to_rgba8},
    jpeg,
};
use crate::{
    DdsLimits,
    read::pixels::with_capacity,
    write::{
        facts::{Facts, Picture},
        pieces::Piece,
    },
};

const PIECE_BYTES: usize = 128 << 10;

pub struct Rows<'a> {
    decoder: Decoder<'a>,
    size: UVec2,
    /// Those of the file.
    channels: usize,
    texels: Vec<u8>,
    /// The length of `texels` once all rows are in it.
    len: usize,
    has_failed: bool,
}

enum Decoder<'a> {
    Png(Box<png::Reader<Cursor<&'a [u8]>>>),
    Jpeg(Box<JpegDecoder<ZCursor<&'a [u8]>>>),
}

/// A decoder that has read the header, with the picture's size and channels.
type Opened<'a> = (Decoder<'a>, UVec2, usize);

fn open_png(bytes: &[u8]) -> Option<Opened<'_>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(Transformations::EXPAND);
    let reader = decoder.read_info().ok()?;
    let (size, (color, depth)) = (reader.info().size().into(), reader.output_color_type());
    let suits = depth == BitDepth::Eight && !reader.info().interlaced;
    suits.then(|| (Decoder::Png(reader.into()), size, color.samples()))
}

fn open_jpeg(bytes: &[u8]) -> Option<Opened<'_>> {
    // As the `image` crate has it for Bevy, but for the alpha.
    let options = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX)
        .jpeg_set_out_colorspace(ColorSpace::RGBA);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().ok()?;
    let (info, colors) = (decoder.info()?, decoder.input_colorspace()?);
    // A progressive file has no row before its end.
    let suits = matches!(colors, ColorSpace::YCbCr | ColorSpace::Luma)
        && !decoder.buffers_all_coefficients()?
        && jpeg::is_whole(bytes);
    let size = UVec2::new(info.width.into(), info.height.into());
    suits.then(|| (Decoder::Jpeg(decoder.into()), size, colors.num_components()))
}

impl<'a> Rows<'a> {
    pub fn open(bytes: &'a [u8], limits: &DdsLimits) -> Option<Self> {
        let format = image::guess_format(bytes).ok()?;
        let open = || match format {
            ImageFormat::Png => open_png(bytes),
            ImageFormat::Jpeg => open_jpeg(bytes),
            _ => None,
        };
        let (decoder, size, channels) = catch_unwind(open).ok()??;
        let len = Decoded::check(size, Sample::U8, limits).ok()?.try_into().ok()?;
        check_claim(size, least_bytes(bytes, format, size), bytes).ok()?;
        let texels = with_capacity(len).ok()?;
        Some(Self { decoder, size, channels, texels, len, has_failed: false })
    }

    pub fn next_piece(&mut self) -> Option<Piece<'_>> {
        (self.texels.len() < self.len && !self.has_failed).then(|| -> Piece {
            Box::new(|| {
                let read = catch_unwind(AssertUnwindSafe(|| self.read_rows()));
                self.has_failed = !matches!(read, Ok(Some(())));
                Ok(())
            })
        })
    }

    fn read_rows(&mut self) -> Option<()> {
        let (start, pitch) = (self.texels.len(), 4 * self.size.x as usize);
        self.texels.resize(self.len.min(start + PIECE_BYTES.next_multiple_of(pitch)), 0);
        let mut rest = &mut self.texels[start..];
        match &mut self.decoder {
            Decoder::Png(reader) => {
                let to_rgba = to_rgba8(self.channels);
                for dst in rest.chunks_mut(pitch) {
                    match self.channels {
                        4 => _ = reader.read_row(dst).ok()??,
                        _ => to_rgba.run(Level::new(), reader.next_row().ok()??.data(), dst),
                    }
                }
            }
            Decoder::Jpeg(decoder) => {
                while !rest.is_empty() {
                    let status = decoder.scanline_output().read_scanlines(rest, pitch).ok()?;
                    let ScanlineReadStatus::RowsProcessed { rows: rows @ 1.. } = status else {
                        return None;
                    };
                    rest = &mut rest[rows * pitch..];
                }
            }
        }
        Some(())
    }

    /// The picture, if all its rows were read, and the checksums after those of a PNG hold.
    pub fn finish(self) -> Option<Picture<'static>> {
        let is_whole = !self.has_failed
            && match self.decoder {
                Decoder::Png(mut reader) => matches!(reader.next_row(), Ok(None)),
                Decoder::Jpeg(_) => true,
            };
        let facts = Facts::of_picture_file(self.channels);
        is_whole.then(|| Picture::new(image_of(self.size, Rgba8UnormSrgb, self.texels), facts))
    }
}

#[cfg(test)]
mod tests {
    use image::{DynamicImage, RgbImage};

    use super::*;

    /// The texels, and the number of pieces that they took.
    fn by_rows(file: &[u8]) -> Option<(Vec<u8>, usize)> {
        let mut rows = Rows::open(file, &DdsLimits::default())?;
        let pieces = std::iter::from_fn(|| rows.next_piece().map(|piece| piece().unwrap())).count();
        Some((rows.finish()?.image.into_owned().data?, pieces))
    }

    fn jpegs(width: u32, height: u32) -> [Vec<u8>; 2] {
        let texel = |x: u32, y: u32| [x as u8, (3 * y) as u8, (x * y / 7) as u8].into();
        let color = DynamicImage::from(RgbImage::from_fn(width, height, texel));
        [color.grayscale(), color].map(|picture| {
            let mut file = Cursor::new(Vec::new());
            picture.write_to(&mut file, ImageFormat::Jpeg).unwrap();
            file.into_inner()
        })
    }

    fn as_bevy_reads(file: &[u8]) -> Option<Vec<u8>> {
        Some(image::load_from_memory(file).ok()?.into_rgba8().into_raw())
    }

    #[test]
    fn a_jpeg_comes_in_pieces_and_has_the_texels_that_bevy_reads() {
        for (width, height, pieces) in [(1, 1, 1), (301, 250, 3), (7000, 21, 5)] {
            for file in jpegs(width, height) {
                assert!(by_rows(&file) == Some((as_bevy_reads(&file).unwrap(), pieces)));
            }
        }
    }

    #[test]
    fn a_damaged_jpeg_fails_or_has_the_texels_that_bevy_reads() {
        for file in jpegs(19, 17) {
            assert!((0..file.len()).all(|len| by_rows(&file[..len]).is_none()));
            for at in 0..file.len() {
                let mut changed = file.clone();
                changed[at] ^= 1 << (at % 8);
                if let Some((texels, _)) = by_rows(&changed) {
                    assert!(Some(texels) == as_bevy_reads(&changed), "byte {at}");
                }
            }
        }
    }
}
