//! Writing all of a block but its weights.
//!
//! ```text
//! bit 0   11           13            13 or 23       17 or 29                        127
//! | mode | partitions | seed, if two | kind of ends | ends ->    ...    rest | <- weights |
//! ```
//!
//! The rest is the channel of a second plane, or what two kinds of ends have no room for before.

use fearless_simd::prelude::*;

use super::{
    block::{Bits, TWO_PARTITIONS, TWO_PLANES},
    ends::{self, Ends, Kind, Stored},
    modes::{Choice, Mode, Shape},
};

/// Rounds the `wanted` ends of each line as each block's mode has to, and writes them. `detail` is
/// the channel of the second plane, or the seed of the partition.
#[inline(always)]
pub fn write<S: Simd, const N: usize, const LINES: usize>(
    choice: &Choice<S>,
    wanted: &[Ends<S, N>; LINES],
    detail: S::i32s,
) -> ([Stored<S, N>; LINES], Bits<S>) {
    let (mut lines, mut block) =
        ([Stored::zero(detail.token()); LINES], Bits::zero(detail.token()));
    let nowhere = detail.simd_ne(detail);
    // Modes that are neighbours and have one range wait to write their ends together.
    let (mut all_ranks, mut most) = ([lines[0].reversed; 8], 0);
    for (number, mode) in choice.modes.iter().enumerate() {
        let is_used = choice.numbers.simd_eq(number as i32);
        if is_used.any_true() {
            let (mut stored, kinds) = (lines, mode.shape.kinds());
            for line in 0..LINES {
                kinds[line].store(&wanted[line], &mode.range, &mut stored[line]);
            }
            let mut has_offsets = nowhere;
            if kinds == [Kind::Full; 2] && mode.range.is_coarse() {
                has_offsets = try_offsets(mode, wanted, &mut stored, is_used);
            }
            block.take(is_used, &header::<S>(mode, N, has_offsets, detail));
            let (mut pairs, used) = (0, is_used.to_vector().bitcast::<S::i16s>());
            for line in 0..LINES {
                for pair in 0..kinds[line].pairs(N) {
                    all_ranks[pairs % 8] |= stored[line].ranks[pair] & used;
                    pairs += 1;
                }
                lines[line].reversed |= stored[line].reversed & used;
                for c in 0..N {
                    lines[line].decoded[c] |= stored[line].decoded[c] & used;
                }
            }
            most = most.max(pairs);
        }
        let sequence = mode.range.sequence;
        if most > 0
            && choice.modes.get(number + 1).is_none_or(|next| next.range.sequence != sequence)
        {
            sequence.write::<S>(&all_ranks[..most], if LINES == 1 { 17 } else { 29 }, &mut block);
            (all_ranks, most) = ([S::i16s::splat(detail.token(), 0); 8], 0);
        }
    }
    (lines, block)
}

/// Stores all of a block's lines with offsets where that is nearer, and tells where.
#[inline(always)]
fn try_offsets<S: Simd, const N: usize, const LINES: usize>(
    mode: &Mode,
    wanted: &[Ends<S, N>; LINES],
    stored: &mut [Stored<S, N>; LINES],
    mut pays: S::mask32s,
) -> S::mask32s {
    for wanted in wanted {
        pays &= ends::are_close::<S, N>(wanted);
    }
    if pays.any_true() {
        let (mut others, mut gain) = (*stored, S::i32s::splat(pays.token(), 0));
        for (line, wanted) in wanted.iter().enumerate() {
            let serves;
            (others[line], serves) = ends::with_offset(wanted, &mode.range);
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

/// All but the ends and the weights.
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
