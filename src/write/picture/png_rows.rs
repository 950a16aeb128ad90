//! A PNG of 8 bits as RGBA, a few rows at a time.
//!
//! Nothing here names an error. A file that fails is read again as a whole, which does.

use std::io::Cursor;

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
    kernels::Shuffle,
    read::{pixels::with_capacity, unpack::stream::Pace},
    write::{
        background,
        facts::{Facts, Picture},
        threads,
    },
};

/// Decodes a whole picture, with a pause after every few rows.
pub async fn read_in_steps(
    bytes: &[u8],
    limits: &DdsLimits,
    pace: &mut impl Pace,
) -> Option<Picture<'static>> {
    const STEP: usize = 64 << 10;
    let mut png = PngRows::open(bytes, limits)?;
    let (pitch, len) = (4 * png.size.x as usize, png.len);
    let mut texels = with_capacity(len).ok()?;
    while texels.len() < len {
        let start = texels.len();
        threads::pause(pace).await;
        texels.resize(len.min(start + STEP.next_multiple_of(pitch)), 0);
        png.read(&mut texels[start..])?;
    }
    png.finish(texels)
}

pub struct PngRows<'a> {
    reader: Reader<Cursor<&'a [u8]>>,
    /// Absent if it is stored as RGBA.
    to_rgba: Option<Shuffle>,
    pub size: UVec2,
    /// The bytes of all its rows as RGBA.
    pub len: usize,
    pub facts: Facts,
}

impl<'a> PngRows<'a> {
    pub fn open(bytes: &'a [u8], limits: &DdsLimits) -> Option<Self> {
        let mut decoder = Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(Transformations::EXPAND);
        let reader = decoder.read_info().ok()?;
        let (size, (color, depth)) = (reader.info().size().into(), reader.output_color_type());
        let len = Decoded::check(size, Sample::U8, limits).ok()?.try_into().ok()?;
        check_claim(size, least_bytes(bytes, ImageFormat::Png, size), bytes).ok()?;
        let channels = color.samples();
        let (to_rgba, facts) =
            ((channels < 4).then(|| to_rgba8(channels)), Facts::of_picture_file(channels));
        let suits = depth == BitDepth::Eight && !reader.info().interlaced;
        suits.then(|| Self { reader, to_rgba, size, len, facts })
    }

    /// Fills `dst` with the next rows.
    pub fn read(&mut self, dst: &mut [u8]) -> Option<()> {
        for dst in dst.chunks_mut(4 * self.size.x as usize) {
            background::give_way();
            match &self.to_rgba {
                Some(to_rgba) => {
                    to_rgba.run(Level::new(), self.reader.next_row().ok()??.data(), dst)
                }
                None => _ = self.reader.read_row(dst).ok()??,
            }
        }
        Some(())
    }

    /// The picture whose rows were all read into `texels`, if the checksums after them hold.
    pub fn finish(mut self, texels: Vec<u8>) -> Option<Picture<'static>> {
        let is_whole = matches!(self.reader.next_row(), Ok(None));
        is_whole.then(|| Picture::new(image_of(self.size, Rgba8UnormSrgb, texels), self.facts))
    }
}

#[cfg(test)]
mod tests {
    use bevy::tasks::block_on;
    use image::RgbImage;

    use super::*;
    use crate::write::{Decision, Destination, Job, KnownUse, decide_in_steps};

    struct Pauses(usize);

    impl Pace for Pauses {
        const IS_STEPWISE: bool = true;

        async fn pause(&mut self, _: usize) {
            self.0 += 1;
        }
    }

    fn planned(file: &[u8], pace: &mut impl Pace) -> Result<Vec<u8>, String> {
        let (known, settings) = (&KnownUse::named("a.png"), &Default::default());
        let job = Job { known, settings, destination: Destination::File };
        match block_on(decide_in_steps(file, job, pace)).map_err(|error| error.to_string())? {
            Decision::Encode(planned) => Ok(planned.encode().unwrap()),
            Decision::Keep(_) => panic!("a PNG is encoded"),
        }
    }

    #[test]
    fn a_browser_pauses_while_it_decodes_and_looks_for_pixel_art_and_gets_the_same_file() {
        // Grey has few colours, so each of its ten bands is counted and then tried.
        let mut file = Cursor::new(Vec::new());
        let grey = RgbImage::from_fn(150, 320, |x, y| [(x / 2 + y / 2) as u8; 3].into());
        grey.write_to(&mut file, ImageFormat::Png).unwrap();
        let (file, mut pauses) = (file.into_inner(), Pauses(0));
        assert!(planned(&file, &mut pauses).unwrap() == planned(&file, &mut ()).unwrap());
        assert_eq!(pauses.0, 3 + 10 + 10);
        let cut = &file[..file.len() / 2];
        assert_eq!(planned(cut, &mut pauses).unwrap_err(), planned(cut, &mut ()).unwrap_err());
    }
}
