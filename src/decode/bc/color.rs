//! BC1, BC2 and BC3: four colours a block, and two bits a texel to pick one.

use fearless_simd::{mask32x16, prelude::*, u8x64, u16x32, u32x16};

use super::{Rows, channel, lanes_to_words, load, repeat, steps, store, words_to_lanes};
use crate::decode::fields::TO_BYTE;

#[inline(always)]
pub fn bc1<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    for (blocks, mut rows) in steps::<128, 256>(src, rows) {
        let first: u32x16<S> = load(simd, blocks, 0).bitcast();
        let (ends, indices) = first.deinterleave(load(simd, blocks, 1).bitcast::<u32x16<S>>());
        let three_colors = (ends & 0xffff).simd_le(ends >> 16);
        let opaque = u32x16::splat(simd, u32::MAX);
        let alpha = three_colors.select(opaque >> 8, opaque);
        let (palettes, picks) = (palettes(ends, Some(three_colors), alpha), picks(indices));
        for quad in 0..4 {
            for (y, row) in rows.iter_mut().enumerate() {
                store(row_of_texels(palettes[quad], picks[quad], y), *row, quad);
            }
        }
    }
}

#[inline(always)]
pub fn bc2_or_bc3<S: Simd, const BC3: bool>(simd: S, src: &[u8], rows: Rows) {
    for (blocks, mut rows) in steps::<256, 256>(src, rows) {
        let quads = [
            load(simd, blocks, 0),
            load(simd, blocks, 1),
            load(simd, blocks, 2),
            load(simd, blocks, 3),
        ];
        let [_, _, ends, indices] = lanes_to_words(quads);
        let (palettes, picks) = (palettes(ends, None, u32x16::splat(simd, 0)), picks(indices));
        for quad in 0..4 {
            let alphas =
                if BC3 { channel::values(quads[quad], 0, false) } else { nibbles(quads[quad]) };
            for (y, row) in rows.iter_mut().enumerate() {
                let spread = repeat(simd, COLUMN) + 4 * y as u8;
                let alpha: u32x16<S> = alphas.swizzle_dyn_within_blocks(spread).bitcast();
                let color = row_of_texels(palettes[quad], picks[quad], y);
                store(color | (alpha & 0xff00_0000).to_bytes(), *row, quad);
            }
        }
    }
}

/// For each byte of a row of four RGBA8 texels, its column.
const COLUMN: [u8; 16] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];
/// For each byte of a row of four RGBA8 texels, where its channel starts in a palette.
const CHANNEL: [u8; 16] = [0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12];

/// Row `y` of four blocks.
#[inline(always)]
fn row_of_texels<S: Simd>(palettes: u8x64<S>, picks: u8x64<S>, y: usize) -> u8x64<S> {
    let simd = palettes.simd;
    let picks = picks.swizzle_dyn_within_blocks(repeat(simd, COLUMN) * 4 + y as u8);
    palettes.swizzle_dyn_within_blocks(picks | repeat(simd, CHANNEL))
}

/// One lane a block: four reds, greens, blues and alphas, each for the colours 0, 2, 1 and 3.
#[inline(always)]
fn palettes<S: Simd>(
    ends: u32x16<S>,
    three_colors: Option<mask32x16<S>>,
    alpha: u32x16<S>,
) -> [u8x64<S>; 4] {
    let near: u16x32<S> = ends.bitcast();
    let far: u16x32<S> = (ends << 16 | ends >> 16).bitcast();
    words_to_lanes([
        shades(near >> 11, far >> 11, 5, three_colors),
        shades(near >> 5 & 63, far >> 5 & 63, 6, three_colors),
        shades(near & 31, far & 31, 5, three_colors),
        alpha,
    ])
}

/// One channel of the four colours. `near` has both ends of each block, and `far` them swapped.
#[inline(always)]
fn shades<S: Simd>(
    near: u16x32<S>,
    far: u16x32<S>,
    bits: usize,
    three_colors: Option<mask32x16<S>>,
) -> u32x16<S> {
    // Each product has its 8-bit value in the high byte.
    let (factor, term) = TO_BYTE[bits];
    let share =
        |parts: u16| (255 * 256 + parts * ((1 << bits) - 1) / 2) / (parts * ((1 << bits) - 1));
    let ends: u32x16<S> = ((near * factor + term) >> 8).bitcast();
    let mut between: u32x16<S> = ((near + near + far) * share(3) + 128).bitcast();
    if let Some(three_colors) = three_colors {
        let middle: u32x16<S> = ((near + far) * share(2) + 128).bitcast();
        between = three_colors.select(middle & 0xffff, between);
    }
    ends | between & 0xff00_ff00
}

/// One lane a block: each texel's place in the palette, column by column.
#[inline(always)]
fn picks<S: Simd>(indices: u32x16<S>) -> [u8x64<S>; 4] {
    // Swapping each index's two bits gives the palette's order.
    let places = (indices & 0x5555_5555) << 1 | indices >> 1 & 0x5555_5555;
    let mask = 0x0303_0303;
    words_to_lanes([places & mask, places >> 2 & mask, places >> 4 & mask, places >> 6 & mask])
}

/// The 16 four-bit alphas at the start of each lane, as bytes.
#[inline(always)]
fn nibbles<S: Simd>(blocks: u8x64<S>) -> u8x64<S> {
    let twice = repeat(blocks.simd, [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7]);
    let pairs: u16x32<S> = blocks.swizzle_dyn_within_blocks(twice).bitcast();
    ((pairs & 0x000f | pairs >> 4 & 0x0f00) * 17).to_bytes()
}
