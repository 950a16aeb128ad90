//! A PNG of 8 bits as RGBA, a few rows at a time.
//!
//! Nothing here names an error. A file that fails is read again as a whole, which does.

use std::{
    io::Cursor,
    panic::{AssertUnwindSafe, catch_unwind},
};

use bevy::math::UVec2;
use fearless_simd::Level;
use image::ImageFormat;
use png::{BitDepth, Decoder, Reader, Transformations};
use wgpu_types::TextureFormat::Rgba8UnormSrgb;

use super::{
    common::least_bytes,
    decoded::{Decoded, Sample, check_claim, image_of, to_rgba8},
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

pub struct PngRows<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    size: UVec2,
    channels: usize,
    texels: Vec<u8>,
    /// The length of `texels` once all rows are in it.
    len: usize,
    has_failed: bool,
}

impl<'a> PngRows<'a> {
    pub fn open(bytes: &'a [u8], limits: &DdsLimits) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::EXPAND);
        let reader = decoder.read_info().ok()?;
        let (size, (color, depth)) = (reader.info().size().into(), reader.output_color_type());
        let len = Decoded::check(size, Sample::U8, limits).ok()?.try_into().ok()?;
        check_claim(size, least_bytes(bytes, ImageFormat::Png, size), bytes).ok()?;
        let suits = depth == BitDepth::Eight && !reader.info().interlaced;
        let texels = suits.then(|| with_capacity(len).ok())??;
        Some(Self { reader, size, channels: color.samples(), texels, len, has_failed: false })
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
        let to_rgba = to_rgba8(self.channels);
        for dst in self.texels[start..].chunks_mut(pitch) {
            match self.channels {
                4 => _ = self.reader.read_row(dst).ok()??,
                _ => to_rgba.run(Level::new(), self.reader.next_row().ok()??.data(), dst),
            }
        }
        Some(())
    }

    /// The picture, if all its rows were read and the checksums after them hold.
    pub fn finish(mut self) -> Option<Picture<'static>> {
        let is_whole = !self.has_failed && matches!(self.reader.next_row(), Ok(None));
        let facts = Facts::of_picture_file(self.channels);
        is_whole.then(|| Picture::new(image_of(self.size, Rgba8UnormSrgb, self.texels), facts))
    }
}
