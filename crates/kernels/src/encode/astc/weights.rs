//! The levels that a texel's weight can take, from 0 to 64. Those above 32 mirror those below.

use fearless_simd::prelude::*;

use crate::{
    fit::{
        numbers::{pair, splat_pair},
        texels::PerTexel,
    },
    lanes::Bits,
};

#[derive(Clone, Copy)]
pub struct Weights {
    pub bits: u32,
    /// The bits that say so, for a grid of 4x4 weights.
    pub block_mode: i32,
    /// The level of an index in the lower half is the index times this, in quarters, rounded down.
    step: i32,
}

pub const WEIGHTS_4: Weights = Weights { bits: 2, block_mode: 0x042, step: 84 };
pub const WEIGHTS_8: Weights = Weights { bits: 3, block_mode: 0x053, step: 36 };
pub const WEIGHTS_16: Weights = Weights { bits: 4, block_mode: 0x242, step: 17 };
pub const WEIGHTS_32: Weights = Weights { bits: 5, block_mode: 0x253, step: 8 };

impl Weights {
    /// The highest index.
    pub const fn top(self) -> i32 {
        (1 << self.bits) - 1
    }

    /// What `Steps::new` takes for a block.
    pub const fn key(self) -> i32 {
        self.step << 16 | self.top()
    }
}

/// Adds indices from 0 to `top` to a block. They are stored backwards, from its end.
#[inline(always)]
pub fn write<S: Simd>(indices: &PerTexel<S>, top: S::i16s, block: &mut Bits<S>) {
    // Multiplying shifts each block by a width of its own: first to pairs, and then to rows.
    let (simd, levels) = (top.token(), top + 1);
    let (first, second) = (splat_pair(simd, [1, 0]), splat_pair(simd, [0, -1]));
    let (to_pair, to_row) = (levels & second | first, (levels * levels) & second | first);
    let zero = S::i32s::splat(simd, 0);
    let mut rows = [zero; 4];
    for (row, [left, right]) in rows.iter_mut().zip(indices.as_chunks().0) {
        let pairs =
            pair::<S>(left.pairwise_dot_product(to_pair), right.pairwise_dot_product(to_pair));
        *row = pairs.pairwise_dot_product(to_row);
    }
    let ([a, b, c, d], levels) = (rows, levels.bitcast::<S::i32s>() >> 16);
    let mut words = [a | b << 8 | c << 16 | d << 24, zero, zero];
    for (count, wider) in [
        (8, [a | b << 12 | c << 24, c >> 8 | d << 4, zero]),
        (16, [a | b << 16, c | d << 16, zero]),
        (32, [a | b << 20, b >> 12 | c << 8 | d << 28, d >> 4]),
    ] {
        for (word, wider) in words.iter_mut().zip(wider) {
            *word = levels.simd_eq(count).select(wider, *word);
        }
    }
    for (word, weights) in block.0.iter_mut().rev().zip(words) {
        *word |= weights.reverse_bits();
    }
}
