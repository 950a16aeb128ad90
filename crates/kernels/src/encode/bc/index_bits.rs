//! Indices as the bits of a block.

use fearless_simd::prelude::*;

use crate::fit::{
    numbers::{splat_pair, sum_of_halves},
    texels::{PerTexel, texel_bits},
};

/// The indices of texels 0 to 7 and of 8 to 15, each of 2 to 4 `bits`, the first lowest.
#[inline(always)]
pub fn pack<S: Simd>(indices: &PerTexel<S>, bits: usize) -> [S::i32s; 2] {
    let simd = indices[0].token();
    let (to_row, mut rows) = (splat_pair(simd, [1, 1 << bits]), [S::i32s::splat(simd, 0); 4]);
    for (row, [left, right]) in rows.iter_mut().zip(indices.as_chunks().0) {
        *row = (*left | *right << (2 * bits as u32)).pairwise_dot_product(to_row);
    }
    let row_bits = 4 * bits as u32;
    [rows[0] | rows[1] << row_bits, rows[2] | rows[3] << row_bits]
}

/// A bit for each texel whose value is above `limit`.
#[inline(always)]
pub fn above<S: Simd>(values: &PerTexel<S>, limit: i16) -> S::i32s {
    let simd = values[0].token();
    let mut bits = S::i16s::splat(simd, 0);
    for (i, value) in values.iter().enumerate() {
        bits |= value.simd_gt(limit).to_vector() & texel_bits(simd, i);
    }
    sum_of_halves::<S>(bits) & 0xffff
}

/// One block's element of what [`pack`] gave.
#[inline(always)]
pub fn of_block<S: Simd>([first, second]: &[S::i32s; 2], i: usize, bits: usize) -> u64 {
    u64::from(first[i].cast_unsigned()) | u64::from(second[i].cast_unsigned()) << (8 * bits)
}
