//! BC1, BC2 and BC3: four colours a block, and two bits a texel to pick one.
//!
//! Each lane works on four blocks at once. Their palettes are made channel by channel, and then
//! turned round, so that one shuffle makes a row of four texels:
//!
//! ```text
//! endpoints       [A0 A1, B0 B1, C0 C1, D0 D1]      5:6:5 words of the blocks A to D
//! reds       [A0 A2 A1 A3, B0 B2 B1 B3, ...]   bytes; greens, blues and alphas are alike
//! palette A  [4 reds, 4 greens, 4 blues, 4 alphas]
//! ```

use std::array::from_fn;

use fearless_simd::prelude::*;

use super::{Rows, channel, steps};
use crate::{
    decode::fields::TO_BYTE,
    lanes,
    lanes::{hidden, load, repeat, repeat_words, shuffle, store, transpose, zip},
};

#[inline(always)]
pub fn bc1<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    for (stored, rows) in steps(simd, src, 2 * S::u8s::LEN, rows, 4 * S::u8s::LEN) {
        let (first, second) =
            (spread::<S>(load(simd, stored, 0)), spread::<S>(load(simd, stored, 1)));
        let [low, high] = zip::<S, S::u32s>(first, second);
        let [endpoints, indices] = zip::<S, S::u32s>(low, high);
        let (palettes, picks) = (bc1_palettes::<S>(endpoints), picks::<S>(indices));
        for block in 0..4 {
            for y in 0..4 {
                let pattern = pattern::<S>(picks[block], &stored[8 * block + 4..], y);
                store::<S>(shuffle::<S>(palettes[block], pattern), rows[y], block);
            }
        }
    }
}

/// Puts the first half of a vector's 8-byte blocks first in each lane, and the others second.
#[inline(always)]
fn spread<S: Simd>(blocks: S::u8s) -> S::u8s {
    let blocks = S::u64s::from_bytes(blocks);
    S::u64s::from_fn(blocks.token(), |i| blocks[i / 2 + i % 2 * lanes::count::<S>()]).to_bytes()
}

#[inline(always)]
pub fn bc2<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    let columns = hidden(repeat(simd, from_fn(|byte| (byte % 4 * 2 + byte / 8) as u8)));
    let to_high_nibbles = hidden(repeat_words(simd, [16, 16, 1, 1, 16, 16, 1, 1]));
    for (stored, mut rows) in steps(simd, src, 4 * S::u8s::LEN, rows, 4 * S::u8s::LEN) {
        let mut alphas = load_four(simd, stored);
        for alpha in &mut alphas {
            let nibbles =
                (S::u16s::from_bytes(shuffle::<S>(*alpha, columns)) * to_high_nibbles) & 0xf0f0;
            *alpha = (nibbles | nibbles >> 4).to_bytes();
        }
        with_alpha(simd, stored, alphas, &mut rows, 0);
    }
}

#[inline(always)]
pub fn bc3<S: Simd>(simd: S, src: &[u8], rows: Rows) {
    let columns = hidden(repeat(simd, from_fn(|byte| (byte % 4 * 4 + byte / 4) as u8)));
    let lookup = channel::Lookup::new(simd);
    for (stored, mut rows) in steps(simd, src, 8 * S::u8s::LEN, rows, 8 * S::u8s::LEN) {
        let mut pairs = [columns; 4];
        for (i, pair) in pairs.iter_mut().enumerate() {
            [*pair, _] =
                zip::<S, S::u64s>(load(simd, stored, 2 * i), load(simd, stored, 2 * i + 1));
        }
        let palettes = channel::palettes::<S, false>(pairs);
        for half in 0..2 {
            let [a, b] = lookup.values(palettes[2 * half], pairs[2 * half]);
            let [c, d] = lookup.values(palettes[2 * half + 1], pairs[2 * half + 1]);
            let mut alphas = [a, b, c, d];
            for alpha in &mut alphas {
                *alpha = shuffle::<S>(*alpha, columns);
            }
            with_alpha(simd, &stored[half * 4 * S::u8s::LEN..], alphas, &mut rows, 4 * half);
        }
    }
}

#[inline(always)]
fn load_four<S: Simd>(simd: S, stored: &[u8]) -> [S::u8s; 4] {
    [load(simd, stored, 0), load(simd, stored, 1), load(simd, stored, 2), load(simd, stored, 3)]
}

/// Writes the texels of four vectors of 16-byte blocks, from vector `at` of each row on. `alphas`
/// has each block's column by column, so that a shift brings those of a row into place.
#[inline(always)]
fn with_alpha<S: Simd>(simd: S, stored: &[u8], alphas: [S::u8s; 4], rows: &mut Rows, at: usize) {
    let zero = S::u32s::splat(simd, 0);
    let [_, _, endpoints, indices] = transpose::<S>(load_four(simd, stored));
    let (palettes, picks) = (palettes::<S>(endpoints, zero, zero), picks::<S>(indices));
    for block in 0..4 {
        for y in 0..4 {
            let pattern = pattern::<S>(picks[block], &stored[16 * block + 12..], y);
            let alpha = S::u32s::from_bytes(alphas[block]) << (24 - 8 * y as u32) & 0xff00_0000;
            let texels = shuffle::<S>(palettes[block], pattern) | alpha.to_bytes();
            store::<S>(texels, rows[y], at + block);
        }
    }
}

/// Only in BC1, a block whose first endpoint is not the greater has three colours and a cut-out one.
#[inline(always)]
fn bc1_palettes<S: Simd>(endpoints: S::u8s) -> [S::u8s; 4] {
    let (both, zero) = (S::u32s::from_bytes(endpoints), S::u32s::splat(endpoints.token(), 0));
    let has_four = (both & 0xffff).cast_signed().simd_gt((both >> 16).cast_signed());
    // The usual case, for which much of the work falls away.
    if has_four.all_true() {
        return palettes::<S>(endpoints, zero, !zero);
    }
    let is_cut_out = has_four.select(zero, !zero);
    palettes::<S>(endpoints, is_cut_out, !(is_cut_out << 24))
}

/// The palette of each of four blocks.
#[inline(always)]
fn palettes<S: Simd>(endpoints: S::u8s, is_cut_out: S::u32s, alphas: S::u32s) -> [S::u8s; 4] {
    let both = S::u32s::from_bytes(endpoints);
    let (near, far) =
        (S::u16s::from_bytes(endpoints), (both << 16 | both >> 16).bitcast::<S::u16s>());
    transpose::<S>([
        shades::<S>(near >> 11, far >> 11, 5, is_cut_out),
        shades::<S>(near >> 5 & 63, far >> 5 & 63, 6, is_cut_out),
        shades::<S>(near & 31, far & 31, 5, is_cut_out),
        alphas.to_bytes(),
    ])
}

/// One channel of the four colours. `near` has both endpoints of each block, and `far` them swapped.
#[inline(always)]
fn shades<S: Simd>(near: S::u16s, far: S::u16s, bits: usize, is_cut_out: S::u32s) -> S::u8s {
    // With three colours, the third is half of each endpoint, and the fourth nothing of either.
    let (third, half) = (u32::from(share(3, bits)) * 0x1_0001, u32::from(share(2, bits)));
    let of_near: S::u16s = (is_cut_out & ((2 * third) ^ half) ^ (2 * third)).bitcast();
    let of_far: S::u16s = (is_cut_out & (third ^ half) ^ third).bitcast();
    let (factor, term) = TO_BYTE[bits];
    lanes::high_bytes::<S>(near * factor + term, near * of_near + far * of_far + 128)
}

/// The factor that scales a sum of `parts` values of `bits` bits to 8 bits, in a high byte.
pub const fn share(parts: u16, bits: usize) -> u16 {
    let largest = parts * ((1 << bits) - 1);
    (255 * 256 + largest / 2) / largest
}

/// For each of four blocks, each texel's place among the four shades, column by column.
#[inline(always)]
fn picks<S: Simd>(indices: S::u8s) -> [S::u8s; 4] {
    // Swapping each index's two bits gives the palette's order.
    let indices = S::u32s::from_bytes(indices);
    let places = (indices & 0x5555_5555) << 1 | indices >> 1 & 0x5555_5555;
    let [a, b, c, d] = [places, places >> 2, places >> 4, places >> 6];
    transpose::<S>([a.to_bytes() & 3, b.to_bytes() & 3, c.to_bytes() & 3, d.to_bytes() & 3])
}

/// The shuffle that makes row `y` from a palette. A single lane looks it up by the block's stored
/// `indices`, which spares the vector units. Wider vectors work it out from their `picks`.
#[inline(always)]
fn pattern<S: Simd>(picks: S::u8s, indices: &[u8], y: usize) -> S::u8s {
    let simd = picks.token();
    if lanes::count::<S>() == 1 {
        return repeat(simd, PATTERNS[usize::from(indices[y])]);
    }
    let columns = repeat(simd, from_fn(|byte| (byte / 4 * 4 + y) as u8));
    shuffle::<S>(picks, columns) | repeat(simd, from_fn(|byte| (byte % 4 * 4) as u8))
}

static PATTERNS: [[u8; 16]; 256] = {
    let (mut patterns, mut i) = ([[0; 16]; 256], 0);
    while i < 256 * 16 {
        let (row, x, channel) = (i / 16, i / 4 % 4, i % 4);
        patterns[row][i % 16] = 4 * channel as u8 + [0, 2, 1, 3][row >> (2 * x) & 3];
        i += 1;
    }
    patterns
};
