//! EAC R11 and RG11. A block is a base, a multiplier and one of 16 tables of eight steps.
//!
//! Each 16-bit element of a vector works on a block of its own. A few tables are tried, each
//! stretched over the block's range, and the one with the least squared error wins. A table's steps
//! are symmetrical about the point half a multiplier below the base, so only the distance from that
//! centre counts:
//!
//! ```text
//! index    3     2    1   0 | 4   5    6     7
//! level  -l3   -l2  -l1 -l0 | l0  l1   l2    l3
//! ```
//!
//! All values are doubled, which makes that centre a whole number.

use fearless_simd::prelude::*;

use crate::decode::lanes::load;

/// The tables that are tried: each one's number, and its positive steps. The first is exact for
/// blocks whose values lie close together. The others have the most even steps, as BC4's are.
const TABLES: [(i16, [i16; 4]); 6] = [
    (13, [0, 1, 2, 9]),
    (11, [1, 4, 6, 9]),
    (2, [1, 4, 7, 12]),
    (15, [2, 4, 6, 8]),
    (7, [2, 4, 7, 10]),
    (3, [1, 3, 5, 12]),
];

#[inline(always)]
pub fn pack<S: Simd, const CHANNELS: usize>(
    simd: S,
    signed: bool,
    rows: [&[u8]; 4],
    dst: &mut [u8],
) {
    let vector = S::u8s::LEN;
    for (group, blocks) in dst.chunks_mut(4 * CHANNELS * vector).enumerate() {
        // By channel, and then column by column, which is the order of the indices.
        let mut texels = [[S::i16s::splat(simd, 0); 16]; CHANNELS];
        for (y, row) in rows.into_iter().enumerate() {
            let words = words_of_blocks::<S, CHANNELS>(simd, &row[group * 2 * CHANNELS * vector..]);
            for byte in 0..4 * CHANNELS {
                let value =
                    if byte % 2 == 0 { words[byte / 2] & 0xff } else { words[byte / 2] >> 8 };
                texels[byte % CHANNELS][byte / CHANNELS * 4 + y] =
                    target::<S>(value.cast_signed(), signed);
            }
        }
        for (channel, texels) in texels.iter().enumerate() {
            let [a, b, c, d] = fit::<S>(texels, signed);
            let ((ac_low, ac_high), (bd_low, bd_high)) = (a.interleave(c), b.interleave(d));
            let ((a, b), (c, d)) = (ac_low.interleave(bd_low), ac_high.interleave(bd_high));
            let mut halves = [[0; 8]; super::GROUP];
            for (i, words) in [a, b, c, d].into_iter().enumerate() {
                words
                    .swap_bytes()
                    .to_bytes()
                    .store_slice(&mut halves.as_flattened_mut()[i * vector..][..vector]);
            }
            for (block, half) in
                blocks.as_chunks_mut::<8>().0.as_chunks_mut::<CHANNELS>().0.iter_mut().zip(halves)
            {
                block[channel] = half;
            }
        }
    }
}

/// The first, second and later pairs of bytes that each block has in a row.
#[inline(always)]
fn words_of_blocks<S: Simd, const CHANNELS: usize>(simd: S, row: &[u8]) -> [S::u16s; 4] {
    let (a, b) = S::u16s::from_bytes(load(simd, row, 0))
        .deinterleave(S::u16s::from_bytes(load(simd, row, 1)));
    if CHANNELS == 1 {
        return [a, b, a, b];
    }
    let (c, d) = S::u16s::from_bytes(load(simd, row, 2))
        .deinterleave(S::u16s::from_bytes(load(simd, row, 3)));
    let ((first, third), (second, fourth)) = (a.deinterleave(c), b.deinterleave(d));
    [first, second, third, fourth]
}

/// The value to aim at for a byte, doubled. Signed ones are biased by 128.
#[inline(always)]
fn target<S: Simd>(byte: S::i16s, signed: bool) -> S::i16s {
    // A step is 8 of 2,047 or 1,023, which is a little less than a byte's. So the outer values lie
    // one step further out, where the ends are reached exactly by clamping.
    let (value, low, high) = if signed { ((byte ^ 0x80).max(1), 56, 200) } else { (byte, 1, 254) };
    (value + ((value - low) >> 15) - ((-value + high) >> 15)) << 1
}

/// How a block is coded, but for its indices.
#[derive(Clone, Copy)]
struct Choice<S: Simd> {
    error: S::u16s,
    header: S::i16s,
    centre: S::i16s,
    levels: [S::i16s; 4],
}

/// The four big-endian words of each block.
#[inline(always)]
fn fit<S: Simd>(texels: &[S::i16s; 16], signed: bool) -> [S::u16s; 4] {
    let (mut low, mut high) = (texels[0], texels[0]);
    for &texel in texels {
        (low, high) = (low.min(texel), high.max(texel));
    }
    let mut best = try_table::<S>(texels, low, high, TABLES[0], signed);
    for table in &TABLES[1..] {
        if best.error.simd_eq(0).all_true() {
            break;
        }
        let other = try_table::<S>(texels, low, high, *table, signed);
        let wins = other.error.simd_lt(best.error);
        best.error = wins.select(other.error, best.error);
        best.header = wins.select(other.header, best.header);
        best.centre = wins.select(other.centre, best.centre);
        for (level, other) in best.levels.iter_mut().zip(other.levels) {
            *level = wins.select(other, *level);
        }
    }

    // Twelve bits for each column.
    let mut columns = [S::u16s::splat(low.token(), 0); 4];
    let [a, b, c, d] = best.levels;
    let borders = [(a + b) >> 1, (b + c) >> 1, (c + d) >> 1];
    for (i, &texel) in texels.iter().enumerate() {
        let offset = texel - best.centre;
        let mut index = !(offset >> 15) & 4;
        for border in borders {
            index -= (border - offset.abs()) >> 15;
        }
        columns[i / 4] = columns[i / 4] << 3 | index.cast_unsigned();
    }
    let [a, b, c, d] = columns;
    [best.header.cast_unsigned(), a << 4 | b >> 8, b << 8 | c >> 4, c << 12 | d]
}

#[inline(always)]
fn try_table<S: Simd>(
    texels: &[S::i16s; 16],
    low: S::i16s,
    high: S::i16s,
    (number, steps): (i16, [i16; 4]),
    signed: bool,
) -> Choice<S> {
    // The last step of two of the tables lies far out, so they are stretched by the one before.
    let reach = 2 * (2 * steps[if steps[3] > 2 * steps[2] { 2 } else { 3 }] + 1);
    let multiplier = (((high - low).cast_unsigned() * (1024 / reach as u16) + 600) >> 10)
        .cast_signed()
        .clamp(1, 15);
    // A signed base cannot be -128.
    let base = ((((low + high) >> 1) + multiplier + 1) >> 1).clamp(i16::from(signed), 255);
    let centre = base + base - multiplier;
    let mut levels = [multiplier; 4];
    for (level, step) in levels.iter_mut().zip(steps) {
        *level *= 2 * step + 1;
    }
    let mut error = S::u16s::splat(low.token(), 0);
    for &texel in texels {
        let distance = (texel - centre).abs();
        let near = (distance - levels[0]).abs().min((distance - levels[1]).abs());
        let far = (distance - levels[2]).abs().min((distance - levels[3]).abs());
        let miss = near.min(far).min(255).cast_unsigned();
        error = error.saturating_add(miss * miss);
    }
    let header = (base ^ if signed { 0x80 } else { 0 }) << 8 | multiplier << 4 | number;
    Choice { error, header, centre, levels }
}
