//! Finding pixel art and palettes by what compression does to them.
//!
//! BC7 cannot hold three unrelated colours in a block. A picture that is small or has few colours is
//! encoded and compared with its source, and stays uncompressed if that shows.

use fearless_simd::Level;

use crate::{
    kernels::resample::{Plain, Row},
    write::{
        EncodeError,
        recheck::round_trip,
        source::Source,
        steps::HiddenColors,
        storage::Storage,
        usage::{Reason, Usage, material::Role},
    },
};

const SMALL_AREA: u64 = 128 * 128;
const FEW_COLORS: usize = 256;
/// How far a channel of a visible texel may be off.
pub const TOLERANCE: u8 = 8;
/// In a picture that is not small, more than one in this many visible texels must be off. Smooth pictures
/// with few colours have at most one in 500, and tiles of pixel art one in 60.
const ONE_IN: u64 = 200;
/// Of a larger picture, only a sample of this many texels is encoded, or this many rows of blocks.
const SAMPLE_TEXELS: usize = 512 * 512;
const SAMPLE_ROWS: usize = 32;

/// Why a picture stays uncompressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exact {
    /// It is small and has few colours, so mips would only mix unrelated ones.
    Palette,
    PixelArt,
}

pub fn is_small(source: &Source) -> bool {
    source.layout.size.as_u64vec3().element_product() <= SMALL_AREA
}

/// Says why a picture must stay uncompressed, if it must.
pub fn reason(
    source: &Source,
    usage: &Usage,
    storage: Storage,
    is_stretched: bool,
) -> Result<Option<Exact>, EncodeError> {
    let ignores_alpha = usage.reason == Reason::Material(Role::Color) && usage.cutoffs.is_empty();
    let channels = usize::from(storage.format.components()).min(if ignores_alpha { 3 } else { 4 });
    let alpha_hides = storage.steps.hidden_colors != HiddenColors::Kept;
    Trial { source, storage, channels, alpha_hides, is_stretched }.run()
}

/// Encoding a picture in order to compare the result with it.
struct Trial<'a> {
    source: &'a Source<'a>,
    storage: Storage,
    /// How many channels a shader reads.
    channels: usize,
    /// The colour of a transparent texel does not count.
    alpha_hides: bool,
    /// It would get another size, which mixes each texel with its neighbours.
    is_stretched: bool,
}

impl Trial<'_> {
    fn run(&self) -> Result<Option<Exact>, EncodeError> {
        let (layout, is_small) = (self.source.layout, is_small(self.source));
        let (mut colors, mut varied, mut visible) =
            (Colors { table: [None; _], count: 0 }, Vec::new(), 0);
        let tops = (0..layout.size.y).step_by(4);
        for place in (0..layout.layers).flat_map(|layer| tops.clone().map(move |top| (layer, top)))
        {
            let (texels, own) = self.read(place)?;
            colors.add(&texels[..own], self.alpha_hides);
            if colors.count > FEW_COLORS && !is_small {
                return Ok(None);
            }
            visible += texels[..own].iter().filter(|texel| texel[3] > 0).count() as u64;
            varied.extend(texels.iter().any(|texel| *texel != texels[0]).then_some(place));
        }
        let tried = varied.len().min(SAMPLE_ROWS.max(SAMPLE_TEXELS / 4 / layout.size.x as usize));
        let mut off = 0;
        for number in 0..tried {
            // Each is taken from its own place within a share of the rows, so that no grid of tiles is missed.
            let [start, end] = [number, number + 1].map(|it| it * varied.len() / tried);
            off +=
                self.count_off(varied[start + number * 7 % (end - start)])? * (end - start) as u64;
        }
        // Alpha that is 0 everywhere is not opacity.
        let area = layout.size.as_u64vec3().element_product() * u64::from(layout.layers);
        let allowed = if is_small {
            0
        } else if visible > 0 {
            visible
        } else {
            area
        } / ONE_IN;
        let is_palette = is_small && colors.count <= FEW_COLORS;
        Ok((off > allowed).then_some(if is_palette { Exact::Palette } else { Exact::PixelArt }))
    }

    /// A row of blocks as RGBA8, with the row of texels below it, and how many of those are its own.
    fn read(&self, (layer, top): (u32, u32)) -> Result<(Vec<[u8; 4]>, usize), EncodeError> {
        let mut surface = self.source.surface(layer, 0)?;
        let (width, rows) = (surface.size.x as usize, top..surface.size.y.min(top + 5));
        let (mut texels, mut row) =
            (vec![[0; 4]; width * rows.len()], Row::new(width, Level::new()));
        for (y, dst) in rows.clone().zip(texels.chunks_mut(width)) {
            if surface.plain == Plain::RGBA8 {
                dst.as_flattened_mut().copy_from_slice(surface.texels(y, 0));
            } else {
                surface.read(y, 0, &mut row);
                Plain::RGBA8.write(&row, dst.as_flattened_mut());
            }
        }
        Ok((texels, width * rows.len().min(4)))
    }

    /// How many texels of a row of blocks would be visibly wrong.
    fn count_off(&self, place: (u32, u32)) -> Result<u64, EncodeError> {
        let ((texels, own), width) = (self.read(place)?, self.source.layout.size.x as usize);
        // The last texel and row are repeated to fill the blocks.
        let pitch = width.next_multiple_of(4);
        let padded =
            |i: usize| texels[(i / pitch * width).min(own - width) + (i % pitch).min(width - 1)];
        let decoded = round_trip(self.storage, &Vec::from_iter((0..4 * pitch).map(padded)));
        // Stretching moves a texel a quarter of the way to its neighbour on average, and a palette's any way.
        let step = if is_small(self.source) { TOLERANCE } else { 4 * TOLERANCE };
        let is_off = |&i: &usize| {
            let right = texels.get(i + 1).filter(|_| (i + 1) % width != 0);
            let mut neighbors = right.into_iter().chain(texels.get(i + width));
            self.differ(texels[i], decoded[i / width * pitch + i % width], TOLERANCE)
                || self.is_stretched && neighbors.any(|&other| self.differ(texels[i], other, step))
        };
        Ok((0..own).filter(is_off).count() as u64)
    }

    fn differ(&self, a: [u8; 4], b: [u8; 4], tolerance: u8) -> bool {
        let is_hidden = self.alpha_hides && (a[3] == 0 || b[3] == 0) && self.channels == 4;
        let mut compared = if is_hidden { 3..4 } else { 0..self.channels };
        a != b && compared.any(|channel| a[channel].abs_diff(b[channel]) > tolerance)
    }
}

/// Counts colours until they are no longer few. It is a hash table with linear probing, since a picture
/// of grey is read to its end.
struct Colors {
    table: [Option<u32>; 4 * FEW_COLORS],
    count: usize,
}

impl Colors {
    /// Hidden colours count as one.
    fn add(&mut self, texels: &[[u8; 4]], alpha_hides: bool) {
        for &texel in texels {
            let color = if alpha_hides && texel[3] == 0 { 0 } else { u32::from_le_bytes(texel) };
            let mut slot = (color.wrapping_mul(0x9e37_79b9) >> 22) as usize;
            while self.table[slot] != Some(color) && self.count <= FEW_COLORS {
                match self.table[slot] {
                    Some(_) => slot = (slot + 1) % self.table.len(),
                    None => (self.table[slot], self.count) = (Some(color), self.count + 1),
                }
            }
        }
    }
}
