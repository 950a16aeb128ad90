//! A PNG of 8 bits as RGBA, a few rows at a time.
//!
//! Nothing here names an error. A file that fails is read again as a whole, which does.

use std::io::Cursor;

use bevy::math::UVec2;
use fearless_simd::Level;
use image::ImageFormat;
use png::{BitDepth, Decoder, Reader, Transformations};

use super::{
    common::least_bytes,
    decoded::{Decoded, Sample, check_claim, to_rgba8},
};
use crate::{DdsLimits, kernels::Shuffle};

pub struct PngRows<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    to_rgba: Shuffle,
    pub size: UVec2,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
}

impl<'a> PngRows<'a> {
    pub fn open(bytes: &'a [u8], limits: &DdsLimits) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::EXPAND);
        let reader = decoder.read_info().ok()?;
        let (size, (color, depth)) = (reader.info().size().into(), reader.output_color_type());
        Decoded::check(size, Sample::U8, limits).ok()?;
        check_claim(size, least_bytes(bytes, ImageFormat::Png, size), bytes).ok()?;
        let channels = color.samples();
        let suits = depth == BitDepth::Eight && !reader.info().interlaced;
        suits.then(|| Self { reader, to_rgba: to_rgba8(channels), size, channels })
    }

    /// Fills `dst` with the next rows.
    pub fn read(&mut self, dst: &mut [u8]) -> Option<()> {
        for dst in dst.chunks_mut(4 * self.size.x as usize) {
            let row = self.reader.next_row().ok()??;
            self.to_rgba.run(Level::new(), row.data(), dst);
        }
        Some(())
    }

    /// Whether the checksums after the last row hold.
    pub fn ends_well(mut self) -> bool {
        matches!(self.reader.next_row(), Ok(None))
    }
}
