//! Encoding the upper bands of a PNG while its lower rows are still being decoded.
//!
//! Decoding takes one core and would leave the others idle. But a plan needs all the texels, so the bands
//! are encoded by the plan that the first band alone would get. The draft is used only if the whole
//! picture's plan turns out to make the same texture, so the bytes never depend on it.

use std::{
    iter::{once, repeat_with},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use bevy::math::UVec2;
use bytes::{Bytes, BytesMut};

use super::{
    Job,
    bands::{self, Band, KEPT_MIP, ROWS},
    facts::Picture,
    header,
    layer::{LayerWriter, empty_file, share_out},
    picture::png_rows::PngRows,
    plan::{Levels, Plan},
    source::Source,
};
use crate::{kernels::resample::Row, read::pixels::with_capacity};

/// A smaller picture is done before the other threads have woken.
const LEAST_AREA: u64 = 512 * 512;

/// Enough bands to keep the other threads busy while the decoder's encodes one. More would only drop
/// out of the cache.
const MOST_WAITING: usize = 2;

/// A file that lacks only its last band, which has the smallest mips.
pub struct Draft {
    plan: Plan,
    file: Vec<u8>,
    header_len: usize,
    /// What each band has kept for the last.
    kept: Vec<Row>,
}

/// Gives nothing for a file that must be read in the usual way.
pub fn read(bytes: &[u8], job: Job) -> Option<(Picture<'static>, Draft)> {
    let mut png = PngRows::open(bytes, &job.settings.limits)?;
    let (size, facts) = (png.size, png.facts);
    let area = size.as_u64vec2().element_product();
    // Only then is every band filtered from its own rows, and in the same way as the first.
    if area < LEAST_AREA || size.y == ROWS || !size.y.is_multiple_of(ROWS) {
        return None;
    }
    // Each band is cut from one buffer and cleared only when its turn comes, so it stays in the cache.
    let mut room = BytesMut::from(Bytes::from(with_capacity(png.len).ok()?));
    let band_size = UVec2::new(size.x, ROWS);
    let mut decoded = repeat_with(|| {
        room.resize(4 * (size.x * ROWS) as usize, 0);
        png.read(&mut room).map(|()| room.split())
    });

    let first = decoded.next()??;
    let band_plan = Plan::guess(&Source::of_rgba8(&first, band_size, facts), job).ok()?;
    let plan = band_plan.at_height(size.y, job);
    // Keeping coverage takes a pass over the whole picture first.
    if plan.levels != Levels::MadeBelowTop
        || plan.layout.mips <= KEPT_MIP
        || !plan.usage.cutoffs.is_empty()
    {
        return None;
    }
    let ((mut file, header_len), bands) = (empty_file(&plan).ok()?, bands::cut(&plan));
    let mut done = vec![None; (size.y / ROWS) as usize];

    let waiting = &AtomicUsize::new(0);

    // One of the pool's threads decodes, since another beside them would wait for a core.
    rayon::scope(|scope| {
        let (band_plan, band) = (&band_plan, &bands[0]);
        let parts = share_out(&plan, &bands, &mut file[header_len..]).into_iter().zip(&mut done);
        for (((_, dsts), done), rows) in parts.zip(once(Some(first)).chain(decoded)) {
            let rows = rows?;
            let encode = move || {
                let source = Source::of_rgba8(&rows, band_size, facts);
                *done = write(&source, band_plan, band, dsts, &[]).zip(Some(rows));
            };
            if waiting.load(Relaxed) < MOST_WAITING {
                waiting.fetch_add(1, Relaxed);
                scope.spawn(move |_| {
                    waiting.fetch_sub(1, Relaxed);
                    encode();
                });
            } else {
                encode();
            }
        }
        Some(())
    })?;
    drop(room);
    let (mut texels, mut kept) = (BytesMut::new(), Vec::new());
    for band in done {
        let (its_kept, rows) = band?;
        kept.extend(its_kept);
        texels.unsplit(rows);
    }
    Some((png.finish(texels.into())?, Draft { plan, file, header_len, kept }))
}

fn write(
    source: &Source,
    plan: &Plan,
    band: &Band,
    dsts: Vec<&mut [u8]>,
    kept: &[Row],
) -> Option<Vec<Row>> {
    LayerWriter::new(source, plan, 0).write_alone(band, dsts, kept).ok()
}

impl Draft {
    /// The file that `plan` makes of `source`, if this is a draft of that file.
    pub fn finish(mut self, source: &Source, plan: &Plan) -> Option<Vec<u8>> {
        let header = header::write(plan).ok()?;
        if !plan.makes_same_texture(&self.plan) || header.len() != self.header_len {
            return None;
        }
        let (bands, (start, data)) = (bands::cut(plan), self.file.split_at_mut(self.header_len));
        start.copy_from_slice(&header);
        let (last, dsts) = share_out(plan, &bands, data).pop()?;
        write(source, plan, last, dsts, &self.kept)?;
        Some(self.file)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use image::{DynamicImage, ImageFormat, RgbaImage};

    use super::*;
    use crate::{
        EncodeQuality, EncodeSettings,
        write::{Destination, KnownUse, Planned, picture},
    };

    fn noise(x: u32, y: u32) -> [u8; 4] {
        (x / 3 * 7919 + y * 613).wrapping_mul(0x9e37_79b9).to_le_bytes()
    }

    fn pixel_art(x: u32, y: u32) -> [u8; 4] {
        noise(x, y).map(|byte| byte | 0x7f)
    }

    fn normal(x: u32, y: u32) -> [u8; 4] {
        [112 + noise(x, y)[3] % 32, 112 + noise(x, y)[2] % 32, 253, 255]
    }

    fn painted(paint: impl Fn(u32, u32) -> [u8; 4]) -> DynamicImage {
        RgbaImage::from_fn(1366, 192, |x, y| paint(x, y).into()).into()
    }

    fn png(picture: DynamicImage) -> Vec<u8> {
        let mut file = Cursor::new(Vec::new());
        picture.write_to(&mut file, ImageFormat::Png).unwrap();
        file.into_inner()
    }

    #[test]
    fn a_draft_becomes_the_file_that_the_whole_picture_gives_or_is_dropped() {
        let settings = EncodeSettings { quality: EncodeQuality::Quick, ..Default::default() };
        let job = Job {
            known: &KnownUse::named("a.png"),
            settings: &settings,
            destination: Destination::File,
        };
        let changing = painted(|x, y| if y < ROWS { normal(x, y) } else { noise(x, y) });
        for (name, picture, is_used) in [
            ("RGBA", painted(noise), true),
            ("grey and alpha", painted(noise).to_luma_alpha8().into(), true),
            ("RGB normals", painted(normal).to_rgb8().into(), true),
            ("colour that starts like normals", changing, false),
            (
                "colour that starts like pixel art",
                painted(|x, y| if y < ROWS { pixel_art(x, y) } else { noise(x, y) }),
                true,
            ),
            ("pixel art", painted(pixel_art), false),
        ] {
            let file = png(picture);
            let whole = Planned::new(picture::read(&file, job).unwrap(), job).unwrap();
            let (picture, draft) = read(&file, job).unwrap();
            assert!(picture.image == whole.picture.image, "{name}");
            let source = Source::new(&picture).unwrap();
            let finished = draft.finish(&source, &Plan::new(&source, job).unwrap());
            assert!(finished == is_used.then(|| whole.encode_unpacked().unwrap()), "{name}");
            assert!(read(&file[..file.len() / 2], job).is_none(), "{name}");
        }
    }
}
