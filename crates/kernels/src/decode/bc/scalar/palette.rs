//! BC1 to BC5, where each texel picks an entry from its block's palette.

use super::{BlockRows, fill};
use crate::decode::{
    bc::{
        channel::{FIFTH, SEVENTH},
        color::share,
    },
    fields::TO_BYTE,
};

const OPAQUE: u32 = 0xff00_0000;

#[inline(always)]
pub fn bc1(block: &[u8; 8], rows: BlockRows<16>) {
    let block = u64::from_le_bytes(*block);
    let colors = color_palette(block, true, OPAQUE);
    fill(rows, |i| colors[color_index(block, i)].to_le_bytes());
}

#[inline(always)]
pub fn bc2(block: &[u8; 16], rows: BlockRows<16>) {
    let (alphas, block) = halves(block);
    let colors = color_palette(block, false, 0);
    let alpha = |i: usize| ((alphas >> (4 * i)) as u32 & 15) * 0x1100_0000;
    fill(rows, |i| (colors[color_index(block, i)] | alpha(i)).to_le_bytes());
}

#[inline(always)]
pub fn bc3(block: &[u8; 16], rows: BlockRows<16>) {
    let (alpha, block) = halves(block);
    let (colors, alphas) = (color_palette(block, false, 0), values(alpha, false));
    fill(rows, |i| {
        (colors[color_index(block, i)] | u32::from(alphas[value_index(alpha, i)]) << 24)
            .to_le_bytes()
    });
}

#[inline(always)]
pub fn bc4(block: &[u8; 8], signed: bool, rows: BlockRows<4>) {
    let block = u64::from_le_bytes(*block);
    let values = values(block, signed);
    fill(rows, |i| [values[value_index(block, i)]]);
}

#[inline(always)]
pub fn bc5(block: &[u8; 16], signed: bool, rows: BlockRows<8>) {
    let (red, green) = halves(block);
    let (reds, greens) = (values(red, signed), values(green, signed));
    fill(rows, |i| [reds[value_index(red, i)], greens[value_index(green, i)]]);
}

#[inline(always)]
fn halves(block: &[u8; 16]) -> (u64, u64) {
    let bits = u128::from_le_bytes(*block);
    (bits as u64, (bits >> 64) as u64)
}

#[inline(always)]
fn color_index(block: u64, texel: usize) -> usize {
    (block >> (32 + 2 * texel)) as usize & 3
}

#[inline(always)]
fn value_index(block: u64, texel: usize) -> usize {
    (block >> (16 + 3 * texel)) as usize & 7
}

/// The four colours of a colour block, as RGBA8 with `alpha` set in all but a cut-out one.
#[inline(always)]
pub fn color_palette(block: u64, may_cut_out: bool, alpha: u32) -> [u32; 4] {
    let (first, second) = (block as u32 & 0xffff, block as u32 >> 16);
    // Red and blue have as many bits, so they are scaled together, in the halves of one word.
    let split = |color: u32| (color >> 11 | (color & 31) << 16, color >> 5 & 63);
    let join = |red_blue: u32, green: u32| red_blue >> 8 & 0xff_00ff | green & 0xff00 | alpha;
    let endpoint = |(red_blue, green): (u32, u32)| {
        let [(factor5, term5), (factor6, term6)] = [TO_BYTE[5], TO_BYTE[6]];
        join(
            red_blue * u32::from(factor5) + u32::from(term5) * 0x1_0001,
            green * u32::from(factor6) + u32::from(term6),
        )
    };
    let (a, b) = (split(first), split(second));
    let mix = |of_a: u16, of_b: u16| {
        let scaled = |a: u32, b: u32, bits| {
            (a * u32::from(of_a) + b * u32::from(of_b)) * u32::from(share(of_a + of_b, bits))
        };
        join(scaled(a.0, b.0, 5) + 0x80_0080, scaled(a.1, b.1, 6) + 0x80)
    };
    if may_cut_out && first <= second {
        [endpoint(a), endpoint(b), mix(1, 1), 0]
    } else {
        [endpoint(a), endpoint(b), mix(2, 1), mix(1, 2)]
    }
}

/// The eight values of a one-channel block.
#[inline(always)]
fn values(block: u64, signed: bool) -> [u8; 8] {
    // Signed endpoints are biased by 128 meanwhile, and -128 means -127.
    let (sign, lowest) = if signed { (0x80, 1) } else { (0, 0) };
    let (first, second) = (block as u8 ^ sign, (block >> 8) as u8 ^ sign);
    let (start, stop) = (i32::from(first.max(lowest)), i32::from(second.max(lowest)));
    let (whole, fraction) = if first > second { SEVENTH } else { FIFTH };
    let step = ((stop - start) * i32::from(128 * whole + fraction)) >> 7;
    let at = |steps: i32| (((start << 8) + 128 + steps * step) >> 8) as u8;
    let [seventh, eighth] = if first > second { [at(5), at(6)] } else { [lowest, 0xff] };
    let values = [start as u8, stop as u8, at(1), at(2), at(3), at(4), seventh, eighth];
    values.map(|value| value ^ sign)
}
