//! Writing all of a block but its weights.
//!
//! ```text
//! bit 0   11           13            13 or 23       17 or 29                        127
//! | mode | partitions | seed, if two | kind of endpoints | endpoints ->    ...    rest | <- weights |
//! ```
//!
//! The rest is the channel of a second plane, or what two kinds of endpoints have no room for before.

use fearless_simd::prelude::*;

use super::{
    block::{TWO_PARTITIONS, TWO_PLANES},
    endpoints,
    endpoints::{Endpoints, Kind, Stored},
    modes::{Choice, Mode, Shape},
};
use crate::lanes::{Bits, out_of_line};

/// Rounds the `wanted` endpoints of each line as each block's mode has to, and writes them. `detail` is
/// the channel of the second plane, or the seed of the partition.
#[inline(always)]
pub fn write<S: Simd, const N: usize, const LINES: usize>(
    choice: &Choice<S>,
    wanted: &[Endpoints<S, N>; LINES],
    detail: S::i32s,
) -> ([Stored<S, N>; LINES], Bits<S>) {
    let simd = detail.token();
    out_of_line!(simd, {
        let (mut lines, mut block) = ([Stored::zero(simd); LINES], Bits::zero(simd));
        let mut numbers = 0..;
        // Modes with one range write their endpoints together. An index of 0 writes nothing.
        for modes in choice.modes.chunk_by(|a, b| a.range.sequence == b.range.sequence) {
            let (mut indices, mut most_pairs) = ([S::i16s::splat(simd, 0); 8], 0);
            for (mode, number) in modes.iter().zip(&mut numbers) {
                let is_used = choice.numbers.simd_eq(number);
                if !is_used.any_true() {
                    continue;
                }
                let (stored, has_offsets) = round(mode, wanted, is_used);
                block.take(is_used, &header::<S>(mode, N, has_offsets, detail));
                let (mut pairs, used) = (0, is_used.to_vector().bitcast::<S::i16s>());
                for ((line, stored), kind) in lines.iter_mut().zip(&stored).zip(mode.shape.kinds())
                {
                    line.take(is_used, stored);
                    for &pair in &stored.indices[..kind.pairs(N)] {
                        indices[pairs] |= pair & used;
                        pairs += 1;
                    }
                }
                most_pairs = most_pairs.max(pairs);
            }
            if most_pairs > 0 {
                let from = if LINES == 1 { 17 } else { 29 };
                modes[0].range.sequence.write::<S>(&indices[..most_pairs], from, &mut block);
            }
        }
        (lines, block)
    })
}

/// The nearest way to store the endpoints of all lines, and where that is with offsets.
#[inline(always)]
fn round<S: Simd, const N: usize, const LINES: usize>(
    mode: &Mode,
    wanted: &[Endpoints<S, N>; LINES],
    is_used: S::mask32s,
) -> ([Stored<S, N>; LINES], S::mask32s) {
    let (simd, kinds) = (is_used.token(), mode.shape.kinds());
    let mut stored = [Stored::zero(simd); LINES];
    for line in 0..LINES {
        kinds[line].store(&wanted[line], &mode.range, &mut stored[line]);
    }
    let has_offsets = match kinds {
        [Kind::Full, Kind::Full] if mode.range.is_coarse() => {
            try_offsets(mode, wanted, &mut stored, is_used)
        }
        _ => S::mask32s::splat(simd, false),
    };
    (stored, has_offsets)
}

/// Stores all of a block's lines with offsets where that is nearer, and tells where.
#[inline(always)]
fn try_offsets<S: Simd, const N: usize, const LINES: usize>(
    mode: &Mode,
    wanted: &[Endpoints<S, N>; LINES],
    stored: &mut [Stored<S, N>; LINES],
    mut pays: S::mask32s,
) -> S::mask32s {
    for wanted in wanted {
        pays &= endpoints::are_close::<S, N>(wanted);
    }
    if pays.any_true() {
        let (mut others, mut gain) = (*stored, S::i32s::splat(pays.token(), 0));
        for (line, wanted) in wanted.iter().enumerate() {
            let serves;
            (others[line], serves) = endpoints::with_offset(wanted, &mode.range);
            pays &= serves;
            gain += stored[line].error(wanted) - others[line].error(wanted);
        }
        pays &= gain.simd_gt(0);
        for (stored, other) in stored.iter_mut().zip(&others) {
            stored.take(pays, other);
        }
    }
    pays
}

/// All but the endpoints and the weights.
#[inline(always)]
fn header<S: Simd>(
    mode: &Mode,
    channels: usize,
    has_offsets: S::mask32s,
    detail: S::i32s,
) -> Bits<S> {
    let (zero, mut bits) = (S::i32s::splat(detail.token(), 0), Bits::zero(detail.token()));
    let [first, last] = mode.shape.kinds();
    let (first, last) = (first.number(channels), last.number(channels));
    let (weights, kind) = (mode.weights, has_offsets.select(zero + 1, zero) + first);
    match mode.shape {
        Shape::OneLine(_) => bits.put(0, kind << 13 | weights.block_mode),
        Shape::TwoPlanes(_) => {
            bits.put(0, kind << 13 | weights.block_mode | TWO_PLANES);
            bits.put(126 - 32 * weights.bits, detail);
        }
        Shape::TwoLines(..) => {
            bits.put(0, detail << 13 | weights.block_mode | TWO_PARTITIONS);
            if first == last {
                bits.put(25, kind);
            } else {
                // A number's upper two bits are its class. Each counts from the lower of the two.
                let lower = first.min(last) / 4;
                let classes = (lower + 1) | (first / 4 - lower) << 2 | (last / 4 - lower) << 3;
                bits.put(23, zero + (classes | (first % 4) << 4));
                bits.put(126 - 16 * weights.bits, zero + last % 4);
            }
        }
    }
    bits
}
