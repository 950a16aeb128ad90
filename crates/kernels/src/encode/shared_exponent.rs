//! Unsigned 16-bit floats to `Rgb9e5Ufloat`, which has nine bits a channel and one exponent.

use fearless_simd::{Level, dispatch, prelude::*};

use crate::lanes::load;

/// The largest value that the format has, 65,408, as a 16-bit float.
const LARGEST: i32 = 0x7bfc;

/// Converts RGBA texels, whose alpha is dropped.
pub fn run(level: Level, src: &[u8], dst: &mut [u8]) {
    dispatch!(level, simd => in_vectors(simd, src, dst));
}

#[inline(always)]
fn in_vectors<S: Simd>(simd: S, src: &[u8], dst: &mut [u8]) {
    let (mut stored, mut results) =
        (src.chunks_exact(2 * S::u8s::LEN), dst.chunks_exact_mut(S::u8s::LEN));
    for (stored, results) in (&mut stored).zip(&mut results) {
        convert(simd, stored).store_slice(results);
    }
    let (mut padded, rest) = ([0; 128], results.into_remainder());
    padded[..2 * rest.len()].copy_from_slice(stored.remainder());
    rest.copy_from_slice(&convert(simd, &padded).as_slice()[..rest.len()]);
}

#[inline(always)]
fn convert<S: Simd>(simd: S, stored: &[u8]) -> S::u8s {
    let first = S::i32s::from_bytes(load(simd, stored, 0));
    let (red_green, blue_alpha) = first.deinterleave(S::i32s::from_bytes(load(simd, stored, 1)));
    let mut channels = [red_green & 0xffff, red_green >> 16, blue_alpha & 0xffff];
    for channel in &mut channels {
        *channel = channel.min(LARGEST);
    }
    // That of the largest channel, after the rounding that its two lowest bits may cause.
    let largest = channels[0].max(channels[1]).max(channels[2]);
    let exponent = ((largest + 2) >> 10) + 1;
    let mut texel = exponent << 27;
    for (i, half) in channels.into_iter().enumerate() {
        // The half is `mantissa * 2^(own - 25)`, and is wanted in units of `2^(exponent - 24)`.
        let own = (half >> 10).max(1);
        let mantissa: S::f32s = (half - ((own - 1) << 10)).to_float();
        let scale: S::f32s = ((own - exponent + 126) << 23).bitcast();
        let rounded: S::i32s = (mantissa * scale + 8_388_608.0).bitcast();
        texel |= (rounded & 511) << (9 * i as u32);
    }
    texel.to_bytes()
}
