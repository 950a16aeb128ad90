//! BC4, BC5 and the alpha of BC3: eight values a block, and three bits a texel to pick one.
//!
//! Each lane works on eight blocks at once. Their palettes are made entry by entry, and then turned
//! round, so that one shuffle looks up all 16 texels of a block:
//!
//! ```text
//! stored     [A B] [C D] [E F] [G H]      four vectors, with two blocks in a lane
//! entry n    [An Bn Cn Dn En Fn Gn Hn]    one word a block
//! palettes   [A0 .. A7, B0 .. B7] ...     four vectors again
//! ```

use fearless_simd::prelude::*;

use super::{Rows, steps};
use crate::lanes::{
    deal, hidden, high_bytes, load, repeat, repeat_words, shuffle, store, transpose, zip,
};

#[inline(always)]
pub fn bc4<S: Simd, const SIGNED: bool>(simd: S, src: &[u8], rows: Rows) {
    let lookup = Lookup::new(simd);
    for (blocks, rows) in steps(simd, src, 4 * S::u8s::LEN, rows, 2 * S::u8s::LEN) {
        let pairs = load_pairs(simd, blocks);
        let palettes = palettes::<S, SIGNED>(pairs);
        for half in 0..2 {
            let [a, b] = lookup.values(palettes[2 * half], pairs[2 * half]);
            let [c, d] = lookup.values(palettes[2 * half + 1], pairs[2 * half + 1]);
            let texels = transpose::<S>([a, b, c, d]);
            for y in 0..4 {
                store::<S>(texels[y], rows[y], half);
            }
        }
    }
}

#[inline(always)]
pub fn bc5<S: Simd, const SIGNED: bool>(simd: S, src: &[u8], rows: Rows) {
    let lookup = Lookup::new(simd);
    for (blocks, rows) in steps(simd, src, 4 * S::u8s::LEN, rows, 2 * S::u8s::LEN) {
        let pairs = load_pairs(simd, blocks);
        let palettes = palettes::<S, SIGNED>(pairs);
        for half in 0..2 {
            let [red, green] = lookup.values(palettes[2 * half], pairs[2 * half]);
            let left = zip::<S, S::u8s>(red, green);
            let [red, green] = lookup.values(palettes[2 * half + 1], pairs[2 * half + 1]);
            let right = zip::<S, S::u8s>(red, green);
            for y in 0..2 {
                let [upper, lower] = zip::<S, S::u64s>(left[y], right[y]);
                store::<S>(upper, rows[2 * y], half);
                store::<S>(lower, rows[2 * y + 1], half);
            }
        }
    }
}

/// Four vectors, arranged so that each lane has what fills 16 bytes of a row in the first two, and
/// again in the last two.
#[inline(always)]
fn load_pairs<S: Simd>(simd: S, blocks: &[u8]) -> [S::u8s; 4] {
    let [a, b] = deal::<S>(load(simd, blocks, 0), load(simd, blocks, 1));
    let [c, d] = deal::<S>(load(simd, blocks, 2), load(simd, blocks, 3));
    [a, b, c, d]
}

/// One step of a palette is `span * whole + span * fraction / 128`, in 256ths. That is near enough
/// to a seventh and a fifth that every entry rounds to the nearest byte.
pub const SEVENTH: (u16, u16) = (36, 73);
pub const FIFTH: (u16, u16) = (51, 26);

/// The palettes of the two blocks in each lane of each vector.
#[inline(always)]
pub fn palettes<S: Simd, const SIGNED: bool>([a, b, c, d]: [S::u8s; 4]) -> [S::u8s; 4] {
    // The first word of each block.
    let ([ac, bd], [eg, fh]) = (zip::<S, S::u16s>(a, b), zip::<S, S::u16s>(c, d));
    let ([aceg, _], [bdfh, _]) = (zip::<S, S::u32s>(ac, eg), zip::<S, S::u32s>(bd, fh));
    let [endpoints, _] = zip::<S, S::u16s>(aceg, bdfh);

    // Signed endpoints are biased by 128 meanwhile, and -128 means -127.
    let (sign, lowest) = if SIGNED { (0x80, 1) } else { (0, 0) };
    let stored = S::u16s::from_bytes(endpoints ^ sign);
    let has_eight = (stored & 0xff).cast_signed().simd_gt((stored >> 8).cast_signed());
    let endpoints = S::u16s::from_bytes((endpoints ^ sign).max(lowest));

    let zero = S::u16s::splat(endpoints.token(), 0);
    let eight = has_eight.select(!zero, zero);
    let whole = eight & (SEVENTH.0 ^ FIFTH.0) ^ FIFTH.0;
    let fraction = eight & (SEVENTH.1 ^ FIFTH.1) ^ FIFTH.1;
    let span = (endpoints >> 8) - (endpoints & 0xff);
    let step = span * whole + ((span * fraction).cast_signed() >> 7).cast_unsigned();

    let mut entries = [endpoints.to_bytes(); 4];
    let mut value = (endpoints << 8) + 128;
    for pair in &mut entries[1..] {
        *pair = high_bytes::<S>(value + step, value + step + step);
        value += step + step;
    }
    let extremes = zero | u16::from_le_bytes([lowest, 0xff]);
    entries[3] = has_eight.select(S::u16s::from_bytes(entries[3]), extremes).to_bytes();

    let first = zip::<S, S::u16s>(entries[0] ^ sign, entries[1] ^ sign);
    let last = zip::<S, S::u16s>(entries[2] ^ sign, entries[3] ^ sign);
    let ([a, b], [c, d]) =
        (zip::<S, S::u32s>(first[0], last[0]), zip::<S, S::u32s>(first[1], last[1]));
    [a, b, c, d]
}

/// The constants for reading indices.
pub struct Lookup<S: Simd> {
    /// For each block of a lane, the two bytes in which the indices of each two texels lie.
    windows: [S::u8s; 2],
    /// These move the six bits to the top of their word.
    shifts: S::u16s,
}

impl<S: Simd> Lookup<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let windows = repeat(simd, [2, 2, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7, 7]);
        let shifts = [1 << 10, 1 << 4, 1 << 6, 1 << 8, 1 << 10, 1 << 4, 1 << 6, 1 << 8];
        hidden(Self { windows: [windows, windows + 8], shifts: repeat_words(simd, shifts) })
    }

    /// The 16 values of each of the two blocks in a lane.
    #[inline(always)]
    pub fn values(&self, palettes: S::u8s, blocks: S::u8s) -> [S::u8s; 2] {
        let (first, second) = (self.indices(blocks, 0), self.indices(blocks, 1));
        [shuffle::<S>(palettes, first), shuffle::<S>(palettes, second | 8)]
    }

    #[inline(always)]
    fn indices(&self, blocks: S::u8s, block: usize) -> S::u8s {
        let two =
            (S::u16s::from_bytes(shuffle::<S>(blocks, self.windows[block])) * self.shifts) >> 10;
        (two | two << 5).to_bytes() & 7
    }
}
