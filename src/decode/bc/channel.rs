//! BC4, BC5 and the alpha of BC3: eight values a block, and three bits a texel to pick one.

use fearless_simd::{i16x32, prelude::*, u8x64, u16x8, u16x32};

use super::{Rows, lanes_to_words, load, repeat, steps, store};

#[inline(always)]
pub fn bc4<S: Simd>(simd: S, signed: bool, src: &[u8], rows: Rows) {
    for (blocks, rows) in steps::<128, 64>(src, rows) {
        // Each lane holds two blocks, so the rows come out as those of the even and the odd ones.
        let (low, high) = (load(simd, blocks, 0), load(simd, blocks, 1));
        let (low_even, low_odd) = (values(low, 0, signed), values(low, 8, signed));
        let (high_even, high_odd) = (values(high, 0, signed), values(high, 8, signed));
        let words = lanes_to_words([low_even, high_even, low_odd, high_odd]);
        for (words, row) in words.into_iter().zip(rows) {
            let (even, odd) = words.split();
            let (left, right) = even.interleave(odd);
            store(left.combine(right).to_bytes(), row, 0);
        }
    }
}

#[inline(always)]
pub fn bc5<S: Simd>(simd: S, signed: bool, src: &[u8], rows: Rows) {
    for (blocks, rows) in steps::<256, 128>(src, rows) {
        let (mut reds, mut greens) = ([u8x64::splat(simd, 0); 4], [u8x64::splat(simd, 0); 4]);
        for quad in 0..4 {
            reds[quad] = values(load(simd, blocks, quad), 0, signed);
            greens[quad] = values(load(simd, blocks, quad), 8, signed);
        }
        let (reds, greens) = (lanes_to_words(reds), lanes_to_words(greens));
        for (y, row) in rows.into_iter().enumerate() {
            let (left, right) = reds[y].to_bytes().interleave(greens[y].to_bytes());
            store(left, row, 0);
            store(right, row, 1);
        }
    }
}

/// The 16 values of the block that starts at byte `at` of each lane.
#[inline(always)]
pub fn values<S: Simd>(blocks: u8x64<S>, at: u8, signed: bool) -> u8x64<S> {
    let simd = blocks.simd;
    let sign = if signed { 0x80 } else { 0 };
    let ends = blocks.swizzle_dyn_within_blocks(repeat(simd, ENDS) + at) ^ sign;
    let palette = palette(ends.bitcast(), signed).to_bytes() ^ sign;

    // Each element gets the six bits of two texels at its top, then their places in the palette.
    let pairs: u16x32<S> = blocks.swizzle_dyn_within_blocks(repeat(simd, PAIRS) + at).bitcast();
    let pairs =
        pairs * words(simd, [1 << 10, 1 << 4, 1 << 6, 1 << 8, 1 << 10, 1 << 4, 1 << 6, 1 << 8]);
    let places = pairs >> 9 & 0x000e | pairs >> 4 & 0x0e00 | 0x0101;
    palette.swizzle_dyn_within_blocks(places.to_bytes())
}

const ENDS: [u8; 16] = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1];
/// The two bytes in which the indices of each two texels lie.
const PAIRS: [u8; 16] = [2, 2, 2, 3, 3, 4, 4, 4, 5, 5, 5, 6, 6, 7, 7, 7];

/// How far each palette entry lies from the first end towards the second, in 32,768ths.
const SEVENTHS: [u16; 8] = [0, 32768, 4681, 9362, 14043, 18725, 23406, 28087];
const FIFTHS: [u16; 8] = [0, 32768, 6554, 13107, 19661, 26214, 0, 0];

/// The eight entries of each palette, in high bytes. Signed `ends` come and go biased by 128.
#[inline(always)]
fn palette<S: Simd>(ends: u16x32<S>, signed: bool) -> u16x32<S> {
    let simd = ends.simd;
    let (first, second) = (ends & 0xff, ends >> 8);
    let has_eight = first.simd_gt(second);
    // Signed, -128 means -127.
    let lowest = u16::from(signed);
    let (first, second) = (first.max(lowest), second.max(lowest));

    // Sixteen bits cannot hold the whole product, so the weight comes in two parts.
    let weight = has_eight.select(words(simd, SEVENTHS), words(simd, FIFTHS));
    let span = second - first;
    let fine = (span * (weight & 127)).bitcast::<i16x32<S>>() >> 7;
    let between = (first << 8) + span * (weight >> 7) + fine.bitcast::<u16x32<S>>() + 128;

    let kept = between & words(simd, [!0, !0, !0, !0, !0, !0, 0, 0]);
    has_eight.select(between, kept | words(simd, [0, 0, 0, 0, 0, 0, lowest << 8, !0]))
}

/// The same eight words in every lane.
#[inline(always)]
fn words<S: Simd>(simd: S, lane: [u16; 8]) -> u16x32<S> {
    u16x32::block_splat(u16x8::load_array(simd, lane))
}
