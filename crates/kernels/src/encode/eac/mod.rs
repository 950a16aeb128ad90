//! EAC R11 and RG11. Each channel of a block is a base, a multiplier, one of 16 tables of eight
//! steps, and the index of a step for each texel.
//!
//! Each 16-bit element of a vector works on a block of its own. This file moves texels into that
//! order and blocks out of it, and [`fit`] makes the one from the other.

mod fit;
pub mod tables;
#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;

use crate::lanes::load;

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
            let [a, b, c, d] = fit::block::<S>(texels, signed);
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

/// The value to aim at for a byte. Signed ones are biased by 128.
#[inline(always)]
fn target<S: Simd>(byte: S::i16s, signed: bool) -> S::i16s {
    // A step is 8 of 2,047 or 1,023, which is a little less than a byte's. So the outer values lie
    // one step further out, where the endpoints are reached exactly by clamping.
    let (value, low, high) = if signed { ((byte ^ 0x80).max(1), 56, 200) } else { (byte, 1, 254) };
    value + ((value - low) >> 15) - ((-value + high) >> 15)
}
