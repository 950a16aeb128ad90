//! BC1 to ASTC, block to block. Both have a line with two ends, so only the bits move.
//!
//! That is less work than fetching the texels into vectors would be.

use super::{
    block::{RGB, RGBA, TWO_PLANES, WEIGHTS_3, WEIGHTS_4, flat, from_top},
    ends::{brightness, paired},
    ranges::{LEVELS_128, TRIT_CODES},
};
use crate::decode::bc::color_palette;

/// The low bit of each index.
const LOW: u32 = 0x5555_5555;
const ALPHA_PLANE: u128 = 3;

pub fn transcode(src: &[u8], dst: &mut [u8]) {
    // Flat areas repeat one block. The one of all zeros is black.
    let (mut previous, mut result) = (0, flat(0xff00_0000));
    for (stored, packed) in src.as_chunks().0.iter().zip(dst.as_chunks_mut().0) {
        let stored = u64::from_le_bytes(*stored);
        if stored != previous {
            (previous, result) =
                (stored, block(color_palette(stored, true, 0xff00_0000), (stored >> 32) as u32));
        }
        *packed = result;
    }
}

/// The same for the colour of a block of BC2 or BC3, all of whose texels have one `alpha`.
#[inline(always)]
pub fn with_alpha(stored: &[u8; 16], alpha: u8) -> [u8; 16] {
    let stored = (u128::from_le_bytes(*stored) >> 64) as u64;
    let (colors, indices) =
        (color_palette(stored, false, u32::from(alpha) << 24), (stored >> 32) as u32);
    four_colors(colors, indices).to_le_bytes()
}

/// The ends with the darker first, and whether that reverses them.
#[inline(always)]
fn ordered_ends(colors: [u32; 4]) -> (u128, bool) {
    let is_reversed = brightness(colors[1].to_le_bytes()) < brightness(colors[0].to_le_bytes());
    let [first, second] = [colors[usize::from(is_reversed)], colors[usize::from(!is_reversed)]];
    let ends = u64::from_le_bytes(paired(first.to_le_bytes(), second.to_le_bytes()));
    let (kind, ends) =
        if first >> 24 == 0xff { (RGB, ends & 0xffff_ffff_ffff) } else { (RGBA, ends) };
    (kind << 13 | u128::from(ends) << 17, is_reversed)
}

#[inline(always)]
fn four_colors(colors: [u32; 4], indices: u32) -> u128 {
    let (ends, is_reversed) = ordered_ends(colors);
    // The indices 0, 2, 3 and 1 are the weights 0 to 3.
    let (low, high) = (indices & LOW, indices >> 1 & LOW);
    let weights = (low << 1 | (low ^ high)) ^ if is_reversed { u32::MAX } else { 0 };
    WEIGHTS_4 | ends | from_top(weights.into())
}

#[inline(always)]
fn block(colors: [u32; 4], indices: u32) -> [u8; 16] {
    let (low, high) = (indices & LOW, indices >> 1 & LOW);
    if indices == (indices & 3) * LOW || colors[0] == colors[1] && high == 0 {
        return flat(colors[indices as usize & 3]);
    }
    if colors[3] != 0 {
        return four_colors(colors, indices).to_le_bytes();
    }
    if low & high != 0 {
        return cut_out(colors, indices).to_le_bytes();
    }
    let (ends, is_reversed) = ordered_ends(colors);
    let weights = if is_reversed { [2, 0, 1, 0] } else { [0, 2, 1, 0] };
    (WEIGHTS_3 | ends | trits::<16>(|i| weights[(indices >> (2 * i)) as usize & 3])).to_le_bytes()
}

/// Alpha gets a plane of its own, so that it stays 0 or 255. A cut-out texel takes the darker end.
#[cold]
fn cut_out(colors: [u32; 4], indices: u32) -> u128 {
    let index = |texel: usize| (indices >> (2 * texel)) as usize & 3;
    let shown = || (0..16).map(index).filter(|&index| index != 3).map(|index| colors[index]);
    // With a single colour, the other end is free to be the black that BC1 gives a cut-out texel.
    let only = shown().next().filter(|&first| shown().all(|color| color == first));
    let rounded = |color: u32| color.to_le_bytes().map(|byte| LEVELS_128.round(byte));
    let (a, b) = (rounded(colors[0]), rounded(colors[1]));
    let (first, second, weights) = match only {
        Some(color) => {
            let [r, g, b, _] = color.to_le_bytes();
            let ends = u64::from_le_bytes([0, r, 0, g, 0, b, 0, 255]);
            return WEIGHTS_3
                | RGBA << 13
                | u128::from(ends) << 17
                | trits::<16>(|i| if index(i) == 3 { 0 } else { 2 });
        }
        None if brightness(b) < brightness(a) => (b, a, [2, 0, 1, 0]),
        None => (a, b, [0, 2, 1, 0]),
    };
    let ends = LEVELS_128
        .sequence([first[0], second[0], first[1], second[1], first[2], second[2], 0, 255]);
    let weights = trits::<32>(|i| [weights, [2, 2, 2, 0]][i % 2][index(i / 2)]);
    // The 32 weights take 52 bits.
    WEIGHTS_3
        | TWO_PLANES
        | RGBA << 13
        | u128::from(ends) << 17
        | ALPHA_PLANE << (128 - 52 - 2)
        | weights
}

/// `COUNT` weights of three levels, at the end of a block.
#[inline(always)]
fn trits<const COUNT: usize>(weight: impl Fn(usize) -> usize) -> u128 {
    let code = |group: usize| {
        let digits =
            (5 * group..COUNT.min(5 * group + 5)).rev().fold(0, |digits, i| 3 * digits + weight(i));
        u64::from(TRIT_CODES[digits]) << (8 * group)
    };
    from_top((0..COUNT.div_ceil(5)).map(code).sum())
}
