//! The rarer blocks of BC1, one at a time: those of one colour, and those of three, whose fourth
//! index cuts a texel out. Three weights hit the middle colour.

use super::{
    block::{self, flat},
    sequence::TRIT_CODES,
};
use crate::decode::bc::color_palette;

/// The low bit of each index.
const LOW: u32 = 0x5555_5555;

const WEIGHTS_3: u128 = 0x051;
const RGB: u128 = 8 << 13;
const RGBA: u128 = 12 << 13;
/// The flag, and the channel's number below the 52 bits that 32 weights take.
const ALPHA_PLANE: u128 = block::TWO_PLANES as u128 | 3 << (128 - 52 - 2);

pub fn transcode(stored: u64) -> [u8; 16] {
    let (colors, indices) = (color_palette(stored, true, 0xff00_0000), (stored >> 32) as u32);
    let (colors, low, high) = (colors.map(u32::to_le_bytes), indices & LOW, indices >> 1 & LOW);
    if indices == (indices & 3) * LOW || colors[0] == colors[1] && low & high == 0 {
        return flat(colors[indices as usize & 3]);
    }
    let index = |texel: usize| (indices >> (2 * texel)) as usize & 3;
    if low & high != 0 {
        return cut_out(colors, index).to_le_bytes();
    }
    let (endpoints, weights) = ordered(colors[0], colors[1]);
    (WEIGHTS_3 | RGB | sequence(&endpoints[..6], 8) | trits::<16>(|i| weights[index(i)]))
        .to_le_bytes()
}

/// Alpha gets a plane of its own, so that it stays 0 or 255. A cut-out texel takes the darker endpoint.
#[cold]
fn cut_out(colors: [[u8; 4]; 4], index: impl Fn(usize) -> usize) -> u128 {
    let shown = || (0..16).map(&index).filter(|&index| index != 3).map(|index| colors[index]);
    // With a single colour, the other endpoint is free to be the black that BC1 gives a cut-out texel.
    if let Some([r, g, b, _]) = shown().next().filter(|&first| shown().all(|color| color == first))
    {
        let weights = trits::<16>(|i| if index(i) == 3 { 0 } else { 2 });
        return WEIGHTS_3 | RGBA | sequence(&[0, r, 0, g, 0, b, 0, 255], 8) | weights;
    }
    // The second plane leaves seven bits for each value.
    let rounded = |color: [u8; 4]| color.map(|byte| byte & 0xfe | byte >> 7);
    let (endpoints, weights) = ordered(rounded(colors[0]), rounded(colors[1]));
    let weights = trits::<32>(|i| [weights, [2, 2, 2, 0]][i % 2][index(i / 2)]);
    WEIGHTS_3 | RGBA | ALPHA_PLANE | sequence(&endpoints, 7) | weights
}

/// The values of two endpoints, with the darker first and alpha from 0 to 255, and each index's weight.
#[inline(always)]
fn ordered(a: [u8; 4], b: [u8; 4]) -> ([u8; 8], [usize; 4]) {
    let brightness = |[r, g, b, _]: [u8; 4]| u32::from(r) + u32::from(g) + u32::from(b);
    let (a, b, weights) =
        if brightness(b) < brightness(a) { (b, a, [2, 0, 1, 0]) } else { (a, b, [0, 2, 1, 0]) };
    ([a[0], b[0], a[1], b[1], a[2], b[2], 0, 255], weights)
}

/// The top `bits` of each value, where the endpoints of a block start.
#[inline(always)]
fn sequence(values: &[u8], bits: u32) -> u128 {
    let all = values.iter().rfold(0, |all, &value| all << bits | u64::from(value >> (8 - bits)));
    u128::from(all) << 17
}

/// `COUNT` weights of three levels, backwards from the end of a block.
#[inline(always)]
fn trits<const COUNT: usize>(weight: impl Fn(usize) -> usize) -> u128 {
    let code = |group: usize| {
        let digits =
            (5 * group..COUNT.min(5 * group + 5)).rev().fold(0, |digits, i| 3 * digits + weight(i));
        u64::from(TRIT_CODES[digits]) << (8 * group)
    };
    u128::from((0..COUNT.div_ceil(5)).map(code).sum::<u64>().reverse_bits()) << 64
}
