//! Finding pixel art and palettes by what compression does to them.
//!
//! BC7 cannot hold three unrelated colours in a block. A picture that is small or has few colours is
//! encoded and compared with its source, and stays uncompressed if that shows.

use std::{
    ops::Range,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use fearless_simd::Level;
use wgpu_types::TextureFormat;

use crate::{
    kernels::resample::{Plain, Row},
    read::unpack::stream::Pace,
    write::{
        EncodeError, Job,
        blocks::Storage,
        recheck::round_trip,
        source::Source,
        steps::{HiddenColors, Steps},
        threads,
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
/// The rows that are tried at a time.
const BAND: u32 = 32;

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

/// Encoding a picture in order to compare the result with it.
pub struct Trial<'a> {
    source: &'a Source<'a>,
    storage: Storage,
    /// The channels that a shader reads.
    channels: Range<usize>,
    /// The colour of a transparent texel does not count.
    alpha_hides: bool,
    /// It would get another size, which mixes each texel with its neighbours.
    is_stretched: bool,
}

impl<'a> Trial<'a> {
    /// `steps` are those for `format`.
    pub fn new(
        source: &'a Source,
        usage: &Usage,
        format: TextureFormat,
        steps: Steps,
        job: Job,
        is_stretched: bool,
    ) -> Result<Self, EncodeError> {
        let ignores_alpha =
            usage.reason == Reason::Material(Role::Color) && usage.cutoffs.is_empty();
        Ok(Self {
            source,
            storage: Storage::new(format, job.settings.quality, steps)?,
            channels: 0..usize::from(format.components()).min(if ignores_alpha { 3 } else { 4 }),
            alpha_hides: steps.hidden_colors != HiddenColors::Kept,
            is_stretched,
        })
    }

    /// Says why the picture must stay uncompressed, if it must.
    pub async fn run(&self, pace: &mut impl Pace) -> Result<Option<Exact>, EncodeError> {
        let (layout, is_small) = (self.source.layout, is_small(self.source));
        let bands = (0..layout.layers).flat_map(|layer| {
            (0..layout.size.y).step_by(BAND as usize).map(move |top| (layer, top))
        });
        let bands = Vec::from_iter(bands);
        let has_few_colors = has_few_colors(self.source, &bands, self.alpha_hides, pace).await?;
        if !is_small && !has_few_colors {
            return Ok(None);
        }
        let area = layout.size.as_u64vec3().element_product() * u64::from(layout.layers);
        let allowed = |visible: u64| if is_small { 0 } else { visible / ONE_IN };
        let (off, visible) = (AtomicU64::new(0), AtomicU64::new(0));
        let is_settled = |&(layer, top): &(u32, u32)| {
            let Ok([more_off, more_visible]) = self.count(layer, top) else { return true };
            visible.fetch_add(more_visible, Relaxed);
            off.fetch_add(more_off, Relaxed) + more_off > allowed(area)
        };
        let stays_exact = threads::any(&bands, pace, is_settled).await || {
            // Alpha that is 0 everywhere is not opacity.
            let visible = Some(visible.into_inner()).filter(|&count| count > 0).unwrap_or(area);
            off.into_inner() > allowed(visible)
        };
        let kind = if is_small && has_few_colors { Exact::Palette } else { Exact::PixelArt };
        Ok(stays_exact.then_some(kind))
    }

    /// How many texels of a band would be off, and how many are visible.
    fn count(&self, layer: u32, top: u32) -> Result<[u64; 2], EncodeError> {
        // With one more row, for the neighbours below.
        let (texels, width) =
            (read(self.source, layer, top, BAND + 1)?, self.source.layout.size.x as usize);
        let own = &texels[..texels.len().min(width * BAND as usize)];
        let decoded = round_trip(self.storage, own, width).1;
        // Stretching moves a texel a quarter of the way to its neighbour on average, and a palette's any way.
        let step = if is_small(self.source) { TOLERANCE } else { 4 * TOLERANCE };
        let is_off = |&i: &usize| {
            let right = own.get(i + 1).filter(|_| (i + 1) % width != 0);
            let mut neighbors = right.into_iter().chain(texels.get(i + width));
            self.differ(own[i], decoded[i], TOLERANCE)
                || self.is_stretched && neighbors.any(|&other| self.differ(own[i], other, step))
        };
        let visible = own.iter().filter(|texel| texel[3] > 0).count();
        Ok([(0..own.len()).filter(is_off).count(), visible].map(|count| count as u64))
    }

    fn differ(&self, a: [u8; 4], b: [u8; 4], tolerance: u8) -> bool {
        let is_hidden = self.alpha_hides && (a[3] == 0 || b[3] == 0) && self.channels.end == 4;
        let mut compared = if is_hidden { 3..4 } else { self.channels.clone() };
        a != b && compared.any(|channel| a[channel].abs_diff(b[channel]) > tolerance)
    }
}

/// Up to `count` rows as RGBA8.
fn read(source: &Source, layer: u32, top: u32, count: u32) -> Result<Vec<[u8; 4]>, EncodeError> {
    let mut surface = source.surface(layer, 0)?;
    let (width, rows) = (surface.size.x as usize, top..surface.size.y.min(top + count));
    let (mut texels, mut row) = (vec![[0; 4]; width * rows.len()], Row::new(width, Level::new()));
    for (y, dst) in rows.zip(texels.chunks_mut(width)) {
        if surface.plain == Plain::RGBA8 {
            dst.as_flattened_mut().copy_from_slice(surface.texels(y, 0));
        } else {
            surface.read(y, 0, &mut row);
            Plain::RGBA8.write(&row, dst.as_flattened_mut());
        }
    }
    Ok(texels)
}

/// Hidden colours count as one.
async fn has_few_colors(
    source: &Source<'_>,
    bands: &[(u32, u32)],
    alpha_hides: bool,
    pace: &mut impl Pace,
) -> Result<bool, EncodeError> {
    // A hash table with linear probing, since a picture of grey is read to its end.
    let (mut table, mut count, mut previous) = ([None; 4 * FEW_COLORS], 0, None);
    for &(layer, top) in bands {
        threads::pause(pace).await;
        for texel in read(source, layer, top, BAND)? {
            let color = if alpha_hides && texel[3] == 0 { 0 } else { u32::from_le_bytes(texel) };
            if previous.replace(color) == Some(color) {
                continue;
            }
            let mut slot = (color.wrapping_mul(0x9e37_79b9) >> 22) as usize;
            while table[slot].is_some_and(|known| known != color) {
                slot = (slot + 1) % table.len();
            }
            count += usize::from(table[slot].replace(color).is_none());
            if count > FEW_COLORS {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
