//! Finding pixel art and palettes by what compression does to them.
//!
//! BC7 cannot hold three unrelated colours in a block. A picture that is small or has few colours is
//! encoded and compared with its source, and stays uncompressed if that shows.

use fearless_simd::Level;
use wgpu_types::TextureFormat;

use crate::{
    format::Encoding,
    kernels::{
        Strip,
        resample::{Plain, Row},
    },
    read::unpack::stream::Pace,
    write::{
        EncodeError, Job,
        blocks::{PartWriter, Storage},
        source::Source,
        steps::Steps,
        threads,
    },
};

const SMALL_AREA: u64 = 128 * 128;
const FEW_COLORS: usize = 256;
/// How far a channel of a visible texel may be off.
pub const TOLERANCE: u8 = 8;
/// The rows that are tried at a time.
const BAND: u32 = 32;

/// Why a picture stays uncompressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exact {
    /// It is small and has few colours, so mips would only mix unrelated ones.
    Palette,
    PixelArt,
}

/// `format` is BC7 or ASTC, `steps` are those for it, and `is_stretched` says whether that would get another size.
pub async fn check(
    source: &Source<'_>,
    format: TextureFormat,
    steps: Steps,
    job: Job<'_>,
    is_stretched: bool,
    pace: &mut impl Pace,
) -> Result<Option<Exact>, EncodeError> {
    let size = source.layout.size;
    let bands = (0..source.layout.layers)
        .flat_map(|layer| (0..size.y).step_by(BAND as usize).map(move |top| (layer, top)));
    let bands = Vec::from_iter(bands);
    let is_small = size.as_u64vec3().element_product() <= SMALL_AREA;
    let has_few_colors = has_few_colors(source, &bands, steps, pace).await?;
    if !is_small && !has_few_colors {
        return Ok(None);
    }
    let storage = Storage::new(format, job.settings.quality, steps)?;
    let is_off = |a: &[u8; 4], b: &[u8; 4]| {
        let compared = match steps.fills_hidden {
            true if a[3] == 0 || b[3] == 0 => 3..4,
            true => 0..4,
            false => 0..3,
        };
        compared.into_iter().any(|channel| a[channel].abs_diff(b[channel]) > TOLERANCE)
    };
    let any_off =
        |a: &[[u8; 4]], b: &[[u8; 4]]| a.iter().zip(b).any(|(a, b)| a != b && is_off(a, b));
    let width = size.x as usize;
    let shows = |&(layer, top): &(u32, u32)| {
        // With one more row, since stretching mixes each texel with its neighbours.
        let Ok(texels) = read(source, layer, top, BAND + 1) else { return true };
        let own = &texels[..texels.len().min(width * BAND as usize)];
        is_stretched
            && (any_off(&texels, &texels[width..])
                || own.chunks(width).any(|row| any_off(row, &row[1..])))
            || any_off(own, &round_trip(own, width, format, storage))
    };
    let kind = if is_small && has_few_colors { Exact::Palette } else { Exact::PixelArt };
    Ok(threads::any(&bands, pace, shows).await.then_some(kind))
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
    steps: Steps,
    pace: &mut impl Pace,
) -> Result<bool, EncodeError> {
    // A hash table with linear probing, since a picture of grey is read to its end.
    let (mut table, mut count, mut previous) = ([None; 4 * FEW_COLORS], 0, None);
    for &(layer, top) in bands {
        threads::pause(pace).await;
        for texel in read(source, layer, top, BAND)? {
            let color =
                if steps.fills_hidden && texel[3] == 0 { 0 } else { u32::from_le_bytes(texel) };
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

fn round_trip(
    texels: &[[u8; 4]],
    width: usize,
    format: TextureFormat,
    storage: Storage,
) -> Vec<[u8; 4]> {
    let strip = Strip { width, height: texels.len() / width, pitch: width.div_ceil(4) * 16 };
    let (mut blocks, mut decoded) =
        (vec![0; strip.pitch * strip.height.div_ceil(4)], texels.to_vec());
    let mut writer = PartWriter::new(storage, width as u32, &mut blocks);
    texels.chunks(width).for_each(|row| writer.push_texels(row.as_flattened()));
    writer.finish();
    if let Some(encoding) = Encoding::of_compressed(format) {
        encoding.decoder().run(strip, &blocks, decoded.as_flattened_mut());
    }
    decoded
}
